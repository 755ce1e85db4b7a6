//! Each verdict is held against real reads, in each format and mode.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fury_core::__private::Readable;
use fury_core::Verdict::{self, Always, IfValuesFit, Never};
use fury_core::value::{PackedArray, SparseLayout, SparseTensor, Tensor};
use fury_core::{BySchema, Decode, DecodeOwned, Encode, Fury, Mode, Schema, Value};

use super::builders;

/// `expected` is the verdict of the default codec. `is_right` says whether a value was read as it
/// was meant, and `samples` has one that does not fit if any does not.
#[track_caller]
fn assert_verdict<W: Encode, R: Encode + DecodeOwned>(
    expected: Verdict,
    samples: &[W],
    is_right: fn(&W, &R) -> bool,
) {
    for (index, builder) in builders().enumerate() {
        let writer = builder.clone().register::<W>(1).build().unwrap();
        let reader = builder.register::<R>(1).build().unwrap();
        let schema = reader.schema::<R>().unwrap();
        let findings = schema.reading(&writer.schema::<W>().unwrap(), &writer);
        let verdict = Verdict::of(&findings);
        assert!(index > 0 || verdict == expected, "{findings:?}");

        let is_read = |sample: &&W| {
            let bytes = writer.encode(sample).unwrap();
            let (read, said) = (reader.decode(&bytes), reader.with_schema(&schema).decode(&bytes));
            assert_eq!(matches!(said, Ok(Readable)), read.is_ok(), "setting {index}: {said:?}");
            read.is_ok_and(|read| is_right(sample, &read))
        };
        let (read, all) = (samples.iter().filter(is_read).count(), samples.len());
        // Bare fields that differ may be read right by luck.
        let has_bare_fields = findings.iter().any(|finding| is_about_bare_fields(&finding.reason));
        let agrees = match verdict {
            Always => read == all,
            IfValuesFit => 0 < read && read < all,
            Never => read == 0 || read < all && has_bare_fields,
            other => panic!("{other:?} has no rule here"),
        };
        assert!(agrees, "setting {index}: {read} of {all} were read, with {findings:?}");
    }
}

fn is_about_bare_fields(reason: &str) -> bool {
    reason.contains("bare") || reason.contains("nothing describes it")
}

#[derive(Encode, Decode)]
struct One<T> {
    value: T,
}

#[track_caller]
fn assert_field<W: Encode, R: Encode + DecodeOwned, const N: usize>(
    expected: Verdict,
    samples: [W; N],
    is_right: fn(&One<W>, &One<R>) -> bool,
) {
    assert_verdict(expected, &samples.map(|value| One { value }), is_right);
}

#[test]
fn numbers_go_by_their_range() {
    assert_field::<u8, i16, _>(Always, [0, 255], |w, r| i16::from(w.value) == r.value);
    assert_field::<i64, u8, _>(IfValuesFit, [1, -1], |w, r| w.value == i64::from(r.value));
    assert_field::<i32, f64, _>(Always, [i32::MAX], |w, r| f64::from(w.value) == r.value);
    assert_field::<f64, f32, _>(IfValuesFit, [0.5, 0.1], |w, r| w.value == f64::from(r.value));
    assert_field::<u128, i128, _>(IfValuesFit, [1, u128::MAX], |w, r| w.value == r.value as u128);
}

#[test]
fn nulls_text_and_collections_go_by_what_the_reader_has_room_for() {
    assert_field::<Option<String>, String, _>(IfValuesFit, [Some("a".into()), None], |w, r| {
        w.value.as_ref() == Some(&r.value)
    });
    assert_field::<String, char, _>(IfValuesFit, ["a".into(), "ab".into()], |_, r| r.value == 'a');
    assert_field::<Vec<i32>, BTreeSet<i32>, _>(IfValuesFit, [vec![1], vec![1, 1]], |_, r| {
        r.value.len() == 1
    });
    assert_field::<Vec<i32>, [i32; 1], _>(IfValuesFit, [vec![1], vec![]], |_, r| r.value == [1]);
    assert_field::<(i8, i8), (i64, f32), _>(Always, [(1, 2)], |_, r| r.value == (1, 2.0));
    assert_field::<(i8, i8), (i8,), _>(Never, [(1, 2)], |_, _| true);
    assert_field::<Vec<i32>, BTreeMap<i32, i32>, _>(Never, [vec![1, 2]], |_, _| true);
}

