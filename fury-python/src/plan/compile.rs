//! From what the package's Python modules say about annotations and classes to plans.

use std::sync::Arc;

use fury_core::__private::{
    FieldDef, FieldKey, FieldType, Format, Identity, Kind, Mode, Peer, TypeDef, TypeKey, UserType,
    error, peer_risks,
};
use fury_core::Result;
use once_cell::race::OnceBox;
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::Context;
use super::table::Decision;
use crate::cpython::{Attribute, Object};
use crate::plan::class::{
    Body, Case, Cases, Category, Class, KeptState, Member, Members, PlainType, Registration,
    Serializer, StandIn, Storage,
};
use crate::plan::hint::{Bulk, Form, Hint, kind_named};
use crate::support::error::Carry;

// These mirror the dataclasses of `_hints.py`, `_structs.py`, `_defaults.py` and `_cases.py`.

#[derive(FromPyObject)]
struct HintSpec<'py> {
    form: String,
    args: Vec<Object<'py>>,
    nullable: bool,
    detail: Object<'py>,
    #[pyo3(attribute("ref"))]
    mark: Option<bool>,
    optional: bool,
}

#[derive(FromPyObject)]
struct StructSpec<'py> {
    storage: String,
    evolving: bool,
    strict: bool,
    layers: Vec<Object<'py>>,
    members: Vec<MemberSpec<'py>>,
    before_writing: Option<Py<PyAny>>,
    after_reading: Option<Py<PyAny>>,
    state: Option<KeptState>,
    has_variants: bool,
    checks_attributes_only: bool,
    is_current: Py<PyAny>,
}

#[derive(FromPyObject)]
struct MemberSpec<'py> {
    name: String,
    default: Option<DefaultSpec>,
    key: Option<KeySpec>,
    hint: Option<Object<'py>>,
    layer: usize,
    may_be_absent: bool,
    keeps_unknown: bool,
    aliases: Vec<String>,
}

#[derive(FromPyObject)]
struct DefaultSpec {
    make: Py<PyAny>,
}

#[derive(FromPyObject)]
enum KeySpec {
    Tag(u32),
    Name(String),
}

#[derive(FromPyObject)]
struct CasesSpec {
    cases: Vec<CaseSpec>,
    flexible: bool,
    is_renumbered: bool,
    risk: Option<String>,
}

#[derive(FromPyObject)]
struct CaseSpec {
    value: Py<PyAny>,
    tag: u32,
    name: String,
    positional: bool,
}

/// What a registration, or the codec's table, says of a class.
#[derive(Default)]
pub(super) struct Traits {
    pub(super) identity: Identity,
    pub(super) stand_in: Option<StandIn>,
    pub(super) serializer: Option<Serializer>,
    pub(super) choice: Option<Py<PyAny>>,
    pub(super) loses_class: bool,
}

impl<'t, 'py> Context<'t, 'py> {
    pub(super) fn compile_hint(self, description: &Object<'py>) -> Result<Hint> {
        if self.types.options.exact {
            return self.compile_as_given(&self.ask("_exact", "exact_hint", (description,))?);
        }
        self.compile_as_given(description)
    }

    pub(super) fn compile_as_given(self, description: &Object<'py>) -> Result<Hint> {
        self.compile_nested(description, 0)
    }

