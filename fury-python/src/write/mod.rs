//! Walking Python objects into an encoder.

mod agreement;
mod bulk;
mod cases;
mod dicts;
mod keys;
mod peers;
mod plain;
mod plain_dicts;
mod plain_lists;
mod read_back;
mod reducers;
mod resolve;
mod scalars;
mod scan;
mod sequences;
mod sharing;
mod structs;
mod subclasses;
mod unchanged;
mod wire_type;

use std::cell::{Cell, OnceCell};

use fury_core::__private::{Encoder, Place, Probe, TypeRef, WireFormat, WriteRoot, error};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use self::agreement::Verdicts;
use self::reducers::Shapes;
use self::sharing::Seen;
use self::subclasses::is_exactly_builtin;
use crate::cpython::{Object, Plain, reference_count};
use crate::keys::guard::KeyGuard;
use crate::plan::Context;
use crate::plan::class::{Category, Class};
use crate::plan::hint::{Form, Hint};
use crate::plan::record_layout::Layout;
use crate::support::error::{Carry, class_name};
use crate::support::signals::{SLOW_VALUE, SignalCheck};
use crate::support::stack;

/// A value to write as a message.
pub struct Root<'a, 't, 'py> {
    pub cx: Context<'t, 'py>,
    pub object: &'a Object<'py>,
    pub hint: &'t Hint,
    /// Set once the file that the message is streamed to has failed.
    pub sink_failed: Option<&'t Cell<bool>>,
}

impl WriteRoot for Root<'_, '_, '_> {
    #[inline]
    fn write<F: WireFormat>(self, e: &mut Encoder<'_, F>) -> Result<()> {
        // One reference stands for the container that a root lacks, and one is the walk's own.
        let held = [self.object.clone(), self.object.clone()];
        let layouts = Layouts::new();
        let mut walker = Walker::new(self.cx, &layouts, self.hint, self.sink_failed);
        stack::with_stack(|| {
            let hint = walker.root_hint(&held[0], self.hint)?;
            let spot = walker.root_spot(e, &held[0], hint)?;
            walker.write_noinline(e, &held[0], hint, &spot)
        })
    }
}

/// A [`Place`], and what has been promised about the value there.
#[derive(Clone, Copy)]
struct Spot {
    place: Place,
    /// The type that a header or a declaration has announced, where no type meta can correct it.
    announced: Option<TypeRef>,
}

impl Spot {
    const ANY: Spot = Spot { place: Place::ANY, announced: None };
}

/// Keeps the layouts of a message's records, and so the hints in them, until it ends.
type Layouts = OnceCell<Box<boxcar::Vec<Py<Layout>>>>;

struct Walker<'t, 'py> {
    cx: Context<'t, 'py>,
    seen: Seen<'t, 'py>,
    verdicts: Verdicts<'py>,
    shapes: Shapes<'py>,
    layouts: &'t Layouts,
    /// The layout that was added to those last.
    recent_layout: Option<&'t Layout>,
    /// Whether any class is registered or declared.
    may_meet_instances: bool,
    /// The values that are being converted, which a reader cannot close a cycle on.
    converting: Vec<usize>,
    /// The class that was looked up last, be it for an earlier message.
    recent: Option<&'t Class>,
    /// Whether the output goes to a file, whose `write` may run at any byte.
    is_streamed: bool,
    signals: SignalCheck<'t, 'py>,
    guard: KeyGuard<'t>,
}

impl<'t, 'py> Walker<'t, 'py> {
    #[inline]
    fn new(
        cx: Context<'t, 'py>,
        layouts: &'t Layouts,
        root: &Hint,
        sink_failed: Option<&'t Cell<bool>>,
    ) -> Self {
        let (signals, guard) = (SignalCheck::new(cx.py, sink_failed), KeyGuard::default());
        Self {
            cx,
            seen: Seen::default(),
            verdicts: Verdicts::default(),
            shapes: Shapes::default(),
            layouts,
            recent_layout: None,
            may_meet_instances: root.form != Form::Any || cx.types.knows_classes(),
            converting: Vec::new(),
            recent: cx.recent_class(),
            is_streamed: sink_failed.is_some(),
            signals,
            guard,
        }
    }

