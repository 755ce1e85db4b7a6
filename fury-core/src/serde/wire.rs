//! Writing a tree to a message, and reading one from it.

use super::node::{Def, Node};
use super::variant::CaseName;
use crate::decode::{Decode, Decoder, Head};
use crate::encode::{Encode, Encoder, Place, Probe, TypeRef};
use crate::error::{Result, error};
use crate::format::number::Number;
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{Format, Identity, Kind, Mode, Type};

impl Encode for Node<'_> {
    const TYPE: Type = Type::OBJECT;

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        let Some(kind) = self.kind() else { return e.write_null(place) };
        e.write_head(place, |e| self.probe_type(e, false))?;
        match self {
            Node::Bool(value) => value.encode_value(e, true),
            Node::Text(text) => str::encode_value(text, e, true),
            Node::Bytes(bytes) => e.write_buffer(bytes),
            Node::List(_, items) => e.encode_list(items.0.len(), items.0.iter(), false),
            Node::Map(entries) => {
                let entries = entries.0.as_chunks().0.iter().map(|[key, value]| (key, value));
                e.encode_map(entries.len(), entries, false)
            }
            Node::Record(def, values) => {
                let ty = record_type(e, def)?;
                e.write_fields(ty, |e, index, place| values.0[index].encode_at(e, place))
            }
            Node::Enum(case, _) => e.write_enum(*case),
            Node::Union(case, _, value) => {
                e.write_union(*case, |e, place| value.0[0].encode_at(e, place))
            }
            _ => match self.as_number() {
                Some(number) => number.write::<F>(&mut e.out, kind),
                None => Err(self.unreadable()),
            },
        }
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<Probe> {
        match (self, self.kind()) {
            (_, None) => return Ok(Probe::NULL),
            (Node::Record(def, _), _) => record_type(e, def),
            (Node::Enum(_, CaseName(Some(def))) | Node::Union(_, CaseName(Some(def)), _), _)
                if holds_case_names(e) =>
            {
                e.type_of_def(def)
            }
            (_, Some(kind)) if kind.is_user() => e.foreign_type(kind, &Identity::Anonymous),
            (_, Some(kind)) => Ok(TypeRef::builtin(kind)),
        }
        .map(Probe::value)
    }

    fn label_as_key(&self) -> Option<String> {
        self.key_label()
    }
}

/// Whether the message has room for the name of a case that goes by position.
pub(super) fn holds_case_names<F: WireFormat>(e: &Encoder<'_, F>) -> bool {
    F::FORMAT == Format::Fury && e.settings.mode != Mode::Consistent
}

fn record_type<F: WireFormat>(e: &mut Encoder<'_, F>, Def(def): &Def) -> Result<TypeRef> {
    if e.settings.mode == Mode::Consistent {
        return Err(error!(
            Unsupported,
            "serde cannot write the struct {} in consistent mode, where nothing would describe it",
            def.name
        ));
    }
    e.type_of_def(def)
}

/// A back-reference reads its bytes again, so the decoder's limit on copies holds here too.
impl<'de> Decode<'de> for Node<'de> {
    const TYPE: Type = Type::OBJECT;

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        match d.read_head(slot)? {
            Head::Null => Ok(Node::Null),
            Head::Untracked(ty) => Self::decode_value(d, ty),
            Head::Tracked(value) if d.is_open(value) => {
                d.pass(value).map(|()| Node::Cycle(value.id))
            }
            Head::Tracked(value) => d.read_tracked(value, Self::decode_value),
        }
    }

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        match ty.kind {
            Kind::Map => read_map(d, ty),
            Kind::Struct => read_record(d, ty),
            Kind::Enum | Kind::Union => read_case(d, ty),
            kind if kind.is_list() => d.read_vec(ty).map(|items| Node::List(kind, items.into())),
            _ => read_leaf(d, ty),
        }
    }

    fn blank(_: u8) -> Option<Self> {
        Some(Node::Null)
    }
}

fn read_case<'de, F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Node<'de>> {
    let name = CaseName(d.shared_def(ty).cloned());
    d.charge_memory(name.get().map_or(0, str::len))?;
    d.read_case(ty, None, |d, case, slot| match ty.kind {
        Kind::Enum => Ok(Node::Enum(case, name)),
        _ => Node::decode_at(d, slot).map(|value| Node::union(case, name, value)),
    })
}

fn read_map<'de, F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Node<'de>> {
    d.read_map(ty, |d, len| {
        let mut entries = Vec::with_capacity(2 * d.capacity_for(len, 2 * size_of::<Node>()));
        d.read_entries(ty, len, |d, index, key, value| {
            let key = Node::decode_at(d, key).map_err(|error| error.in_entry(index, None))?;
            let value =
                Node::decode_at(d, value).map_err(|e| e.in_entry(index, key.key_label()))?;
            entries.extend([key, value]);
            Ok(())
        })?;
        Ok(Node::Map(entries.into()))
    })
}

fn read_record<'de, F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Node<'de>> {
    let (plan, mut values) = (d.plan(ty, None)?, Vec::new());
    let layout =
        d.read_fields(plan, |d, step| Node::decode_at(d, step.slot).map(|node| values.push(node)))?;
    let def = d.unknown_fields(layout);
    if d.counts_memory() {
        // Serde's buffer has a copy of each field's name.
        d.charge_memory(def.names().map(str::len).sum())?;
    }
    Ok(Node::Record(Def(def), values.into()))
}

/// Apart from the containers, so that their stack frames stay small.
#[inline(never)]
fn read_leaf<'de, F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Node<'de>> {
    let start = d.input.position();
    if let Some(number) = Number::read::<F>(&mut d.input, ty.kind)? {
        return Ok(Node::number(ty.kind, number));
    }
    let is_packed = match ty.kind {
        Kind::Bool => return d.input.bool().map(Node::Bool),
        Kind::String => return d.input.str().map(Node::Text),
        Kind::Binary | Kind::UInt8Array => {
            return Ok(Node::Bytes(d.read_bytes_of(ty.kind)?.into()));
        }
        Kind::Tensor => d.read_tensor()?.shape.len() == 1,
        kind => kind.array_item().is_some(),
    };
    d.input.seek(start);
    if is_packed {
        return d.read_vec(ty).map(|items| Node::List(Kind::List, items.into()));
    }
    d.skip(Slot::bare(ty)).map(|()| Node::Foreign(ty.kind, start))
}
