//! Following a trace with the schema, so that its places and values have their names.

use std::fmt;
use std::ops::Range;

use fury_core::__private::{Edge, Observer, Role, UserType};
use fury_core::value::Kind;
use fury_core::{Identity, Value};

use super::outline::DisplayLimits;
use crate::hint::TypeHint;

/// A step from a value to one inside it.
pub enum Step {
    Field(String),
    Item(usize),
    Key(usize),
    /// With its key, if that is a leaf.
    Value(usize, Option<String>),
    Case(String),
}

/// Like [`Observer`], with the schema's names for fields, cases and types.
pub trait Listener {
    fn note(&mut self, range: Range<usize>, role: Role, meaning: fmt::Arguments<'_>);

    fn leaf(&mut self, range: Range<usize>, value: &Value, place: TypeHint<'_>);

    /// The value at the current place is a struct or a union of the type `name`.
    fn named(&mut self, name: String);

    fn enter(&mut self, step: Step);

    fn leave(&mut self);
}

pub struct SchemaObserver<'a, L> {
    listener: &'a mut L,
    display: DisplayLimits,
    /// The declared type of the current value, narrowed once its type meta has been read.
    hint: TypeHint<'a>,
    outer: Vec<TypeHint<'a>>,
}

impl<'a, L> SchemaObserver<'a, L> {
    pub fn new(listener: &'a mut L, hint: TypeHint<'a>, display: DisplayLimits) -> Self {
        Self { listener, display, hint, outer: Vec::new() }
    }
}

impl<L: Listener> Observer for SchemaObserver<'_, L> {
    fn note(&mut self, range: Range<usize>, role: Role, meaning: fmt::Arguments<'_>) {
        self.listener.note(range, role, meaning);
    }

    fn leaf(&mut self, range: Range<usize>, value: &Value) {
        self.listener.leaf(range, value, self.hint);
    }

    fn begin(&mut self, kind: Kind, identity: &Identity) -> Option<UserType> {
        self.hint = self.hint.narrow(kind, identity);
        if matches!(kind, Kind::Struct | Kind::Union)
            && let Some(name) = self.display.type_name(self.hint, kind, identity)
        {
            self.listener.named(name);
        }
        self.hint.definition().map(|ty| ty.user())
    }

    fn enter(&mut self, edge: Edge<'_>) {
        let (hint, display, [keys, values]) = (self.hint, self.display, self.hint.sides());
        let (step, inner) = match edge {
            Edge::Field(field, index) => {
                let (name, inner) = hint.field_at(index);
                (Step::Field(display.field_name(name, &field.key)), inner)
            }
            Edge::Item(index) => (Step::Item(index), hint.item(index)),
            Edge::Key(index) => (Step::Key(index), keys),
            Edge::Value(index, key) => {
                (Step::Value(index, key.map(|key| display.title(key, keys))), values)
            }
            Edge::Case(number) => {
                let (case, inner) = hint.case(number);
                (
                    Step::Case(
                        case.map_or_else(|| number.to_string(), |case| display.cut(&case.name)),
                    ),
                    inner,
                )
            }
        };
        self.outer.push(std::mem::replace(&mut self.hint, inner));
        self.listener.enter(step);
    }

    fn leave(&mut self) {
        self.hint = self.outer.pop().unwrap_or(self.hint);
        self.listener.leave();
    }
}
