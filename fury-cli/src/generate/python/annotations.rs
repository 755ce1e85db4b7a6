//! The annotation for each use of a type, and the aliases that those name.

use std::collections::HashMap;
use std::fmt::{self, Display};

use fury_core::__private::{Category, Definition, Form, Kind, Model, Node, builtin_name};

use super::constants::Constants;
use super::hashing::is_unhashable;
use super::layout::{Imports, comment};
use crate::failure::{Failure, Result};
use crate::generate::names::{Casing, Scope};
use crate::generate::text::{self, origin};
use crate::generate::{identity, inexpressible, standard};

/// Keywords, what the module imports, and letters that linters take for digits.
const RESERVED: &str = "False None True Annotated Any Decimal Hashable TypeAlias UUID I O";
const MAX_ALIAS_DEPTH: usize = 32;

/// The members of a union type, or just one type.
#[derive(Clone, PartialEq)]
pub struct Annotation(Vec<String>);

impl<S: Into<String>> From<S> for Annotation {
    fn from(name: S) -> Self {
        Self(vec![name.into()])
    }
}

impl Display for Annotation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join(" | "))
    }
}

/// What an annotation depends on besides the type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Context {
    /// Whether a field declares the type. Where none does, a registered newtype is a struct.
    pub is_declared: bool,
    /// Whether the value has to hash.
    pub is_key: bool,
}

impl Context {
    pub const DECLARED: Self = Self { is_declared: true, is_key: false };
    pub const UNDECLARED: Self = Self { is_declared: false, is_key: false };
}

pub struct Annotator<'m> {
    model: &'m Model,
    /// The names at the top of the module.
    pub scope: Scope,
    /// What each type of the model is called. The fields of a union's case name the case's class.
    pub names: Vec<String>,
    pub imports: Imports,
    /// The definition of each alias, after those that it names.
    pub aliases: Vec<String>,
    /// The type or field that errors are reported at.
    pub place: String,
    /// The name and the definition of a type's alias in each context that it was met in.
    known: HashMap<(usize, Context), (String, Annotation)>,
    /// The types whose aliases are being worked out, outermost first.
    open: Vec<usize>,
}

impl<'m> Annotator<'m> {
    pub fn new(model: &'m Model) -> Self {
        let lists_values = model
            .root
            .iter()
            .chain(model.types.iter().flat_map(Definition::nodes))
            .any(Node::lists_values);
        let mut scope = Scope::new(&[RESERVED, if lists_values { "Literal" } else { "" }]);
        let names = scope.claim_all(model.types.iter().map(|ty| &ty.name), Casing::Camel, "type");
        let (imports, aliases, place, known, open) = Default::default();
        Self { model, scope, names, imports, aliases, place, known, open }
    }

    pub fn annotation(&mut self, node: &Node, context: Context) -> Result<Annotation> {
        let plain = match node.form {
            _ if let Some(values) = self.listed(node) => {
                subscript(self.imports.of("Literal"), values)
            }
            Form::Unit => return Ok("None".into()),
            Form::Wire(Kind::Object) => return Ok(self.anything(context).into()),
            Form::Char => "str".into(),
            Form::Int128 => "fury.Int128".into(),
            Form::UInt128 => "fury.UInt128".into(),
            Form::Tuple if node.of.is_empty() => "tuple[()]".into(),
            Form::Tuple => subscript("tuple", self.elements(&node.of, context)?),
            Form::Wire(kind) => self.built_in(kind, node, context)?,
            Form::Named(index) => self.named(index, context)?,
        };
        let is_none = self.model.content(node).form == Form::Unit && context.is_declared;
        Ok(if node.nullable && !is_none { choice([plain, "None".into()]) } else { plain })
    }

