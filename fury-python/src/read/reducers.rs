//! Reading standard values and the instances of allowed classes.

use std::sync::Arc;

use fury_core::__private::{self as core, Decoder, WireFormat, WireType, error, missing_field};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};

use super::cycles::Mark;
use super::{Builder, Id};
use crate::cpython::{Attribute, Builtin, Object, exactly, new, reference_count};
use crate::plan::class::{Class, Members};
use crate::plan::record_layout::Layout;
use crate::plan::reducer::{
    DICT_FIELD, FIRST_IN_ORDER, ORDER_FIELD, Placeholder, ReadShape, Reducer, STATE_FIELD,
};
use crate::support::error::Carry;
use crate::support::imports::from_package;

/// The memory that counts for an instance, and for each item that its reducer may copy.
const INSTANCE: usize = 800;
const ITEM: usize = 64;

impl<'t, 'py> Builder<'t, 'py> {
    #[inline(never)]
    pub(super) fn read_reduced<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        class: &'t Class,
        id: Id,
    ) -> Result<Object<'py>> {
        let (body, start) = (self.cx.body(class)?, d.input.position());
        let (members, Some(reducer)) = (&body.members, &body.reducer) else {
            return Err(d.mismatch(&class.name, ty));
        };
        self.signals.count(crate::support::signals::SLOW_VALUE)?;
        let runs_no_code = reducer.plain.as_ref().is_some_and(|plain| plain.set_state.is_none());
        d.charge_memory(if runs_no_code { INSTANCE / 4 } else { INSTANCE })?;
        let (first, mark) = (self.values.len(), self.mark());
        self.values.resize_with(first + members.all.len(), || None);
        self.reserve(id, &class.hint, 0);

        let (plan, mut made, mut spread) = (d.plan(ty, Some(class.user))?, None, Vec::new());
        let layout = d.read_fields(plan, |d, step| {
            let target = usize::from(step.target);
            let hint = members.hints.get(target);
            if hint.is_none() && !reducer.spreads() {
                return d.skip(step.slot);
            }
            match (target < reducer.early, &made) {
                (true, Some(_)) => {
                    return Err(error!(Malformed, "this field must come before the attributes"));
                }
                (false, None) => {
                    made = Some(self.make((class, members, reducer), first, id, mark)?)
                }
                _ => {}
            }
            let Some(hint) = hint else {
                return self.read_undeclared(d, step.slot).map(|value| spread.push(value));
            };
            let value = self.read_noinline(d, step.slot, hint)?;
            charge_for_copy(d, &value)?;
            self.values[first + target] = Some(value).filter(|value| !value.is_none());
            Ok(())
        })?;
        let finish = |this: &mut Self, d: &mut Decoder<'_, '_, F>| {
            let object =
                made.map_or_else(|| this.make((class, members, reducer), first, id, mark), Ok)?;
            this.fill_reduced(d, &object, (reducer, first), (layout, spread)).map(|()| object)
        };
        let object = finish(self, d).map_err(|error| error.at(start));
        self.values.truncate(first);
        object
    }

    /// Makes the instance from the early fields, which stand in `values` from `first` on.
    fn make(
        &mut self,
        (class, members, reducer): (&'t Class, &Members, &Reducer),
        first: usize,
        id: Id,
        mark: Mark,
    ) -> Result<Object<'py>> {
        let py = self.cx.py;
        let made = if reducer.plain.is_some()
            && self.values[first..first + reducer.early].iter().all(Option::is_none)
        {
            self.instance(None, &class.class)?
        } else {
            if reducer.looks_inside {
                self.fill_now(mark)?;
            }
            let mut arguments = Vec::with_capacity(reducer.early);
            for (member, value) in
                members.all.iter().zip(&mut self.values[first..first + reducer.early])
            {
                if value.is_none() && !member.takes_none {
                    return Err(missing_field(&class.name, &member.attribute.name.to_string()));
                }
                arguments.push(value.take());
            }
            reducer.make.bind(py).call1(PyTuple::new(py, arguments).carry()?).carry()?
        };
        let object = match id.and_then(|id| self.remembered(id)) {
            Some((placeholder, _)) if reducer.placeholder == Placeholder::Empty => {
                move_state(placeholder, made)?
            }
            _ => made,
        };
        self.remember(id, &object, &class.hint);
        Ok(object)
    }

    /// Gives the instance its late fields, and the attributes that were `spread` as fields.
    fn fill_reduced<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        object: &Object<'py>,
        (reducer, first): (&Reducer, usize),
        (layout, spread): (core::Layout, Vec<Object<'py>>),
    ) -> Result<()> {
        let (py, Some(fill)) = (self.cx.py, &reducer.fill) else { return Ok(()) };
        let order = self.values.get_mut(first + ORDER_FIELD).filter(|_| !spread.is_empty());
        let order = order.and_then(Option::take);
        let count = self.values[first..].iter().flatten().count();
        let plain = reducer.plain.as_ref();
        if !spread.is_empty() {
            let shape = self.shape_of(d, reducer, layout)?;
            if let Some(plain) = plain.filter(|plain| plain.set_state.is_none() && count == 0) {
                let mut own = None;
                return each_attribute(&shape, &spread, order, |name, slot, value| {
                    match (slot, &own) {
                        (Some(slot), _) => plain.slots[slot].set(object, value.clone()).carry(),
                        (None, Some(dict)) => new::insert(dict, name, value).map(drop),
                        (None, None) => {
                            new::insert(own.insert(Attribute::dict_of(object)?), name, value)
                                .map(drop)
                        }
                    }
                });
            }
            let dict = new::dict(py, 0)?;
            each_attribute(&shape, &spread, order, |name, _, value| {
                new::insert(&dict, name, value).map(drop)
            })?;
            if self.values[first + DICT_FIELD].replace(dict.into_any()).is_some() {
                return Err(error!(Malformed, "an object has its attributes twice"));
            }
        }
        // While collections wait the state may be given twice, which `fill` allows for.
        if let Some(set_state) = plain.and_then(|plain| plain.set_state.as_ref())
            && !self.is_waiting()
            && count == usize::from(spread.is_empty())
            && let field = if spread.is_empty() { STATE_FIELD } else { DICT_FIELD }
            && let Some(mut state) = self.values[first + field].take()
        {
            if let Some(shared) = exactly::<PyDict>(&state).filter(|_| field == STATE_FIELD) {
                state = shared.copy().carry()?.into_any();
            }
            return set_state.bind(py).call1((object, state)).carry().map(drop);
        }
        let late = self.values[first + reducer.early..].iter_mut().map(Option::take);
        let arguments: Vec<_> = std::iter::once(Some(object.clone())).chain(late).collect();
        self.give_state(fill.bind(py), PyTuple::new(py, arguments).carry()?)
    }

    fn shape_of<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        reducer: &Reducer,
        layout: core::Layout,
    ) -> Result<Arc<ReadShape>> {
        let (py, def) = (self.cx.py, d.unknown_fields(layout));
        let key = def.key;
        if let Some(known) = reducer.read.get(py, &key) {
            return Ok(known);
        }
        // An interned name is faster to look up, but may never be freed.
        let interns = d.settings.limits.max_memory.is_none();
        let keys = Layout::new(py, def).carry()?;
        let names = keys.get().keys.iter().map(|key| match key.bind(py).cast::<PyString>() {
            Ok(name) if interns => Ok(PyString::intern(py, name.to_str().carry()?).into_any()),
            Ok(name) => Ok(name.clone().into_any()),
            Err(_) => Err(error!(TypeMismatch, "the field with the tag {key} can be no attribute")),
        });
        let names = names.collect::<Result<Vec<_>>>()?;
        let usual_order = reducer.usual_order(py, &names).carry()?;
        let slots = reducer.plain.as_ref().map_or(&[][..], |plain| &plain.slots);
        let names = names.into_iter().map(|name| {
            let slot = slots.iter().position(|slot| name.eq(&slot.name).unwrap_or(false));
            (name.unbind(), slot)
        });
        Ok(reducer.read.insert(py, key, ReadShape { names: names.collect(), usual_order }))
    }

    /// Makes what stands for the value `id` of `class`, which a cycle refers to before it is made.
    pub(super) fn make_placeholder(&mut self, id: usize, class: &'t Class) -> Result<()> {
        let body = self.cx.body(class)?;
        match (body.reducer.as_ref().map(|reducer| reducer.placeholder), self.remembered(id + 1)) {
            (Some(Placeholder::Empty), _) => self.instance(Some(id), &class.class).map(drop),
            (Some(Placeholder::Inner), Some((set, hint)))
                if std::ptr::eq(hint, &body.members.hints[0]) =>
            {
                self.unfinished.waiting.add_partial_set(&set, true);
                self.remember(Some(id), &set, &class.hint);
                Ok(())
            }
            _ => Err(error!(
                Reference,
                "a cycle leads back to a {} before it can be made", class.name
            )),
        }
    }
}

