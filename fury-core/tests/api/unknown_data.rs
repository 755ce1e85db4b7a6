//! An old relay passes on what it does not know.

use std::collections::BTreeMap;
use std::rc::Rc;

use fury_core::{ErrorKind, Fury, UnknownCase, UnknownFields, Value};

use crate::support::*;

data! {
    struct Item { id: u8 }
    enum Event { Stop, Key(char), Move { x: i32 }, Scroll(i8, i8), Idle }
    struct New {
        id: u32, #[fury(tag = 3, fixed)] hash: u64, a: Rc<Item>, b: Rc<Item>,
        events: BTreeMap<String, Vec<Event>>, note: Option<String>,
    }
    struct Old { id: u32, #[fury(unknown)] rest: UnknownFields }
    enum OldEvent { Stop, Key(char), #[fury(unknown)] Other(UnknownCase) }
}

fn new() -> New {
    let item = Rc::new(Item { id: 1 });
    let events = [("a".into(), vec![Event::Move { x: 1 }])].into();
    New { id: 7, hash: 9, a: item.clone(), b: item, events, note: None }
}

#[test]
fn unknown_fields_are_written_back_with_the_same_bytes() {
    for fury in evolving_from(Fury::builder().register_named::<Item>("Item")) {
        let bytes = fury.encode(&[new(), new()]).unwrap();
        let old: Vec<Old> = fury.decode(&bytes).unwrap();
        assert_eq!((old[0].rest.iter().count(), old[0].rest.get(3)), (5, Some(&Value::from(9))));
        assert_eq!(fury.encode(&old).unwrap(), bytes);
    }
}

#[test]
fn a_relay_may_change_its_own_fields_and_the_mode() {
    let [meta_share, key_value, consistent] = codecs();
    for (from, to) in [(&meta_share, &key_value), (&key_value, &meta_share)] {
        let old = Old { id: 8, ..read_as(from, &new()).unwrap() };
        let back: New = read_as(to, &old).unwrap();
        assert_eq!(back, New { id: 8, ..new() });
        assert!(Rc::ptr_eq(&back.a, &back.b));
        assert_fails(consistent.encode(&old), ErrorKind::Unsupported, "");
    }
}

#[test]
fn structs_with_and_without_unknown_fields_share_a_list() {
    let plain = Old { id: 1, rest: UnknownFields::default() };
    round_trip(plain.clone());
    for fury in evolving() {
        let olds = vec![plain.clone(), read_as(&fury, &new()).unwrap()];
        let back = copy(&fury, &olds);
        assert_eq!(back, olds);
        assert!(back[0].rest.is_empty() && !back[1].rest.is_empty());
    }
}

#[test]
fn an_object_in_a_known_and_an_unknown_field_keeps_its_content() {
    data! {
        struct KnowsB { b: Rc<Item>, #[fury(unknown)] rest: UnknownFields }
    }
    for fury in evolving() {
        let relayed: KnowsB = read_as(&fury, &new()).unwrap();
        assert_eq!(read_as::<New>(&fury, &relayed).unwrap(), new());
    }
}

#[test]
fn unknown_union_cases_are_written_back_with_the_same_bytes() {
    let events =
        [Event::Stop, Event::Key('k'), Event::Move { x: 1 }, Event::Scroll(1, 2), Event::Idle];
    for fury in evolving() {
        let bytes = fury.encode(&events).unwrap();
        let old: Vec<OldEvent> = fury.decode(&bytes).unwrap();
        assert_eq!(old[1], OldEvent::Key('k'));
        assert_eq!(old[4], OldEvent::Other(UnknownCase { case: 4, value: Value::Null }));
        assert_eq!(fury.encode(&old).unwrap(), bytes);
    }
    assert_unreadable::<Event>(
        OldEvent::Other(UnknownCase { case: 9, value: 1.into() }),
        ErrorKind::Unknown,
        "",
    );
}

#[test]
fn unknown_enum_cases_keep_their_number_or_name() {
    data! {
        enum Number { #[fury(unknown)] Other(u32), Known }
        #[fury(by_name)] enum Name { Known, #[fury(unknown)] Other(String) }
    }
    assert_bytes(vec![Number::Known, Number::Other(5)], "06 ff 0e 02 04 0d 00 05");
    assert_bytes(Name::Other("a".into()), "06 ff 0c 06 61");

    // These would come back as another variant.
    assert_unwritable(Number::Other(0), ErrorKind::Unsupported, "");
    assert_unwritable(Name::Other("Known".into()), ErrorKind::Unsupported, "");
    assert_unwritable(OldEvent::Other(UnknownCase::default()), ErrorKind::Unsupported, "");
}
