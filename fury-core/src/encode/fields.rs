//! Writing the fields of a derived struct, tuple or enum case.
//!
//! In the default mode a struct is written by straight-line code. Any other goes through one loop
//! that all structs share.

use super::{ElementInfo, Encode, Encoder, Expected, Items, Place, Side, TypeRef, ValueInfo};
use crate::error::{Error, Result};
use crate::format::{Declared, Flag, Framing, Parent, WireFormat};
use crate::schema::{Format, Holds, Kind, Mode, Part, Shape, UserType};

/// Fields that can be reached by index. `CASE` tells the cases of one enum apart.
pub trait VisitFields<const CASE: usize> {
    const LEN: usize;
    const HOLDS: Holds = Holds::Anything;
    /// What a schema file says of the fields of a derived type.
    const PARTS: &'static [Part] = &[];

    /// Hands the field at `index`, in declaration order, to `visitor`.
    fn visit<V: VisitField>(&self, index: usize, visitor: V) -> Result<V::Output>;
}

/// Fields that can be written as a struct.
pub trait EncodeFields<const CASE: usize>: VisitFields<CASE> {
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

    /// Calls [`encode_field`] for each field in the order of the wire.
    fn encode_in_order<F: WireFormat>(&self, e: &mut Encoder<'_, F>, at: &mut usize) -> Result<()>;
}

/// Something to do with a field of any type.
pub trait VisitField {
    type Output;

    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<Self::Output>;
}

/// Writes a field at a place that is a constant, or nearly so.
struct WriteInline<'e, 'a, F: WireFormat>(&'e mut Encoder<'a, F>, Place);

impl<F: WireFormat> VisitField for WriteInline<'_, '_, F> {
    type Output = ();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<()> {
        if const { T::TYPE.is_light() } {
            value.encode_at(self.0, self.1)
        } else if const { T::TYPE.is_bare_scalar() } && self.1.framing == Framing::BARE {
            write_bare(value, self.0)
        } else {
            write_outlined(value, self.0, self.1)
        }
    }
}

/// Writes a field at any place.
struct WriteOutlined<'e, 'a, F: WireFormat>(&'e mut Encoder<'a, F>, Place);

impl<F: WireFormat> VisitField for WriteOutlined<'_, '_, F> {
    type Output = ();

    #[inline(always)]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<()> {
        write_outlined(value, self.0, self.1)
    }
}

/// The code that all fields of one type share.
#[inline(never)]
fn write_outlined<T: Encode + ?Sized, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    place: Place,
) -> Result<()> {
    value.encode_at(e, place)
}

/// With no head to write, the code for a short string needs no stack frame.
#[inline(never)]
fn write_bare<T: Encode + ?Sized, F: WireFormat>(value: &T, e: &mut Encoder<'_, F>) -> Result<()> {
    value.encode_value(e, true)
}

/// Writes a field at the place that its type implies in meta-share mode.
struct WriteStraight<'e, 'a, F: WireFormat> {
    e: &'e mut Encoder<'a, F>,
    described: bool,
}

impl<F: WireFormat> VisitField for WriteStraight<'_, '_, F> {
    type Output = ();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<()> {
        let (Self { e, described }, ty) = (self, const { &T::TYPE.as_field() });
        let declared = Declared::of_static(ty, e.settings.tracking, false);
        let flagged = F::flags_field(described, declared);
        let typed = e.brings_type(Mode::MetaShare, Parent::Struct, ty)?;
        let place = Place {
            framing: Framing { flagged, typed },
            declared: ty.kind != Kind::Object,
            nullable: ty.nullable,
            tracks: F::may_track(None, Parent::Struct, declared),
        };
        WriteInline(e, place).field(value)
    }
}

struct ProbeField<'e, 'a, F: WireFormat> {
    e: &'e mut Encoder<'a, F>,
    declared: bool,
}

impl<F: WireFormat> VisitField for ProbeField<'_, '_, F> {
    type Output = ValueInfo;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<ValueInfo> {
        value.probe_type(self.e, self.declared)
    }
}

/// Writes the field at `index` in straight-line code, and notes the index in `at` for errors.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn encode_field<T: EncodeFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    index: usize,
    e: &mut Encoder<'_, F>,
    at: &mut usize,
) -> Result<()> {
    *at = index;
    value.visit(index, WriteStraight { e, described: const { T::SHAPE.evolving } })
}

