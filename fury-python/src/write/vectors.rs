//! Writing a short list or tuple of numbers, such as a point, that nothing else holds.
//!
//! Its numbers are copied out in one pass. It needs no entry in the ref table, and no change that
//! user code makes while it is written can matter.

use std::marker::PhantomData;

use fury_core::__private::{
    ElementInfo, Encoder, Expected, Holds, Items, Place, Side, TypeRef, ValueInfo, WireFormat,
    Writer,
};
use fury_core::Result;

use super::scan::survey_of;
use super::sharing::has_one_owner;
use crate::cpython::{Builtin, Builtins, Object, Sequence};

const MAX_LEN: usize = 8;

/// Writes `object` if it is such a vector, and the class of its numbers is `accepted`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn write_vector<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    object: &Object<'_>,
    place: Place,
    (accepted, expected): (Builtins, Expected),
) -> Option<Result<()>> {
    let items = Sequence::of(object).filter(|all| all.len() <= MAX_LEN && has_one_owner(object))?;
    let (head, len) = ((TypeRef::builtin(items.kind()), place), items.len());
    if len == 0 {
        return Some(write_head(e, head).and_then(|()| e.write_empty()));
    }
    if Builtin::Float.is_in(accepted)
        && let Some(all) = items.floats::<MAX_LEN>()
    {
        let write = |out: &mut Writer<'_>, float: f64| out.array(float.to_le_bytes());
        return Some(write_numbers(e, head, (Builtin::Float, expected), &all[..len], write));
    }
    let all = Builtin::Int.is_in(accepted).then(|| items.ints::<MAX_LEN>())??;
    Some(write_numbers(e, head, (Builtin::Int, expected), &all[..len], |out, int| out.var64(int)))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn write_numbers<F: WireFormat, T: Copy>(
    e: &mut Encoder<'_, F>,
    head: (TypeRef, Place),
    (class, expected): (Builtin, Expected),
    numbers: &[T],
    write: impl Fn(&mut Writer<'_>, T),
) -> Result<()> {
    write_head(e, head)?;
    e.write_list(
        numbers.len(),
        numbers.iter().copied(),
        Numbers { class, expected, write, number: PhantomData },
    )
}

/// Numbers of one class, which need no ref flags and no type meta of their own.
struct Numbers<T, W> {
    class: Builtin,
    expected: Expected,
    write: W,
    number: PhantomData<T>,
}

impl<F: WireFormat, T: Copy, W: Fn(&mut Writer<'_>, T)> Items<F> for Numbers<T, W> {
    type Item = T;

    const HOLDS: Holds = Holds::Scalars;

    #[inline(always)]
    fn expected(&mut self, _: &mut Encoder<'_, F>, _: Side) -> Result<Expected> {
        Ok(self.expected)
    }

    fn probe(
        &mut self,
        _: &mut Encoder<'_, F>,
        _: &T,
        _: Side,
        _: &mut Expected,
    ) -> Result<ValueInfo> {
        Ok(survey_of(self.class.bit(), false).ty.map_or(ValueInfo::NULL, ValueInfo::value))
    }

    #[inline(always)]
    fn survey(
        &mut self,
        _: &mut Encoder<'_, F>,
        _: impl Iterator<Item = (usize, T)>,
        _: Side,
        _: &mut Expected,
    ) -> Result<ElementInfo> {
        Ok(survey_of(self.class.bit(), false))
    }

    #[inline(always)]
    fn write(&mut self, e: &mut Encoder<'_, F>, number: &T, _: Side, _: Place) -> Result<()> {
        (self.write)(&mut e.out, *number);
        Ok(())
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn write_head<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    (ty, mut place): (TypeRef, Place),
) -> Result<()> {
    if place.framing.flagged && place.tracks && e.settings.tracking {
        e.track_unshared()?;
        place = place.after_flag();
    }
    e.write_head(place, |_| Ok(ValueInfo::value(ty)))
}
