//! What serde writes and what the derive writes are read by the other.

use std::collections::{BTreeMap, BTreeSet};
use std::marker::PhantomData;
use std::net::IpAddr;
use std::rc::Rc;

use fury_core::value::{Graph, Record, Shared};
use fury_core::{Array, AsSerde, Decode, Encode, Mode, Serde, Value, from_slice, to_vec};
use serde::{Deserialize, Serialize};

use super::{assert_comes_back, read};
use crate::support::*;

#[derive(Encode, Decode, Serialize, Deserialize, Clone, PartialEq, Debug)]
struct Hidden {
    on: bool,
}

#[derive(Encode, Decode, Serialize, Deserialize, Clone, PartialEq, Debug)]
struct Unit;

#[derive(Encode, Decode, Serialize, Deserialize, Clone, PartialEq, Debug)]
struct Meters(f32);

#[derive(Encode, Decode, Serialize, Deserialize, Clone, PartialEq, Debug)]
struct Pair(i8, String);

#[derive(Encode, Decode, Serialize, Deserialize, Clone, PartialEq, Debug)]
enum Switch {
    Off,
    On,
}

#[derive(Encode, Decode, Serialize, Deserialize, Clone, PartialEq, Debug)]
enum Contact {
    Nobody,
    Email(String),
    Phone(i64, String),
    Post { zip: u32 },
    Maybe(Option<u8>),
    Empty(),
}

#[derive(Encode, Decode, Serialize, Deserialize, Clone, PartialEq, Debug)]
struct Everything {
    numbers: (i8, i16, i32, i64, i128, u8, u16, u32, u64, u128, f32, f64),
    letter: char,
    bytes: Vec<u8>,
    key: [u8; 2],
    nothing: (),
    marker: PhantomData<u8>,
    unit: Unit,
    height: Meters,
    pair: Pair,
    switch: Switch,
    contacts: Vec<Contact>,
    options: Vec<Option<Hidden>>,
    map: BTreeMap<(u8, String), BTreeSet<i32>>,
}

#[derive(Encode, Decode, Serialize, Deserialize, Clone, PartialEq, Debug)]
struct Row {
    id: u32,
    note: Option<String>,
    size: Option<u64>,
    contact: Contact,
}

fn everything() -> Everything {
    Everything {
        numbers: (-1, -2, -3, i64::MIN, i128::MIN, 1, 2, 3, u64::MAX, u128::MAX, 0.1, 0.1),
        letter: 'é',
        bytes: vec![0, 255],
        key: [1, 2],
        nothing: (),
        marker: PhantomData,
        unit: Unit,
        height: Meters(1.5),
        pair: Pair(-1, "x".into()),
        switch: Switch::On,
        contacts: vec![
            Contact::Nobody,
            Contact::Email("e".into()),
            Contact::Phone(49, "555".into()),
            Contact::Post { zip: 7 },
            Contact::Maybe(None),
            Contact::Empty(),
        ],
        options: vec![None, Some(Hidden { on: true })],
        map: [((1, "k".into()), [2, 3].into())].into(),
    }
}

#[test]
fn bytes_are_those_of_the_wire_format() {
    let hidden = Serde(Hidden { on: true });
    assert_wire(hidden.clone(), "1608000000ff4001000111be6a5888258a1c0122080102b9a0");
    assert_wire(hidden, "26ff221001080102b9a001");
    assert_wire(Serde(Switch::On), "06ff0d01");
    assert_wire(Serde(Contact::Phone(49, "555".into())), "06ff2402ff26020c07620c0e353535");
    assert_wire(Serde(None::<i32>), "01");
    assert_wire(Serde(vec![97u8, 98]), "06ff14026162");
    assert_wire(Serde(Vec::<u8>::new()), "06ff1400");
}

#[test]
fn roots_are_written_as_the_derive_writes_them() {
    let all = everything();
    assert_written_as(Serde(all.numbers), all.numbers);
    assert_written_as(Serde(all.height.clone()), all.height);
    assert_written_as(Serde(all.pair.clone()), all.pair);
    assert_written_as(Serde(Unit), Unit);
    assert_written_as(Serde(all.options.clone()), all.options);
    // The other modes add the name of the case.
    let consistent = codec(Mode::Consistent);
    for contact in all.contacts[1..].iter().filter(|it| !matches!(it, Contact::Post { .. })) {
        assert_wire(Serde(contact.clone()), &to_hex(&consistent.encode(contact).unwrap()));
    }
}

