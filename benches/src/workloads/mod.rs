//! The inputs, and which codecs run on each.
//!
//! Most workloads have a `later` module: their types with each narrower integer widened to 64 bits,
//! as Python writes them, and one more field. The `fury-changed` row reads into those types, and
//! `fury-from-wider` reads what they wrote.

/// Adds what the peers need to each struct.
macro_rules! with_peer_derives {
    ($($item:item)*) => {$(
        #[derive(fory::ForyStruct, prost::Message, serde::Serialize, serde::Deserialize)]
        #[derive(bincode::Encode, bincode::Decode, bitcode::Encode, bitcode::Decode)]
        $item
    )*};
}

mod borrowed;
mod graph;
mod logs;
mod map;
mod nested;
pub mod random;
mod small;
mod through_serde;
mod triangles;
mod variants;
mod varints;

use fury_core::{Decode, Encode, Mode};

use crate::Result;
use crate::codecs::{Bincode, Bitcode, Codec, Fory, Ours, Postcard, Prost, RmpSerde};
use crate::entry::Entry;

/// The row that the others are compared with.
pub const BASELINE: &str = "fury";
pub const FORY_FORMAT: &str = "fury-fory-format";

pub struct Workload {
    pub name: &'static str,
    pub description: &'static str,
    /// Takes a factor for the number of items.
    pub entries: fn(usize) -> Result<Vec<Entry>>,
}

pub const ALL: [Workload; 16] = [
    small::WORKLOAD,
    nested::WORKLOAD,
    logs::WORKLOAD,
    borrowed::WORKLOAD,
    triangles::WORKLOAD,
    varints::WORKLOAD,
    map::WORKLOAD,
    graph::WORKLOAD,
    variants::EVENTS,
    variants::TREE,
    variants::OPTIONS,
    variants::REQUEST,
    through_serde::ROWS,
    through_serde::ORDERS,
    through_serde::ORDER,
    through_serde::JSON,
];

/// Keeps an input for the rest of the run, so that all codecs read the very same memory.
pub fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

/// Our rows, then those of `peers`, then the floors.
fn lineup<T, Later>(value: &'static T, peers: impl IntoIterator<Item = Entry>) -> Result<Vec<Entry>>
where
    T: Clone + PartialEq + Encode + Decode<'static>,
    Later: Encode + Decode<'static> + PartialEq + From<&'static T> + 'static,
{
    let later = keep(Later::from(value));
    let mut entries = vec![
        Entry::round_trip(BASELINE, Ours::new(Mode::default())?, value),
        Entry::round_trip("fury-consistent", Ours::new(Mode::Consistent)?, value),
        Entry::other_schema("fury-changed", value, later),
        Entry::other_schema("fury-from-wider", later, value),
    ];
    entries.extend(peers);
    entries.extend([Entry::memcpy(value), Entry::clone_and_drop(value)]);
    Ok(entries)
}

/// The rows of all peers. Those that can borrow get `view`, and the rest `owned`.
fn peers<Owned: PartialEq, View: PartialEq>(
    fory: Fory,
    owned: &'static Owned,
    view: &'static View,
) -> Result<[Entry; 7]>
where
    Ours: Codec<Owned>,
    Fory: Codec<Owned>,
    Prost: Codec<Owned>,
    Bincode: Codec<View>,
    Postcard: Codec<View>,
    Bitcode: Codec<View>,
    RmpSerde: Codec<View>,
{
    Ok([
        Entry::round_trip(FORY_FORMAT, fory.ours()?, owned),
        Entry::round_trip("fory", fory, owned),
        Entry::round_trip("prost", Prost::default(), owned),
        Entry::round_trip("bincode", Bincode::default(), view),
        Entry::round_trip("postcard", Postcard::default(), view),
        Entry::round_trip("bitcode", Bitcode::default(), view),
        Entry::round_trip("rmp-serde", RmpSerde::default(), view),
    ])
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_codec_reads_back_every_workload() {
        for workload in super::ALL {
            for entry in (workload.entries)(1).unwrap() {
                if let Err(error) = entry.prepare() {
                    panic!("{}: {error}", workload.name);
                }
            }
        }
    }
}
