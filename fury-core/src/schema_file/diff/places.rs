//! Comparing the writer's type at one place with the reader's.

use std::borrow::Cow;

use super::Verdict::{Always, IfValuesFit, Never};
use super::cycles::may_be_cyclic;
use super::{Comparison, TypeSource, Verdict, scalars};
use crate::decode::stands_for;
use crate::format::{Declared, Parent, WireFormat};
use crate::schema::{Category, Definition, Form, Kind, Model, Node};
use crate::schema_file::json::builtin_name;
use crate::stack::with_stack;

/// The elements of anything that is read as a sequence.
struct Sequence<'a> {
    /// One for each element of a tuple, else one for all.
    elements: Vec<Cow<'a, Node>>,
    length: Option<usize>,
}

impl<'a> Sequence<'a> {
    fn of(model: &'a Model, node: &'a Node) -> Option<Self> {
        let packed = |item| vec![Cow::Owned(Node::new(Form::Wire(item)))];
        let tuple = |elements: Vec<_>| Self { length: Some(elements.len()), elements };
        let elements = match (node.form, model.definition(node)) {
            (_, Some(ty)) if ty.category == Category::Tuple => {
                return Some(tuple(ty.fields.iter().map(|f| Cow::Borrowed(&f.ty)).collect()));
            }
            (Form::Tuple, _) => return Some(tuple(node.of.iter().map(Cow::Borrowed).collect())),
            (Form::Wire(Kind::Binary), _) => packed(Kind::UInt8),
            (Form::Wire(kind), _) if kind.is_list() => vec![Cow::Borrowed(&node.of[0])],
            (Form::Wire(kind), _) => packed(kind.array_item()?),
            _ => return None,
        };
        Some(Self { elements, length: node.length })
    }
}

fn name(model: &Model, node: &Node) -> String {
    let named = || model.definition(node).map(|ty| ty.name.clone());
    builtin_name(&node.form).or_else(named).unwrap_or_default()
}

