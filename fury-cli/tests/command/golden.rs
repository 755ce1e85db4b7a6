//! Every golden message of both formats, through the command.

#[path = "../../../spec-tests/fory/ours/rust/src/schema.rs"]
#[allow(dead_code, reason = "the types are only exported")]
mod fory_types;
#[path = "../../../spec-tests/tests/vectors/types.rs"]
#[allow(dead_code, reason = "the types are only exported")]
mod fury_types;

use fury_core::{Fury, Mode, Value, from_slice};
use serde_json::Value as Json;

use crate::support::{Folder, project_file};

fn rows(path: &str) -> Vec<Json> {
    let text = String::from_utf8(project_file(&format!("spec-tests/{path}.jsonl"))).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn from_hex(hex: &Json) -> Vec<u8> {
    let hex = hex.as_str().unwrap();
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

fn fory_rows() -> Vec<Json> {
    let peers = ["java", "python", "rust"].map(|peer| rows(&format!("fory/golden/{peer}")));
    let mut rows = peers.concat();
    rows.sort_by_key(|row| row["hex"].to_string());
    rows.dedup_by_key(|row| row["hex"].to_string());
    rows
}

/// Checks that the rows of `--bytes --all` are `file`, each byte once and at its offset.
#[track_caller]
fn assert_covers(table: &str, file: &[u8]) {
    let mut shown = Vec::new();
    for row in table.lines().skip(1) {
        assert_eq!(row[..8].trim().parse(), Ok(shown.len()), "{table}");
        let hex = row[10..row.len().min(33)].split_whitespace();
        shown.extend(hex.map(|byte| u8::from_str_radix(byte, 16).unwrap()));
    }
    assert_eq!(shown, file, "{table}");
}

#[track_caller]
fn assert_explains(table: &str, file: &[u8]) {
    assert_covers(table, file);
    assert!(!table.contains("not read"), "{table}");
}

/// The options that give the command the buffers of `row`.
fn buffers(folder: &Folder, row: &Json) -> String {
    let listed = row["buffers"].as_array().into_iter().flatten().chain(row.get("buffer"));
    let option = |(index, hex)| {
        folder.write(&format!("buffer{index}"), from_hex(hex));
        format!(" --buffer buffer{index}")
    };
    listed.enumerate().map(option).collect()
}

#[test]
fn every_byte_of_every_fury_message_is_explained() {
    let folder = Folder::new();
    let schema = fury_types::codec(Mode::MetaShare, true).schema::<Value>().unwrap();
    folder.write("types.json", schema.to_json());
    for row in rows("vectors/messages") {
        let (bytes, refs) = (from_hex(&row["hex"]), row["refs"] == true);
        let root = if row["name"] == "anonymous root" { "--root Hidden" } else { "" };
        let options = format!("--schema types.json --refs {refs} {root}{}", buffers(&folder, &row));
        assert_explains(
            &folder.pipe(&format!("inspect --bytes --all {options}"), &bytes).text(),
            &bytes,
        );

        let sizes = folder.pipe(&format!("inspect --sizes {options}"), &bytes).text();
        let total = sizes.lines().last().unwrap().split_whitespace().next().unwrap();
        assert_eq!(total.parse(), Ok(bytes.len()), "{sizes}");
    }
}

#[test]
fn every_byte_of_every_fory_message_is_explained() {
    let folder = Folder::new();
    let schemas = [
        ("named", Some("demo")),
        ("name_positive", Some("org.example.interop.catalog.alpha")),
        ("name_negative", Some("org.example.interop.catalog.gamma")),
        ("", None),
    ];
    for (suffix, namespace) in schemas {
        let fury = fory_types::register(Fury::builder(), namespace, false).build().unwrap();
        folder.write(&format!("types{suffix}"), fury.schema::<Value>().unwrap().to_json());
    }
    let mut refused = Vec::new();
    for row in fory_rows() {
        let (bytes, case) = (from_hex(&row["hex"]), row["case"].as_str().unwrap());
        let (suffix, _) = schemas.iter().find(|(suffix, _)| case.ends_with(suffix)).unwrap();
        let (mode, buffers) = (row["mode"].as_str().unwrap(), buffers(&folder, &row));
        let own_name = if mode == "compatible" { "meta-share" } else { "consistent" };
        let command =
            format!("inspect --bytes --all --schema types{suffix} --mode {own_name}{buffers}");
        let mut runs = [false, true]
            .into_iter()
            .map(|refs| folder.pipe(&format!("{command} --refs {refs}"), &bytes));
        match runs.find(|run| run.code == Some(0)) {
            Some(run) => assert_explains(&run.text(), &bytes),
            None => {
                assert_covers(
                    &String::from_utf8(folder.pipe(&command, &bytes).stdout).unwrap(),
                    &bytes,
                );
                refused.push(format!("{case} {mode}"));
            }
        }
    }
    // Where a peer is at odds with the others (`docs/fory.md`), the library refuses its bytes too.
    refused.sort();
    refused.dedup();
    let known = [
        "ext_field_named same-schema",
        "tracked_text compatible",
        "union_list_named compatible",
        "union_map_named compatible",
        "union_named compatible",
        "union_of_struct_named compatible",
    ];
    assert_eq!(refused, known);
}

#[test]
fn every_byte_of_a_record_file_is_explained() {
    let file = project_file("spec-tests/vectors/points.fury");
    assert_explains(&Folder::new().pipe("inspect --bytes --all", &file).text(), &file);
}

#[test]
fn a_damaged_message_is_shown_whole_and_fails_as_in_check() {
    let folder = Folder::new();
    let rejected = rows("vectors/rejected").into_iter().map(|row| from_hex(&row["hex"]));
    let messages = rows("vectors/messages").into_iter().filter(|row| row["name"] == "anonymous");
    let damaged = messages.map(|row| from_hex(&row["hex"])).flat_map(|bytes| {
        (1..bytes.len()).flat_map(move |at| {
            let mut flipped = bytes.clone();
            flipped[at] ^= 0x41;
            [bytes[..at].to_vec(), flipped]
        })
    });
    // The others are no message at all: an empty record file, and text.
    for bytes in rejected
        .chain(damaged)
        .filter(|bytes| !matches!(bytes[..], [] | [b'6', ..] | [b' '..=b'~', b' '..=b'~', ..]))
    {
        let (shown, checked) =
            (folder.pipe("inspect --bytes --all", &bytes), folder.pipe("check", &bytes));
        assert_eq!((shown.code, &shown.stderr), (checked.code, &checked.stderr));
        assert!(matches!(shown.code, Some(0 | 4 | 6 | 8)), "{}", shown.stderr);
        assert_covers(&String::from_utf8(shown.stdout).unwrap(), &bytes);
    }
}

#[test]
fn json_reads_back_as_an_equal_value_and_exact_json_as_the_same_bytes() {
    let (folder, mut count) = (Folder::new(), 0);
    let compatible = fory_rows().into_iter().filter(|row| row["mode"] == "compatible");
    for row in rows("vectors/messages").into_iter().chain(compatible) {
        // The rest have bare fields or buffers.
        let Ok(value) = from_slice::<Value>(&from_hex(&row["hex"])) else { continue };
        let Ok(bytes) = fury_core::to_vec(&value) else { continue };
        let through_json = |options| {
            let json = folder.pipe(&format!("convert --to json {options}"), &bytes).bytes();
            folder.pipe("convert --to fury", json).bytes()
        };
        assert_eq!(from_slice::<Value>(&through_json("--pretty")).unwrap(), value, "{row}");
        assert_eq!(through_json("--exact"), bytes, "{row}");
        count += 1;
    }
    assert!(count > 300, "only {count} messages were tried");
}

#[test]
fn json_by_a_schema_reads_back_as_the_same_bytes() {
    let folder = Folder::new();
    let schema = fury_types::codec(Mode::MetaShare, true).schema::<Value>().unwrap();
    folder.write("types.json", schema.to_json());
    let is_typed = |row: &Json| {
        let value = row["value"].as_str().unwrap();
        ["Person(", "Shape(", "Grid(", "Mixed(", "Numbers(", "Named(", "Holder("]
            .iter()
            .any(|name| value.starts_with(name))
    };
    let typed: Vec<_> = rows("vectors/messages").into_iter().filter(is_typed).collect();
    assert!(typed.len() > 15);
    for row in typed {
        let (bytes, mode) =
            (from_hex(&row["hex"]), row["mode"].as_str().unwrap().replace('_', "-"));
        let root = row["value"].as_str().unwrap().split('(').next().unwrap();
        let command =
            format!("convert --schema types.json --root {root} --mode {mode} --refs false");
        let json = folder.pipe(&format!("{command} --to json"), &bytes).text();
        assert_eq!(folder.pipe(&format!("{command} --to fury"), &json).bytes(), bytes, "{json}");
    }
}
