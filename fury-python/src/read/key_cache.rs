//! Short dict keys that were read lately. A hit saves making the string and hashing it.

use std::sync::{Mutex, MutexGuard};

use fury_core::__private::Ascii;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::cpython::{Object, ascii_string, utf8};

const SLOTS: usize = 1024;
const MAX_LEN: usize = 40;

#[derive(Default)]
pub struct KeyCache(Mutex<Vec<Option<Py<PyString>>>>);

/// One message's use of a [`KeyCache`]. While another has it, this one does without.
pub(super) enum Keys<'t> {
    Unasked(&'t KeyCache),
    Held(MutexGuard<'t, Vec<Option<Py<PyString>>>>),
    Busy,
}

impl Keys<'_> {
    #[inline(always)]
    pub(super) fn get<'py>(
        &mut self,
        py: Python<'py>,
        key: Ascii<'_>,
    ) -> Option<PyResult<Object<'py>>> {
        if let Keys::Unasked(_) = self {
            self.ask();
        }
        let (Keys::Held(slots), ..=MAX_LEN) = (self, key.as_str().len()) else { return None };
        let slot = slots.get_mut(slot_of(key.as_str().as_bytes()))?;
        if let Some(known) = slot.as_ref().map(|known| known.bind(py))
            && utf8(known) == Some(key.as_str())
        {
            return Some(Ok(known.clone().into_any()));
        }
        Some(replace(py, slot, key))
    }

    #[cold]
    fn ask(&mut self) {
        let Keys::Unasked(cache) = *self else { return };
        *self = cache.0.try_lock().map_or(Keys::Busy, |mut slots| {
            slots.resize_with(SLOTS, || None);
            Keys::Held(slots)
        });
    }
}

/// Keys that collide only miss the cache, so a look at both ends will do.
#[inline(always)]
fn slot_of(key: &[u8]) -> usize {
    let ends = match (key.first_chunk(), key.last_chunk()) {
        (Some(first), Some(last)) => {
            u64::from(u32::from_le_bytes(*first)) << 32 | u64::from(u32::from_le_bytes(*last))
        }
        _ => key.iter().fold(0, |bits, byte| bits << 8 | u64::from(*byte)),
    };
    ((ends ^ key.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOTS.ilog2())) as usize
}

#[inline(never)]
fn replace<'py>(
    py: Python<'py>,
    slot: &mut Option<Py<PyString>>,
    key: Ascii<'_>,
) -> PyResult<Object<'py>> {
    let key = ascii_string(py, key)?;
    if let Some(old) = slot.replace(key.clone().cast_into()?.unbind()) {
        old.drop_ref(py);
    }
    Ok(key)
}
