//! What all values of one call share, and what the thread keeps of it for the next.

use std::cell::Cell;

use super::types::{Node, Types, ValueType};
use crate::encode::Encoder;
use crate::error::Result;
use crate::format::FuryFormat;
use crate::schema::Kind;
use crate::wire::{Reader, VecSink, Writer};

/// The most bytes of each buffer that a thread keeps.
const MAX_KEPT: usize = 4 << 20;

/// An element, a key or a field that has been written.
#[derive(Clone, Copy, Default)]
pub struct Part {
    pub start: usize,
    /// Set for a key.
    pub len: u32,
    /// The number of its type. It is set for a key or an element.
    pub id: u32,
}

/// A stack with the parts of all open collections and structs. Each knows where its own are.
#[derive(Default)]
pub struct Parts(pub Vec<Part>);

impl Parts {
    #[inline(always)]
    pub fn at(&mut self, index: usize) -> &mut Part {
        if index < self.0.len() { &mut self.0[index] } else { self.grow(index) }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, index: usize) -> &mut Part {
        self.0.resize(2 * index + 64, Part::default());
        &mut self.0[index]
    }
}

#[derive(Default)]
struct Scratch {
    types: Types,
    parts: Parts,
    spare: Vec<u8>,
    type_meta: Vec<u8>,
    calls: u64,
}

thread_local! {
    // It is taken out while in use, as a `Serialize` may call the codec again.
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

pub struct State<'s> {
    pub types: &'s Types,
    pub parts: Parts,
    /// The number of this call, from 1.
    pub call: u64,
    /// The levels that `max_depth` allows beyond those that a serializer counts.
    pub more_levels: usize,
    pub variants_by_name: bool,
    /// It knows the types and limits of the message, but writes to a buffer of its own.
    pub encoder: Encoder<'s, FuryFormat>,
}

/// Runs `write` with the message's writer, a spare one, and the state.
#[inline]
pub fn with_state<R>(
    e: &mut Encoder<'_, FuryFormat>,
    variants_by_name: bool,
    write: impl FnOnce(&mut Writer<'_>, &mut Writer<'_>, &mut State<'_>) -> R,
) -> R {
    let mut scratch = SCRATCH.try_with(Cell::take).ok().flatten().unwrap_or_default();
    scratch.calls += 1;
    let Scratch { types, parts, spare, type_meta, calls: call } = &mut *scratch;
    let mut sink = VecSink(type_meta);
    let (out, encoder) = e.split(&mut sink);
    let mut state = State {
        types,
        parts: std::mem::take(parts),
        call: *call,
        more_levels: 0,
        variants_by_name,
        encoder,
    };
    let result = write(out, &mut Writer::new(&mut VecSink(spare)), &mut state);
    (*parts, e.empty_items) = (state.parts, state.encoder.empty_items);

    if spare.capacity().max(size_of_val(&parts.0[..])) <= MAX_KEPT && !types.is_too_large() {
        // While a thread exits there is nowhere to keep it.
        let _ = SCRATCH.try_with(|kept| kept.set(Some(scratch)));
    }
    result
}

impl State<'_> {
    /// The type of the struct or variant at `node`, which the message lists from now on.
    #[inline(always)]
    pub fn type_at(&mut self, node: &Node) -> Result<ValueType> {
        match node.known.get() {
            (call, ty) if call == self.call => Ok(ty),
            _ => self.introduce(node),
        }
    }

    #[cold]
    #[inline(never)]
    fn introduce(&mut self, node: &Node) -> Result<ValueType> {
        let (def, e) = (node.def()?, &mut self.encoder);
        e.out.truncate(0);
        e.type_of_def(def).and_then(|ty| e.write_type(ty))?;
        let declared = if def.kind == Kind::Struct { Kind::Struct } else { Kind::Object };
        let ty = ValueType::new(Reader::new(e.out.written()).uvar32()?, declared);
        node.known.set((self.call, ty));
        Ok(ty)
    }
}
