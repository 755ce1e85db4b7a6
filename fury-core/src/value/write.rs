//! Writing a [`Value`], under the declared type of a record's field or under none.

use super::compare::repeated_key;
use super::*;
use crate::encode::{self, Encode, Encoder, Expected, Place, Pointer, Side, TypeRef, ValueInfo};
use crate::error::{Result, error, text_label};
use crate::format::WireFormat;
use crate::schema::{FieldType, Mode, Type};

/// A longer key goes by its position in an error's path. Every level of a message may share it.
const MAX_LABELLED: usize = 256;

impl Encode for Value {
    const TYPE: Type = Type::OBJECT.behind_pointer();

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        write(e, self, None, place)
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<ValueInfo> {
        let ty = match self.resolve() {
            Value::Record(record) => {
                return record.probe_type(e, false).map(|probe| self.marked(probe));
            }
            Value::Enum(case) => Some(e.foreign_type(Kind::Enum, &case.identity)?),
            Value::Union(case) => Some(e.foreign_type(Kind::Union, &case.identity)?),
            Value::Ext(ext) => Some(e.foreign_type(Kind::Ext, &ext.identity)?),
            other => other.kind().map(TypeRef::builtin),
        };
        Ok(self.marked(ty.map_or(ValueInfo::NULL, ValueInfo::value)))
    }

    fn label_as_key(&self) -> Option<String> {
        match self.resolve() {
            Value::String(text) => Some(text_label(text)),
            other if other.children().is_some() || other.scalar_len() > MAX_LABELLED => None,
            other => Some(other.to_string()),
        }
    }
}

impl Value {
    fn marked(&self, probe: ValueInfo) -> ValueInfo {
        ValueInfo { shared: self.as_shared().is_some(), ..probe }
    }
}

impl Shared {
    pub(super) fn pointer(&self) -> Pointer {
        Pointer {
            address: self.address(),
            weak: false,
            closes_cycles: true,
            target_is_null: self.get().is_null(),
            hides_identity: false,
            needs_identity: false,
        }
    }
}

impl Encode for Record {
    const TYPE: Type = Type::OBJECT;

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
        if e.settings.mode == Mode::Consistent && !self.def.complete {
            return Err(error!(
                Unsupported,
                "a record cannot be written in consistent mode, where nothing would describe it"
            ));
        }
        let ty = e.type_of_def(&self.def)?;
        e.write_fields(ty, |e, index, place| self.write_field(e, index, place))
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<ValueInfo> {
        e.type_of_def(&self.def).map(ValueInfo::value)
    }
}

impl Record {
    pub(super) fn write_field<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        index: usize,
        place: Place,
    ) -> Result<()> {
        let (value, declared) = (&self.values[index], &self.def.fields[index].ty);
        if !place.framing.typed && needs_type_meta(e, value, declared) {
            return Err(error!(TypeMismatch, "the field cannot hold a struct of another type"));
        }
        write(e, value, Some(declared), place)
    }
}

/// Whether `value` is a struct that a reader could not tell from `declared` alone.
fn needs_type_meta<F: WireFormat>(e: &Encoder<'_, F>, value: &Value, declared: &FieldType) -> bool {
    value.as_record().is_some_and(|record| !e.is_declared_struct(&record.def, declared))
}

fn write<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    value: &Value,
    declared: Option<&FieldType>,
    place: Place,
) -> Result<()> {
    let declared = declared.filter(|ty| ty.kind != Kind::Object);
    if let Value::Shared(shared) = value {
        let (pointer, target) = (shared.pointer(), shared.get());
        if target.kind().is_some_and(|kind| !F::tracks_kind(e.peer(), kind)) {
            return write(e, target, declared, place);
        }
        let keep = || Box::new(shared.clone()) as _;
        return e.write_shared(pointer, place, keep, |e, place| write(e, target, declared, place));
    }
    let Some(found) = value.kind() else { return e.write_null(place) };
    let kind = declared.map_or(found, |ty| ty.kind);
    if kind != found && !(kind.is_number() && found.is_number()) {
        return Err(error!(TypeMismatch, "the field is declared {kind} and cannot hold {found}"));
    }
    e.write_head(place, |e| value.probe_type(e, false))?;

    let children = Children(declared.map_or(&[], F::children));
    match value {
        Value::List(items) | Value::Tuple(items) | Value::Jagged(items) => {
            e.write_list(items.len(), items.chunks(1), children)
        }
        Value::Set(items) => e.write_set(items.len(), items.chunks(1), children),
        Value::Map(map) => e.write_map(map.len(), map.0.chunks(2), children),
        Value::Record(record) => record.encode_value(e, false),
        Value::Union(case) => {
            e.write_union(case.case, |e, place| write_case(e, case.value(), place))
        }
        _ => write_leaf(e, value, kind),
    }
}

