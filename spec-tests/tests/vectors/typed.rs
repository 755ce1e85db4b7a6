//! The Rust value that each message stands for. A message with no value here fails the test.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::{self, UNIX_EPOCH};

use fury_core::value::{
    Date, Decimal, Duration, Graph, Map, Shared, SparseLayout, SparseTensor, Tensor, Time,
    Timestamp, Uuid,
};
use fury_core::{Array, ErrorKind, Fixed, Mode, Sli, Value};

use crate::Vector;
use crate::types::*;

pub fn check(vector: &Vector) {
    let known = number(vector) || scalar(vector) || collection(vector) || user_type(vector);
    assert!(known || graph(vector), "{vector} has no Rust value");
}

/// Matches the vector's name against patterns, and says whether one applied.
macro_rules! by_name {
    ($name:expr; $($pattern:pat => $check:expr,)*) => {{
        match $name {
            $($pattern => $check,)*
            _ => return false,
        }
        true
    }};
}

/// These are named after their wire type and value.
fn number(v: &Vector) -> bool {
    fn parse<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
        text.parse().unwrap()
    }
    let (kind, n) = v.name.split_once(' ').unwrap_or_default();
    by_name! { kind;
        "int8" => v.holds(parse::<i8>(n)),
        "int16" => v.holds(parse::<i16>(n)),
        "int32" => v.holds(Fixed(parse::<i32>(n))),
        "int64" => v.holds(Fixed(parse::<i64>(n))),
        "var_int32" => v.holds(parse::<i32>(n)),
        "var_int64" => v.holds(parse::<i64>(n)),
        "sli_int64" => v.holds(Sli(parse::<i64>(n))),
        "uint8" => v.holds(parse::<u8>(n)),
        "uint16" => v.holds(parse::<u16>(n)),
        "uint32" => v.holds(Fixed(parse::<u32>(n))),
        "uint64" => v.holds(Fixed(parse::<u64>(n))),
        "var_uint32" => v.holds(parse::<u32>(n)),
        "var_uint64" => v.holds(parse::<u64>(n)),
        "sli_uint64" => v.holds(Sli(parse::<u64>(n))),
        "float16" => v.holds(half::f16::from_f32(parse(n))),
        "float32" => v.holds(parse::<f32>(n)),
    }
}

fn scalar(v: &Vector) -> bool {
    let decimal = |unscaled: i128, scale| Decimal { unscaled: unscaled.into(), scale };
    by_name! { v.name.as_str();
        "null" => v.holds(None::<i32>),
        "true" => v.holds(true),
        "-0.0" => v.holds(-0.0),
        "float('inf')" => v.holds(f64::INFINITY),
        "padded varint" | "tracked integer" => v.holds(1i64),
        "''" => v.holds(String::new()),
        "'hello'" => v.holds(String::from("hello")),
        "'é漢😀'" => v.holds(String::from("é漢😀")),
        "'x' * 32" => v.holds("x".repeat(32)),
        "latin-1" => v.holds(String::from("cé")),
        "utf-16" => v.holds('😀'),
        r"'a\ud800'" => {
            assert_eq!(v.codec().decode::<String>(&v.bytes).unwrap_err().kind(), ErrorKind::Inexact);
            v.holds(Value::Utf16(vec![0x61, 0xd800]));
        },
        r"b'\x00\xff'" => v.holds(vec![0u8, 0xff]),
        "2**64" => v.holds(1u128 << 64),
        "-2**70" => v.holds(-(1i128 << 70)),
        "Decimal('-12.50')" => v.holds(decimal(-1250, 2)),
        "Decimal('1234567890123456789012E-3')" => v.holds(decimal(1234567890123456789012, 3)),
        "timedelta(microseconds=-500000)" => v.holds(Duration::from_nanos(-500_000_000).unwrap()),
        "datetime(1969, 12, 31, 23, 59, 59, 250000, UTC)" => {
            v.holds(UNIX_EPOCH - time::Duration::from_millis(750))
        },
        "datetime(2024, 3, 30, 12)" => v.holds(Timestamp::naive(Duration::new(1_711_800_000, 0).unwrap())),
        "date(1969, 12, 31)" => v.holds(Date(-1)),
        "time(23, 59, 59, 999999)" => v.holds(Time::from_nanos(86_399_999_999_000).unwrap()),
        "UUID('00112233-4455-6677-8899-aabbccddeeff')" => {
            v.holds(Uuid(0x00112233_4455_6677_8899_aabbccddeeff_u128.to_be_bytes()))
        },
    }
}

