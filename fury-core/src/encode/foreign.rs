//! Writing types that are known from an earlier message alone, for `Value` and its like.

use std::sync::Arc;

use super::{Encoder, TypeRef};
use crate::error::{Result, error};
use crate::format::WireFormat;
use crate::schema::{
    FieldDef, FieldType, Format, Identity, Kind, Mode, TypeDef, TypeKey, UserType,
};

impl<F: WireFormat> Encoder<'_, F> {
    /// The struct that `def` defines.
    #[inline]
    pub fn type_of_def(&mut self, def: &Arc<TypeDef>) -> Result<TypeRef> {
        self.cached_type(def.key, |_| Ok(def.clone()))
    }

    /// Whether type meta has room for the name of a case that is written by position.
    pub(crate) fn has_case_names(&self) -> bool {
        F::FORMAT == Format::Fury && self.settings.mode != Mode::Consistent
    }

    /// An enum, union or ext.
    pub fn foreign_type(&mut self, kind: Kind, identity: &Identity) -> Result<TypeRef> {
        let key = TypeKey::of_content((kind, identity));
        // Its type meta is then the identity alone, and only the registry can tell its kind.
        let hides_kind = F::FORMAT == Format::Fury && self.settings.mode == Mode::Consistent;
        let has_case_names = self.has_case_names();
        self.cached_type(key, |catalog| {
            match TypeDef::of_case_identity(kind, identity) {
                Some(case) if has_case_names => return Ok(case.into()),
                Some(_) => return Ok(TypeDef::foreign(kind, false, Identity::Anonymous).into()),
                None => {}
            }
            if hides_kind && !identity.is_anonymous() && catalog.find(identity).is_none() {
                return Err(error!(
                    Unregistered,
                    "in consistent mode nothing would say that {identity} is of the kind {kind}; \
                     register it"
                ));
            }
            Ok(TypeDef::foreign(kind, false, identity.clone()).into())
        })
    }

    /// Whether a struct of `def` can stand with no type meta where `declared` is declared.
    pub fn is_declared_struct(&self, def: &TypeDef, declared: &FieldType) -> bool {
        match (declared.local, declared.fixed_id) {
            (_, Some(id)) => def.fixed_id() == Some(id),
            (Some(user), None) => {
                def.complete && self.catalog.identity(user.key) == *def.identity()
            }
            (None, None) => false,
        }
    }

    /// The struct `user` with the fields of `unknown` after its own.
    pub fn extended_type(&mut self, user: UserType, unknown: &TypeDef) -> Result<TypeRef> {
        let mode = self.settings.mode;
        self.cached_type(user.key.with(unknown.key), |catalog| {
            let mut def = Arc::unwrap_or_clone(catalog.describe(user)?);
            if mode == Mode::Consistent {
                let name = def.name;
                return Err(error!(
                    Unsupported,
                    "consistent mode would lose the unknown fields of {name}"
                ));
            }
            // What was read as an ancestor is written back as the descendant that it was.
            let own_layer = unknown.layers.iter().position(|layer| layer == def.identity());
            let own_layer = own_layer.filter(|layer| layer + 1 < unknown.layers.len());
            if let Some(layer) = own_layer {
                def.layers.clone_from(&unknown.layers);
                def.fields.iter_mut().for_each(|field| field.layer = field.layer.min(layer));
            }
            let last = def.layers.len() - 1;
            let layer = |field: &FieldDef| if own_layer.is_some() { field.layer } else { last };
            def.fields
                .extend(unknown.fields.iter().map(|f| FieldDef { layer: layer(f), ..f.clone() }));
            match def.repeated_key() {
                Some(key) => {
                    Err(error!(Unsupported, "{} has {key} as an unknown field too", def.name))
                }
                None => Ok(def.into()),
            }
        })
    }
}
