//! Checking, at import, that the interpreter's objects are as `layout.rs` takes them to be.
//!
//! Sizes come first, since the trials that follow go through pointers.

use std::mem::offset_of;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyInt, PyString, PyType};

use super::layout::{self, IS_TRUSTED, Int, Keys, SharedKey};
use super::{Object, portable};

/// Turns `layout.rs` on if all checks pass.
pub fn check_layout(py: Python<'_>) {
    if !sizes_match(py).unwrap_or(false) {
        return;
    }
    IS_TRUSTED.store(true, Relaxed);
    let trials = [scalars_match, dicts_match, instances_match];
    IS_TRUSTED.store(trials.iter().all(|trial| trial(py).unwrap_or(false)), Relaxed);
}

fn new_class(py: Python<'_>) -> PyResult<Object<'_>> {
    py.get_type::<PyType>().call1(("Trial", (), PyDict::new(py)))
}

fn sizes_match(py: Python<'_>) -> PyResult<bool> {
    let sys = py.import("sys")?;
    let number = |owner: &Object<'_>, name: &str| owner.getattr(name)?.extract::<usize>();
    let basic = |class: Bound<'_, PyType>| number(&class, "__basicsize__");
    let own_size = |object: &Object<'_>| object.call_method0("__sizeof__")?.extract::<usize>();
    let (digits, instance) = (sys.getattr("int_info")?, new_class(py)?.call0()?);
    let with_head: usize = sys.call_method1("getsizeof", (&instance,))?.extract()?;
    let (dict, word) = (size_of::<ffi::PyDictObject>(), size_of::<usize>());
    let found_and_assumed = [
        (number(&digits, "bits_per_digit")?, 30),
        (number(&digits, "sizeof_digit")?, 4),
        (basic(py.get_type::<PyInt>())?, offset_of!(Int, digits)),
        (basic(py.get_type::<PyDict>())?, dict),
        (own_size(&PyString::new(py, "ab"))?, size_of::<ffi::PyASCIIObject>() + 3),
        // The smallest table has an index of eight bytes and five entries.
        (own_size([(0, 0)].into_py_dict(py)?.as_any())?, dict + size_of::<Keys>() + 8 + 15 * word),
        // Before an instance stand two words for the collector and two for its attributes.
        (with_head, own_size(&instance)? + 4 * word),
    ];
    let has_shared_keys =
        basic(py.get_type::<PyType>())? > offset_of!(ffi::PyHeapTypeObject, ht_cached_keys);
    Ok(has_shared_keys && found_and_assumed.iter().all(|(found, assumed)| found == assumed))
}

fn scalars_match(py: Python<'_>) -> PyResult<bool> {
    let ints = [0, 1, -1, 1 << 29, 1 << 30, -(1 << 45) - 7, i64::MAX, i64::MIN];
    Ok(ints.iter().all(|int| layout::small_int(&PyInt::new(py, *int)) == Some(*int))
        && ["", "text", "tëxt"]
            .iter()
            .all(|text| layout::utf8(&PyString::new(py, text)) == Some(text)))
}

fn dicts_match(py: Python<'_>) -> PyResult<bool> {
    let by_number = (0..200).map(|number| (number, -number)).into_py_dict(py)?;
    let by_text = (0..3).map(|number| (number.to_string(), number)).into_py_dict(py)?;
    by_number.del_item(1)?;
    Ok([by_number, by_text].iter().all(|dict| {
        let (mut ours, mut theirs) = (0, 0);
        (0..=dict.len())
            .all(|_| layout::next_entry(dict, &mut ours) == portable::next_entry(dict, &mut theirs))
    }))
}

/// Reads attributes that the interpreter has set, and has it list those that we set.
fn instances_match(py: Python<'_>) -> PyResult<bool> {
    let class = new_class(py)?;
    let (theirs, ours) = (class.call0()?, class.call0()?);
    let names = ["first", "second"].map(|name| PyString::intern(py, name).unbind());
    names.iter().try_for_each(|name| theirs.setattr(name, name))?;
    for name in names.iter().rev() {
        let key = SharedKey::default();
        // SAFETY: the key serves one name and one class.
        let is_copied = unsafe {
            key.get(&theirs, name).zip(layout::writable_values(&ours)).is_some_and(
                |(value, values)| value.is(name) && key.add((&ours, values), name, value).is_ok(),
            )
        };
        if !is_copied {
            return Ok(false);
        }
    }
    Ok(ours.getattr("__dict__")?.repr()? == "{'second': 'second', 'first': 'first'}")
}
