//! Writing standard values and the instances of allowed classes.

use std::rc::Rc;
use std::sync::Arc;

use fury_core::__private::{
    Encoder, FieldDef, FieldKey, FieldType, Format, Kind, Mode, TypeKey, TypeRef, WireFormat, error,
};
use fury_core::Result;
use hashbrown::HashMap;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use smallvec::SmallVec;

use super::{Spot, Walker};
use crate::cpython::{Object, Plain, exactly, utf8};
use crate::plan::class::{Body, Class};
use crate::plan::reducer::{DICT_FIELD, FIRST_IN_ORDER, ORDER_FIELD, Placeholder, Reducer};
use crate::support::error::{Carry, class_name};
use crate::support::imports::intern;

/// More attributes than this, or longer names, are data rather than fields.
const MAX_SPREAD: usize = 200;
const MAX_NAME: usize = 200;

/// The struct of the instances of one class that have the same parts and attributes.
pub(super) struct Shape<'py> {
    ty: TypeRef,
    /// For each field, its index among the reducer's own fields followed by the attributes.
    sources: Vec<usize>,
    order: Option<Object<'py>>,
}

/// By the class, the parts that are there, and the address of each name.
pub(super) type Shapes<'py> = HashMap<Box<[usize]>, Option<Rc<Shape<'py>>>>;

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
        spot: &Spot,
    ) -> Result<()> {
        let (address, mut spot) = (object.as_ptr().addr(), *spot);
        if spot.place.framing.flagged && spot.place.tracks && e.settings.tracking {
            if !self.track(e, object, address, None)? {
                return if self.converting.contains(&address) {
                    Err(made_from_itself(object))
                } else {
                    Ok(())
                };
            }
            spot.place = spot.place.after_flag();
        }
        let mut values = self.take(object, reducer, body.members.all.len())?;
        let shape = if varies(e, reducer) {
            self.spread(e, (class, body, reducer), &mut values)?
        } else {
            None
        };
        let ty = shape.as_ref().map_or_else(|| e.user_type(class.user), |shape| Ok(shape.ty))?;
        Self::write_head(e, object, ty, &spot)?;

        let any = &self.cx.natural.any;
        e.refusing_cycles_if(!e.settings.tracking, address, |e| {
            e.write_fields(ty, |e, index, place| {
                let index = shape.as_ref().map_or(index, |shape| shape.sources[index]);
                let (value, hint) = (&values[index], body.members.hints.get(index).unwrap_or(any));
                let is_early = index < reducer.early;
                if is_early && reducer.looks_inside && self.seen.is_open_container(value) {
                    return Err(made_from_itself(object));
                }
                let is_watched = is_early && reducer.placeholder == Placeholder::None;
                self.converting.extend(is_watched.then_some(address));
                self.write_field(e, value, hint, place)?;
                self.converting.truncate(self.converting.len() - usize::from(is_watched));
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
        if reducer.is_plain {
            let mut values: Values<'py> = (0..count).map(|_| py.None().into_bound(py)).collect();
            let attributes = object.getattr(intern!(py, "__dict__")).carry()?;
            values[DICT_FIELD] = attributes.cast::<PyDict>().carry()?.copy().carry()?.into_any();
            return Ok(values);
        }
        let taken = reducer.take.bind(py).call1((object,)).carry()?;
        let values: Values<'py> = taken.try_iter().and_then(Iterator::collect).carry()?;
        if values.len() != count {
            return Err(error!(
                Config,
                "a reducer has {count} fields, and gave {} values",
                values.len()
            ));
        }
        // Any of them may be the object's own, and so be reached by another way.
        let containers = values.iter().filter(|value| Plain::of(value).has_any(Plain::CONTAINERS));
        containers.for_each(|value| self.seen.hold(value));
        Ok(values)
    }

    /// Moves the attributes from their dict to the end of `values`, if all can be fields.
    fn spread<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        (class, body, reducer): (&Class, &Body, &Reducer),
        values: &mut Values<'py>,
    ) -> Result<Option<Rc<Shape<'py>>>> {
        let attributes = exactly::<PyDict>(&values[DICT_FIELD]).cloned();
        let most = MAX_SPREAD.min(e.settings.limits.max_fields.saturating_sub(values.len()));
        let entries = attributes.iter().filter(|all| all.len() <= most).flatten();
        let (names, items): (Values<'py>, Values<'py>) = entries.unzip();
        if names.len() != attributes.map_or(0, |all| all.len()) {
            return Ok(None);
        }
        let parts =
            values.iter().enumerate().filter(|(at, part)| *at != DICT_FIELD && !part.is_none());
        let present = parts.fold(0, |bits, (at, _)| bits | 1 << at);
        let addresses = names.iter().map(|name| name.as_ptr().addr());
        let key: SmallVec<[usize; 24]> =
            [class.index, present].into_iter().chain(addresses).collect();
        let shape = match self.shapes.get(&key[..]) {
            Some(shape) => shape.clone(),
            None => {
                let shape = self.new_shape(e, (class, body, reducer), present, names.to_vec())?;
                names.iter().for_each(|name| self.seen.hold(name));
                self.shapes.entry(key[..].into()).or_insert(shape.map(Rc::new)).clone()
            }
        };
        if let Some(shape) = &shape {
            if let Some(order) = &shape.order {
                values[ORDER_FIELD] = order.clone();
            }
            // The dict in `values` keeps a second reference to each, so none looks unshared.
            values.extend(items);
        }
        Ok(shape)
    }

    #[cold]
    fn new_shape<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        (class, body, reducer): (&Class, &Body, &Reducer),
        mut present: usize,
        names: Vec<Object<'py>>,
    ) -> Result<Option<Shape<'py>>> {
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
                order = Some(PyString::new(self.cx.py, &letters.collect::<String>()).into_any());
                present |= 1 << ORDER_FIELD;
            }
        }

        let own = body.members.all.len();
        let sources: Vec<_> =
            (0..own + names.len()).filter(|at| *at >= own || present & 1 << at != 0).collect();
        let ty =
            e.cached_type(class.user.key.with(TypeKey::of_content((present, &texts))), |_| {
                let mut def = Arc::unwrap_or_clone(body.def.clone());
                let attribute = |at: usize| {
                    FieldDef::new(
                        FieldKey::Name(texts[at - own].into()),
                        FieldType::of(Kind::Object),
                    )
                };
                def.fields = sources
                    .iter()
                    .map(|at| def.fields.get(*at).cloned().unwrap_or_else(|| attribute(*at)))
                    .collect();
                Ok(def.into())
            })?;
        Ok(Some(Shape { ty, sources, order }))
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
