//! Refusing the keys that a reader would refuse for their cost, or for what they turn into.

use fury_core::__private::{Encoder, WireFormat};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt};

use super::Walker;
use crate::cpython::{Builtin, Builtins, Entries, Object, Sequence, exactly, small_int};
use crate::keys::guard::{HashBudget, Lookup, SAMPLE_GAP};
use crate::keys::probing::{ProbeModel, SMALL_DICT};
use crate::plan::hint::Hint;
use crate::support::error::Carry;

impl<'t, 'py> Walker<'t, 'py> {
    /// For a dict that has just been written, and whose keys are of these `classes`.
    #[inline(never)]
    pub(super) fn check_keys<F: WireFormat>(
        &mut self,
        e: &Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
        hint: &'t Hint,
        classes: Builtins,
    ) -> Result<()> {
        let (keys, written) = (Entries::of(dict).map(|[key, _]| key), e.out.position());
        let is_large = dict.len() > SMALL_DICT;
        if !is_large || !Builtins::PRIMITIVES.has_all(classes) {
            self.check_table(written, (dict, dict.len()), classes, keys.clone())?;
        }
        if is_large && classes != Builtin::Str.bit() {
            self.check_growth(written, keys.clone())?;
        }
        if (hint.writes & Builtins::SCALARS).has_all(classes) {
            return Ok(());
        }
        self.check_read_back::<F>(keys, hint)
    }

    /// A reader's dict goes through smaller tables, any of which the keys may crowd.
    fn check_growth(
        &mut self,
        written: usize,
        keys: impl Iterator<Item = Object<'py>>,
    ) -> Result<()> {
        let (mut model, budget) =
            (ProbeModel::default(), HashBudget::for_writing(self.cx, written));
        let mut probes_left = self.rare.guard.probes_left(budget);
        for key in keys {
            self.signals.at_item(model.len())?;
            let probes = model.add(hash_of(&key)?, probes_left);
            if probes != 0 {
                self.rare.guard.charge_for_probes(self.cx, probes, budget)?;
                probes_left = self.rare.guard.probes_left(budget);
            }
        }
        Ok(())
    }

    /// For a set that has just been written.
    #[inline]
    pub(super) fn check_elements<F: WireFormat>(
        &mut self,
        e: &Encoder<'_, F>,
        set: &Object<'py>,
        elements: Sequence<'_, 'py>,
        hint: &'t Hint,
    ) -> Result<()> {
        let classes = elements.classes();
        self.check_table(e.out.position(), (set, elements.len()), classes, elements.clone())?;
        if (hint.writes & Builtins::SCALARS).has_all(classes) {
            return Ok(());
        }
        self.check_read_back::<F>(elements, hint)
    }

    #[inline]
    fn check_table(
        &mut self,
        written: usize,
        (collection, len): (&Object<'py>, usize),
        classes: Builtins,
        keys: impl Iterator<Item = Object<'py>>,
    ) -> Result<()> {
        // Too few 64-bit numbers share a hash to matter, so those can only crowd the table.
        let are_primitives = Builtins::PRIMITIVES.has_all(classes);
        if classes == Builtin::Str.bit() || are_primitives && len <= SAMPLE_GAP {
            return Ok(());
        }
        let (guard, budget) = (&mut self.rare.guard, HashBudget::for_writing(self.cx, written));
        let (table, step) = (guard.table(len), if are_primitives { SAMPLE_GAP } else { 1 });
        for (index, key) in keys.take(len).step_by(step).enumerate() {
            let lookup = Lookup { table, collection, key: &key, budget };
            self.signals.at_item(index)?;
            if are_primitives {
                guard.charge_for_search(self.cx, lookup, hash_of(&key)?)?;
            } else {
                guard.admit(self.cx, lookup, || Ok(())).map_err(|error| error.in_item(index))?;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn hash_of(key: &Object<'_>) -> Result<isize> {
    // Below the modulus, which is 2^31 - 1 or more, a natural number is its own hash.
    match exactly::<PyInt>(key).and_then(small_int) {
        Some(small @ 0..0x7fff_ffff) => Ok(small as isize),
        _ => key.hash().carry(),
    }
}
