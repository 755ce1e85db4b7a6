//! Everyday values that serializers tend to refuse or change.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList};
use std::marker::PhantomData;
use std::num::NonZero;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use fury_core::{ErrorKind, Value, from_slice, to_vec, value};

use crate::support::*;

data! {
    struct Wrapper<T> { value: T }
}

#[test]
fn times_before_1970_and_at_the_ends_of_the_range() {
    let before = UNIX_EPOCH - Duration::from_millis(1750);
    assert_bytes(before, "06 ff 12 fe ff ff ff ff ff ff ff 80 b2 e6 0e");
    round_trip([
        UNIX_EPOCH - Duration::from_secs(62_135_596_800),
        UNIX_EPOCH + Duration::new(253_402_300_799, 999_999_999),
    ]);
    let negative = value::Duration::from_nanos(-1).unwrap();
    assert_bytes(negative, "06 ff 11 01 ff c9 9a 3b");
    assert_unreadable::<Duration>(negative, ErrorKind::Inexact, "");
    assert_unwritable(Duration::MAX, ErrorKind::Inexact, "");
}

#[test]
fn a_wall_clock_time_never_becomes_an_instant() {
    let naive = value::Timestamp::naive(value::Duration::default());
    round_trip(Wrapper { value: naive });
    assert_unreadable::<SystemTime>(naive, ErrorKind::Inexact, "");
}

#[test]
fn numbers_at_their_limits() {
    round_trip(vec![1i128 << 63, -(1 << 100), (1 << 62) - 1, 1 << 62, -(1 << 62), i128::MIN]);
    round_trip((
        u128::MAX,
        u64::MAX,
        i64::MIN,
        u32::MAX,
        i32::MIN,
        usize::MAX,
        isize::MIN,
        NonZero::<u8>::MAX,
    ));
    assert_unreadable::<NonZero<u8>>(0u8, ErrorKind::Inexact, "");
    let bits = [0x7ff0_0000_0000_0001, (-0.0f64).to_bits(), 1];
    assert_eq!(copy(&consistent(), &bits.map(f64::from_bits)).map(f64::to_bits), bits);
}

#[test]
fn utf_16_from_a_peer() {
    assert_eq!(from_slice::<String>(&hex("06 ff 0c 19 61 00 3d d8 00 de")).unwrap(), "a😀");
    let lone = hex("06 ff 0c 11 66 00 e9 dc");
    assert!(from_slice::<String>(&lone).unwrap_err().message().contains("surrogate"));
    assert_eq!(consistent().encode(&from_slice::<Value>(&lone).unwrap()).unwrap(), lone);
}

#[test]
fn collections_as_keys() {
    round_trip(HashMap::from([((0, 5), "wall".to_owned())]));
    round_trip(Wrapper { value: HashSet::from([(1, 'a'), (2, 'b')]) });
    round_trip(BTreeSet::from([BTreeSet::new(), BTreeSet::from([Some(1), None])]));
    round_trip(LinkedList::from([1u8, 2]));
}

#[test]
fn a_null_anywhere_around_the_end_of_a_chunk() {
    for len in [1, 126, 127, 128, 255, 256] {
        for null in [0, len / 2, len - 1] {
            let entry = |n: i32| (format!("{n:03}"), (n != null).then(|| vec![n]));
            let value: BTreeMap<_, _> = (0..len).map(entry).collect();
            round_trip((value.clone(), Wrapper { value }));
        }
    }
}

#[test]
fn a_field_name_beyond_ascii() {
    data! {
        struct Paket { größe: u8 }
    }
    round_trip(Paket { größe: 3 });
    assert_eq!(
        from_slice::<Value>(&to_vec(&Paket { größe: 3 }).unwrap()).unwrap()["größe"].as_u64(),
        Some(3)
    );
}

#[test]
fn large_and_deep_values_pass_the_default_limits() {
    data! {
        struct Empty;
    }
    let ints = vec![1i64; 20_000_000];
    assert!(from_slice::<Vec<i64>>(&to_vec(&ints).unwrap()).unwrap() == ints);
    round_trip(vec![Empty; 10_000]);
    round_trip((0..60).fold(Value::Null, |inner, _| vec![inner].into()));
}

#[test]
fn generic_types_and_aliases() {
    type Count = u16;
    type Names = Option<Vec<String>>;
    data! {
        struct User;
        struct Id<T>(u64, PhantomData<T>);
        struct Aliased { names: Names, count: Count }
    }
    round_trip((Wrapper { value: 1 }, Wrapper { value: "a".to_owned() }, Wrapper { value: 2 }));
    round_trip(vec![Id::<User>(1, PhantomData), Id(2, PhantomData)]);
    assert_bytes(Aliased { names: None, count: 1 }, "06 ff 22 01 00 fd");
}

#[test]
fn a_null_inside_some_is_refused_where_the_wire_has_no_room_for_it() {
    round_trip(vec![Some(Some(1)), None]);
    assert_unwritable(Some(Some(None::<i32>)), ErrorKind::Unsupported, "");
    assert_unwritable(Some(link(None::<i32>)), ErrorKind::Unsupported, "");
    let value = Some(None::<i32>);
    assert_unwritable(Wrapper { value }, ErrorKind::Unsupported, "Wrapper.value");
    assert_unwritable(Wrapper { value: [value] }, ErrorKind::Unsupported, "Wrapper.value[0]");
}

#[test]
fn an_open_tuple_is_written_as_a_tuple_of_its_length() {
    data! { struct Holder<T> { items: T, after: Vec<i8> } }
    let open = Holder { items: fury_core::OpenTuple(vec![1i64, 2]), after: vec![3] };
    let closed = Holder { items: (1i64, 2i64), after: vec![3] };
    for fury in codecs() {
        assert_eq!(fury.encode(&open).unwrap(), fury.encode(&closed).unwrap());
        assert_eq!(copy(&fury, &open), open);
    }
}
