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
mod scratch;
mod sharing;
mod structs;
mod waiting;

pub use scratch::ScratchPool;

use std::cell::LazyCell;

use fury_core::__private::{Decoder, Head, Kind, ReadRoot, Slot, WireFormat, WireType, error};
use fury_core::{Identity, Result};
use hashbrown::HashMap;
use pyo3::prelude::*;
use pyo3::types::PyString;

use self::conformance::Verdicts;
use self::cycles::Unfinished;
use self::scratch::{Scratch, recycle};
use self::sharing::Entry;
use crate::cpython::{CollectorPause, Object};
use crate::io::buffers::BufferOwners;
use crate::keys::guard::{HashBudget, KeyGuard};
use crate::plan::Context;
use crate::plan::class::Class;
use crate::plan::hint::{Form, Hint};
use crate::plan::record_layout::{Layout, identity_object};
use crate::support::error::{Carry, class_name};
use crate::support::signals::SignalCheck;

/// The root of a message to read.
pub struct Root<'t, 'py> {
    pub cx: Context<'t, 'py>,
    pub hint: &'t Hint,
    pub pool: &'t ScratchPool,
    pub owners: Option<&'t BufferOwners>,
}

impl<'py> ReadRoot<'_> for Root<'_, 'py> {
    type Output = Object<'py>;

    #[inline(always)]
    fn read<F: WireFormat>(self, d: &mut Decoder<'_, '_, F>) -> Result<Object<'py>> {
        let (py, len) = (self.cx.py, d.input.position() + d.input.rest().len());
        let pause = CollectorPause::for_message(py, len)?;
        let mut scratch = self.pool.take(py);
        let mut builder = Builder {
            cx: self.cx,
            owners: self.owners,
            signals: SignalCheck::new(py, None),
            objects: recycle(&mut scratch.objects),
            values: recycle(&mut scratch.values),
            instances: recycle(&mut scratch.instances),
            scratch,
            up_to_date: 0,
            guard: KeyGuard::default(),
            message_len: len,
            has_cycle: false,
            unfinished: LazyCell::new(Box::default),
            rare: LazyCell::new(Box::default),
        };
        let root = builder.read_other(d, Slot::ANY, self.hint);
        let root = root.and_then(|root| builder.finish().map(|()| root));
        if let Some(pause) = pause.as_ref().filter(|_| builder.has_cycle) {
            pause.has_read_cycles(builder.objects.len());
        }
        builder.scratch.values = recycle(&mut builder.values);
        builder.scratch.instances = recycle(&mut builder.instances);
        builder.scratch.objects = recycle(&mut builder.objects);
        self.pool.put_back(py, builder.scratch);
        root
    }
}

/// The ref id that a value must be remembered under, if it is tracked.
type Id = Option<usize>;

struct Builder<'t, 'py> {
    cx: Context<'t, 'py>,
    scratch: Box<Scratch>,
    owners: Option<&'t BufferOwners>,
    signals: SignalCheck<'t, 'py>,
    /// By ref id.
    objects: Vec<Entry<'t, 'py>>,
    /// The members of the instances and the items of the tuples that are being read, innermost last.
    values: Vec<Option<Object<'py>>>,
    /// The tracked instances that are being read: the id, the class, and where the members start in
    /// `values`.
    instances: Vec<(usize, &'t Class, usize)>,
    /// How many of those have been given the members that they have so far.
    up_to_date: usize,
    guard: KeyGuard<'t>,
    message_len: usize,
    /// Whether a reference has led back to an open value. Nothing is `unfinished` before that.
    has_cycle: bool,
    unfinished: LazyCell<Box<Unfinished<'t, 'py>>>,
    rare: LazyCell<Box<RareState<'t, 'py>>>,
}

/// What most messages do not need, and so do not pay for.
#[derive(Default)]
struct RareState<'t, 'py> {
    verdicts: Verdicts<'t, 'py>,
    /// The layouts of this message's records.
    layouts: HashMap<fury_core::__private::Layout, Bound<'py, Layout>>,
    /// The names of this message's types, by their place among its defs.
    names: HashMap<u32, Object<'py>>,
    /// The converted copies of shared values, by ref id and the address of the hint.
    copies: HashMap<[usize; 2], Object<'py>>,
}

impl<'t, 'py> Builder<'t, 'py> {
    /// Reads a value. A scalar that needs no conversion goes straight to the code for its kind.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        slot: Slot,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        match d.eat_builtin_head(slot, |kind| hint.reads_as_is(kind)) {
            Some(Kind::String) => self.read_string(d),
            Some(Kind::VarInt64) => self.read_int(d),
            Some(Kind::Float64) => self.read_float(d),
            Some(Kind::Bool) => self.read_bool(d),
            Some(kind) => self.read_standard(d, kind),
            None if hint.takes_none && d.read_null(slot) => {
                Ok(self.cx.py.None().into_bound(self.cx.py))
            }
            None => self.read_other(d, slot, hint),
        }
    }

    #[inline(never)]
    fn read_noinline<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        slot: Slot,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        self.read(d, slot, hint)
    }

    #[inline(never)]
    fn read_other<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        slot: Slot,
        hint: &'t Hint,
    ) -> Result<Object<'py>> {
        match d.read_head(slot)? {
            Head::Tracked(value) => self.read_shared(d, value, hint),
            Head::Untracked(ty) => self.read_container(d, ty, hint, None),
            Head::Null => self.null(hint)?.ok_or_else(|| d.unexpected_null()),
        }
    }

    /// Takes a list, a dict or a tuple that needs no conversion straight to its reader.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_container<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
        id: Id,
    ) -> Result<Object<'py>> {
        let natural = self.cx.natural;
        let own = |form, any| match hint.form {
            Form::Any => Some(any),
            declared => (declared == form).then_some(hint),
        };
        match ty.kind {
            Kind::List if let Some(hint) = own(Form::List, &natural.list) => {
                self.read_list(d, ty, hint, id)
            }
            Kind::Map if let Some(hint) = own(Form::Dict, &natural.dict) => {
                self.read_dict(d, ty, hint, id)
            }
            Kind::Tuple if let Some(hint) = own(Form::OpenTuple, &natural.tuple) => {
                self.read_tuple(d, ty, hint, id)
            }
            _ => self.read_value(d, ty, hint, id),
        }
    }

    /// All that this message's keys may cost.
    #[inline(always)]
    fn budget(&self) -> HashBudget {
        HashBudget::for_reading(self.cx, self.message_len)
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
            Form::List => self.read_list(d, ty, hint, id),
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
                Ok(self.rare.names.entry(ty.detail).or_insert_with(new).clone())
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
        let (start, mark) = (d.input.position(), self.mark());
        let repr = self.read_value(d, ty, &hint.args[0], None)?;
        let Some(conversion) = &hint.conversion else { return Ok(repr) };
        // The adapter may copy any set or dict in `repr`, so none can wait for its content.
        if conversion.refill.is_none() && hint.ty.tracked {
            self.fill_now(mark).map_err(|error| error.at(start))?;
        }
        let value =
            conversion.apply(&conversion.from_repr, &repr).map_err(|error| error.at(start))?;
        if let Some(refill) = conversion.refill.as_ref().filter(|_| self.has_cycle) {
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
