//! From the bytes of a [`Layout`] to a value. Nothing is reserved for a claimed length.

use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

use super::bridge::Bridge;
use super::layout::{Keys, Layout, Tagged, from_utf8, to_packed};
use crate::Encode;
use crate::error::{Result, error};
use crate::limits::{Depth, EmptyItems, Nesting};
use crate::schema::{
    Case, Category, Definition, FieldDef, FieldType, Form, Kind, Member, Model, Node, Style,
    TypeDef,
};
use crate::value::typed::leaf::check_length;
use crate::value::{EnumCase, Items, Record, UnionCase, Value};
use crate::wire::Reader;

pub fn message<L: Layout>(bridge: &Bridge, bytes: &[u8]) -> Result<Value> {
    if bridge.has_bare_string::<L>() {
        return from_utf8(bytes).map_err(|error| error.at(0));
    }
    let mut reader = ValueReader::<L> {
        model: bridge.model(),
        records: &bridge.records,
        input: Reader::new(bytes),
        depth: Depth::new(bridge.limits().max_depth),
        empty_items: EmptyItems::new(bridge.limits().max_empty_items),
        layout: PhantomData,
    };
    let value = reader.value(&bridge.root)?;
    reader.input.expect_end().map(|()| value)
}

/// For each type of a model and each number of fields, the def of a record with that many leading
/// fields.
pub struct RecordDefs(Vec<Vec<OnceLock<Arc<TypeDef>>>>);

impl RecordDefs {
    pub fn new(model: &Model) -> Self {
        Self(model.types.iter().map(|ty| vec![OnceLock::new(); ty.fields.len() + 1]).collect())
    }

    /// The def is always evolving, and declares each field as OBJECT.
    fn get(&self, model: &Model, index: usize, count: usize) -> Arc<TypeDef> {
        let ty = &model.types[index];
        let field = |member: &Member| FieldDef {
            source_name: Some(member.name.clone()),
            is_spelled: false,
            ..FieldDef::new(member.key.clone(), FieldType::of(Kind::Object))
        };
        let describe = || {
            let (name, fields) = (ty.name.clone(), ty.fields[..count].iter().map(field).collect());
            TypeDef { name, fields, ..TypeDef::foreign(Kind::Struct, true, ty.identity.clone()) }
        };
        self.0[index][count].get_or_init(|| describe().into()).clone()
    }
}

struct ValueReader<'b, 'de, L> {
    model: &'b Model,
    records: &'b RecordDefs,
    input: Reader<'de>,
    depth: Depth,
    empty_items: EmptyItems,
    layout: PhantomData<L>,
}

impl<L> Nesting for ValueReader<'_, '_, L> {
    fn depth(&mut self) -> &mut Depth {
        &mut self.depth
    }
}

impl<L: Layout> ValueReader<'_, '_, L> {
    fn value(&mut self, node: &Node) -> Result<Value> {
        let start = self.input.position();
        let value = if node.nullable { self.option(node) } else { self.content(node, true) };
        value.map_err(|error| error.at(start))
    }

    fn option(&mut self, node: &Node) -> Result<Value> {
        let Tagged { case: is_some, has_fields } = L::read_option(&mut self.input)?;
        let found = self.field_count(has_fields, is_some.into())?;
        let value = match (is_some, found) {
            (false, _) => Value::Null,
            (true, 0) => return Err(error!(MissingField, "an option is set, and has no value")),
            (true, _) => self.content(node, true)?,
        };
        if is_some && value.is_null() {
            return Err(error!(Inexact, "an option holds a null, which would read as no value"));
        }
        L::skip(&mut self.input, found - usize::from(is_some)).map(|()| value)
    }

    /// A value that is not null. Without `has_fields`, a struct or a tuple takes no bytes.
    fn content(&mut self, node: &Node, has_fields: bool) -> Result<Value> {
        match node.form {
            Form::Named(index) => self.nested(|r| r.named(index, has_fields)),
            Form::Unit => self.nested(|r| r.tuple(&[], true)).map(|_| Value::Null),
            Form::Tuple => self.nested(|r| r.tuple(&node.of, has_fields)).map(Value::Tuple),
            Form::Wire(Kind::Map) => self.nested(|r| r.entries(&node.of[0], &node.of[1])),
            Form::Wire(kind) if kind.is_list() => self.nested(|r| r.items(kind, node)),
            form => {
                let leaf = L::read_leaf(&mut self.input, form)?;
                let len = to_packed(&leaf).map_or(0, |(item, bytes)| bytes.len() / item.width());
                check_length(node.length, len).map(|()| leaf)
            }
        }
    }

