//! Reading a [`Value`].

use super::compare::repeated_key;
use super::*;
use crate::decode::{Decode, Decoder, Head, Tracked};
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
        match d.read_head(slot)? {
            Head::Null => Ok(Value::Null),
            Head::Untracked(ty) => Self::decode_value(d, ty),
            Head::Tracked(value) => read_shared(d, value, Self::decode_value).map(Value::Shared),
        }
    }

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        match ty.kind {
            Kind::List => read_items(d, ty).map(Value::List),
            Kind::Tuple => read_items(d, ty).map(Value::Tuple),
            Kind::Jagged => read_items(d, ty).map(Value::Jagged),
            Kind::Set => unique_items(d, ty, |d| read_items(d, ty)).map(Value::Set),
            Kind::Map => {
                read_map_with(d, ty, |d, _, slot| Self::decode_at(d, slot)).map(Value::Map)
            }
            Kind::Struct => Record::decode_value(d, ty).map(Value::Record),
            Kind::Enum | Kind::Union => read_case(d, ty),
            _ => read_leaf(d, ty),
        }
    }

    fn null() -> Option<Self> {
        Some(Value::Null)
    }

    fn blank(_: u8) -> Option<Self> {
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
        let (plan, mut values) = (d.plan(ty, None)?, Items::default());
        let layout =
            d.read_fields(plan, |d, step| Value::decode_at(d, step.slot).map(|v| values.push(v)))?;
        Ok(Record { def: d.unknown_fields(layout), values })
    }

    fn blank(_: u8) -> Option<Self> {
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

fn read_items<F: WireFormat>(d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Items> {
    d.read_vec(ty).map(Items::from)
}

/// The position of a key that stands twice among `keys`.
fn find_repeated<'v, F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    keys: impl ExactSizeIterator<Item = &'v Value> + Clone,
) -> Result<Option<usize>> {
    if keys.len() > 1 {
        keys.clone().try_for_each(|key| d.charge_repeat(key.shared_key_len()))?;
    }
    Ok(repeated_key(keys))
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

pub(super) fn unique_items<'de, 'a, F: WireFormat>(
    d: &mut Decoder<'de, 'a, F>,
    ty: WireType,
    read: impl FnOnce(&mut Decoder<'de, 'a, F>) -> Result<Items>,
) -> Result<Items> {
    let (start, items) = (d.input.position(), read(d)?);
    match find_repeated(d, items.iter())? {
        Some(index) => Err(d.repeated(ty).at(start).in_item(index)),
        None => Ok(items),
    }
}

/// `read` gets the side: 0 for a key and 1 for a value.
pub(super) fn read_map_with<'de, 'a, F: WireFormat>(
    d: &mut Decoder<'de, 'a, F>,
    ty: WireType,
    mut read: impl FnMut(&mut Decoder<'de, 'a, F>, usize, Slot) -> Result<Value>,
) -> Result<Map> {
    let start = d.input.position();
    let map = d.read_map(ty, |d, len| {
        let mut map =
            Map(Vec::with_capacity(2 * d.capacity_for(len, 2 * size_of::<Value>())).into());
        d.read_entries(ty, len, |d, index, key, value| {
            let key = read(d, 0, key).map_err(|error| error.in_entry(index, None))?;
            let value =
                read(d, 1, value).map_err(|error| error.in_entry(index, key.label_as_key()))?;
            map.0.extend([key, value]);
            Ok(())
        })?;
        Ok(map)
    })?;
    match find_repeated(d, map.iter().map(|(key, _)| key))? {
        Some(index) => {
            Err(d.repeated(ty).at(start).in_entry(index, map.0[2 * index].label_as_key()))
        }
        None => Ok(map),
    }
}

fn read_case<F: WireFormat>(d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Value> {
    let identity = copy_identity(d, ty)?;
    let (case, value) =
        d.read_case(ty, None, |d, case, slot| Ok((case, Value::decode_at(d, slot)?)))?;
    Ok(match ty.kind {
        Kind::Enum => EnumCase { identity, case }.into(),
        _ => UnionCase::new(identity, case, value).into(),
    })
}

/// Apart from the containers, so that their stack frames stay small.
#[inline(never)]
fn read_leaf<F: WireFormat>(d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Value> {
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
