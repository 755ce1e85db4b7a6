//! Types that have only serde's traits, beside rmp-serde with named fields.

mod data;

use fury_core::{Fury, Serde, SerdeByName};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{BASELINE, Workload, keep, random};
use crate::Result;
use crate::codecs::Codec;
use crate::entry::Entry;

pub const ROWS: Workload = Workload {
    name: "serde-rows",
    description: "10,000 structs of 8 fields, through serde",
    entries: |factor| lineup(data::rows(&mut random::seeded(), 10_000 * factor)),
};

pub const ORDERS: Workload = Workload {
    name: "serde-orders",
    description: "1,000 nested records with lists, maps, options and enums, through serde",
    entries: |factor| lineup(data::orders(&mut random::seeded(), 1_000 * factor)),
};

pub const ORDER: Workload = Workload {
    name: "serde-one",
    description: "one such record, through serde",
    entries: |_| lineup(data::order(&mut random::seeded())),
};

pub const JSON: Workload = Workload {
    name: "serde-json",
    description: "1,000 such records as a serde_json::Value",
    entries: |factor| {
        lineup(serde_json::to_value(data::orders(&mut random::seeded(), 1_000 * factor))?)
    },
};

fn lineup<T: Serialize + DeserializeOwned + PartialEq + 'static>(value: T) -> Result<Vec<Entry>> {
    let value = keep(value);
    Ok(vec![
        Entry::round_trip(BASELINE, Ours::<false>::default(), value),
        Entry::round_trip("fury-by-name", Ours::<true>::default(), value),
        Entry::round_trip("rmp-serde-named", RmpNamed::default(), value),
    ])
}

#[derive(Default)]
struct Ours<const BY_NAME: bool>(Fury, Vec<u8>);

impl<T: Serialize + DeserializeOwned, const BY_NAME: bool> Codec<T> for Ours<BY_NAME> {
    fn encode(&mut self, value: &T) -> Result<&[u8]> {
        let Self(fury, buffer) = self;
        buffer.clear();
        match BY_NAME {
            true => fury.encode_into(buffer, &SerdeByName(value))?,
            false => fury.encode_into(buffer, &Serde(value))?,
        }
        Ok(buffer)
    }

    fn decode(&mut self, bytes: &'static [u8]) -> Result<T> {
        Ok(self.0.decode::<Serde<T>>(bytes)?.0)
    }
}

#[derive(Default)]
struct RmpNamed(Vec<u8>);

impl<T: Serialize + DeserializeOwned> Codec<T> for RmpNamed {
    fn encode(&mut self, value: &T) -> Result<&[u8]> {
        self.0.clear();
        rmp_serde::encode::write_named(&mut self.0, value)?;
        Ok(&self.0)
    }

    fn decode(&mut self, bytes: &'static [u8]) -> Result<T> {
        Ok(rmp_serde::from_slice(bytes)?)
    }
}