    /// The general way to write a value.
    #[inline(never)]
    fn write_other<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        declared: &'t Hint,
        spot: &Spot,
    ) -> Result<()> {
        if let Some(plain) = self.plain_struct(object, declared)? {
            let ty = e.user_type(plain.class.user)?;
            return self.write_plain_struct(e, object, plain, ty, spot);
        }
        if object.is_none() && self.cx.takes_none(declared)? {
            return e.write_null(spot.place);
        }
        self.signals.count(SLOW_VALUE)?;
        let hint = self.resolve(object, declared)?;
        if hint.form == Form::Adapter {
            return self.write_adapted(e, object, hint, self.cx.takes_none(declared)?, spot);
        }
        if let Form::Class(index) = hint.form
            && let class = self.cx.class(index)
            && class.category == Category::Reduced
            && let body = self.cx.body(class)?
            && let Some(reducer) = &body.reducer
        {
            return self.write_reduced(e, object, (class, body, reducer), spot);
        }
        if !declared.is_repr && !is_exactly_builtin(self.cx.imports, object, hint.form) {
            self.check_subclass(object)?;
        }
        if self.cx.types.options.refuses_changes && !declared.is_repr {
            self.require_unchanged(object, hint)?;
        }
        let ty = self.wire_type(e, object, hint, spot.place.declared)?;
        if declared.form == Form::ForeignUser && ty.kind != declared.ty.kind {
            return Err(self.mismatch(object, declared));
        }

        let varies = match hint.form {
            Form::Class(index) => {
                let class = self.cx.class(index);
                class.category == Category::Struct && self.cx.body(class)?.members.has_variants
            }
            form => {
                !hint.args.is_empty()
                    || matches!(form, Form::Array | Form::AnyArray | Form::ByteArray)
            }
        };
        let (shared_as, declared) = (varies.then_some(declared), spot.place.declared);
        // Python has one empty tuple. Another language would make all its holders share it.
        if !hint.ty.tracked || object.cast_exact::<PyTuple>().is_ok_and(|tuple| tuple.is_empty()) {
            Self::write_head(e, object, ty, spot)?;
            return self.write_value(e, object, hint, ty, declared);
        }
        if !self.begin_shared(e, object, (ty, shared_as), spot)? {
            return Ok(());
        }
        self.unless_inside_itself(e, object, |this, e| {
            this.write_value(e, object, hint, ty, declared)
        })
    }

    /// Writes what stands before an object that has an identity. Returns whether its value must
    /// follow, as it must unless this is a back-reference.
    #[inline(always)]
    fn begin_shared<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        (ty, declared): (TypeRef, Option<&'t Hint>),
        spot: &Spot,
    ) -> Result<bool> {
        let mut spot = *spot;
        if spot.place.framing.flagged && spot.place.tracks && e.settings.tracking {
            if !self.track(e, object, object.as_ptr().addr(), declared)? {
                return Ok(false);
            }
            spot.place = spot.place.after_flag();
        }
        Self::write_head(e, object, ty, &spot).map(|()| true)
    }

    /// Runs `write` for the value of `object`. With tracking off, that fails on a cycle.
    #[inline(always)]
    fn unless_inside_itself<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        write: impl FnOnce(&mut Self, &mut Encoder<'_, F>) -> Result<()>,
    ) -> Result<()> {
        let opened = self.seen.open(object);
        e.refusing_cycles_if(!e.settings.tracking, object.as_ptr().addr(), |e| write(self, e))?;
        self.seen.close(opened);
        Ok(())
    }

    #[inline(always)]
    fn write_head<F: WireFormat>(
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        ty: TypeRef,
        spot: &Spot,
    ) -> Result<()> {
        if spot.announced.is_some_and(|announced| announced != ty) {
            return Err(unannounced(object, spot.place));
        }
        e.write_head(spot.place, |_| Ok(Probe::value(ty)))
    }

    #[inline]
    fn write_value<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
        ty: TypeRef,
        declared: bool,
    ) -> Result<()> {
        match hint.form {
            Form::Class(index) => self.write_instance(e, object, self.cx.class(index), ty),
            Form::List | Form::ForeignList | Form::OpenTuple | Form::Set | Form::FrozenSet => {
                self.write_sequence(e, object, hint, declared)
            }
            Form::Tuple => self.write_tuple(e, object, &hint.args),
            Form::Dict => self.write_dict(e, object, hint, declared),
            Form::Record => self.write_record(e, object, ty),
            Form::EnumCase | Form::UnionCase => self.write_dynamic_case(e, object, None, false),
            _ => self.write_scalar(e, object, hint, ty.kind),
        }
    }

    /// What an adapter makes of `object`.
    fn convert(&self, object: &Object<'py>, hint: &Hint) -> Result<Object<'py>> {
        let conversion = hint.conversion.as_ref().ok_or_else(|| self.mismatch(object, hint))?;
        let py = self.cx.py;
        let repr = conversion.to_repr.bind(py).call1((object,)).carry()?;
        // A value of another class than the annotation's may stand if it comes back equal.
        if conversion.is_custom && !object.is_instance(conversion.cls.bind(py)).unwrap_or(true) {
            let back = conversion.from_repr.bind(py).call1((&repr,));
            if !back.and_then(|back| back.eq(object)).unwrap_or(false) {
                return Err(self.mismatch(object, hint));
            }
        }
        Ok(repr)
    }

    /// The identity that is kept is that of `object`, not of what it is converted to.
    fn write_adapted<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
        is_optional: bool,
        spot: &Spot,
    ) -> Result<()> {
        let (repr, repr_hint) = (self.convert(object, hint)?, &hint.args[0]);
        if repr.is_none() && is_optional {
            return Err(error!(Unsupported, "an adapter gave None, which would come back as None"));
        }
        // Each adapter makes something else of an object, so each has its own entry for it.
        let adapter =
            hint.conversion.as_ref().map_or(0, |conversion| conversion.from_repr.as_ptr().addr());
        let key = object.as_ptr().addr() ^ adapter.rotate_left(usize::BITS / 2);
        let has_identity = hint.ty.tracked && !repr.is_none();
        // It may be a part of `object`, which another place writes too.
        if has_identity && e.settings.tracking && reference_count(&repr) > 1 {
            self.seen.hold_items(&repr);
        }
        if !(has_identity && e.settings.tracking && spot.place.framing.flagged && spot.place.tracks)
        {
            let is_watched = has_identity && !e.settings.tracking;
            return e.refusing_cycles_if(is_watched, key, |e| {
                self.write_noinline(e, &repr, repr_hint, spot)
            });
        }
        if !self.track(e, object, key, None)? {
            if self.converting.contains(&key) {
                let name = class_name(object);
                return Err(error!(
                    Reference,
                    "a {name} that is converted for the wire contains itself"
                ));
            }
            return Ok(());
        }
        self.converting.push(key);
        self.write_noinline(
            e,
            &repr,
            repr_hint,
            &Spot { place: spot.place.after_flag(), ..*spot },
        )?;
        self.converting.pop();
        Ok(())
    }

    #[cold]
    fn mismatch(&self, object: &Object<'py>, hint: &Hint) -> Error {
        let (expected, found) = (self.cx.name_of(hint), class_name(object));
        let other = if expected == found { "another class called " } else { "" };
        error!(TypeMismatch, "expected {expected}, found {other}{found}")
    }
}

#[cold]
fn unannounced(object: &Object<'_>, place: Place) -> Error {
    if place.declared && !Plain::ALL_BUT_OTHER.has_all(Plain::of(object)) {
        let name = class_name(object);
        return error!(
            TypeMismatch,
            "a {name} cannot stand here: in consistent mode, and for a class that is not evolving, \
             a field holds exactly its declared class"
        );
    }
    changed()
}

#[cold]
fn changed() -> Error {
    error!(Unsupported, "a collection changed while it was being written")
}
