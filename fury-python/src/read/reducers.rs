//! Reading standard values and the instances of allowed classes.

use std::rc::Rc;

use fury_core::__private::{self as core, Decoder, WireFormat, WireType, error};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString, PyTuple};

use super::cycles::Mark;
use super::{Builder, Id};
use crate::cpython::{Object, Plain, allocate, reference_count};
use crate::plan::class::{Class, Members};
use crate::plan::record_layout::Layout;
use crate::plan::reducer::{DICT_FIELD, FIRST_IN_ORDER, ORDER_FIELD, Placeholder, Reducer};
use crate::support::error::Carry;
use crate::support::imports::{from_package, intern};

/// The memory that counts for an instance, and for each item that its reducer may copy.
const INSTANCE: usize = 800;
const ITEM: usize = 64;

/// The names of the attributes that one struct has, and their usual order.
pub(super) struct Attributes<'py> {
    names: Vec<Object<'py>>,
    order: Vec<usize>,
}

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
        d.charge_memory(if reducer.is_plain { INSTANCE / 4 } else { INSTANCE })?;
        let (first, mark) = (self.values.len(), self.unfinished.mark());
        self.values.extend(members.all.iter().map(|_| None));
        if let Some(id) = id {
            self.reserve(id, &class.hint);
        }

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
            let value = self.read(d, step.slot, hint)?;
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
        let made = if reducer.is_plain
            && self.values[first..first + reducer.early].iter().all(Option::is_none)
        {
            allocate(class.class.bind(py), self.cx.imports.empty_tuple.bind(py)).carry()?
        } else {
            if reducer.looks_inside {
                self.fill_now(mark)?;
            }
            let mut arguments = Vec::with_capacity(reducer.early);
            for (member, value) in
                members.all.iter().zip(&mut self.values[first..first + reducer.early])
            {
                if value.is_none() && !member.takes_none {
                    let (owner, name) = (&class.name, &member.attribute.name);
                    return Err(error!(MissingField, "the data has no field {name} of {owner}"));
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
        if !spread.is_empty() {
            let order = self.values[first + ORDER_FIELD].take();
            let is_all = reducer.is_plain && self.values[first..].iter().all(Option::is_none);
            let dict = match is_all {
                true => object.getattr(intern!(py, "__dict__")).carry()?.cast_into().carry()?,
                false => PyDict::new(py),
            };
            self.attributes_of(d, reducer, layout)?.put(&dict, &spread, order)?;
            if is_all {
                return Ok(());
            }
            if self.values[first + DICT_FIELD].replace(dict.into_any()).is_some() {
                return Err(error!(Malformed, "an object has its attributes twice"));
            }
        }
        let late = self.values[first + reducer.early..].iter_mut().map(Option::take);
        let arguments: Vec<_> = std::iter::once(Some(object.clone())).chain(late).collect();
        self.give_state(fill.bind(py), PyTuple::new(py, arguments).carry()?)
    }

    fn attributes_of<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        reducer: &Reducer,
        layout: core::Layout,
    ) -> Result<Rc<Attributes<'py>>> {
        if let Some(known) = self.attributes.get(&layout) {
            return Ok(known.clone());
        }
        let py = self.cx.py;
        // An interned name is faster to look up, but may never be freed.
        let interns = d.settings.limits.max_memory.is_none();
        let keys = Layout::new(py, d.unknown_fields(layout)).carry()?;
        let names = keys.get().keys.iter().map(|key| match key.bind(py).cast::<PyString>() {
            Ok(name) if interns => Ok(PyString::intern(py, name.to_str().carry()?).into_any()),
            Ok(name) => Ok(name.clone().into_any()),
            Err(_) => Err(error!(TypeMismatch, "the field with the tag {key} can be no attribute")),
        });
        let names = names.collect::<Result<Vec<_>>>()?;
        let order = reducer.usual_order(py, &names).carry()?;
        Ok(self.attributes.entry(layout).or_insert(Rc::new(Attributes { names, order })).clone())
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

impl<'py> Attributes<'py> {
    fn put(
        &self,
        dict: &Bound<'py, PyDict>,
        values: &[Object<'py>],
        order: Option<Object<'py>>,
    ) -> Result<()> {
        let given = order.map(|order| order.extract::<String>()).transpose().carry()?;
        let given = given.map(|letters| {
            let indexes =
                letters.chars().map(|letter| u32::from(letter).wrapping_sub(FIRST_IN_ORDER));
            indexes.map(|at| at as usize).collect::<Vec<_>>()
        });
        // A relay may have added or dropped an attribute since the order was written.
        let usual = given.iter().flatten().chain(&self.order);
        let most = if given.is_some() { usize::MAX } else { self.order.len() };
        for at in usual.take(most) {
            if let (Some(name), Some(value)) = (self.names.get(*at), values.get(*at)) {
                dict.set_item(name, value).carry()?;
            }
        }
        Ok(())
    }
}

/// Many instances may refer to one large value, and each copy it.
fn charge_for_copy<F: WireFormat>(d: &mut Decoder<'_, '_, F>, value: &Object<'_>) -> Result<()> {
    let is_flat =
        value.is_exact_instance_of::<PyString>() || value.is_exact_instance_of::<PyBytes>();
    let is_collection = Plain::of(value).has_any(Plain::LIST.with(Plain::DICT))
        || value.is_exact_instance_of::<PyTuple>()
        || value.is_exact_instance_of::<pyo3::types::PySet>();
    if !is_flat && !is_collection {
        return Ok(());
    }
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
