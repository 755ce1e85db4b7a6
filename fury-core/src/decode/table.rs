//! The table by which the fields of a derived struct are read into place.
//!
//! The derive describes the struct, or a tuple of its fields: where each lies, and the functions
//! that read and drop a value of its type. All structs share the code that works from this, so none
//! compiles code for changed schemas, for missing fields or for cleaning up after an error.

use std::mem::{needs_drop, transmute};
use std::ptr;

use super::{Decode, Decoder, Layout, Plan, Step};
use crate::error::{Error, Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::limits::Nesting;
use crate::schema::{Shape, UserType};

/// Reads a value into memory that has its size and alignment. On an error, nothing is written.
pub(super) type ReadInto<'de, F> = unsafe fn(&mut Decoder<'de, '_, F>, Slot, *mut u8) -> Result<()>;

/// Takes the fields that a struct lacks.
pub type KeepUnknown<'k, 'de, F> = dyn FnMut(&mut Decoder<'de, '_, F>, Slot) -> Result<()> + 'k;

pub(super) type DropInPlace = unsafe fn(*mut u8);

/// The functions for fields of one type.
pub(super) struct Functions<'de, F: WireFormat> {
    pub(super) read: ReadInto<'de, F>,
    /// The same, for the slot that straight-line code knows as a constant.
    pub(super) read_at_constant: ReadInto<'de, F>,
    /// Writes the value of a field that the message lacks, if there is one. It gets [`Row::default`].
    fill_absent: unsafe fn(*mut u8, *const ()) -> bool,
    pub(super) drop: Option<DropInPlace>,
    /// The size of a number whose bytes on the wire are those in memory, and else 0.
    pub(super) copied: usize,
}

impl<'de, F: WireFormat> Functions<'de, F> {
    const fn of<T: Decode<'de>>() -> Self {
        let read: ReadInto<'de, F> =
            if T::TYPE.is_light() { read_inline::<T, F> } else { read_outlined::<T, F> };
        let is_text = T::TYPE.is_bare_scalar() && !T::TYPE.is_light();
        Self {
            read,
            read_at_constant: if is_text { read_bare::<T, F> } else { read },
            fill_absent: fill_absent::<T>,
            drop: drop_function::<T>(),
            copied: if T::IS_COPIED { size_of::<T>() } else { 0 },
        }
    }
}

/// # Safety
///
/// `out` must be valid for writing a `T`. The same holds for the next three.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn read_inline<'de, T: Decode<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    out: *mut u8,
) -> Result<()> {
    // SAFETY: the caller's promise.
    unsafe { T::decode_into(d, slot, out.cast()) }
}

#[inline(never)]
unsafe fn read_outlined<'de, T: Decode<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
    out: *mut u8,
) -> Result<()> {
    // SAFETY: the caller's promise.
    unsafe { read_inline::<T, F>(d, slot, out) }
}

#[inline(never)]
unsafe fn read_bare<'de, T: Decode<'de>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    _: Slot,
    out: *mut u8,
) -> Result<()> {
    // SAFETY: the caller's promise.
    unsafe { read_inline::<T, F>(d, const { Slot::bare(WireType::of(T::TYPE.kind)) }, out) }
}

/// `default` must be null or a `fn() -> T`.
unsafe fn fill_absent<'de, T: Decode<'de>>(out: *mut u8, default: *const ()) -> bool {
    // SAFETY: the caller's promise.
    let default = unsafe { transmute::<*const (), Option<fn() -> T>>(default) };
    let value = default.map_or_else(T::null, |default| Some(default()));
    // SAFETY: the caller's promise.
    value.map(|value| unsafe { out.cast::<T>().write(value) }).is_some()
}

/// The function that drops a `T` in place, if that does anything.
pub(super) const fn drop_function<T>() -> Option<DropInPlace> {
    let drop: unsafe fn(*mut T) = ptr::drop_in_place::<T>;
    // SAFETY: pointers to sized types are passed alike, whatever they point to.
    let drop = unsafe { transmute::<unsafe fn(*mut T), DropInPlace>(drop) };
    if needs_drop::<T>() { Some(drop) } else { None }
}

/// A pointer to a struct or tuple, and one to a field of it.
pub struct Pointers<Whole, T>(*const Whole, *const T);

impl<Whole, T> Pointers<Whole, T> {
    /// # Safety
    ///
    /// `field` must point to a field of `whole` that is aligned.
    pub const unsafe fn new(whole: *const Whole, field: *const T) -> Self {
        Self(whole, field)
    }
}

/// One field in a table.
pub struct Row<'de, F: WireFormat> {
    pub(super) functions: &'de Functions<'de, F>,
    pub(super) offset: usize,
    /// A function that gives the field's default, or null.
    default: *const (),
}

