//! Under `untrusted`, reading takes at most 300 bytes for each byte of the message, plus 1 MiB.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use fury_core::records::{RecordReader, RecordWriter};
use fury_core::value::{EnumCase, ExtBytes, Map, Record, Shared, Tensor, UnionCase};
use fury_core::{
    Decode, DecodeOwned, Encode, ErrorKind, Format, Fury, FuryBuilder, Identity, Mode, Result,
    Value,
};

use crate::peak_of;

#[derive(Encode, Decode, Clone)]
struct Empty;

const SETTINGS: [(Format, Mode); 3] = [
    (Format::Fury, Mode::MetaShare),
    (Format::Fury, Mode::KeyValue),
    (Format::Fory, Mode::MetaShare),
];

fn service() -> FuryBuilder {
    Fury::builder().untrusted()
}

/// `value` in each format and mode that can hold it.
fn messages(value: &impl Encode) -> Vec<Vec<u8>> {
    let write = |(format, mode)| {
        let builder = Fury::builder().format(format).mode(mode).refs(true).register::<Empty>(1);
        builder.max_copied_bytes(usize::MAX).build().unwrap().encode(value).ok()
    };
    let messages = Vec::from_iter(SETTINGS.into_iter().filter_map(write));
    assert!(messages.len() >= 2);
    messages
}

/// Reads `message` within the bound, whole and with its last byte cut off. Says how the first went.
#[track_caller]
fn read_with<T: DecodeOwned>(make: impl Fn() -> Fury, message: &[u8]) -> Result<()> {
    let [_, whole] = [&message[..message.len() - 1], message].map(|message| {
        let (result, peak) = peak_of(|| make().decode::<T>(message).map(drop));
        let (len, name) = (message.len(), std::any::type_name::<T>());
        assert!(peak <= 300 * len + (1 << 20), "{peak} bytes for {len} as {name}: {result:?}");
        result
    });
    whole
}

#[track_caller]
fn read<T: DecodeOwned>(message: &[u8]) -> Result<()> {
    read_with::<T>(|| service().build().unwrap(), message)
}

/// Reads `message` in each way that needs no type, and says how it went as a `Value`.
#[track_caller]
fn read_untyped(message: &[u8]) -> Result<()> {
    #[cfg(feature = "serde")]
    let _ = read::<fury_core::Serde<serde::de::IgnoredAny>>(message);
    #[cfg(feature = "schema")]
    {
        let schema = fury_core::Schema::of::<Vec<Value>>().unwrap();
        let by_schema = || service().build().unwrap().with_schema(&schema);
        let _ = read_with::<fury_core::BySchema>(by_schema, message);
        let _ = read_with::<fury_core::__private::Readable>(by_schema, message);
    }
    read::<Value>(message)
}

fn list(len: usize, item: impl Fn(usize) -> Value) -> Value {
    (0..len).map(item).collect()
}

/// Just past a power of two, where a table that doubles has the most to spare.
const MANY: usize = (1 << 13) + 1;

#[test]
fn the_densest_honest_messages_are_read_within_the_bound() {
    let empty = Record::new(1);
    let flag = Record::new(2).with("a", true);
    let dense = [
        list(MANY, |_| true.into()),
        list(MANY, |_| Value::Null),
        list(MANY, |_| "".into()),
        list(MANY, |_| flag.clone().into()),
        list(MANY, |_| Shared::new(empty.clone()).into()),
        list(MANY, |_| Shared::new(Vec::<bool>::new()).into()),
        list(MANY, |_| Map::from_iter([(true, true)]).into()),
        list(MANY, |_| UnionCase::new(Identity::Id(3), 0, Value::Null).into()),
        list(MANY, |_| EnumCase { identity: "shop.orders.State".into(), case: 0 }.into()),
        list(MANY, |_| ExtBytes { identity: Identity::Id(4), bytes: Vec::new() }.into()),
        list(2000, |id| Record::new(id as u32 + 10).with("a", true).into()),
        (0..MANY as i32).map(|key| (key, true)).collect::<Map>().into(),
        (0..4000).fold(Record::new(5), |record, tag| record.with(tag, true)).into(),
    ];
    for (index, value) in dense.iter().enumerate() {
        for message in messages(value) {
            read_untyped(&message).unwrap_or_else(|error| panic!("{index}: {error}"));
        }
    }
}

#[test]
fn what_takes_no_bytes_is_refused_within_the_bound() {
    let rows = Tensor { shape: vec![1 << 20, 0], items: Vec::<f32>::new() };
    let padded = (vec![0u8; MANY], vec![Empty; 1 << 20]);
    for message in [messages(&vec![Empty; 1 << 20]), messages(&padded), messages(&rows)].concat() {
        // Key-value mode has a count for each struct.
        if message.len() < 1 << 20 {
            assert!(read_untyped(&message).unwrap_err().message().contains("max_empty_items"));
        }
    }
}

