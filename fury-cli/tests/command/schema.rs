//! `--schema`, and `fury schema diff`.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fury_core::value::{Date, Decimal};
use fury_core::{Decode, Encode, Format, Fury, Mode, Schema};

use crate::support::{Folder, record_file};

#[derive(Encode, Decode)]
struct Order {
    #[fury(tag = 1)]
    id: u32,
    state: State,
    due: Date,
    price: Decimal,
    weight: f32,
    tags: BTreeSet<String>,
    notes: BTreeMap<i32, Vec<u8>>,
    payments: Vec<Payment>,
}

#[derive(Encode, Decode)]
enum State {
    Open,
    Sent,
}

#[derive(Encode, Decode)]
enum Payment {
    Cash,
    Card(String),
}

const ORDER: &str = concat!(
    r#"{"id":7,"state":"Sent","due":"1970-01-02","price":1.50,"weight":0.1,"tags":["a"],"#,
    r#""notes":{"-1":"AQ=="},"payments":["Cash",{"Card":"x"}]}"#
);

fn order() -> Order {
    Order {
        id: 7,
        state: State::Sent,
        due: Date(1),
        price: Decimal { unscaled: 150i128.into(), scale: 2 },
        weight: 0.1,
        tags: ["a".into()].into(),
        notes: [(-1, vec![1])].into(),
        payments: vec![Payment::Cash, Payment::Card("x".into())],
    }
}

fn folder_with<T: Encode>() -> Folder {
    let folder = Folder::new();
    folder.write("types.json", Schema::of::<T>().unwrap().to_json());
    folder
}

#[test]
fn plain_json_is_written_as_a_program_would_and_read_back() {
    let folder = Folder::new();
    for (format, to, mode, name) in [
        (Format::Fury, "fury", Mode::MetaShare, "meta-share"),
        (Format::Fury, "fury", Mode::KeyValue, "key-value"),
        (Format::Fury, "fury", Mode::Consistent, "consistent"),
        (Format::Fory, "fory", Mode::MetaShare, "meta-share"),
        (Format::Fory, "fory", Mode::Consistent, "consistent"),
    ] {
        let builder = Fury::builder().format(format).mode(mode);
        let fury = builder
            .register::<Order>(1)
            .register::<State>(2)
            .register::<Payment>(3)
            .build()
            .unwrap();
        folder.write("types.json", fury.schema::<Order>().unwrap().to_json());
        let command = format!("convert --schema types.json --mode {name} --to");
        let bytes = folder.pipe(&format!("{command} {to}"), ORDER).bytes();
        assert_eq!(bytes, fury.encode(&order()).unwrap(), "{to} {name}");
        assert_eq!(folder.pipe(&format!("{command} json"), bytes).text().trim_end(), ORDER);
    }
}

#[test]
fn bare_fields_need_the_schema_and_get_its_names() {
    let folder = folder_with::<Order>();
    let bytes = Fury::builder().mode(Mode::Consistent).build().unwrap().encode(&order()).unwrap();
    let error = folder.pipe("check", &bytes).error(8);
    assert!(error.ends_with("--schema gives the types"), "{error}");
    folder.pipe("check --schema types.json", &bytes).bytes();
    for (view, names) in [
        ("", ["id: 7", "state: State::Sent", "Payment::Card"]),
        ("--bytes", ["id: 7", "State::Sent", "Card: "]),
        ("--sizes", ["Order.id", "Order.state", "Payment::Card"]),
        ("--dot", ["id: 7", "state: State::Sent", "Payment::Card"]),
    ] {
        let shown = folder.pipe(&format!("inspect --schema types.json {view}"), &bytes).text();
        assert!(names.iter().all(|name| shown.contains(name)), "{shown}");
    }
    let evolving = folder.pipe("convert --schema types.json --to fury", &bytes).bytes();
    assert_eq!(evolving, fury_core::to_vec(&order()).unwrap());
}

