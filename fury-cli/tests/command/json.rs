//! Ordinary JSON and JSON Lines.

use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use fury_core::{Value, from_slice};

use crate::support::{Folder, message, nest, record_file};

/// What `json` is after the way through each wire format.
#[track_caller]
fn round_trip(folder: &Folder, json: &str) -> String {
    let [fury, fory] = ["fury", "fory"].map(|format| {
        let bytes = folder.pipe(&format!("convert --to {format}"), json).bytes();
        folder.pipe("convert --to json", bytes).text()
    });
    assert_eq!(fury, fory);
    fury.trim_end().into()
}

#[test]
fn json_goes_out_as_it_came_in() {
    let folder = Folder::new();
    for json in [
        r#"{"z":1,"a":[null,true,false],"":{},"m":[]}"#,
        "[1,1.0,0,-0,0.0,-0.0,0.1,1e300,5e-324]",
        "[9223372036854775807,-9223372036854775808,18446744073709551615,9007199254740993]",
        "[18446744073709551616,-9223372036854775809,123456789012345678901234567890123456789012345]",
        "[0.10000000000000001,3.141592653589793238462643383279,9007199254740993.0,1e400,-1e-400]",
        r#"["é😀","\ud800","a\udce9b\ud83d","\"\\\n\u0000\u007f",{"\udfff":1}]"#,
        r#"{"$ref":"x","$id":1,"$type":{"$set":[1]},"$fury":2,"$$fury.set":[],"$fury.other":3}"#,
        r#"[{"$fury.set":[1],"more":2},{"$fury.id":1},{"$fury.enum":1},{"$fury.set":[1]}]"#,
        "false",
        "7",
    ] {
        assert_eq!(round_trip(&folder, json), json);
    }
}

#[test]
fn another_spelling_goes_out_as_the_same_value() {
    let json =
        r#"[1E2, 1.50, 0e999999999999999999999, 9007199254740993e0, "\u00e9\/\ud83d\ude00\b"]"#;
    assert_eq!(
        round_trip(&Folder::new(), json),
        r#"[100.0,1.5,0.0,9007199254740993.0,"é/😀\u0008"]"#
    );
}

#[test]
fn numbers_get_the_types_that_a_program_expects() {
    let bytes = Folder::new().pipe("convert --to fury", "[1, 18446744073709551615, 0.1]").bytes();
    assert_eq!(bytes, message(vec![Value::from(1i64), u64::MAX.into(), 0.1.into()]));
}

#[test]
fn a_mistake_has_its_line_and_column() {
    let folder = Folder::new();
    for (json, code, error) in [
        (
            &b"{\"a\": 1,\n\n \"\\u0061\": 2}"[..],
            4,
            r#"line 3, column 2: the object has the key "\u0061" twice"#,
        ),
        (
            b"[1,]",
            4,
            "line 1, column 4: expected a JSON value, found `]`; JSON has no trailing commas",
        ),
        (
            b"{\"a\":1,}",
            4,
            "line 1, column 8: expected a key in double quotes, found `}`; JSON has no trailing commas",
        ),
        (b"[\"\xc3\xa9\" 2]", 4, "line 1, column 6: expected `,` or `]`, found `2]`"),
        (b"[01]", 4, "line 1, column 2: expected a JSON value, found `01]`"),
        (b"[1.]", 4, "line 1, column 2: expected a JSON value, found `1.]`"),
        (
            b"[NaN]",
            4,
            r#"line 1, column 2: expected a JSON value, found `NaN]`; a float that is not finite is written as in {"$fury.float": "NaN"}"#,
        ),
        (
            b"// a\n1",
            4,
            "line 1, column 1: expected a JSON value, found `// a`; JSON has no comments",
        ),
        (b"\r\n[\r\n[", 4, "line 3, column 2: expected a JSON value, but the text ends"),
        (b"\"a\\x\"", 4, r"line 1, column 3: an unknown escape; a backslash is `\\`"),
        (b"\"a\tb\"", 4, "line 1, column 3: a control character needs an escape"),
        (b"[\"a\nb\"]", 4, "line 1, column 2: the string does not end on its line"),
        (b"1\n2\n\n{]\n", 4, "line 4, column 2: expected a key in double quotes, found `]`"),
        (b"[\"caf\xe9\"]", 4, "line 1, column 6: the text is not valid UTF-8; save it as UTF-8"),
        (b"\xff\xfe1\x002", 4, "line 1, column 2: the text is not valid UTF-16; save it as UTF-8"),
        (b"[1e9999999999]", 7, "line 1, column 2: 1e9999999999 does not fit DECIMAL exactly"),
    ] {
        assert_eq!(folder.pipe("convert --to fury", json).error(code), error);
    }
}