    fn compile_nested(self, description: &Object<'py>, nesting: usize) -> Result<Hint> {
        FieldType::check_nesting(nesting)?;
        let HintSpec { form, args, nullable, detail, mark, optional } =
            description.extract().carry()?;
        let args = args.iter().map(|arg| self.compile_nested(arg, nesting + 1));
        let mut args = args.collect::<Result<Vec<_>>>()?;
        let pinned = || kind_named(detail.extract().carry()?);
        let mut hint = match form.as_str() {
            "number" => Hint::new(Form::Number, pinned()?, args),
            "array" => Hint::new(Form::Array, pinned()?, args),
            "ndarray" if self.types.engine.settings.format == Format::Fory => {
                let kind = if detail.is_none() { Kind::Object } else { pinned()? };
                Hint::new(Form::Bulk(Bulk::Dense), kind, args)
            }
            "class" => self.class_hint(self.class_with_arguments(&detail)?)?,
            "instance_of" => {
                Hint::new(Form::InstanceOf(self.class_of(&detail)?.index), Kind::Object, args)
            }
            "deferred" => Hint::deferred(detail.clone().unbind()),
            "adapter" => Hint::adapter(args.remove(0), detail.extract().carry()?),
            name => Hint::named(name, args)?,
        };
        if hint.form == Form::OneOf {
            self.check_options(&hint.args)?;
            hint.find_native_options(self.types.options.exact);
        }
        self.declare_for_fory(&mut hint, detail.extract().unwrap_or_default());
        self.mark(&mut hint, mark, nesting == 0)?;
        hint.ty.optional = optional && self.peer().is_some();
        Ok(hint.or_none(nullable))
    }

    /// An adapter has no identity, so only its wire type can tell it from the other options.
    fn check_options(self, options: &[Hint]) -> Result<()> {
        for adapter in options.iter().filter(|option| option.form == Form::Adapter) {
            let clashes = |other: &&Hint| {
                let kinds = [adapter.ty.kind, other.ty.kind];
                !std::ptr::eq(*other, adapter)
                    && (kinds[0] == kinds[1]
                        || kinds[0] == Kind::Object
                        || kinds.iter().all(|kind| kind.is_float())
                        || kinds.iter().all(|kind| kind.is_number() && !kind.is_float()))
            };
            if let Some(other) = options.iter().find(clashes) {
                let [first, second] = [adapter, other].map(|option| self.name_of(option));
                return Err(error!(
                    Config,
                    "{first} and {second} in one union are written alike, so a reader could not \
                     tell which of them a value is"
                ));
            }
        }
        Ok(())
    }

    fn class_hint(self, class: &'t Class) -> Result<Hint> {
        if let Some(StandIn::Class(base)) = class.stand_in {
            return self.class_hint(self.class(base));
        }
        let mut hint = own_hint(class.index, class.category, class.user);
        hint.ty.named = hint.ty.kind.is_user() && matches!(class.identity, Identity::Name(_));
        if let (Category::Struct, Identity::Id(id)) = (class.category, &class.identity) {
            // The body is not needed, and may be the very one that is being compiled.
            let is_fixed =
                self.ask("_structs", "is_fixed", (&class.target, &self.types.registered))?;
            hint.ty.fixed_id = is_fixed.is_truthy().carry()?.then_some(*id);
        }
        Ok(hint)
    }

