//! Writing instances of any class: enums, flags, unions and exts here, structs by handing on.

use fury_core::__private::{
    Encoder, Kind, Place, TypeRef, ValueInfo, WireFormat, error, known_as_unknown, unknown_flags,
};
use fury_core::Result;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use super::{Walker, changed};
use crate::cpython::{Object, Sequence, class_address, with_bytes};
use crate::plan::class::{Category, Class};
use crate::plan::hint::Hint;
use crate::support::error::{Carry, class_name};
use crate::support::imports::intern;

impl<'t, 'py> Walker<'t, 'py> {
    /// Writes a value of `class` that has the wire type `ty`.
    #[inline]
    pub(super) fn write_instance<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        class: &'t Class,
        ty: TypeRef,
    ) -> Result<()> {
        match class.category {
            Category::Struct => self.write_struct(e, object, class, ty),
            Category::Union => self.write_union(e, object, class),
            Category::Case(union) => self.write_union(e, object, self.cx.class(union)),
            _ => self.write_leaf_instance(e, object, class, ty.kind == Kind::Ext),
        }
    }

    #[inline(never)]
    fn write_leaf_instance<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        class: &'t Class,
        as_ext: bool,
    ) -> Result<()> {
        let (py, body) = (self.cx.py, self.cx.body(class)?);
        if let Some(serializer) = &class.serializer {
            let bytes = serializer.to_bytes.bind(py).call1((object,)).carry()?;
            if class_address(object) != class.class.as_ptr().addr() {
                self.check_serialized(object, (class, serializer), &bytes)?;
            }
            return with_bytes(&bytes, |bytes| e.write_ext(bytes, serializer.has_own_layout))
                .carry()?;
        }
        if class.category == Category::Flags {
            let bits = object.getattr(intern!(py, "_value_")).carry()?.extract::<u64>();
            let bits =
                bits.map_err(|_| error!(Inexact, "the flags do not fit 64 unsigned bits"))?;
            if bits & !body.allowed_bits != 0 {
                return Err(unknown_flags(&class.name, bits));
            }
            return e.write_flags(bits, as_ext);
        }
        match body.cases.at(object.as_ptr().addr()) {
            Some(case) if class.category == Category::NamedEnum => {
                e.write_case_name(&case.name, as_ext)
            }
            Some(case) => e.write_enum(case.tag),
            None if object.get_type().is(&self.cx.imports.enum_case) => {
                self.write_dynamic_case(e, object, Some(class), as_ext)
            }
            None => Err(error!(Unknown, "the value is none of the members of {}", class.name)),
        }
    }

    #[inline(never)]
    fn write_union<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        union: &'t Class,
    ) -> Result<()> {
        let Some(case) = self.cx.body(union)?.cases.at(class_address(object)) else {
            if object.get_type().is(&self.cx.imports.union_case) {
                return self.write_dynamic_case(e, object, Some(union), false);
            }
            let (name, union) = (class_name(object), &union.name);
            return Err(error!(
                Unknown,
                "{name} is not among the cases that {union} had at its first use"
            ));
        };
        let class = self.cx.class(case.class);
        let members = &self.cx.body(class)?.members;
        e.write_union(case.tag, |e, place| {
            if !case.positional && !members.written.is_empty() {
                let ty = self.struct_type(e, object, class)?;
                e.write_head(place, |_| Ok(ValueInfo::value(ty)))?;
                return self.write_struct(e, object, class, ty);
            }
            members.check(object)?;
            let values = members.written.iter().map(|index| members.get(object, *index));
            self.write_positional(e, values.collect::<Result<_>>()?, &members.hints, place)
        })
    }

    /// Writes a case's fields as nothing, as the one value, or as a tuple.
    fn write_positional<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        values: Vec<Object<'py>>,
        hints: &'t [Hint],
        place: Place,
    ) -> Result<()> {
        match (&values[..], hints) {
            ([], _) => e.write_null(place),
            ([value], [hint]) => self.write_noinline(e, value, &Self::case_target(e, place, hint)),
            _ => {
                e.write_head(place, |_| Ok(ValueInfo::value(TypeRef::builtin(Kind::Tuple))))?;
                let tuple = PyTuple::new(self.cx.py, values).carry()?;
                self.write_tuple(e, Sequence::of(&tuple).ok_or_else(changed)?, hints)
            }
        }
    }

    /// Writes an `EnumCase` or a `UnionCase`: one that `owner` lacks, or one of a type with no class.
    #[inline(never)]
    pub(super) fn write_dynamic_case<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        object: &Object<'py>,
        owner: Option<&'t Class>,
        as_ext: bool,
    ) -> Result<()> {
        let (py, is_union) =
            (self.cx.py, !object.is_instance(self.cx.imports.enum_case.bind(self.cx.py)).carry()?);
        let case = object.getattr(intern!(py, "case")).carry()?;
        let by_name = owner.map_or(!is_union && case.is_instance_of::<PyString>(), |o| {
            o.category == Category::NamedEnum
        });
        let known =
            owner.map(|owner| self.cx.body(owner).map(|body| (owner, &body.cases))).transpose()?;
        if by_name {
            let name: &str = case.extract().carry()?;
            return match known.filter(|(_, cases)| cases.named(name).is_some()) {
                Some((owner, _)) => Err(known_as_unknown(&owner.name, &name)),
                None => e.write_case_name(name, as_ext || owner.is_none()),
            };
        }
        let tag: u32 = case.extract().carry()?;
        if let Some((owner, _)) = known.filter(|(_, cases)| cases.tagged(tag).is_some()) {
            return Err(known_as_unknown(&owner.name, &tag));
        }
        if !is_union {
            return e.write_enum(tag);
        }
        let value = object.getattr(intern!(py, "value")).carry()?;
        e.write_union(tag, |e, place| self.write_dynamic_value(e, (object, &value), place))
    }
}
