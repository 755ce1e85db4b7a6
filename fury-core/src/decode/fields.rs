//! Reading the fields of a derived struct, tuple or enum case.
//!
//! A struct that was written with the reader's own fields is read by straight-line code. For any
//! other, see [`planned`](super::planned).

use super::{Decode, Decoder, Plan};
use crate::error::{Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::limits::Nesting;
use crate::schema::{Shape, UserType};

/// A type that is built from fields. `CASE` tells the cases of one enum apart.
pub trait DecodeFields<'de, const CASE: usize>: Sized {
    const SHAPE: &'static Shape;
    /// Whether the type has a place for unknown fields, which only a planned read fills.
    const KEEPS_UNKNOWN: bool;

    #[inline]
    fn user() -> UserType {
        UserType::of_fields::<Self, CASE>(Self::SHAPE)
    }

    /// Reads exactly the type's own fields, in the order of the wire and with no loop.
    fn decode_direct<F: WireFormat>(d: &mut Decoder<'de, '_, F>, plan: Plan) -> Result<Self>;

    /// Reads whichever fields the plan has, and fills in the rest.
    fn decode_planned<F: WireFormat>(d: &mut Decoder<'de, '_, F>, plan: Plan) -> Result<Self>;
}

/// Reads a struct with its ref flag and type meta.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn decode_struct_at<'de, T: DecodeFields<'de, CASE>, const CASE: usize, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<T> {
    let plan = match d.known_plan(slot, T::user().key) {
        Some(plan) => plan,
        None => match d.plan_at(slot, T::user())? {
            Some(plan) => plan,
            None => return d.read_copy(slot, decode_struct::<T, CASE, F>),
        },
    };
    decode_by_plan(d, plan)
}

/// Reads a struct into `T`.
#[inline]
pub fn decode_struct<'de, T: DecodeFields<'de, CASE>, const CASE: usize, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    ty: WireType,
) -> Result<T> {
    let plan = d.plan(ty, Some(T::user()))?;
    decode_by_plan(d, plan)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn decode_by_plan<'de, T: DecodeFields<'de, CASE>, const CASE: usize, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    plan: Plan,
) -> Result<T> {
    if !plan.is_direct() || T::KEEPS_UNKNOWN {
        return T::decode_planned(d, plan);
    }
    d.input.require(const { T::SHAPE.fixed_width() })?;
    let apart = move |d: &mut Decoder<'de, '_, F>| T::decode_direct(d, plan);
    if const { !T::SHAPE.is_leaf() } {
        return d.nested(apart);
    }
    d.depth().check_leaf()?;
    if const { T::SHAPE.is_tiny() } { T::decode_direct(d, plan) } else { apart(d) }
}

/// Reads a sequence of exactly `len` elements. `read` gets where they stand.
#[inline]
pub fn decode_tuple<'de, 'a, T, F: WireFormat>(
    d: &mut Decoder<'de, 'a, F>,
    ty: WireType,
    len: usize,
    read: impl FnOnce(&mut Decoder<'de, 'a, F>, Slot) -> Result<T>,
) -> Result<T> {
    let start = d.input.position();
    d.read_list(ty, |d, found, slot| {
        if found != len {
            return Err(error!(Inexact, "expected {len} elements, found {found}").at(start));
        }
        read(d, slot)
    })
}

/// Where generated code has made sure that each field has a value.
#[cold]
pub fn unfilled() -> ! {
    unreachable!("every field has been read")
}

/// Lets generated code put an attribute on a closure.
#[inline(always)]
pub fn identity<T>(value: T) -> T {
    value
}

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads the field at `position` of a direct plan. Only a leaf gets a copy of the code for
    /// its strings: in other structs the time saved would be lost among the calls.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_direct<T: Decode<'de>, S: DecodeFields<'de, CASE>, const CASE: usize>(
        &mut self,
        plan: Plan,
        position: usize,
    ) -> Result<T> {
        let read = if const { T::TYPE.kind.is_primitive() && !T::TYPE.nullable && !T::TYPE.shared }
        {
            T::decode_value(self, WireType::of(T::TYPE.kind))
        } else if const { S::SHAPE.is_leaf() } {
            T::decode_at(self, self.direct_slot(plan, position))
        } else {
            return self.read_direct_apart(plan, position);
        };
        read.map_err(|error| self.in_position(error, plan, position))
    }

    #[inline(never)]
    fn read_direct_apart<T: Decode<'de>>(&mut self, plan: Plan, position: usize) -> Result<T> {
        let read = T::decode_at(self, self.direct_slot(plan, position));
        read.map_err(|error| self.in_position(error, plan, position))
    }

    /// Whether the value at `slot` goes by the identity that `user` is registered under.
    #[inline]
    pub fn goes_by(&mut self, slot: Slot, user: UserType) -> Result<bool> {
        if !slot.framing.typed && !slot.framing.flagged && !slot.kind.is_user() {
            return Ok(false);
        }
        let registered = self.peek_type(slot)?.and_then(|ty| self.registered_as(ty));
        Ok(registered.is_some_and(|found| found.key == user.key))
    }
}
