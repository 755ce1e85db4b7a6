//! The golden vectors, from Rust.

mod damage;
mod frozen;
mod records;
mod standard;
mod typed;
mod types;

use std::fs;

use fury_core::__private::meta_string::{self, Encoding};
use fury_core::{Decode, Encode, ErrorKind, Fury, Mode, Value};
use serde_json::Value as Json;

fn file(name: &str) -> String {
    fs::read_to_string(format!("{}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn rows(name: &str) -> Vec<Json> {
    let rows = file(&format!("vectors/{name}"));
    rows.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn bytes_of(row: &Json) -> Vec<u8> {
    from_hex(&row["hex"])
}

fn from_hex(hex: &Json) -> Vec<u8> {
    let hex = hex.as_str().unwrap();
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

/// One row of `messages.jsonl`.
pub struct Vector {
    pub name: String,
    pub mode: Mode,
    pub bytes: Vec<u8>,
    pub buffers: Vec<Vec<u8>>,
    exact: bool,
    refs: bool,
}

impl Vector {
    fn all() -> Vec<Self> {
        let vector = |row: &Json| Self {
            name: row["name"].as_str().unwrap().into(),
            mode: match row["mode"].as_str().unwrap() {
                "consistent" => Mode::Consistent,
                "key_value" => Mode::KeyValue,
                _ => Mode::MetaShare,
            },
            bytes: bytes_of(row),
            buffers: row["buffers"].as_array().into_iter().flatten().map(from_hex).collect(),
            exact: row["exact"] == true,
            refs: row["refs"] == true,
        };
        rows("messages.jsonl").iter().map(vector).collect()
    }

    pub fn codec(&self) -> Fury {
        types::codec(self.mode, self.refs)
    }

    /// The vector reads as `value`, and `value` writes as the vector if that is exact.
    pub fn holds<T: Encode + for<'de> Decode<'de>>(&self, value: T) {
        self.reads_as(&value);
        if self.exact {
            assert_eq!(self.codec().encode(&value).unwrap(), self.bytes, "{self}");
        }
    }

    /// Values compare by their own bytes, which tell every bit and all sharing.
    pub fn reads_as<T: Encode + for<'de> Decode<'de>>(&self, value: &T) {
        let codec = self.codec();
        let read: T = codec.decode(&self.bytes).unwrap_or_else(|error| panic!("{self}: {error}"));
        assert_eq!(codec.encode(&read).unwrap(), codec.encode(value).unwrap(), "{self}");
        for end in 0..self.bytes.len() {
            let cut = codec.decode::<T>(&self.bytes[..end]).map(drop).map_err(|error| error.kind());
            assert_eq!(cut, Err(ErrorKind::Truncated), "{self} cut at {end}");
        }
    }
}

impl std::fmt::Display for Vector {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} in {:?}", self.name, self.mode)
    }
}

#[test]
fn every_message_is_the_rust_value_that_it_stands_for() {
    Vector::all().iter().for_each(typed::check);
}

#[test]
fn a_value_writes_back_the_bytes_of_every_exact_message() {
    // Bare fields of an unregistered type are for its own definition to read.
    let is_opaque = |vector: &Vector| {
        vector.mode == Mode::Consistent
            && ["anonymous root", "case with named fields"].contains(&&*vector.name)
    };
    for vector in Vector::all().iter().filter(|vector| vector.exact) {
        let read = vector.codec().decode::<Value>(&vector.bytes);
        if is_opaque(vector) {
            assert_eq!(read.unwrap_err().kind(), ErrorKind::Unregistered, "{vector}");
        } else {
            let value = read.unwrap_or_else(|error| panic!("{vector}: {error}"));
            assert_eq!(vector.codec().encode(&value).unwrap(), vector.bytes, "{vector}");
        }
    }
}

#[test]
fn every_bad_message_is_rejected_with_its_cause() {
    let causes: Json = serde_json::from_str(&file("causes.json")).unwrap();
    for row in rows("rejected.jsonl") {
        let (name, bytes) = (row["name"].as_str().unwrap(), bytes_of(&row));
        let error = types::codec(Mode::Consistent, true).decode::<Value>(&bytes).unwrap_err();
        assert!(error.message().contains(causes[name].as_str().unwrap()), "{name}: {error}");
        assert!(error.offset().is_some_and(|offset| offset <= bytes.len()), "{name}: {error}");
    }
}

#[test]
fn every_meta_string_packs_and_unpacks() {
    for row in rows("meta_strings.jsonl") {
        let text = row["text"].as_str().unwrap();
        let encoding = Encoding::from_number(row["encoding"].as_u64().unwrap() as u8).unwrap();
        assert_eq!(meta_string::encode(text), (encoding, bytes_of(&row)), "{text}");
        assert_eq!(meta_string::decode(encoding, &bytes_of(&row)).unwrap(), text);
    }
}
