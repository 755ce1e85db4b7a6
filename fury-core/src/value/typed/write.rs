//! Writing a value as a type of a schema, with the bytes that a derived type would have.

use std::borrow::Cow;
use std::cell::RefCell;

use super::{BySchema, Copies, View, root_of};
use crate::encode::{Encode, Encoder, Expected, Items, Place, Pointer, Side, TypeRef, ValueInfo};
use crate::error::{Result, error};
use crate::format::WireFormat;
use crate::limits::Nesting;
use crate::schema::{ANY, Category, Definition, Form, Model, Node, Type};
use crate::value::compare::repeated_key;
use crate::value::write::write_case;
use crate::value::{Kind, Shared, Value};

impl Encode for BySchema {
    const TYPE: Type = <Value as Encode>::TYPE;

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        let (model, root) = root_of(e.catalog, e.depth().current())?;
        Writing { model, copies: RefCell::default() }.write(e, root, &self.0, place)
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<ValueInfo> {
        self.0.probe_type(e, false)
    }
}

struct Writing<'m> {
    model: &'m Model,
    copies: RefCell<Copies>,
}

/// A value with its type.
type Typed<'a> = (&'a Node, &'a Value);

impl Writing<'_> {
    /// Writes the ref flag that the type asks for, and the value.
    fn write<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        node: &Node,
        value: &Value,
        place: Place,
    ) -> Result<()> {
        let view = self.model.view(node, value)?;
        if matches!(view, View::Null) {
            return e.write_null(place);
        }
        if node.weak && !e.settings.tracking {
            return Err(error!(Reference, "a weak field cannot be written with tracking off"));
        }
        let is_tracked =
            node.shared && e.settings.tracking && place.framing.flagged && place.tracks;
        let is_wrapper = matches!(view, View::Member(_))
            || matches!(view, View::Fields(ty, _) if ty.category == Category::Newtype);
        let target =
            |e: &mut Encoder<'_, F>, value, place| self.viewed(e, node, view, value, place);
        match value {
            Value::Shared(shared) if is_tracked => {
                let pointer = Pointer { weak: node.weak, ..shared.pointer() };
                let keep = || Box::new(shared.clone()) as _;
                e.write_shared(pointer, place, keep, |e, place| target(e, shared.get(), place))
            }
            // What the wrapper holds may be shared.
            Value::Shared(_) if is_wrapper => target(e, value, place),
            Value::Shared(shared) => self.copy(e, shared, |e| target(e, shared.get(), place)),
            _ if node.weak => {
                Err(error!(Reference, "nothing else holds the value of a weak field"))
            }
            _ if is_tracked && self.model.head(node).kind != Kind::Object => {
                e.track_unshared()?;
                target(e, value, place.after_flag())
            }
            _ => target(e, value, place),
        }
    }

    /// Runs `write` for a shared value at a place that cannot share it.
    fn copy<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        shared: &Shared,
        write: impl FnOnce(&mut Encoder<'_, F>) -> Result<()>,
    ) -> Result<()> {
        let Some(copy) = self.copies.borrow_mut().begin(shared, e.out.position()) else {
            return Err(error!(
                Reference,
                "the value contains itself, and its type is not shared here or tracking is off"
            ));
        };
        write(e)?;
        self.copies.borrow_mut().end(copy, e.out.position(), &e.settings.limits)
    }

    /// Writes the type meta and the value. `view` is that of `value` as a `node`.
    fn viewed<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        node: &Node,
        view: View<'_>,
        value: &Value,
        place: Place,
    ) -> Result<()> {
        let own = own_identity(e, &view, place.declared)?;
        match &view {
            View::Member(member) => {
                // The place has decided on the sharing.
                let member = Node { shared: false, ..(*member).clone() };
                return self.write(e, &member, value, place);
            }
            View::Fields(ty, values) if ty.category == Category::Newtype && own.is_none() => {
                let is_itself = std::ptr::eq(&*values[0], value.resolve());
                let content = if is_itself { value } else { &values[0] };
                return self.write(e, &ty.fields[0].ty, content, place);
            }
            View::Leaf(leaf) => return leaf.encode_at(e, place),
            _ => e.write_head(place, |e| self.probe(e, (node, value), place.declared))?,
        }
        let children = |declared, node| Children { writing: self, declared, node };
        match view {
            View::Items(Kind::Set, items) => {
                let typed = items.iter().map(|item| [(node.element(0), item); 2]);
                e.write_set(items.len(), typed, children(place.declared, [node.element(0); 2]))
            }
            View::Items(kind, items) => {
                let typed =
                    items.iter().enumerate().map(|(at, item)| [(node.element(at), item); 2]);
                let is_uniform =
                    kind != Kind::Tuple || F::DECLARES_TUPLES && node.form != Form::Tuple;
                let children = children(place.declared && is_uniform, [node.element(0); 2]);
                e.write_list(items.len(), typed, children)
            }
            View::Entries(types, map) => {
                let typed = map.0.chunks(2).map(|entry| [0, 1].map(|at| (types[at], &entry[at])));
                e.write_map(map.len(), typed, children(place.declared, types))
            }
            View::Fields(ty, values) if ty.category == Category::Tuple && own.is_none() => {
                let typed = ty.fields.iter().zip(&values).map(|(field, v)| [(&field.ty, &**v); 2]);
                e.write_list(values.len(), typed, children(false, [&ANY; 2]))
            }
            View::Fields(ty, values) => self.fields(e, ty, &values),
            View::Case(ty, case, _) if ty.category == Category::EnumByName => {
                e.write_case_name(&case.wire_name, own.is_some())
            }
            View::Case(ty, case, held) => {
                self.case(e, ty, case.number as u32, (&case.payload, held))
            }
            View::UnknownCase(ty, number, held) => self.case(e, ty, number, (&ANY, held)),
            View::UnknownName(_, name) => e.write_case_name(&name, own.is_some()),
            View::Flags(_, bits) => e.write_flags(bits, own.is_some()),
            View::Ext(_, bytes) => F::write_ext(&mut e.out, bytes),
            View::Null | View::Leaf(_) | View::Member(_) => unreachable!("these are written above"),
        }
    }

    /// What the value would be written as.
    fn probe<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        (node, value): Typed<'_>,
        declared: bool,
    ) -> Result<ValueInfo> {
        let (view, kind) = (self.model.view(node, value)?, self.model.head(node).kind);
        let shared = node.shared && (kind != Kind::Object || value.as_shared().is_some());
        let probe = match (own_identity(e, &view, declared)?, &view) {
            (_, View::Null) => return Ok(ValueInfo::NULL),
            (Some(own), _) => ValueInfo::value(own),
            (_, View::Leaf(leaf)) => leaf.probe_type(e, false)?,
            (_, View::Member(member)) => {
                ValueInfo { shared: false, ..self.probe(e, (member, value), false)? }
            }
            (_, View::Fields(ty, values)) if ty.category == Category::Newtype => {
                self.probe(e, (&ty.fields[0].ty, &values[0]), declared)?
            }
            (_, View::Items(kind, _)) => ValueInfo::value(TypeRef::builtin(*kind)),
            (_, View::Entries(..)) => ValueInfo::value(TypeRef::builtin(Kind::Map)),
            _ => match view.definition().filter(|_| kind.is_user()) {
                Some(ty) => ValueInfo::value(e.user_type(ty.user())?),
                None => ValueInfo::value(TypeRef::builtin(kind)),
            },
        };
        Ok(ValueInfo { shared: shared || probe.shared, ..probe })
    }

    /// Whether the value is of a subclass, which a reader can tell by its type meta alone.
    fn is_subclass(&self, (node, value): Typed<'_>) -> bool {
        let declared = self.model.definition(self.model.content(node));
        declared.zip(self.model.type_of(value)).is_some_and(|(base, ty)| ty.descends_from(base))
    }

    fn fields<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        ty: &Definition,
        values: &[Cow<'_, Value>],
    ) -> Result<()> {
        let own = e.user_type(ty.user())?;
        e.write_fields(own, |e, index, place| {
            let (node, value) = (&ty.fields[index].ty, &*values[index]);
            if !place.framing.typed && self.is_subclass((node, value)) {
                return Err(error!(Unsupported, "nothing would say that this is a subclass"));
            }
            self.write(e, node, value, place)
        })
    }

    fn case<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        ty: &Definition,
        number: u32,
        (node, held): Typed<'_>,
    ) -> Result<()> {
        match ty.category {
            Category::Enum => e.write_enum(number),
            _ if ty.case(number).is_none() => {
                e.write_union(number, |e, place| write_case(e, held, place))
            }
            _ => e.write_union(number, |e, place| {
                // A newtype that is registered stands as a struct here.
                let ty =
                    F::DECLARES_CASES.then(|| self.probe(e, (node, held), false)).transpose()?;
                let kind = ty
                    .and_then(|probe| probe.ty)
                    .filter(|_| self.model.head(node).kind != Kind::Object);
                self.write(
                    e,
                    node,
                    held,
                    e.case_place(place, kind.map_or(Kind::Object, |ty| ty.kind)),
                )
            }),
        }
    }
}

