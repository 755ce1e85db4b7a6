//! Where Fory's libraries disagree. `make interop` has those libraries judge the same rules.

use std::rc::Rc;

use fury_core::value::{Record, UnionCase};
use fury_core::{
    Array, BoxError, Decode, Encode, ErrorKind, Ext, ExtSize, Format, Fury, FuryBuilder, Identity,
    Mode, OpenTuple, Peer, Value,
};

use crate::support::*;

data! {
    struct Point { x: i32 }
    struct Holder<T> { value: T }
    enum Payment { Parts(Vec<i32>), Gift(Point) }
}

fn fory() -> FuryBuilder {
    Fury::builder().format(Format::Fory)
}

fn ends_with(bytes: Vec<u8>, end: &str) {
    assert!(bytes.ends_with(&hex(end)), "{bytes:02x?}");
}

#[test]
fn only_the_fory_format_has_peers_and_large_ids() {
    assert_fails(Fury::builder().peer(Peer::Java).build(), ErrorKind::Config, "");
    assert_fails(Fury::builder().register::<Point>(840_692_113).build(), ErrorKind::Config, "");
    assert_fails(fory().register::<Point>(u32::MAX).build(), ErrorKind::Config, "");
    let fury = fory().register::<Point>(Identity::MAX_FORY_ID).build().unwrap();
    assert_eq!(copy(&fury, &Point { x: 1 }), Point { x: 1 });
    let relayed: Value = fury.decode(&fury.encode(&Point { x: 1 }).unwrap()).unwrap();
    assert_unwritable(relayed, ErrorKind::Unsupported, "");
}

