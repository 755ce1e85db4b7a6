//! Writing dicts and other mappings, through the core's driver.

use fury_core::__private::{
    ElementInfo, Encoder, Expected, Items, Kind, Parent, Place, Side, TypeRef, ValueInfo,
    WireFormat, repeated,
};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::peers::with_marks;
use super::scan::Values;
use super::{Walker, changed};
use crate::cpython::{Builtin, Builtins, Entries, Object, key_stamp};
use crate::plan::hint::Hint;
use crate::support::error::{Carry, key_label};

impl<'t, 'py> Walker<'t, 'py> {
    #[inline]
    pub(super) fn write_dict<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        self.write_entries(e, dict, Entries::of(dict).classes(), hint, declared)
    }

    /// Writes a dict whose keys and values are of the given classes.
    #[inline(never)]
    pub(super) fn write_entries<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        [keys, values]: [Builtins; 2],
        hint: &'t Hint,
        declared: bool,
    ) -> Result<()> {
        let (len, stamp, entries) = (dict.len(), key_stamp(dict), Entries::of(dict));
        let [key_hint, value_hint] = &hint.args[..] else {
            return Err(self.mismatch(dict, hint));
        };
        // The classes of all entries describe a chunk only if it has them all, or they are alike.
        let is_one_chunk = len <= F::MAX_CHUNK && !F::UNIFORM_CHUNKS;
        let side = |hint, classes: Builtins| {
            let holds_for_each = is_one_chunk || classes.is_single();
            Values::new(hint, if holds_for_each { classes } else { Builtin::Other.bit() })
        };
        let sides = [side(key_hint, keys), side(value_hint, values)];
        let declared = declared.then_some(hint);
        e.write_map(len, entries, Pairs { walker: self, sides, declared })?;
        if dict.len() != len || key_stamp(dict) != stamp {
            return Err(changed());
        }
        if (key_hint.writes & Builtin::Str.bit()).has_all(keys) {
            return Ok(());
        }
        self.check_keys(e, dict, key_hint, keys)
    }
}

struct Pairs<'w, 't, 'py> {
    walker: &'w mut Walker<'t, 'py>,
    sides: [Values<'t>; 2],
    /// The dict's hint, if a field declares that.
    declared: Option<&'t Hint>,
}

impl<'py, F: WireFormat> Items<F> for Pairs<'_, '_, 'py> {
    type Item = [Object<'py>; 2];

    #[inline(always)]
    fn expected(&mut self, e: &mut Encoder<'_, F>, side: Side) -> Result<Expected> {
        let declared = self.declared.and_then(|hint| hint.ty.children.get(side.index()));
        Ok(with_marks::<F>(e.expect(Parent::Map, declared), self.sides[side.index()].hint))
    }

    #[inline]
    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        entry: &Self::Item,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ValueInfo> {
        let hint = self.sides[side.index()].hint;
        self.walker.probe(e, &entry[side.index()], hint, expected.declared)
    }

    #[inline(always)]
    fn survey(
        &mut self,
        e: &mut Encoder<'_, F>,
        entries: impl Iterator<Item = (usize, Self::Item)>,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ElementInfo> {
        let (index, locate) = (side.index(), |error: Error, index, entry: &Self::Item| {
            error.in_entry(index, key_label(&entry[0]))
        });
        let values = &mut self.sides[index];
        let survey = match self.walker.known_survey(values, expected) {
            Some(survey) => survey,
            None => {
                // Through copies, so that the originals can stay in registers.
                let (mut scanned, mut found) = (*values, *expected);
                let scan = self.walker.scan(
                    e,
                    (entries, |entry| &entry[index]),
                    &mut scanned,
                    &mut found,
                    locate,
                );
                (*values, *expected) = (scanned, found);
                scan?.0
            }
        };
        // Where the header alone says null, nothing else may come to stand. No value is an OBJECT.
        if F::UNIFORM_CHUNKS && survey.has_null {
            values.announce(Some(TypeRef::builtin(Kind::Object)));
        }
        Ok(survey)
    }

    #[inline(always)]
    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        entry: &Self::Item,
        side: Side,
        place: Place,
    ) -> Result<()> {
        if side == Side::Key {
            self.walker.signals.count(1)?;
        }
        self.walker.write(e, &entry[side.index()], self.sides[side.index()].at(place))
    }

    fn write_alone(&mut self, e: &mut Encoder<'_, F>, entry: &Self::Item, _: Side) -> Result<()> {
        self.walker.write_alone(e, &entry[0], self.sides[0].hint)
    }

    #[inline(always)]
    fn label(&self, entry: &Self::Item) -> Option<String> {
        key_label(&entry[0])
    }
}

/// An exact dict, or a subclass or another mapping as its own `items` presents it.
pub(super) fn plain_dict<'py>(mapping: &Object<'py>) -> Result<Bound<'py, PyDict>> {
    if let Ok(dict) = mapping.cast_exact::<PyDict>() {
        return Ok(dict.clone());
    }
    let items = mapping.call_method0("items").carry()?;
    let items = mapping.py().get_type::<PyList>().call1((items,)).carry()?;
    let dict = PyDict::from_sequence(&items).carry()?;
    if dict.len() != items.len().carry()? {
        return Err(repeated(Side::Key));
    }
    Ok(dict)
}
