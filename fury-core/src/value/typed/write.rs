//! Writing a value as a type of a schema, with the bytes that a derived type would have.

use std::borrow::Cow;
use std::cell::RefCell;

use super::{BySchema, Copies, View, root_of};
use crate::encode::{Encode, Encoder, Expected, Place, Pointer, Probe, Survey, TypeRef};
use crate::error::{Error, Result, error};
use crate::format::{Position, WireFormat};
use crate::limits::Nesting;
use crate::schema::{ANY, Definition, Form, Model, Node, Sort, Type};
use crate::value::compare::repeated_key;
use crate::value::write::write_case;
use crate::value::{Kind, Map, Shared, Value};

impl Encode for BySchema {
    const TYPE: Type = <Value as Encode>::TYPE;

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        let (model, root) = root_of(e.catalog, e.depth().current())?;
        Writing { model, copies: RefCell::default() }.write(e, root, &self.0, place)
    }

    fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<Probe> {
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
            || matches!(view, View::Fields(ty, _) if ty.sort == Sort::Newtype);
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
            View::Fields(ty, values) if ty.sort == Sort::Newtype && own.is_none() => {
                let is_itself = std::ptr::eq(&*values[0], value.resolve());
                let content = if is_itself { value } else { &values[0] };
                return self.write(e, &ty.fields[0].ty, content, place);
            }
            View::Leaf(leaf) => return leaf.encode_at(e, place),
            _ => e.write_head(place, |e| self.probe(e, (node, value), place.declared))?,
        }
        match view {
            View::Items(Kind::Set, items) => self.set(e, node.element(0), &items, place.declared),
            View::Items(kind, items) => {
                let items: Vec<_> = (0..).map(|at| node.element(at)).zip(&*items).collect();
                let is_uniform =
                    kind != Kind::Tuple || F::DECLARES_TUPLES && node.form != Form::Tuple;
                self.list(e, &items, place.declared && is_uniform)
            }
            View::Entries(types, map) => self.map(e, types, map, place.declared),
            View::Fields(ty, values) if ty.sort == Sort::Tuple && own.is_none() => {
                let types = ty.fields.iter().map(|field| &field.ty);
                self.list(e, &Vec::from_iter(types.zip(values.iter().map(|v| &**v))), false)
            }
            View::Fields(ty, values) => self.fields(e, ty, &values),
            View::Case(ty, case, _) if ty.sort == Sort::EnumByName => {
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
    ) -> Result<Probe> {
        let (view, kind) = (self.model.view(node, value)?, self.model.head(node).kind);
        let shared = node.shared && (kind != Kind::Object || value.as_shared().is_some());
        let probe = match (own_identity(e, &view, declared)?, &view) {
            (_, View::Null) => return Ok(Probe::NULL),
            (Some(own), _) => Probe::value(own),
            (_, View::Leaf(leaf)) => leaf.probe_type(e, false)?,
            (_, View::Member(member)) => {
                Probe { shared: false, ..self.probe(e, (member, value), false)? }
            }
            (_, View::Fields(ty, values)) if ty.sort == Sort::Newtype => {
                self.probe(e, (&ty.fields[0].ty, &values[0]), declared)?
            }
            (_, View::Items(kind, _)) => Probe::value(TypeRef::builtin(*kind)),
            (_, View::Entries(..)) => Probe::value(TypeRef::builtin(Kind::Map)),
            _ => match view.definition().filter(|_| kind.is_user()) {
                Some(ty) => Probe::value(e.user_type(ty.user())?),
                None => Probe::value(TypeRef::builtin(kind)),
            },
        };
        Ok(Probe { shared: shared || probe.shared, ..probe })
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
        match ty.sort {
            Sort::Enum => e.write_enum(number),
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

    /// Looks at the elements of a list, or at one side of a chunk. `locate` adds to an error's path.
    fn survey<'v, F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = Typed<'v>>,
        mut expected: Expected,
        locate: impl Fn(Error, usize) -> Error,
    ) -> Result<(Survey, Expected)> {
        let mut survey = Survey::default();
        for (index, item) in items.enumerate() {
            survey.add(self.probe(e, item, expected.declared).map_err(|e| locate(e, index))?);
            expected.settled &= !self.is_subclass(item);
        }
        Ok((survey, expected))
    }

    /// If they are `declared`, all items have one type.
    fn list<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        items: &[Typed<'_>],
        declared: bool,
    ) -> Result<()> {
        e.write_collection(items.len(), |e| {
            let head = declared.then(|| self.model.head(items[0].0));
            let expected = e.expect(Position::Element, head.as_ref());
            let (survey, expected) =
                self.survey(e, items.iter().copied(), expected, Error::in_item)?;
            let place = e.write_list_header(survey, expected)?;
            items.iter().enumerate().try_for_each(|(index, (node, item))| {
                self.write(e, node, item, place).map_err(|error| error.in_item(index))
            })
        })
    }

    fn set<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        node: &Node,
        items: &[Value],
        declared: bool,
    ) -> Result<()> {
        if let Some(index) = self.repeated(node, items.iter()) {
            return Err(error!(Inexact, "a set has the same element twice").in_item(index));
        }
        let mut items: Vec<_> = items.iter().map(|item| (node, item)).collect();
        if e.settings.deterministic {
            items = e.sort_by_bytes(items, |e, (_, item)| self.write(e, node, item, Place::ANY))?;
        }
        self.list(e, &items, declared)
    }

    /// The first key that equals an earlier one once both are converted, as 1 and 1.0 may.
    fn repeated<'v>(&self, node: &Node, keys: impl Iterator<Item = &'v Value>) -> Option<usize> {
        let converted = keys.map(|key| match self.model.view(self.model.content(node), key) {
            Ok(View::Leaf(leaf)) => leaf,
            _ => Cow::Borrowed(key),
        });
        repeated_key(Vec::from_iter(converted).iter().map(|key| &**key))
    }

    fn map<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        types @ [key_type, value_type]: [&Node; 2],
        map: &Map,
        declared: bool,
    ) -> Result<()> {
        if let Some(index) = self.repeated(key_type, map.iter().map(|(key, _)| key)) {
            return Err(error!(Inexact, "a map has the same key twice").in_entry(index, None));
        }
        let mut entries: Vec<_> = map.iter().map(<[&Value; 2]>::from).collect();
        if e.settings.deterministic {
            entries =
                e.sort_by_bytes(entries, |e, [key, _]| self.write(e, key_type, key, Place::ANY))?;
        }
        let expected = types.map(|node| {
            e.expect(Position::MapSide, declared.then(|| self.model.head(node)).as_ref())
        });
        let locate =
            |error: Error, index: usize| error.in_entry(index, entries[index][0].label_as_key());
        e.write_collection(entries.len(), |e| {
            let mut done = 0;
            while let (first, rest @ [_, ..]) = (done, &entries[done..]) {
                let size = e.chunk_size(rest.len(), |e, at| {
                    let mut side = |side: usize| {
                        let probe =
                            self.probe(e, (types[side], rest[at][side]), expected[side].declared);
                        probe.map_err(|error| locate(error, first + at))
                    };
                    Ok([side(0)?, side(1)?])
                })?;
                let mut side = |side: usize| {
                    let items = rest[..size].iter().map(|entry| (types[side], entry[side]));
                    self.survey(e, items, expected[side], |error, at| locate(error, first + at))
                };
                let sides = [side(0)?, side(1)?];
                let [key_place, value_place] = e.write_chunk_header(size, sides)?;
                for (index, [key, value]) in (first..).zip(&rest[..size]) {
                    self.write(e, key_type, key, key_place)
                        .and_then(|()| self.write(e, value_type, value, value_place))
                        .map_err(|error| locate(error, index))?;
                }
                done += size;
            }
            Ok(())
        })
    }
}

/// For a type that is usually written as its content: itself, if it goes by its identity here.
fn own_identity<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    view: &View<'_>,
    declared: bool,
) -> Result<Option<TypeRef>> {
    let is_alias = |ty: &&Definition| {
        matches!(ty.sort, Sort::Newtype | Sort::Tuple | Sort::EnumByName | Sort::Flags)
    };
    view.definition().filter(is_alias).map_or(Ok(None), |ty| e.own_identity(ty.user(), declared))
}
