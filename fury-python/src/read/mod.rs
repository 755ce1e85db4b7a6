//! Building Python objects from a decoder.

mod arrow_stream;
mod bulk;
mod cases;
mod collections;
mod conformance;
mod cycles;
mod finishing;
mod freezing;
mod key_cache;
mod open_tuples;
mod reducers;
mod resolve;
mod scalars;
mod sharing;
mod structs;
mod waiting;

pub use key_cache::KeyCache;

use fury_core::__private::{Decoder, Head, Kind, ReadRoot, Slot, WireFormat, WireType, error};
use fury_core::{Identity, Result};
use pyo3::prelude::*;
use pyo3::types::PyString;

use self::conformance::Verdicts;
use self::cycles::Unfinished;
use self::key_cache::Keys;
use self::sharing::Objects;
use crate::cpython::{CollectorPause, Object};
use crate::io::buffers::BufferOwners;
use crate::keys::guard::{HashBudget, KeyGuard};
use crate::plan::Context;
use crate::plan::hint::{Form, Hint};
use crate::plan::record_layout::{Layout, identity_object};
use crate::support::error::{Carry, class_name};
use crate::support::signals::SignalCheck;

/// The root of a message to read.
pub struct Root<'t, 'py> {
    pub cx: Context<'t, 'py>,
    pub hint: &'t Hint,
    pub keys: &'t KeyCache,
    pub owners: Option<&'t BufferOwners>,
}

impl<'py> ReadRoot<'_> for Root<'_, 'py> {
    type Output = Object<'py>;

    #[inline]
    fn read<F: WireFormat>(self, d: &mut Decoder<'_, '_, F>) -> Result<Object<'py>> {
        let len = d.input.position() + d.input.rest().len();
        // As in `SignalCheck`, what a signal's handler raises reaches the caller as it is.
        let pause = CollectorPause::for_message(self.cx.py, len).map_err(std::io::Error::other)?;
        let mut builder = Builder {
            cx: self.cx,
            keys: Keys::Unasked(self.keys),
            owners: self.owners,
            signals: SignalCheck::new(self.cx.py, None),
            objects: Objects::default(),
            verdicts: Verdicts::default(),
            guard: KeyGuard::default(),
            budget: HashBudget::for_reading(self.cx, len),
            unfinished: Unfinished::default(),
            values: Default::default(),
            layouts: Default::default(),
            attributes: Default::default(),
            names: Default::default(),
            copies: Default::default(),
        };
        let root = builder.read(d, Slot::ANY, self.hint)?;
        builder.finish()?;
        if let Some(pause) = pause.filter(|_| builder.unfinished.has_cycle) {
            pause.has_read_cycles(builder.objects.len());
        }
        Ok(root)
    }
}

/// The ref id that a value must be remembered under, if it is tracked.
type Id = Option<usize>;

struct Builder<'t, 'py> {
    cx: Context<'t, 'py>,
    keys: Keys<'t>,
    owners: Option<&'t BufferOwners>,
    signals: SignalCheck<'t, 'py>,
    objects: Objects<'t, 'py>,
    verdicts: Verdicts<'t, 'py>,
    guard: KeyGuard<'t>,
    budget: HashBudget,
    unfinished: Unfinished<'t, 'py>,
    /// The members of the instances that are being read, innermost last.
    values: smallvec::SmallVec<[Option<Object<'py>>; 32]>,
    /// The layouts of this message's records.
    layouts: hashbrown::HashMap<fury_core::__private::Layout, Bound<'py, Layout>>,
    attributes:
        hashbrown::HashMap<fury_core::__private::Layout, std::rc::Rc<reducers::Attributes<'py>>>,
    /// The names of this message's types, by their place among its defs.
    names: hashbrown::HashMap<u32, Object<'py>>,
    /// The converted copies of shared values, by ref id and the address of the hint.
    copies: hashbrown::HashMap<[usize; 2], Object<'py>>,
}

impl<'t, 'py> Builder<'t, 'py> {
    #[inline(always)]
    fn read<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        slot: Slot,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        let Some(ty) = d.read_untracked_head_inline(slot)? else {
            if hint.takes_none && d.read_null(slot) {
                return Ok(self.cx.py.None().into_bound(self.cx.py));
            }
            return self.read_null_or_tracked(d, slot, hint);
        };
        match self.read_common_scalar(d, ty, hint)? {
            Some(scalar) => Ok(scalar),
            None => self.read_container(d, ty, hint, None),
        }
    }