/// Writes the value of a case that nothing declares.
pub(super) fn write_case<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    value: &Value,
    place: Place,
) -> Result<()> {
    if e.peer().is_some() && matches!(value.kind(), Some(Kind::List | Kind::Tuple | Kind::Map)) {
        let mut elements = value.resolve().children().into_iter().flat_map(|items| items.iter());
        elements.try_for_each(|item| {
            item.kind().map_or(Ok(()), |kind| e.check_undeclared_case(kind))
        })?;
    }
    write(e, value, None, place)
}

/// The values in a collection, with the types that a field declares for them, if one does.
struct Children<'v>(&'v [FieldType]);

impl<'v, F: WireFormat> encode::Items<F> for Children<'v> {
    /// An element, or a key and a value.
    type Item = &'v [Value];

    fn expected(&mut self, e: &mut Encoder<'_, F>, side: Side) -> Result<Expected> {
        Ok(e.expect(side.parent(), self.0.get(side.index())))
    }

    #[inline]
    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &&[Value],
        side: Side,
        expected: &mut Expected,
    ) -> Result<ValueInfo> {
        let (value, declared) = (&item[side.index()], self.0.get(side.index()));
        expected.settled &= !declared.is_some_and(|ty| needs_type_meta(e, value, ty));
        value.probe_type(e, false)
    }

    #[inline]
    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &&[Value],
        side: Side,
        place: Place,
    ) -> Result<()> {
        write(e, &item[side.index()], self.0.get(side.index()), place)
    }

    fn write_alone(&mut self, e: &mut Encoder<'_, F>, item: &&[Value], _: Side) -> Result<()> {
        item[0].encode_at(e, Place::ANY)
    }

    fn find_repeat(&mut self, items: impl Iterator<Item = &'v [Value]>) -> Result<Option<usize>> {
        Ok(repeated_key(items.map(|item| &item[0])))
    }

    fn label(&self, entry: &&[Value]) -> Option<String> {
        entry[0].label_as_key()
    }
}

/// Apart from the containers, so that their stack frames stay small.
#[inline(never)]
fn write_leaf<F: WireFormat>(e: &mut Encoder<'_, F>, value: &Value, kind: Kind) -> Result<()> {
    if let Some(number) = value.as_number() {
        return number.write::<F>(&mut e.out, kind);
    }
    match value {
        Value::Bool(value) => value.encode_value(e, true),
        Value::Decimal(value) => value.encode_value(e, true),
        Value::String(value) => value.encode_value(e, true),
        Value::Uuid(value) => value.encode_value(e, true),
        Value::Duration(value) => value.encode_value(e, true),
        Value::Timestamp(value) => value.encode_value(e, true),
        Value::Date(value) => value.encode_value(e, true),
        Value::Time(value) => value.encode_value(e, true),
        Value::Handle(index) => index.encode_value(e, true),
        Value::Enum(case) => e.write_enum(case.case),
        Value::Ext(ext) => e.write_foreign_ext(&ext.identity, &ext.bytes),
        Value::Array(array) => e.write_packed(array.as_bytes()),
        Value::Bytes(bytes) | Value::ArrowRecordBatch(bytes) | Value::ArrowTable(bytes) => {
            e.write_buffer(bytes)
        }
        Value::Utf16(units) => {
            e.out.utf16(units);
            Ok(())
        }
        Value::Tensor(tensor) => tensor.encode_value(e, true),
        Value::SparseTensor(tensor) => tensor.encode_value(e, true),
        _ => unreachable!("numbers are written above, and containers by the caller"),
    }
}
