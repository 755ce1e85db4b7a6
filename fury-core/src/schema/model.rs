//! The types of a schema file, checked and with their names resolved.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{
    FieldDef, FieldKey, FieldType, Form, Identity, Kind, Literal, Node, TypeDef, TypeKey, UserType,
};

/// The types of one schema. A [`Form::Named`] is an index into `types`.
#[derive(Debug)]
pub struct Model {
    pub root: Option<Node>,
    /// Those of the file in its order, and then the structs of union cases with named fields.
    pub types: Vec<Definition>,
    /// One for each of `types`.
    defs: Vec<Arc<TypeDef>>,
    by_key: HashMap<TypeKey, usize>,
    by_identity: HashMap<Identity, usize>,
}

/// What sort of type a [`Definition`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    Struct,
    /// The named fields of a union's case, which are no type of their own in the source.
    CaseFields,
    /// Written as its one field, unless it is registered and nothing declares it.
    Newtype,
    /// Written as a tuple of its fields, with the same exception.
    Tuple,
    Enum,
    EnumByName,
    Union,
    Flags,
    Ext,
    /// Any one of its members.
    Polymorphic,
}

#[derive(Debug)]
pub struct Definition {
    /// No other type has it. It may be any text.
    pub name: String,
    /// The generic type that this is an instance of.
    pub generic: Option<String>,
    pub identity: Identity,
    pub category: Category,
    pub evolving: bool,
    /// Whether unknown fields are refused.
    pub strict: bool,
    /// Whether unknown fields, cases or bits are kept.
    pub flexible: bool,
    pub acts_as: Option<ActsAs>,
    /// Root ancestor first.
    pub bases: Vec<usize>,
    /// In declaration order, with the inherited ones. Unnamed fields have their position as a tag.
    pub fields: Vec<Member>,
    /// The cases of an enum or a union, or the named bits of flags.
    pub cases: Vec<Case>,
    /// What a polymorphic type may hold. None of it is polymorphic itself.
    pub members: Vec<Node>,
    /// A plain use of this type.
    pub node: Node,
    pub key: TypeKey,
}

/// One field of a [`Definition`].
#[derive(Debug)]
pub struct Member {
    pub name: String,
    pub key: FieldKey,
    /// Further names that it is read from.
    pub aliases: Vec<String>,
    pub ty: Node,
    /// The index among the bases of the one that brings it; their count if none does.
    pub layer: usize,
    pub has_default: bool,
    /// The default, where it is known.
    pub default: Option<Literal>,
}

/// The built-in type that the members of an enum also are in the source, as an `IntEnum`'s are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ActsAs {
    Int,
    String,
}

#[derive(Debug)]
pub struct Case {
    pub name: String,
    /// What it goes by in an enum that goes by name.
    pub wire_name: String,
    /// The ordinal or tag, which fits a `u32`; or the bits of a flag.
    pub number: u64,
    /// What the case stands for in the source, if that is not what it goes by. No message has it.
    pub value: Option<Literal>,
    pub style: Style,
    /// What a union holds: a unit, the value, a tuple, or a [`Category::CaseFields`].
    pub payload: Node,
}

/// How the source declares what a case holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Unit,
    Value,
    Tuple,
    Fields,
}

/// The type of a place that nothing declares.
pub static ANY: Node = Node {
    form: Form::Wire(Kind::Object),
    of: Vec::new(),
    length: None,
    nullable: false,
    nullable_twice: false,
    shared: true,
    weak: false,
    tracks_elements: false,
    values: Vec::new(),
};

impl Node {
    /// Whether two places hold one type, however each points to it.
    pub fn holds_alike(&self, other: &Node) -> bool {
        (self.form, &self.of, self.length) == (other.form, &other.of, other.length)
    }

    /// Whether it, or a type inside it, lists its values.
    pub fn lists_values(&self) -> bool {
        !self.values.is_empty() || self.of.iter().any(Self::lists_values)
    }

    /// The type of a sequence's element at `index`.
    pub fn element(&self, index: usize) -> &Node {
        self.of.get(if self.form == Form::Tuple { index } else { 0 }).unwrap_or(&ANY)
    }
}

impl Definition {
    pub fn user(&self) -> UserType {
        UserType { key: self.key, shape: None }
    }

