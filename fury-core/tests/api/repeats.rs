//! What a thread keeps from one message never changes how the next is written or read.

use fury_core::{Decode, Encode, Format, Fury, FuryBuilder, Mode};

#[derive(Encode, Decode, PartialEq, Debug)]
struct Flat {
    a: i32,
    b: i32,
}

#[derive(Encode)]
struct Other {
    b: i32,
    extra: String,
    a: i64,
}

fn builders() -> Vec<FuryBuilder> {
    let fury = [Mode::MetaShare, Mode::KeyValue, Mode::Consistent].map(|mode| (Format::Fury, mode));
    let fory = [Mode::MetaShare, Mode::Consistent].map(|mode| (Format::Fory, mode));
    let builder = |(format, mode)| Fury::builder().format(format).mode(mode);
    let named = |b: FuryBuilder| b.register_named::<Flat>("Flat").register::<Other>(2);
    let all = fury.into_iter().chain(fory).map(builder).map(named);
    all.flat_map(|builder| [builder.clone().refs(false), builder.refs(true)]).collect()
}

#[test]
fn a_root_struct_has_the_same_bytes_after_any_message() {
    let (flat, other) = (Flat { a: 1, b: -70_000 }, Other { b: 2, extra: "x".into(), a: 3 });
    for builder in builders() {
        // Behind a pointer it takes the general way.
        let expected = builder.clone().build().unwrap().encode(&Box::new(&flat)).unwrap();
        let fury = builder.build().unwrap();
        let before: [&dyn Fn() -> bool; 5] = [
            &|| true,
            &|| fury.encode(&Flat { a: 9, b: 9 }).is_ok(),
            &|| fury.encode(&other).is_ok(),
            &|| fury.encode(&(&other, &flat)).is_ok(),
            &|| fury.encode(&(&other, Some(Some(None::<i8>)))).is_err(),
        ];
        for write in before {
            assert!(write());
            let mut buffer = vec![7];
            fury.encode_into(&mut buffer, &flat).unwrap();
            assert_eq!(buffer[1..], expected);
        }
    }
}

#[test]
fn a_message_lists_its_own_defs_whichever_the_one_before_had() {
    let (flat, other) = (Flat { a: 1, b: 2 }, Other { b: 2, extra: "x".into(), a: 3 });
    type Message<'a> = &'a dyn Fn(&Fury) -> Option<Vec<u8>>;
    let messages: [Message<'_>; 6] = [
        &|fury| fury.encode(&(&flat, &other)).ok(),
        &|fury| fury.encode(&(&other, &flat)).ok(),
        &|fury| fury.encode(&(&flat, 1)).ok(),
        &|fury| fury.encode(&1).ok(),
        &|fury| fury.encode(&(&other, Some(Some(None::<i8>)))).ok(),
        &|fury| fury_core::records::Channel::new(fury).encode(&(&other, &flat)).ok(),
    ];
    for builder in builders() {
        let new = || builder.clone().build().unwrap();
        for (before, message) in messages.iter().flat_map(|a| messages.map(|b| (a, b))) {
            let used = new();
            before(&used);
            assert_eq!(message(&used), message(&new()));
        }
    }
}

#[test]
fn the_same_type_meta_may_mean_another_def_in_the_next_message() {
    let (flat, other) = (Flat { a: 1, b: 2 }, Other { b: 2, extra: "x".into(), a: 1 });
    let key_value = Fury::builder().mode(Mode::KeyValue).register::<Other>(0).build().unwrap();
    let same = fury_core::to_vec(&flat).unwrap();
    let cut = same[..3].to_vec();
    let messages =
        [same, fury_core::to_vec(&other).unwrap(), key_value.encode(&other).unwrap(), cut];
    let reader = Fury::default();
    for turn in 0..messages.len().pow(4) {
        for digit in 0..4 {
            let index = turn / messages.len().pow(digit) % messages.len();
            let read = reader.decode::<Flat>(&messages[index]).ok();
            assert_eq!(read.as_ref(), (index != 3).then_some(&flat));
        }
    }
}

#[test]
fn the_number_of_a_name_holds_for_one_message() {
    #[derive(Encode, Decode, PartialEq, Debug)]
    struct Twin {
        a: i32,
        b: i32,
    }

    let builder = Fury::builder().mode(Mode::Consistent);
    let fury = builder.register_named::<Flat>("a").register_named::<Twin>("b").build().unwrap();
    let (flat, twin) = (|| Flat { a: 1, b: 2 }, || Twin { a: 3, b: 4 });
    let first = fury.encode(&(flat(), twin(), flat())).unwrap();
    // Its last element has the same type meta as that of the first, for another type.
    let second = fury.encode(&(twin(), twin(), 0, twin())).unwrap();
    for _ in 0..2 {
        assert_eq!(fury.decode(&first).ok(), Some((flat(), twin(), flat())));
        let error = fury.decode::<(Twin, Twin, i32, Flat)>(&second).unwrap_err();
        assert_eq!(error.kind(), fury_core::ErrorKind::TypeMismatch);
    }
}