#[test]
fn json_that_does_not_fit_the_schema_is_refused() {
    let folder = folder_with::<Order>();
    for (right, wrong, cause) in [
        (r#""id":7"#, r#""id":-7"#, "Order.id"),
        (r#""id":7"#, r#""id":7,"typo":1"#, "typo"),
        (r#""id":7,"#, "", "id"),
        ("Sent", "Lost", "Lost"),
        ("1970-01-02", "02/01/1970", "column 30: expected a date"),
        ("1.50", "-0.00", "-0.00 does not fit DECIMAL"),
        ("0.1", "0.123456789123", "does not fit FLOAT32"),
    ] {
        let json = ORDER.replace(right, wrong);
        let error = folder.pipe("convert --schema types.json --to fury", json).error(7);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_cycle_keeps_its_types() {
    #[derive(Encode, Decode)]
    struct Node {
        next: Option<Rc<RefCell<Node>>>,
    }
    let (folder, json) =
        (folder_with::<Rc<RefCell<Node>>>(), r#"{"$fury.id":1,"value":{"next":{"$fury.ref":1}}}"#);
    let bytes = folder.pipe("convert --schema types.json --to fury", json).bytes();
    let node: Rc<RefCell<Node>> = fury_core::from_slice(&bytes).unwrap();
    assert!(Rc::ptr_eq(&node, &node.borrow_mut().next.take().unwrap()));
    assert_eq!(folder.pipe("convert --schema types.json --to json", bytes).text().trim_end(), json);
}

#[test]
fn a_root_that_is_named_keeps_its_cycle() {
    #[derive(Encode)]
    struct Node {
        next: Option<Rc<RefCell<Node>>>,
    }
    let folder = folder_with::<Vec<Node>>();
    let json = r#"{"$fury.id":1,"value":{"next":{"$fury.ref":1}}}"#;
    let run = |command: &str, input: &[u8]| {
        folder.pipe(&format!("{command} --schema types.json --root Node"), input)
    };
    let bytes = run("convert --to fury", json.as_bytes()).bytes();
    run("check", &bytes).bytes();
    assert_eq!(run("convert --to json", &bytes).text().trim_end(), json);
}

#[test]
fn a_check_says_which_record_the_types_cannot_read() {
    #[derive(Encode)]
    struct Old {
        size: i64,
        note: bool,
    }
    #[derive(Encode)]
    struct New {
        size: u8,
        label: Option<String>,
    }
    let folder = folder_with::<New>();
    let check = |input| folder.pipe("check --schema types.json", input);
    let sizes = |sizes: [i64; 3]| record_file(sizes.map(|size| Old { size, note: true }));
    assert!(check(sizes([1, 2, 3])).text().contains("ok, 3 records"));
    let error = check(sizes([1, 2, 300])).error(8);
    assert!(error.contains("record 2") && error.contains("300 does not fit UINT8"), "{error}");
    assert!(error.contains("New.size"), "{error}");
    let error = check(fury_core::to_vec(&order()).unwrap()).error(8);
    assert!(error.starts_with("the data has no field size of New"), "{error}");

    let whole = fury_core::to_vec(&Old { size: 300, note: true }).unwrap();
    check(whole[..whole.len() - 1].into()).error(4);
}

#[test]
fn standard_input_is_not_both_the_schema_and_the_data() {
    let (folder, schema) = (Folder::new(), Schema::of::<Order>().unwrap().to_json());
    for command in ["check --schema -", "convert - --to json --schema -", "schema diff - -"] {
        let error = folder.pipe(command, &schema).error(2);
        assert_eq!(error, "only one of the files can be standard input");
    }
}

#[test]
fn a_schema_file_may_be_saved_as_any_json_is() {
    let (folder, clean) = (Folder::new(), Schema::of::<State>().unwrap().to_json());
    let saved = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let utf16: Vec<_> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for language in ["rust", "python", "c"] {
        let generate =
            |schema: &[u8]| folder.pipe(&format!("gen --lang {language} -"), schema).text();
        let expected = generate(clean.as_bytes());
        assert_eq!([generate(saved.as_bytes()), generate(&utf16)], [&*expected; 2]);
    }
}

#[test]
fn a_wrong_schema_or_root_is_named() {
    let folder = folder_with::<Order>();
    folder.write("broken.json", "{");
    assert!(folder.run("check --schema broken.json").error(8).starts_with("broken.json: "));
    assert!(folder.run("check --schema types.json --root Odrer").error(8).contains("Odrer"));
    assert!(folder.run("schema diff types.json absent.json").error(3).contains("absent.json"));
}

#[test]
fn a_message_of_other_types_or_in_another_mode_is_not_called_damaged() {
    #[derive(Encode)]
    struct Other {
        x: i32,
    }
    let (folder, builder) = (Folder::new(), Fury::builder().format(Format::Fory));
    let own = builder.clone().register::<Order>(1).build().unwrap();
    folder.write("types.json", own.schema::<Order>().unwrap().to_json());
    for (mode, code, cause) in [(Mode::Consistent, 8, "hash"), (Mode::MetaShare, 7, "compatible")] {
        let other = builder.clone().mode(mode).register::<Other>(1).build().unwrap();
        let bytes = other.encode(&Other { x: 1 }).unwrap();
        let error = folder.pipe("check --schema types.json --mode consistent", bytes).error(code);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_exit_code_of_a_diff_follows_the_direction_and_the_tolerance() {
    let folder = Folder::new();
    let schema = |fields: &str| {
        format!(
            r#"{{"fury_schema":1,"root":"A","types":[{{"name":"A","kind":"struct","fields":[{fields}]}}]}}"#
        )
    };
    folder.write("narrow", format!("\u{feff}{}", schema(r#"{"name":"x","type":"var_int32"}"#)));
    folder.write("wide", schema(r#"{"name":"x","type":"var_int64"}"#));
    folder.write("empty", schema(""));
    for (arguments, code) in [
        ("narrow narrow", 0),
        ("narrow wide", 1),
        ("narrow wide --require new-reads-old", 0),
        ("narrow wide --require old-reads-new", 1),
        ("narrow wide --accept if-values-fit", 0),
        ("narrow wide --accept if-values-fit --mode consistent", 1),
        ("empty narrow --accept if-values-fit", 1),
        ("empty narrow --require old-reads-new", 0),
    ] {
        let report = folder.run(&format!("schema diff {arguments}")).text_before(code);
        assert!(report.starts_with("new reads old data: "), "{arguments}: {report}");
    }
}

#[test]
fn an_unregistered_descendant_does_not_set_a_schema_against_itself() {
    let folder = Folder::new();
    let field = r#""fields": [{"name": "name", "type": "string"}]"#;
    let types = format!(
        r#"{{"name": "Pet", "kind": "struct", {field}}},
        {{"name": "Dog", "kind": "struct", "bases": ["Pet"], {field}}}"#
    );
    folder
        .write("pets.json", format!(r#"{{"fury_schema": 1, "root": "Pet", "types": [{types}]}}"#));
    let outcome = folder.run("schema diff --mode consistent pets.json pets.json");
    assert_eq!(outcome.code, Some(0), "{}", String::from_utf8_lossy(&outcome.stdout));
}
