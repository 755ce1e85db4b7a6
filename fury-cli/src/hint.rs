//! The type that the schema, if there is one, declares for each position in a value.

use fury_core::__private::{ANY, Case, Category, Definition, Member, Model, Node};
use fury_core::value::{FieldKey, Kind};
use fury_core::{Identity, Schema, Value};

/// The declared type at one position. Where the data differs from the schema, there is none.
#[derive(Clone, Copy)]
pub struct TypeHint<'s> {
    model: Option<&'s Model>,
    node: &'s Node,
}

/// The id or name of a struct, enum, union or ext.
pub fn identity(value: &Value) -> &Identity {
    match value.resolve() {
        Value::Record(record) => record.identity(),
        Value::Enum(case) => &case.identity,
        Value::Union(case) => &case.identity,
        Value::Ext(ext) => &ext.identity,
        _ => &Identity::Anonymous,
    }
}

impl<'s> TypeHint<'s> {
    pub fn root(schema: Option<&'s Schema>) -> Self {
        let model = schema.map(Schema::model);
        Self { model, node: model.and_then(|model| model.root.as_ref()).unwrap_or(&ANY) }
    }

    fn to(self, node: Option<&'s Node>) -> Self {
        Self { node: node.unwrap_or(&ANY), ..self }
    }

    /// A place that declares nothing.
    pub fn any(self) -> Self {
        self.to(None)
    }

    /// The wire type that is declared here. OBJECT leaves it open.
    pub fn kind(self) -> Kind {
        self.model.map_or(Kind::Object, |model| model.head(self.node).kind)
    }

    /// Whether the schema alone says that what stands here is of the type of `value`.
    pub fn settles(self, value: &Value) -> bool {
        let (declared, found) = (self.narrow(self.kind(), &Identity::Anonymous), identity(value));
        Some(self.kind()) == value.kind()
            && (found.is_anonymous()
                || declared.definition().is_some_and(|ty| ty.identity == *found))
    }

    /// The type of a value that stands here. The methods below expect a hint that is narrowed in
    /// this way.
    pub fn narrow(self, kind: Kind, identity: &Identity) -> Self {
        let narrowed = self.to(self.model.map(|model| model.narrow(self.node, kind, identity)));
        let is_other = |ty: &Definition| kind.is_user() && ty.own_kind() != kind;
        if narrowed.definition().is_some_and(is_other) { self.any() } else { narrowed }
    }

    pub fn of(self, value: &Value) -> Self {
        value.kind().map_or(self.any(), |kind| self.narrow(kind, identity(value)))
    }

    pub fn definition(self) -> Option<&'s Definition> {
        self.model?.definition(self.node)
    }

    /// The type's name in the source. The fields of a case have none of their own.
    pub fn name(self) -> Option<&'s str> {
        let is_named =
            |ty: &&Definition| !matches!(ty.category, Category::CaseFields | Category::Polymorphic);
        self.definition().filter(is_named).map(|ty| ty.name.as_str())
    }

    pub fn item(self, index: usize) -> Self {
        match self.definition().filter(|ty| ty.category == Category::Tuple) {
            Some(tuple) => self.to(tuple.fields.get(index).map(|field| &field.ty)),
            None => self.to(Some(self.node.element(index))),
        }
    }

    /// The types of a map's keys and values.
    pub fn sides(self) -> [Self; 2] {
        [0, 1].map(|side| self.to(self.node.of.get(side)))
    }

    /// The field with this index in the definition: its name, if it has one, and its type.
    pub fn field_at(self, index: usize) -> (Option<&'s str>, Self) {
        let has_names =
            |ty: &Definition| matches!(ty.category, Category::Struct | Category::CaseFields);
        let field = self.fields().get(index);
        let name = field.filter(|_| self.definition().is_some_and(has_names));
        (name.map(|field| field.name.as_str()), self.to(field.map(|field| &field.ty)))
    }

    /// The field with this `key`. It is looked for at the index `likely` first.
    pub fn field(self, key: &FieldKey, likely: usize) -> (Option<&'s str>, Self) {
        self.find_field(likely, |field| field.key == *key)
    }

    /// The type of the field that the source calls `name`, or else that has this name on the wire.
    pub fn field_named(self, name: &str, likely: usize) -> Self {
        match self.find_field(likely, |field| field.name == name) {
            (Some(_), found) => found,
            (None, _) if self.fields().is_empty() => self.any(),
            (None, _) => self.field(&name.into(), likely).1,
        }
    }

    fn find_field(self, likely: usize, is_it: impl Fn(&Member) -> bool) -> (Option<&'s str>, Self) {
        let fields = self.fields();
        let is_likely = fields.get(likely).is_some_and(&is_it);
        let index = if is_likely { Some(likely) } else { fields.iter().position(is_it) };
        self.field_at(index.unwrap_or(fields.len()))
    }

    fn fields(self) -> &'s [Member] {
        self.definition().map_or(&[], |ty| &ty.fields)
    }

    /// The case with this number, and the type of what it holds.
    pub fn case(self, number: u32) -> (Option<&'s Case>, Self) {
        let case = self.definition().and_then(|ty| ty.case(number));
        (case, self.to(case.map(|case| &case.payload)))
    }

    /// The type of what the case called `name` holds.
    pub fn case_named(self, name: &str) -> Self {
        let case = self.definition().and_then(|ty| ty.cases.iter().find(|case| case.name == name));
        self.to(case.map(|case| &case.payload))
    }
}