#[test]
fn each_reads_the_other() {
    assert_comes_back(everything());
    for fury in [Mode::MetaShare, Mode::KeyValue].map(codec) {
        let by_serde = fury.encode(&Serde(everything())).unwrap();
        let by_derive = fury.encode(&everything()).unwrap();
        assert_eq!(fury.decode::<Everything>(&by_serde).unwrap(), everything());
        assert_eq!(fury.decode::<Serde<Everything>>(&by_derive).unwrap().0, everything());
    }
}

#[test]
fn options_and_enums_do_not_multiply_defs() {
    let rows: Vec<_> = (0..300)
        .map(|id| Row {
            id,
            note: (id % 2 == 0).then(String::new),
            size: (id % 3 == 0).then_some(1),
            contact: if id % 5 == 0 { Contact::Nobody } else { Contact::Maybe(Some(1)) },
        })
        .collect();
    let each: Vec<_> = rows.iter().map(Serde).collect();
    for bytes in [to_vec(&Serde(&rows)).unwrap(), to_vec(&each).unwrap()] {
        let section = u32::from_le_bytes(bytes[1..5].try_into().unwrap()) as usize;
        // The first index, then the count of defs.
        assert_eq!(bytes[section..section + 2], [0, 3], "the struct and its two cases");
        assert_eq!(from_slice::<Vec<Row>>(&bytes).unwrap(), rows);
    }
}

#[test]
fn a_field_goes_through_serde() {
    #[derive(Encode, Decode, PartialEq, Debug)]
    struct Host {
        #[fury(with = AsSerde)]
        address: IpAddr,
        #[fury(with = AsSerde)]
        gateway: Option<IpAddr>,
        #[fury(with = Vec<AsSerde>)]
        owners: Vec<Everything>,
    }
    let host = Host { address: "::1".parse().unwrap(), gateway: None, owners: vec![everything()] };
    assert_eq!(convert::<Host>(&host).unwrap(), host);
    assert_eq!(convert::<Value>(&host).unwrap()["address"].as_str(), Some("::1"));

    let older = Record::new("Host").with("address", "::1").with("owners", Vec::<Value>::new());
    assert_eq!(convert::<Host>(older).unwrap(), Host { owners: vec![], ..host });
}

#[test]
fn text_and_bytes_are_borrowed() {
    let message = to_vec(&("text", &b"bytes"[..])).unwrap();
    let Serde(borrowed): Serde<(&str, &[u8])> = from_slice(&message).unwrap();
    assert_eq!(borrowed, ("text", &b"bytes"[..]));
}

#[test]
fn other_widths_collections_and_names_convert() {
    assert_eq!(read::<(u8, f32, i64)>((1i64, 0.5f64, 2.0f32)).unwrap(), (1, 0.5, 2));
    assert_eq!(read::<Vec<i64>>(Array([1i16, -1])).unwrap(), [1, -1]);
    assert_eq!(read::<Switch>("On").unwrap(), Switch::On);
    assert_eq!(read::<Hidden>(BTreeMap::from([("on", true)])).unwrap(), Hidden { on: true });

    let tensor = from_hex("06ff1e01021a1007000000000000000800000000000000");
    assert_eq!(from_slice::<Serde<Vec<u8>>>(&tensor).unwrap().0, [7, 8]);
}

#[test]
fn shared_values_are_copied() {
    let message = from_hex("06000e030d000e01040702fe01ff0c0678");
    let Serde(copies): Serde<(Vec<u8>, Vec<f32>, String)> = from_slice(&message).unwrap();
    assert_eq!(copies, (vec![1], vec![1.0], "x".into()));

    let shared = Rc::new(Hidden { on: true });
    let (_, Serde(copy)): (Rc<Hidden>, Serde<Hidden>) = convert((&shared, &shared)).unwrap();
    assert_eq!(copy, *shared);
}

#[test]
fn a_pointer_around_the_wrapper_keeps_its_sharing() {
    let shared = Rc::new(Serde(everything()));
    let [first, second]: [Rc<Serde<Everything>>; 2] = convert([&shared, &shared]).unwrap();
    assert!(first == shared && Rc::ptr_eq(&first, &second));
}

#[test]
fn an_ignored_field_may_hold_what_serde_cannot() {
    let node: Shared = Graph::new().add();
    let record = Record::new("Node").with("on", true).with("age", span(1, 0));
    node.set(record.with("parent", node.clone())).unwrap();
    assert_eq!(read::<Hidden>(Value::from(node)).unwrap(), Hidden { on: true });
}
