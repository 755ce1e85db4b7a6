//! The `rustbif` crate, with the derives of `cerdito`. Those call `encode` as a method, so our own
//! traits must not be in scope.

use std::io::BufReader;

use build_async::*;
use fastrand::Rng;

use crate::random::{Random, random, random_struct};

pub fn write(value: &impl cerdito::Encode) -> Vec<u8> {
    let mut encoder = rustbif::Encoder { writer: Vec::new() };
    cerdito::Encode::encode(value, &mut encoder).unwrap();
    encoder.writer
}

pub fn read<T: cerdito::Decode>(bytes: &[u8]) -> T {
    // With a smaller buffer, the crate misreads a string that lies across the buffer's end.
    let reader = BufReader::with_capacity(bytes.len(), bytes);
    T::decode(&mut rustbif::Decoder { reader }).unwrap()
}

/// Gives each type our derives and the peer's.
macro_rules! for_both {
    ($($item:item)*) => {$(
        #[derive(fury_core::Encode, fury_core::Decode, cerdito::Encode, cerdito::Decode)]
        #[derive(Debug, Default, PartialEq)]
        $item
    )*};
}

for_both! {
    pub struct Marker;

    pub struct Meters(u32);

    pub struct Span(i16, Option<char>);

    #[repr(u32)]
    pub enum Event {
        #[default]
        #[fury(tag = 0)]
        Idle = 0,
        #[fury(tag = 200)]
        Away = 200,
        #[fury(tag = 31)]
        Walked(Meters) = 31,
        #[fury(tag = 32)]
        Spanned(Span, Marker) = 32,
        #[fury(tag = 159)]
        Pair((bool, String)) = 159,
        #[fury(tag = 65536)]
        Then { unit: (), next: Option<Box<Event>> } = 65536,
    }
}

random_struct! {
    #[derive(fury_core::Encode, fury_core::Decode, cerdito::Encode, cerdito::Decode)]
    #[derive(Debug, Default, PartialEq)]
    Everything {
        tiny: i8,
        short: i16,
        int: i32,
        long: i64,
        wide: i128,
        byte: u8,
        word: u16,
        count: u32,
        size: u64,
        huge: u128,
        single: f32,
        double: f64,
        text: String,
        bytes: Vec<u8>,
        digest: [u8; 3],
        corners: [i32; 2],
        #[fury(array)]
        samples: Vec<f64>,
        notes: Vec<Option<String>>,
        events: Vec<Event>,
    }
}

impl Random for Event {
    fn random(rng: &mut Rng) -> Self {
        match rng.u8(..6) {
            0 => Event::Idle,
            1 => Event::Away,
            2 => Event::Walked(Meters(random(rng))),
            3 => Event::Spanned(Span(random(rng), random(rng)), Marker),
            4 => Event::Pair(random(rng)),
            _ => Event::Then { unit: (), next: random(rng) },
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Debug;

    use fury_core::bridges::Rustbif;
    use fury_core::{Array, ErrorKind};

    use super::*;
    use crate::random::seeded;

    fn assert_same_bytes<T>(values: impl IntoIterator<Item = T>)
    where
        T: fury_core::Encode
            + fury_core::DecodeOwned
            + cerdito::Encode
            + cerdito::Decode
            + Debug
            + PartialEq,
    {
        let bridge = Rustbif::<T>::new().unwrap();
        for value in values {
            let (ours, theirs) = (bridge.write(&value).unwrap(), write(&value));
            assert_eq!(ours, theirs, "{value:?}");
            assert_eq!(bridge.read(&theirs).unwrap(), value);
            assert_eq!(read::<T>(&ours), value);
        }
    }

    /// Asserts that both libraries write `value` alike, and read that as `expected`.
    fn assert_evolves<W, R>(value: W, expected: R)
    where
        W: fury_core::Encode + cerdito::Encode,
        R: fury_core::Encode + fury_core::DecodeOwned + cerdito::Decode + Debug + PartialEq,
    {
        assert_eq!(read::<R>(&Rustbif::new().unwrap().write(&value).unwrap()), expected);
        assert_eq!(Rustbif::<R>::new().unwrap().read(&write(&value)).unwrap(), expected);
    }

    #[test]
    fn random_values_have_the_same_bytes() {
        assert_same_bytes(seeded::<Everything>(1000));
    }

    #[test]
    fn fixed_values_have_the_same_bytes() {
        assert_same_bytes([0, 95, 96, 255, 256, u128::MAX]);
        assert_same_bytes([i128::MIN, -49, -48, 47, 48, i128::MAX]);
        assert_same_bytes([0.0, -0.0, 1.0, 2.0, f64::NEG_INFINITY]);
        assert_same_bytes([0, 1, 64, 65, 256, 65536].map(|len| "a".repeat(len)));
        assert_same_bytes([0, 1, 32, 33, 256].map(|len| vec![true; len]));
        assert_same_bytes([((), ('A',))]);
        assert_same_bytes([Everything::default()]);
    }

    #[test]
    fn a_byte_vec_is_a_packed_array() {
        let bridge = Rustbif::<Array<Vec<u8>>>::new().unwrap();
        for bytes in seeded::<Vec<u8>>(200) {
            let ours = bridge.write(&Array(bytes.clone())).unwrap();
            assert_eq!(read::<cerdito::ByteVec>(&ours).0, bytes);
            assert_eq!(bridge.read(&write(&cerdito::ByteVec(bytes.clone()))).unwrap().0, bytes);
        }
    }

    #[test]
    fn a_struct_may_gain_fields() {
        for_both! {
            struct Old { id: u8 }
            struct New { id: u8, #[fury(default)] name: String, rest: Option<Everything> }
        }

        assert_evolves(Old { id: 1 }, New { id: 1, ..New::default() });
        for (name, rest) in seeded(200) {
            assert_evolves((New { id: 1, name, rest }, 7u8), (Old { id: 1 }, 7u8));
        }
    }

    #[test]
    fn an_enum_may_gain_cases_and_a_case_fields() {
        for_both! {
            enum Old { #[default] Off, On }
            enum New { #[default] Off, On { #[fury(default)] level: u8 }, Broken }
        }

        assert_evolves(vec![Old::Off, Old::On], vec![New::Off, New::On { level: 0 }]);
        assert_evolves(vec![New::On { level: 9 }, New::Off], vec![Old::On, Old::Off]);
        let error = Rustbif::<Old>::new().unwrap().read(&write(&New::Broken)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unknown);
    }

    #[test]
    fn the_tags_that_we_refuse_are_ones_that_the_crate_cannot_write() {
        for_both! {
            #[repr(u8)]
            enum Late { #[default] #[fury(tag = 0)] Idle = 0, #[fury(tag = 160)] Data(u8) = 160 }
        }

        // It panics or writes another tag, depending on whether overflows are checked.
        let theirs = std::panic::catch_unwind(|| write(&Late::Data(1)));
        assert_ne!(theirs.ok(), Some(vec![0xfc, 160, 0xc0, 1]));
        assert_eq!(Rustbif::<Late>::new().unwrap_err().kind(), ErrorKind::Unsupported);
    }
}
