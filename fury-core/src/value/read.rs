//! Reading a [`Value`]: its sharing and its leaves. [`walk`](super::walk) reads what holds them.

use super::walk::{DeclaredType, Undeclared, read_record};
use super::*;
use crate::decode::{Decode, Decoder, Tracked};
use crate::error::{Result, error};
use crate::format::{Slot, WireFormat, WireType, number};
use crate::schema::{Identity, Type};
use crate::wire::Text;

/// The shared values of one message, which all its `Value`s have in common.
#[derive(Default)]
struct SharedValues {
    graph: Graph,
    by_id: Vec<Option<Shared>>,
}

impl<'de> Decode<'de> for Value {
    const TYPE: Type = Type::OBJECT.behind_pointer();

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        Undeclared.read_at(d, slot)
    }

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        Undeclared.read_value(d, ty)
    }

    fn null() -> Option<Self> {
        Some(Value::Null)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Value::Null)
    }

    fn label_as_key(&self) -> Option<String> {
        crate::Encode::label_as_key(self)
    }
}

impl<'de> Decode<'de> for Record {
    const TYPE: Type = Type::OBJECT;

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        d.expect(Kind::Struct, ty)?;
        read_record(Undeclared, d, ty)
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Record::new(Identity::Anonymous))
    }
}

pub(super) fn read_shared<'de, 'a, F: WireFormat>(
    d: &mut Decoder<'de, 'a, F>,
    value: Tracked,
    read: impl FnOnce(&mut Decoder<'de, 'a, F>, WireType) -> Result<Value>,
) -> Result<Shared> {
    let Some(known) = d.objects().attachment::<SharedValues>() else {
        return Err(error!(Unsupported, "the decoder is not one that reads a Value"));
    };
    if let Some(Some(shared)) = known.by_id.get(value.id).cloned() {
        d.objects().unfinished += usize::from(shared.get().is_null());
        return d.pass(value).map(|()| shared);
    }
    let shared = known.graph.add();
    if known.by_id.len() <= value.id {
        known.by_id.resize(value.id + 1, None);
    }
    known.by_id[value.id] = Some(shared.clone());
    shared.set(d.behind_pointer(|d| d.read_tracked(value, read))?)?;
    Ok(shared)
}

/// The identity of `ty`, for a value that holds a copy of its own.
pub(super) fn copy_identity<F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    ty: WireType,
) -> Result<Identity> {
    let len = d.identity(ty).name_len();
    d.charge_repeat(len)?;
    d.charge_memory(len)?;
    Ok(d.identity(ty).clone())
}

/// Not inlined, so that the stack frames of the containers stay small.
#[inline(never)]
pub(super) fn read_leaf<F: WireFormat>(d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Value> {
    let (start, input) = (d.input.position(), &mut d.input);
    if let Some(int) = number::read_int(input, ty.kind)? {
        return Ok(Int::fitting(int, ty.kind).into());
    }
    if let Some(float) = number::read_float(input, ty.kind)? {
        return Ok(Float::fitting(float, ty.kind).into());
    }
    Ok(match ty.kind {
        Kind::Bool => input.bool()?.into(),
        Kind::String => {
            let text = input.text()?;
            match (text.to_str(), text) {
                (Ok(text), _) => text.into_owned().into(),
                (Err(_), Text::Utf16(bytes)) => Value::Utf16(Text::units(bytes).collect()),
                (Err(error), _) => return Err(error.at(start)),
            }
        }
        Kind::BigInt => F::read_bigint(input)?.into(),
        Kind::Decimal => F::read_decimal(input)?.into(),
        Kind::Uuid => F::read_uuid(input)?.into(),
        Kind::Duration => F::read_duration(input)?.into(),
        Kind::Timestamp => F::read_timestamp(input)?.into(),
        Kind::Date => F::read_date(input)?.into(),
        Kind::Time => F::read_time(input)?.into(),
        Kind::Handle => Value::Handle(input.uvar32()?),
        Kind::Ext => {
            ExtBytes { bytes: d.read_foreign_ext(ty)?.into(), identity: copy_identity(d, ty)? }
                .into()
        }
        Kind::Binary => d.read_buffer()?.into(),
        Kind::ArrowRecordBatch => Value::ArrowRecordBatch(d.read_buffer()?.into()),
        Kind::ArrowTable => Value::ArrowTable(d.read_buffer()?.into()),
        Kind::Tensor => Value::Tensor(Tensor::decode_value(d, ty)?.into()),
        Kind::SparseTensor => Value::SparseTensor(SparseTensor::decode_value(d, ty)?.into()),
        _ => PackedArray::copy_of(d.read_packed(ty)?.ok_or_else(|| d.mismatch(&"a value", ty))?)
            .into(),
    })
}
