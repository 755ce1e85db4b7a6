//! Getting and setting the attributes of instances.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};

use super::access::SharedKey;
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
    #[inline(always)]
    pub fn set(&self, object: &Object<'_>, value: Object<'_>) -> PyResult<()> {
        match self.home_in(object) {
            Some(Home::Slot(offset)) => {
                // SAFETY: as in `get`. The slot takes the new count and gives up the old one.
                unsafe { ffi::Py_XDECREF(slot(object, *offset).replace(value.into_ptr())) };
                Ok(())
            }
            Some(Home::Dict(key)) => {
                // SAFETY: as in `get`.
                let added = unsafe { key.add(object, &self.name, value) };
                added.or_else(|value| self.set_by_name(object, &value))
            }
            _ => self.set_by_name(object, &value),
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
