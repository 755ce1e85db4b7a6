use fury_core::{Encode, ErrorKind, Fury, Schema};

use super::types::{self, Everything, Tree};

#[test]
fn an_export_says_all_about_each_sort_of_type_and_reads_back() {
    let fury = types::register(Fury::builder()).build().unwrap();
    let schema = fury.schema::<(Everything, Tree)>().unwrap();
    let text = schema.to_json();
    assert_eq!(text, include_str!("everything.json"));
    assert_eq!(Schema::from_json(&format!("\u{feff}{text}")).unwrap(), schema);
}

#[test]
fn types_of_one_name_are_told_apart_by_their_modules() {
    mod plane {
        #[derive(fury_core::Encode)]
        pub struct Point;
    }
    #[derive(Encode)]
    #[allow(non_camel_case_types)]
    struct list;

    let text = Schema::of::<(types::Point, plane::Point, list)>().unwrap().to_json();
    let of = r#"["types.Point", "plane.Point", "types_of_one_name_are_told_apart_by_their_modules.list"]"#;
    assert!(text.contains(of), "{text}");
}

#[test]
fn each_mistake_is_reported_with_its_place() {
    let field = |field: &str| format!(r#"{{"name": "A", "kind": "struct", "fields": [{field}]}}"#);
    let typed = |ty: &str| field(&format!(r#"{{"name": "x", "type": {ty}}}"#));
    let nested = |depth| r#"{"name": "tuple", "of": ["#.repeat(depth) + &"]}".repeat(depth);
    let doubling = (0..40).map(|n| {
        let map = format!(r#"{{"name": "map", "of": ["N{0}", "N{0}"]}}"#, n + 1);
        format!(r#"{{"name": "N{n}", "kind": "newtype", "of": [{map}]}},"#)
    });
    let mistakes = [
        (typed(r#"{"name": "bool", "nulable": true}"#), "unknown field `nulable`"),
        (field(r#"{"name": "x", "name": "y"}"#), "duplicate field `name` at line 1"),
        (field(r#"["x", null, null, "bool", null]"#), "invalid type: sequence, expected a field"),
        (
            typed(r#""F", "default": 0"#) + r#", {"name": "F", "kind": "flags"}"#,
            "field's type (at A.x)",
        ),
        (typed(r#""Missing""#), r#"there is no type "Missing" (at A.x)"#),
        (typed(r#""list""#), r#""list" takes one type under "of" (at A.x)"#),
        (typed(r#"{"name": "bool", "length": 1}"#), "has no length (at A.x)"),
        (typed(r#""A""#), "without end (at A)"),
        (typed(&nested(5000)), "recursion limit exceeded at line 1"),
        (field(r#"{"name": "x", "type": "uint8", "default": 256}"#), "field's type (at A.x)"),
        (
            field(r#"{"name":"x","tag":1,"type":"bool"}, {"name":"y","tag":1,"type":"bool"}"#),
            r#""x" has this tag or wire name (at A.y)"#,
        ),
        (
            r#"{"name": "A", "kind": "ext", "id": 1}, {"name": "B", "kind": "ext", "id": 1}"#
                .into(),
            r#""A" goes by #1 too (at B)"#,
        ),
        (r#"{"name": "string", "kind": "ext"}"#.into(), "has this name (at string)"),
        (r#"{"name": "A", "kind": "ext", "strict": true}"#.into(), "does not apply"),
        (r#"{"name": "A", "kind": "enum", "cases": [{"name": "X"}]}"#.into(), "missing (at A.X)"),
        (
            r#"{"name": "A", "kind": "newtype", "of": [{"name": "list", "of": ["A"]}]}"#.into(),
            "a newtype contains itself",
        ),
        (doubling.collect::<String>() + r#"{"name": "N40", "kind": "ext"}"#, "too deep (at N0.0)"),
    ];
    for (types, expected) in mistakes {
        let error = Schema::from_json(&format!(r#"{{"fury_schema": 1, "types": [{types}]}}"#));
        let error = error.unwrap_err().to_string();
        assert!(error.contains(expected), "{error} lacks {expected}");
    }
}

#[test]
fn a_later_version_is_refused_for_its_number() {
    let error = Schema::from_json(r#"{"new_key": 0, "fury_schema": 3}"#).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert_eq!(
        error.message(),
        "the schema file is of version 3, and this release reads versions 1 to 2"
    );
}

#[test]
fn other_json_is_not_taken_for_a_schema() {
    let error = |text| Schema::from_json(text).unwrap_err().to_string();
    assert_eq!(
        error(r#"{"types": []}"#),
        r#"this is no schema file: it lacks the key "fury_schema""#
    );
    assert!(error("[1, null]").contains("invalid type: sequence, expected a schema"));
}
