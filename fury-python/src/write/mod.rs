//! Walking Python objects into an encoder.

mod agreement;
mod builtins;
mod bulk;
mod cases;
mod dicts;
mod keys;
mod peers;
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
mod undeclared;
mod vectors;
mod wire_type;

use std::cell::{Cell, LazyCell, OnceCell};

use fury_core::__private::{Encoder, Place, TypeRef, ValueInfo, WireFormat, WriteRoot, error};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use self::agreement::Verdicts;
use self::dicts::plain_dict;
use self::sequences::as_sequence;
use self::sharing::Seen;
use self::structs::PlainStruct;
use self::subclasses::is_exactly_builtin;
use crate::cpython::{Builtin, Builtins, Object, Sequence, reference_count};
use crate::keys::guard::KeyGuard;
use crate::plan::Context;
use crate::plan::class::Category;
use crate::plan::hint::{Form, Hint};
use crate::plan::record_layout::Layout;
use crate::support::error::class_name;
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
    #[inline(always)]
    fn write<F: WireFormat>(self, e: &mut Encoder<'_, F>) -> Result<()> {
        // One reference stands for the container that a root lacks, and one is the walk's own.
        let held = [self.object.clone(), self.object.clone()];
        let layouts = Layouts::new();
        let mut walker = Walker::new(self.cx, &layouts, self.hint, self.sink_failed);
        stack::with_stack(
            #[inline(always)]
            || {
                let hint = walker.root_hint(&held[0], self.hint)?;
                let to = Target::new(hint, walker.root_place(e, &held[0], hint)?);
                walker.write_rest(e, &held[0], &to)
            },
        )
    }
}

/// Where a value is about to be written, and what is declared and promised about it.
#[derive(Clone, Copy)]
struct Target<'t> {
    hint: &'t Hint,
    /// The classes that the hint takes as they are, and that have the announced type.
    accepted: Builtins,
    place: Place,
    /// The type that a header or a declaration has announced, where no type meta can correct it.
    announced: Option<TypeRef>,
}

impl<'t> Target<'t> {
    #[inline(always)]
    fn new(hint: &'t Hint, place: Place) -> Self {
        Self::announced(hint, place, None)
    }

    #[inline(always)]
    fn announced(hint: &'t Hint, place: Place, announced: Option<TypeRef>) -> Self {
        Self { hint, accepted: Self::accepted(hint, announced), place, announced }
    }

    #[inline(always)]
    fn accepted(hint: &Hint, announced: Option<TypeRef>) -> Builtins {
        let alike = |ty: TypeRef| Builtins::of_kind(ty.kind) | Builtin::None.bit();
        hint.writes & announced.map_or(Builtins::ALL, alike)
    }

    /// Fails if another type than `ty` has been announced for `object`.
    #[inline(always)]
    fn check(&self, object: &Object<'_>, ty: TypeRef) -> Result<()> {
        match self.announced {
            Some(announced) if announced != ty => Err(unannounced(object, self.place)),
            _ => Ok(()),
        }
    }

    /// Writes what stands before an untracked value.
    #[inline(always)]
    fn write_head<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        object: &Object<'_>,
        ty: TypeRef,
    ) -> Result<()> {
        self.check(object, ty)?;
        e.write_head(self.place, |_| Ok(ValueInfo::value(ty)))
    }
}

/// Keeps the layouts of a message's records, and so the hints in them, until it ends.
type Layouts = OnceCell<Box<boxcar::Vec<Py<Layout>>>>;

struct Walker<'t, 'py> {
    cx: Context<'t, 'py>,
    /// The classes that the dispatch may take. A codec that refuses changes must see the others.
    allowed: Builtins,
    seen: Seen<'t, 'py>,
    layouts: &'t Layouts,
    /// Whether any class is registered or declared.
    may_meet_instances: bool,
    signals: SignalCheck<'t, 'py>,
    rare: LazyCell<Box<RareState<'t, 'py>>>,
}

/// What most messages do not need, and so do not pay for.
#[derive(Default)]
struct RareState<'t, 'py> {
    verdicts: Verdicts<'py>,
    /// The layout that was added to the walker's last.
    recent_layout: Option<&'t Layout>,
    /// The values that are being converted, which a reader cannot close a cycle on.
    converting: Vec<usize>,
    guard: KeyGuard<'t>,
}

impl<'t, 'py> Walker<'t, 'py> {
    #[inline(always)]
    fn new(
        cx: Context<'t, 'py>,
        layouts: &'t Layouts,
        root: &Hint,
        sink_failed: Option<&'t Cell<bool>>,
    ) -> Self {
        let refused =
            if cx.types.options.refuses_changes { Builtins::LOSSY } else { Builtins::EMPTY };
        Self {
            cx,
            allowed: Builtins::ALL.without(refused),
            seen: Seen::default(),
            layouts,
            may_meet_instances: root.form != Form::Any || cx.types.knows_classes(),
            signals: SignalCheck::new(cx.py, sink_failed),
            rare: LazyCell::new(Box::default),
        }
    }