/// The values in a collection, each with its type.
struct Children<'v, 'm> {
    writing: &'v Writing<'m>,
    declared: bool,
    /// The types of elements or keys, and of values.
    node: [&'v Node; 2],
}

impl<'v, F: WireFormat> Items<F> for Children<'v, '_> {
    /// A key and a value, or an element twice.
    type Item = [Typed<'v>; 2];

    fn expected(&mut self, e: &mut Encoder<'_, F>, side: Side) -> Result<Expected> {
        let head = self.declared.then(|| self.writing.model.head(self.node[side.index()]));
        Ok(e.expect(side.parent(), head.as_ref()))
    }

    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &Self::Item,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ValueInfo> {
        expected.settled &= !self.writing.is_subclass(item[side.index()]);
        self.writing.probe(e, item[side.index()], expected.declared)
    }

    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &Self::Item,
        side: Side,
        place: Place,
    ) -> Result<()> {
        let (node, value) = item[side.index()];
        self.writing.write(e, node, value, place)
    }

    /// Keys are compared once they are converted, when 1 and 1.0 may have become one.
    fn find_repeat(&mut self, items: impl Iterator<Item = Self::Item>) -> Result<Option<usize>> {
        let model = self.writing.model;
        let converted = items.map(|[(node, key), _]| match model.view(model.content(node), key) {
            Ok(View::Leaf(leaf)) => leaf,
            _ => Cow::Borrowed(key),
        });
        Ok(repeated_key(Vec::from_iter(converted).iter().map(|key| &**key)))
    }

    fn label(&self, [(_, key), _]: &Self::Item) -> Option<String> {
        key.label_as_key()
    }
}

/// For a type that is usually written as its content: itself, if it goes by its identity here.
fn own_identity<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    view: &View<'_>,
    declared: bool,
) -> Result<Option<TypeRef>> {
    let is_alias = |ty: &&Definition| {
        matches!(
            ty.category,
            Category::Newtype | Category::Tuple | Category::EnumByName | Category::Flags
        )
    };
    view.definition().filter(is_alias).map_or(Ok(None), |ty| e.own_identity(ty.user(), declared))
}