    #[cold]
    pub(super) fn add_class(self, target: &Object<'py>) -> Result<&'t Class> {
        let class = target.cast::<PyType>().carry()?;
        let (registration, traits) = (self.registration(class), self.traits_of(class)?);
        let category =
            match self.ask("_categories", "category_of", (class,))?.extract::<&str>().carry()? {
                _ if registration.is_some_and(|known| known.serializer.is_some()) => Category::Ext,
                _ if traits.choice.is_some() => Category::Opaque,
                "case" => {
                    Category::Case(self.class_of(&self.ask("_cases", "union_of", (class,))?)?.index)
                }
                "flags" if self.peer() == Some(Peer::Pyfory) => Category::Enum,
                name => Category::named(name)?,
            };
        let key = registration.map_or_else(TypeKey::unique, |known| known.key);
        let added = self.push_class(target, class, key, category, traits)?.index;
        // Another thread may have been faster, while Python code ran.
        let first = *self.index().by_address.entry(class.as_ptr().addr()).or_insert(added);
        Ok(self.class(first))
    }

    pub(super) fn registration(self, class: &Object<'py>) -> Option<&'t Registration> {
        self.types.registrations.iter().find(|known| known.class.is(class))
    }

    pub(super) fn push_class(
        self,
        target: &Object<'py>,
        class: &Bound<'py, PyType>,
        key: TypeKey,
        category: Category,
        Traits { identity, stand_in, serializer, choice, loses_class }: Traits,
    ) -> Result<&'t Class> {
        let user = UserType { key, shape: None };
        let name = class.name().carry()?.to_string();
        let index = self.types.classes.push_with(|index| Class {
            index,
            user,
            target: target.clone().unbind(),
            class: class.clone().unbind(),
            name,
            identity,
            category,
            hint: own_hint(index, category, user),
            stand_in,
            serializer,
            choice,
            loses_class,
            body: OnceBox::new(),
            hashed: OnceBox::new(),
            base_check: OnceBox::new(),
            under: boxcar::Vec::new(),
            version: 0.into(),
            checked_in: 0.into(),
        });
        self.index().by_key.insert(key, index);
        Ok(self.class(index))
    }

    pub(super) fn traits_of(self, class: &Bound<'py, PyType>) -> Result<Traits> {
        if let Some(known) = self.registration(class) {
            let Registration { identity, serializer, .. } = known.clone_ref(self.py);
            return Ok(Traits {
                identity,
                serializer,
                choice: self.decide(class)?.choice,
                ..Traits::default()
            });
        }
        let stand_in = self.stand_in(class)?;
        if let Some(StandIn::Class(_)) = stand_in {
            return Ok(Traits { stand_in, ..Traits::default() });
        }
        let Decision { name, choice, loses_class } = self.decide(class)?;
        let stand_in = stand_in.filter(|_| name.is_none());
        let identity = name.map(Identity::Name).unwrap_or_default();
        Ok(Traits { identity, stand_in, serializer: None, choice, loses_class })
    }

    fn stand_in(self, class: &Bound<'py, PyType>) -> Result<Option<StandIn>> {
        let is_custom =
            |base: &Object<'py>| self.registration(base).is_some_and(|r| r.serializer.is_some());
        if let Some(base) = class.mro().iter().find(is_custom) {
            return Ok(Some(StandIn::Class(self.class_of(&base)?.index)));
        }
        let form: Option<String> =
            self.ask("_categories", "natural_form", (class,))?.extract().carry()?;
        Ok(form.and_then(|form| self.natural.named(&form)).map(StandIn::Builtin))
    }

    #[cold]
    pub(super) fn compile_body(self, class: &'t Class) -> Result<Body> {
        let mut def = TypeDef::foreign(class.category.own_kind(), false, class.identity.clone());
        (def.key, def.name, def.complete) = (class.user.key, class.name.clone(), true);
        let (mut members, mut cases, mut allowed_bits) = Default::default();
        let (mut risk, mut reducer) = (None, None);
        match class.category {
            Category::Struct => members = self.compile_members(class, &mut def)?,
            Category::Case(_) => {
                members = self.compile_members(class, &mut def)?;
                risk = self.case_risk(&members.hints)?;
            }
            Category::Enum | Category::NamedEnum | Category::Union => {
                (cases, risk) = self.compile_cases(class)?
            }
            Category::Flags => {
                allowed_bits =
                    self.ask("_cases", "allowed_bits", (&class.class,))?.extract().carry()?;
            }
            Category::Reduced => {
                let plan;
                (members, plan) = self.compile_reducer(class, &mut def)?;
                reducer = Some(plan);
            }
            Category::Ext | Category::Opaque => {}
        }
        let settings = &self.types.engine.settings;
        let risks = peer_risks(&def, settings).into_iter().chain(risk).collect();
        let def = Arc::new(def);
        let body = Body {
            plain: (class.category == Category::Struct)
                .then(|| PlainType::of(&def, &members, settings.mode))
                .flatten(),
            def,
            members,
            cases,
            reducer,
            allowed_bits,
            risks,
            has_warned: false.into(),
        };
        if settings.format == Format::Fory {
            self.warn_of_risks(&body)?;
        }
        Ok(body)
    }

    /// Also fills in the fields and layers of `def`.
    fn compile_members(self, class: &'t Class, def: &mut TypeDef) -> Result<Members> {
        let (types, is_consistent) =
            (self.types, self.types.engine.settings.mode == Mode::Consistent);
        let args = (
            &class.target,
            &types.registered,
            types.options.refuses_changes,
            self.peer_name(),
            is_consistent,
            types.options.exact,
        );
        let spec = self.ask("_structs", "describe_struct", args)?;
        let spec: StructSpec<'py> = spec.extract().carry()?;
        let is_case = class.category != Category::Struct;
        (def.evolving, def.strict) = (spec.evolving, spec.strict);
        if !is_case {
            let identity = |layer: &Object<'py>| match layer.is(&class.class) {
                true => Ok(class.identity.clone()),
                false => self.traits_of(layer.cast().carry()?).map(|traits| traits.identity),
            };
            def.layers = spec.layers.iter().map(identity).collect::<Result<_>>()?;
        }

        let mut members = Members {
            storage: match spec.storage.as_str() {
                "tuple" => Storage::Tuple,
                "dict" => Storage::Dict,
                _ => Storage::Attributes,
            },
            unknown_holder: spec.members.iter().position(|member| member.keeps_unknown),
            before_writing: spec.before_writing,
            after_reading: spec.after_reading,
            state: spec.state,
            has_variants: spec.has_variants,
            checks_attributes_only: spec.checks_attributes_only,
            definition: Some(spec.is_current),
            ..Members::default()
        };
        for member in spec.members {
            let hint = member.hint.map(|hint| self.compile_hint(&hint)).transpose();
            let hint = hint.map_err(|error| error.in_field(&class.name, &member.name))?;
            members.all.push(Member {
                attribute: Attribute::new(class.class.bind(self.py), &member.name),
                default: member.default.map(|default| default.make),
                takes_none: hint.as_ref().is_some_and(|hint| hint.takes_none),
                may_be_absent: member.may_be_absent,
            });
            let (Some(hint), Some(key)) = (hint, member.key) else { continue };
            let key = match key {
                KeySpec::Tag(tag) => FieldKey::Tag(tag),
                KeySpec::Name(name) => FieldKey::Name(name),
            };
            def.fields.push(FieldDef {
                layer: if is_case { 0 } else { member.layer },
                source_name: Some(member.name),
                aliases: member.aliases,
                ..FieldDef::new(key, hint.ty.clone())
            });
            members.written.push(members.all.len() - 1);
            members.hints.push(hint);
        }
        members.has_setters = members.all.iter().any(|member| member.attribute.has_setter());
        self.types.engine.settings.limits.check_fields(def.fields.len()).map(|()| members)
    }

