//! An enum comes back as the same variant, or fails.

use std::collections::BTreeMap;
use std::fmt::Debug;

use fury_core::value::EnumCase;
use fury_core::{
    AsSerde, AsSerdeByName, Decode, Encode, ErrorKind, Format, Fury, Identity, Mode, Serde,
    SerdeByName, Value, from_slice,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{assert_comes_back, read};
use crate::support::*;

macro_rules! enums {
    ($($item:item)*) => {$(
        #[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
        $item
    )*};
}

enums! {
    enum Req { Get(String), Ping }
    enum Note { Delete(String), Pong }
    #[serde(untagged)]
    enum Msg { Req(Req), Note(Note) }
    enum Step { Start, #[serde(skip)] #[expect(dead_code)] Internal, Pause, Stop, Go(u8), Turn { by: u8 } }
    #[serde(tag = "t", content = "c")]
    enum Adjacent { #[serde(skip)] #[expect(dead_code)] Internal, Pause(u8), Stop(u8) }
    struct Inner { step: Step, msg: Msg }
    struct Flat { #[serde(flatten)] inner: Inner }
    #[serde(tag = "t")]
    enum Internal { Holds(Inner) }
    enum Partly { Known(u8), #[serde(untagged)] Other(Note) }
}

fn assert_same_variant<T: Serialize + DeserializeOwned + PartialEq + Debug + Clone>(value: T) {
    assert_comes_back(value.clone());
    for fury in [Mode::MetaShare, Mode::KeyValue].map(codec) {
        let bytes = fury.encode(&SerdeByName(&value)).unwrap();
        assert_eq!(fury.decode::<SerdeByName<T>>(&bytes).unwrap().0, value);
        assert_eq!(fury.decode::<Serde<T>>(&bytes).unwrap().0, value);
    }
}

#[test]
fn an_untagged_enum_finds_the_enum_that_has_the_variant() {
    let all = [
        Msg::Note(Note::Delete("a".into())),
        Msg::Req(Req::Get("a".into())),
        Msg::Note(Note::Pong),
        Msg::Req(Req::Ping),
    ];
    all.iter().cloned().for_each(assert_same_variant);
    assert_same_variant(BTreeMap::from(all.clone().map(|key| (key, 1))));
    assert_same_variant(all);
    assert_same_variant(Partly::Other(Note::Delete("a".into())));
}

#[test]
fn a_skipped_variant_does_not_shift_the_others() {
    assert_same_variant([Step::Start, Step::Pause, Step::Stop, Step::Go(1), Step::Turn { by: 1 }]);
    assert_same_variant([Adjacent::Pause(1), Adjacent::Stop(1)]);
    let inner = Inner { step: Step::Pause, msg: Msg::Note(Note::Pong) };
    assert_same_variant(Flat { inner: inner.clone() });
    assert_same_variant(Internal::Holds(inner));
}

#[test]
fn a_variant_that_the_reader_lacks_is_not_taken_for_its_neighbour() {
    enums! {
        enum OneWay { First, #[serde(skip_deserializing)] Second, Third }
        enum Renamed { First, #[serde(alias = "Second")] Other }
    }
    let error = read::<OneWay>(Serde(OneWay::Second)).unwrap_err();
    assert!(error.kind() == ErrorKind::Unknown && error.message().contains("Second"), "{error}");
    assert_same_variant(OneWay::Third);
    assert_eq!(read::<Renamed>(Serde(OneWay::Second)).unwrap(), Renamed::Other);
}

#[test]
fn a_reader_that_goes_by_position_sees_an_anonymous_enum() {
    #[derive(Encode, Decode, Debug, PartialEq)]
    enum Derived {
        Fetch(String),
        Nothing,
    }
    for mode in [Mode::MetaShare, Mode::KeyValue, Mode::Consistent] {
        let fury = Fury::builder().mode(mode).register::<Derived>(7).build().unwrap();
        let bytes = fury.encode(&Serde(vec![Req::Get("a".into()), Req::Ping])).unwrap();
        let expected = [Derived::Fetch("a".into()), Derived::Nothing];
        assert_eq!(fury.decode::<Vec<Derived>>(&bytes).unwrap(), expected);
        let ping = Value::from(EnumCase { identity: Identity::Anonymous, case: 1 });
        assert_eq!(fury.decode::<Value>(&bytes).unwrap()[1], ping);
    }
}

#[test]
fn data_with_no_names_is_read_by_position() {
    // What release 0.1.0 wrote for `Req::Ping` and `Req::Get("a")`.
    for (hex, req) in [("06ff0d01", Req::Ping), ("06ff2400ff0c0661", Req::Get("a".into()))] {
        assert_eq!(from_slice::<Serde<Req>>(&from_hex(hex)).unwrap().0, req);
        assert_eq!(from_slice::<SerdeByName<Msg>>(&from_hex(hex)).unwrap().0, Msg::Req(req));
    }
}

#[test]
fn names_work_where_nothing_is_described() {
    #[derive(Encode, Decode, Debug, PartialEq)]
    #[fury(by_name)]
    enum Derived {
        Stop,
        Pause,
    }
    let fory = Fury::builder().format(Format::Fory).build().unwrap();
    for fury in [codec(Mode::Consistent), fory] {
        let value = SerdeByName((Step::Pause, Msg::Note(Note::Delete("a".into()))));
        assert_eq!(fury.decode::<SerdeByName<_>>(&fury.encode(&value).unwrap()).unwrap(), value);
        let bytes = fury.encode(&SerdeByName(Step::Pause)).unwrap();
        assert_eq!(fury.decode::<Derived>(&bytes).unwrap(), Derived::Pause);
    }
}

#[test]
fn in_consistent_mode_a_field_that_would_change_its_variant_is_refused() {
    #[derive(Encode, Decode, Debug, PartialEq)]
    struct Fields {
        #[fury(with = AsSerde)]
        by_position: (Vec<Step>, Msg),
        #[fury(with = AsSerdeByName)]
        by_name: Step,
    }
    let fields = |step, msg| Fields { by_position: (vec![step], msg), by_name: Step::Pause };
    let (fury, fine) = (codec(Mode::Consistent), fields(Step::Start, Msg::Req(Req::Ping)));
    assert_eq!(fury.decode::<Fields>(&fury.encode(&fine).unwrap()).unwrap(), fine);
    for changed in
        [fields(Step::Pause, Msg::Req(Req::Ping)), fields(Step::Start, Msg::Note(Note::Pong))]
    {
        assert!(fury.encode(&changed).unwrap_err().message().contains("AsSerdeByName"));
        assert_eq!(convert::<Fields>(&changed).unwrap(), changed);
    }
}
