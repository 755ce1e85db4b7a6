//! A struct whose definition is not at hand.

use std::sync::Arc;

use super::{FieldKey, Items, Kind, Value};
use crate::schema::{FieldDef, FieldType, Identity, TypeDef, TypeKey};

/// A struct: an identity, and fields that go by name (`"x"`) or by tag (`1`).
///
/// A record that was read keeps the declared type of each field, and writes it back.
#[derive(Clone)]
pub struct Record {
    pub(super) def: Arc<TypeDef>,
    /// One for each field of `def`.
    pub(super) values: Items,
}

impl Record {
    /// A record with no fields, known by an id, a name or [`Identity::Anonymous`].
    pub fn new(identity: impl Into<Identity>) -> Self {
        let def = TypeDef::foreign(Kind::Struct, true, identity.into());
        Self { def: def.into(), values: Items::default() }
    }

    /// What the struct is known by.
    pub fn identity(&self) -> &Identity {
        self.def.identity()
    }

    /// The fields, in the order in which they were read or added.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&FieldKey, &Value)> {
        self.def.fields.iter().map(|field| &field.key).zip(self.values.iter())
    }

    /// The value of a field.
    pub fn get(&self, key: impl Into<FieldKey>) -> Option<&Value> {
        self.position(&key.into()).map(|position| &self.values[position])
    }

    /// The value of a field, to change it. When written, it must fit the field's declared type.
    pub fn get_mut(&mut self, key: impl Into<FieldKey>) -> Option<&mut Value> {
        self.position(&key.into()).map(|position| &mut self.values[position])
    }

    /// Adds or replaces a field, and declares it as the type of `value`. Returns the old value.
    pub fn insert(&mut self, key: impl Into<FieldKey>, value: impl Into<Value>) -> Option<Value> {
        let (key, value) = (key.into(), value.into());
        let old = self.remove(key.clone());
        // Only OBJECT keeps the identity of an enum or union, and the sharing of a primitive.
        let ty = match value.kind() {
            _ if matches!(value, Value::Shared(_)) => Kind::Object,
            None | Some(Kind::Enum | Kind::Union | Kind::Ext) => Kind::Object,
            Some(kind) => kind,
        };
        let def = self.edit_def();
        def.fields.push(FieldDef {
            layer: def.layers.len() - 1,
            ..FieldDef::new(key, FieldType::of(ty))
        });
        self.values.push(value);
        old
    }

    /// [`insert`](Self::insert), for building a record in one expression.
    #[must_use]
    pub fn with(mut self, key: impl Into<FieldKey>, value: impl Into<Value>) -> Self {
        self.insert(key, value);
        self
    }

    /// Takes out a field, and returns its value.
    pub fn remove(&mut self, key: impl Into<FieldKey>) -> Option<Value> {
        let position = self.position(&key.into())?;
        self.edit_def().fields.remove(position);
        Some(self.values.remove(position))
    }

    fn position(&self, key: &FieldKey) -> Option<usize> {
        self.def.fields.iter().position(|field| field.key == *key)
    }

    /// A changed def is a new type, and one whose fields no reader knows unless they are described.
    fn edit_def(&mut self) -> &mut TypeDef {
        let def = Arc::make_mut(&mut self.def);
        (def.key, def.evolving, def.complete) = (TypeKey::unique(), true, false);
        def
    }
}

#[doc(hidden)]
impl Record {
    /// Panics unless there is one of `values` for each field of `def`.
    pub fn from_parts(def: Arc<TypeDef>, values: Vec<Value>) -> Self {
        assert_eq!(def.fields.len(), values.len(), "a record has a value for each field");
        Self { def, values: values.into() }
    }

    pub fn def(&self) -> &TypeDef {
        &self.def
    }
}
