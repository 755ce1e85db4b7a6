//! `fury inspect`. The manual shows the ordinary cases, and `golden` the bytes.

use fury_core::Value;
use fury_core::value::{Map, Record, Shared};

use crate::support::{Folder, cycle, diamonds, message, nest, record_file};

const VIEWS: [&str; 4] = ["", "--bytes", "--sizes", "--dot"];

#[test]
fn a_cycle_is_shown_once() {
    let tree = Folder::new().pipe("inspect", message(cycle())).text();
    assert_eq!(tree, "&1 list of 2\n├─ 0: \"a\"\n└─ 1: *1\n");
}

#[test]
fn a_value_that_is_cut_at_its_first_place_is_shown_at_the_next() {
    let shared = Value::from(Shared::new(vec![7]));
    let bytes = message(vec![vec![shared.clone()].into(), shared]);
    let tree = Folder::new().pipe("inspect --levels 2", bytes).text();
    assert_eq!(
        tree,
        "list of 2\n├─ 0: list of 1\n│  └─ 0: list of 1 …\n└─ 1: &1 list of 1\n   └─ 0: 7\n"
    );
}

#[test]
fn long_things_are_cut_unless_all_is_asked_for() {
    let (folder, list) = (Folder::new(), message((0..100).collect::<Value>()));
    assert_eq!(folder.pipe("inspect -n 1", &list).text(), "list of 100\n├─ 0: 0\n└─ … 99 more\n");
    assert_eq!(folder.pipe("inspect --all", &list).text().lines().count(), 101);

    let text = message("é".repeat(100));
    assert_eq!(folder.pipe("inspect", &text).text(), format!("\"{}\" … 20 more\n", "é".repeat(80)));
    assert_eq!(folder.pipe("inspect --all", &text).text(), format!("\"{}\"\n", "é".repeat(100)));

    let records = folder.pipe("inspect -n 1", record_file([5, 6, 7])).text();
    assert_eq!(records, "record 0: 5\n… 3 records in all\n");
}

#[test]
fn deep_and_much_shared_values_take_little_room() {
    let folder = Folder::new();
    for view in VIEWS {
        for (value, size, limit) in [
            (nest(10_000), 10_000, ""),
            (nest(30_000), 30_000, "--max-depth 30000"),
            (diamonds(100), 300, ""),
        ] {
            let shown =
                folder.pipe(&format!("inspect --all {view} {limit}"), message(value)).bytes();
            assert!(shown.len() < 400 * size, "{view}: {}", shown.len());
        }
        folder.pipe(&format!("inspect {view}"), message(nest(10_001))).error(6);
    }
}

#[test]
fn names_and_strings_cannot_act_on_a_terminal() {
    let folder = Folder::new();
    let hostile = "\u{1b}[2J\u{9b}\u{202e}\u{2066}\r\u{7}\0";
    let map: Map = [(hostile, true)].into_iter().collect();
    let mut bytes = message(Record::new(hostile).with(hostile, map));
    let is_inert = |text: &str| !text.contains(|c| !"[2J".contains(c) && hostile.contains(c));
    for command in
        VIEWS.map(|view| format!("inspect {view}")).iter().chain([&"convert --to json".into()])
    {
        let shown = folder.pipe(command, &bytes).text();
        assert!(is_inert(&shown) && shown.contains("202e"), "{shown:?}");
    }
    let end_of_value = usize::from(bytes[1]);
    bytes[end_of_value - 1] = 2;
    let error = folder.pipe("check", bytes).error(4);
    assert!(is_inert(&error) && error.contains("202e"), "{error:?}");
}

#[test]
fn names_and_strings_stay_text_in_a_graph() {
    let bytes = message(Record::new("</b>&lt;").with(r"\N", r#">];x[""#));
    let graph = Folder::new().pipe("inspect --dot", bytes).text();
    assert!(graph.contains("<b>&lt;/b&gt;&amp;lt; </b>"), "{graph}");
    assert!(graph.contains(r#">\\N: "&gt;];x[\\""</td>"#), "{graph}");
}

#[test]
fn a_graph_has_an_edge_for_each_reference() {
    let graph = Folder::new().pipe("inspect --dot", message(vec![cycle(), diamonds(2)])).text();
    let edges: Vec<_> = graph.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    let expected = [
        "n0:p0 -> n1",
        "n0:p1 -> n2",
        "n1:p1 -> n1",
        "n2:p0 -> n3",
        "n2:p1 -> n3",
        "n3:p0 -> n4",
        "n3:p1 -> n4",
    ];
    assert_eq!(edges, expected.map(|edge| format!("{edge}:top")));
}

#[test]
fn the_value_is_explained_also_when_the_meta_section_behind_it_is_not() {
    let (folder, mut bytes) =
        (Folder::new(), message(vec![Value::from("kept"), Record::new("A").into()]));
    let cut = folder.pipe("inspect --bytes", &bytes[..15]).text_before(4);
    assert!(cut.ends_with("\"kept\" (STRING)\n"), "{cut}");
    *bytes.last_mut().unwrap() ^= 1;
    let damaged = folder.pipe("inspect --bytes", bytes).text_before(4);
    assert!(damaged.contains("\"kept\"") && damaged.contains("type defs here: 1"), "{damaged}");
}

#[test]
fn the_keys_of_a_large_map_share_a_row_of_sizes() {
    let map: Map = (0..1000).map(|key| (format!("k{key}"), true)).collect();
    let sizes = Folder::new().pipe("inspect --sizes --all", message(map)).text();
    assert!(sizes.lines().count() < 110 && sizes.contains("  [*]\n"), "{sizes}");
}
