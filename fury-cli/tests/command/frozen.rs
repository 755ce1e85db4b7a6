//! Schema files and JSON that the first release wrote keep their meaning.

use crate::support::{Folder, project_file};

fn frozen(name: &str) -> Vec<u8> {
    project_file(&format!("spec-tests/frozen/{name}"))
}

fn frozen_text(name: &str) -> String {
    String::from_utf8(frozen(name)).unwrap()
}

#[test]
fn each_form_of_json_is_still_written_and_read() {
    let folder = Folder::new();
    for (name, option) in [("json/forms.jsonl", ""), ("json/exact.jsonl", "--exact")] {
        let (json, command) = (frozen_text(name), format!("convert --to jsonl {option}"));
        assert_eq!(folder.pipe(&command, frozen("json/forms.fury")).text(), json);
        let records = folder.pipe("convert --to fury", &json).bytes();
        assert_eq!(folder.pipe(&command, records).text(), json);
    }
    let records = folder.pipe("convert --to fury", frozen("json/exact.jsonl")).bytes();
    assert_eq!(records, frozen("json/forms.fury"));
}

#[test]
fn a_schema_file_still_stands_for_the_same_bytes_and_json() {
    let folder = Folder::new();
    for sample in ["schema", "c"] {
        folder.write("schema.json", frozen(&format!("{sample}/schema.json")));
        let convert = |to: &str, input: &[u8]| {
            folder.pipe(&format!("convert --schema schema.json --to {to}"), input).bytes()
        };
        let [described, bare] =
            ["meta_share", "consistent"].map(|mode| frozen(&format!("{sample}/{mode}.fury")));
        for message in [&described, &bare] {
            folder.pipe("check --schema schema.json", message).bytes();
            let json = convert("json", message);
            assert_eq!(convert("fury", &json), described, "{sample}");
            assert_eq!(convert("fury --mode consistent", &json), bare, "{sample}");
        }
    }
}

#[test]
fn json_by_a_schema_is_still_written_and_read() {
    let folder = Folder::new();
    folder.write("schema.json", frozen("schema/schema.json"));
    let (json, message) = (frozen_text("schema/value.json"), frozen("schema/meta_share.fury"));
    let command = "convert --schema schema.json --to";
    assert_eq!(folder.pipe(&format!("{command} fury"), &json).bytes(), message);
    assert_eq!(folder.pipe(&format!("{command} json --pretty"), message).text(), json);
}