#[test]
fn json_as_people_save_it_is_the_same_json() {
    let folder = Folder::new();
    // U+010A and U+0A0D have the bytes of line ends in them, and the long line crosses a buffer.
    let lines = format!("{{\"a\": \"\u{10a}\u{a0d}😀\"}}\n[\"{}\"]\n", "é".repeat(40_000));
    for clean in ["{\n  \"a\": \"\u{10a}😀\"\n}\n", &lines] {
        let expected = folder.pipe("convert --to fury", clean).bytes();
        let spaced = format!("\n \n{}", clean.replace('\n', "\r\n\r\n"));
        for text in [format!("\u{feff}{clean}"), spaced, clean.trim_end().replace('\n', "\r")] {
            for bytes in [
                text.clone().into_bytes(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            ] {
                assert!(folder.pipe("convert --to fury", bytes).bytes() == expected);
            }
        }
    }
}

#[test]
fn several_values_or_the_name_make_json_lines() {
    let folder = Folder::new();
    assert_eq!(folder.pipe("convert --to fury", "1\n2").bytes(), record_file([1i64, 2]));
    assert_eq!(folder.pipe("convert --to fury", "1\n").bytes(), message(1i64));
    assert_eq!(folder.pipe("convert --to fury --from jsonl", "1").bytes(), record_file([1i64]));
    folder.pipe("convert --to fury --from json", "1\n2").error(4);
    assert!(
        folder.pipe("convert --to fury --from jsonl", "[\n1]").error(4).contains("--from json ")
    );
    for (name, content, count) in [("one.JSONL", "1", 1), ("none.jsonl", "", 0)] {
        folder.write(name, content);
        assert_eq!(
            folder.run(&format!("convert --to fury {name}")).bytes(),
            record_file(vec![1i64; count])
        );
    }
    assert_eq!(
        folder.pipe("convert --to json --pretty", record_file([[1], [2]])).text(),
        "[1]\n[2]\n"
    );
}

#[test]
fn lines_and_records_go_out_while_more_come_in() {
    let folder = Folder::new();
    let mut there = folder.command("convert --to fury").spawn().unwrap();
    let mut back =
        folder.command("convert --to json").stdin(there.stdout.take().unwrap()).spawn().unwrap();
    let (mut input, mut output) = (there.stdin.take().unwrap(), back.stdout.take().unwrap());
    let (line, has_arrived) = (format!("\"{}\"\n", "x".repeat(1000)), AtomicBool::new(false));
    thread::scope(|scope| {
        let writer = scope.spawn(|| {
            let came_in_time = (0..10_000).any(|_| {
                input.write_all(line.as_bytes()).unwrap();
                has_arrived.load(Ordering::SeqCst)
            });
            drop(input);
            came_in_time
        });
        output.read_exact(&mut [0]).unwrap();
        has_arrived.store(true, Ordering::SeqCst);
        output.read_to_end(&mut Vec::new()).unwrap();
        assert!(writer.join().unwrap());
    });
    assert!(there.wait().unwrap().success() && back.wait().unwrap().success());
}

#[test]
fn json_nests_as_deep_as_a_message_may() {
    let folder = Folder::new();
    let json = |depth| format!("{}1{}\n", "[".repeat(depth), "]".repeat(depth));
    for (depth, limit) in [(10_000, ""), (50_000, "--max-depth 50000")] {
        let bytes = folder.pipe(&format!("convert --to fury {limit}"), json(depth)).bytes();
        assert!(bytes == message(nest(depth)));
        let pretty = folder.pipe(&format!("convert --to json --pretty {limit}"), bytes).text();
        assert!(pretty.len() < 3 * depth && pretty.replace([' ', '\n'], "") == json(depth).trim());
    }
    let error = folder.pipe("convert --to fury", json(10_001)).error(6);
    assert_eq!(
        error,
        "line 1, column 10002: the value nests deeper than 10000 levels; raise --max-depth"
    );
    folder.pipe("convert --to fury", "[".repeat(1000)).error(4);
    let empty = folder.pipe("convert --to fury --max-depth 1", "[[]]").bytes();
    assert_eq!(from_slice::<Value>(&empty).unwrap().to_string(), "[[]]");
}

/// What the command says to `start` and then `piece` over and over. It must stop reading early.
fn refusal_of_endless(arguments: &str, start: &[u8], piece: &[u8]) -> String {
    let mut child = Folder::new().command(arguments).spawn().unwrap();
    let (mut stdin, pieces) = (child.stdin.take().unwrap(), piece.repeat(4096));
    stdin.write_all(start).unwrap();
    let sent = (0..2000).take_while(|_| stdin.write_all(&pieces).is_ok()).count();
    drop(stdin);
    let output = child.wait_with_output().unwrap();
    let error = String::from_utf8(output.stderr).unwrap();
    assert!(sent < 500 && output.status.code() == Some(6), "{sent} pieces were taken: {error}");
    error
}

#[test]
fn depth_is_refused_while_the_text_is_read() {
    for piece in [&b"["[..], b"[\n", b"{\"]\\\"]\":", b"[\0", b"\0\0\0["] {
        for from in ["", "--from json"] {
            let arguments = format!("convert --to fury --max-depth 100 {from}");
            let error = refusal_of_endless(&arguments, b"", piece);
            assert!(error.contains("nests deeper than 100 levels"), "{error}");
        }
    }
    let error = refusal_of_endless("convert --to fury --from jsonl --untrusted", b"1\n2\n", b"[");
    assert!(error.contains("line 3: the value nests deeper than 1000 levels"), "{error}");
}

#[test]
fn a_long_line_is_refused_while_it_is_read() {
    for (from, start) in [("--from jsonl", "\""), ("", "1\n\""), ("", "1\n2\n[")] {
        let arguments = format!("convert --to fury --max-frame-bytes 1000 {from}");
        let error = refusal_of_endless(&arguments, start.as_bytes(), b"1,");
        assert!(error.contains("too long for a record of --max-frame-bytes = 1000"), "{error}");
    }
}

#[test]
fn brackets_that_are_no_levels_do_not_count() {
    let folder = Folder::new();
    let leaf = r#"{"$fury.id": 0, "value": {"$fury.sparse_tensor": "coo", "shape": [1],
        "indexes": [{"$fury.array": "INT32", "items": [0]}],
        "values": {"$fury.array": "FLOAT32", "items": [{"$fury.float": "NaN"}]}}}"#;
    let maps = (1..=20).fold(leaf.to_owned(), |inner, id| {
        format!(r#"{{"$fury.id": {id}, "value": {{"$fury.map": [["[[[[\"[[[[", {inner}]]}}}}"#)
    });
    folder.pipe("convert --to fury --max-depth 20", &maps).bytes();
    folder.pipe("convert --to fury --max-depth 19", &maps).error(6);
    // A document is no record, however it is cut into lines.
    let long = format!("[\n\"{}\"]", "a".repeat(100_000));
    folder.pipe("convert --to fury --max-frame-bytes 10", long).bytes();
}

