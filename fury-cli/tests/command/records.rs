//! Record files: versions, merging, splitting, damage and pipes that stay open.

use std::io::{BufRead, BufReader, Write};

use fury_core::records::RecordReader;
use fury_core::value::{Record, Shared};
use fury_core::{Fury, Value};

use crate::support::{Folder, cycle, message, project_file, record_file};

fn lines_of(numbers: impl IntoIterator<Item = i64>) -> String {
    numbers.into_iter().map(|number| format!("{number}\n")).collect()
}

#[test]
fn the_versions_convert_into_each_other() {
    let (folder, json) = (Folder::new(), project_file("spec-tests/frozen/records/records.jsonl"));
    for name in ["none", "zstd", "columns", "joined"] {
        let file = project_file(&format!("spec-tests/frozen/records/{name}.fury"));
        assert_eq!(folder.pipe("convert --to jsonl", file).bytes(), json);
    }
    let first = record_file(0..2000i64);
    let [none, zstd] = ["none", "zstd"].map(|kind| {
        folder.pipe(&format!("convert --to fury --compression {kind}"), &first).bytes()
    });
    assert_eq!((&none[5..7], &zstd[5..7]), (&[2, 0][..], &[2, 1][..]));
    assert!(zstd.len() < none.len() / 4 && none.len() < first.len() / 4);
    for second in [none, zstd] {
        assert_eq!(folder.pipe("convert --to fury", second).bytes(), first);
    }
    let error = folder.pipe("convert --to json --compression zstd", first).error(2);
    assert!(error.contains("--to fury"), "{error}");
}

#[test]
fn several_inputs_of_any_formats_are_merged() {
    let folder = Folder::new();
    folder.write("a.fury", record_file([1, 2]));
    folder.write("b.fury", message(3));
    folder.write("c.jsonl", "5\n6\n");
    let fory = folder.pipe("convert --to fory --compression zstd", "18446744073709551616").bytes();
    folder.write("d.fury", fory);
    folder.pipe("convert a.fury b.fury - c.jsonl d.fury --to fury -o a.fury", "4").bytes();
    let merged = folder.run("convert a.fury --to json").text();
    assert!(merged.starts_with(&lines_of(1..=6)) && merged.lines().count() == 7, "{merged}");
    assert_eq!(folder.run("convert b.fury d.fury --to json").text(), "3\n18446744073709551616\n");

    folder.write("bad.jsonl", "1\n]\n");
    let error = folder.run("convert b.fury bad.jsonl --to fury -o never.fury").error(4);
    assert!(error.starts_with("bad.jsonl: line 2"), "{error}");
    assert!(!folder.path("never.fury").exists());
    folder.run("convert - - --to json").error(2);
}

#[test]
fn check_and_inspect_take_several_files() {
    let folder = Folder::new();
    folder.write("a", record_file([1]));
    folder.write("torn", &record_file([1])[..9]);
    let checked = folder.run("check torn a absent");
    assert_eq!(checked.stderr.lines().count(), 2, "{}", checked.stderr);
    assert!(checked.text_before(5).starts_with("a: ok, 1 record"));
    assert_eq!(folder.run("inspect a a").text(), "# a\nrecord 0: 1\n".repeat(2));
}

#[test]
fn an_array_is_split_however_it_is_laid_out() {
    let (folder, command) = (Folder::new(), "convert --split --to jsonl");
    let due = "{\"a\":[1,\"],\\\"é\"]}\n[]\n2\n";
    let compact = "[{\"a\":[1,\"],\\\"é\"]},[],2]";
    let spread = "\u{feff} [\r\n {\"a\": [1,\r\n \"],\\\"é\"]},\r\n []\r\n]\r\n[ ]\n\u{feff}[2]\n";
    let utf16: Vec<u8> = spread.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for text in [compact.as_bytes(), spread.as_bytes(), &utf16] {
        assert_eq!(folder.pipe(command, text).text(), due);
    }
    assert_eq!(folder.pipe("convert --split --to fury", "[]").bytes(), record_file([0; 0]));
    for (text, start) in [
        ("[\"é\", tru]", "line 1, column 7: expected a JSON value"),
        ("[1,\n 2,]", "line 2, column 4: expected a JSON value"),
        ("[1 2]", "line 1, column 4:"),
        ("[1, [2]", "line 1, column 7: the input ends inside the array"),
        ("{\"a\": [1]}", "line 1, column 1: --split expects a JSON array"),
        ("[1] 2", "line 1, column 5: --split expects a JSON array"),
    ] {
        let error = folder.pipe(command, text).error(4);
        assert!(error.starts_with(start), "{text}: {error}");
    }
    folder.pipe(&format!("{command} --max-depth 9"), "[".repeat(1000)).error(6);
    folder.pipe(command, message(vec![1])).error(2);
}