    /// Takes a plain list or dict straight to its reader.
    #[inline(always)]
    fn read_container<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        match (ty.kind, hint.form) {
            (Kind::List, Form::List) => self.read_list(d, ty, hint, id).map(Bound::into_any),
            (Kind::List, Form::Any) => {
                self.read_list(d, ty, &self.cx.natural.list, id).map(Bound::into_any)
            }
            (Kind::Map, Form::Any) => self.read_dict(d, ty, &self.cx.natural.dict, id),
            _ => self.read_value(d, ty, hint, id),
        }
    }

    #[inline(never)]
    fn read_null_or_tracked<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        slot: Slot,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        match d.read_head(slot)? {
            Head::Tracked(value) => self.read_shared(d, value, hint),
            Head::Untracked(ty) => self.read_value(d, ty, hint, None),
            Head::Null => self.null(hint)?.ok_or_else(|| d.unexpected_null()),
        }
    }

    /// What null is read as, if `hint` has a value for it.
    #[inline]
    fn null(&self, hint: &'t Hint) -> Result<Option<Object<'py>>> {
        match &hint.conversion {
            _ if hint.takes_none => Ok(Some(self.cx.py.None().into_bound(self.cx.py))),
            Some(conversion) => (self.null(&hint.args[0])?)
                .map(|repr| conversion.from_repr.bind(self.cx.py).call1((repr,)).carry())
                .transpose(),
            None if hint.deferred.is_some() => self.null(self.cx.unfold(hint)?),
            None => Ok(None),
        }
    }

    #[inline(never)]
    fn read_value<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        declared: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        let hint = self.resolve(d, ty, declared)?;
        match hint.form {
            Form::Class(index) => self.read_instance(d, ty, self.cx.class(index), id),
            Form::List => self.read_list(d, ty, hint, id).map(Bound::into_any),
            Form::Dict => self.read_dict(d, ty, hint, id),
            Form::Set | Form::FrozenSet => self.read_set(d, ty, hint, id),
            Form::Tuple | Form::OpenTuple => self.read_tuple(d, ty, hint, id),
            Form::Record => self.read_record(d, ty, hint, id),
            Form::EnumCase | Form::UnionCase => self.read_dynamic_case(d, ty, id),
            Form::Adapter => self.read_adapted(d, ty, hint),
            Form::InstanceOf(_) => self.read_instance_of(d, ty, self.cx.unfold(declared)?, id),
            _ => self.read_scalar(d, ty, hint),
        }
    }

    /// The identity of `ty`. A name is made once, however many values hold it.
    fn identity<F: WireFormat>(
        &mut self,
        d: &Decoder<'_, '_, F>,
        ty: WireType,
    ) -> Result<Object<'py>> {
        let py = self.cx.py;
        match d.identity(ty) {
            Identity::Name(name) => {
                let new = || PyString::new(py, name).into_any();
                Ok(self.names.entry(ty.detail).or_insert_with(new).clone())
            }
            other => identity_object(py, other).carry(),
        }
    }

    fn read_adapted<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        let (start, mark) = (d.input.position(), self.unfinished.mark());
        let repr = self.read_value(d, ty, &hint.args[0], None)?;
        let Some(conversion) = &hint.conversion else { return Ok(repr) };
        // The adapter may copy any set or dict in `repr`, so none can wait for its content.
        if conversion.refill.is_none() && hint.ty.tracked {
            self.fill_now(mark).map_err(|error| error.at(start))?;
        }
        let value = conversion.from_repr.bind(self.cx.py).call1((&repr,));
        let value = value.carry().map_err(|error| error.at(start))?;
        if let Some(refill) = &conversion.refill {
            self.unfinished.waiting.add_copy(&repr, &value, refill);
        }
        Ok(value)
    }

    /// Reads what an abstract base, or another class with no fields, is declared for.
    fn read_instance_of<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        declared: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        let start = d.input.position();
        let object = self.read_value(d, ty, &self.cx.natural.any, id)?;
        for option in declared.options() {
            if let Form::InstanceOf(index) = option.form
                && object.is_instance(self.cx.class(index).class.bind(self.cx.py)).carry()?
            {
                return Ok(object);
            }
        }
        let found = match d.identity(ty) {
            identity if identity.is_anonymous() || d.registered_as(ty).is_some() => {
                class_name(&object)
            }
            identity => format!("the type {identity}, which is not registered"),
        };
        Err(error!(TypeMismatch, "expected {}, found {found}", self.cx.name_of(declared)).at(start))
    }
}