impl<'de, F: WireFormat> Row<'de, F> {
    /// The row of the `T` at `field`, which points into `whole`.
    pub const fn of<T: Decode<'de>, Whole>(
        Pointers(whole, field): Pointers<Whole, T>,
        default: Option<fn() -> T>,
    ) -> Self {
        // SAFETY: the promise that made the pointers.
        let offset = unsafe { field.byte_offset_from(whole) } as usize;
        let default = if let Some(default) = default { default as *const () } else { ptr::null() };
        Self { functions: const { &Functions::of::<T>() }, offset, default }
    }

    /// # Safety
    ///
    /// `whole` must be valid for writing the struct that this is a row of.
    #[inline(always)]
    pub(super) unsafe fn read(
        &self,
        d: &mut Decoder<'de, '_, F>,
        slot: Slot,
        whole: *mut u8,
    ) -> Result<()> {
        // SAFETY: the caller's promise, and the row has the type and the offset of one field.
        unsafe { (self.functions.read)(d, slot, whole.add(self.offset)) }
    }
}

/// Drops the fields of `whole` at `indexes`.
///
/// # Safety
///
/// `table` must be that of `whole`, and those fields must be initialized and not used again.
pub(super) unsafe fn drop_fields<F: WireFormat>(
    table: &[Row<'_, F>],
    whole: *mut u8,
    indexes: impl Iterator<Item = usize>,
) {
    for row in indexes.map(|index| &table[index]) {
        if let Some(drop) = row.functions.drop {
            // SAFETY: the caller's promise.
            unsafe { drop(whole.add(row.offset)) };
        }
    }
}

/// A struct whose fields arrive in any order. Dropping it drops those that have arrived.
struct Filling<'t, 'de, F: WireFormat> {
    // Invariant: a field of `into` is initialized if and only if it is marked.
    into: &'t Destination<'t, 'de, F>,
    /// One bit for each of the first fields.
    marks: u64,
    later_marks: Vec<bool>,
}

impl<'de, F: WireFormat> Filling<'_, 'de, F> {
    #[inline(always)]
    fn is_marked(&self, index: usize) -> bool {
        match index.checked_sub(64) {
            None => self.marks & 1 << index != 0,
            Some(later) => self.later_marks.get(later) == Some(&true),
        }
    }

    #[inline(always)]
    fn mark(&mut self, index: usize) {
        match index.checked_sub(64) {
            None => self.marks |= 1 << index,
            Some(later) => self.mark_later(later),
        }
    }

    #[cold]
    fn mark_later(&mut self, later: usize) {
        self.later_marks.resize(self.later_marks.len().max(later + 1), false);
        self.later_marks[later] = true;
    }

    /// Reads the value at `slot` into the field at `index`. One that is none of the struct's goes
    /// to `unknown`, or is skipped. A plan has each field once; a second value would leak the first.
    #[inline(always)]
    fn read(
        &mut self,
        d: &mut Decoder<'de, '_, F>,
        (index, slot): (usize, Slot),
        unknown: &mut Option<&mut KeepUnknown<'_, 'de, F>>,
    ) -> Result<()> {
        match (self.into.table.get(index), unknown) {
            (Some(row), _) => {
                // SAFETY: the destination's invariant.
                unsafe { row.read(d, slot, self.into.whole) }.map(|()| self.mark(index))
            }
            (None, Some(unknown)) => unknown(d, slot),
            (None, None) => d.skip(slot),
        }
    }

    /// Gives each field that has not arrived its default, or fails.
    #[inline(always)]
    fn fill_absent(&mut self) -> Result<()> {
        let Destination { table, whole, user } = *self.into;
        let mut index = self.marks.trailing_ones() as usize;
        while let Some(Row { functions, offset, default }) = table.get(index) {
            // SAFETY: the destination's invariant, and the default is one of the row's type.
            let fill = || unsafe { (functions.fill_absent)(whole.add(*offset), *default) };
            if !self.is_marked(index) && !fill() {
                return Err(missing_from(user, index));
            }
            self.mark(index);
            index = (index + 1).max(self.marks.trailing_ones() as usize);
        }
        Ok(())
    }
}

impl<F: WireFormat> Drop for Filling<'_, '_, F> {
    #[cold]
    fn drop(&mut self) {
        let Destination { table, whole, .. } = *self.into;
        // SAFETY: the invariant.
        unsafe { drop_fields(table, whole, (0..table.len()).filter(|at| self.is_marked(*at))) }
    }
}

/// A struct's table, and memory for it.
pub(crate) struct Destination<'t, 'de, F: WireFormat> {
    // Invariant: `table` is that of the struct that `whole` is valid for writing.
    table: &'t [Row<'de, F>],
    whole: *mut u8,
    user: UserType,
}

