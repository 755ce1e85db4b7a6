//! The trait that each format implements, and the parts that the formats have in common.

use std::collections::HashSet;
use std::ops::Range;

use crate::error::{Error, Result, error};
use crate::schema::{Case, Definition, Form, Kind};
use crate::value::{Int, PackedArray, Value};
use crate::wire::Reader;
use crate::wire::float::FLOAT32;

/// The bytes of one format. It is given only the types that it [`has`](Self::has).
pub trait Layout {
    const NAME: &str;
    /// Whether a string that is the whole message has nothing before its text.
    const BARE_ROOT_STRING: bool;

    /// Whether the format has this built-in type.
    fn has(form: Form) -> bool;
    /// Fails if the format cannot have this case.
    fn check_case(case: &Case) -> Result<()>;

    /// `value` has the wire type of `form`, and holds no other values.
    fn write_leaf(out: &mut Vec<u8>, form: Form, value: &Value) -> Result<()>;
    fn read_leaf(input: &mut Reader<'_>, form: Form) -> Result<Value>;

    /// What stands before the items or entries of a collection.
    fn write_len(out: &mut Vec<u8>, len: usize) -> Result<()>;
    fn read_len(input: &mut Reader<'_>) -> Result<usize>;

    /// What stands before the fields of a struct, a tuple, or a case with data.
    fn write_field_count(out: &mut Vec<u8>, count: usize) -> Result<()>;
    fn read_field_count(input: &mut Reader<'_>, declared: usize) -> Result<usize>;
    /// Moves past fields that the type lacks.
    fn skip(input: &mut Reader<'_>, count: usize) -> Result<()>;

    /// An option that is not null has one field.
    fn write_option(out: &mut Vec<u8>, is_some: bool);
    fn read_option(input: &mut Reader<'_>) -> Result<Tagged<bool>>;

    fn write_case(out: &mut Vec<u8>, ty: &Definition, case: &Case);
    fn read_case<'m>(input: &mut Reader<'_>, ty: &'m Definition) -> Result<Tagged<&'m Case>>;
}

/// A case that was read.
pub struct Tagged<C> {
    pub case: C,
    /// Whether its fields follow. If not, it has none in the data, whatever the type declares.
    pub has_fields: bool,
}

/// Whether both formats have this primitive, or these packed ones.
pub fn is_common_primitive(kind: Kind) -> bool {
    let item = kind.array_item().unwrap_or(kind);
    item.is_primitive() && !matches!(item, Kind::Float16 | Kind::BFloat16) || kind == Kind::Binary
}

pub fn is_signed(kind: Kind) -> bool {
    kind.holds(-1)
}

/// A primitive as it lies in memory, in the low [`Kind::width`] bytes.
pub fn to_bits(value: &Value) -> Option<u64> {
    match value {
        Value::Bool(value) => Some((*value).into()),
        Value::Int(int) => Some(int.get() as u64),
        Value::Float(float) if float.kind() == Kind::Float64 => Some(float.get().to_bits()),
        Value::Float(float) => FLOAT32.narrow(float.get()).map(u64::from),
        _ => None,
    }
}

/// The integer of type `kind` that has these bits.
pub fn to_int(kind: Kind, bits: u64) -> i128 {
    let unused = 64 - 8 * kind.width();
    match bits << unused {
        high if is_signed(kind) => (high as i64 >> unused).into(),
        high => (high >> unused).into(),
    }
}

/// The inverse of [`to_bits`].
pub fn from_bits(kind: Kind, bits: u64) -> Result<Value> {
    Ok(match kind {
        Kind::Bool if bits > 1 => return Err(error!(Malformed, "a bool is 0 or 1, not {bits}")),
        Kind::Bool => (bits == 1).into(),
        Kind::Float32 => f32::from_bits(bits as u32).into(),
        Kind::Float64 => f64::from_bits(bits).into(),
        _ => Int::new(to_int(kind, bits), kind).ok_or_else(|| unexpected(Form::Wire(kind)))?.into(),
    })
}

/// The type of the items of bytes or of a packed array.
pub fn packed_item(kind: Kind) -> Option<Kind> {
    if kind == Kind::Binary { Some(Kind::UInt8) } else { kind.array_item() }
}

/// The type of the items of `value`, and their little-endian bytes.
pub fn to_packed(value: &Value) -> Option<(Kind, &[u8])> {
    match value {
        Value::Bytes(bytes) => Some((Kind::UInt8, bytes)),
        Value::Array(array) => Some((array.kind().array_item()?, array.as_bytes())),
        _ => None,
    }
}

/// The inverse of [`to_packed`].
pub fn from_packed(kind: Kind, bytes: Vec<u8>) -> Result<Value> {
    match kind {
        Kind::Binary => Ok(Value::Bytes(bytes)),
        _ => PackedArray::from_bytes(kind, &bytes).map(Value::from),
    }
}

pub fn to_utf8(value: &Value) -> Result<&str> {
    value.as_str().ok_or_else(|| error!(Inexact, "UTF-8 cannot hold a lone surrogate"))
}

pub fn from_utf8(bytes: &[u8]) -> Result<Value> {
    let text = simdutf8::basic::from_utf8(bytes);
    text.map(Value::from).map_err(|_| error!(Malformed, "a string is not valid UTF-8"))
}

/// The error for a type that [`Layout::has`] should have rejected.
#[cold]
pub fn unexpected(form: Form) -> Error {
    error!(Unsupported, "the format has no {form:?}")
}

/// The keys of one map or set, compared by their bytes, as the other side would.
#[derive(Default)]
pub struct Keys(Vec<Range<usize>>);

impl Keys {
    pub fn add(&mut self, place: Range<usize>) {
        self.0.push(place);
    }

    /// The index and the offset of the first key that stands in `message` for the second time.
    pub fn repeated(&self, message: &[u8]) -> Option<(usize, usize)> {
        let mut seen = HashSet::new();
        let keys = self.0.iter().filter(|_| self.0.len() > 1);
        let mut keys = keys.map(|key| (key.start, &message[key.clone()])).enumerate();
        keys.find(|(_, (_, key))| !seen.insert(*key)).map(|(index, (start, _))| (index, start))
    }
}
