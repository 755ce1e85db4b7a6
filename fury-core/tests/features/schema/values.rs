use std::cell::RefCell;
use std::rc::{Rc, Weak};

use fury_core::records::{RecordReader, RecordWriter};
use fury_core::value::{Graph, Map, Record, Shared};
use fury_core::{BySchema, Encode, ErrorKind, Fury, Mode, Schema, Value};

use super::builders;
use super::types::{self, Access, Blob, Event, Level, Meters, Page, Point, Side, Span, Tree};

fn tool<T: Encode>(fury: &Fury) -> Fury {
    fury.with_schema(&Schema::from_json(&fury.schema::<T>().unwrap().to_json()).unwrap())
}

/// What any of `codecs` wrote is read by the schema, and written with the bytes of each of them.
#[track_caller]
fn assert_same_bytes<T: Encode>(codecs: &[Fury], value: &T) {
    for from in codecs {
        let read: BySchema = tool::<T>(from).decode(&from.encode(value).unwrap()).unwrap();
        for to in codecs {
            assert_eq!(tool::<T>(to).encode(&read).unwrap(), to.encode(value).unwrap(), "{read:?}");
        }
    }
}

fn codecs(refs: bool) -> Vec<Fury> {
    let registered = builders().map(|builder| {
        let builder = types::register(builder.refs(refs).deterministic(refs));
        builder.register::<Blob>(7).register::<Side>(8).register::<Access>(9)
    });
    registered.map(|builder| builder.build().unwrap()).collect()
}

#[test]
fn a_value_has_the_bytes_of_the_derived_type() {
    for refs in [false, true] {
        let codecs = codecs(refs);
        assert_same_bytes(&codecs[..3], &types::everything());
        let point = Point { x: 1.0, y: 2.0 };
        assert_same_bytes(&codecs, &point);
        assert_same_bytes(&codecs, &vec![Event::Idle, Event::Moved(point)]);
        assert_same_bytes(&codecs, &(Side::Left, Access::WRITE, Level::High, Blob(1)));
        assert_same_bytes(&codecs, &(Meters(None), Span(1, point), i128::MAX));
    }
}

#[test]
fn a_value_has_the_bytes_of_the_derived_type_in_the_fory_format() {
    for refs in [false, true] {
        let fory = builders().skip(3).map(|builder| {
            let builder = types::register(builder.refs(refs)).register::<Blob>(7);
            builder.register::<Page<Rc<String>>>(10).register::<types::Everything>(11)
        });
        let fory: Vec<_> = fory.map(|builder| builder.build().unwrap()).collect();
        let mut value = types::everything();
        value.events.truncate(3);
        assert_same_bytes(&fory, &value);
    }
}

#[test]
fn cycles_and_weak_pointers_are_kept() {
    let root = Rc::new(RefCell::new(Tree { parent: Weak::new(), children: Vec::new() }));
    let child = Rc::new(RefCell::new(Tree { parent: Rc::downgrade(&root), children: Vec::new() }));
    root.borrow_mut().children.extend([child.clone(), child]);
    let codecs = builders().map(|builder| builder.refs(true).register::<Tree>(1).build().unwrap());
    assert_same_bytes(&Vec::from_iter(codecs), &root);
}

#[test]
fn bare_fields_of_unregistered_types_are_read_from_a_record_file() {
    let fury = Fury::builder().mode(Mode::Consistent).build().unwrap();
    let mut writer = RecordWriter::new(&fury, Vec::new());
    writer.write(&Page { items: vec![Point { x: 1.0, y: 2.5 }] }).unwrap();
    let file = writer.finish().unwrap();

    let mut reader = RecordReader::new(&tool::<Page<Point>>(&fury), &file[..]);
    let BySchema(page) = reader.read().unwrap().unwrap();
    assert_eq!(page["items"][0]["y"].as_f64(), Some(2.5));
}

#[derive(Encode)]
struct Order {
    #[fury(tag = 1)]
    size: u8,
    #[fury(default)]
    notes: Vec<String>,
    event: Event,
}

fn object<const N: usize>(entries: [(&str, Value); N]) -> Value {
    Map::from_iter(entries).into()
}

