//! Between the two wire formats.

use fury_core::value::Graph;
use fury_core::{Value, from_slice, to_vec};

use crate::support::Folder;

#[test]
fn a_cycle_survives_the_way_to_fory_and_back() {
    let list = Graph::new().add();
    list.set(vec![Value::from("a"), list.clone().into()]).unwrap();
    let (folder, message) = (Folder::new(), to_vec(&Value::from(list)).unwrap());

    let fory = folder.pipe("convert --to fory", &message).bytes();
    assert_eq!(fory[0], 0x01);
    assert_eq!(from_slice::<Value>(&fory).unwrap().to_string(), r#"&1 ["a", *1]"#);
    assert_eq!(folder.pipe("convert --to fury", fory).bytes(), message);
}