    pub fn constants(&mut self) -> Constants<'_> {
        Constants { model: self.model, names: &self.names, imports: &mut self.imports }
    }

    /// The values that `node` lists, if a `Literal` of them has the same wire type.
    fn listed(&mut self, node: &Node) -> Option<Vec<String>> {
        let kind = self.model.head(node).kind;
        if node.values.is_empty() || kind.is_number() && kind != Kind::VarInt64 {
            return None;
        }
        node.values.iter().map(|value| self.constants().expression(value, node, true)).collect()
    }

    pub fn anything(&mut self, context: Context) -> &'static str {
        self.imports.of(if context.is_key { "Hashable" } else { "Any" })
    }

    /// Nothing declares the elements of a tuple, or the members of a polymorphic type.
    fn elements<'n>(
        &mut self,
        nodes: impl IntoIterator<Item = &'n Node>,
        context: Context,
    ) -> Result<Vec<Annotation>> {
        let context = Context { is_declared: false, ..context };
        nodes.into_iter().map(|node| self.annotation(node, context)).collect()
    }

    fn built_in(&mut self, kind: Kind, node: &Node, context: Context) -> Result<Annotation> {
        let name = builtin_name(&node.form).unwrap_or_default();
        if context.is_key && is_unhashable(node) {
            return Err(self.failure(format!("in Python a key cannot hold any {name}")));
        }
        let key = Context { is_key: true, ..context };
        Ok(match kind {
            Kind::List if context.is_key => {
                let item = self.annotation(&node.of[0], context)?;
                let adapter = format!("fury.Adapter(list[{item}], to_repr=list, from_repr=tuple)");
                format!("{}[tuple[{item}, ...], {adapter}]", self.imports.of("Annotated")).into()
            }
            Kind::List => subscript("list", vec![self.annotation(&node.of[0], context)?]),
            Kind::Set => {
                let class = if context.is_key { "frozenset" } else { "set" };
                subscript(class, vec![self.annotation(&node.of[0], key)?])
            }
            Kind::Map => {
                let key = self.annotation(&node.of[0], key)?;
                subscript("dict", vec![key, self.annotation(&node.of[1], context)?])
            }
            Kind::Tuple => {
                subscript("tuple", [self.elements(&node.of, context)?, vec!["...".into()]].concat())
            }
            Kind::Tensor => {
                let item =
                    match node.of.first().and_then(|item| builtin_name(&item.form)).as_deref() {
                        None => self.imports.of("Any").into(),
                        Some("bfloat16") => {
                            return Err(self.failure("numpy has no bfloat16".into()));
                        }
                        Some("bool") => self.imports.of("np.bool_").into(),
                        Some(item) => format!("{}.{item}", self.imports.of("np")),
                    };
                subscript(self.imports.of("npt.NDArray"), vec![item])
            }
            _ => match scalar(kind) {
                Some(scalar) => self.imports.of(scalar).into(),
                None => return Err(self.failure(format!("Python has no type for {name}"))),
            },
        })
    }

    fn named(&mut self, index: usize, context: Context) -> Result<Annotation> {
        let (ty, name) = (&self.model.types[index], Annotation::from(&self.names[index]));
        if let Some(classes) = standard::python_classes(self.model, ty) {
            return Ok(choice(classes.iter().map(|class| self.imports.of(class).into())));
        }
        Ok(match ty.category {
            Category::Enum | Category::EnumByName if ty.flexible => {
                choice([name, "fury.EnumCase".into()])
            }
            Category::Union if ty.flexible => choice([name, "fury.UnionCase".into()]),
            Category::Newtype | Category::Tuple if self.has_class(ty) && !context.is_declared => {
                name
            }
            Category::Newtype | Category::Tuple | Category::Polymorphic => {
                self.alias(index, context)?
            }
            _ => name,
        })
    }

    /// Whether a newtype or a tuple type is ever written as a struct.
    pub fn has_class(&self, ty: &Definition) -> bool {
        !identity(self.model, ty).is_anonymous()
    }

    /// The alias of a type that is no class. It has one more for each context that changes it.
    pub fn alias(&mut self, index: usize, context: Context) -> Result<Annotation> {
        let types = &self.model.types;
        if let Some((name, _)) = self.known.get(&(index, context)) {
            return Ok(name.into());
        }
        if let Some(start) = self.open.iter().position(|&open| open == index) {
            // What a polymorphic type holds brings its own type, and so needs no annotation.
            return match self.open[start..]
                .iter()
                .any(|&open| types[open].category == Category::Polymorphic)
            {
                true => Ok(self.anything(context).into()),
                false => Err(inexpressible(
                    &types[index].name,
                    "a Python tuple cannot contain its own type",
                )),
            };
        }
        if self.open.len() == MAX_ALIAS_DEPTH {
            return Err(self.failure("the types nest too deep".into()));
        }
        if context != Context::DECLARED {
            self.alias(index, Context::DECLARED)?;
        }
        self.open.push(index);
        let aliased = self.aliased_type(&types[index], context)?;
        self.open.pop();

        let is_twin = |(_, known): &&(String, Annotation)| *known == aliased;
        let name = match self.known.get(&(index, Context::DECLARED)).filter(is_twin) {
            Some((name, _)) => name.clone(),
            None => {
                let (name, note) = self.alias_name(index, context);
                self.define_alias(&name, note, &aliased);
                name
            }
        };
        self.known.insert((index, context), (name.clone(), aliased));
        Ok(name.into())
    }

    fn aliased_type(&mut self, ty: &Definition, context: Context) -> Result<Annotation> {
        Ok(match (ty.category, ty.nodes().next()) {
            (Category::Polymorphic, _) if !self.has_choice(ty) => self.anything(context).into(),
            (Category::Polymorphic, _) => choice(self.elements(ty.nodes(), context)?),
            (Category::Newtype, Some(content)) => self.annotation(content, context)?,
            (_, None) => "tuple[()]".into(),
            (_, Some(_)) => subscript("tuple", self.elements(ty.nodes(), context)?),
        })
    }

    /// Whether the members make a union. A single one would be declared, and so written without
    /// its type.
    fn has_choice(&self, ty: &Definition) -> bool {
        let mut options = ty.members.iter().filter_map(|member| {
            let mut named =
                self.model.unwrapping(member).filter_map(|node| self.model.definition(node));
            let class = named.find(|ty| {
                !matches!(ty.category, Category::Newtype | Category::Tuple) || self.has_class(ty)
            });
            let is_null = class.is_none() && self.model.content(member).form == Form::Unit;
            (!is_null).then(|| (self.model.head(member).kind, class.map(|ty| ty.key)))
        });
        let first = options.next();
        options.any(|option| Some(option) != first)
    }

    fn alias_name(&mut self, index: usize, context: Context) -> (String, Option<String>) {
        let (ty, name) = (&self.model.types[index], &self.names[index]);
        let (suffix, when) = match context {
            Context { is_key: true, .. } => ("Key", "as a key"),
            Context::UNDECLARED => ("Undeclared", "where no field declares it"),
            _ if self.has_class(ty) => ("Content", "where a field declares it"),
            _ if ty.members.len() == 1 => {
                let member =
                    self.model.definition(&ty.members[0]).map(|member| text::comment(&member.name));
                return (
                    name.clone(),
                    member.map(|member| format!("The schema has only `{member}` here.")),
                );
            }
            _ => return (name.clone(), origin(&ty.name, name)),
        };
        let note = format!("What `{name}` is {when}.");
        (self.scope.claim(&format!("{name}{suffix}"), Casing::Camel, "type"), Some(note))
    }

    pub fn define_alias(&mut self, name: &str, note: Option<String>, aliased: &Annotation) {
        let line = format!("{name}: {} = {aliased}\n", self.imports.of("TypeAlias"));
        self.aliases.push(comment(0, note) + &line);
    }

    fn failure(&self, why: String) -> Failure {
        inexpressible(&self.place, why)
    }
}

