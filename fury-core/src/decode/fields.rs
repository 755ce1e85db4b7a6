//! Reading a derived struct.
//!
//! One that was written with the reader's own fields, in the Fury format, is read by straight-line
//! code. Any other goes through the loop over its [table](super::table).

use std::mem::{ManuallyDrop, MaybeUninit, needs_drop};

use super::plan::constant_slot;
use super::table::{KeepUnknown, Row, Target, drop_fields};
use super::{Decoder, Layout, Plan};
use crate::error::Result;
use crate::format::{Slot, WireFormat};
use crate::schema::{Format, Shape, UserType};

/// A type that is built from fields. `CASE` tells the cases of one enum apart.
pub trait DecodeFields<'de, const CASE: usize>: Sized {
    const SHAPE: &'static Shape;

    /// One function holds the shape, so that the program has one copy of it.
    #[inline(never)]
    fn shape() -> &'static Shape {
        Self::SHAPE
    }

    #[inline(always)]
    fn user() -> UserType {
        UserType::of_fields::<Self, CASE>(Self::shape)
    }

    /// Reads the struct at `slot` into a tuple of its fields, and builds the value from that.
    fn decode_fields<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self>;
}

/// The table of a tuple of a struct's fields.
///
/// # Safety
///
/// `ROWS` must have one row for each field of the tuple, and `ORDER` each index into it once.
pub unsafe trait FieldTable<'de, const CASE: usize, F: WireFormat>:
    DecodeFields<'de, CASE>
{
    /// In declaration order.
    const ROWS: &'de [Row<'de, F>];
    /// The order of the Fury format.
    const ORDER: &'static [usize];
}

/// Reads a struct with its ref flag and type meta.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn decode_struct_at<'de, T: DecodeFields<'de, CASE>, const CASE: usize, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<T> {
    if const { T::SHAPE.is_tiny() } { T::decode_fields(d, slot) } else { decode_struct(d, slot) }
}

fn decode_struct<'de, T: DecodeFields<'de, CASE>, const CASE: usize, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<T> {
    T::decode_fields(d, slot)
}

/// Reads the fields of the struct at `slot` by the shared loop. Unknown ones go to `unknown`.
///
/// # Safety
///
/// `Tuple` must be the one that the table of `T` describes.
#[inline(always)]
pub unsafe fn fields_by_table<'de, T, const CASE: usize, Tuple, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    unknown: Option<&mut KeepUnknown<'_, 'de, F>>,
) -> Result<(Tuple, Layout)>
where
    T: FieldTable<'de, CASE, F>,
{
    let mut tuple = MaybeUninit::<Tuple>::uninit();
    // SAFETY: the caller's promise.
    let target = unsafe { Target::new(T::ROWS, &mut tuple, T::user()) };
    let layout = d.read_by_table(slot, &target, unknown)?;
    // SAFETY: that has initialized every field.
    Ok((unsafe { tuple.assume_init() }, layout))
}

/// Reads the fields of the struct at `slot`, by straight-line code where that can.
///
/// # Safety
///
/// `Tuple` must be the one that the table of `T` describes.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn read_struct<'de, T, const CASE: usize, Tuple, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<Tuple>
where
    T: FieldTable<'de, CASE, F>,
{
    if const { !matches!(F::FORMAT, Format::Fury) } {
        // SAFETY: the caller's promise.
        return Ok(unsafe { fields_by_table::<T, CASE, Tuple, F>(d, slot, None) }?.0);
    }
    let (mut tuple, is_leaf) = (MaybeUninit::<Tuple>::uninit(), const { T::SHAPE.is_leaf() });
    let has_room = if is_leaf { d.depth.allows_leaf() } else { d.depth.allows_level() };
    let plan = match has_room.then(|| d.known_direct_plan(slot, T::user().key)) {
        Some(Some(plan)) => plan,
        _ => {
            // Plain data stays in registers as long as no pointer to it is handed out.
            let mut spare = MaybeUninit::uninit();
            let memory = if const { needs_drop::<Tuple>() } { &mut tuple } else { &mut spare };
            // SAFETY: the caller's promise.
            match d.read_unless_direct(slot, &unsafe { Target::new(T::ROWS, memory, T::user()) })? {
                Some(plan) => plan,
                // SAFETY: that has initialized every field.
                None => return Ok(unsafe { memory.assume_init_read() }),
            }
        }
    };
    d.input.require(const { T::SHAPE.fixed_width() })?;
    d.depth.descend(usize::from(!is_leaf));
    let mut progress = Progress {
        rows: if const { needs_drop::<Tuple>() } { T::ROWS } else { &[] },
        order: T::ORDER,
        tuple: tuple.as_mut_ptr().cast(),
        done: 0,
    };
    // SAFETY: the caller's promise.
    let read = unsafe { read_in_order::<T, CASE, F>(d, plan, &mut progress) };
    d.depth.ascend(usize::from(!is_leaf));
    if let Err(error) = read {
        return Err(d.in_position(error, plan, progress.done));
    }
    let _ = ManuallyDrop::new(progress);
    // SAFETY: every field has been read.
    Ok(unsafe { tuple.assume_init() })
}

