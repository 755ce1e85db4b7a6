//! Codecs in each mode, and assertions that run through all of them.

use std::cell::RefCell;
use std::fmt::Debug;
use std::rc::Rc;

use fury_core::{DecodeOwned, Encode, Error, ErrorKind, Format, Fury, FuryBuilder, Mode, Result};

/// Derives both traits, and what assertions need, for each item.
macro_rules! data {
    ($($item:item)*) => {$(
        #[derive(fury_core::Encode, fury_core::Decode, Clone, Debug, PartialEq)]
        $item
    )*};
}
pub(crate) use data;

pub type Link<T> = Rc<RefCell<T>>;

pub fn link<T>(value: T) -> Link<T> {
    Rc::new(RefCell::new(value))
}

pub fn codecs_from(builder: FuryBuilder) -> [Fury; 3] {
    [Mode::MetaShare, Mode::KeyValue, Mode::Consistent]
        .map(|mode| builder.clone().mode(mode).build().unwrap())
}

pub fn codecs() -> [Fury; 3] {
    codecs_from(Fury::builder())
}

pub fn evolving_from(builder: FuryBuilder) -> [Fury; 2] {
    let [meta_share, key_value, _] = codecs_from(builder);
    [meta_share, key_value]
}

pub fn evolving() -> [Fury; 2] {
    evolving_from(Fury::builder())
}

/// A codec for each mode of each format.
pub fn both_formats_from(builder: FuryBuilder) -> impl Iterator<Item = Fury> {
    let fory = builder.clone().format(Format::Fory).refs(true);
    let fory = [Mode::MetaShare, Mode::Consistent].map(|mode| fory.clone().mode(mode).build());
    codecs_from(builder).into_iter().chain(fory.map(Result::unwrap))
}

pub fn consistent() -> Fury {
    Fury::builder().mode(Mode::Consistent).build().unwrap()
}

pub fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// Writes `value`, which must work, and reads it as a `T`.
#[track_caller]
pub fn read_as<T: DecodeOwned>(fury: &Fury, value: &impl Encode) -> Result<T> {
    fury.decode(&fury.encode(value).unwrap())
}

#[track_caller]
pub fn copy<T: Encode + DecodeOwned>(fury: &Fury, value: &T) -> T {
    read_as(fury, value).unwrap()
}

#[track_caller]
pub fn round_trip_with<T: Encode + DecodeOwned + PartialEq + Debug>(
    builder: FuryBuilder,
    value: T,
) {
    for fury in codecs_from(builder) {
        assert_eq!(copy(&fury, &value), value, "{fury:?}");
    }
}

#[track_caller]
pub fn round_trip<T: Encode + DecodeOwned + PartialEq + Debug>(value: T) {
    round_trip_with(Fury::builder(), value);
}

/// Checks the bytes of consistent mode, and a round trip in every mode.
#[track_caller]
pub fn assert_bytes<T: Encode + DecodeOwned + PartialEq + Debug>(value: T, bytes: &str) {
    assert_eq!(consistent().encode(&value).unwrap(), hex(bytes));
    round_trip(value);
}

/// Checks that `written` reads as `expected` in both evolving modes.
#[track_caller]
pub fn assert_reads<T: DecodeOwned + PartialEq + Debug>(written: impl Encode, expected: T) {
    for fury in evolving() {
        assert_eq!(read_as::<T>(&fury, &written).unwrap(), expected, "{fury:?}");
    }
}

#[track_caller]
pub fn assert_fails<T>(result: Result<T>, kind: ErrorKind, path: &str) -> Error {
    let Err(error) = result else { panic!("expected an error of the kind {kind:?}") };
    assert_eq!((error.kind(), error.path().as_str()), (kind, path), "{error}");
    error
}

/// Checks that `written` does not read as a `T` in either evolving mode.
#[track_caller]
pub fn assert_unreadable<T: DecodeOwned>(written: impl Encode, kind: ErrorKind, path: &str) {
    for fury in evolving() {
        assert!(assert_fails(read_as::<T>(&fury, &written), kind, path).offset().is_some());
    }
}

#[track_caller]
pub fn assert_unwritable(value: impl Encode, kind: ErrorKind, path: &str) {
    for fury in codecs() {
        assert_eq!(assert_fails(fury.encode(&value), kind, path).offset(), None);
    }
}

/// Checks that a limit was reached, and that the error names `option`.
#[track_caller]
pub fn assert_names<T>(result: Result<T>, option: &str) {
    let error = result.err().expect("a limit is reached");
    assert!(error.kind() == ErrorKind::Limit && error.message().contains(option), "{error}");
}