/// Calls `put` with the name, the slot and the value of each attribute, in the `order` that the
/// message gives, or else in the usual one.
fn each_attribute<'py>(
    shape: &ReadShape,
    values: &[Object<'py>],
    order: Option<Object<'py>>,
    mut put: impl FnMut(&Object<'py>, Option<usize>, &Object<'py>) -> Result<()>,
) -> Result<()> {
    let letters = order.map(|order| order.extract::<String>()).transpose().carry()?;
    let given = letters.iter().flat_map(|letters| letters.chars());
    let given = given.map(|letter| u32::from(letter).wrapping_sub(FIRST_IN_ORDER) as usize);
    // A relay may have added or dropped an attribute since the order was written.
    given.chain(shape.usual_order.iter().copied()).try_for_each(|at| {
        match (shape.names.get(at), values.get(at)) {
            (Some((name, slot)), Some(value)) => put(name.bind(value.py()), *slot, value),
            _ => Ok(()),
        }
    })
}

/// Many instances may refer to one large value, and each copy it.
fn charge_for_copy<F: WireFormat>(d: &mut Decoder<'_, '_, F>, value: &Object<'_>) -> Result<()> {
    let is_flat = match Builtin::of(value) {
        Builtin::Str | Builtin::Bytes => true,
        class if class.is_container() && class != Builtin::FrozenSet => false,
        _ => return Ok(()),
    };
    let len = value.len().carry()?;
    d.charge_repeat(len)?;
    d.charge_memory(if is_flat { len } else { len * ITEM })
}

#[cold]
fn move_state<'py>(placeholder: Object<'py>, made: Object<'py>) -> Result<Object<'py>> {
    if reference_count(&made) > 1 {
        return Err(error!(
            Reference,
            "a cycle leads back to an object before it is made, and making it has put it elsewhere \
             too; start the message at another object of the cycle"
        ));
    }
    let move_state = from_package(placeholder.py(), "_objects", "move_state");
    move_state
        .and_then(|move_state| move_state.call1((&placeholder, made)))
        .carry()
        .map(|_| placeholder)
}
