//! Finding the type that an object has on the wire.

use fury_core::__private::{Encoder, Kind, TypeRef, ValueInfo, WireFormat, error};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyString};

use super::Walker;
use super::builtins::probe_of;
use super::bulk::bulk_kind;
use super::reducers::varies;
use super::resolve::goes_by_content;
use crate::cpython::{Builtin, Object, small_int};
use crate::plan::class::{Category, Class};
use crate::plan::hint::{Form, Hint, array_kind};
use crate::plan::record_layout::{Layout, identity_of};
use crate::support::error::Carry;
use crate::support::imports::intern;

impl<'t, 'py> Walker<'t, 'py> {
    /// The type that `object` is written as by `hint`, which is resolved and no adapter.
    #[inline]
    pub(super) fn wire_type<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<TypeRef> {
        match hint.form {
            Form::Class(index) => self.class_type(e, object, self.cx.class(index), declared),
            Form::Int if !declared => Ok(TypeRef::builtin(narrowest_int(object))),
            Form::AnyArray => self.array_kind(object).map(TypeRef::builtin),
            Form::Bulk(_) => bulk_kind::<F>(object, hint).map(TypeRef::builtin),
            Form::Record => e.type_of_def(&Layout::of_record(object)?.0.get().def),
            Form::EnumCase | Form::UnionCase | Form::ExtBytes => {
                let by_name = hint.form == Form::EnumCase
                    && object
                        .getattr(intern!(self.cx.py, "case"))
                        .carry()?
                        .is_instance_of::<PyString>();
                e.foreign_type(
                    if by_name { Kind::Ext } else { hint.ty.kind },
                    &identity_of(object)?,
                )
            }
            _ => Ok(TypeRef::builtin(hint.ty.kind)),
        }
    }

    #[inline]
    fn class_type<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        class: &'t Class,
        declared: bool,
    ) -> Result<TypeRef> {
        match class.category {
            Category::Struct => self.struct_type(e, object, class),
            Category::Case(union) => e.user_type(self.cx.class(union).user),
            Category::NamedEnum | Category::Flags => {
                let own = e.own_identity(class.user, declared)?;
                Ok(own.unwrap_or(TypeRef::builtin(class.category.declared_kind())))
            }
            _ => e.user_type(class.user),
        }
    }

    pub(super) fn array_kind(&self, array: &Object<'py>) -> Result<Kind> {
        let code: char =
            array.getattr(intern!(self.cx.py, "typecode")).and_then(|c| c.extract()).carry()?;
        array_kind(code)
            .ok_or_else(|| error!(Unsupported, "an array of type code {code:?} cannot be written"))
    }

    /// What `object` would be written as.
    #[inline(always)]
    pub(super) fn probe<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<ValueInfo> {
        match Builtin::of(object) {
            class if class.is_in(hint.writes & self.allowed) => Ok(probe_of(class, hint)),
            _ => self.probe_other(e, object, hint, declared),
        }
    }

    #[inline(never)]
    fn probe_other<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        hint: &'t Hint,
        declared: bool,
    ) -> Result<ValueInfo> {
        if object.is_none() && self.cx.takes_none(hint)? {
            return Ok(ValueInfo::NULL);
        }
        if let Some(plain) = self.plain_struct(e, object, hint)? {
            return Ok(ValueInfo { shared: hint.ty.tracked, ..ValueInfo::value(plain.ty) });
        }
        let hint = self.resolve(object, hint)?;
        let probe = match hint.form {
            Form::Adapter => {
                self.probe(e, &self.convert(object, hint)?, &hint.args[0], declared)?
            }
            // Only taking it apart would tell, so each such value brings its own type meta.
            Form::Class(index)
                if self.cx.class(index).category == Category::Reduced
                    && self
                        .cx
                        .body(self.cx.class(index))?
                        .reducer
                        .as_ref()
                        .is_some_and(|reducer| varies(e, reducer)) =>
            {
                ValueInfo { unstable: true, ..ValueInfo::NULL }
            }
            _ => ValueInfo::value(self.wire_type(e, object, hint, declared)?),
        };
        Ok(ValueInfo { shared: hint.ty.tracked, ..probe })
    }

    /// Whether all instances of the class of `object` are written as the same type under `hint`.
    pub(super) fn class_settles_type(
        &mut self,
        object: &Object<'py>,
        hint: &'t Hint,
    ) -> Result<bool> {
        if object.is_none() {
            return self.cx.takes_none(hint);
        }
        let hint = self.cx.unfold(hint)?;
        if goes_by_content(object, hint)
            || self.cx.class_of_instance(object)?.picks_reducer(self.cx.py)
        {
            return Ok(false);
        }
        Ok(match self.resolve(object, hint)?.form {
            Form::Class(index) => !self.cx.body(self.cx.class(index))?.members.vary(),
            Form::Int | Form::AnyArray | Form::Bulk(_) | Form::Adapter => false,
            Form::Record | Form::EnumCase | Form::UnionCase | Form::ExtBytes => false,
            _ => true,
        })
    }
}

/// The wire type of an integer that nothing declares.
#[inline]
fn narrowest_int(object: &Object<'_>) -> Kind {
    let is_small = object.cast::<PyInt>().is_ok_and(|int| small_int(int).is_some());
    if is_small || object.is_instance_of::<PyFloat>() || object.extract::<i64>().is_ok() {
        Kind::VarInt64
    } else if object.extract::<u64>().is_ok() {
        Kind::VarUInt64
    } else {
        Kind::BigInt
    }
}
