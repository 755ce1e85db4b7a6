//! Serde's attributes.

use std::collections::BTreeMap;
use std::net::IpAddr;

use fury_core::value::{EnumCase, Record};
use fury_core::{ErrorKind, Identity, Serde, Value};
use serde::{Deserialize, Serialize};

use super::{assert_comes_back, read};
use crate::support::*;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Paint {
    Clear,
    Gray(u8),
    Mixed(u8, u8),
    Named { name: String },
}

/// What has to survive serde's buffer.
#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Content {
    paints: Vec<Paint>,
    bytes: Vec<u8>,
    address: IpAddr,
    ratio: f32,
    note: Option<i64>,
}

fn content() -> Content {
    let named = Paint::Named { name: "teal".into() };
    Content {
        paints: vec![Paint::Clear, Paint::Gray(1), Paint::Mixed(1, 2), named],
        bytes: vec![0, 255],
        address: [127, 0, 0, 1].into(),
        ratio: 0.1,
        note: None,
    }
}

#[test]
fn flatten() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Flat {
        id: u32,
        #[serde(flatten)]
        content: Content,
        #[serde(flatten)]
        rest: BTreeMap<String, i32>,
    }
    let flat = |key: &str| Flat { id: 1, content: content(), rest: [(key.into(), 2)].into() };
    assert_comes_back(flat("more"));
    assert_refused(Serde(flat("id")), ErrorKind::Unsupported);
}

#[test]
fn every_way_to_tag_an_enum() {
    macro_rules! check {
        ($($attribute:tt)*) => {{
            #[derive(Serialize, Deserialize, PartialEq, Debug)]
            #[serde($($attribute)*)]
            enum Event {
                Start,
                Change(Content),
                Stop { code: i32 },
            }
            assert_comes_back([Event::Start, Event::Change(content()), Event::Stop { code: -1 }]);
        }};
    }
    check!(untagged);
    check!(tag = "type");
    check!(tag = "type", content = "data");
}

#[test]
fn a_tag_that_is_also_a_field_is_refused() {
    #[derive(Serialize)]
    #[serde(tag = "note")]
    enum Clash {
        Change(Content),
    }
    assert_refused(Serde(Clash::Change(content())), ErrorKind::Unsupported);
}

#[test]
fn fields_that_are_renamed_skipped_or_denied() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serde(rename_all = "camelCase", deny_unknown_fields)]
    struct Sparse {
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        some_items: Vec<i32>,
    }
    assert_comes_back([Sparse { some_items: vec![] }, Sparse { some_items: vec![1] }]);
    let written: Value = convert(Serde(Sparse { some_items: vec![1] })).unwrap();
    assert_eq!(written["someItems"][0].as_i64(), Some(1));

    // A tag is not the position of a field.
    let tagged = Record::new("Sparse").with(0, vec![1]);
    assert_eq!(read::<Sparse>(tagged).unwrap_err().kind(), ErrorKind::Unknown);
}

#[test]
fn an_unknown_case_needs_other() {
    #[derive(Deserialize, PartialEq, Debug)]
    enum Open {
        Known,
        #[serde(other)]
        Other,
    }
    let case = Value::from(EnumCase { identity: Identity::Anonymous, case: 9 });
    assert_eq!(read::<Open>(&case).unwrap(), Open::Other);
    assert_eq!(read::<Paint>(&case).unwrap_err().kind(), ErrorKind::Unknown);
}
