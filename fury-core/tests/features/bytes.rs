use bytes::{Bytes, BytesMut};
use fury_core::Fury;
use fury_core::records::Channel;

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

#[test]
fn a_message_is_appended_to_a_buffer_that_has_been_split() {
    let (fury, value) = (Fury::default(), vec!["text"; 1000]);
    let mut buffer = BytesMut::from(&b"sent kept"[..]);
    let sent = buffer.split_to(5);
    fury.encode_into_bytes(&mut buffer, &value).unwrap();
    Channel::new(&fury).encode_into_bytes(&mut buffer, &value).unwrap();
    let message = fury.encode(&value).unwrap();
    let expected = [&b"kept"[..], &message, &message].concat();
    assert_eq!((&sent[..], &buffer[..]), (&b"sent "[..], &expected[..]));

    let shallow = Fury::builder().max_depth(1).build().unwrap();
    assert!(shallow.encode_into_bytes(&mut buffer, &(&message, &value)).is_err());
    assert_eq!(buffer, expected);
}
