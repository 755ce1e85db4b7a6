//! `--peer`, and `fury schema peers`.

use fury_core::value::Record;
use fury_core::{Encode, Fury};

use crate::support::Folder;

#[derive(Encode)]
struct Page {
    #[fury(rename = "userID")]
    user: i32,
}

fn folder() -> Folder {
    let (folder, fury) = (Folder::new(), Fury::builder().register::<Page>(1).build().unwrap());
    folder.write("page.json", fury.schema::<Page>().unwrap().to_json());
    folder
}

#[test]
fn a_name_is_written_for_the_peer_and_read_from_any() {
    let folder = folder();
    for (peer, name) in [("java", "user_i_d"), ("rust", "user_id")] {
        let command = format!("convert --from json --to fory --schema page.json --peer {peer}");
        let bytes = folder.pipe(&command, r#"{"user": 7}"#).bytes();
        assert_eq!(fury_core::from_slice::<Record>(&bytes).unwrap().get(name), Some(&7.into()));
        assert!(folder.pipe("check --schema page.json", &bytes).text().contains("ok"));
    }
}

#[test]
fn what_a_peer_would_misread_is_listed() {
    let listed = folder().run("schema peers page.json").text_before(1);
    assert_eq!(listed, "Page.user: its name is not found by Rust\n");
    assert_eq!(folder().run("schema peers page.json --mode consistent").text(), "");
}

#[test]
fn an_enum_that_pyfory_numbers_by_value_is_listed() {
    let folder = Folder::new();
    let low = r#"{"name": "low", "number": 0, "value": 1}"#;
    let level = format!(r#"{{"name": "Level", "kind": "enum", "cases": [{low}]}}"#);
    folder.write("level.json", format!(r#"{{"fury_schema": 2, "types": [{level}]}}"#));
    assert!(folder.run("schema peers level.json").text_before(1).starts_with("Level: pyfory"));
}
