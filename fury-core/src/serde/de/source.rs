//! One value of a message, as a `Deserialize` is handed it.
//!
//! A `Deserialize` may stop early, or ignore an error and go on. So whatever it does, the decoder
//! is then moved to the end of the value.

use std::mem::ManuallyDrop;

use serde::de::{DeserializeSeed, Expected};

use crate::decode::{Decoder, Head, Mark, Visit};
use crate::error::{Error, Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::Kind;
use crate::serde::Wrappers;
use crate::serde::keys::Key;

/// Stands for the type of a reference to a value around it. That is an error unless it is ignored.
const CYCLE: WireType = WireType { kind: Kind::Object, detail: 0 };

/// The value that comes next in the decoder. Dropping it skips the value.
pub struct Source<'r, 'de, 'a, F: WireFormat> {
    pub d: &'r mut Decoder<'de, 'a, F>,
    /// OBJECT for a null or a cycle.
    pub kind: Kind,
    detail: u32,
    pub wrappers: Wrappers,
}

impl<F: WireFormat> Drop for Source<'_, '_, '_, F> {
    #[cold]
    fn drop(&mut self) {
        // The decoder remembers a failure.
        let _ =
            skip_again(self.d, WireType { kind: self.kind, detail: self.detail }, self.d.mark());
    }
}

impl<'r, 'de, 'a, F: WireFormat> Source<'r, 'de, 'a, F> {
    #[inline(always)]
    pub fn new(d: &'r mut Decoder<'de, 'a, F>, WireType { kind, detail }: WireType) -> Self {
        Self { d, kind, detail, wrappers: Wrappers::default() }
    }

    #[inline(always)]
    pub fn ty(&self) -> WireType {
        WireType { kind: self.kind, detail: self.detail }
    }

    /// Runs `read`, which must leave the decoder at the end of the value.
    #[inline(always)]
    pub fn consume<T>(self, read: impl FnOnce(&mut Decoder<'de, 'a, F>, WireType) -> T) -> T {
        let (ty, mut this) = (self.ty(), ManuallyDrop::new(self));
        read(this.d, ty)
    }

    /// [`consume`](Self::consume) for a `read` that may fail halfway through a sound value.
    #[inline(always)]
    pub fn read_or_skip<T>(
        self,
        read: impl FnOnce(&mut Decoder<'de, 'a, F>, WireType) -> Result<T>,
    ) -> Result<T> {
        self.consume(|d, ty| {
            let start = d.mark();
            amend(read(d, ty), |error| {
                let _ = skip_again(d, ty, start);
                error.at(start.position)
            })
        })
    }

    /// The error for this value where the reader has an `expected`.
    #[cold]
    pub fn mismatch(self, expected: &dyn Expected) -> Error {
        mismatch(self.ty(), expected).at(self.d.input.position())
    }
}

/// Like `map_err`, but leaves a value where it is, which may be a large one.
#[inline(always)]
pub fn amend<T>(mut result: Result<T>, change: impl FnOnce(Error) -> Error) -> Result<T> {
    if let Err(error) = &mut result {
        *error = change(take(error));
    }
    result
}

#[cold]
fn take(error: &mut Error) -> Error {
    std::mem::replace(error, error!(Custom, ""))
}

/// Deserializes the value at `slot`.
#[inline(always)]
pub fn read_seed<'de, S: DeserializeSeed<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    seed: S,
) -> Result<S::Value> {
    read_at(
        d,
        slot,
        #[inline(always)]
        |d, ty| seed.deserialize(Source::new(d, ty)),
    )
}

/// Deserializes a value of `ty`, and hands its bytes to `keep`.
#[inline(always)]
pub fn read_key<'de, S: DeserializeSeed<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    ty: WireType,
    seed: S,
    keep: impl FnOnce(Key<'de>),
) -> Result<S::Value> {
    let start = d.input.position();
    let key = seed.deserialize(Source::new(d, ty));
    let bytes = d.input.since(start.min(d.input.position()));
    keep(Key { kind: ty.kind, detail: ty.detail, bytes });
    key
}

/// Runs `read` on the value at `slot`.
#[inline(always)]
pub fn read_at<'de, 'a, F: WireFormat, T>(
    d: &mut Decoder<'de, 'a, F>,
    slot: Slot,
    read: impl FnOnce(&mut Decoder<'de, 'a, F>, WireType) -> Result<T>,
) -> Result<T> {
    let ty = match d.read_untracked_head_inline(slot) {
        Ok(Some(ty)) => ty,
        Ok(None) if d.read_null(slot) => WireType::NULL,
        Ok(None) => return read_tracked(d, slot, read),
        Err(error) => return Err(lose(d, error)),
    };
    read(d, ty)
}

/// A back-reference reads its bytes again, within the decoder's limit on copies.
#[cold]
#[inline(never)]
fn read_tracked<'de, 'a, F: WireFormat, T>(
    d: &mut Decoder<'de, 'a, F>,
    slot: Slot,
    read: impl FnOnce(&mut Decoder<'de, 'a, F>, WireType) -> Result<T>,
) -> Result<T> {
    let (ty, visit) = begin_tracked(d, slot).map_err(|error| lose(d, error))?;
    let value = read(d, ty);
    match visit.map(|visit| d.leave(visit)) {
        Some(Err(error)) => value.and(Err(lose(d, error))),
        _ => value,
    }
}

fn begin_tracked<F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    slot: Slot,
) -> Result<(WireType, Option<Visit>)> {
    Ok(match d.read_head(slot)? {
        Head::Null => (WireType::NULL, None),
        Head::Untracked(ty) => (ty, None),
        Head::Tracked(value) if d.is_open(value) => d.pass(value).map(|()| (CYCLE, None))?,
        Head::Tracked(value) => (value.ty, Some(d.enter(value))),
    })
}

/// Goes back to the `start` of a value that was not read to its end, and skips it.
#[cold]
pub fn skip_again<F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    ty: WireType,
    start: Mark,
) -> Result<()> {
    if d.is_lost || ty.kind == Kind::Object {
        return Ok(());
    }
    let read = d.input.position().saturating_sub(start.position);
    d.rewind(start);
    // An error passes through every level, and each would skip the same bytes again.
    d.charge_copy(read).and_then(|()| d.skip_value(ty)).map_err(|error| lose(d, error))
}

/// Notes an `error` after which the decoder is at no known place.
#[cold]
pub fn lose<F: WireFormat>(d: &mut Decoder<'_, '_, F>, error: Error) -> Error {
    d.is_lost = true;
    error
}

#[cold]
pub fn mismatch(found: WireType, expected: &dyn Expected) -> Error {
    match found {
        WireType::NULL => error!(TypeMismatch, "expected {expected}, found null"),
        CYCLE => error!(Reference, "the data has a cycle, which serde cannot hold"),
        WireType { kind, .. } if is_known_to_serde(kind) => {
            error!(TypeMismatch, "expected {expected}, found {kind}")
        }
        WireType { kind, .. } => {
            error!(TypeMismatch, "serde has no {kind}; read it into a type that has `Decode`")
        }
    }
}

/// Whether a value of `kind` can be read as a sequence.
#[inline]
pub fn is_sequence(kind: Kind) -> bool {
    kind.is_list() || matches!(kind, Kind::Binary | Kind::Tensor) || kind.array_item().is_some()
}

fn is_known_to_serde(kind: Kind) -> bool {
    let is_scalar = kind.is_number() || matches!(kind, Kind::Bool | Kind::String | Kind::Enum);
    is_scalar || kind.holds_values() || is_sequence(kind)
}
