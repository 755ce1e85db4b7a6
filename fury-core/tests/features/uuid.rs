use uuid::Uuid;

use crate::support::*;

#[test]
fn bytes_are_in_the_order_of_the_text() {
    let id = Uuid::parse_str("00112233-4455-6677-8899-aabbccddeeff").unwrap();
    assert_wire(id, "06ff3700112233445566778899aabbccddeeff");
}
