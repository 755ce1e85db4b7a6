//! Writing standard values and the instances of allowed classes.

use std::sync::Arc;

use fury_core::__private::{
    Encoder, FieldDef, FieldKey, FieldType, Format, Kind, Mode, TypeKey, WireFormat, error,
};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use smallvec::SmallVec;

use super::{Target, Walker};
use crate::cpython::{Attribute, Builtin, Entries, Object, exactly, new, utf8};
use crate::plan::class::{Body, Class};
use crate::plan::reducer::{
    DICT_FIELD, FIRST_IN_ORDER, ORDER_FIELD, Placeholder, PlainObject, Reducer, STATE_FIELD,
    WrittenShape,
};
use crate::support::error::{Carry, class_name};

/// More attributes than this, or longer names, are data rather than fields.
const MAX_SPREAD: usize = 200;
const MAX_NAME: usize = 200;

type Values<'py> = SmallVec<[Object<'py>; 24]>;

/// Whether the type of a struct of this reducer depends on the instance.
pub(super) fn varies<F: WireFormat>(e: &Encoder<'_, F>, reducer: &Reducer) -> bool {
    reducer.spreads() && F::FORMAT == Format::Fury && e.settings.mode != Mode::Consistent
}

impl<'t, 'py> Walker<'t, 'py> {
    #[inline(never)]
    pub(super) fn write_reduced<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        (class, body, reducer): (&'t Class, &'t Body, &'t Reducer),
        to: &Target<'t>,
    ) -> Result<()> {
        let (address, mut to) = (object.as_ptr().addr(), *to);
        if to.place.framing.flagged && to.place.tracks && e.settings.tracking {
            if !self.track(e, object, address, None)? {
                return if self.rare.converting.contains(&address) {
                    Err(made_from_itself(object))
                } else {
                    Ok(())
                };
            }
            to.place = to.place.after_flag();
        }
        let mut values = self.take(object, reducer, body.members.all.len())?;
        let shape = if varies(e, reducer) {
            self.spread(e, (class, body, reducer), &mut values)?
        } else {
            None
        };
        let ty = match &shape {
            Some(shape) => e.cached_type(shape.key, |_| Ok(shape.def.clone()))?,
            None => e.user_type(class.user)?,
        };
        to.write_head(e, object, ty)?;

        let any = &self.cx.natural.any;
        e.refusing_cycles_if(!e.settings.tracking, address, |e| {
            e.write_fields(ty, |e, index, place| {
                let index = shape.as_ref().map_or(index, |shape| shape.sources[index]);
                let (value, hint) = (&values[index], body.members.hints.get(index).unwrap_or(any));
                let is_early = index < reducer.early;
                if is_early && reducer.looks_inside && self.seen.is_open_container(value) {
                    return Err(made_from_itself(object));
                }
                if !is_early || reducer.placeholder != Placeholder::None {
                    return self.write_field(e, value, hint, place);
                }
                self.rare.converting.push(address);
                self.write_field(e, value, hint, place)?;
                self.rare.converting.pop();
                Ok(())
            })
        })
    }

