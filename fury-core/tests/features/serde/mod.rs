mod attributes;
mod errors;
mod forms;
mod recovery;
mod streaming;
mod variants;

use std::fmt::Debug;

use fury_core::{Encode, Mode, Result, Serde};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::{codec, convert};

/// Writes `value`, and reads the message through serde.
#[track_caller]
fn read<T: DeserializeOwned>(value: impl Encode) -> Result<T> {
    convert(value).map(|Serde(value)| value)
}

#[track_caller]
fn assert_comes_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    for fury in [Mode::MetaShare, Mode::KeyValue].map(codec) {
        let bytes = fury.encode(&Serde(&value)).unwrap();
        assert_eq!(fury.decode::<Serde<T>>(&bytes).unwrap().0, value);
    }
}