fn collection(v: &Vector) -> bool {
    let flags = |len: i64| (0..len).map(|key| (key, true)).collect::<BTreeMap<_, _>>();
    let sparse = |layout, first: &[i32]| SparseTensor {
        layout,
        shape: vec![2, 3],
        indexes: vec![first.to_vec(), vec![2, 0]],
        values: vec![5.0, 7.0],
    };
    by_name! { v.name.as_str();
        "array('i', [1, -1])" => v.holds(Array([1, -1])),
        "array('d', [])" => v.holds(Array(Vec::<f64>::new())),
        "array('H', [513])" => v.holds(Array(vec![513u16])),
        "bool array" => v.holds(Array(vec![true, false])),
        "jagged array" => v.holds(vec![Array(vec![1]), Array(vec![])]),
        "[]" => v.holds(Vec::<i64>::new()),
        "[1, 2, 3]" => v.holds(vec![1i64, 2, 3]),
        "[1, None]" => v.holds(vec![Some(1i64), None]),
        "[None, None]" => v.holds([None::<i64>, None]),
        "[1, 'a', None]" => v.holds(vec![Value::from(1i64), "a".into(), Value::Null]),
        "[[1], [], ['a']]" => v.holds(vec![vec![Value::from(1i64)], vec![], vec!["a".into()]]),
        "(1, 'a')" => v.holds((1i64, 'a')),
        "{'only'}" => v.holds(BTreeSet::from([String::from("only")])),
        "{}" => v.holds(flags(0)),
        "{'a': 1, 'b': 2}" => v.holds(BTreeMap::from([('a', 1i64), ('b', 2)])),
        "{i: True for i in range(128)}" => v.holds(flags(128)),
        "streamed map" => {
            v.holds(flags(130));
            let mut streamed = Vec::new();
            v.codec().encode_to(&mut streamed, &flags(130)).unwrap();
            assert_eq!(streamed, v.bytes);
        },
        "mixed map, one chunk" | "mixed map, a chunk a pair" => {
            let keys = [Some("a"), Some("b"), Some("c"), None];
            let values = [Value::from(1i64), Value::Null, "x".into(), 2.5.into()];
            v.holds(Value::Map(keys.into_iter().zip(values).collect()));
        },
        "Tensor((2, 3), array('f', range(6)))" => {
            v.holds(Tensor { shape: vec![2, 3], items: vec![0f32, 1., 2., 3., 4., 5.] })
        },
        "Tensor((), array('q', [7]))" => v.holds(Tensor { shape: vec![], items: vec![7i64] }),
        "sparse csr" => v.holds(sparse(SparseLayout::Csr, &[0, 1, 2])),
        "sparse coo" => v.holds(sparse(SparseLayout::Coo, &[0, 1])),
        "out of band" => {
            let value = (b"ab".to_vec(), b"abcdef".to_vec(), Array(vec![1, 2]));
            let (codec, buffers) = (v.codec(), v.buffers.iter().map(Vec::as_slice));
            assert_eq!(codec.decode_out_of_band(&v.bytes, buffers.clone()).ok(), Some(value));

            let list: Value = codec.decode_out_of_band(&v.bytes, buffers.clone()).unwrap();
            let mut expected = buffers;
            let is_next = |buffer: &[u8]| buffer.len() > 2 && Some(buffer) == expected.next();
            assert_eq!(codec.encode_out_of_band(&list, is_next).unwrap(), v.bytes);
        },
    }
}