impl<'t, 'de, F: WireFormat> Destination<'t, 'de, F> {
    /// # Safety
    ///
    /// `whole` must be valid for writing what `table` describes.
    #[inline(always)]
    pub(super) unsafe fn new(table: &'t [Row<'de, F>], whole: *mut u8, user: UserType) -> Self {
        Self { table, whole, user }
    }
}

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads the struct at `slot`. On success every field of `into` is initialized, and else none.
    #[inline(never)]
    pub(crate) fn read_by_table(
        &mut self,
        slot: Slot,
        into: &Destination<'_, 'de, F>,
        unknown: Option<&mut KeepUnknown<'_, 'de, F>>,
    ) -> Result<Layout> {
        let Some(ty) = self.read_untracked_head_inline(slot)? else {
            return self.read_tracked_by_table(slot, into, unknown);
        };
        let plan = self.plan(ty, Some(into.user))?;
        self.fill(plan, into, unknown)
    }

    #[inline(never)]
    fn read_tracked_by_table(
        &mut self,
        slot: Slot,
        into: &Destination<'_, 'de, F>,
        unknown: Option<&mut KeepUnknown<'_, 'de, F>>,
    ) -> Result<Layout> {
        let mut visit = None;
        let ty = self.open_value(slot, &mut visit)?;
        let plan = self.plan(ty, Some(into.user))?;
        let layout = self.fill(plan, into, unknown)?;
        visit.map_or(Ok(()), |visit| self.close_value(&visit)).map(|()| layout).inspect_err(|_| {
            // SAFETY: the destination's invariant, and every field has been initialized.
            unsafe { drop_fields(into.table, into.whole, 0..into.table.len()) }
        })
    }

    /// [`read_by_table`](Self::read_by_table), unless straight-line code can read the fields. Then
    /// this reads what stands before them, and gives the plan.
    #[inline(never)]
    pub(crate) fn read_unless_direct(
        &mut self,
        slot: Slot,
        into: &Destination<'_, 'de, F>,
    ) -> Result<Option<Plan>> {
        let start = self.input.position() + usize::from(slot.framing.flagged);
        let Some(ty) = self.read_untracked_head_inline(slot)? else {
            return self.read_tracked_by_table(slot, into, None).map(|_| None);
        };
        let plan = self.plan(ty, Some(into.user))?;
        if plan.is_direct() {
            self.remember_direct(start, into.user.key, plan);
            if self.depth.allows_level() {
                return Ok(Some(plan));
            }
        }
        self.fill(plan, into, None).map(|_| None)
    }

    #[inline(always)]
    fn fill(
        &mut self,
        plan: Plan,
        into: &Destination<'_, 'de, F>,
        unknown: Option<&mut KeepUnknown<'_, 'de, F>>,
    ) -> Result<Layout> {
        if !self.depth.allows_level() {
            return self.fill_past_checkpoint(plan, into, unknown);
        }
        self.depth.descend(1);
        let layout = self.fill_here(plan, into, unknown);
        self.depth.ascend(1);
        layout
    }

    #[cold]
    fn fill_past_checkpoint(
        &mut self,
        plan: Plan,
        into: &Destination<'_, 'de, F>,
        unknown: Option<&mut KeepUnknown<'_, 'de, F>>,
    ) -> Result<Layout> {
        self.nested(|d| d.fill_here(plan, into, unknown))
    }

    #[inline(always)]
    fn fill_here(
        &mut self,
        plan: Plan,
        into: &Destination<'_, 'de, F>,
        mut unknown: Option<&mut KeepUnknown<'_, 'de, F>>,
    ) -> Result<Layout> {
        let mut fields = self.begin_fields(plan)?;
        let mut filling = Filling { into, marks: 0, later_marks: Vec::new() };
        for index in fields.listed.by_ref() {
            let Step { target, slot, .. } = self.scratch.plans.steps[index];
            if let Err(error) = filling.read(self, (target.into(), slot), &mut unknown) {
                return Err(self.in_step(error, fields.layout, self.scratch.plans.steps[index]));
            }
        }
        while F::has_inline_fields(self.mode)
            && let Some(step) = self.next_field(&mut fields)?
        {
            let read = filling.read(self, (step.target.into(), step.slot), &mut unknown);
            read.map_err(|error| self.in_step(error, fields.layout, step))?;
        }
        filling.fill_absent()?;
        drop(std::mem::take(&mut filling.later_marks));
        std::mem::forget(filling);
        Ok(fields.layout)
    }
}

#[cold]
fn missing_from(user: UserType, index: usize) -> Error {
    let Shape { name, fields, .. } = user.shape().expect("a derived struct has a shape");
    missing_field(name, fields[index].name)
}

/// The error for data that lacks the field `name` of `owner`.
#[cold]
pub fn missing_field(owner: &str, name: &str) -> Error {
    error!(MissingField, "the data has no field {name} of {owner}, and it has no default")
        .in_field(owner, &name)
}
