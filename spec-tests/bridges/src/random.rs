//! Seeded values, with many of them near the places where a format changes its form.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use fastrand::Rng;

pub trait Random {
    fn random(rng: &mut Rng) -> Self;
}

pub fn random<T: Random>(rng: &mut Rng) -> T {
    T::random(rng)
}

/// The value of each seed below `count`.
pub fn seeded<T: Random>(count: u64) -> impl Iterator<Item = T> {
    (0..count).map(|seed| random(&mut Rng::with_seed(seed)))
}

/// Declares a struct whose random value has random fields.
macro_rules! random_struct {
    ($(#[$meta:meta])* $name:ident { $($(#[$field_meta:meta])* $field:ident: $ty:ty,)* }) => {
        $(#[$meta])*
        pub struct $name { $($(#[$field_meta])* pub $field: $ty),* }

        impl $crate::random::Random for $name {
            fn random(rng: &mut fastrand::Rng) -> Self {
                Self { $($field: $crate::random::random(rng)),* }
            }
        }
    };
}
pub(crate) use random_struct;

macro_rules! integers {
    ($($ty:ty),*) => {$(
        impl Random for $ty {
            fn random(rng: &mut Rng) -> Self {
                match rng.u8(..10) {
                    0 => Self::MIN,
                    1 => Self::MAX,
                    _ => rng.u128(..) as Self >> rng.u32(..Self::BITS),
                }
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, i128, u8, u16, u32, u64, u128);

macro_rules! floats {
    ($($ty:ty),*) => {$(
        /// Never NaN, which equals nothing.
        impl Random for $ty {
            fn random(rng: &mut Rng) -> Self {
                let any = Self::from_bits(rng.u64(..) as _);
                if any.is_nan() || rng.bool() { Self::from(rng.i8(..)) / -4.0 } else { any }
            }
        }
    )*};
}

floats!(f32, f64);

impl Random for bool {
    fn random(rng: &mut Rng) -> Self {
        rng.bool()
    }
}

impl Random for char {
    fn random(rng: &mut Rng) -> Self {
        if rng.u8(..8) == 0 { rng.char(..) } else { rng.char(..'\u{80}') }
    }
}

impl Random for String {
    fn random(rng: &mut Rng) -> Self {
        Vec::<char>::random(rng).into_iter().collect()
    }
}

impl<T: Random> Random for Option<T> {
    fn random(rng: &mut Rng) -> Self {
        rng.bool().then(|| random(rng))
    }
}

impl<T: Random> Random for Box<T> {
    fn random(rng: &mut Rng) -> Self {
        Box::new(random(rng))
    }
}

impl<A: Random, B: Random> Random for (A, B) {
    fn random(rng: &mut Rng) -> Self {
        (random(rng), random(rng))
    }
}

impl<T: Random, const N: usize> Random for [T; N] {
    fn random(rng: &mut Rng) -> Self {
        std::array::from_fn(|_| random(rng))
    }
}

impl<T: Random> Random for Vec<T> {
    fn random(rng: &mut Rng) -> Self {
        let len = match rng.u8(..40) {
            0 => rng.usize(31..35),
            1 => rng.usize(63..67),
            2 => rng.usize(254..258),
            _ => rng.usize(..4),
        };
        (0..len).map(|_| random(rng)).collect()
    }
}

impl<T: Random + Eq + Hash> Random for HashSet<T> {
    fn random(rng: &mut Rng) -> Self {
        Vec::random(rng).into_iter().collect()
    }
}

impl<K: Random + Eq + Hash, V: Random> Random for HashMap<K, V> {
    fn random(rng: &mut Rng) -> Self {
        Vec::random(rng).into_iter().collect()
    }
}