    /// Also gives how a library of Apache Fory would misread them, if one would.
    fn compile_cases(self, class: &'t Class) -> Result<(Cases, Option<String>)> {
        let is_union = class.category == Category::Union;
        let spec = match is_union {
            true => self.ask("_cases", "describe_union", (&class.class,))?,
            false => self.ask("_cases", "describe_enum", (&class.class, self.peer_name()))?,
        };
        let spec: CasesSpec = spec.extract().carry()?;
        let cases = spec.cases.into_iter().map(|CaseSpec { value, tag, name, positional }| {
            let class = match is_union {
                true => self.specialized(self.class_of(value.bind(self.py))?, class)?,
                false => class,
            };
            Ok(Case { value, tag, name, positional, class: class.index })
        });
        Ok((
            Cases::new(cases.collect::<Result<_>>()?, spec.flexible, spec.is_renumbered),
            spec.risk,
        ))
    }
}

fn own_hint(index: usize, category: Category, user: UserType) -> Hint {
    let form =
        if category == Category::Opaque { Form::InstanceOf(index) } else { Form::Class(index) };
    let mut hint = Hint::new(form, category.declared_kind(), Vec::new());
    hint.ty.local =
        matches!(category, Category::Struct | Category::Union | Category::Ext).then_some(user);
    hint
}
