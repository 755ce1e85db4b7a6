//! The forms for what JSON cannot hold.

use fury_core::value::{
    Date, Decimal, Duration, EnumCase, ExtBytes, Map, PackedArray, Record, Time, Timestamp,
    UnionCase, Uuid,
};
use fury_core::{Identity, Value, from_slice};

use crate::support::{Folder, cycle, diamonds, message};

#[track_caller]
fn assert_form(folder: &Folder, value: impl Into<Value>, json: &str) {
    let value = value.into();
    assert_eq!(folder.pipe("convert --to json", message(value.clone())).text().trim_end(), json);
    let back: Value = from_slice(&folder.pipe("convert --to fury", json).bytes()).unwrap();
    // The text shows the sharing, which equality leaves out.
    assert_eq!((back.to_string().len(), &back), (value.to_string().len(), &value));
}

#[test]
fn each_scalar_has_its_form() {
    let folder = Folder::new();
    let span = |seconds, nanos| Duration::new(seconds, nanos).unwrap();
    let decimal = |unscaled: i128, scale| Value::from(Decimal { unscaled: unscaled.into(), scale });
    let cases: [(Value, _, _); _] = [
        (f64::NAN.into(), "float", "NaN"),
        (f64::from_bits(0xfff8 << 48 | 1).into(), "float", "NaN:fff8000000000001"),
        (f32::NEG_INFINITY.into(), "float", "-Infinity"),
        (decimal(150, 2), "decimal", "1.50"),
        (decimal(-5, 3), "decimal", "-0.005"),
        (decimal(15, -3), "decimal", "15e3"),
        (decimal(10i128.pow(20), 0), "decimal", "100000000000000000000"),
        (b"\0\xff"[..].into(), "bytes", "AP8="),
        (Uuid([0xab; 16]).into(), "uuid", "abababab-abab-abab-abab-abababababab"),
        (span(-1, 750_000_000).into(), "duration", "-0.25s"),
        (span(i64::MIN, 0).into(), "duration", "-9223372036854775808s"),
        (Timestamp::utc(span(-2, 250_000_000)).into(), "timestamp", "1969-12-31T23:59:58.25Z"),
        (
            Timestamp::naive(span(951_782_400, 1)).into(),
            "timestamp",
            "2000-02-29T00:00:00.000000001",
        ),
        (Timestamp::utc(span(i64::MAX, 0)).into(), "timestamp", "+292277026596-12-04T15:30:07Z"),
        (Date(-719_162).into(), "date", "0001-01-01"),
        (Date(-719_529).into(), "date", "-0001-12-31"),
        (Date(-25_508).into(), "date", "1900-03-01"),
        (Date(2_932_896).into(), "date", "9999-12-31"),
        (Date(i64::MIN).into(), "date", "-25252734927764585-06-07"),
        (Time::from_nanos(86_399_999_999_999).unwrap().into(), "time", "23:59:59.999999999"),
    ];
    for (value, form, text) in cases {
        assert_form(&folder, value, &format!(r#"{{"$fury.{form}":"{text}"}}"#));
    }
}

#[test]
fn each_container_and_user_type_has_its_form() {
    let folder = Folder::new();
    let map = |key: Value| Value::from([(key, 1)].into_iter().collect::<Map>());
    let odd_names = Record::new("A").with(1, 1).with("#1", 2).with("$fury.struct", 3);
    let cases: [(Value, _); _] = [
        (Value::Tuple([1, 2].into_iter().collect()), r#"{"$fury.tuple":[1,2]}"#),
        (map(Value::Null), r#"{"$fury.map":[[null,1]]}"#),
        (map("$fury.ref".into()), r#"{"$fury.map":[["$fury.ref",1]]}"#),
        (PackedArray::from_items(&[0.1f32]).into(), r#"{"$fury.array":"FLOAT32","items":[0.1]}"#),
        (0.1f32.into(), "0.10000000149011612"),
        (Value::Handle(3), r#"{"$fury.handle":3}"#),
        (odd_names.into(), r###"{"$fury.struct":"A","#1":1,"##1":2,"$$fury.struct":3}"###),
        (EnumCase { identity: 2.into(), case: 1 }.into(), r#"{"$fury.enum":2,"case":1}"#),
        (
            UnionCase::new(Identity::Anonymous, 1, "a").into(),
            r#"{"$fury.union":null,"case":1,"value":"a"}"#,
        ),
        (
            ExtBytes { identity: "M".into(), bytes: vec![1] }.into(),
            r#"{"$fury.ext":"M","bytes":"AQ=="}"#,
        ),
        (cycle(), r#"{"$fury.id":1,"value":["a",{"$fury.ref":1}]}"#),
    ];
    cases.into_iter().for_each(|(value, json)| assert_form(&folder, value, json));
}

#[test]
fn much_sharing_stays_small() {
    let (folder, bytes) = (Folder::new(), message(diamonds(100)));
    let json = folder.pipe("convert --to json", &bytes).bytes();
    assert!(json.len() < 5000);
    assert_eq!(folder.pipe("convert --to fury", json).bytes(), bytes);
}

#[test]
fn a_form_may_be_reordered_and_respelled() {
    let json = r#"[{"$fury.ref":9},{"value":[],"$fury.id":9},{"$fury.timestamp":"1970-01-01 09:00:00+09:00"}]"#;
    assert_eq!(
        Folder::new().pipe("convert --to json", json).text().trim_end(),
        r#"[{"$fury.id":1,"value":[]},{"$fury.ref":1},{"$fury.timestamp":"1970-01-01T00:00:00Z"}]"#
    );
}

#[test]
fn a_wrong_form_is_an_error_and_with_plain_a_map() {
    let folder = Folder::new();
    for (json, cause) in [
        (r#"{"$fury.bytes":5}"#, "expected base64, found 5"),
        (r#"{"$fury.date":"2023-02-29"}"#, "expected a date"),
        (r#"{"$fury.time":"00:00:00.0000000001"}"#, "expected a time"),
        (r#"{"$fury.set":1}"#, "expected an array"),
        (r#"{"$fury.map":[[1]]}"#, "a key and a value"),
        (r#"{"$fury.ref":1}"#, "no value has the id 1"),
        (r#"[{"$fury.id":1,"value":1},{"$fury.id":1,"value":2}]"#, "two values have the id 1"),
        (r#"{"$fury.id":1,"value":{"$fury.id":2,"value":2}}"#, "a value has two ids"),
        (r#"{"$fury.id":1,"value":{"$fury.ref":1}}"#, "another shared value"),
        (r#"{"$fury.array":"INT8","items":[128]}"#, "128 does not fit INT8"),
        (r#"{"$fury.array":"FLOAT32","items":[16777217]}"#, "16777217 does not fit FLOAT32"),
        (r##"{"$fury.struct":1,"#1":1,"#01":2}"##, "the field #1 twice"),
        (r#"{"$fury.struct":1,"$fury.declares":{"x":"BOOL"}}"#, "one of the struct's fields"),
        (r#"{"$fury.struct":1,"$fury.declares":{"x":"LIST"},"x":[]}"#, "expected a type"),
    ] {
        let error = folder.pipe("convert --to fury", json).error(7);
        assert!(error.starts_with("line 1, column ") && error.contains(cause), "{error}");
        assert!(error.contains("--plain"), "{error}");
        let bytes = folder.pipe("convert --plain --to fury", json).bytes();
        assert_eq!(folder.pipe("convert --plain --to json", bytes).text().trim_end(), json);
    }
}