/// A tuple whose fields arrive in order. Dropping it drops those that have arrived.
struct Progress<'de, F: WireFormat> {
    // Invariant: the fields of `tuple` at the first `done` indexes of `order` are initialized.
    /// Empty if no field needs to be dropped.
    rows: &'de [Row<'de, F>],
    order: &'static [usize],
    tuple: *mut u8,
    done: usize,
}

impl<F: WireFormat> Drop for Progress<'_, F> {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.rows.is_empty() {
            // SAFETY: the invariant.
            unsafe { drop_in_order(self.rows, self.order, self.done, self.tuple) }
        }
    }
}

/// # Safety
///
/// The invariant of [`Progress`].
#[cold]
#[inline(never)]
pub(crate) unsafe fn drop_in_order<F: WireFormat>(
    rows: &[Row<'_, F>],
    order: &[usize],
    done: usize,
    tuple: *mut u8,
) {
    // SAFETY: the caller's promise.
    unsafe { drop_fields(rows, tuple, order[..done].iter().copied()) }
}

/// Reads each field under a direct `plan`. For the first ones the function to call is a constant,
/// so that those of light types are inlined. The format puts primitives first.
///
/// # Safety
///
/// `progress` must be that of the tuple of `T`, with nothing done.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn read_in_order<'de, T, const CASE: usize, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    plan: Plan,
    progress: &mut Progress<'de, F>,
) -> Result<()>
where
    T: FieldTable<'de, CASE, F>,
{
    macro_rules! unroll {
        ($($position:literal)*) => {$(
            if const { $position < T::ORDER.len() }
                && let Some((read, offset, slot)) = const { straight::<T, CASE, F>($position) }
            {
                let slot = match slot {
                    Some(slot) => slot,
                    None => d.direct_slot(plan, $position),
                };
                // SAFETY: the caller's promise, and a row has the type and offset of its field.
                unsafe { read(d, slot, progress.tuple.add(offset))? };
                progress.done = $position + 1;
            }
        )*};
    }
    unroll!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23);
    if const { T::ORDER.len() > 24 } {
        while let Some(index) = T::ORDER.get(progress.done) {
            let slot = d.direct_slot(plan, progress.done);
            // SAFETY: the caller's promise.
            unsafe { T::ROWS[*index].read(d, slot, progress.tuple)? };
            progress.done += 1;
        }
    }
    Ok(())
}

/// The function that reads the field at `position`, its offset, and its slot if that never varies.
const fn straight<'de, T: FieldTable<'de, CASE, F>, const CASE: usize, F: WireFormat>(
    position: usize,
) -> Option<(super::table::ReadInto<'de, F>, usize, Option<Slot>)> {
    if position >= T::ORDER.len() {
        return None;
    }
    let (row, field) = (&T::ROWS[T::ORDER[position]], &T::SHAPE.fields[T::ORDER[position]]);
    Some((row.functions.read, row.offset, constant_slot(T::SHAPE, field.ty)))
}

impl<F: WireFormat> Decoder<'_, '_, F> {
    /// Whether the value at `slot` goes by the identity that `user` is registered under.
    #[inline]
    pub fn goes_by(&mut self, slot: Slot, user: UserType) -> Result<bool> {
        if !slot.framing.typed && !slot.kind.is_user() && !slot.framing.flagged {
            return Ok(false);
        }
        let registered = self.peek_type(slot)?.and_then(|ty| self.registered_as(ty));
        Ok(registered.is_some_and(|found| found.key == user.key))
    }
}
