//! The table by which the fields of a derived struct are read into place.
//!
//! The derive describes the struct, or a tuple of its fields: where each lies, and the functions
//! that read and drop a value of its type. All structs share the code that works from this, so none
//! compiles code for changed schemas, for missing fields or for cleaning up after an error.

use std::mem::{needs_drop, transmute};
use std::ptr;

use super::refs::Visit;
use super::{Decode, Decoder, Layout, Plan};
use crate::error::{Error, Result, error};
use crate::format::{Slot, WireFormat};
use crate::schema::{Shape, UserType};

/// Reads a value into memory that has its size and alignment. On an error, nothing is written.
pub(super) type ReadInto<'de, F> = unsafe fn(&mut Decoder<'de, '_, F>, Slot, *mut u8) -> Result<()>;

/// Takes the fields that a struct lacks.
pub type KeepUnknown<'k, 'de, F> = dyn FnMut(&mut Decoder<'de, '_, F>, Slot) -> Result<()> + 'k;

pub(super) type DropInPlace = unsafe fn(*mut u8);

/// The functions for fields of one type.
pub(super) struct Functions<'de, F: WireFormat> {
    pub(super) read: ReadInto<'de, F>,
    /// Writes the value of a field that the message lacks, if there is one. It gets [`Row::default`].
    fill_absent: unsafe fn(*mut u8, *const ()) -> bool,
    pub(super) drop: Option<DropInPlace>,
}

impl<'de, F: WireFormat> Functions<'de, F> {
    const fn of<T: Decode<'de>>() -> Self {
        Self {
            read: if T::TYPE.is_light() { read_inline::<T, F> } else { read_outlined::<T, F> },
            fill_absent: fill_absent::<T>,
            drop: drop_function::<T>(),
        }
    }
}

/// # Safety
///
/// `out` must be valid for writing a `T`. The same holds for the next two.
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
    if needs_drop::<T>() {
        Some(unsafe { transmute::<unsafe fn(*mut T), DropInPlace>(drop) })
    } else {
        None
    }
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
    /// `tuple` must be valid for writing the tuple that this is a row of.
    #[inline(always)]
    pub(super) unsafe fn read(
        &self,
        d: &mut Decoder<'de, '_, F>,
        slot: Slot,
        tuple: *mut u8,
    ) -> Result<()> {
        // SAFETY: the caller's promise, and the row has the type and the offset of one field.
        unsafe { (self.functions.read)(d, slot, tuple.add(self.offset)) }
    }
}

/// Drops the fields of `tuple` at `indexes`.
///
/// # Safety
///
/// `table` must be that of the tuple, and those fields must be initialized and not used again.
pub(super) unsafe fn drop_fields<F: WireFormat>(
    table: &[Row<'_, F>],
    tuple: *mut u8,
    indexes: impl Iterator<Item = usize>,
) {
    for row in indexes.map(|index| &table[index]) {
        if let Some(drop) = row.functions.drop {
            // SAFETY: the caller's promise.
            unsafe { drop(tuple.add(row.offset)) };
        }
    }
}

/// A tuple whose fields arrive in any order. Dropping it drops those that have arrived.
struct Filling<'t, 'de, F: WireFormat> {
    // Invariant: `table` is that of `tuple`, and `filled` says which fields are initialized.
    table: &'t [Row<'de, F>],
    tuple: *mut u8,
    filled: &'t mut [bool],
}

impl<F: WireFormat> Drop for Filling<'_, '_, F> {
    #[cold]
    fn drop(&mut self) {
        let indexes = (0..self.table.len()).filter(|index| self.filled[*index]);
        // SAFETY: the invariant.
        unsafe { drop_fields(self.table, self.tuple, indexes) }
    }
}

/// A struct's table, and memory for its tuple.
pub(crate) struct Target<'t, 'de, F: WireFormat> {
    // Invariant: `table` is that of the tuple that `tuple` is valid for writing.
    table: &'t [Row<'de, F>],
    tuple: *mut u8,
    user: UserType,
}

impl<'t, 'de, F: WireFormat> Target<'t, 'de, F> {
    /// # Safety
    ///
    /// `tuple` must be valid for writing what `table` describes.
    #[inline(always)]
    pub(super) unsafe fn new(table: &'t [Row<'de, F>], tuple: *mut u8, user: UserType) -> Self {
        Self { table, tuple, user }
    }
}

impl<'de, F: WireFormat> Decoder<'de, '_, F> {
    /// Reads the struct at `slot`. On success every field of `target` is initialized, and else none.
    #[inline(never)]
    pub(crate) fn read_by_table(
        &mut self,
        slot: Slot,
        target: &Target<'_, 'de, F>,
        unknown: Option<&mut KeepUnknown<'_, 'de, F>>,
    ) -> Result<Layout> {
        let mut visit = None;
        let ty = match self.read_untracked_head_inline(slot)? {
            Some(ty) => ty,
            None => self.open_value(slot, &mut visit)?,
        };
        let plan = self.plan(ty, Some(target.user))?;
        self.fill(plan, target, unknown, visit)
    }

    /// [`read_by_table`](Self::read_by_table), unless straight-line code can read the fields. Then
    /// this reads what stands before them, and gives the plan.
    #[inline(never)]
    pub(crate) fn read_unless_direct(
        &mut self,
        slot: Slot,
        target: &Target<'_, 'de, F>,
    ) -> Result<Option<Plan>> {
        let start = self.input.position() + usize::from(slot.framing.flagged);
        let Some(ty) = self.read_untracked_head_inline(slot)? else {
            return self.read_by_table(slot, target, None).map(|_| None);
        };
        let plan = self.plan(ty, Some(target.user))?;
        if plan.is_direct() {
            self.remember_direct(start, target.user.key, plan);
            if self.depth.allows_level() {
                return Ok(Some(plan));
            }
        }
        self.fill(plan, target, None, None).map(|_| None)
    }

    #[inline(never)]
    fn fill(
        &mut self,
        plan: Plan,
        &Target { table, tuple, user }: &Target<'_, 'de, F>,
        mut unknown: Option<&mut KeepUnknown<'_, 'de, F>>,
        visit: Option<Visit>,
    ) -> Result<Layout> {
        let (mut few, mut many) = ([false; 32], Vec::new());
        let filled = match few.get_mut(..table.len()) {
            Some(few) => few,
            None => {
                many.resize(table.len(), false);
                &mut many
            }
        };
        let (filling, mut count) = (Filling { table, tuple, filled }, 0);
        let layout = self.read_fields(plan, |d, step| {
            let index = usize::from(step.target);
            match (table.get(index), filling.filled.get_mut(index), &mut unknown) {
                (Some(row), Some(filled @ false), _) => {
                    // SAFETY: the target's invariant.
                    unsafe { row.read(d, step.slot, tuple)? };
                    (*filled, count) = (true, count + 1);
                    Ok(())
                }
                (.., Some(unknown)) => unknown(d, step.slot),
                (.., None) => d.skip(step.slot),
            }
        })?;
        if count != table.len() {
            for (index, (row, filled)) in table.iter().zip(&mut *filling.filled).enumerate() {
                let fill = row.functions.fill_absent;
                // SAFETY: the target's invariant.
                *filled = *filled || unsafe { fill(tuple.add(row.offset), row.default) };
                if !*filled {
                    return Err(missing_from(user, index));
                }
            }
        }
        if let Some(visit) = &visit {
            self.close_value(visit)?;
        }
        std::mem::forget(filling);
        Ok(layout)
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