    /// The value of each of the reducer's `count` fields.
    fn take(
        &mut self,
        object: &Object<'py>,
        reducer: &Reducer,
        count: usize,
    ) -> Result<Values<'py>> {
        let py = self.cx.py;
        let values: Values<'py> = match &reducer.plain {
            Some(plain) => {
                let mut values = Values::from_elem(py.None().into_bound(py), count);
                let (field, state) = state_of(object, plain)?;
                values[field] = state;
                if field == DICT_FIELD {
                    return Ok(values);
                }
                values
            }
            None => {
                let taken = reducer.take.bind(py).call1((object,)).carry()?;
                taken.try_iter().and_then(Iterator::collect).carry()?
            }
        };
        if values.len() != count {
            return Err(error!(
                Config,
                "a reducer has {count} fields, and gave {} values",
                values.len()
            ));
        }
        // Any of them may be the object's own, and so be reached by another way.
        let containers = values.iter().filter(|value| !Builtin::is_primitive(value));
        containers.for_each(|value| self.seen.hold(value));
        Ok(values)
    }

    /// Moves the attributes from their dict to the end of `values`, if all can be fields.
    fn spread<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (class, body, reducer): (&Class, &Body, &Reducer),
        values: &mut Values<'py>,
    ) -> Result<Option<Arc<WrittenShape>>> {
        let (py, attributes) = (self.cx.py, exactly::<PyDict>(&values[DICT_FIELD]).cloned());
        let most = MAX_SPREAD.min(e.settings.limits.max_fields.saturating_sub(values.len()));
        if attributes.as_ref().is_some_and(|all| all.len() > most) {
            return Ok(None);
        }
        let entries = || attributes.iter().flat_map(Entries::of);
        let parts =
            values.iter().enumerate().filter(|(at, part)| *at != DICT_FIELD && !part.is_none());
        let present = parts.fold(0, |bits, (at, _)| bits | 1 << at);
        let mut key = SmallVec::<[usize; 24]>::from_elem(present, 1);
        entries().for_each(|[name, _]| key.push(name.as_ptr().addr()));
        let shape = match reducer.written.get(py, &key[..]) {
            Some(shape) => shape,
            None => {
                let names = entries().map(|[name, _]| name).collect();
                match self.new_shape((class, body, reducer), present, names)? {
                    Some(shape) => reducer.written.insert(py, key[..].into(), shape),
                    None => return Ok(None),
                }
            }
        };
        if let Some(order) = &shape.order {
            values[ORDER_FIELD] = order.bind(py).clone();
        }
        // The dict in `values` keeps a second reference to each, so none looks unshared.
        entries().for_each(|[_, value]| values.push(value));
        Ok(Some(shape))
    }

    #[cold]
    fn new_shape(
        &self,
        (class, body, reducer): (&Class, &Body, &Reducer),
        mut present: usize,
        names: Vec<Object<'py>>,
    ) -> Result<Option<WrittenShape>> {
        // The reducer's own fields start with `$`, and must come first.
        let is_field =
            |name: &&str| (1..=MAX_NAME).contains(&name.len()) && name.as_bytes()[0] > b'$';
        let texts = names.iter().map(|name| utf8(exactly::<PyString>(name)?).filter(is_field));
        let Some(texts) = texts.collect::<Option<Vec<_>>>() else { return Ok(None) };

        let mut order = None;
        if self.cx.types.options.exact && names.len() > 1 {
            let mut sorted: Vec<_> = (0..names.len()).collect();
            sorted.sort_by_key(|at| texts[*at]);
            let sorted_names: Vec<_> = sorted.iter().map(|at| names[*at].clone()).collect();
            let mut actual: Vec<_> = (0..names.len()).collect();
            actual.sort_by_key(|place| sorted[*place]);
            if reducer.usual_order(self.cx.py, &sorted_names).carry()? != actual {
                let letters =
                    actual.iter().filter_map(|at| char::from_u32(FIRST_IN_ORDER + *at as u32));
                order = Some(
                    PyString::new(self.cx.py, &letters.collect::<String>()).into_any().unbind(),
                );
                present |= 1 << ORDER_FIELD;
            }
        }

        let own = body.members.all.len();
        let sources: Vec<_> =
            (0..own + names.len()).filter(|at| *at >= own || present & 1 << at != 0).collect();
        let key = class.user.key.with(TypeKey::of_content((present, &texts)));
        let mut def = Arc::unwrap_or_clone(body.def.clone());
        let attribute = |at: usize| {
            FieldDef::new(FieldKey::Name(texts[at - own].into()), FieldType::of(Kind::Object))
        };
        let field = |at: &usize| def.fields.get(*at).cloned().unwrap_or_else(|| attribute(*at));
        def.fields = sources.iter().map(field).collect();
        let _names = names.iter().map(|name| name.clone().unbind()).collect();
        Ok(Some(WrittenShape { key, def: def.into(), sources, order, _names }))
    }
}

/// The one field that a plain object fills, and its value. This is `take` of `_objects.py`.
fn state_of<'py>(object: &Object<'py>, plain: &PlainObject) -> Result<(usize, Object<'py>)> {
    let (py, own) = (object.py(), plain.has_dict.then(|| Attribute::dict_of(object)).transpose()?);
    let Some(get_state) = &plain.get_state else {
        let attributes = own.map_or_else(|| new::dict(py, 0), |own| own.copy().carry())?;
        for slot in &plain.slots {
            if let Some(value) = slot.get_own(object) {
                new::insert(&attributes, slot.name.bind(py), &value)?;
            }
        }
        let is_null = attributes.is_empty() && (!plain.has_dict || !plain.slots.is_empty());
        return Ok((
            DICT_FIELD,
            if is_null { py.None().into_bound(py) } else { attributes.into_any() },
        ));
    };
    let state = get_state.bind(py).call1((object,)).carry()?;
    let Some(dict) = exactly::<PyDict>(&state) else { return Ok((STATE_FIELD, state)) };
    // A dict of the attributes becomes fields. Another state's order may matter.
    let is_attribute = |[name, _]: &[Object<'py>; 2]| {
        let is_slot = |slot: &Attribute| {
            name.eq(&slot.name).unwrap_or(false) && slot.get_own(object).is_some()
        };
        own.as_ref().is_some_and(|own| own.contains(name).unwrap_or(false))
            || plain.slots.iter().any(is_slot)
    };
    match 2 * Entries::of(dict).filter(is_attribute).count() > dict.len() {
        true => Ok((DICT_FIELD, dict.copy().carry()?.into_any())),
        false => Ok((STATE_FIELD, state)),
    }
}

#[cold]
fn made_from_itself(object: &Object<'_>) -> fury_core::Error {
    error!(
        Reference,
        "a {} is made from values that lead back to it, so no reader could make it first; start the \
         message at another object of the cycle, or keep those values in attributes",
        class_name(object)
    )
}
