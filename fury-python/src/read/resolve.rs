//! Deciding what a value on the wire is read as, given what is declared for it.

use fury_core::__private::{Decoder, Identity, Kind, WireFormat, WireType, error};
use fury_core::Result;
use pyo3::prelude::*;

use super::Builder;
use crate::cpython::{Builtin, Builtins};
use crate::plan::class::{Category, Class, Storage};
use crate::plan::hint::{Bulk, Form, Hint, type_code};
use crate::plan::resolved::Subject;
use crate::support::error::Carry;

impl<'t> Builder<'t, '_> {
    /// The hint that a `ty` is read by: `hint`, or a narrower one.
    #[inline(always)]
    pub(super) fn resolve<F: WireFormat>(
        &self,
        d: &Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
    ) -> Result<&'t Hint> {
        let Some(def) = d.def(ty) else { return self.resolve_anew(d, ty, hint) };
        if let Form::Class(index) = hint.form
            && (ty.kind != Kind::Struct || *def.identity() == self.cx.class(index).identity)
        {
            return Ok(hint);
        }
        if let Some(class) = self.cx.resolved_before(hint, Subject::Def(def.key)) {
            return Ok(&class.hint);
        }
        let resolved = self.resolve_anew(d, ty, hint)?;
        // A package that is allowed may import a closer class later.
        if let Form::Class(index) = resolved.form
            && let class = self.cx.class(index)
            && (!self.cx.allows_packages() || class.identity == *def.identity())
        {
            self.cx.note_resolved(hint, Subject::Def(def.key), class);
        }
        Ok(resolved)
    }

    #[inline(never)]
    fn resolve_anew<F: WireFormat>(
        &self,
        d: &Decoder<'_, '_, F>,
        ty: WireType,
        hint: &'t Hint,
    ) -> Result<&'t Hint> {
        match hint.form {
            Form::Any => self.natural_hint(d, ty),
            Form::AnyKey if ty.kind == Kind::Set => Ok(&self.cx.natural.key_set),
            Form::AnyKey if ty.kind.is_list() || is_read_as_list(ty.kind) => {
                Ok(&self.cx.natural.key_tuple)
            }
            Form::AnyKey => self.natural_hint(d, ty),
            Form::OneOf => self.choose_option(d, ty, hint, false),
            Form::Deferred(_) => match self.cx.unfold(hint)? {
                union if union.form == Form::OneOf => self.choose_option(d, ty, union, true),
                other => self.resolve_anew(d, ty, other),
            },
            Form::Class(index) if ty.kind == Kind::Struct => {
                let declared = self.cx.class(index);
                if *d.identity(ty) == declared.identity {
                    return Ok(hint);
                }
                match self.descendant(d, ty, declared)? {
                    Some(class) => Ok(&self.cx.specialized(class, declared)?.hint),
                    None => Ok(hint),
                }
            }
            _ if ty.kind == Kind::Struct => Ok(self.standard_struct(d, ty, hint)?.unwrap_or(hint)),
            _ => Ok(hint),
        }
    }

    /// The hint of a struct that is read as the class which `scalar` declares, as a
    /// `fury.ZonedDateTime` is read as a `datetime`.
    fn standard_struct<F: WireFormat>(
        &self,
        d: &Decoder<'_, '_, F>,
        ty: WireType,
        scalar: &Hint,
    ) -> Result<Option<&'t Hint>> {
        if !matches!(d.identity(ty), Identity::Name(name) if name.starts_with("fury.")) {
            return Ok(None);
        }
        let is_declared = |class: &&Class| {
            Builtin::of_class(class.class.as_ptr().addr()).is_in(scalar.writes & Builtins::SCALARS)
        };
        Ok(self.cx.class_named(d.identity(ty))?.filter(is_declared).map(|class| &class.hint))
    }

    /// The hint of a value that nothing declares.
    #[inline]
    fn natural_hint<F: WireFormat>(
        &self,
        d: &Decoder<'_, '_, F>,
        ty: WireType,
    ) -> Result<&'t Hint> {
        let natural = self.cx.natural;
        let hint = match ty.kind {
            Kind::List | Kind::Jagged => Some(&natural.list),
            Kind::Map => Some(&natural.dict),
            Kind::Tuple => Some(&natural.tuple),
            kind if kind.is_user() => match self.cx.class_named(d.identity(ty)) {
                Ok(Some(class)) => Some(&class.hint),
                Ok(None) if !self.cx.types.options.exact => natural.of_kind(kind),
                Ok(None) => return Err(unknown_class(d.identity(ty)).at(d.input.position())),
                Err(error) => return Err(error.at(d.input.position())),
            },
            kind if kind.is_float() => Some(&natural.float),
            kind if kind.is_number() => Some(&natural.int),
            kind if kind.array_item().is_some() => natural.named("any_array"),
            kind => natural.of_kind(kind),
        };
        hint.ok_or_else(|| {
            error!(Unsupported, "Python has no type for a {}", ty.kind).at(d.input.position())
        })
    }

    /// The registered subclass of `declared` that a struct is, or most closely descends from.
    fn descendant<F: WireFormat>(
        &self,
        d: &Decoder<'_, '_, F>,
        ty: WireType,
        declared: &Class,
    ) -> Result<Option<&'t Class>> {
        let layers = d.def(ty).into_iter().flat_map(|def| def.layers.iter().rev());
        for class in layers.filter_map(|identity| self.cx.registered_as(identity)) {
            if class.class.is(&declared.class) {
                break;
            }
            let is_subclass = |class: &Class| {
                class.class.bind(self.cx.py).is_subclass(declared.class.bind(self.cx.py))
            };
            if self.can_be_subclassed(declared)? && is_subclass(class).carry()? {
                return Ok(Some(class));
            }
        }
        Ok(None)
    }

    /// A `TypedDict` refuses the question.
    fn can_be_subclassed(&self, class: &Class) -> Result<bool> {
        let class = self.cx.class(class.index);
        Ok(class.category == Category::Struct
            && self.cx.body(class)?.members.storage != Storage::Dict)
    }

    /// Where a union `is_deferred`, 0.1.0 wrote its named tuples and typed dicts as built-ins.
    fn choose_option<F: WireFormat>(
        &self,
        d: &Decoder<'_, '_, F>,
        ty: WireType,
        union: &'t Hint,
        is_deferred: bool,
    ) -> Result<&'t Hint> {
        // No option is better than the first with the value's own built-in type.
        let first = union.args.iter().find(|option| option.ty.kind == ty.kind);
        if let Some(own) =
            first.filter(|own| own.writes.has_any(Builtins::CONTAINERS) && ty.kind != Kind::Object)
        {
            return Ok(own);
        }
        let (mut best, mut is_tied) = ((0, union), false);
        for option in &union.args {
            let is_plain_form = is_deferred && self.plain_kind(option)? == Some(ty.kind);
            let rank = if is_plain_form { 4 } else { self.rank(d, ty, option)? };
            if rank > best.0 {
                (best, is_tied) = ((rank, option), false);
            } else if rank == best.0 {
                is_tied |= matches!(option.form, Form::Class(_));
            }
        }
        let names_no_class =
            matches!(ty.kind, Kind::Tuple | Kind::Map) || ty.kind.is_user() && best.0 == 1;
        if best.0 == 0 || is_tied && names_no_class {
            return Err(d.mismatch(&self.cx.name_of(union), ty));
        }
        self.resolve_anew(d, ty, best.1)
    }

    /// What a named tuple or a typed dict is written as where nothing declares it.
    fn plain_kind(&self, option: &Hint) -> Result<Option<Kind>> {
        let Form::Class(index) = option.form else { return Ok(None) };
        Ok(match self.cx.body(self.cx.class(index))?.members.storage {
            Storage::Attributes => None,
            Storage::Tuple => Some(Kind::Tuple),
            Storage::Dict => Some(Kind::Map),
        })
    }

    /// How well an option of a union suits a `ty`: 0 is not at all.
    fn rank<F: WireFormat>(
        &self,
        d: &Decoder<'_, '_, F>,
        ty: WireType,
        option: &Hint,
    ) -> Result<u8> {
        let (found, own) = (ty.kind, option.ty.kind);
        let is_sequence = |kind: Kind| kind.is_list() || kind.array_item().is_some();
        Ok(match option.form {
            Form::Class(index) if found.is_user() => {
                let (class, identity) = (self.cx.class(index), d.identity(ty));
                let descends = d.def(ty).is_some_and(|def| def.layers.contains(&class.identity));
                let is_own_name = matches!(identity, Identity::Name(name) if *name == class.name);
                if is_own_name && class.identity.is_anonymous() {
                    7
                } else if identity.is_anonymous() || class.identity.is_anonymous() {
                    let by_subclass = self.descendant(d, ty, class)?.is_some();
                    if by_subclass { 6 } else { u8::from(found == own) }
                } else if *identity == class.identity {
                    7
                } else {
                    6 * u8::from(descends || self.descendant(d, ty, class)?.is_some())
                }
            }
            // Such a class would have gone by its identity, had another option been written alike.
            Form::Class(_) => u8::from(found == own),
            Form::InstanceOf(_) => {
                if d.registered_as(ty).is_some() {
                    2
                } else {
                    1
                }
            }
            Form::AnyArray => 5 * u8::from(found.array_item().is_some()),
            Form::Bulk(Bulk::Dense) if found.array_item().is_some() => 4,
            Form::Int if found.is_number() && !found.is_float() => 5,
            _ if found == own => 5,
            // A format that has no BIGINT writes one as a DECIMAL.
            form if found == Kind::Decimal => {
                2 * u8::from(form == Form::Int || own == Kind::BigInt)
            }
            _ if found.is_number() && own.is_number() => {
                2 + u8::from(found.is_float() == own.is_float())
            }
            _ if is_sequence(found) && is_sequence(own) => 2,
            // Only a tensor of one dimension converts, so any other sequence is a better match.
            _ => u8::from([found, own].iter().all(|k| is_sequence(*k) || *k == Kind::Tensor)),
        })
    }
}

/// Whether it is a packed array that `array.array` has no type code for.
fn is_read_as_list(kind: Kind) -> bool {
    kind.array_item().is_some() && type_code(kind).is_none()
}

#[cold]
fn unknown_class(identity: &Identity) -> fury_core::Error {
    match identity {
        Identity::Anonymous => error!(Unregistered, "the message names no class here; pass type="),
        _ => error!(
            Unregistered,
            "the message holds the type {identity}, which is neither registered nor allowed"
        ),
    }
}
