//! Adapters inside containers, as in `#[fury(with = HashMap<AsSerde, _>)]`.
//!
//! The derive turns such a type into the markers of this module: here `Map<Leaf<AsSerde>, Same>`.
//! Only the leaves are converted, so the rest needs no `Clone`, and keeps its sharing and cycles.

use std::marker::PhantomData;
use std::rc::Rc;
use std::result;
use std::sync::Arc;

use super::adapter::Adapted;
use super::cell::Interior;
use super::repr::{Converted, decode_as, encode_as};
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, ValueInfo};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Outline, Type};

/// A value with its marker: a `&T` for writing, a `T` for reading.
#[repr(transparent)]
pub struct Composed<M, T>(pub T, PhantomData<M>);

impl<M, T> Composed<M, T> {
    pub fn new(value: T) -> Self {
        Self(value, PhantomData)
    }
}

// Tuples and arrays are their own markers.
pub struct Same;
pub struct Leaf<A>(A);
pub struct Optional<M>(M);
pub struct Fallible<M, N>(M, N);
pub struct Boxed<M>(M);
pub struct Shared<M>(M);
pub struct Cell<M>(M);
pub struct List<M>(M);
pub struct Set<M>(M);
pub struct Map<M, N>(M, N);

encode_as!(['a, T: Encode] Composed<Same, &'a T> => &'a T, |it| Ok(it.0));
decode_as!(['de, T: Decode<'de>] Composed<Same, T> => T, |value| Self::new(value));

encode_as! {
    ['a, A, T] Composed<Leaf<A>, &'a T> => Converted<Adapted<A, &'a T>, true>,
    where [Adapted<A, &'a T>: Encode],
    |it| Ok(Converted(Adapted::new(it.0))),
}
decode_as! {
    ['de, A, T] Composed<Leaf<A>, T> => Adapted<A, T>, where [Adapted<A, T>: Decode<'de>],
    |adapted| Self::new(adapted.0),
}

/// Both traits for `$ty`, which is written as a `$view` and read as an `$owned`.
macro_rules! through {
    (
        [$($inner:ident: $item:ident),+ $(; $($generics:tt)*)?] $marker:ty: $ty:ty,
        write: $view:ty, |$value:pat_param| $write:expr,
        read: $owned:ty, |$read:pat_param| $unwrap:expr,
    ) => {
        encode_as! {
            ['a, $($inner, $item,)+ $($($generics)*)?] Composed<$marker, &'a $ty> => $view,
            where [$(Composed<$inner, &'a $item>: Encode),+],
            |&Composed($value, _)| Ok($write),
        }
        decode_as! {
            ['de, $($inner, $item,)+ $($($generics)*)?] Composed<$marker, $ty> => $owned,
            where [$(Composed<$inner, $item>: Decode<'de>),+],
            |$read| Self::new($unwrap),
        }
    };
}

through! {
    [M: T] Optional<M>: Option<T>,
    write: Option<Composed<M, &'a T>>, |value| value.as_ref().map(Composed::new),
    read: Option<Composed<M, T>>, |value| value.map(|item| item.0),
}

through! {
    [M: T, N: E] Fallible<M, N>: result::Result<T, E>,
    write: result::Result<Composed<M, &'a T>, Composed<N, &'a E>>,
    |value| value.as_ref().map(Composed::new).map_err(Composed::new),
    read: result::Result<Composed<M, T>, Composed<N, E>>,
    |value| value.map(|item| item.0).map_err(|error| error.0),
}

through! {
    [M: T] Boxed<M>: Box<T>,
    write: Composed<M, &'a T>, |value| Composed::new(&**value),
    read: Composed<M, T>, |item| Box::new(item.0),
}

through! {
    [M: T; const N: usize] [M; N]: [T; N],
    write: [Composed<M, &'a T>; N], |items| items.each_ref().map(Composed::new),
    read: [Composed<M, T>; N], |items| items.map(|item| item.0),
}

macro_rules! tuples {
    ($($marker:ident $ty:ident $item:ident),+) => {
        through! {
            [$($marker: $ty),+] ($($marker,)+): ($($ty,)+),
            write: ($(Composed<$marker, &'a $ty>,)+), |($($item,)+)| ($(Composed::new($item),)+),
            read: ($(Composed<$marker, $ty>,)+), |($($item,)+)| ($($item.0,)+),
        }
        tuples!(@shorter $($marker $ty $item),+);
    };
    (@shorter $marker:ident $ty:ident $item:ident $(, $($rest:tt)+)?) => {
        $(tuples!($($rest)+);)?
    };
}

tuples! {
    M0 T0 a, M1 T1 b, M2 T2 c, M3 T3 d, M4 T4 e, M5 T5 f, M6 T6 g, M7 T7 h,
    M8 T8 i, M9 T9 j, M10 T10 k, M11 T11 l, M12 T12 m, M13 T13 n, M14 T14 o, M15 T15 p
}

/// The target of a shared pointer, which has to be written at its own address.
#[repr(transparent)]
pub struct Target<M, T>(T, PhantomData<M>);

encode_as! {
    [M, T] Target<M, T> => Composed<M, &T>, where [for<'a> Composed<M, &'a T>: Encode],
    |target| Ok(Composed::new(&target.0)),
}

macro_rules! shared {
    ($($pointer:ident),*) => {$(
        encode_as! {
            [M: 'static, T: 'static] Composed<Shared<M>, &$pointer<T>> => $pointer<Target<M, T>>,
            where [Target<M, T>: Encode],
            // SAFETY: a `Target` is laid out as its `T`, and is dropped as that.
            |it| Ok(unsafe { $pointer::from_raw($pointer::into_raw($pointer::clone(it.0)).cast()) }),
        }
        decode_as! {
            ['de, M: 'static, T: 'static] Composed<Shared<M>, $pointer<T>> => $pointer<Composed<M, T>>,
            where [Composed<M, T>: Decode<'de>],
            // SAFETY: likewise for a `Composed`.
            |pointer| Self::new(unsafe { $pointer::from_raw($pointer::into_raw(pointer).cast()) }),
        }
    )*};
}

shared!(Rc, Arc);

impl<M, C: Interior> Encode for Composed<Cell<M>, &C>
where
    for<'a> Composed<M, &'a C::Content>: Encode,
{
    const TYPE: Type = <Composed<M, &C::Content>>::TYPE;

    fn outline() -> Outline {
        <Composed<M, &C::Content>>::outline()
    }

    fn type_has_placeholder(pointers: u8) -> bool {
        <Composed<M, &C::Content>>::type_has_placeholder(pointers)
    }

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        self.0.with_content(e, |e, content| Composed::<M, _>::new(content).encode_at(e, place))
    }

    fn probe_type<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        declared: bool,
    ) -> Result<ValueInfo> {
        self.0.probe_content(e, |e, content| Composed::<M, _>::new(content).probe_type(e, declared))
    }
}

decode_as! {
    ['de, M, C: Interior] Composed<Cell<M>, C> => Composed<M, C::Content>,
    where [Composed<M, C::Content>: Decode<'de>],
    |content| Self::new(C::holding(content.0)),
}

encode_as! {
    ['a, M, T: 'a, C] Composed<List<M>, &'a C> => Vec<Composed<M, &'a T>>,
    where [&'a C: IntoIterator<Item = &'a T>, Composed<M, &'a T>: Encode],
    |it| Ok(it.0.into_iter().map(Composed::new).collect()),
}
decode_as! {
    ['de, M, T, C] Composed<List<M>, C> => Vec<Composed<M, T>>,
    where [C: IntoIterator<Item = T> + FromIterator<T>, Composed<M, T>: Decode<'de>],
    |items| Self::new(items.into_iter().map(|item| item.0).collect()),
}

/// Adds `item` to a set or a map, and says whether it was new.
fn insert<C: Extend<T>, T>(collection: &mut C, item: T) -> bool
where
    for<'a> &'a C: IntoIterator<IntoIter: ExactSizeIterator>,
{
    let before = (&*collection).into_iter().len();
    collection.extend([item]);
    (&*collection).into_iter().len() > before
}

impl<'a, M, T: 'a, C> Encode for Composed<Set<M>, &'a C>
where
    &'a C: IntoIterator<Item = &'a T>,
    Composed<M, &'a T>: Encode,
{
    const TYPE: Type = Type::collection(Kind::Set, &[<Composed<M, &T>>::TYPE]);

    fn outline() -> Outline {
        Outline::of_type(&Self::TYPE, &[<Composed<M, &T>>::outline])
    }

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
        let items = Vec::from_iter(self.0.into_iter().map(Composed::<M, _>::new));
        e.encode_set(items.len(), items.iter(), declared)
    }
}

impl<'de, M, T, C> Decode<'de> for Composed<Set<M>, C>
where
    C: IntoIterator<Item = T> + Extend<T> + Default,
    for<'a> &'a C: IntoIterator<IntoIter: ExactSizeIterator>,
    Composed<M, T>: Decode<'de>,
{
    const TYPE: Type = Type::collection(Kind::Set, &[<Composed<M, T>>::TYPE]);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        let add = |set: &mut C, item: Composed<M, T>| insert::<C, _>(set, item.0);
        d.read_set(ty, |_| C::default(), add).map(Self::new)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self::new(C::default()))
    }
}

impl<'a, M, N, K: 'a, V: 'a, C> Encode for Composed<Map<M, N>, &'a C>
where
    &'a C: IntoIterator<Item = (&'a K, &'a V)>,
    Composed<M, &'a K>: Encode,
    Composed<N, &'a V>: Encode,
{
    const TYPE: Type =
        Type::collection(Kind::Map, &[<Composed<M, &K>>::TYPE, <Composed<N, &V>>::TYPE]);

    fn outline() -> Outline {
        Outline::of_type(&Self::TYPE, &[<Composed<M, &K>>::outline, <Composed<N, &V>>::outline])
    }

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
        let compose = |(key, value)| (Composed::<M, _>::new(key), Composed::<N, _>::new(value));
        let entries = Vec::from_iter(self.0.into_iter().map(compose));
        e.encode_map(entries.len(), entries.iter().map(|(key, value)| (key, value)), declared)
    }
}

impl<'de, M, N, K, V, C> Decode<'de> for Composed<Map<M, N>, C>
where
    C: IntoIterator<Item = (K, V)> + Extend<(K, V)> + Default,
    for<'a> &'a C: IntoIterator<IntoIter: ExactSizeIterator>,
    Composed<M, K>: Decode<'de>,
    Composed<N, V>: Decode<'de>,
{
    const TYPE: Type =
        Type::collection(Kind::Map, &[<Composed<M, K>>::TYPE, <Composed<N, V>>::TYPE]);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        let add = |map: &mut C, key: Composed<M, K>, value: Composed<N, V>| {
            insert::<C, _>(map, (key.0, value.0))
        };
        d.read_pairs(ty, |_| C::default(), add).map(Self::new)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self::new(C::default()))
    }
}
