//! Telling what each byte of a message means, for `fury inspect`.
//!
//! A trace drives the ordinary decoder and looks at its position between steps, so it knows no wire
//! rule and ordinary decoding pays nothing for it.

mod walk;

use std::fmt;
use std::ops::Range;

use crate::codec::Fury;
use crate::error::{Error, Result};
use crate::format::{Buffers, ForyFormat, FuryFormat, HeldDefs, Notes, WireFormat, format_of};
use crate::schema::{FieldDef, Format, Identity, Kind, Settings, UserType};
use crate::transfer::Receiving;
use crate::value::Value;

/// What bytes that hold no value are there for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The message's header.
    Header,
    /// Type defs and field info.
    Definition,
    /// Ref flags, type meta, lengths, and the headers of collections.
    Framing,
    /// Bytes at or after an error.
    Unread,
}

/// A step from a value to one inside it.
#[derive(Clone, Copy)]
pub enum Edge<'a> {
    /// With its index in the type that [`Observer::begin`] gave, if that has it.
    Field(&'a FieldDef, usize),
    Item(usize),
    /// The key of the map's entry at this position.
    Key(usize),
    /// The value of that entry, with its key if that is a leaf.
    Value(usize, Option<&'a Value>),
    /// What this case of a union holds.
    Case(u32),
}

/// Receives a description of a message. The ranges come in order, none is empty, and together they
/// are the whole
/// message, damaged or not.
pub trait Observer {
    fn note(&mut self, range: Range<usize>, role: Role, meaning: fmt::Arguments<'_>);

    /// A value that holds no others.
    fn leaf(&mut self, range: Range<usize>, value: &Value);

    /// Called after the ref flag and type meta of a value. Returns the registered type to read a
    /// struct as, if any.
    fn begin(&mut self, kind: Kind, identity: &Identity) -> Option<UserType>;

    /// Called before a child of the current value.
    fn enter(&mut self, edge: Edge<'_>);

    /// Called after that child, even if it failed.
    fn leave(&mut self);
}

/// What a message is read with.
pub struct Tracer<'a> {
    pub fury: &'a Fury,
    pub buffers: &'a [Vec<u8>],
    pub channel: Option<&'a mut HeldDefs>,
}

impl Tracer<'_> {
    /// Fails as skipping the message's value would.
    #[inline]
    pub fn trace(self, message: &[u8], observer: &mut dyn Observer) -> Result<()> {
        let mut cursor = Cursor { observer, at: 0 };
        let outcome = match format_of(message, self.fury.0.engine.settings.format) {
            Format::Fury => self.trace_as::<FuryFormat>(message, &mut cursor),
            Format::Fory => self.trace_as::<ForyFormat>(message, &mut cursor),
        };
        cursor.mark_unread_until(message.len());
        outcome
    }

    fn trace_as<F: WireFormat>(mut self, message: &[u8], cursor: &mut Cursor<'_>) -> Result<()> {
        let Settings { mode, limits, .. } = self.fury.0.engine.settings;
        let header = |cursor: &mut Cursor<'_>| {
            cursor.report_notes(Role::Header, |notes| F::explain_header(message, mode, notes));
        };
        let outcome = self.walk(message, cursor, &header);
        if cursor.at == 0 {
            if outcome.as_ref().err().and_then(Error::offset) == Some(0) {
                return outcome;
            }
            // The meta section is damaged, but the value before it can still be shown.
            header(cursor);
            if let Some(repaired) = F::mend_trailer(message, &limits) {
                self.channel = None;
                let _ = self.walk(&repaired, cursor, &|_| {});
            }
        }
        cursor.report_notes(Role::Definition, |notes| F::explain_trailer(message, &limits, notes));
        outcome
    }

    /// `opened` runs once the decoder has come as far as the value.
    #[inline]
    fn walk(
        &mut self,
        message: &[u8],
        cursor: &mut Cursor<'_>,
        opened: &dyn Fn(&mut Cursor<'_>),
    ) -> Result<()> {
        let buffers = self.buffers.iter().map(|buffer| Ok(&buffer[..]));
        let mut buffers =
            Buffers::new(buffers, self.fury.0.engine.settings.limits.max_copied_bytes);
        let how = Receiving { buffers: Some(&mut buffers), channel: self.channel.as_deref_mut() };
        self.fury.0.engine.receive(
            message,
            &self.fury.0.registry,
            walk::Root { cursor, opened },
            how,
        )
    }
}

/// An observer, and how much of the message has been reported to it.
struct Cursor<'a> {
    observer: &'a mut dyn Observer,
    at: usize,
}

impl Cursor<'_> {
    /// The bytes up to `end` that have not been reported, if there are any.
    fn advance(&mut self, end: usize) -> Option<Range<usize>> {
        (end > self.at).then(|| std::mem::replace(&mut self.at, end)..end)
    }

    fn note(&mut self, end: usize, role: Role, meaning: fmt::Arguments<'_>) {
        if let Some(range) = self.advance(end) {
            self.observer.note(range, role, meaning);
        }
    }

    fn mark_unread_until(&mut self, end: usize) {
        self.note(end, Role::Unread, format_args!("not read"));
    }

    /// Reports the notes that a format makes about its own bytes.
    fn report_notes(&mut self, role: Role, explain: impl FnOnce(&mut Notes<'_>)) {
        explain(&mut Notes::new(&mut |range, meaning| {
            self.mark_unread_until(range.start);
            self.note(range.end, role, meaning);
        }));
    }
}
