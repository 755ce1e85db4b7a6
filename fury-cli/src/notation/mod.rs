//! How scalars are spelled, in JSON and for people.

pub mod number;
pub mod time;

use std::fmt::{self, Display};

use fury_core::__private::FuryFormat;
use fury_core::__private::Reader;
use fury_core::__private::number::Number;
use fury_core::Value;
use fury_core::value::{Float, Int, Kind, PackedArray, Uuid};

/// Where the hyphens of a UUID stand among its hex digits.
const UUID_GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

pub fn uuid(Uuid(bytes): Uuid) -> impl Display {
    fmt::from_fn(move |f| {
        let digits = format!("{:032x}", u128::from_be_bytes(bytes));
        let mut rest = digits.as_str();
        UUID_GROUPS.iter().try_for_each(|len| {
            let group;
            (group, rest) = rest.split_at(*len);
            write!(f, "{group}{}", if rest.is_empty() { "" } else { "-" })
        })
    })
}

pub fn parse_uuid(text: &str) -> Option<Uuid> {
    let digits = text.replace('-', "");
    let is_uuid = text.split('-').map(str::len).eq(UUID_GROUPS)
        && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let number = u128::from_str_radix(&digits, 16).ok().filter(|_| is_uuid)?;
    Some(Uuid(number.to_be_bytes()))
}

/// The type of the items of `array`.
pub fn item_kind(array: &PackedArray) -> Kind {
    array.kind().array_item().expect("a packed array has an array type")
}

pub fn items(array: &PackedArray) -> impl ExactSizeIterator<Item = Value> {
    let kind = item_kind(array);
    array.as_bytes().chunks_exact(kind.width()).map(move |bytes| {
        match Number::read::<FuryFormat>(&mut Reader::new(bytes), kind) {
            Ok(Some(Number::Int(int))) => Int::new(int, kind).into(),
            Ok(Some(Number::Float(float))) => Float::new(float, kind).into(),
            _ => Value::Bool(bytes != [0]),
        }
    })
}
