//! Writing the fields of a derived struct, tuple or enum case.

use super::{Encode, Encoder, Expected, Place, Probe, Survey, TypeRef};
use crate::error::{Error, Result};
use crate::format::{Declared, Flag, Framing, Position, WireFormat};
use crate::limits::Nesting;
use crate::schema::{Kind, Part, Shape, UserType};

/// Fields that can be reached by index. `CASE` tells the cases of one enum apart.
pub trait VisitFields<const CASE: usize> {
    const LEN: usize;
    /// What a schema file says of the fields of a derived type.
    const PARTS: &'static [Part] = &[];

    /// Hands the field at `index`, in declaration order, to `visitor`.
    fn visit<V: VisitField>(&self, index: usize, visitor: V) -> Result<V::Output>;
}

/// Fields that can be written as a struct.
pub trait EncodeFields<const CASE: usize>: VisitFields<CASE> {
    const SHAPE: &'static Shape;

    #[inline]
    fn user() -> UserType {
        UserType::of_fields::<Self, CASE>(Self::SHAPE)
    }

    /// Calls [`encode_field`] for each field in the order of the wire, with no loop.
    fn encode_in_order<F: WireFormat>(&self, e: &mut Encoder<'_, F>, described: bool)
    -> Result<()>;
}

/// Something to do with a field of any type.
pub trait VisitField {
    type Output;

    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<Self::Output>;
}

/// Writes a field at a known place.
struct WriteAt<'e, 'a, F: WireFormat>(&'e mut Encoder<'a, F>, Place);

impl<F: WireFormat> VisitField for WriteAt<'_, '_, F> {
    type Output = ();

    #[inline]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<()> {
        value.encode_at(self.0, self.1)
    }
}

/// [`WriteAt`] in code that all structs share for each type.
struct WriteApart<'e, 'a, F: WireFormat>(&'e mut Encoder<'a, F>, Place);

impl<F: WireFormat> VisitField for WriteApart<'_, '_, F> {
    type Output = ();

    #[inline(never)]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<()> {
        value.encode_at(self.0, self.1)
    }
}

/// Writes a field at the place that its type implies, which is mostly a constant.
struct WriteStraight<'e, 'a, F: WireFormat, const IN_LEAF: bool> {
    e: &'e mut Encoder<'a, F>,
    described: bool,
}

impl<F: WireFormat, const IN_LEAF: bool> VisitField for WriteStraight<'_, '_, F, IN_LEAF> {
    type Output = ();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<()> {
        // Only a leaf gets a copy of the code for its strings: in other structs the time saved
        // would be lost among the calls.
        if const { IN_LEAF || T::TYPE.kind.is_primitive() } {
            write_straight(value, self.e, self.described)
        } else {
            write_straight_apart(value, self.e, self.described)
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn write_straight<T: Encode + ?Sized, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    described: bool,
) -> Result<()> {
    let ty = const { &T::TYPE.as_field() };
    let declared = Declared::of_static(ty, e.settings.tracking, false);
    let flagged = F::flags_field(described, declared);
    let framing = Framing { flagged, typed: e.brings_type(Position::Field, ty)? };
    let tracks = F::may_track(None, Position::Field, declared);
    let declared = ty.kind != Kind::Object;
    value.encode_at(e, Place { framing, declared, nullable: ty.nullable, tracks })
}

#[inline(never)]
fn write_straight_apart<T: Encode + ?Sized, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    described: bool,
) -> Result<()> {
    write_straight(value, e, described)
}

struct ProbeField<'e, 'a, F: WireFormat> {
    e: &'e mut Encoder<'a, F>,
    declared: bool,
}

impl<F: WireFormat> VisitField for ProbeField<'_, '_, F> {
    type Output = Probe;

    #[inline]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<Probe> {
        value.probe_type(self.e, self.declared)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn encode_field<T: EncodeFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    index: usize,
    e: &mut Encoder<'_, F>,
    described: bool,
) -> Result<()> {
    let written = if const { T::SHAPE.is_leaf() } {
        value.visit(index, WriteStraight::<F, true> { e, described })
    } else {
        value.visit(index, WriteStraight::<F, false> { e, described })
    };
    match written {
        Ok(()) => Ok(()),
        Err(error) => Err(in_field(error, T::SHAPE, index)),
    }
}

#[cold]
#[inline(never)]
fn in_field(error: Error, shape: &Shape, index: usize) -> Error {
    error.in_field(shape.name, &shape.fields[index].name)
}

/// Writes the fields as a struct.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn encode_struct<T: EncodeFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
) -> Result<()> {
    let mode = e.settings.mode;
    // Straight-line code has the order and the flags of a codec with no peer.
    let may_differ = const { T::SHAPE.has_odd_names() || T::SHAPE.has_shared(true) }
        || const { T::SHAPE.has_object() }
        || const { T::SHAPE.has_shared(false) } && !e.settings.tracking;
    if !F::is_straight(mode, T::SHAPE) || may_differ && e.peer().is_some() {
        return encode_by_table(value, e);
    }
    let described = F::describes(mode, T::SHAPE.evolving, false);
    let apart = move |e: &mut Encoder<'_, F>| encode_straight(value, e, described);
    if const { !T::SHAPE.is_leaf() } {
        return e.nested(apart);
    }
    e.depth.check_leaf()?;
    if const { T::SHAPE.is_tiny() } { encode_straight(value, e, described) } else { apart(e) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn encode_straight<T: EncodeFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    described: bool,
) -> Result<()> {
    e.out.reserve(const { T::SHAPE.fixed_width() });
    value.encode_in_order(e, described)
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
        e.write_user_type(T::user)?;
    }
    encode_struct(value, e)
}

