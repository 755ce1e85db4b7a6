//! Reading a derived struct.
//!
//! One that was written with the reader's own fields is read by straight-line code. Any other goes
//! through the loop over its [table](super::table). So do most in the Fory format, to halve the code.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::plan::constant_slot;
use super::table::{Destination, Functions, KeepUnknown, ReadInto, Row, drop_fields};
use super::{Decoder, Layout, Plan};
use crate::error::Result;
use crate::format::{Slot, WireFormat};
use crate::schema::{Format, Shape, UserType};

/// How many fields of a struct get code of their own.
const UNROLLED: usize = 24;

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

    /// Reads the struct at `slot` by its [`FieldTable`].
    fn decode_fields<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self>;
}

/// The table of a struct, or where that cannot be read in place, of a tuple of its fields.
///
/// # Safety
///
/// `ROWS` must have one row for each field of the whole, and `ORDER` each index into it once.
pub unsafe trait FieldTable<'de, const CASE: usize, F: WireFormat>:
    DecodeFields<'de, CASE>
{
    /// In declaration order.
    const ROWS: &'de [Row<'de, F>];
    /// The order of the wire.
    const ORDER: &'static [usize];
}

/// Reads the fields of the struct at `slot` by the shared loop. Unknown ones go to `unknown`.
///
/// # Safety
///
/// `Whole` must be the one that the table of `T` describes.
#[inline(always)]
pub unsafe fn fields_by_table<'de, T, const CASE: usize, Whole, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    unknown: Option<&mut KeepUnknown<'_, 'de, F>>,
) -> Result<(Whole, Layout)>
where
    T: FieldTable<'de, CASE, F>,
{
    let mut whole = MaybeUninit::<Whole>::uninit();
    // SAFETY: the caller's promise.
    let target = unsafe { Destination::new(T::ROWS, whole.as_mut_ptr().cast(), T::user()) };
    let layout = d.read_by_table(slot, &target, unknown)?;
    // SAFETY: that has initialized every field.
    Ok((unsafe { whole.assume_init() }, layout))
}

/// Reads the fields of the struct at `slot`, by straight-line code where that can.
///
/// # Safety
///
/// `Whole` must be the one that the table of `T` describes.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn read_struct<'de, T, const CASE: usize, Whole, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<Whole>
where
    T: FieldTable<'de, CASE, F>,
{
    let mut whole = MaybeUninit::<Whole>::uninit();
    // SAFETY: the caller's promise, and a read that succeeds initializes every field.
    unsafe {
        read_struct_into::<T, CASE, F>(d, slot, whole.as_mut_ptr().cast())
            .map(|()| whole.assume_init())
    }
}

/// [`read_struct`] into memory. On success every field is initialized, and else none.
///
/// # Safety
///
/// `whole` must be valid for writing what the table of `T` describes.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn read_struct_into<
    'de,
    T: FieldTable<'de, CASE, F>,
    const CASE: usize,
    F: WireFormat,
>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    whole: *mut u8,
) -> Result<()> {
    // SAFETY: the caller's promise.
    unsafe {
        if const {
            !matches!(F::FORMAT, Format::Fury) && has_drop(T::ROWS) && !cfg!(feature = "fast-fory")
        } {
            d.read_by_table(slot, &Destination::new(T::ROWS, whole, T::user()), None).map(drop)
        } else if const { T::SHAPE.is_tiny() } {
            read_straight::<T, CASE, F>(d, slot, whole)
        } else {
            read_straight_outlined::<T, CASE, F>(d, slot, whole)
        }
    }
}

/// With no attribute, this is inlined only where it has one caller.
unsafe fn read_straight_outlined<
    'de,
    T: FieldTable<'de, CASE, F>,
    const CASE: usize,
    F: WireFormat,
>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    whole: *mut u8,
) -> Result<()> {
    // SAFETY: the promise of `read_struct_into`.
    unsafe { read_straight::<T, CASE, F>(d, slot, whole) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn read_straight<'de, T: FieldTable<'de, CASE, F>, const CASE: usize, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    whole: *mut u8,
) -> Result<()> {
    let is_leaf = const { T::SHAPE.is_leaf() };
    let has_room = if is_leaf { d.depth.allows_leaf() } else { d.depth.allows_level() };
    let known = if has_room { d.known_direct_plan(slot, T::user().key) } else { None };
    let plan = match known {
        Some(plan) => plan,
        None => {
            // SAFETY: the promise of `read_struct_into`.
            let target = unsafe { Destination::new(T::ROWS, whole, T::user()) };
            let Some(plan) = d.read_unless_direct(slot, &target)? else { return Ok(()) };
            plan
        }
    };
    d.depth.descend(usize::from(!is_leaf));
    let rows = const { if has_drop(T::ROWS) { T::ROWS } else { &[] } };
    let mut progress = Progress { rows, order: T::ORDER, whole, done: 0 };
    // SAFETY: the promise of `read_struct_into`.
    let read = unsafe { read_in_order::<T, CASE, F>(d, plan, &mut progress) };
    d.depth.ascend(usize::from(!is_leaf));
    if let Err(error) = read {
        return Err(d.in_position(error, plan, progress.done));
    }
    std::mem::forget(progress);
    Ok(())
}

const fn has_drop<F: WireFormat>(mut rows: &[Row<'_, F>]) -> bool {
    while let [Row { functions: Functions { drop: None, .. }, .. }, rest @ ..] = rows {
        rows = rest;
    }
    !rows.is_empty()
}

/// A struct whose fields arrive in order. Dropping it drops those that have arrived.
struct Progress<'de, F: WireFormat> {
    // Invariant: the fields of `whole` at the first `done` indexes of `order` are initialized.
    /// Empty if no field needs to be dropped.
    rows: &'de [Row<'de, F>],
    order: &'static [usize],
    whole: *mut u8,
    done: usize,
}

