//! `fury gen --lang c`. `make c-test` compiles and runs what it writes.

use crate::support::{Folder, Outcome};

fn generate(options: &str, types: &str) -> Outcome {
    let folder = Folder::new();
    folder.write("my-app.json", format!(r#"{{"fury_schema": 1, "types": [{types}]}}"#));
    folder.run(&format!("gen --lang c my-app.json {options}"))
}

fn holding(ty: &str) -> String {
    format!(r#"{{"name": "A", "kind": "struct", "fields": [{{"name": "b", "type": {ty}}}]}}"#)
}

#[test]
fn names_start_with_the_file_name_or_the_prefix() {
    let types = holding(r#"{"name": "list", "of": [{"name": "A", "shared": true}]}"#);
    assert!(generate("", &types).text().contains("struct my_app_A {\n    my_app_ARefList b;\n};"));
    let header = generate("--prefix db", &types).text();
    assert!(header.contains("struct db_ARefList {\n    db_A **items;\n    size_t count;\n};"));
}

#[test]
fn only_a_case_that_leads_back_to_its_union_is_a_pointer() {
    let union = r#"{"name": "U", "kind": "union", "cases": [
        {"name": "Deeper", "number": 0, "of": ["A"]},
        {"name": "End", "number": 1, "of": ["int8"]}]}"#;
    let header = generate("--prefix p", &format!("{}, {union}", holding(r#""U""#))).text();
    assert!(header.contains("union {\n        p_A *deeper;\n        int8_t end;\n    } as;"));
    assert!(header.contains("struct p_A {\n    p_U b;\n};"));
}

#[test]
fn an_unsupported_type_is_named_with_its_place() {
    let named = |keys: &str| format!(r#"{{"name": "A", {keys}}}"#);
    let long = "x".repeat(4096);
    for (types, place, what) in [
        (holding(r#""any""#), "A.b", "the type any"),
        (holding(r#"{"name": "list", "of": ["bigint"]}"#), "A.b", "the type bigint"),
        (holding(r#""float16_array""#), "A.b", "the type float16_array"),
        (holding(r#"{"name": "open_tuple", "of": ["bool"]}"#), "A.b", "the type open_tuple"),
        (holding(r#"{"name": "set", "of": ["A"]}"#), "A.b", "A as a key or a set's element"),
        (
            holding(&format!(r#""string", "default": "{long}""#)),
            "A",
            "a name or a default over 4095 bytes",
        ),
        (named(r#""kind": "ext""#), "A", "an ext"),
        (named(r#""kind": "polymorphic""#), "A", "a polymorphic type"),
        (named(r#""kind": "tuple", "id": 1"#), "A", "a registered newtype or tuple"),
        (
            named(r#""kind": "struct", "flexible": true"#),
            "A",
            "a flexible struct, whose unknown fields it would lose",
        ),
        (
            named(r#""kind": "struct", "bases": ["B"]}, {"name": "B", "kind": "struct""#),
            "A",
            "a struct with bases",
        ),
        (
            holding(r#""N""#)
                + r#", {"name": "N", "kind": "newtype",
                    "of": [{"name": "tuple", "of": ["N"], "nullable": true}]}"#,
            "N",
            "a newtype that contains itself",
        ),
    ] {
        let wanted = format!("my-app.json: {place}: C does not support {what}");
        assert_eq!(generate("--root A", &types).error(8), wanted);
    }
}

#[test]
fn an_unsupported_type_that_the_root_does_not_use_is_left_out() {
    let types = holding(r#""bool""#)
        + r#", {"name": "Log", "kind": "struct", "fields": [{"name": "last", "type": "Entry"}]},
        {"name": "Entry", "kind": "struct", "fields": [{"name": "at", "type": "tensor"}]},
        {"name": "Level", "kind": "enum"}"#;
    let header = generate("--prefix p --root A", &types).text();
    assert!(header.contains("p_A_table") && header.contains("p_Level_table"), "{header}");
    assert!(!header.contains("p_Log") && !header.contains("p_Entry"), "{header}");
    let note = "/* Log is left out. Entry.at: C does not support the type tensor. */";
    assert!(header.contains(note), "{header}");
    assert!(generate("", &types).error(8).ends_with("with --root, only what that uses must fit"));
}

#[test]
fn a_subclass_of_what_the_root_uses_is_not_left_out() {
    let types = r#"{"name": "A", "kind": "struct"},
        {"name": "B", "kind": "struct", "id": 1, "bases": ["A"]}"#;
    assert!(generate("--root A", types).error(8).contains("B: C does not support a struct with"));
}