/// Writes a struct with its ref flag and type meta.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn encode_struct_at<T: EncodeFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    place: Place,
) -> Result<()> {
    if e.may_need_id(place) {
        e.track_unshared()?;
    } else if place.framing.flagged {
        Flag::Untracked.write(&mut e.out);
    }
    if place.framing.typed {
        e.write_user_type(T::user())?;
    }
    if const { T::SHAPE.is_tiny() } { write_fields(value, e) } else { encode_struct(value, e) }
}

/// Writes the fields as a struct.
pub fn encode_struct<T: EncodeFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
) -> Result<()> {
    write_fields(value, e)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn write_fields<T: EncodeFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
) -> Result<()> {
    // Straight-line code has the order and the flags of a codec with no peer.
    let suits_peer = !const { T::SHAPE.depends_on_peer(true) }
        && (!const { T::SHAPE.depends_on_peer(false) } || e.settings.tracking)
        || e.peer().is_none();
    let is_leaf = const { T::SHAPE.is_leaf() };
    let has_room = if is_leaf { e.depth.allows_leaf() } else { e.depth.allows_level() };
    // Tags would move the fields of a struct that is not evolving.
    let is_in_order = const { T::SHAPE.evolving || !T::SHAPE.has_tags() };
    // Primitives stand alike in Fury's consistent mode.
    let is_alike = const { matches!(F::FORMAT, Format::Fury) && T::SHAPE.has_only_primitives() };
    let suits_mode = if is_alike { e.mode != Mode::KeyValue } else { e.mode == Mode::MetaShare };
    if !(is_in_order && suits_peer && has_room && suits_mode) {
        return encode_by_table(value, e);
    }
    e.out.reserve(const { T::SHAPE.fixed_width() });
    let mut at = 0;
    e.depth.descend(usize::from(!is_leaf));
    let written = value.encode_in_order(e, &mut at);
    e.depth.ascend(usize::from(!is_leaf));
    written.map_err(|error| in_field(error, T::shape, at))
}

#[cold]
#[inline(never)]
fn in_field(error: Error, shape: fn() -> &'static Shape, index: usize) -> Error {
    error.in_field(shape().name, &shape().fields[index].name)
}

#[inline(always)]
fn encode_by_table<T: EncodeFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
) -> Result<()> {
    e.write_by_table(T::user(), &FieldsOf::<T, CASE>(value))
}

/// The fields of any struct.
pub(crate) trait AnyFields<F: WireFormat> {
    fn write(&self, e: &mut Encoder<'_, F>, index: usize, place: Place) -> Result<()>;
}

struct FieldsOf<'t, T: ?Sized, const CASE: usize>(&'t T);

impl<T: VisitFields<CASE> + ?Sized, const CASE: usize, F: WireFormat> AnyFields<F>
    for FieldsOf<'_, T, CASE>
{
    fn write(&self, e: &mut Encoder<'_, F>, index: usize, place: Place) -> Result<()> {
        e.write_field_at(self.0, index, place)
    }
}

impl<F: WireFormat> Encoder<'_, F> {
    #[inline(never)]
    pub(crate) fn write_by_table(
        &mut self,
        user: UserType,
        fields: &dyn AnyFields<F>,
    ) -> Result<()> {
        let ty = self.user_type(user)?;
        self.write_fields(ty, |e, index, place| fields.write(e, index, place))
    }

    /// Writes one field of a derived struct.
    #[inline(always)]
    pub fn write_field_at<T: VisitFields<CASE> + ?Sized, const CASE: usize>(
        &mut self,
        value: &T,
        index: usize,
        place: Place,
    ) -> Result<()> {
        value.visit(index, WriteOutlined(self, place))
    }
}

/// Runs `$step` for each `$index` below `$len`. The first few are constants, so that the compiler
/// knows the type of each field.
macro_rules! unrolled {
    (for $index:ident in $len:expr => $step:expr) => {
        unrolled!($index, $len, $step; 0 1 2 3 4 5 6 7; 8)
    };
    ($index:ident, $len:expr, $step:expr; $($constant:literal)*; $rest:literal) => {
        $(if const { $constant < $len } {
            let $index = $constant;
            $step;
        })*
        if const { $rest < $len } {
            for $index in $rest..$len {
                $step;
            }
        }
    };
}