#[test]
fn what_json_holds_is_converted_to_the_types() {
    let fury = Fury::default();
    let event = object([("Moved", object([("x", 1.into()), ("y", 0.5.into())]))]);
    let given = BySchema(object([("event", event), ("size", 200.0.into())]));
    let order = Order { size: 200, notes: vec![], event: Event::Moved(Point { x: 1.0, y: 0.5 }) };
    assert_eq!(tool::<Order>(&fury).encode(&given).unwrap(), fury.encode(&order).unwrap());
}

#[test]
fn a_value_that_would_change_is_refused_with_its_path() {
    let order = |size: Value, key, value: Value| {
        object([("size", size), ("event", "Idle".into()), (key, value)])
    };
    let notes = |notes: Value| order(1.into(), "notes", notes);
    let refusals = [
        (
            order(256.into(), "notes", Value::List(Default::default())),
            ErrorKind::Inexact,
            "Order.size",
        ),
        (
            notes(vec![Value::from("a"), Value::Null].into()),
            ErrorKind::TypeMismatch,
            "Order.notes[1]",
        ),
        (order(1.into(), "colour", 1.into()), ErrorKind::Unknown, ""),
        (object([("size", 1.into())]), ErrorKind::MissingField, "Order.event"),
        (object([("size", 1.into()), ("event", "Gone".into())]), ErrorKind::Unknown, "Order.event"),
    ];
    for (value, kind, path) in refusals {
        let error = tool::<Order>(&Fury::default()).encode(&BySchema(value)).unwrap_err();
        assert_eq!((error.kind(), &*error.path()), (kind, path), "{error}");
    }
}

#[test]
fn fields_that_the_schema_lacks_are_kept_when_read() {
    let bytes = fury_core::to_vec(&Record::new("A").with("new", 1).with("items", vec![2])).unwrap();
    let BySchema(page) = tool::<Page<i32>>(&Fury::default()).decode(&bytes).unwrap();
    assert_eq!(page.to_string(), "A { items: [2], new: 1 }");
}

#[test]
fn copies_of_shared_values_are_bounded() {
    #[derive(Encode)]
    struct Plain {
        children: Vec<Plain>,
    }
    let fury = tool::<Plain>(&Fury::builder().max_copied_bytes(1000).build().unwrap());
    let node = |children: Vec<Shared>| {
        Record::new(fury_core::Identity::Anonymous).with("children", children)
    };

    let doubled =
        (0..60).fold(Shared::new(node(vec![])), |s, _| Shared::new(node(vec![s.clone(), s])));
    assert_eq!(fury.encode(&BySchema(doubled.into())).unwrap_err().kind(), ErrorKind::Limit);

    let cycle = Graph::new().add();
    cycle.set(node(vec![cycle.clone()])).unwrap();
    assert_eq!(fury.encode(&BySchema(cycle.into())).unwrap_err().kind(), ErrorKind::Reference);
}

#[test]
fn a_subclass_keeps_its_identity_and_its_fields() {
    let schema = Schema::from_json(
        r#"{"fury_schema": 1, "root": {"name": "list", "of": ["Pet"]}, "types": [
            {"name": "Pet", "kind": "struct", "id": 1, "fields": [{"name": "a", "type": "int8"}]},
            {"name": "Dog", "kind": "struct", "id": 2, "bases": ["Pet"], "fields": [
                {"name": "a", "type": "int8", "from": "Pet"}, {"name": "b", "type": "bool"}]}]}"#,
    );
    let pets = vec![Record::new(1).with("a", 1), Record::new(2).with("a", 2).with("b", true)];
    let (pets, schema) = (BySchema(pets.into()), schema.unwrap());
    for builder in builders() {
        let fury = builder.build().unwrap().with_schema(&schema);
        assert_eq!(fury.decode::<BySchema>(&fury.encode(&pets).unwrap()).unwrap(), pets);
    }
}

#[test]
fn a_cut_message_is_an_error() {
    for fury in &codecs(true)[..3] {
        let bytes = fury.encode(&types::everything()).unwrap();
        let tool = tool::<types::Everything>(fury);
        assert!((0..bytes.len()).all(|len| tool.decode::<BySchema>(&bytes[..len]).is_err()));
    }
}