impl<F: WireFormat> Drop for Progress<'_, F> {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.rows.is_empty() {
            // SAFETY: the invariant.
            unsafe { drop_in_order(self.rows, self.order, self.done, self.whole) }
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
    whole: *mut u8,
) {
    // SAFETY: the caller's promise.
    unsafe { drop_fields(rows, whole, order[..done].iter().copied()) }
}

/// Reads each field under a direct `plan`. For the first ones the function to call is a constant,
/// so that those of light types are inlined. The format puts primitives first.
///
/// # Safety
///
/// `progress` must be that of the struct of `T`, with nothing done.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn read_in_order<'de, T, const CASE: usize, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    plan: Plan,
    progress: &mut Progress<'de, F>,
) -> Result<()>
where
    T: FieldTable<'de, CASE, F>,
{
    // The numbers that come first take one look at the input.
    let numbers = d.input.bytes(const { copied_before(T::ROWS, T::ORDER, UNROLLED) as u64 })?;
    macro_rules! unroll {
        ($($position:literal)*) => {$(
            if const { $position < T::ORDER.len() } {
                // SAFETY: the caller's promise.
                unsafe { const { straight::<T, CASE, F>($position) }.read(d, plan, numbers, progress.whole)? };
                progress.done = $position + 1;
            }
        )*};
    }
    unroll!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23);
    if const { T::ORDER.len() > UNROLLED } {
        while let Some(index) = T::ORDER.get(progress.done) {
            let slot = d.direct_slot(plan, progress.done);
            // SAFETY: the caller's promise.
            unsafe { T::ROWS[*index].read(d, slot, progress.whole)? };
            progress.done += 1;
        }
    }
    Ok(())
}

/// How straight-line code reads one field. Only constants are made of it.
enum Straight<'de, F: WireFormat> {
    /// Copies these of the leading numbers' bytes to an offset.
    Copy(Range<usize>, usize),
    /// Calls a function, with the slot if that never varies.
    Call { read: ReadInto<'de, F>, offset: usize, position: usize, slot: Option<Slot> },
}

impl<'de, F: WireFormat> Straight<'de, F> {
    /// # Safety
    ///
    /// `whole` must be valid for writing the field that this was made for.
    #[inline(always)]
    unsafe fn read(
        self,
        d: &mut Decoder<'de, '_, F>,
        plan: Plan,
        numbers: &[u8],
        whole: *mut u8,
    ) -> Result<()> {
        match self {
            Self::Copy(bytes, offset) => {
                let bytes = &numbers[bytes];
                // SAFETY: the caller's promise, and any bytes are a value of the field's type.
                unsafe { whole.add(offset).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
                Ok(())
            }
            Self::Call { read, offset, position, slot } => {
                let slot = slot.unwrap_or_else(|| d.direct_slot(plan, position));
                // SAFETY: the caller's promise.
                unsafe { read(d, slot, whole.add(offset)) }
            }
        }
    }
}

const fn straight<'de, T: FieldTable<'de, CASE, F>, const CASE: usize, F: WireFormat>(
    position: usize,
) -> Straight<'de, F> {
    // A constant is evaluated also where it is not used.
    if position >= T::ORDER.len() {
        return Straight::Copy(0..0, 0);
    }
    let (Row { functions, offset, .. }, field) =
        (&T::ROWS[T::ORDER[position]], &T::SHAPE.fields[T::ORDER[position]]);
    let (start, end) = (
        copied_before(T::ROWS, T::ORDER, position),
        copied_before(T::ROWS, T::ORDER, position + 1),
    );
    if start != end {
        return Straight::Copy(start..end, *offset);
    }
    let slot = constant_slot::<F>(T::SHAPE, field.ty);
    let read = if slot.is_some() { functions.read_at_constant } else { functions.read };
    Straight::Call { read, offset: *offset, position, slot }
}

/// The bytes of the fields before `position`, as far as all of them can be copied.
const fn copied_before<F: WireFormat>(
    rows: &[Row<'_, F>],
    order: &[usize],
    position: usize,
) -> usize {
    let (mut next, mut bytes) = (0, 0);
    while next < position && next < order.len() && rows[order[next]].functions.copied != 0 {
        bytes += rows[order[next]].functions.copied;
        next += 1;
    }
    bytes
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
