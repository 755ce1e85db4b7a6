use hashbrown::{HashMap, HashSet};

use crate::support::*;

#[test]
fn map_and_set() {
    assert_wire(HashMap::<_, _>::from([('a', 1i64)]), "06ff100101880c07066102");
    assert_wire(HashSet::<_>::from([1i64]), "06ff0f01040702");
}

#[test]
fn a_list_with_an_element_twice_is_no_set() {
    assert_does_not_fit::<HashSet<i32>>([1, 1]);
}