    /// The kind that the type has where it goes by its identity.
    pub fn own_kind(&self) -> Kind {
        match self.category {
            Category::Struct | Category::CaseFields | Category::Newtype | Category::Tuple => {
                Kind::Struct
            }
            Category::Enum => Kind::Enum,
            Category::Union => Kind::Union,
            Category::EnumByName | Category::Flags | Category::Ext => Kind::Ext,
            Category::Polymorphic => Kind::Object,
        }
    }

    /// The types of its fields, of what its cases hold, and of its members.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        let payloads = self.cases.iter().map(|case| &case.payload);
        self.fields.iter().map(|field| &field.ty).chain(payloads).chain(&self.members)
    }

    pub fn descends_from(&self, base: &Definition) -> bool {
        matches!(base.node.form, Form::Named(index) if self.bases.contains(&index))
    }

    pub fn case(&self, number: u32) -> Option<&Case> {
        self.cases.iter().find(|case| case.number == u64::from(number))
    }

    /// Every bit that one of the flags names.
    pub fn known_bits(&self) -> u64 {
        self.cases.iter().fold(0, |bits, flag| bits | flag.number)
    }
}

impl Model {
    /// No declared type among `types` may go on without end.
    pub fn new(root: Option<Node>, types: Vec<Definition>) -> Self {
        let by_key = types.iter().map(|ty| ty.key).zip(0..).collect();
        let mut by_identity = HashMap::new();
        for (index, ty) in types.iter().enumerate().filter(|(_, ty)| !ty.identity.is_anonymous()) {
            // Instances of a generic class share its identity, which means the class itself.
            if ty.generic.is_none() || !by_identity.contains_key(&ty.identity) {
                by_identity.insert(ty.identity.clone(), index);
            }
        }
        let mut model = Self { root, types, defs: Vec::new(), by_key, by_identity };
        model.defs = model.types.iter().map(|ty| model.describe(ty).into()).collect();
        model
    }

    pub fn definition(&self, node: &Node) -> Option<&Definition> {
        if let Form::Named(index) = node.form { Some(&self.types[index]) } else { None }
    }

    pub fn registered(&self, identity: &Identity) -> Option<&Definition> {
        self.by_identity.get(identity).map(|index| &self.types[*index])
    }

    pub fn def(&self, key: TypeKey) -> Option<&Arc<TypeDef>> {
        self.by_key.get(&key).map(|index| &self.defs[*index])
    }

    /// The def of one of `types`.
    pub fn def_of(&self, ty: &Definition) -> &Arc<TypeDef> {
        &self.defs[self.by_key[&ty.key]]
    }