fn user_type(v: &Vector) -> bool {
    let money = || Money(b"EUR5".into());
    let named = |user_name: &str, kind: &str, id, x2| Named {
        user_name: user_name.into(),
        kind: kind.into(),
        id,
        größe: 2 * id,
        x2,
    };
    by_name! { v.name.as_str();
        "point" => v.holds(Point { x: 1, y: -2 }),
        "points" => v.holds([Point { x: 1, y: 2 }, Point { x: 3, y: 4 }]),
        "enum" => v.holds(Color::Blue),
        "unregistered enum" => v.holds(Switch::On),
        "ext" => v.holds(money()),
        "anonymous" => v.holds(Holder { inner: Hidden { on: true } }),
        "anonymous root" => v.holds(Hidden { on: true }),
        "bare then tagged" => v.holds(Mixed { b: "b".into(), a: 1, note: "n".into() }),
        "case with named fields" => v.holds(Contact::Post { city: "Oslo".into() }),
        "unions" => v.holds([
            Contact::Nobody,
            Contact::Email("a@example.org".into()),
            Contact::Phone(49, "555".into()),
        ]),
        "two layers" => {
            // A flat struct writes one layer. `Value` writes both back.
            let point = Point3 { x: 1, y: 2, z: 3, label: "p".into() };
            if v.mode == Mode::MetaShare { v.reads_as(&point) } else { v.holds(point) }
        },
        "names" => {
            let items: Vec<Box<dyn Item>> = vec![
                Box::new(named("u", "k", 1, true)),
                Box::new(Color::Red),
                Box::new(named("", "", 0, false)),
            ];
            v.holds(items);
        },
        "person" => v.holds(Person {
            name: "Ada".into(),
            age: Some(36),
            tags: vec!["x".into(), "y".into()],
            scores: [("m".into(), 9)].into(),
            home: Point { x: 1, y: 2 },
            color: Color::Green,
            extra: vec![1.5].into(),
        }),
        "empty person" => v.holds(Person {
            name: String::new(),
            age: None,
            tags: vec![],
            scores: [].into(),
            home: Point { x: 0, y: 0 },
            color: Color::Red,
            extra: Value::Null,
        }),
        "field order" => v.holds(Numbers {
            var_int32_: 1,
            bool_: true,
            sli_int64_: 3,
            int16_: 4,
            float32_: 5.0,
            var_int64_: 6,
            int8_: 7,
            float64_: 8.0,
            int32_: 9,
            int64_: 10,
            var_uint64_: 11,
            maybe: Some(12.0),
        }),
        "nested collections" => v.holds(Grid {
            rows: vec![vec![1, 2], vec![]],
            pair: (1, "a".into()),
            price: money(),
            notes: [(1, Some("x".into())), (2, None)].into(),
        }),
        "shape" => v.holds(Shape {
            origin: Vec2 { x: 1.0, y: 2.0 },
            outline: vec![Vec2 { x: 0.5, y: 0.0 }],
            anchors: vec![None, Some(Point { x: 1, y: 1 })],
            owner: Contact::Email("e".into()),
            raw: vec![5],
        }),
    }
}

trait Item: std::any::Any {}
impl Item for Named {}
impl Item for Color {}
fury_core::polymorphic!(dyn Item => Named, Color);

fn graph(v: &Vector) -> bool {
    let node = |label: &str, next| Rc::new(RefCell::new(Node { label: label.into(), next }));
    by_name! { v.name.as_str();
        "shared list" => {
            let list = Shared::new(vec![1i64]);
            v.holds(Value::from(Shared::new(vec![list.clone().into(), list.into(), Value::from("x")])));
        },
        "dict that holds itself" => {
            let dict = Graph::new().add();
            dict.set(Map::from_iter([("me", dict.clone())])).unwrap();
            v.holds(Value::from(dict));
        },
        "cycle of two" => {
            let first = node("a", None);
            first.borrow_mut().next = Some(node("b", Some(first.clone())));
            v.holds(first);
        },
        "tracked elements" => {
            let member = node("a", None);
            v.holds(Team { members: vec![member.clone(), member] });
        },
    }
}