#[inline]
fn encode_by_table<T: EncodeFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
) -> Result<()> {
    write_by_table(&Fields::<T, CASE>(value), T::user(), e)
}

/// The fields of any struct, so that all share one loop over a table.
trait AnyFields<F: WireFormat> {
    fn write(&self, e: &mut Encoder<'_, F>, index: usize, place: Place) -> Result<()>;
}

struct Fields<'t, T: ?Sized, const CASE: usize>(&'t T);

impl<T: VisitFields<CASE> + ?Sized, const CASE: usize, F: WireFormat> AnyFields<F>
    for Fields<'_, T, CASE>
{
    fn write(&self, e: &mut Encoder<'_, F>, index: usize, place: Place) -> Result<()> {
        self.0.visit(index, WriteApart(e, place))
    }
}

#[inline(never)]
fn write_by_table<F: WireFormat>(
    fields: &dyn AnyFields<F>,
    user: UserType,
    e: &mut Encoder<'_, F>,
) -> Result<()> {
    let ty = e.user_type(user)?;
    e.write_fields(ty, |e, index, place| fields.write(e, index, place))
}

impl<F: WireFormat> Encoder<'_, F> {
    /// Writes one field of a derived struct.
    #[inline]
    pub fn write_field_at<T: VisitFields<CASE> + ?Sized, const CASE: usize>(
        &mut self,
        value: &T,
        index: usize,
        place: Place,
    ) -> Result<()> {
        value.visit(index, WriteAt(self, place))
    }
}

/// Writes the fields as a TUPLE.
#[inline]
pub fn encode_tuple<T: VisitFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
) -> Result<()> {
    let len = T::LEN;
    e.write_collection(len, |e| {
        let mut survey = Survey::default();
        for index in 0..len {
            survey.add(
                value
                    .visit(index, ProbeField { e, declared: false })
                    .map_err(|e| e.in_item(index))?,
            );
        }
        let place = e.write_list_header(survey, Expected::ANYTHING)?;
        (0..len).try_for_each(|index| {
            e.write_field_at(value, index, place).map_err(|error| error.in_item(index))
        })
    })
}

/// Writes the one value of a union's case.
struct WriteCase<'e, 'a, F: WireFormat>(&'e mut Encoder<'a, F>, Place);

impl<F: WireFormat> VisitField for WriteCase<'_, '_, F> {
    type Output = ();

    #[inline]
    fn field<T: Encode + ?Sized>(self, value: &T) -> Result<()> {
        let Self(e, place) = self;
        // A newtype that is registered stands as a struct here.
        let is_alias = F::DECLARES_CASES && T::TYPE.alias.is_some();
        let kind = if is_alias { e.static_type(&T::TYPE, false)?.kind } else { T::TYPE.kind };
        value.encode_at(e, e.case_place(place, kind))
    }
}

/// Writes the one field of an enum's case, with its head.
#[inline]
pub fn encode_case_value<T: VisitFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    place: Place,
) -> Result<()> {
    value.visit(0, WriteCase(e, place))
}

/// Writes the fields of an enum's case as a TUPLE, with its head.
#[inline]
pub fn encode_case_tuple<T: VisitFields<CASE> + ?Sized, const CASE: usize, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    place: Place,
) -> Result<()> {
    e.write_head(place, |_| Ok(Probe::value(TypeRef::builtin(Kind::Tuple))))?;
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
        return e.write_field_at(value, 0, place);
    };
    e.write_head(place, |_| Ok(Probe::value(own)))?;
    encode_by_table(value, e)
}

#[inline]
pub fn probe_newtype<T: EncodeFields<0>, F: WireFormat>(
    value: &T,
    e: &mut Encoder<'_, F>,
    declared: bool,
) -> Result<Probe> {
    match e.own_identity(T::user(), declared)? {
        Some(own) => Ok(Probe::value(own)),
        None => value.visit(0, ProbeField { e, declared }),
    }
}
