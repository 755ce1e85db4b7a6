//! Saying in words what the bytes of headers and type defs mean, for a trace.

use std::fmt;
use std::ops::Range;

use crate::schema::{FieldDef, FieldType, Limits, Mode, TypeDef};
use crate::wire::Reader;

type Listener<'a> = &'a mut dyn FnMut(Range<usize>, fmt::Arguments<'_>);

/// Where a parser says what it has just read. The default is for parsers that nobody listens to.
#[derive(Default)]
pub struct Notes<'a> {
    start: usize,
    listener: Option<Listener<'a>>,
}

impl<'a> Notes<'a> {
    pub fn new(listener: Listener<'a>) -> Self {
        Self { start: 0, listener: Some(listener) }
    }

    /// Makes the next note start where `input` stands.
    pub(super) fn start_at(&mut self, input: &Reader<'_>) {
        self.start = input.position();
    }

    /// Gives the meaning of what `input` has read since the last note.
    pub(super) fn add(&mut self, input: &Reader<'_>, meaning: fmt::Arguments<'_>) {
        if let Some(listener) = &mut self.listener {
            listener(self.start..input.position(), meaning);
            self.start = input.position();
        }
    }
}

/// The parts of a message that a decoder takes in at one go. Each function notes what it can make
/// sense of and stops at the rest, which is the decoder's to report.
pub trait Explain {
    /// What stands before the root value, if the first byte is a valid header.
    fn explain_header(message: &[u8], own_mode: Mode, notes: &mut Notes<'_>);

    /// What stands behind the root value.
    fn explain_trailer(_message: &[u8], _limits: &Limits, _notes: &mut Notes<'_>) {}

    /// The def that ends the type meta of `def`, if one does. `input` holds that type meta alone.
    fn explain_inline_def(
        _input: Reader<'_>,
        _def: &TypeDef,
        _limits: &Limits,
        _notes: &mut Notes<'_>,
    ) {
    }

    /// For a message whose trailer is damaged or cut off: one with the same value in the same
    /// place, and what is left of the trailer.
    fn mend_trailer(_message: &[u8], _limits: &Limits) -> Option<Vec<u8>> {
        None
    }
}

impl fmt::Display for FieldDef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "field {}: {}", self.key, self.ty)
    }
}

/// Such as `MAP<STRING, &STRUCT?>`: `&` is tracked and `?` nullable. `#5` behind the name is the id
/// of a fixed struct, and `#name` says that the type goes by name.
impl fmt::Display for FieldType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.tracked { "&" } else { "" }, self.kind)?;
        match self.fixed_id {
            Some(id) => write!(f, "#{id}")?,
            None if self.named => f.write_str("#name")?,
            None => {}
        }
        match &self.children[..] {
            [element] => write!(f, "<{element}>")?,
            [key, value] => write!(f, "<{key}, {value}>")?,
            _ => {}
        }
        f.write_str(if self.nullable { "?" } else { "" })
    }
}
