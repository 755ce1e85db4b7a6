//! The one walk that turns a message into a [`Value`], with or without a schema.

use super::compare::repeated_key;
use super::read::{copy_identity, read_leaf, read_shared};
use super::{EnumCase, Items, Kind, Map, Record, UnionCase, Value};
use crate::decode::{Decode, Decoder, Head, Layout, Step};
use crate::error::Result;
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::UserType;

/// One of the values inside another.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "schema"), expect(dead_code))]
pub(crate) enum Child {
    Element(usize),
    MapKey,
    MapValue,
    /// The field at this index in the declared struct, or [`Step::UNKNOWN`].
    Field(u16),
    /// The data of the case with this number.
    Case(u32),
}

/// The type that a reader declares for a value. The defaults declare nothing.
pub(crate) trait DeclaredType: Copy {
    /// The type that is declared for a value inside this one.
    fn child(self, _: Child) -> Self {
        self
    }

    /// The struct, enum or union to read a `ty` as.
    fn user_type<F: WireFormat>(self, _: &Decoder<'_, '_, F>, _ty: WireType) -> Option<UserType> {
        None
    }

    /// Reads a value with its ref flag and type meta.
    fn read_at<F: WireFormat>(self, d: &mut Decoder<'_, '_, F>, slot: Slot) -> Result<Value> {
        match d.read_head(slot)? {
            Head::Null => Ok(Value::Null),
            Head::Untracked(ty) => self.read_value(d, ty),
            Head::Tracked(value) => {
                read_shared(d, value, |d, ty| self.read_value(d, ty)).map(Value::Shared)
            }
        }
    }

    /// Reads a value that is a `ty` on the wire.
    fn read_value<F: WireFormat>(self, d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Value> {
        walk(self, d, ty.kind, ty)
    }

    /// Builds a struct from its `values`. If it has a user type, `steps` has one for each.
    fn record<F: WireFormat>(
        self,
        d: &mut Decoder<'_, '_, F>,
        layout: Layout,
        _steps: Vec<Step>,
        values: Items,
    ) -> Result<Record> {
        Ok(Record { def: d.unknown_fields(layout), values })
    }
}

/// No declared type: everything is read as the message describes it.
#[derive(Clone, Copy)]
pub(super) struct Undeclared;

impl DeclaredType for Undeclared {}

/// Reads a `ty` as a value of `kind`.
#[inline]
pub(crate) fn walk<F: WireFormat>(
    declared: impl DeclaredType,
    d: &mut Decoder<'_, '_, F>,
    kind: Kind,
    ty: WireType,
) -> Result<Value> {
    match kind {
        Kind::List => read_items(declared, d, ty).map(Value::List),
        Kind::Tuple => read_items(declared, d, ty).map(Value::Tuple),
        Kind::Jagged => read_items(declared, d, ty).map(Value::Jagged),
        Kind::Set => read_set(declared, d, ty).map(Value::Set),
        Kind::Map => read_map(declared, d, ty).map(Value::Map),
        Kind::Struct => read_record(declared, d, ty).map(Value::Record),
        Kind::Enum | Kind::Union => read_case(declared, d, ty),
        _ => read_leaf(d, ty),
    }
}

fn read_items<F: WireFormat>(
    declared: impl DeclaredType,
    d: &mut Decoder<'_, '_, F>,
    ty: WireType,
) -> Result<Items> {
    d.read_list(ty, |d, len, slot| {
        let mut items = Items::from(Vec::with_capacity(d.capacity_for(len, size_of::<Value>())));
        for index in 0..len {
            let item = declared.child(Child::Element(index)).read_at(d, slot);
            items.push(item.map_err(|error| error.in_item(index))?);
        }
        Ok(items)
    })
}

fn read_set<F: WireFormat>(
    declared: impl DeclaredType,
    d: &mut Decoder<'_, '_, F>,
    ty: WireType,
) -> Result<Items> {
    let (start, items) = (d.input.position(), read_items(declared, d, ty)?);
    match find_repeated(d, items.iter())? {
        Some(index) => Err(d.repeated(ty).at(start).in_item(index)),
        None => Ok(items),
    }
}

fn read_map<F: WireFormat>(
    declared: impl DeclaredType,
    d: &mut Decoder<'_, '_, F>,
    ty: WireType,
) -> Result<Map> {
    let start = d.input.position();
    let [keys, values] = [Child::MapKey, Child::MapValue].map(|side| declared.child(side));
    let map = d.read_map(ty, |d, len| {
        let capacity = 2 * d.capacity_for(len, 2 * size_of::<Value>());
        let mut map = Map(Vec::with_capacity(capacity).into());
        d.read_entries(ty, len, |d, index, key, value| {
            let key = keys.read_at(d, key).map_err(|error| error.in_entry(index, None))?;
            let value =
                values.read_at(d, value).map_err(|e| e.in_entry(index, key.label_as_key()))?;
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

/// The index of the first of `keys` that equals an earlier one.
fn find_repeated<'v, F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    keys: impl ExactSizeIterator<Item = &'v Value> + Clone,
) -> Result<Option<usize>> {
    if keys.len() > 1 {
        keys.clone().try_for_each(|key| d.charge_repeat(key.shared_key_len()))?;
    }
    Ok(repeated_key(keys))
}

pub(super) fn read_record<F: WireFormat>(
    declared: impl DeclaredType,
    d: &mut Decoder<'_, '_, F>,
    ty: WireType,
) -> Result<Record> {
    let (start, user) = (d.input.position(), declared.user_type(d, ty));
    let (plan, mut steps, mut values) = (d.plan(ty, user)?, Vec::new(), Items::default());
    let layout = d.read_fields(plan, |d, step| {
        values.push(declared.child(Child::Field(step.target)).read_at(d, step.slot)?);
        steps.extend(user.map(|_| step));
        Ok(())
    })?;
    declared.record(d, layout, steps, values).map_err(|error| error.at(start))
}

fn read_case<F: WireFormat>(
    declared: impl DeclaredType,
    d: &mut Decoder<'_, '_, F>,
    ty: WireType,
) -> Result<Value> {
    let (identity, user) = (copy_identity(d, ty)?, declared.user_type(d, ty));
    d.read_case(ty, user, |d, case, slot| {
        let data = declared.child(Child::Case(case)).read_at(d, slot)?;
        Ok(match ty.kind {
            Kind::Enum => EnumCase { identity, case }.into(),
            _ => UnionCase::new(identity, case, data).into(),
        })
    })
}