#[test]
fn a_tensor_goes_by_its_items() {
    type Dense<T> = Tensor<Vec<T>>;
    assert_field::<Vec<i16>, Dense<f32>, _>(Always, [vec![-1]], |_, r| r.value.items == [-1.0]);
    assert_field::<Vec<i32>, Dense<u8>, _>(IfValuesFit, [vec![1], vec![-1]], |_, _| true);
    assert_field::<Vec<String>, Dense<u8>, _>(Never, [vec!["1".into()]], |_, _| true);
    assert_field::<Vec<u8>, Dense<i16>, _>(Always, [vec![255]], |_, r| r.value.items == [255]);
    assert_field::<Vec<u64>, Tensor<PackedArray>, _>(Always, [vec![u64::MAX]], |w, r| {
        r.value.items.to_vec().as_ref() == Some(&w.value)
    });
}

#[test]
fn the_items_of_a_tensor_are_converted_by_a_schema_too() {
    let dense = |item: i64| Tensor { shape: vec![1, 1], items: vec![item] };
    let sparse = |item: i64| SparseTensor {
        layout: SparseLayout::Coo,
        shape: vec![1],
        indexes: vec![vec![0u8]],
        values: vec![item],
    };
    let schema = Schema::of::<(Tensor<Vec<u8>>, SparseTensor<Vec<u8>>)>().unwrap();
    let fury = Fury::default().with_schema(&schema);
    for (items, fits) in [([1, 2], true), ([-1, 2], false), ([1, -2], false)] {
        let bytes = fury_core::to_vec(&(dense(items[0]), sparse(items[1]))).unwrap();
        assert_eq!(fury.decode::<Readable>(&bytes).is_ok(), fits, "{items:?}");
    }
}

#[test]
fn a_field_may_come_and_go_if_the_reader_can_do_without_it() {
    #[derive(Encode, Decode)]
    struct Optional {
        value: i32,
        note: Option<String>,
    }
    #[derive(Encode, Decode)]
    struct Required {
        value: i32,
        note: String,
    }
    #[derive(Encode, Decode)]
    #[fury(strict)]
    struct Strict {
        value: i32,
    }
    #[derive(Encode, Decode)]
    #[fury(evolving = false)]
    struct Fixed {
        value: i32,
    }
    let required = [Required { value: 1, note: "a".into() }];
    assert_verdict::<_, Optional>(Always, &[One { value: 1 }], |_, read| read.value == 1);
    assert_verdict::<_, Required>(Never, &[One { value: 1 }], |_, _| true);
    assert_verdict::<_, One<i32>>(Always, &required, |_, read| read.value == 1);
    assert_verdict::<_, Strict>(Never, &required, |_, _| true);
    assert_verdict::<_, One<i32>>(Never, &[Fixed { value: 1 }], |_, read| read.value == 1);
    assert_verdict::<_, Fixed>(Always, &[One { value: 1 }], |_, read| read.value == 1);
}

#[test]
fn bare_fields_that_change_places_are_noticed() {
    #[derive(Encode, Decode)]
    #[fury(evolving = false)]
    struct Old {
        a: i32,
        b: i32,
    }
    #[derive(Encode, Decode)]
    #[fury(evolving = false)]
    struct New {
        c: i32,
        b: i32,
    }
    assert_verdict::<_, New>(Never, &[Old { a: 1, b: 2 }], |_, read| (read.c, read.b) == (1, 2));
}

#[test]
fn cases_go_by_their_numbers() {
    #[derive(Encode, Decode)]
    enum Old {
        Red,
        Green,
    }
    #[derive(Encode, Decode)]
    enum Appended {
        Red,
        Green,
        Blue,
    }
    #[derive(Encode, Decode)]
    enum Inserted {
        Red,
        Blue,
        Green,
    }
    assert_field::<_, Appended, _>(Always, [Old::Green], |_, r| matches!(r.value, Appended::Green));
    assert_field::<_, Old, _>(IfValuesFit, [Appended::Red, Appended::Blue], |_, _| true);
    assert_field::<_, Inserted, _>(Never, [Old::Green], |_, r| matches!(r.value, Inserted::Green));
}

#[test]
fn a_shared_number_brings_its_type_in_each_mode() {
    let [shared, any] =
        [Schema::of::<One<Rc<i32>>>(), Schema::of::<One<Value>>()].map(Result::unwrap);
    let consistent = Fury::builder().mode(Mode::Consistent).build().unwrap();
    assert_eq!(any.reading(&shared, &consistent), []);
    assert_eq!(Verdict::of(&shared.reading(&any, &consistent)), IfValuesFit);

    assert_field::<_, Value, _>(Always, [Rc::new(7)], |_, r| r.value.as_i64() == Some(7));
    assert_field::<Value, Rc<i32>, _>(IfValuesFit, [7.into(), "a".into()], |_, r| *r.value == 7);
    assert_field::<_, Rc<i64>, _>(Always, [Rc::new(7)], |_, r| *r.value == 7);
    assert_field::<_, String, _>(Never, [Rc::new(7)], |_, r| r.value == "7");
}

