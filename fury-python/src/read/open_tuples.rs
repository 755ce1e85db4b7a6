//! Cycles that lead back to a tuple, which cannot be made before its items.
//!
//! Such a tuple is made with placeholders, and given its items once they are read. A placeholder
//! is a list, so that the tuple can be neither hashed nor untracked by the collector meanwhile.

use fury_core::__private::{Decoder, WireFormat, error};
use fury_core::Result;
use hashbrown::{HashMap, HashSet};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple, PyType};

use super::Builder;
use crate::cpython::{Object, new, replace_items};
use crate::support::error::Carry;

#[derive(Default)]
pub(super) struct OpenTuples<'py> {
    /// The addresses of the tuples that have placeholders.
    unfilled: HashSet<usize>,
    placeholders: usize,
    /// The tuples from which no chain of tuples leads to one of those. Each is held for its address.
    clear: HashMap<usize, Object<'py>>,
}

impl<'py> OpenTuples<'py> {
    #[inline]
    pub(super) fn is_unfilled(&self, object: &Object<'py>) -> bool {
        !self.unfilled.is_empty() && self.unfilled.contains(&object.as_ptr().addr())
    }
}

impl<'py> Builder<'_, 'py> {
    /// An instance of `class` with `len` placeholders, in a message of `message_len` bytes.
    pub(super) fn unfilled_tuple(
        &mut self,
        len: usize,
        class: &Bound<'py, PyType>,
        message_len: usize,
    ) -> Result<Object<'py>> {
        let (py, tuples) = (self.cx.py, &mut self.unfinished.tuples);
        tuples.placeholders += len;
        // Only the fields of a named tuple, which are the reader's own, may take no bytes.
        if len == 0 || tuples.placeholders > message_len && class.is(py.get_type::<PyTuple>()) {
            return Err(error!(Malformed, "a cycle leads back to a tuple that cannot hold it"));
        }
        let items = PyTuple::new(py, std::iter::repeat_n(PyList::empty(py), len)).carry()?;
        let tuple = new::instance::<PyTuple>(class, &(items,).into_pyobject(py).carry()?)?;
        tuples.unfilled.insert(tuple.as_ptr().addr());
        Ok(tuple)
    }

    /// Gives `unfilled` the items of `read`.
    #[cold]
    pub(super) fn fill_tuple<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        unfilled: &Object<'py>,
        read: &Object<'py>,
    ) -> Result<()> {
        let (tuple, read) = (unfilled.cast::<PyTuple>().carry()?, read.cast::<PyTuple>().carry()?);
        self.refuse_endless_nesting(d, tuple, read)?;
        self.unfinished.tuples.unfilled.remove(&tuple.as_ptr().addr());
        replace_items(tuple, read).carry()
    }

    /// Python cannot make a cycle of tuples alone, and hashing one would overflow the stack.
    fn refuse_endless_nesting<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        tuple: &Bound<'py, PyTuple>,
        read: &Bound<'py, PyTuple>,
    ) -> Result<()> {
        let tuples = &mut self.unfinished.tuples;
        let (mut seen, mut left) = (HashMap::new(), vec![read.clone()]);
        let (mut items, mut is_clear) = (0, true);
        while let Some(holder) = left.pop() {
            items += holder.len();
            for inner in holder.iter().filter_map(|item| item.cast_into::<PyTuple>().ok()) {
                let address = inner.as_ptr().addr();
                if inner.is(tuple) {
                    return Err(error!(Reference, "a tuple holds itself through tuples alone"));
                } else if tuples.unfilled.contains(&address) {
                    is_clear = false;
                } else if !tuples.clear.contains_key(&address)
                    && seen.insert(address, inner.clone().into_any()).is_none()
                {
                    left.push(inner);
                }
            }
        }
        if is_clear {
            tuples.clear.extend(seen);
            return Ok(());
        }
        // A later tuple may have to look through all these again.
        d.charge_repeat(items)
    }
}
