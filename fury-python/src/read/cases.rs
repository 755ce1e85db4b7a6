//! Reading instances of any class: enums, flags, unions and exts here, structs by handing on.

use fury_core::__private::{
    Decoder, Format, Head, Kind, Slot, WireFormat, WireType, error, unknown_case, unknown_flags,
};
use fury_core::Result;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::{Builder, Id};
use crate::cpython::Object;
use crate::plan::case_types;
use crate::plan::class::{Case, Category, Class};
use crate::plan::record_layout::identity_object;
use crate::support::error::Carry;
use crate::support::imports::intern;

impl<'t, 'py> Builder<'t, 'py> {
    #[inline]
    pub(super) fn read_instance<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        class: &'t Class,
        id: Id,
    ) -> Result<Object<'py>> {
        match class.category {
            Category::Struct => self.read_struct(d, ty, class, id),
            Category::Reduced => self.read_reduced(d, ty, class, id),
            Category::Union => self.read_union(d, ty, class, class, id),
            Category::Case(union) => self.read_union(d, ty, self.cx.class(union), class, id),
            _ => {
                let start = d.input.position();
                self.read_leaf_instance(d, ty, class).map_err(|error| error.at(start))
            }
        }
    }

    #[inline(never)]
    fn read_leaf_instance<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        class: &'t Class,
    ) -> Result<Object<'py>> {
        let (py, body) = (self.cx.py, self.cx.body(class)?);
        if let Some(serializer) = &class.serializer {
            if F::HAS_BARE_EXTS && serializer.has_own_layout {
                d.expect_ext(ty, class.user)?;
                let (value, len) = serializer.read_prefix(py, d.input.rest())?;
                d.input.advance(len);
                return Ok(value);
            }
            return serializer
                .from_bytes
                .bind(py)
                .call1((PyBytes::new(py, d.read_ext(ty, class.user)?),))
                .carry();
        }
        let member = |case: &Case| Ok(case.value.bind(py).clone());
        let unknown = |case: PyResult<Object<'py>>, shown: &dyn std::fmt::Debug| match body
            .cases
            .flexible
        {
            true => self.enum_case(identity_object(py, &class.identity).carry()?, case.carry()?),
            false => Err(unknown_case(&class.name, shown)),
        };
        match class.category {
            Category::Flags => match d.read_flags(ty, class.user)? {
                bits if bits & !body.allowed_bits != 0 => Err(unknown_flags(&class.name, bits)),
                bits => class.class.bind(py).call1((bits,)).carry(),
            },
            Category::NamedEnum => {
                let name = d.read_case_name(ty, class.user)?;
                body.cases
                    .named(&name)
                    .map_or_else(|| unknown((&*name).into_bound_py_any(py), &name), member)
            }
            _ => {
                if F::FORMAT == Format::Fory {
                    self.cx.warn_of_risks(body)?;
                }
                let tag = d.read_enum(ty, class.user)?;
                body.cases
                    .numbered(F::FORMAT, tag)
                    .map_or_else(|| unknown(tag.into_bound_py_any(py), &tag), member)
            }
        }
    }

    fn enum_case(&self, identity: Object<'py>, case: Object<'py>) -> Result<Object<'py>> {
        self.cx.imports.enum_case.bind(self.cx.py).call1((identity, case)).carry()
    }

    /// Reads a case of `union` that is an instance of `wanted`: the union, or one of its cases.
    #[inline(never)]
    fn read_union<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        union: &'t Class,
        wanted: &'t Class,
        id: Id,
    ) -> Result<Object<'py>> {
        let (py, cases) = (self.cx.py, &self.cx.body(union)?.cases);
        d.read_case(ty, Some(union.user), |d, tag, slot| {
            let Some(case) = cases.tagged(tag) else {
                if !cases.flexible || wanted.index != union.index {
                    return Err(unknown_case(&wanted.name, &tag));
                }
                return self.read_union_case(
                    d,
                    identity_object(py, &union.identity).carry()?,
                    tag,
                    slot,
                    id,
                );
            };
            let class = self.cx.class(case.class);
            if wanted.index != union.index
                && !class.class.bind(py).is_subclass(wanted.class.bind(py)).carry()?
            {
                return Err(error!(TypeMismatch, "expected {}, found {}", wanted.name, class.name));
            }
            self.build(class, id, |this, members, first| match &members.hints[..] {
                [] => d.read_no_data(slot),
                [hint] if case.positional => {
                    this.values[first + members.written[0]] =
                        Some(this.read_noinline(d, slot, hint)?);
                    Ok(())
                }
                _ => read_unshared(d, slot, |d, ty| match case.positional {
                    true => this.read_members_in_order(d, ty, members, first),
                    false => this.read_members(d, ty, class, members, first),
                }),
            })
        })
    }

    /// Reads a case of an enum or union that has no class.
    #[inline(never)]
    pub(super) fn read_dynamic_case<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        id: Id,
    ) -> Result<Object<'py>> {
        let (py, identity) = (self.cx.py, self.identity(d, ty)?);
        d.read_case(ty, None, |d, tag, slot| match ty.kind {
            Kind::Enum => self.enum_case(identity, tag.into_bound_py_any(py).carry()?),
            _ => self.read_union_case(d, identity, tag, slot, id),
        })
    }

    fn read_union_case<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        identity: Object<'py>,
        tag: u32,
        slot: Slot,
        id: Id,
    ) -> Result<Object<'py>> {
        let case = self.cx.imports.union_case.bind(self.cx.py).call1((identity, tag)).carry()?;
        self.remember(id, &case, &self.cx.natural.any);
        let kinds = F::DECLARES_CASES.then(|| d.peek_case()).flatten();
        if let Some(wire_type) = kinds.and_then(|(kind, sides)| case_types::describe(kind, sides)) {
            case.setattr(intern!(self.cx.py, "_wire_type"), wire_type).carry()?;
        }
        case.setattr(intern!(self.cx.py, "value"), self.read_undeclared(d, slot)?).carry()?;
        Ok(case)
    }
}

/// Reads the struct or tuple that holds a case's fields, and that is no object of its own.
fn read_unshared<'de, 'a, F: WireFormat>(
    d: &mut Decoder<'de, 'a, F>,
    slot: Slot,
    read: impl FnOnce(&mut Decoder<'de, 'a, F>, WireType) -> Result<()>,
) -> Result<()> {
    match d.read_head(slot)? {
        Head::Null => Err(d.unexpected_null()),
        Head::Untracked(ty) => read(d, ty),
        Head::Tracked(value) if d.is_open(value) => {
            Err(error!(Reference, "a cycle leads back to the fields of a case, not to its union"))
        }
        Head::Tracked(value) => d.read_tracked(value, read),
    }
}