#[test]
fn damage_is_skipped_only_on_request_and_never_quietly() {
    let (folder, mut file) = (Folder::new(), record_file(0..1000i64));
    file[record_file(0..101i64).len() + 10] ^= 4;
    assert_eq!(folder.pipe("convert --to jsonl", &file).text_before(4), lines_of(0..101));

    file[0] ^= 0x80;
    file.extend(folder.pipe("convert --to fury --compression zstd", "1000").bytes());
    file.extend([0; 100]);
    folder.write("log.fury", &file);
    for input in ["log.fury", "-"] {
        let skipped = folder.pipe(&format!("convert {input} --to jsonl --skip-damaged"), &file);
        let warnings: Vec<_> = skipped.stderr.lines().collect();
        assert!(warnings.len() == 3 && warnings[1].contains("skipped record 101"), "{warnings:?}");
        assert_eq!(skipped.text_before(0), lines_of((0..=1000).filter(|number| *number != 101)));
    }
    let skipped = folder
        .pipe("convert --to jsonl --skip-damaged", "1\n".to_owned() + &"x\n".repeat(50) + "2");
    assert!(skipped.stderr.ends_with("skipped 50 faults in all\n"), "{}", skipped.stderr);
    assert_eq!(skipped.text_before(0), "1\n2\n");
}

#[test]
fn output_comes_while_the_input_stays_open() {
    let folder = Folder::new();
    let blocks = folder.pipe("convert --to fury --compression zstd", lines_of(0..1000)).bytes();
    for (arguments, input, last) in [
        ("convert --to jsonl", record_file(0..1000), "999"),
        ("convert --to jsonl", blocks, "999"),
        ("convert --from jsonl --to jsonl", b"7\n".into(), "7"),
        ("convert --split --to jsonl", b"[1000, 2000, 3000,".into(), "3000"),
        ("inspect", record_file(0..1000), "record 19: 19"),
    ] {
        let mut child = folder.command(arguments).spawn().unwrap();
        child.stdin.as_ref().unwrap().write_all(&input).unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap() == last), "{arguments}");
        child.wait().unwrap();
    }
    for option in ["", "--compression zstd"] {
        let arguments = format!("convert --from jsonl --to fury {option}");
        let mut child = folder.command(&arguments).spawn().unwrap();
        let mut log = RecordReader::new(&Fury::default(), child.stdout.take().unwrap());
        for number in 0..2 {
            writeln!(child.stdin.as_ref().unwrap(), "{number}").unwrap();
            assert_eq!(log.read().unwrap(), Some(number));
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn inspect_does_not_read_far_past_what_it_shows() {
    let (folder, text) = (Folder::new(), "x".repeat(1000));
    let mut first = record_file([&text; 3000]);
    folder.write("second", folder.pipe("convert --to fury --compression zstd", &first).bytes());
    assert!(folder.run("inspect -n 1 second").text().ends_with("\n… 3000 records in all\n"));
    *first.last_mut().unwrap() ^= 1;
    assert!(folder.pipe("inspect -n 1", first).text().contains("\n… more records"));
}

#[test]
fn the_bytes_and_sizes_of_blocks_are_shown() {
    let (folder, first) = (Folder::new(), record_file([5, 6]));
    let second = folder.pipe("convert --to fury --compression none", &first).bytes();
    let table = folder.pipe("inspect --bytes", [&second[..], &first].concat()).text();
    for due in [
        "       0  89 46 55 52 59 02 00 ff  a record file of version 2\n",
        "       8  89 46 55 52 59 42 00 02  a block of 2 records in 16 bytes, uncompressed\n",
        "record 1: a message of 10 bytes\n       0  16 ",
        &format!("{:8}  89 46 55 52 59 01        a record file\n", second.len()),
    ] {
        assert!(table.contains(due), "{table}");
    }
    let sizes = folder.pipe("inspect --sizes", &second).text();
    let last: Vec<_> = sizes.lines().last().unwrap().split_whitespace().collect();
    assert_eq!(last.join(" "), format!("{} as stored in blocks", second.len()));
}

#[test]
fn plain_structs_are_bare_objects() {
    let folder = Folder::new();
    let forms = r#"{"$fury.struct": "Event", "at": {"$fury.date": "2024-03-01"},
        "by": {"$fury.struct": 7, "level": {"$fury.enum": 1, "case": 2}},
        "ids": {"$fury.map": [[1, {"$fury.tuple": [{"$fury.bytes": "AQ=="}]}]]}}"#;
    let bare = r#"{"by":{"level":2},"at":"2024-03-01","ids":{"1":["AQ=="]}}"#;
    let file = folder.pipe("convert --to fury --compression none", forms).bytes();
    assert_eq!(folder.pipe("convert --to jsonl --plain", file).text().trim_end(), bare);

    let plain = |value: Value| folder.pipe("convert --to json --plain", message(value)).text();
    let twice = Shared::new(Value::from(Record::new(1).with("x", 1)));
    assert_eq!(plain(vec![twice; 2].into()), "[{\"x\":1},{\"x\":1}]\n");
    let looped = plain(Record::new(1).with("x", cycle()).into());
    assert_eq!(looped, "{\"x\":{\"$fury.id\":1,\"value\":[\"a\",{\"$fury.ref\":1}]}}\n");
}

#[test]
fn a_mode_may_be_spelled_as_in_python() {
    let folder = Folder::new();
    for mode in ["meta_share", "key_value"] {
        let [python, own] = [mode, &mode.replace('_', "-")]
            .map(|mode| folder.pipe(&format!("convert --to fury --mode {mode}"), "1").bytes());
        assert_eq!(python, own);
    }
}
