//! From generated tables to [`Types`], and to the core's model of them.

use fury_core::__private::{
    self as core, Category, Definition, FieldType, Form, Kind, Model, Node, Registry, TypeKey,
    UserType, error, scalar_of_text,
};
use fury_core::value::FieldKey;
use fury_core::{Identity, Result};

use crate::abi::{self, Span, Table};
use crate::arguments::array;
use crate::scalar::{self, Scalar};
use crate::types::{Case, Leaf, LoadedType, Member, Types};

/// The types of a table that `fury gen` wrote. Every pointer in them is valid for `'t`.
struct Loader<'t> {
    types: &'t [abi::TypeEntry],
    kinds: Vec<Kind>,
    /// For each type, how many structs, enums and unions stand before it.
    ranks: Vec<usize>,
}

/// # Safety
///
/// `table` must be of the version that this library knows, and as `fury gen` wrote it.
pub unsafe fn load(table: &Table) -> Result<Types> {
    // SAFETY: the caller's promise.
    let types = unsafe { array(table.types, table.type_count, "table.types") }?;
    let mut loader = Loader { types, kinds: Vec::new(), ranks: Vec::new() };
    let mut rank = 0;
    for (index, ty) in types.iter().enumerate() {
        let is_unknown = |member: &abi::Member| member.flags > abi::KNOWN_MEMBER_FLAGS;
        if ty.flags > abi::KNOWN_TYPE_FLAGS || loader.members(index)?.iter().any(is_unknown) {
            return Err(error!(Config, "the table has a flag which needs a later library"));
        }
        let kind = kind_named(&loader.text(ty.kind)?)?;
        loader.kinds.push(kind);
        loader.ranks.push(rank);
        rank += usize::from(kind.is_user());
    }
    loader.types()
}

fn kind_named(name: &str) -> Result<Kind> {
    use Kind::*;
    let is_supported = |kind: &Kind| match kind.array_item().unwrap_or(*kind) {
        Float16 | BFloat16 => false,
        String | Binary | Handle | Map | Struct | Enum | Union => true,
        other => other.is_primitive() || other.is_list() || scalar::data_size(other).is_some(),
    };
    let kind = Kind::ALL.iter().copied().find(|kind| kind.name() == name).filter(is_supported);
    kind.ok_or_else(|| error!(Config, "the table has a {name}, which needs a later library"))
}

impl<'t> Loader<'t> {
    fn text(&self, text: Span) -> Result<String> {
        // SAFETY: the span is one of the table's.
        let bytes = unsafe { array(text.data, text.size, "a text of the table") }?;
        Ok(String::from_utf8_lossy(bytes).into_owned())
    }

