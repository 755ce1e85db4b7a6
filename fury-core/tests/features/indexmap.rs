use fury_core::{ErrorKind, Fury, from_slice};
use indexmap::{IndexMap, IndexSet};

use crate::support::*;

#[test]
fn order_is_kept() {
    let (map, set) = ("06ff100202880c07066202066104", "06ff0f0204070402");
    assert_wire(IndexMap::from([('b', 1i64), ('a', 2)]), map);
    assert_wire(IndexSet::from([2i64, 1]), set);
    let map: IndexMap<char, i64> = from_slice(&from_hex(map)).unwrap();
    let set: IndexSet<i64> = from_slice(&from_hex(set)).unwrap();
    assert!(map.into_keys().eq(['b', 'a']) && set.into_iter().eq([2, 1]));
}

#[test]
fn a_deterministic_codec_gives_equal_sets_equal_bytes() {
    let fury = Fury::builder().deterministic(true).build().unwrap();
    let [one, other] = [[1, 2], [2, 1]].map(|items| fury.encode(&IndexSet::from(items)).unwrap());
    assert_eq!(one, other);
}

#[test]
fn a_key_that_stands_twice_is_refused() {
    let read = from_slice::<IndexMap<char, i64>>(&from_hex("06ff100202880c07066102066104"));
    assert_eq!(read.unwrap_err().kind(), ErrorKind::Malformed);
}