#[test]
fn a_name_is_spelled_as_the_peer_looks_for_it() {
    data! {
        struct Page { #[fury(rename = "URL")] url: String }
    }
    let plain = fory().register::<Page>(1);
    for (peer, name) in [(Peer::Pyfory, "URL"), (Peer::Java, "_u_r_l"), (Peer::Rust, "url")] {
        let page = Page { url: "a".into() };
        let bytes = plain.clone().peer(peer).build().unwrap().encode(&page).unwrap();
        let record: Record = fury_core::from_slice(&bytes).unwrap();
        assert_eq!(record.get(name), Some(&"a".into()));
        assert_eq!(plain.clone().build().unwrap().decode::<Page>(&bytes).unwrap(), page);
        // A relay passes the name on as it came.
        assert_eq!(fory().build().unwrap().encode(&record).unwrap(), bytes);
    }
}

#[test]
fn a_name_or_a_tag_that_java_loses_is_refused() {
    data! {
        struct Named { address_1: i32 }
        struct Tagged { #[fury(tag = 65_537)] x: i32 }
    }
    let fury = fory().peer(Peer::Java).register::<Named>(1).register::<Tagged>(2).build().unwrap();
    assert_fails(fury.encode(&Named { address_1: 1 }), ErrorKind::Unsupported, "Named.address_1");
    assert_fails(fury.encode(&Tagged { x: 1 }), ErrorKind::Unsupported, "");
}

#[test]
fn a_long_list_of_fixed_widths_keeps_the_order_of_the_peer() {
    data! {
        struct Pair { a: f64, #[fury(rename = "Z")] z: f64 }
    }
    let fury = fory().peer(Peer::Java).register::<Pair>(1).build().unwrap();
    let pairs = Vec::from_iter((0..20).map(|a| Pair { a: a.into(), z: -1.0 }));
    assert_eq!(copy(&fury, &pairs), pairs);
}

#[test]
fn a_declared_case_has_no_type_meta_for_its_elements() {
    let fury = fory().register::<Payment>(5).build().unwrap();
    let bytes = fury.encode(&Payment::Parts(vec![1, 2])).unwrap();
    assert_eq!(bytes, hex("01 ff 22 05 00 ff 16 02 0c 02 04"));
    let undeclared = hex("01 ff 22 05 00 ff 16 02 08 05 02 04");
    for bytes in [&bytes, &undeclared] {
        assert_eq!(fury.decode::<Payment>(bytes).unwrap(), Payment::Parts(vec![1, 2]));
    }
    let loose = Value::from(UnionCase::new(5, 0, vec![1i32, 2]));
    assert_eq!(fury.decode::<Value>(&bytes).unwrap(), loose);
    assert!(
        fury_core::from_slice::<Value>(&bytes)
            .unwrap_err()
            .message()
            .contains("that union declared")
    );
    assert_fails(
        fory().peer(Peer::Java).build().unwrap().encode(&loose),
        ErrorKind::Unsupported,
        "",
    );
}

#[test]
fn a_registered_struct_declares_the_unions_in_its_fields() {
    let fury = fory().register::<Holder<Vec<Payment>>>(1).build().unwrap();
    let bytes = fury.encode(&Holder { value: vec![Payment::Parts(vec![1, 2])] }).unwrap();
    let parts = Value::from(UnionCase::new(Identity::Anonymous, 0, vec![1i32, 2]));
    assert_eq!(fury.decode::<Record>(&bytes).unwrap().get("value"), Some(&vec![parts].into()));
}

#[test]
fn a_tuple_of_one_type_is_a_list() {
    type Tuple = Holder<OpenTuple<i64>>;
    for mode in [Mode::MetaShare, Mode::Consistent] {
        let tuples = fory().mode(mode).register::<Tuple>(1).build().unwrap();
        let lists = fory().mode(mode).register::<Holder<Vec<i64>>>(1).build().unwrap();
        let bytes = tuples.encode(&Holder { value: OpenTuple(vec![1i64, 2]) }).unwrap();
        assert_eq!(bytes, lists.encode(&Holder { value: vec![1i64, 2] }).unwrap());
        assert_eq!(tuples.decode::<Tuple>(&bytes).unwrap().value.0, [1, 2]);

        // The first release wrote it as it does any other tuple.
        let first = fory().mode(mode).register::<Holder<(i64, i64)>>(1).build().unwrap();
        let bytes = first.encode(&Holder { value: (1i64, 2i64) }).unwrap();
        assert_eq!(tuples.decode::<Tuple>(&bytes).unwrap().value.0, [1, 2]);
    }
}

#[test]
fn a_value_takes_a_ref_id_where_the_peer_counts_one() {
    let codec = |peer| {
        let builder = fory().refs(true).peer(peer).register::<Holder<Rc<String>>>(1);
        builder.register::<Payment>(2).build().unwrap()
    };
    let (list, text) = (vec![1], Holder { value: Rc::new(String::new()) });
    assert_eq!(codec(Peer::Java).encode(&list).unwrap()[1], 0x00);
    assert_eq!(codec(Peer::Rust).encode(&list).unwrap()[1], 0xff);
    ends_with(codec(Peer::Java).encode(&Payment::Parts(vec![])).unwrap(), "00 00 16 00");
    let [with_flag, without] =
        [Peer::Rust, Peer::Pyfory].map(|peer| codec(peer).encode(&text).unwrap());
    assert_eq!(with_flag.len(), without.len() + 1);
    assert_eq!(copy(&codec(Peer::Pyfory), &text), text);
}

#[test]
fn an_ext_may_have_a_layout_of_its_own() {
    #[derive(Encode, Decode, PartialEq, Debug)]
    #[fury(ext)]
    struct Rgb(Vec<u8>);

    impl Ext for Rgb {
        const SIZE: Option<ExtSize> = Some(|_| Ok(3));

        fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
            out.extend(&self.0);
            Ok(())
        }

        fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError> {
            Ok(Self(bytes.into()))
        }
    }

    let holder = Holder { value: Rgb(vec![7, 8, 9]) };
    for fury in both_formats_from(Fury::builder().register::<Holder<Rgb>>(1).register::<Rgb>(2)) {
        let bytes = fury.encode(&holder).unwrap();
        assert_eq!(fury.decode::<Holder<Rgb>>(&bytes).unwrap(), holder);
        assert_eq!(fury.encode(&fury.decode::<Value>(&bytes).unwrap()).unwrap(), bytes);
    }
    let fury = fory().register::<Rgb>(2).build().unwrap();
    assert_eq!(fury.encode(&holder.value).unwrap(), hex("01 ff 1f 02 07 08 09"));
    assert_fails(fury.decode::<Rgb>(&hex("01 ff 1f 02 07 08")), ErrorKind::Truncated, "");
    assert_fails(fury.encode(&Rgb(vec![1; 4])), ErrorKind::Custom, "");
}

#[test]
fn a_struct_that_does_not_evolve_is_read_by_the_def_that_it_came_with() {
    data! {
        #[fury(evolving = false)]
        struct Fixed { value: Value, x: i32 }
    }
    let fixed = Fixed { value: "a".into(), x: 1 };
    for builder in
        [fory().register_named::<Fixed>("a.B"), fory().peer(Peer::Pyfory).register::<Fixed>(1)]
    {
        assert_eq!(copy(&builder.build().unwrap(), &fixed), fixed);
    }
}

#[test]
fn an_array_stays_in_band_for_pyfory() {
    let fury = fory().peer(Peer::Pyfory).build().unwrap();
    let bytes = fury.encode_out_of_band(&Array(vec![7i8]), |_| true).unwrap();
    assert_eq!(bytes, hex("03 ff 2c 01 07"));
    assert_eq!(fury.decode_out_of_band::<Vec<i8>>(&bytes, []).unwrap(), [7]);
}

#[test]
fn text_that_is_not_ascii_is_utf16_for_java() {
    let fury = fory().peer(Peer::Java).build().unwrap();
    assert_eq!(fury.encode("a\u{6f22}").unwrap(), hex("01 ff 15 11 61 00 22 6f"));
    assert_eq!(fury.encode("a").unwrap(), hex("01 ff 15 06 61"));
}