/// The elements of a tuple, each of which goes by its index.
impl<T: VisitFields<CASE> + ?Sized, const CASE: usize, F: WireFormat> Items<F>
    for FieldsOf<'_, T, CASE>
{
    type Item = usize;

    const HOLDS: Holds = T::HOLDS;

    #[inline(always)]
    fn expected(&mut self, _: &mut Encoder<'_, F>, _: Side) -> Result<Expected> {
        Ok(Expected::ANYTHING)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        index: &usize,
        _: Side,
        _: &mut Expected,
    ) -> Result<ValueInfo> {
        self.0.visit(*index, ProbeField { e, declared: false })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&mut self, e: &mut Encoder<'_, F>, at: &usize, _: Side, place: Place) -> Result<()> {
        self.0.visit(*at, WriteInline(e, place))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn survey(
        &mut self,
        e: &mut Encoder<'_, F>,
        _: impl Iterator<Item = (usize, usize)>,
        _: Side,
        _: &mut Expected,
    ) -> Result<ElementInfo> {
        let mut survey = ElementInfo::default();
        unrolled!(for index in T::LEN => match self.0.visit(index, ProbeField { e, declared: false }) {
            Ok(probe) => survey.add(probe),
            Err(error) => return Err(error.in_item(index)),
        });
        Ok(survey)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_elements(
        &mut self,
        e: &mut Encoder<'_, F>,
        _: impl Iterator<Item = usize>,
        place: Place,
    ) -> Result<usize> {
        unrolled!(for index in T::LEN => if let Err(error) = self.0.visit(index, WriteInline(e, place)) {
            return Err(error.in_item(index));
        });
        Ok(T::LEN)
    }
}

/// Writes the fields as a TUPLE.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn encode_tuple<T: VisitFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
) -> Result<()> {
    e.write_list(T::LEN, 0..T::LEN, FieldsOf::<T, CASE>(value))
}

/// Writes the one value of a union's case.
struct WriteCase<'e, 'a, F: WireFormat>(&'e mut Encoder<'a, F>, Place);

impl<F: WireFormat> VisitField for WriteCase<'_, '_, F> {
    type Output = ();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<()> {
        let Self(e, place) = self;
        let mut kind = const { T::TYPE.kind };
        // A newtype that is registered stands as a struct here.
        if const { F::DECLARES_CASES && T::TYPE.alias.is_some() } {
            kind = e.static_type(&T::TYPE, false)?.kind;
        }
        let place = e.case_place(place, kind);
        WriteInline(e, place).field(value)
    }
}

/// Writes the one field of an enum's case, with its head.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn encode_case_value<T: VisitFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    place: Place,
) -> Result<()> {
    value.visit(0, WriteCase(e, place))
}

/// Writes the fields of an enum's case as a TUPLE, with its head.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn encode_case_tuple<T: VisitFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    place: Place,
) -> Result<()> {
    e.write_head(place, |_| Ok(ValueInfo::value(TypeRef::builtin(Kind::Tuple))))?;
    encode_tuple(value, e)
}

/// Writes a tuple struct: as a TUPLE, or as a struct where it goes by its own identity.
#[inline]
pub fn encode_tuple_struct<T: EncodeFields<0>, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    declared: bool,
) -> Result<()> {
    match e.own_identity(T::user(), declared)? {
        Some(_) => encode_by_table(value, e),
        None => encode_tuple(value, e),
    }
}

/// Writes a newtype: as its content, or as a struct where it goes by its own identity.
#[inline]
pub fn encode_newtype<T: EncodeFields<0>, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    place: Place,
) -> Result<()> {
    let Some(own) = e.own_identity(T::user(), place.declared)? else {
        return value.visit(0, WriteInline(e, place));
    };
    e.write_head(place, |_| Ok(ValueInfo::value(own)))?;
    encode_by_table(value, e)
}

#[inline]
pub fn probe_newtype<T: EncodeFields<0>, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    declared: bool,
) -> Result<ValueInfo> {
    match e.own_identity(T::user(), declared)? {
        Some(own) => Ok(ValueInfo::value(own)),
        None => value.visit(0, ProbeField { e, declared }),
    }
}
