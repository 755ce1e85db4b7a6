//! Ranges and bounds.
//!
//! A `Range` of integers is Python's `range`. Any other range that excludes its end is a `slice`.

use std::ops::{self, RangeFrom, RangeInclusive, RangeTo};

use fury_derive::{Decode, Encode};

use super::any::{Any, Either};
use super::repr::{decode_as, encode_as};
use crate::decode::Decode;
use crate::encode::Encode;
use crate::error::{Result, error};
use crate::schema::Type;

#[derive(Encode)]
#[fury(crate = crate, __standard = "builtins.range")]
struct Range<T> {
    start: Any<T>,
    stop: Any<T>,
    step: Any<i64>,
}

#[derive(Encode)]
#[fury(crate = crate, __standard = "builtins.slice")]
struct Slice<A, B> {
    start: Any<A>,
    stop: Any<B>,
    step: Any<()>,
}

impl<A, B> Slice<A, B> {
    fn new(start: A, stop: B) -> Self {
        Self { start: Any(start), stop: Any(stop), step: Any(()) }
    }
}

/// Reads either of the two, as it has no name.
#[derive(Decode)]
#[fury(crate = crate)]
struct Steps<A, B> {
    start: Any<A>,
    stop: Any<B>,
    step: Any<Option<i64>>,
}

impl<A, B> Steps<A, B> {
    fn ends(self) -> Result<(A, B)> {
        match self.step.0 {
            None | Some(1) => Ok((self.start.0, self.stop.0)),
            Some(step) => Err(error!(Inexact, "a step of {step} does not fit a Rust range")),
        }
    }
}

const fn is_integer(ty: &Type) -> bool {
    ty.kind.is_number() && !ty.kind.is_float() && !ty.nullable && ty.alias.is_none()
}

encode_as! {
    [T: Encode] ops::Range<T> => Either<Range<&T>, Slice<&T, &T>>,
    |ops::Range { start, end }| Ok(match const { is_integer(&T::TYPE) } {
        true => Either::Left(Range { start: Any(start), stop: Any(end), step: Any(1) }),
        false => Either::Right(Slice::new(start, end)),
    }),
    outline: if is_integer(&T::TYPE) { one_of!(Range<()>) } else { one_of!(Slice<(), ()>) },
}
decode_as!(['de, T: Decode<'de>] ops::Range<T> => Any<Steps<T, T>>, try |Any(steps)| {
    steps.ends().map(|(start, end)| start..end)
});

encode_as! {
    [T: Encode] RangeFrom<T> => Any<Slice<&T, ()>>,
    |it| Ok(Any(Slice::new(&it.start, ()))),
    outline: one_of!(Slice<(), ()>),
}
decode_as!(['de, T: Decode<'de>] RangeFrom<T> => Any<Steps<T, ()>>, try |Any(steps)| {
    steps.ends().map(|(start, ())| start..)
});

encode_as! {
    [T: Encode] RangeTo<T> => Any<Slice<(), &T>>,
    |it| Ok(Any(Slice::new((), &it.end))),
    outline: one_of!(Slice<(), ()>),
}
decode_as!(['de, T: Decode<'de>] RangeTo<T> => Any<Steps<(), T>>, try |Any(steps)| {
    steps.ends().map(|((), end)| ..end)
});

encode_as!([T: Encode] RangeInclusive<T> => (&T, &T), |range| match ops::RangeBounds::end_bound(range) {
    ops::Bound::Included(end) => Ok((range.start(), end)),
    _ => Err(error!(
        Unsupported,
        "a RangeInclusive that has been iterated to its end would come back with an item; write a \
         Range, or an Option"
    )),
});
decode_as!(['de, T: Decode<'de>] RangeInclusive<T> => (T, T), |(start, end)| start..=end);

/// In serde's order.
#[derive(Encode, Decode)]
#[fury(crate = crate)]
enum Bound<T> {
    Unbounded,
    Included(T),
    Excluded(T),
}

encode_as!([T: Encode] ops::Bound<T> => Bound<&T>, |bound| Ok(match bound {
    Self::Unbounded => Bound::Unbounded,
    Self::Included(end) => Bound::Included(end),
    Self::Excluded(end) => Bound::Excluded(end),
}));
decode_as!(['de, T: Decode<'de>] ops::Bound<T> => Bound<T>, |bound| match bound {
    Bound::Unbounded => Self::Unbounded,
    Bound::Included(end) => Self::Included(end),
    Bound::Excluded(end) => Self::Excluded(end),
});