    fn named(&mut self, index: usize, has_fields: bool) -> Result<Value> {
        let ty = &self.model.types[index];
        if matches!(ty.category, Category::Enum | Category::EnumByName | Category::Union) {
            let Tagged { case, has_fields } = L::read_case(&mut self.input, ty)?;
            let held = self.held(case, has_fields).map_err(|e| e.in_field(&ty.name, &case.name))?;
            let (identity, number) = (ty.identity.clone(), case.number as u32);
            return Ok(match ty.category {
                Category::Enum => EnumCase { identity, case: number }.into(),
                Category::Union => UnionCase::new(identity, number, held).into(),
                _ => case.wire_name.as_str().into(),
            });
        }
        let mut values = self.fields(ty, has_fields)?;
        if matches!(ty.category, Category::Struct | Category::CaseFields) {
            let def = self.records.get(self.model, index, values.len());
            return Ok(Record::from_parts(def, values).into());
        }
        values.resize(ty.fields.len(), Value::Null);
        Ok(if ty.category == Category::Newtype {
            values.remove(0)
        } else {
            Value::Tuple(values.into())
        })
    }

    fn held(&mut self, case: &Case, has_fields: bool) -> Result<Value> {
        let types = match case.style {
            Style::Unit => &[],
            Style::Value => std::slice::from_ref(&case.payload),
            Style::Tuple | Style::Fields => return self.content(&case.payload, has_fields),
        };
        Ok(self.tuple(types, has_fields)?.pop().unwrap_or_default())
    }

    fn field_count(&mut self, has_fields: bool, declared: usize) -> Result<usize> {
        if has_fields { L::read_field_count(&mut self.input, declared) } else { Ok(0) }
    }

    /// The first fields of `ty`, as many as the data has. The others have defaults.
    fn fields(&mut self, ty: &Definition, has_fields: bool) -> Result<Vec<Value>> {
        let (start, declared) = (self.input.position(), ty.fields.len());
        let (name, found) = (&ty.name, self.field_count(has_fields, declared)?);
        if found > declared && (ty.strict || ty.flexible) {
            let fate = if ty.strict { "is strict" } else { "cannot keep fields that have no name" };
            return Err(error!(
                Unknown,
                "the data has {found} fields; {name} has {declared}, and {fate}"
            ));
        }
        let mut values = Vec::with_capacity(declared.min(found));
        for (index, field) in ty.fields.iter().enumerate() {
            let read = match index < found {
                true => self.value(&field.ty).map(|value| values.push(value)),
                false if field.has_default => Ok(()),
                false => self.check_absent(&field.ty),
            };
            read.map_err(|error| error.in_field(name, &field.name))?;
        }
        self.end_fields(start, declared, found).map(|()| values)
    }

    fn tuple(&mut self, types: &[Node], has_fields: bool) -> Result<Items> {
        let (start, found) = (self.input.position(), self.field_count(has_fields, types.len())?);
        let read = |(index, node): (usize, &Node)| {
            let value = match index < found {
                true => self.value(node),
                false => self.check_absent(node).map(|()| Value::Null),
            };
            value.map_err(|error| error.in_item(index))
        };
        let values = types.iter().enumerate().map(read).collect::<Result<Items>>()?;
        self.end_fields(start, types.len(), found).map(|()| values)
    }

    /// What has no default may be absent only if it can be null.
    fn check_absent(&self, node: &Node) -> Result<()> {
        let missing = || error!(MissingField, "the data ends before a field that has no default");
        self.model.takes_null(node).then_some(()).ok_or_else(missing)
    }

    fn end_fields(&mut self, start: usize, declared: usize, found: usize) -> Result<()> {
        L::skip(&mut self.input, found.saturating_sub(declared))?;
        let end = self.input.position();
        self.empty_items.charge(if end == start { found } else { 0 }, 0, end)
    }

    /// Calls `read` for each element of a collection. It says where the element's key ends, if it
    /// has one.
    fn elements(
        &mut self,
        mut read: impl FnMut(&mut Self, usize) -> Result<Option<usize>>,
    ) -> Result<()> {
        let (len, mut keys) = (L::read_len(&mut self.input)?, Keys::default());
        for index in 0..len {
            let start = self.input.position();
            if let Some(key_end) = read(self, index)? {
                keys.add(start..key_end);
            }
            let end = self.input.position();
            self.empty_items.charge(1, end - start, end)?;
        }
        match keys.repeated(self.input.since(0)) {
            Some((index, start)) => {
                Err(error!(Malformed, "a key or an element stands twice").at(start).in_item(index))
            }
            None => Ok(()),
        }
    }

    fn items(&mut self, kind: Kind, node: &Node) -> Result<Value> {
        let mut items = Items::default();
        self.elements(|r, index| {
            items.push(r.value(node.element(0)).map_err(|error| error.in_item(index))?);
            Ok((kind == Kind::Set).then(|| r.input.position()))
        })?;
        check_length(node.length, items.len())?;
        Ok(match kind {
            Kind::Set => Value::Set(items),
            Kind::Tuple => Value::Tuple(items),
            Kind::Jagged => Value::Jagged(items),
            _ => Value::List(items),
        })
    }

    fn entries(&mut self, key_type: &Node, value_type: &Node) -> Result<Value> {
        let mut entries = Vec::new();
        self.elements(|r, index| {
            let key = r.value(key_type).map_err(|error| error.in_entry(index, None))?;
            let key_end = r.input.position();
            let value =
                r.value(value_type).map_err(|e| e.in_entry(index, Encode::label_as_key(&key)))?;
            entries.push((key, value));
            Ok(Some(key_end))
        })?;
        Ok(Value::Map(entries.into_iter().collect()))
    }
}