    fn members(&self, index: usize) -> Result<&'t [abi::Member]> {
        let ty = &self.types[index];
        // SAFETY: the array is one of the table's.
        unsafe { array(ty.members, ty.member_count, "a member of the table") }
    }

    fn types(&self) -> Result<Types> {
        let indexes = 0..self.types.len();
        let named = indexes.clone().filter(|index| self.kinds[*index].is_user());
        let definitions = named.map(|index| self.definition(index)).collect::<Result<_>>()?;
        let model = Model::new(None, definitions);
        let mut all = indexes.map(|index| self.ty(index, &model)).collect::<Result<Vec<_>>>()?;
        for index in 0..all.len() {
            for member in self.members(index)? {
                if member.flags & abi::MEMBER_SHARED != 0 {
                    all[member.r#type as usize].is_shared = true;
                }
            }
        }
        let has_handles = self.kinds.contains(&Kind::Handle);
        Ok(Types { all, registry: Registry::of_model(model.into()), has_handles })
    }

    /// The declaration of `member`, as far as the wire has it.
    fn node(&self, member: &abi::Member, nesting: usize) -> Result<Node> {
        FieldType::check_nesting(nesting)?;
        let (index, has) = (member.r#type as usize, |flag| member.flags & flag != 0);
        let kind = self.kinds.get(index).ok_or_else(|| error!(Config, "the table is damaged"))?;
        let plain = match *kind {
            Kind::Tuple => Node::new(Form::Tuple),
            kind if kind.is_user() => Node::new(Form::Named(self.ranks[index])),
            kind if kind.is_list() || kind == Kind::Map => {
                let of = self.members(index)?.iter().map(|child| self.node(child, nesting + 1));
                Node::holding(Form::Wire(kind), of.collect::<Result<Vec<_>>>()?)
            }
            kind => Node::new(Form::Wire(kind)),
        };
        Ok(Node {
            values: Vec::new(),
            nullable: has(abi::MEMBER_NULLABLE),
            shared: has(abi::MEMBER_SHARED),
            tracks_elements: self.types[index].flags & abi::TYPE_TRACKS_ELEMENTS != 0,
            ..plain
        })
    }

    fn definition(&self, index: usize) -> Result<Definition> {
        let ty = &self.types[index];
        let has = |flag| ty.flags & flag != 0;
        let (category, fields, cases) = match self.kinds[index] {
            Kind::Struct => (Category::Struct, self.members(index)?, &[][..]),
            Kind::Enum if has(abi::TYPE_BY_NAME) => (Category::EnumByName, &[][..], &[][..]),
            Kind::Enum if has(abi::TYPE_BIT_FLAGS) => (Category::Flags, &[][..], &[][..]),
            Kind::Enum => (Category::Enum, &[][..], &[][..]),
            _ => (Category::Union, &[][..], self.members(index)?),
        };
        let has_data = |case: &&abi::Member| case.r#type != abi::NO_TYPE;
        Ok(Definition {
            acts_as: None,
            name: self.text(ty.name)?,
            generic: None,
            identity: match self.text(ty.wire_name)? {
                _ if has(abi::TYPE_HAS_ID) => Identity::Id(ty.number as u32),
                name if name.is_empty() => Identity::Anonymous,
                name => Identity::Name(name),
            },
            category,
            evolving: !has(abi::TYPE_NOT_EVOLVING),
            strict: has(abi::TYPE_STRICT),
            flexible: has(abi::TYPE_FLEXIBLE),
            bases: Vec::new(),
            fields: fields.iter().map(|field| self.field(field)).collect::<Result<_>>()?,
            cases: cases
                .iter()
                .filter(has_data)
                .map(|case| self.case(case))
                .collect::<Result<_>>()?,
            members: Vec::new(),
            node: Node::new(Form::Named(self.ranks[index])),
            key: TypeKey::unique(),
        })
    }

    fn case(&self, case: &abi::Member) -> Result<core::Case> {
        let (name, number, payload) =
            (self.text(case.name)?, case.number.into(), self.node(case, 0)?);
        Ok(core::Case {
            wire_name: name.clone(),
            name,
            number,
            value: None,
            style: core::Style::Value,
            payload,
        })
    }

    fn field(&self, field: &abi::Member) -> Result<core::Member> {
        let name = self.text(field.name)?;
        let key = match self.text(field.wire_name)? {
            _ if field.flags & abi::MEMBER_TAGGED != 0 => FieldKey::Tag(field.number),
            wire_name if wire_name.is_empty() => FieldKey::Name(name.clone()),
            wire_name => FieldKey::Name(wire_name),
        };
        let ty = self.node(field, 0)?;
        Ok(core::Member {
            name,
            key,
            aliases: Vec::new(),
            ty,
            layer: 0,
            has_default: false,
            default: None,
        })
    }

    fn ty(&self, index: usize, model: &Model) -> Result<LoadedType> {
        let (ty, kind) = (&self.types[index], self.kinds[index]);
        let (mut members, mut cases) = (Vec::new(), Vec::new());
        for member in self.members(index)? {
            if matches!(kind, Kind::Enum | Kind::Union) {
                let data = (member.r#type != abi::NO_TYPE).then(|| self.member(member, model));
                let (name, data) = (self.text(member.name)?, data.transpose()?);
                let wire_name = self.text(member.wire_name)?;
                let (number, bits) = (member.number, member.default_bits);
                cases.push(Case { name, wire_name, number, bits, data });
            } else {
                let is_key = matches!(kind, Kind::Set | Kind::Map) && members.is_empty();
                members.push(Member { is_key, ..self.member(member, model)? });
            }
        }
        cases.sort_by_key(|case| case.number);
        let definition = kind.is_user().then(|| &model.types[self.ranks[index]]);
        Ok(LoadedType {
            index,
            name: self.text(ty.name)?,
            kind,
            category: definition.map(|definition| definition.category),
            user: definition
                .map_or(UserType { key: TypeKey::default(), shape: None }, Definition::user),
            size: ty.size as usize,
            alignment: ty.alignment as usize,
            item_size: ty.item_size as usize,
            length: (ty.flags & abi::TYPE_HAS_LENGTH != 0).then_some(ty.number as usize),
            flexible: ty.flags & abi::TYPE_FLEXIBLE != 0,
            is_shared: false,
            members,
            cases,
        })
    }

    fn member(&self, member: &abi::Member, model: &Model) -> Result<Member> {
        let (declared, has) = (model.head(&self.node(member, 0)?), |flag| member.flags & flag != 0);
        let default = match self.kinds[member.r#type as usize] {
            _ if !has(abi::MEMBER_DEFAULT) => {
                (declared.nullable && !has(abi::MEMBER_REQUIRED)).then_some(Leaf::Null)
            }
            Kind::String | Kind::Binary => {
                Some(Leaf::Bytes(self.text(member.default_text)?.into_bytes().into()))
            }
            kind if scalar::data_size(kind).is_some() => {
                let value = scalar_of_text(kind, &self.text(member.default_text)?);
                value.as_ref().and_then(Scalar::of).map(Leaf::Scalar)
            }
            _ => Some(Leaf::Bits(member.default_bits)),
        };
        Ok(Member {
            name: self.text(member.name)?,
            ty: member.r#type as usize,
            offset: member.offset as usize,
            is_pointer: has(abi::MEMBER_POINTER),
            nullable: declared.nullable,
            shared: declared.tracked,
            weak: has(abi::MEMBER_WEAK),
            is_key: false,
            default,
            declared,
        })
    }
}
