//! Each `#[fury(...)]` option.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::error::Error as _;
use std::net::Ipv4Addr;

use fury_core::{
    Adapter, Array, AsOwned, BoxError, Decode, Encode, ErrorKind, Ext, Fixed, Fury, Sli,
};

use crate::support::*;

data! {
    #[fury(by_name)]
    enum Level { Low, #[fury(rename = "hi")] High }

    #[fury(ext)]
    struct Even(u8);
}

impl Ext for Even {
    fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        out.push(self.0 / 2);
        if self.0.is_multiple_of(2) { Ok(()) } else { Err("odd".into()) }
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError> {
        let [half] = bytes.try_into()?;
        Ok(Self(half.checked_mul(2).ok_or("too large")?))
    }
}

#[test]
fn tags_sort_before_names_and_by_number() {
    data! {
        struct Tagged { a: u8, #[fury(tag = 10)] b: u8, #[fury(tag = 9)] c: u8, #[fury(rename = "A")] d: u8 }
    }
    assert_bytes(Tagged { a: 4, b: 2, c: 1, d: 3 }, "06 ff 22 01 02 03 04");
}

#[test]
fn cases_go_by_their_tags() {
    data! {
        enum Plain { #[fury(tag = 300)] A }
        enum WithData { #[fury(tag = 7)] A(bool) }
    }
    assert_bytes(Plain::A, "06 ff 0d ac 02");
    assert_bytes(WithData::A(true), "06 ff 24 07 ff 01 01");
}

#[test]
fn skipped_fields_are_not_written_and_read_as_their_default() {
    fn seven() -> u8 {
        7
    }
    data! {
        struct Named { kept: u8, #[fury(skip)] zero: u8, #[fury(skip, default = seven)] other: u8 }
        struct Unnamed(#[fury(skip)] u8, u8);
    }
    assert_bytes(Named { kept: 1, zero: 0, other: 7 }, "06 ff 22 01");
    assert_bytes(Unnamed(0, 1), "06 ff 27 01");
    assert_reads(Named { kept: 1, zero: 2, other: 3 }, Named { kept: 1, zero: 0, other: 7 });
}

#[test]
fn fixed_and_sli_integers() {
    data! {
        struct Wide { #[fury(fixed)] a: i32, #[fury(fixed)] b: Option<u32>, #[fury(fixed)] c: Vec<i64> }
        struct Small(#[fury(sli)] i64);
    }
    assert_bytes(
        Wide { a: -2, b: Some(1), c: vec![3] },
        "06 ff 22 fe ff ff ff ff 01 00 00 00 ff 01 00 03 00 00 00 00 00 00 00",
    );
    assert_bytes(Small(-(1 << 30)), "06 ff 08 00 00 00 80");
    assert_bytes(Small(1 << 30), "06 ff 08 01 00 00 00 40 00 00 00 00");
    assert_bytes(Sli((1u64 << 31) - 1), "06 ff 2d fe ff ff ff");
    assert_bytes(Fixed(u64::MAX), "06 ff 2b ff ff ff ff ff ff ff ff");
}

#[test]
fn packed_arrays() {
    data! {
        struct Packed { #[fury(array)] a: Vec<i16>, #[fury(array)] b: Option<[bool; 2]> }
    }
    assert_bytes(
        Packed { a: vec![1, -1], b: Some([true, false]) },
        "06 ff 22 ff 02 01 00 ff 04 01 00 ff ff",
    );
    assert_bytes(Packed { a: vec![], b: None }, "06 ff 22 fd ff 00");
    assert_bytes(Array(vec![1.0f32]), "06 ff 1c 04 00 00 80 3f");
}

#[test]
fn a_struct_that_is_not_evolving_describes_only_tagged_fields() {
    data! {
        #[fury(evolving = false)] struct Old { bare: u8 }
        #[fury(evolving = false)] struct New { bare: u8, #[fury(tag = 1)] extra: Option<u8> }
        struct Evolving { bare: u8 }
        struct Holder { one: Old, many: Vec<Old>, new: New }
    }
    let new = New { bare: 1, extra: Some(2) };
    assert_eq!(evolving()[1].encode(&new).unwrap(), hex("26 ff 22 00 01 01 0d 27 01 ff 02"));
    assert_reads(&new, Old { bare: 1 });
    assert_reads(Old { bare: 1 }, New { bare: 1, extra: None });
    assert_unreadable::<Evolving>(&new, ErrorKind::TypeMismatch, "");

    let holder = Holder { one: Old { bare: 1 }, many: vec![Old { bare: 2 }], new };
    round_trip(holder.clone());
    round_trip_with(Fury::builder().register::<Old>(1).register::<New>(2), holder);
}

#[test]
fn an_enum_by_name_is_a_string() {
    assert_bytes(Level::High, "06 ff 0c 0a 68 69");
    assert_reads("Low", Level::Low);
    assert_unreadable::<Level>("High", ErrorKind::Unknown, "");
}

#[test]
fn registered_and_undeclared_it_is_an_ext() {
    data! {
        struct Holder { level: Level }
    }
    let builder = Fury::builder().register::<Level>(1);
    let [_, key_value, _] = codecs_from(builder.clone());
    assert_eq!(key_value.encode(&Level::High).unwrap(), hex("26 ff 41 60 03 0a 68 69"));
    round_trip_with(builder, (vec![Level::High], Holder { level: Level::Low }));
}

#[test]
fn an_ext_writes_itself() {
    data! {
        struct Holder { one: Even, many: Vec<Even> }
    }
    assert_bytes(Even(6), "06 ff 25 01 03");
    let holder = Holder { one: Even(2), many: vec![Even(4)] };
    round_trip(holder.clone());
    round_trip_with(Fury::builder().register_named::<Even>("Even"), holder);

    assert_unwritable(
        Holder { one: Even(2), many: vec![Even(1)] },
        ErrorKind::Custom,
        "Holder.many[0]",
    );
    let error =
        assert_fails(consistent().decode::<Even>(&hex("06 ff 25 01 80")), ErrorKind::Custom, "");
    assert_eq!(
        (error.source().unwrap().to_string().as_str(), error.offset()),
        ("too large", Some(3))
    );
}

#[test]
fn an_adapter_writes_a_type_of_another_crate() {
    struct AsText;
    impl Adapter<Ipv4Addr> for AsText {
        type Repr = String;

        fn to_repr(address: &Ipv4Addr) -> Result<String, BoxError> {
            Ok(address.to_string())
        }

        fn from_repr(text: String) -> Result<Ipv4Addr, BoxError> {
            Ok(text.parse()?)
        }
    }
    data! {
        struct Host {
            #[fury(with = AsText)] main: Ipv4Addr,
            #[fury(with = Option<Vec<AsText>>)] others: Option<Vec<Ipv4Addr>>,
        }
        struct Text { main: String }
        struct Label(#[fury(with = AsOwned)] Cow<'static, str>);
    }
    let main = Ipv4Addr::new(1, 2, 3, 4);
    round_trip((Host { main, others: Some(vec![main]) }, Label("a".into())));
    assert_reads(Text { main: "1.2.3.4".into() }, Host { main, others: None });
    assert_unreadable::<Host>(Text { main: "1.2".into() }, ErrorKind::Custom, "Host.main");
}

#[test]
fn given_bounds_replace_the_inferred_ones() {
    data! {
        #[fury(encode_bound = "T: Encode", decode_bound = "T: Decode<'de> + Ord")]
        struct Sorted<T> { items: BTreeSet<T> }
    }
    round_trip(Sorted { items: [2, 1].into() });
}

#[test]
fn a_cycle_through_a_custom_serializer_needs_its_default() {
    fn zero() -> Even {
        Even(0)
    }
    data! {
        struct With { #[fury(default = zero)] even: Even, next: Option<Link<With>> }
        struct Without { even: Even, next: Option<Link<Without>> }
    }
    let node = link(With { even: Even(4), next: None });
    node.borrow_mut().next = Some(node.clone());
    for fury in codecs() {
        assert_eq!(copy(&fury, &node).borrow().next.as_ref().unwrap().borrow().even, Even(4));
    }
    assert_unreadable::<Link<Without>>(node, ErrorKind::Reference, "Without.next");
}
