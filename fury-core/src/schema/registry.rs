//! Which type goes by which id or name.

use std::sync::Arc;

use hashbrown::HashMap;

#[cfg(feature = "schema")]
use super::Model;
use super::{FieldType, Format, Identity, Key, Kind, TypeDef, TypeKey, UserType};
use crate::error::{Error, Result, error};

/// Given a message from the start of an ext on, says how many bytes are the ext's.
pub type Measure<'a> = Box<dyn Fn(&[u8]) -> Result<usize> + 'a>;

/// The user types of one codec. Rust's are in a [`Registry`]; other languages keep their own.
///
/// Encoders and decoders cache the answers, so they are asked once a type and thread.
pub trait Catalog {
    fn identity(&self, key: TypeKey) -> Identity;

    /// The type that is registered as `identity`, and its kind.
    fn find(&self, identity: &Identity) -> Option<(UserType, Kind)>;

    fn describe(&self, user: UserType) -> Result<Arc<TypeDef>>;

    /// The declared type of the one value that a case of `union` holds, if it holds one.
    fn case_type(&self, union: UserType, case: u32) -> Result<Option<FieldType>>;

    /// What finds the end of `ext`, if that has a layout of its own.
    fn measure(&self, ext: UserType) -> Option<Measure<'_>>;

    /// Hears of a HANDLE at `position` that a decoder skips, whose descriptor has to be closed.
    fn skip_handle(&self, _index: u32, _position: usize) -> Result<()> {
        Ok(())
    }

    /// How many bytes of memory this language takes for `allocation`.
    fn size_of(&self, allocation: super::Allocation) -> usize {
        allocation.size_in_rust()
    }

    /// The schema that the types come from, if they come from one.
    #[cfg(feature = "schema")]
    fn model(&self) -> Option<&Model> {
        None
    }
}

/// A one-to-one map between user types and identities.
#[derive(Clone, Debug, Default)]
pub struct Registry {
    /// That of the codec, which bounds the ids.
    format: Format,
    identities: HashMap<TypeKey, Identity>,
    types: HashMap<Identity, Registered>,
    #[cfg(feature = "schema")]
    model: Option<Arc<Model>>,
    /// The Rust types among them, for an export.
    #[cfg(feature = "schema")]
    pub(crate) outlines: Vec<fn() -> super::Outline>,
}

#[derive(Clone, Debug)]
struct Registered {
    user: UserType,
    kind: Kind,
    name: String,
}

impl Registry {
    pub fn of(format: Format) -> Self {
        Self { format, ..Self::default() }
    }

    /// The types of a schema.
    #[cfg(feature = "schema")]
    pub fn of_model(model: Arc<Model>) -> Self {
        let identities = model.types.iter().map(|ty| (ty.key, ty.identity.clone())).collect();
        let types = model.types.iter().filter_map(|ty| model.registered(&ty.identity)).map(|ty| {
            let (user, kind, name) = (ty.user(), ty.own_kind(), ty.name.clone());
            (ty.identity.clone(), Registered { user, kind, name })
        });
        Self { identities, types: types.collect(), model: Some(model), ..Self::default() }
    }

    /// Registers a type, which errors call `name`. Doing the same twice is harmless.
    pub fn insert(
        &mut self,
        user: UserType,
        kind: Kind,
        name: &str,
        identity: Identity,
    ) -> Result<()> {
        let max = self.format.max_id();
        match &identity {
            Identity::Id(id) if *id > max => {
                return Err(error!(Config, "the id {id} of {name} is not within 0..={max}"));
            }
            Identity::Name(text) if text.is_empty() => {
                return Err(error!(Config, "{name} cannot be registered under an empty name"));
            }
            _ => {}
        }
        if let Some(earlier) = self.identities.get(&user.key).filter(|known| **known != identity) {
            return Err(error!(Config, "{name} is registered as {earlier} already"));
        }
        if let Some(other) = self.types.get(&identity).filter(|known| known.user.key != user.key) {
            let other = &other.name;
            return Err(error!(
                Config,
                "{name} cannot be registered as {identity}: {other} has that already"
            ));
        }
        self.identities.insert(user.key, identity.clone());
        self.types.insert(identity, Registered { user, kind, name: name.into() });
        Ok(())
    }

    /// The lowest id that no type has.
    pub fn free_id(&self) -> u32 {
        (0..).find(|id| !self.types.contains_key(&Identity::Id(*id))).unwrap_or(u32::MAX)
    }
}

impl Catalog for Registry {
    fn identity(&self, key: TypeKey) -> Identity {
        self.identities.get(&key).cloned().unwrap_or_default()
    }

    fn find(&self, identity: &Identity) -> Option<(UserType, Kind)> {
        self.types.get(identity).map(|registered| (registered.user, registered.kind))
    }

    fn describe(&self, user: UserType) -> Result<Arc<TypeDef>> {
        #[cfg(feature = "schema")]
        if let Some(def) = self.model().and_then(|model| model.def(user.key)) {
            return Ok(def.clone());
        }
        let shape = user.shape().ok_or_else(|| error!(Config, "the type is not one of Rust's"))?;
        Ok(Arc::new(TypeDef::from_static(user.key, shape, self)))
    }

    fn case_type(&self, union: UserType, case: u32) -> Result<Option<FieldType>> {
        #[cfg(feature = "schema")]
        if let Some(ty) = self.model().and_then(|model| model.case_type(union.key, case)) {
            return Ok(Some(ty));
        }
        let mut cases = union.shape().into_iter().flat_map(|shape| shape.fields);
        let found = cases.find(|field| matches!(field.key(), Key::Tag(number) if number == case));
        Ok(found.map(|field| FieldType::from_static(field.ty, self)))
    }

    fn measure(&self, ext: UserType) -> Option<Measure<'_>> {
        let size = ext.shape()?.ext_size?;
        Some(Box::new(move |rest| size(rest).map_err(Error::custom)))
    }

    #[cfg(feature = "schema")]
    fn model(&self) -> Option<&Model> {
        self.model.as_deref()
    }
}