fn subscript(name: &str, arguments: Vec<impl Display>) -> Annotation {
    let arguments = Vec::from_iter(arguments.iter().map(ToString::to_string));
    format!("{name}[{}]", arguments.join(", ")).into()
}

/// Any one of `options`, each once and `None` last.
fn choice(options: impl IntoIterator<Item = Annotation>) -> Annotation {
    let mut all = Vec::new();
    for option in options.into_iter().flat_map(|option| option.0) {
        if !all.contains(&option) {
            all.push(option);
        }
    }
    all.sort_by_key(|option| option == "None");
    Annotation(all)
}

fn scalar(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Bool => "bool",
        Kind::Int8 => "fury.Int8",
        Kind::Int16 => "fury.Int16",
        Kind::Int32 => "fury.FixedInt32",
        Kind::VarInt32 => "fury.Int32",
        Kind::Int64 => "fury.FixedInt64",
        Kind::VarInt64 => "int",
        Kind::SliInt64 => "fury.SliInt64",
        Kind::UInt8 => "fury.UInt8",
        Kind::UInt16 => "fury.UInt16",
        Kind::UInt32 => "fury.FixedUInt32",
        Kind::VarUInt32 => "fury.UInt32",
        Kind::UInt64 => "fury.FixedUInt64",
        Kind::VarUInt64 => "fury.UInt64",
        Kind::SliUInt64 => "fury.SliUInt64",
        Kind::Float16 => "fury.Float16",
        Kind::BFloat16 => "fury.BFloat16",
        Kind::Float32 => "fury.Float32",
        Kind::Float64 => "float",
        Kind::BigInt => "fury.BigInt",
        Kind::Decimal => "Decimal",
        Kind::String => "str",
        Kind::Binary => "bytes",
        Kind::Uuid => "UUID",
        Kind::Duration => "dt.timedelta",
        Kind::Timestamp => "dt.datetime",
        Kind::Date => "dt.date",
        Kind::Time => "dt.time",
        Kind::BoolArray => "fury.BoolArray",
        Kind::Int8Array => "fury.Int8Array",
        Kind::Int16Array => "fury.Int16Array",
        Kind::Int32Array => "fury.Int32Array",
        Kind::Int64Array => "fury.Int64Array",
        Kind::UInt8Array => "fury.UInt8Array",
        Kind::UInt16Array => "fury.UInt16Array",
        Kind::UInt32Array => "fury.UInt32Array",
        Kind::UInt64Array => "fury.UInt64Array",
        Kind::Float16Array => "fury.Float16Array",
        Kind::BFloat16Array => "fury.BFloat16Array",
        Kind::Float32Array => "fury.Float32Array",
        Kind::Float64Array => "fury.Float64Array",
        Kind::SparseTensor => "scipy.sparse.sparray",
        Kind::ArrowRecordBatch => "pa.RecordBatch",
        Kind::ArrowTable => "pa.Table",
        _ => return None,
    })
}
