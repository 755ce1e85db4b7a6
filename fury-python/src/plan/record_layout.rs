//! Identities and field keys as Python values, and the wire types that a `Record` remembers.

use std::sync::Arc;

use fury_core::__private::{
    FieldDef, FieldKey, FieldType, Identity, Kind, TypeDef, TypeKey, error,
};
use fury_core::Result;
use once_cell::race::OnceBox;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyType};

use crate::cpython::Object;
use crate::plan::hint::Hint;
use crate::plan::pickled_def::PickledDef;
use crate::support::error::{Carry, class_name, raise};
use crate::support::imports::intern;

pub fn identity_object<'py>(py: Python<'py>, identity: &Identity) -> PyResult<Object<'py>> {
    match identity {
        Identity::Id(id) => id.into_bound_py_any(py),
        Identity::Name(name) => name.into_bound_py_any(py),
        _ => Ok(py.None().into_bound(py)),
    }
}

/// The `identity` attribute of a `Record` or its like.
pub fn identity_of(object: &Object<'_>) -> Result<Identity> {
    let identity = object.getattr(intern!(object.py(), "identity")).carry()?;
    if identity.is_none() {
        return Ok(Identity::Anonymous);
    }
    (identity.extract().map(Identity::Name).or_else(|_| identity.extract().map(Identity::Id)))
        .map_err(|_| error!(TypeMismatch, "an identity is an id, a name or None"))
}

fn field_key(key: &Object<'_>) -> Result<FieldKey> {
    (key.extract().map(FieldKey::Name).or_else(|_| key.extract().map(FieldKey::Tag))).map_err(
        |_| {
            error!(TypeMismatch, "a field goes by a name or a tag, not by this {}", class_name(key))
        },
    )
}

/// The fields that a `Record` or an `UnknownFields` was read with.
///
/// Stored pickles name this class and its module, so neither may change.
#[pyclass(frozen, module = "fury_xlang._core")]
pub struct Layout {
    pub def: Arc<TypeDef>,
    /// For each field of the def.
    pub keys: Vec<Py<PyAny>>,
    hints: OnceBox<Vec<Hint>>,
}

#[pymethods]
impl Layout {
    #[new]
    fn unpickle(py: Python<'_>, pickled: PickledDef) -> PyResult<Bound<'_, Self>> {
        Self::new(py, pickled.restore().map_err(|error| raise(py, error, "FuryError"))?.into())
    }

    fn __reduce__<'py>(this: Bound<'py, Self>) -> (Bound<'py, PyType>, (PickledDef,)) {
        (this.get_type(), (PickledDef::of(&this.get().def),))
    }

    /// A layout never changes, so the copies of a record share it.
    fn __deepcopy__<'py>(this: Bound<'py, Self>, _memo: Object<'py>) -> Bound<'py, Self> {
        this
    }
}

impl Layout {
    pub fn new(py: Python<'_>, def: Arc<TypeDef>) -> PyResult<Bound<'_, Self>> {
        let keys = def.fields.iter().map(|field| match &field.key {
            FieldKey::Name(name) => PyString::new(py, name).into_py_any(py),
            FieldKey::Tag(tag) => tag.into_py_any(py),
            other => other.to_string().into_py_any(py),
        });
        Bound::new(py, Self { keys: keys.collect::<PyResult<_>>()?, def, hints: OnceBox::new() })
    }

    pub fn hints(&self) -> &[Hint] {
        self.hints.get_or_init(|| {
            Box::new(self.def.fields.iter().map(|field| Hint::of_declared(&field.ty)).collect())
        })
    }

    /// The layout that a `Record` or an `UnknownFields` was read with, if it was, and its fields.
    pub fn parts<'py>(
        holder: &Object<'py>,
    ) -> Result<(Option<Bound<'py, Self>>, Bound<'py, PyDict>)> {
        let layout = holder.getattr(intern!(holder.py(), "_layout")).carry()?;
        let fields = holder.getattr(intern!(holder.py(), "_fields")).carry()?;
        Ok((layout.cast_into().ok(), fields.cast_into().carry()?))
    }

    /// The layout that a `Record` is written with, and its fields.
    pub fn of_record<'py>(record: &Object<'py>) -> Result<(Bound<'py, Self>, Bound<'py, PyDict>)> {
        let ((read_with, fields), identity) = (Self::parts(record)?, identity_of(record)?);
        let is_unchanged = |layout: &&Bound<'py, Self>| {
            let Self { def, keys, .. } = layout.get();
            *def.identity() == identity
                && keys.len() == fields.len()
                && keys.iter().all(|key| fields.contains(key).unwrap_or(false))
        };
        if let Some(layout) = read_with.as_ref().filter(is_unchanged) {
            return Ok((layout.clone(), fields));
        }

        // Fields that were there keep their declared type, and new ones are declared OBJECT.
        let earlier = read_with.as_ref().map(|layout| &layout.get().def);
        let mut def = TypeDef::foreign(Kind::Struct, true, identity);
        if let Some(earlier) = earlier.filter(|earlier| earlier.identity() == def.identity()) {
            def.layers.clone_from(&earlier.layers);
        }
        let last_layer = def.layers.len() - 1;
        for key in fields.keys() {
            let key = field_key(&key)?;
            let kept = earlier.and_then(|def| def.fields.iter().find(|field| field.key == key));
            def.fields.push(match kept {
                Some(field) => FieldDef { layer: field.layer.min(last_layer), ..field.clone() },
                None => FieldDef {
                    layer: last_layer,
                    ..FieldDef::new(key, FieldType::of(Kind::Object))
                },
            });
        }
        let keys: Vec<_> = def.fields.iter().map(|field| &field.key).collect();
        def.key = TypeKey::of_content((earlier.map(|def| def.key), def.identity(), keys));
        Ok((Self::new(record.py(), def.into()).carry()?, fields))
    }
}
