//! Following a trace with the schema, so that its places and values have their names.

use std::fmt;
use std::ops::Range;

use fury_core::__private::{Edge, Observer, Role, UserType};
use fury_core::value::Kind;
use fury_core::{Identity, Value};

use super::outline::Brevity;
use crate::guide::Guide;

/// The way from a value to one inside it.
pub enum Step {
    Field(String),
    Item(usize),
    Key(usize),
    /// With its key, if that is a leaf.
    Value(usize, Option<String>),
    Case(String),
}

/// An [`Observer`] that is told names.
pub trait Listener {
    fn note(&mut self, range: Range<usize>, role: Role, meaning: fmt::Arguments<'_>);

    fn leaf(&mut self, range: Range<usize>, value: &Value, place: Guide<'_>);

    /// The value at the current place is a struct or a union of the type `name`.
    fn named(&mut self, name: String);

    fn enter(&mut self, step: Step);

    fn leave(&mut self);
}

pub struct Places<'a, L> {
    listener: &'a mut L,
    brevity: Brevity,
    /// That of the current place, or of its value once that has begun.
    guide: Guide<'a>,
    outer: Vec<Guide<'a>>,
}

impl<'a, L> Places<'a, L> {
    pub fn new(listener: &'a mut L, guide: Guide<'a>, brevity: Brevity) -> Self {
        Self { listener, brevity, guide, outer: Vec::new() }
    }
}

impl<L: Listener> Observer for Places<'_, L> {
    fn note(&mut self, range: Range<usize>, role: Role, meaning: fmt::Arguments<'_>) {
        self.listener.note(range, role, meaning);
    }

    fn leaf(&mut self, range: Range<usize>, value: &Value) {
        self.listener.leaf(range, value, self.guide);
    }

    fn begin(&mut self, kind: Kind, identity: &Identity) -> Option<UserType> {
        self.guide = self.guide.narrow(kind, identity);
        if matches!(kind, Kind::Struct | Kind::Union)
            && let Some(name) = self.brevity.type_name(self.guide, kind, identity)
        {
            self.listener.named(name);
        }
        self.guide.definition().map(|ty| ty.user())
    }

    fn enter(&mut self, edge: Edge<'_>) {
        let (guide, brevity, [keys, values]) = (self.guide, self.brevity, self.guide.sides());
        let (step, inner) = match edge {
            Edge::Field(field, index) => {
                let (name, inner) = guide.field_at(index);
                (Step::Field(brevity.field_name(name, &field.key)), inner)
            }
            Edge::Item(index) => (Step::Item(index), guide.item(index)),
            Edge::Key(index) => (Step::Key(index), keys),
            Edge::Value(index, key) => {
                (Step::Value(index, key.map(|key| brevity.title(key, keys))), values)
            }
            Edge::Case(number) => {
                let (case, inner) = guide.case(number);
                (
                    Step::Case(
                        case.map_or_else(|| number.to_string(), |case| brevity.cut(&case.name)),
                    ),
                    inner,
                )
            }
        };
        self.outer.push(std::mem::replace(&mut self.guide, inner));
        self.listener.enter(step);
    }

    fn leave(&mut self) {
        self.guide = self.outer.pop().unwrap_or(self.guide);
        self.listener.leave();
    }
}
