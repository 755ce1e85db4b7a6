//! The `uniffi` crate, through the calls that its scaffolding makes.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use fastrand::Rng;
use fury_core::{Decode, Encode};
use uniffi::{Lift, Lower, RustBuffer};

use crate::UniFfiTag;
use crate::random::{Random, random, random_struct};

pub fn lower<T: Lower<UniFfiTag>>(value: T) -> Vec<u8> {
    T::lower_into_rust_buffer(value).destroy_into_vec()
}

pub fn lift<T: Lift<UniFfiTag>>(buffer: Vec<u8>) -> T {
    T::try_lift_from_rust_buffer(RustBuffer::from_vec(buffer)).unwrap()
}

#[derive(Encode, Decode, uniffi::Enum, Clone, Debug, PartialEq, Eq, Hash)]
pub enum Level {
    #[fury(tag = 9)]
    Low = 20,
    #[fury(tag = 4)]
    High = 10,
}

#[derive(Encode, Decode, uniffi::Record, Clone, Debug, PartialEq)]
pub struct Marker {}

#[derive(Encode, Decode, Clone, Debug, PartialEq)]
pub struct Url(String);

uniffi::custom_newtype!(Url, String);

#[derive(Encode, Decode, uniffi::Enum, Clone, Debug, PartialEq)]
pub enum Event {
    Idle,
    Link(Url),
    Moved(i32, Option<f32>),
    Marked { marker: Marker, level: Level, after: Option<Box<Event>> },
}

random_struct! {
    #[derive(Encode, Decode, uniffi::Record, Clone, Debug, PartialEq)]
    Numbers {
        tiny: i8,
        short: i16,
        int: i32,
        long: i64,
        byte: u8,
        word: u16,
        #[fury(fixed)]
        count: u32,
        size: u64,
        single: f32,
        double: f64,
        flag: bool,
    }
}

random_struct! {
    /// It has no hash order, so its bytes are certain.
    #[derive(Encode, Decode, uniffi::Record, Clone, Debug, PartialEq)]
    Ordered {
        numbers: Numbers,
        text: String,
        bytes: Vec<u8>,
        #[fury(array)]
        samples: Vec<f64>,
        at: SystemTime,
        took: Duration,
        notes: Vec<Option<String>>,
        events: Vec<Event>,
    }
}

random_struct! {
    #[derive(Encode, Decode, uniffi::Record, Clone, Debug, PartialEq)]
    Hashed {
        by_name: HashMap<String, Event>,
        by_level: HashMap<Level, Option<i64>>,
        ids: HashSet<u16>,
    }
}

impl Random for Level {
    fn random(rng: &mut Rng) -> Self {
        if rng.bool() { Level::Low } else { Level::High }
    }
}

impl Random for Event {
    fn random(rng: &mut Rng) -> Self {
        match rng.u8(..4) {
            0 => Event::Idle,
            1 => Event::Link(Url(random(rng))),
            2 => Event::Moved(random(rng), random(rng)),
            _ => Event::Marked { marker: Marker {}, level: random(rng), after: random(rng) },
        }
    }
}

impl Random for Duration {
    fn random(rng: &mut Rng) -> Self {
        Duration::new(u64::random(rng) >> 2, u32::random(rng) % 1_000_000_000)
    }
}

impl Random for SystemTime {
    fn random(rng: &mut Rng) -> Self {
        match Duration::random(rng) {
            span if span.as_secs() > 0 && rng.bool() => UNIX_EPOCH - span,
            span => UNIX_EPOCH + span,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Debug;

    use fury_core::bridges::Uniffi;
    use fury_core::{DecodeOwned, ErrorKind};

    use super::*;
    use crate::random::seeded;

    fn assert_same_bytes<T>(values: impl IntoIterator<Item = T>)
    where
        T: Encode + DecodeOwned + Lower<UniFfiTag> + Lift<UniFfiTag> + Clone + Debug + PartialEq,
    {
        let bridge = Uniffi::<T>::new().unwrap();
        for value in values {
            let (ours, theirs) = (bridge.lower(&value).unwrap(), lower(value.clone()));
            assert_eq!(ours, theirs, "{value:?}");
            assert_eq!(bridge.lift(&theirs).unwrap(), value);
            assert_eq!(lift::<T>(ours), value);
        }
    }

    #[test]
    fn random_values_have_the_same_bytes() {
        assert_same_bytes(seeded::<Ordered>(1000));
    }

    #[test]
    fn random_maps_and_sets_pass_both_ways() {
        let bridge = Uniffi::<Hashed>::new().unwrap();
        for value in seeded::<Hashed>(500) {
            assert_eq!(lift::<Hashed>(bridge.lower(&value).unwrap()), value);
            assert_eq!(bridge.lift(&lower(value.clone())).unwrap(), value);
        }
    }

    #[test]
    fn fixed_values_have_the_same_bytes() {
        let millis = Duration::from_millis;
        assert_same_bytes([i64::MIN, -1, i64::MAX]);
        assert_same_bytes([-0.0, f32::MIN_POSITIVE, f32::INFINITY]);
        assert_same_bytes([b"ab".to_vec(), vec![]]);
        assert_same_bytes([Some(String::from("é")), None]);
        assert_same_bytes([Level::Low, Level::High]);
        assert_same_bytes([vec![Marker {}; 3]]);
        assert_same_bytes([HashMap::from([(String::from("key"), Event::Idle)])]);
        assert_same_bytes([millis(0), millis(1500), Duration::new(i64::MAX as u64, 999_999_999)]);
        assert_same_bytes([0, 1000, 1001, 1500].map(|before| UNIX_EPOCH - millis(before)));
    }

    #[test]
    fn a_string_argument_is_its_text_alone() {
        let (text, url) = (String::from("é"), Url("é".into()));
        let theirs = <String as Lower<UniFfiTag>>::lower(text.clone()).destroy_into_vec();
        assert_eq!(Uniffi::new().unwrap().lower(&text).unwrap(), theirs);
        assert_eq!(Uniffi::<String>::new().unwrap().lift(&theirs).unwrap(), text);

        let ours = RustBuffer::from_vec(Uniffi::new().unwrap().lower(&url).unwrap());
        assert_eq!(<Url as Lift<UniFfiTag>>::try_lift(ours).unwrap(), url);
    }

    #[test]
    fn an_object_passes_as_its_handle() {
        #[derive(uniffi::Object)]
        struct Counter;

        let (counter, handles) = (std::sync::Arc::new(Counter), Uniffi::<u64>::new().unwrap());
        let handle = handles.lift(&lower(counter.clone())).unwrap();
        assert!(std::sync::Arc::ptr_eq(&lift(handles.lower(&handle).unwrap()), &counter));
    }

    #[test]
    fn the_time_that_we_refuse_is_one_that_the_crate_changes() {
        let span = Duration::from_millis(500);
        assert_eq!(lift::<SystemTime>(lower(UNIX_EPOCH - span)), UNIX_EPOCH + span);
        let error = Uniffi::new().unwrap().lower(&(UNIX_EPOCH - span)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Inexact);
    }
}
