use bytes::{Bytes, BytesMut};

use crate::support::*;

#[test]
fn both_are_binary() {
    assert_wire(Bytes::from_static(b"ab"), "06ff14026162");
    assert_wire(BytesMut::from(&b"ab"[..]), "06ff14026162");
    assert_wire(Bytes::new(), "06ff1400");
}

#[test]
fn a_list_of_numbers_converts_if_they_are_bytes() {
    assert_eq!(convert::<Bytes>([97i64, 98]).unwrap(), &b"ab"[..]);
    assert_does_not_fit::<Bytes>([256]);
}