/// A schema file whose root `T` has these keys.
fn schema(keys: &str) -> Schema {
    let text = format!(r#"{{"fury_schema": 1, "root": "T", "types": [{{"name": "T", {keys}}}]}}"#);
    Schema::from_json(&text).unwrap()
}

/// What keeps the types of one schema file from reading those of another.
fn findings(old: &str, new: &str) -> Vec<(Verdict, String)> {
    let findings = schema(new).reading(&schema(old), &Fury::default());
    findings.iter().map(|finding| (finding.verdict, finding.to_string())).collect()
}

#[test]
fn a_field_that_changes_its_key_is_not_taken_for_a_new_one() {
    let fields = |fields: &[(&str, Option<u8>)]| {
        let fields = fields.iter().map(|(name, tag)| {
            let tag = tag.map(|tag| format!(r#""tag": {tag},"#)).unwrap_or_default();
            format!(r#"{{"name": "{name}", {tag} "type": "string", "default": ""}}"#)
        });
        format!(r#""kind": "struct", "fields": [{}]"#, Vec::from_iter(fields).join(","))
    };
    let tagged = fields(&[("a", Some(1)), ("b", Some(2))]);
    let lost = "T.a: it goes by a, and the reader looks for #1";
    assert_eq!(findings(&fields(&[("a", None)]), &tagged), [(Never, lost.into())]);
    let swapped = findings(&tagged, &fields(&[("a", Some(2)), ("b", Some(1))]));
    assert_eq!(swapped[0], (Never, "T.a: it goes by #1, and the reader looks for #2".into()));
    assert_eq!(findings(&tagged, &fields(&[("old_a", Some(1)), ("a", Some(3))])), []);
}

#[test]
fn flags_go_by_their_bits() {
    let flags = |cases: &[(&str, u8)]| {
        let cases =
            cases.iter().map(|(name, bits)| format!(r#"{{"name": "{name}", "number": {bits}}}"#));
        format!(r#""kind": "flags", "cases": [{}]"#, Vec::from_iter(cases).join(","))
    };
    let old = flags(&[("READ", 1), ("WRITE", 2), ("ALL", 3)]);
    let more = flags(&[("READ", 1), ("WRITE", 2), ("EDIT", 3), ("RUN", 4), ("ALL", 7)]);
    assert_eq!(findings(&old, &more), []);
    let lacking = findings(&more, &old);
    assert!(lacking.contains(&(IfValuesFit, "T.RUN: the reader lacks this flag".into())));
    let inserted = flags(&[("READ", 1), ("RUN", 2), ("WRITE", 4)]);
    assert_eq!(findings(&old, &inserted), [(Never, "T.WRITE: it is read as RUN".into())]);
}

#[test]
fn a_case_that_goes_by_name_is_named() {
    let names = |cases| format!(r#""kind": "enum", "by_name": true, "cases": [{cases}]"#);
    let (old, new) = (names(r#"{"name": "A"}"#), names(r#"{"name": "B"}, {"name": "A"}"#));
    assert_eq!(findings(&old, &new), []);
    let lacking = "T.B: the reader has no case of this name";
    assert_eq!(findings(&new, &old), [(IfValuesFit, lacking.into())]);
}

#[test]
fn a_finding_has_its_path_and_its_reason() {
    let old = Schema::of::<One<Vec<Option<i64>>>>().unwrap();
    let findings = Schema::of::<One<Vec<i8>>>().unwrap().reading(&old, &Fury::default());
    assert_eq!(
        findings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "One_Vec_Option_i64.value[]: the reader has no room for null",
            "One_Vec_Option_i64.value[]: var_int64 is read as int8",
        ]
    );
}

#[test]
fn another_identity_is_never_read() {
    let [old, new] = [1, 2].map(|id| Fury::builder().register::<One<i8>>(id).build().unwrap());
    let [written, read] = [&old, &new].map(|fury| fury.schema::<One<i8>>().unwrap());
    assert_eq!(Verdict::of(&read.reading(&written, &old)), Never);
    let bytes = old.encode(&One { value: 1i8 }).unwrap();
    assert!(new.decode::<One<i8>>(&bytes).is_err());
    assert!(new.with_schema(&read).decode::<BySchema>(&bytes).is_err());
}

#[test]
fn every_schema_reads_itself() {
    use super::types::{Everything, Tree, register};
    for builder in builders() {
        let fury = register(builder).build().unwrap();
        let schema = fury.schema::<(Everything, Tree)>().unwrap();
        assert_eq!(schema.reading(&schema, &fury), []);
    }
}

#[test]
fn types_that_contain_themselves_without_a_struct_are_compared_once() {
    let shapes = [
        r#""kind": "polymorphic", "of": ["INT", {"name": "list", "of": ["T"]}]"#,
        r#""kind": "polymorphic", "of": ["INT", "T", {"name": "map", "of": ["string", "T"]}]"#,
        r#""kind": "newtype", "of": [{"name": "tuple", "of": ["INT", "T"], "nullable": true}]"#,
        r#""kind": "polymorphic", "of": ["INT", "N"]},
            {"name": "N", "kind": "newtype", "id": 1, "of": ["T"]"#,
    ];
    for shape in shapes {
        let [narrow, wide] = ["int128", "bigint"].map(|int| shape.replace("INT", int));
        assert_eq!(findings(&narrow, &wide), [], "{shape}");
        let found = findings(&wide, &narrow);
        assert!(found[0].1.ends_with("bigint is read as int128"), "{found:?}");
    }
}

#[test]
fn a_polymorphic_member_stands_for_its_own_members() {
    let nested = r#""kind": "polymorphic", "of": ["bool", "Inner"]},
        {"name": "Inner", "kind": "polymorphic", "of": ["string"]"#;
    let flat = r#""kind": "polymorphic", "of": ["string", "bool"]"#;
    assert_eq!((findings(nested, flat), findings(flat, nested)), (vec![], vec![]));

    let fury = Fury::default().with_schema(&schema(nested));
    let bytes = fury.encode(&BySchema("a".into())).unwrap();
    assert!(matches!(fury.decode(&bytes), Ok(Readable)));
}

#[test]
fn the_only_struct_among_the_members_needs_no_identity() {
    let bytes = fury_core::to_vec(&One { value: true }).unwrap();
    let is_read = |members| {
        let types = format!(
            r#""kind": "polymorphic", "of": [{members}]}},
            {{"name": "A", "kind": "struct"}}, {{"name": "B", "kind": "struct""#
        );
        Fury::default().with_schema(&schema(&types)).decode::<Readable>(&bytes).is_ok()
    };
    assert!(is_read(r#""bool", "A""#));
    assert!(!is_read(r#""A", "B""#));
}

#[test]
fn a_polymorphic_place_writes_no_null_that_it_would_not_read() {
    let types = r#""kind": "polymorphic", "of": [{"name": "bool", "nullable": true}]"#;
    let fury = Fury::default().with_schema(&schema(types));
    assert!(fury.decode::<Readable>(&fury_core::to_vec(&()).unwrap()).is_err());
    assert!(fury.encode(&BySchema(Value::Null)).is_err());
}

#[test]
fn a_cycle_may_close_on_a_collection() {
    #[derive(Encode)]
    struct Shared {
        roads: Rc<RefCell<Vec<Shared>>>,
    }
    #[derive(Encode, Decode)]
    struct Plain {
        roads: Vec<Plain>,
    }
    let town = Shared { roads: Rc::default() };
    assert!(fury_core::from_slice::<Plain>(&fury_core::to_vec(&town).unwrap()).is_ok());
    town.roads.borrow_mut().push(Shared { roads: town.roads.clone() });
    assert!(fury_core::from_slice::<Plain>(&fury_core::to_vec(&town).unwrap()).is_err());

    let [shared, plain] = [Schema::of::<Shared>(), Schema::of::<Plain>()].map(Result::unwrap);
    assert_eq!(Verdict::of(&plain.reading(&shared, &Fury::default())), IfValuesFit);
}

#[test]
fn a_cycle_may_close_on_a_subclass() {
    let types = |is_shared| {
        format!(
            r#""kind": "newtype", "of": [{{"name": "Pet", "shared": {is_shared}}}]}},
            {{"name": "Pet", "kind": "struct"}},
            {{"name": "Dog", "kind": "struct", "id": 1, "bases": ["Pet"],
                "fields": [{{"name": "friend", "type": {{"name": "Dog", "shared": true}}}}]"#
        )
    };
    let refused = "root: the reader does not share here, so it refuses a cycle";
    assert_eq!(findings(&types(true), &types(false)), [(IfValuesFit, refused.into())]);
}