impl<F: WireFormat> Comparison<'_, F> {
    pub(super) fn place(&mut self, written: &Node, read: &Node, path: &str, source: TypeSource) {
        let (writer, reader) = (self.writer, self.reader);
        let (from, to) = (writer.head(written), reader.head(read));
        let (content, own) = (writer.content(written), reader.content(read));
        let names = format!("{} is read as {}", name(writer, content), name(reader, own));
        let is_list = |kind| matches!(kind, Kind::List | Kind::Set | Kind::Jagged);
        let is_alike = from.kind == to.kind || is_list(from.kind) && is_list(to.kind);
        if source == TypeSource::Bare && !is_alike {
            return self.note(Never, path, format_args!("{names}, and nothing describes it"));
        }
        let source = if from.kind == Kind::Object { TypeSource::Typed } else { source };

        let takes_null = reader.takes_null(read);
        if content.form == Form::Unit && !takes_null {
            return self.note(Never, path, names);
        }
        let may_be_null = writer.unwrapping(written).any(|node| node.nullable);
        if may_be_null && !takes_null {
            self.note(IfValuesFit, path, "the reader has no room for null");
        }
        if reader.is_weak(read) && !writer.is_weak(written) {
            self.note(IfValuesFit, path, "the reader's pointer is weak, so it needs an owner");
        }
        if self.settings.tracking && from.tracked && !to.tracked && may_be_cyclic(writer, written) {
            self.note(IfValuesFit, path, "the reader does not share here, so it refuses a cycle");
        }

        match (content.form, own.form) {
            (Form::Unit, _) => {}
            (_, Form::Wire(Kind::Object)) => self.skipped(written),
            (Form::Wire(Kind::Object), _) => self.note(IfValuesFit, path, names),
            (_, Form::Unit) => {
                self.note(if may_be_null { IfValuesFit } else { Never }, path, names)
            }
            _ if from.kind == Kind::Object || to.kind == Kind::Object => {
                with_stack(|| self.polymorphic(written, read, path));
            }
            _ if !self.identities_match(written, read, path, source) => {}
            _ => match self.listed_values(content, own) {
                Some(verdict) => {
                    // A null is read all the same.
                    let verdict =
                        if may_be_null && takes_null { verdict.min(IfValuesFit) } else { verdict };
                    if verdict != Always {
                        self.note(
                            verdict,
                            path,
                            "the reader does not take all of the writer's values",
                        );
                    }
                }
                None => match with_stack(|| self.contents(content, own, path, source)) {
                    Always => {}
                    IfValuesFit => self.note(IfValuesFit, path, names),
                    Never => self.note(Never, path, names),
                },
            },
        }
    }

    /// The verdict on two types of which one lists its values, unless their types alone decide it.
    fn listed_values(&mut self, written: &Node, read: &Node) -> Option<Verdict> {
        if written.values.is_empty() && read.values.is_empty() {
            return None;
        }
        let (writer, reader) = (self.writer, self.reader);
        let (from, to) = (writer.head(written).kind, reader.head(read).kind);
        if from != to && !(from.is_number() && to.is_number()) {
            return None;
        }
        // Cases that have moved are found between the two enums.
        if let Some((ty, own)) = writer.definition(written).zip(reader.definition(read)) {
            self.later(ty, Some(own));
        }
        let Some(values) = scalars::all_values(writer, written) else { return Some(IfValuesFit) };
        let taken = values.iter().filter(|value| reader.view(read, value).is_ok()).count();
        Some(match taken {
            _ if taken == values.len() => Always,
            0 => Never,
            _ => IfValuesFit,
        })
    }

    /// Whether this pair of types has not been compared yet.
    fn is_new(&mut self, written: &Node, read: &Node, source: TypeSource) -> bool {
        self.seen_places.insert(([written, read], source))
    }

    /// Each member is read as the reader's member of its identity, or else of its wire type.
    fn polymorphic(&mut self, written: &Node, read: &Node, path: &str) {
        let (writer, reader) = (self.writer, self.reader);
        let are_named = writer.definition(written).and(reader.definition(read)).is_some();
        if are_named && !self.is_new(written, read, TypeSource::Typed) {
            return;
        }
        let identity = |model: &Model, node: &Node| {
            model.definition(node).map(|ty| ty.identity.clone()).unwrap_or_default()
        };
        let listed = members(writer, writer.content(written));
        let own = members(reader, reader.content(read)).unwrap_or(std::slice::from_ref(read));
        for member in listed.unwrap_or(std::slice::from_ref(written)) {
            let (goes_by, kind) = (identity(writer, member), writer.head(member).kind);
            let is_counterpart = |own: &&Node| match identity(reader, own) {
                own if !own.is_anonymous() && !goes_by.is_anonymous() => own == goes_by,
                _ => reader.head(own).kind == kind && kind != Kind::Object,
            };
            let name = name(writer, member);
            match own.iter().find(is_counterpart) {
                Some(own) => self.place(member, own, &format!("{path}<{name}>"), TypeSource::Typed),
                None => {
                    let verdict = if listed.is_some() { IfValuesFit } else { Never };
                    self.note(verdict, path, format_args!("the reader has no member for {name}"));
                }
            }
        }
    }

    /// Adds a finding unless the reader's type matches the identity in the message.
    fn identities_match(
        &mut self,
        written: &Node,
        read: &Node,
        path: &str,
        at: TypeSource,
    ) -> bool {
        let (writer, reader, head) = (self.writer, self.reader, self.writer.head(written));
        let is_shown = match at {
            TypeSource::Typed => true,
            TypeSource::Field | TypeSource::Element => {
                matches!(head.kind, Kind::Struct | Kind::Ext)
            }
            TypeSource::Bare => {
                F::brings_type(self.settings.mode, Parent::Struct, Declared::of(&head, false))
            }
        };
        let outermost = if at == TypeSource::Typed { written } else { writer.content(written) };
        let mut named = writer.unwrapping(outermost).filter_map(|node| writer.definition(node));
        let Some(ty) = named.find(|ty| is_shown && !ty.identity.is_anonymous()) else {
            return true;
        };
        let stands_in = |own: &Definition| {
            (own.category != Category::Newtype || own.identity == ty.identity)
                && stands_for(writer.def_of(ty), reader.def_of(own))
        };
        let matches =
            reader.unwrapping(read).filter_map(|node| reader.definition(node)).any(stands_in);
        if !matches {
            let (own, identity) = (name(reader, read), &ty.identity);
            self.note(
                Never,
                path,
                format_args!("{} goes by {identity}, and {own} does not", ty.name),
            );
        }
        matches
    }

    /// The verdict on two types that are no newtypes. Findings about their children are added.
    fn contents(&mut self, written: &Node, read: &Node, path: &str, at: TypeSource) -> Verdict {
        let (writer, reader) = (self.writer, self.reader);
        let (from, to) = (writer.head(written).kind, reader.head(read).kind);
        let inside = if at == TypeSource::Field { TypeSource::Element } else { at };
        if let Some((items, own)) = Sequence::of(writer, written).zip(Sequence::of(reader, read)) {
            if !self.is_new(written, read, at) {
                return Always;
            }
            if to == Kind::Set && from != Kind::Set {
                self.note(IfValuesFit, path, "the reader's set refuses an element that repeats");
            }
            let inside = if from == Kind::Tuple { TypeSource::Typed } else { inside };
            self.sequences(&items, &own, path, inside);
            return Always;
        }
        if let Some((ty, own)) = writer.definition(written).zip(reader.definition(read))
            && ty.category == own.category
            && matches!(ty.category, Category::EnumByName | Category::Flags)
        {
            self.later(ty, Some(own));
            return Always;
        }
        match (from, to) {
            (Kind::Map, Kind::Map) if !self.is_new(written, read, at) => Always,
            (Kind::Map, Kind::Map) => {
                self.place(&written.of[0], &read.of[0], &format!("{path}[key]"), inside);
                self.place(&written.of[1], &read.of[1], &format!("{path}[]"), inside);
                Always
            }
            (Kind::Struct, Kind::Struct) | (Kind::Enum | Kind::Union, Kind::Enum | Kind::Union) => {
                if let Some(ty) = writer.definition(written) {
                    self.later(ty, reader.definition(read));
                }
                Always
            }
            (Kind::Tensor, Kind::Tensor) | (Kind::SparseTensor, Kind::SparseTensor) => {
                if read.of.is_empty() || written.of == read.of { Always } else { IfValuesFit }
            }
            (Kind::Tensor, _) if Sequence::of(reader, read).is_some() => IfValuesFit,
            (_, Kind::Tensor) => {
                let Some(items) = Sequence::of(writer, written) else { return Never };
                // With no item declared, primitives stay what they are.
                let first = items.elements.first().map(|first| writer.head(first).kind);
                let natural = first.filter(|kind| kind.is_primitive()).unwrap_or(Kind::Float64);
                let item = read.of.first().cloned().unwrap_or(Node::new(Form::Wire(natural)));
                let own = Sequence { elements: vec![Cow::Owned(item)], length: None };
                self.sequences(&items, &own, path, TypeSource::Typed);
                Always
            }
            _ => scalars::verdict(writer, written, reader, read).unwrap_or_else(|| {
                let is_whole = at == TypeSource::Field || from == Kind::Decimal && to.is_number();
                let converts = F::CONVERTS_FIELDS && is_whole && scalars::are_convertible(from, to);
                if converts { IfValuesFit } else { Never }
            }),
        }
    }

    fn sequences(&mut self, items: &Sequence<'_>, own: &Sequence<'_>, path: &str, at: TypeSource) {
        match (items.length, own.length) {
            (Some(len), Some(own)) if len != own => {
                return self.note(Never, path, format_args!("{len} elements are read as {own}"));
            }
            (None, Some(own)) => {
                self.note(IfValuesFit, path, format_args!("the reader takes {own} elements"));
            }
            _ => {}
        }
        let count = items.elements.len().max(own.elements.len());
        let pairs = items.elements.iter().cycle().zip(own.elements.iter().cycle());
        for (index, (item, own)) in pairs.take(count).enumerate() {
            let index = if count == 1 { String::new() } else { index.to_string() };
            self.place(item, own, &format!("{path}[{index}]"), at);
        }
    }

    /// A value that is skipped, or read with no type.
    pub(super) fn skipped(&mut self, written: &Node) {
        written.of.iter().for_each(|child| self.skipped(child));
        if let Some(ty) = self.writer.definition(written) {
            self.later(ty, None);
        }
    }
}

fn members<'a>(model: &'a Model, node: &Node) -> Option<&'a [Node]> {
    model
        .definition(node)
        .filter(|ty| ty.category == Category::Polymorphic)
        .map(|ty| &ty.members[..])
}