#[test]
fn a_limit_wins_over_untrusted_in_either_order() {
    let (folder, deep) = (Folder::new(), message(nest(2000)));
    folder.pipe("check", &deep).bytes();
    assert!(folder.pipe("convert --to json --untrusted", &deep).error(6).contains("= 1000"));
    for flags in ["--untrusted --max-depth 10000", "--max-depth 2000 --untrusted"] {
        folder.pipe(&format!("convert --to json {flags}"), &deep).bytes();
    }
}

#[test]
fn a_long_key_that_many_sets_refer_to_counts_as_copied() {
    let sets = r#", {"$fury.set": [{"$fury.ref": 1}, 0]}"#.repeat(100);
    let json = format!(r#"[{{"$fury.id": 1, "value": "{}"}}{sets}]"#, "a".repeat(10_000));
    let folder = Folder::new();
    folder.pipe("convert --to fury", &json).bytes();
    let error = folder.pipe("convert --to fury --max-copied-bytes 100000", &json).error(6);
    assert!(error.contains("--max-copied-bytes"), "{error}");
}

#[test]
fn ancestors_that_bring_no_field_are_not_listed_for_each_struct() {
    // A list of two structs, whose def has the empty layers #1 and #2 before its own.
    let (header, layers) = (0xa5b08b32ee33de13_u64, [0, 0x41, 0, 0x42, 0, 0x43]);
    let value = [0x16, 10, 0, 0, 0, 0xff, 0x0e, 2, 4, 0x40, 0, 1];
    let message = [&value[..], &header.to_le_bytes(), &layers].concat();
    let json = Folder::new().pipe("convert --to json", message).text();
    assert_eq!(json.trim(), r#"[{"$fury.struct":3},{"$fury.struct":3}]"#);
}