    /// Writes what the dispatch does not take. Most often that is a struct or an enum's member.
    #[inline(never)]
    fn write_other<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        to: &Target<'t>,
    ) -> Result<()> {
        if let Some((class, hint)) = self.known_class(object, to.hint) {
            let body = self.cx.body(class)?;
            if let Some(plain) = PlainStruct::of(e, object, body, hint)? {
                return self.write_plain_struct(e, object, &plain, to);
            }
            if class.category == Category::Enum
                && !hint.ty.tracked
                && let Some(case) = body.cases.at(object.as_ptr().addr())
            {
                let ty = e.user_type(class.user)?;
                return to.write_head(e, object, ty).and_then(|()| e.write_enum(case.tag));
            }
        }
        self.write_general(e, object, to)
    }

    /// The general path, which can write any value.
    #[inline(never)]
    fn write_general<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        to: &Target<'t>,
    ) -> Result<()> {
        let declared = to.hint;
        if object.is_none() && self.cx.takes_none(declared)? {
            return e.write_null(to.place);
        }
        self.signals.count(SLOW_VALUE)?;
        if declared.deferred.is_some() {
            let unfolded = Target::announced(self.cx.unfold(declared)?, to.place, to.announced);
            if Builtin::of(object).is_in(unfolded.accepted & self.allowed) {
                return self.write_rest(e, object, &unfolded);
            }
        }
        let hint = self.resolve(object, declared)?;
        if hint.form == Form::Adapter {
            return self.write_adapted(e, object, hint, to);
        }
        if let Form::Class(index) = hint.form
            && let class = self.cx.class(index)
            && class.category == Category::Reduced
            && let body = self.cx.body(class)?
            && let Some(reducer) = &body.reducer
        {
            return self.write_reduced(e, object, (class, body, reducer), to);
        }
        if !declared.is_repr && !is_exactly_builtin(self.cx.imports, object, hint.form) {
            self.check_subclass(object)?;
        }
        if self.cx.types.options.refuses_changes && !declared.is_repr {
            self.require_unchanged(object, hint)?;
        }
        let ty = self.wire_type(e, object, hint, to.place.declared)?;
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
        let write = |this: &mut Self, e: &mut Encoder<'_, F>| {
            this.write_value(e, object, hint, ty, to.place.declared)
        };
        // Python has one empty tuple. Another language would make all its holders share it.
        if !hint.ty.tracked || object.cast_exact::<PyTuple>().is_ok_and(|tuple| tuple.is_empty()) {
            to.write_head(e, object, ty)?;
            return write(self, e);
        }
        to.check(object, ty)?;
        self.write_shared(e, object, (ty, varies.then_some(declared)), to.place, write)
    }

    #[inline(never)]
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
            Form::List | Form::ForeignList | Form::OpenTuple | Form::Tuple => {
                let sequence = as_sequence(object)?;
                let items = Sequence::of(&sequence).ok_or_else(changed)?;
                match hint.form {
                    Form::Tuple => self.write_tuple(e, items, &hint.args),
                    _ => self.write_list(e, items, hint, declared),
                }
            }
            Form::Set | Form::FrozenSet => self.write_set(e, object, hint, declared),
            Form::Dict => self.write_dict(e, &plain_dict(object)?, hint, declared),
            Form::Record => self.write_record(e, object, ty),
            Form::EnumCase | Form::UnionCase => self.write_dynamic_case(e, object, None, false),
            _ => self.write_scalar(e, object, hint, ty.kind),
        }
    }

    /// What an adapter makes of `object`.
    fn convert(&self, object: &Object<'py>, hint: &Hint) -> Result<Object<'py>> {
        let conversion = hint.conversion.as_ref().ok_or_else(|| self.mismatch(object, hint))?;
        let py = self.cx.py;
        let repr = conversion.apply(&conversion.to_repr, object)?;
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
        to: &Target<'t>,
    ) -> Result<()> {
        let (repr, repr_hint) = (self.convert(object, hint)?, &hint.args[0]);
        if repr.is_none() && self.cx.takes_none(to.hint)? {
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
        if !(has_identity && e.settings.tracking && to.place.framing.flagged && to.place.tracks) {
            let is_watched = has_identity && !e.settings.tracking;
            return e.refusing_cycles_if(is_watched, key, |e| {
                self.write_noinline(e, &repr, &Target::announced(repr_hint, to.place, to.announced))
            });
        }
        if !self.track(e, object, key, None)? {
            if self.rare.converting.contains(&key) {
                let name = class_name(object);
                return Err(error!(
                    Reference,
                    "a {name} that is converted for the wire contains itself"
                ));
            }
            return Ok(());
        }
        self.rare.converting.push(key);
        let to = Target::announced(repr_hint, to.place.after_flag(), to.announced);
        self.write_noinline(e, &repr, &to)?;
        self.rare.converting.pop();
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
    if place.declared && Builtin::of(object) == Builtin::Other {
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