#[test]
fn maps_inside_each_other_cannot_count_the_same_bytes_again() {
    // At each level the bytes of the levels inside make up for as many empty entries.
    let empty = Value::from(Record::new(1));
    let mut value = Value::Bytes(vec![0; 20_000]);
    for _ in 0..8 {
        let entries = (0..127 * 150).map(|_| (empty.clone(), empty.clone()));
        value = entries.chain([(Value::Null, value)]).collect::<Map>().into();
    }
    let message = Fury::builder().max_empty_items(0).build().unwrap().encode(&value).unwrap();
    assert_eq!(read_untyped(&message).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn long_names_are_refused_within_the_bound() {
    let cases = |len| {
        let identity = Identity::Name("n".repeat(len));
        messages(&list(MANY, |_| EnumCase { identity: identity.clone(), case: 0 }.into()))
    };
    cases(250).iter().for_each(|message| drop(read_untyped(message)));
    for message in cases(1000) {
        assert_eq!(read_untyped(&message).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn the_path_of_a_deep_error_is_within_the_bound() {
    let name = "\u{10000}".repeat(256);
    let one = Record::new(&*name).with(&*name, Shared::new(1));
    let nest = |inner, _| {
        let mut outer = one.clone();
        *outer.get_mut(&*name).unwrap() = inner;
        outer.into()
    };
    let message = fury_core::to_vec(&(0..1001).fold(Value::Null, nest)).unwrap();
    assert!(read_untyped(&message).unwrap_err().message().contains("max_depth"));
    let (_, peak) =
        peak_of(|| service().build().unwrap().decode::<Value>(&message).unwrap_err().path());
    assert!(peak < 1 << 20, "{peak} bytes");
}

#[test]
fn copies_are_refused_within_the_bound() {
    #[derive(Encode)]
    struct Diamond {
        left: Option<Rc<Diamond>>,
        right: Option<Rc<Diamond>>,
    }
    #[derive(Decode)]
    struct Tree {
        left: Option<Box<Tree>>,
        right: Option<Box<Tree>>,
    }
    fn refused<T: DecodeOwned>(value: impl Encode) {
        for message in messages(&(vec![0u8; MANY], value)) {
            assert_eq!(read::<(Vec<u8>, T)>(&message).unwrap_err().kind(), ErrorKind::Limit);
            read_untyped(&message).unwrap();
        }
    }
    let diamond =
        |inner: Option<_>, _| Some(Rc::new(Diamond { left: inner.clone(), right: inner }));
    refused::<Tree>((0..40).fold(None, diamond));
    refused::<Vec<String>>(shared("a".repeat(5000), 5000));
    refused::<Vec<Vec<String>>>(shared(vec![""; 1000], 1000));
    refused::<Vec<Vec<u64>>>(shared(vec![0u64; 2000], 2000));
    refused::<Vec<Vec<HashMap<u8, u8>>>>(shared(vec![HashMap::<u8, u8>::new(); 1000], 1000));
}

fn shared<T>(value: T, times: usize) -> Vec<Rc<T>> {
    std::iter::repeat_n(Rc::new(value), times).collect()
}

#[test]
fn a_large_document_has_allowances_to_match() {
    #[derive(Encode, Decode)]
    struct Row<Tags> {
        id: u64,
        tags: Tags,
        markers: Vec<Empty>,
    }
    let tags = Rc::new(BTreeMap::from([("region".to_owned(), "north-east".to_owned())]));
    let row = |id| Row { id, tags: tags.clone(), markers: vec![Empty; 6] };
    let fury = service().build().unwrap();
    let message = fury.encode(&Vec::from_iter((0..10_000).map(row))).unwrap();
    read::<Vec<Row<HashMap<String, String>>>>(&message).unwrap();
    read::<Value>(&message).unwrap();
}

#[test]
fn a_limit_wins_over_the_preset_in_either_order() {
    let empties = fury_core::to_vec(&vec![Empty; 100_000]).unwrap();
    let copies = fury_core::to_vec(&shared(vec![""; 300], 1000)).unwrap();
    type SetLimit = fn(FuryBuilder) -> FuryBuilder;
    let options: [(SetLimit, _); 2] =
        [(|b| b.max_empty_items(100_000), &empties), (|b| b.max_copied_bytes(400_000), &copies)];
    let reads = |builder: FuryBuilder, message| {
        let fury = builder.build().unwrap();
        fury.decode::<Vec<Empty>>(message).is_ok() || fury.decode::<Vec<Vec<&str>>>(message).is_ok()
    };
    for (option, message) in options {
        assert!(!reads(service(), message));
        assert!(reads(option(service()), message));
        assert!(reads(option(Fury::builder()).untrusted(), message));
    }
    let shallow = Fury::builder().max_depth(1).untrusted().build().unwrap();
    assert_eq!(shallow.decode::<Value>(&copies).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_small_record_may_build_on_many_type_defs() {
    let wide = |id| (0..300).fold(Record::new(id), |record, tag| record.with(tag, true));
    let mut log = RecordWriter::new(&Fury::default(), Vec::new());
    (0..100).for_each(|id| log.write(&wide(id)).unwrap());
    (0..100).for_each(|_| log.write(&Record::new(500)).unwrap());
    let (file, fury) = (log.finish().unwrap(), service().build().unwrap());
    let mut log = RecordReader::new(&fury, &file[..]);
    (0..102).for_each(|_| drop(log.read::<Value>().unwrap()));
    // The thread has all that it needs by now, though that is more than `max_cache_bytes`.
    let (count, requested) =
        crate::requested_by(|| log.iter::<Value>().map(Result::unwrap).count());
    assert!(count == 98 && requested < 64 << 10, "{requested} bytes");
}
