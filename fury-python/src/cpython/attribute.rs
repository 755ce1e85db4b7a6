//! Getting and setting the attributes of instances.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyType};

use super::access::{SharedKey, attribute_values, writable_values};
use super::{Object, class_address};

/// How to get and set one attribute on the instances of one class, as it is when this is made.
pub struct Attribute {
    pub name: Py<PyString>,
    class: Py<PyType>,
    home: Home,
}

/// Where an instance holds the attribute.
enum Home {
    /// In a `__slots__` entry at this offset.
    Slot(isize),
    /// In its dict, with no descriptor or hook in the way.
    Dict(SharedKey),
    /// Behind a property or another descriptor.
    Descriptor,
    Unknown,
}

impl Attribute {
    pub fn new(class: &Bound<'_, PyType>, name: &str) -> Self {
        let name = PyString::intern(class.py(), name);
        let mut bases = class.mro().into_iter();
        let home = match bases.find_map(|base| base.getattr("__dict__").ok()?.get_item(&name).ok())
        {
            Some(member) if is_descriptor(&member) => {
                slot_offset(class, &member).map_or(Home::Descriptor, Home::Slot)
            }
            _ if has_plain_lookup(class) => Home::Dict(SharedKey::default()),
            _ => Home::Unknown,
        };
        Self { name: name.unbind(), class: class.clone().unbind(), home }
    }

    pub fn class(&self) -> &Py<PyType> {
        &self.class
    }

    #[inline(always)]
    fn home_in(&self, object: &Object<'_>) -> Option<&Home> {
        (class_address(object) == self.class.as_ptr().addr()).then_some(&self.home)
    }

    pub fn is_slot(&self) -> bool {
        matches!(self.home, Home::Slot(_))
    }

    /// Whether setting it may run user code.
    pub fn has_setter(&self) -> bool {
        matches!(self.home, Home::Descriptor)
    }

