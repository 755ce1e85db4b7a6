//! From a value to the bytes of a [`Layout`].

use std::marker::PhantomData;

use super::bridge::Bridge;
use super::layout::{Keys, Layout, to_utf8};
use crate::Encode;
use crate::encode::{Side, repeated};
use crate::error::{Result, error};
use crate::limits::{Depth, EmptyItems, Nesting};
use crate::schema::{Case, Definition, Form, Kind, Model, Node, Style};
use crate::value::typed::{Copies, View};
use crate::value::{Map, Value};

pub fn message<L: Layout>(bridge: &Bridge, value: &Value) -> Result<Vec<u8>> {
    let mut writer = ValueWriter::<L> {
        bridge,
        model: bridge.model(),
        out: Vec::new(),
        depth: Depth::new(bridge.limits().max_depth),
        empty_items: EmptyItems::new(bridge.limits().max_empty_items),
        copies: Copies::default(),
        is_bare_string: bridge.has_bare_string::<L>(),
        layout: PhantomData,
    };
    writer.value(&bridge.root, value).map(|()| writer.out)
}

struct ValueWriter<'b, L> {
    bridge: &'b Bridge,
    model: &'b Model,
    out: Vec<u8>,
    depth: Depth,
    empty_items: EmptyItems,
    copies: Copies,
    is_bare_string: bool,
    layout: PhantomData<L>,
}

impl<L> Nesting for ValueWriter<'_, L> {
    fn depth(&mut self) -> &mut Depth {
        &mut self.depth
    }
}

impl<L: Layout> ValueWriter<'_, L> {
    fn value(&mut self, node: &Node, value: &Value) -> Result<()> {
        let Value::Shared(shared) = value else { return self.unshared(node, value) };
        let Some(copy) = self.copies.begin(shared, self.out.len()) else {
            return Err(error!(
                Reference,
                "the value contains itself, and {} has no cycles",
                L::NAME
            ));
        };
        self.unshared(node, shared.get())?;
        self.copies.end(copy, self.out.len(), self.bridge.limits())
    }

    fn unshared(&mut self, node: &Node, value: &Value) -> Result<()> {
        if node.nullable {
            L::write_option(&mut self.out, !value.is_null());
            if value.is_null() {
                return Ok(());
            }
            L::write_field_count(&mut self.out, 1)?;
        }
        match self.model.view(node, value)? {
            View::Leaf(text) if self.is_bare_string => {
                to_utf8(&text).map(|text| self.out = text.into())
            }
            View::Leaf(leaf) => L::write_leaf(&mut self.out, node.form, &leaf),
            view => self.nested(|w| w.composite(node, view)),
        }
    }

    fn composite(&mut self, node: &Node, view: View<'_>) -> Result<()> {
        match view {
            View::Null => L::write_field_count(&mut self.out, 0),
            View::Items(_, items) if node.form == Form::Tuple => self.tuple(&node.of, &items),
            View::Items(kind, items) => self.items(kind, node.element(0), &items),
            View::Entries(types, map) => self.entries(types, map),
            View::Fields(ty, _) if ty.node.form != node.form => Err(error!(
                Unsupported,
                "{} cannot say that this is the subclass {}",
                L::NAME,
                ty.name
            )),
            View::Fields(ty, values) => self.fields(values.len(), |w, index| {
                let field = &ty.fields[index];
                w.value(&field.ty, &values[index]).map_err(|e| e.in_field(&ty.name, &field.name))
            }),
            View::Case(ty, case, held) => {
                self.case(ty, case, held).map_err(|error| error.in_field(&ty.name, &case.name))
            }
            View::UnknownCase(ty, ..) | View::UnknownName(ty, _) => {
                Err(error!(Unknown, "{} cannot pass on a case that {} lacks", L::NAME, ty.name))
            }
            View::Leaf(_) | View::Flags(..) | View::Ext(..) | View::Member(_) => {
                unreachable!("the caller writes leaves, and no bridge is made for the other types")
            }
        }
    }

    fn fields(
        &mut self,
        count: usize,
        mut write: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let start = self.out.len();
        L::write_field_count(&mut self.out, count)?;
        (0..count).try_for_each(|index| write(self, index))?;
        self.empty_items.charge(if self.out.len() == start { count } else { 0 }, 0, start)
    }

    fn tuple(&mut self, types: &[Node], items: &[Value]) -> Result<()> {
        self.fields(items.len(), |w, index| {
            w.value(&types[index], &items[index]).map_err(|error| error.in_item(index))
        })
    }

    fn case(&mut self, ty: &Definition, case: &Case, held: &Value) -> Result<()> {
        L::write_case(&mut self.out, ty, case);
        match case.style {
            // This refuses data.
            Style::Unit => self.model.view(&case.payload, held).map(drop),
            Style::Value => self.fields(1, |w, _| w.value(&case.payload, held)),
            Style::Tuple | Style::Fields => self.value(&case.payload, held),
        }
    }

    fn items(&mut self, kind: Kind, node: &Node, items: &[Value]) -> Result<()> {
        L::write_len(&mut self.out, items.len())?;
        let (start, mut keys) = (self.out.len(), Keys::default());
        for (index, item) in items.iter().enumerate() {
            let item_start = self.out.len();
            self.value(node, item).map_err(|error| error.in_item(index))?;
            if kind == Kind::Set {
                keys.add(item_start..self.out.len());
            }
        }
        match keys.repeated(&self.out) {
            Some((index, _)) => Err(repeated(Side::Element).in_item(index)),
            None => self.empty_items.charge(items.len(), self.out.len() - start, self.out.len()),
        }
    }

    fn entries(&mut self, [key_type, value_type]: [&Node; 2], map: &Map) -> Result<()> {
        L::write_len(&mut self.out, map.len())?;
        let (start, mut keys) = (self.out.len(), Keys::default());
        for (index, (key, value)) in map.iter().enumerate() {
            let key_start = self.out.len();
            self.value(key_type, key).map_err(|error| error.in_entry(index, None))?;
            keys.add(key_start..self.out.len());
            self.value(value_type, value)
                .map_err(|e| e.in_entry(index, Encode::label_as_key(key)))?;
        }
        match keys.repeated(&self.out) {
            Some((index, _)) => Err(repeated(Side::Key).in_entry(index, None)),
            None => self.empty_items.charge(map.len(), self.out.len() - start, self.out.len()),
        }
    }
}