    /// `node` and what each newtype on the way holds, outermost first.
    pub fn unwrapping<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = &'a Node> {
        std::iter::successors(Some(node), |node| {
            self.definition(node)
                .filter(|ty| ty.category == Category::Newtype)
                .map(|ty| &ty.fields[0].ty)
        })
    }

    /// What `node` is written as where it is declared: the first type in it that is no newtype.
    pub fn content<'a>(&'a self, node: &'a Node) -> &'a Node {
        self.unwrapping(node).last().unwrap_or(node)
    }

    /// Whether the values at `node` are owned by another place.
    pub fn is_weak(&self, node: &Node) -> bool {
        self.unwrapping(node).any(|node| node.weak)
    }

    /// Whether null is a value of `node`. The wire has room for one in a polymorphic place too.
    pub fn takes_null(&self, node: &Node) -> bool {
        let is_null = |form| matches!(form, Form::Unit | Form::Wire(Kind::Object));
        self.unwrapping(node).any(|node| node.nullable || is_null(node.form))
    }

    /// The type of a value that is a `kind` on the wire and stands where `node` is declared.
    pub fn narrow<'a>(&'a self, node: &'a Node, kind: Kind, identity: &Identity) -> &'a Node {
        let is_it = |node: &&Node| self.definition(node).is_some_and(|ty| ty.identity == *identity);
        if let Some(registered) = self.registered(identity) {
            // The declared type has the arguments that a registered generic class lacks.
            return self.unwrapping(node).find(is_it).unwrap_or(&registered.node);
        }
        let content = self.content(node);
        let members = self.definition(content).map_or(&[][..], |ty| &ty.members);
        let member = members.iter().find(|member| self.head(member).kind == kind);
        member.map_or(content, |member| self.content(member))
    }

    /// The declared type of `node`, without its children.
    pub fn head(&self, node: &Node) -> FieldType {
        let content = self.content(node);
        let kind = match content.form {
            Form::Wire(kind) => kind,
            Form::Unit => Kind::Object,
            Form::Char => Kind::String,
            Form::Int128 | Form::UInt128 => Kind::BigInt,
            Form::Tuple => Kind::Tuple,
            Form::Named(index) => match self.types[index].category {
                Category::Tuple => Kind::Tuple,
                Category::EnumByName => Kind::String,
                Category::Flags => Kind::VarUInt64,
                _ => self.types[index].own_kind(),
            },
        };
        let user = self.definition(content).filter(|_| kind.is_user());
        let is_tagged = |field: &Member| matches!(field.key, FieldKey::Tag(_));
        let fixed = user
            .filter(|ty| kind == Kind::Struct && !ty.evolving && !ty.fields.iter().any(is_tagged));
        FieldType {
            kind,
            nullable: kind == Kind::Object || self.unwrapping(node).any(|node| node.nullable),
            tracked: self.unwrapping(node).any(|node| node.shared),
            fixed_id: fixed.and_then(|ty| match ty.identity {
                Identity::Id(id) => Some(id),
                _ => None,
            }),
            named: user.is_some_and(|ty| matches!(ty.identity, Identity::Name(_))),
            children: Vec::new(),
            local: user.map(Definition::user),
            ..FieldType::of(Kind::Bool)
        }
    }

    /// The declared type of what a case of the union under `key` holds.
    pub fn case_type(&self, key: TypeKey, case: u32) -> Option<FieldType> {
        Some(self.declared_type(&self.types[*self.by_key.get(&key)?].case(case)?.payload))
    }

    fn declared_type(&self, node: &Node) -> FieldType {
        let head = self.head(node);
        let children = match head.kind {
            // A tuple's elements are declared OBJECT, whatever is known of them.
            Kind::Tuple => {
                let tuple = self.content(node);
                let element = tuple.of.first().filter(|_| tuple.form == Form::Wire(Kind::Tuple));
                let element = element.filter(|element| !self.may_recur(element, false));
                let content = element.map(|element| self.declared_type(element).into());
                vec![FieldType {
                    tracked: tuple.tracks_elements,
                    content,
                    ..FieldType::of(Kind::Object)
                }]
            }
            kind if kind.is_list() || kind == Kind::Map => {
                self.content(node).of.iter().map(|child| self.declared_type(child)).collect()
            }
            _ => Vec::new(),
        };
        FieldType { children, ..head }
    }

    /// Whether `node` holds a newtype with an open tuple in it, through which that may contain itself.
    fn may_recur(&self, node: &Node, in_newtype: bool) -> bool {
        let content = self.content(node);
        let in_newtype = in_newtype || !std::ptr::eq(content, node);
        match content.form {
            Form::Tuple => false,
            Form::Wire(Kind::Tuple) if in_newtype => true,
            _ => content.of.iter().any(|child| self.may_recur(child, in_newtype)),
        }
    }

    fn describe(&self, ty: &Definition) -> TypeDef {
        let field = |member: &Member| FieldDef {
            key: member.key.clone(),
            ty: match self.declared_type(&member.ty) {
                // A primitive field is never tracked, so a shared one is declared OBJECT.
                ty if ty.tracked && ty.kind.is_primitive() => FieldType::of(Kind::Object),
                ty => ty,
            },
            layer: member.layer,
            source_name: Some(member.name.clone()),
            aliases: member.aliases.clone(),
            is_spelled: false,
        };
        let layers = ty.bases.iter().map(|base| &self.types[*base]).chain([ty]);
        TypeDef {
            key: ty.key,
            name: ty.name.clone(),
            kind: ty.own_kind(),
            evolving: ty.evolving && ty.own_kind() == Kind::Struct,
            strict: ty.strict,
            complete: true,
            in_wire_order: false,
            layers: layers.map(|layer| layer.identity.clone()).collect(),
            fields: ty.fields.iter().map(field).collect(),
        }
    }
}