    #[inline(always)]
    pub fn get<'py>(&self, object: &Object<'py>) -> PyResult<Object<'py>> {
        self.get_own(object).map_or_else(|| object.getattr(&self.name), Ok)
    }

    /// The value, if it stands in room that is the instance's alone: not in its class, and not in a
    /// `__dict__` that something else holds.
    #[inline(always)]
    pub fn get_own<'py>(&self, object: &Object<'py>) -> Option<Object<'py>> {
        match self.home_in(object) {
            // SAFETY: the slot lies in an instance of the class that it was found for.
            Some(Home::Slot(offset)) => unsafe {
                Bound::from_borrowed_ptr_or_opt(object.py(), *slot(object, *offset))
            },
            // SAFETY: the key is this attribute's own, and the object is of its class.
            Some(Home::Dict(key)) => unsafe { key.get(object, &self.name) },
            _ => None,
        }
    }

    /// `object.__setattr__`, which a frozen class does not hinder.
    pub fn set(&self, object: &Object<'_>, value: Object<'_>) -> PyResult<()> {
        let mut left = Some(value);
        Self::set_all(object, [(self, &mut left)].into_iter());
        left.map_or(Ok(()), |value| self.set_by_name(object, &value))
    }

    /// Moves values into the empty places of an instance, up to the first that is missing or that
    /// needs more than that. Returns how many it has moved.
    #[inline(always)]
    pub fn set_all<'a, 'py: 'a>(
        object: &Object<'_>,
        entries: impl Iterator<Item = (&'a Self, &'a mut Option<Object<'py>>)>,
    ) -> usize {
        let (values, mut count) = (writable_values(object), 0);
        for (attribute, place) in entries {
            let Some(value) = place.take() else { break };
            // SAFETY: as in `get_own`. Only empty places are filled, so no Python code runs.
            let added = unsafe {
                match (attribute.home_in(object), values) {
                    (Some(Home::Dict(key)), Some(values)) => {
                        key.add((object, values), &attribute.name, value)
                    }
                    (Some(Home::Slot(offset)), _) if (*slot(object, *offset)).is_null() => {
                        *slot(object, *offset) = value.into_ptr();
                        Ok(())
                    }
                    _ => Err(value),
                }
            };
            if let Err(value) = added {
                *place = Some(value);
                break;
            }
            count += 1;
        }
        count
    }

    /// Whether the `__dict__` of an instance, if it has one, holds nothing but some of `attributes`.
    /// It may say no where that is so.
    #[inline]
    pub fn are_all<'a>(object: &Object<'_>, attributes: impl Iterator<Item = &'a Self>) -> bool {
        let in_dict = attributes.filter(|each| matches!(each.home_in(object), Some(Home::Dict(_))));
        // SAFETY: no Python code runs while the array is in use, and the class is alive.
        let (values, has_dict) =
            unsafe { (attribute_values(object), (*object.get_type_ptr()).tp_dictoffset != 0) };
        if !values.is_empty() || !has_dict {
            let held = values.iter().filter(|value| !value.is_null()).count();
            return in_dict.filter(|each| each.get_own(object).is_some()).count() == held;
        }
        Self::dict_of(object).is_ok_and(|dict| {
            in_dict.filter(|each| dict.contains(&each.name).unwrap_or(false)).count() == dict.len()
        })
    }

    /// The `__dict__` of an instance, past any hook of its class.
    pub fn dict_of<'py>(object: &Object<'py>) -> fury_core::Result<Bound<'py, PyDict>> {
        // SAFETY: the object is alive, and what this gives is a dict.
        unsafe {
            let dict = ffi::PyObject_GenericGetDict(object.as_ptr(), std::ptr::null_mut());
            super::new::made(object.py(), dict)
        }
    }

    fn set_by_name(&self, object: &Object<'_>, value: &Object<'_>) -> PyResult<()> {
        let name = self.name.as_ptr();
        // SAFETY: all three objects are alive.
        match unsafe { ffi::PyObject_GenericSetAttr(object.as_ptr(), name, value.as_ptr()) } {
            0 => Ok(()),
            _ => Err(PyErr::fetch(object.py())),
        }
    }
}

#[inline(always)]
fn slot(object: &Object<'_>, offset: isize) -> *mut *mut ffi::PyObject {
    object.as_ptr().wrapping_byte_offset(offset).cast()
}

fn is_descriptor(member: &Object<'_>) -> bool {
    // SAFETY: the object keeps its class alive.
    let class = unsafe { &*member.get_type_ptr() };
    class.tp_descr_get.is_some() || class.tp_descr_set.is_some()
}

/// Whether the class has neither `__getattr__` nor a `__getattribute__` of its own.
fn has_plain_lookup(class: &Bound<'_, PyType>) -> bool {
    // SAFETY: both classes are alive.
    let lookups =
        unsafe { [(*class.as_type_ptr()).tp_getattro, ffi::PyBaseObject_Type.tp_getattro] };
    matches!(lookups, [Some(own), Some(plain)] if std::ptr::fn_addr_eq(own, plain))
}

/// Where instances of `class` hold what `member` describes, if that is a plain, writable slot.
fn slot_offset(class: &Bound<'_, PyType>, member: &Object<'_>) -> Option<isize> {
    if member.get_type_ptr() != &raw mut ffi::PyMemberDescr_Type {
        return None;
    }
    // SAFETY: the object is a member descriptor, whose definition lives as long as it does.
    unsafe {
        let descriptor = &*member.as_ptr().cast::<ffi::PyMemberDescrObject>();
        let definition = &*descriptor.d_member.cast::<ffi::PyMemberDef>();
        let is_plain = definition.type_code == ffi::Py_T_OBJECT_EX && definition.flags == 0;
        let applies = ffi::PyType_IsSubtype(class.as_type_ptr(), descriptor.d_common.d_type) != 0;
        (is_plain && applies).then_some(definition.offset)
    }
}
