//! How a use of a type is spelled.

use fury_core::__private::{Category, Form, Kind, Model, Node};

use super::constants::literals;
use crate::failure::Result;
use crate::generate::names::{Casing, Scope};
use crate::generate::{identity, inexpressible};

/// The globals that generated code names, and those that linters forbid to shadow.
const RESERVED: &str = "Root Map Set Date Record Object Array String Number Boolean BigInt Symbol \
    Function Error Promise Math RegExp Proxy Reflect Infinity Int8Array Int16Array Int32Array \
    BigInt64Array Uint8Array Uint16Array Uint32Array BigUint64Array Float32Array Float64Array";

/// Whether a message declares the type of a place, as it does under a field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Declared,
    Undeclared,
}

/// One type in both of its spellings.
pub struct TypeExpr {
    /// For the compiler, such as `string[]`.
    pub ty: String,
    /// For the codec, such as `t.list(t.string)`.
    pub value: String,
}

impl TypeExpr {
    pub fn new(ty: impl Into<String>, value: impl Into<String>) -> Self {
        Self { ty: ty.into(), value: value.into() }
    }

    pub fn nullable(self) -> Self {
        match self.ty.as_str() {
            "unknown" | "null" => self,
            ty => Self::new(format!("{ty} | null"), format!("t.nullable({})", self.value)),
        }
    }

    /// The static types with `joint` between, and the values with commas.
    pub fn join(all: &[Self], joint: &str) -> Self {
        let (types, values): (Vec<_>, Vec<_>) =
            all.iter().map(|one| (&*one.ty, &*one.value)).unzip();
        Self::new(types.join(joint), values.join(", "))
    }
}

/// The identifiers of a schema's types.
pub struct Names<'m> {
    pub model: &'m Model,
    declared: Vec<String>,
    /// For the types that are written in another way where nothing declares them.
    undeclared: Vec<Option<String>>,
    /// For flags, and enums whose cases have values: the constant that holds those.
    pub tables: Vec<Option<String>>,
}

impl<'m> Names<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut scope = Scope::new(&[RESERVED]);
        let declared =
            scope.claim_all(model.types.iter().map(|ty| &ty.name), Casing::Camel, "type");
        let (mut undeclared, mut tables) = (Vec::new(), Vec::new());
        for (ty, name) in model.types.iter().zip(&declared) {
            let mut claim =
                |suffix| scope.claim(&format!("{name} {suffix}"), Casing::Camel, "type");
            undeclared.push(depends_on_context(model, &ty.node).then(|| claim("undeclared")));
            let has_values = ty.cases.iter().any(|case| case.value.is_some());
            let table = if ty.category == Category::Flags {
                Some("bits")
            } else {
                has_values.then_some("values")
            };
            tables.push(table.map(claim));
        }
        Self { model, declared, undeclared, tables }
    }

    pub fn of(&self, index: usize, context: Context) -> &str {
        let other = self.undeclared[index].as_ref().filter(|_| context == Context::Undeclared);
        other.unwrap_or(&self.declared[index])
    }

    /// `place` is what an error names.
    pub fn spell(&self, node: &Node, context: Context, place: &str) -> Result<TypeExpr> {
        let spelled = self.spell_required(node, context, place)?;
        Ok(if node.nullable { spelled.nullable() } else { spelled })
    }

    /// Like [`spell`](Self::spell), without the null.
    pub fn spell_required(&self, node: &Node, context: Context, place: &str) -> Result<TypeExpr> {
        let mut spelled = match node.form {
            Form::Named(index) => TypeExpr::new(self.of(index, context), self.of(index, context)),
            Form::Unit => TypeExpr::new("null", "t.unit"),
            Form::Char => TypeExpr::new("string", "t.char"),
            Form::Int128 | Form::UInt128 => TypeExpr::new("bigint", "t.bigint"),
            Form::Tuple => self.tuple(&node.of, place)?,
            Form::Wire(kind) => self.builtin(kind, node, context, place)?,
        };
        if let Some(values) = literals(self, node) {
            let value = format!("t.literal({}, {})", spelled.value, values.join(", "));
            spelled = TypeExpr::new(values.join(" | "), value);
        }
        if let Some(length) = node.length {
            spelled.value = format!("t.sized({}, {length})", spelled.value);
        }
        Ok(spelled)
    }

    pub fn tuple<'n>(
        &self,
        of: impl IntoIterator<Item = &'n Node>,
        place: &str,
    ) -> Result<TypeExpr> {
        let elements = of.into_iter().map(|node| self.spell(node, Context::Undeclared, place));
        let TypeExpr { ty, value } = TypeExpr::join(&elements.collect::<Result<Vec<_>>>()?, ", ");
        Ok(TypeExpr::new(format!("[{ty}]"), format!("t.tuple(() => [{value}])")))
    }

    fn builtin(&self, kind: Kind, node: &Node, context: Context, place: &str) -> Result<TypeExpr> {
        let context = if kind == Kind::Tuple { Context::Undeclared } else { context };
        let child = |side: usize| self.spell(&node.of[side], context, place);
        Ok(match kind {
            Kind::List | Kind::Tuple => {
                let TypeExpr { ty, value } = child(0)?;
                let builder = if kind == Kind::List { "list" } else { "openTuple" };
                let ty = if ty.contains(" | ") { format!("({ty})[]") } else { ty + "[]" };
                TypeExpr::new(ty, format!("t.{builder}({value})"))
            }
            Kind::Set => {
                let TypeExpr { ty, value } = child(0)?;
                TypeExpr::new(format!("Set<{ty}>"), format!("t.set({value})"))
            }
            Kind::Map => {
                let (key, value) = (child(0)?, child(1)?);
                let ty = match self.has_text_keys(node, context) {
                    true => format!("{{ [key: string]: {} }}", value.ty),
                    false => format!("Map<{}, {}>", key.ty, value.ty),
                };
                TypeExpr::new(ty, format!("t.map({}, {})", key.value, value.value))
            }
            Kind::Tensor | Kind::SparseTensor => {
                let (class, builder) = match kind {
                    Kind::Tensor => ("Tensor", "tensor"),
                    _ => ("SparseTensor", "sparseTensor"),
                };
                match node.of.first().map(|item| self.model.head(item).kind) {
                    Some(item) => TypeExpr::new(
                        format!("fury.{class}<{}>", array_class(item)),
                        format!("t.{builder}(\"{}\")", dtype(item)),
                    ),
                    None => TypeExpr::new(format!("fury.{class}"), format!("t.{builder}()")),
                }
            }
            _ => match (kind.array_item(), leaf(kind)) {
                (Some(item), _) => {
                    TypeExpr::new(array_class(item), format!("t.array(\"{}\")", dtype(item)))
                }
                (_, Some((ty, builder))) => TypeExpr::new(ty, format!("t.{builder}")),
                _ => {
                    return Err(inexpressible(place, format!("TypeScript has no type for {kind}")));
                }
            },
        })
    }

    /// Whether a plain object holds the map `node`.
    pub fn has_text_keys(&self, node: &Node, context: Context) -> bool {
        let key = &node.of[0];
        let is_struct = context == Context::Undeclared && depends_on_context(self.model, key);
        let is_text = matches!(self.model.content(key).form, Form::Wire(Kind::String) | Form::Char);
        let is_listed = literals(self, self.model.content(key)).is_some();
        is_text && !is_struct && !is_listed && !self.model.takes_null(key)
    }
}

/// Whether `node` is or holds a registered newtype or tuple type, which is a struct where nothing
/// declares it. Nothing ever declares the elements of a tuple.
fn depends_on_context(model: &Model, node: &Node) -> bool {
    match model.definition(node) {
        Some(ty) if !matches!(ty.category, Category::Newtype | Category::Tuple) => false,
        Some(ty) if !identity(model, ty).is_anonymous() => true,
        Some(ty) => ty.category == Category::Newtype && depends_on_context(model, &ty.fields[0].ty),
        None if matches!(node.form, Form::Tuple | Form::Wire(Kind::Tuple)) => false,
        None => node.of.iter().any(|child| depends_on_context(model, child)),
    }
}

fn dtype(item: Kind) -> String {
    item.to_string().to_lowercase()
}

pub fn array_class(item: Kind) -> &'static str {
    match item {
        Kind::Int8 => "Int8Array",
        Kind::Int16 => "Int16Array",
        Kind::Int32 => "Int32Array",
        Kind::Int64 => "BigInt64Array",
        Kind::UInt16 => "Uint16Array",
        Kind::UInt32 => "Uint32Array",
        Kind::UInt64 => "BigUint64Array",
        Kind::Float16 | Kind::BFloat16 | Kind::Float32 => "Float32Array",
        Kind::Float64 => "Float64Array",
        _ => "Uint8Array",
    }
}

/// The static type of a built-in type that holds no others, and its name in `t`.
fn leaf(kind: Kind) -> Option<(&'static str, &'static str)> {
    const WIDE: &str = "number | bigint";
    Some(match kind {
        Kind::Object => ("unknown", "any"),
        Kind::Bool => ("boolean", "bool"),
        Kind::Int8 => ("number", "int8"),
        Kind::Int16 => ("number", "int16"),
        Kind::Int32 => ("number", "fixedInt32"),
        Kind::VarInt32 => ("number", "int32"),
        Kind::Int64 => (WIDE, "fixedInt64"),
        Kind::VarInt64 => (WIDE, "int64"),
        Kind::SliInt64 => (WIDE, "sliInt64"),
        Kind::UInt8 => ("number", "uint8"),
        Kind::UInt16 => ("number", "uint16"),
        Kind::UInt32 => ("number", "fixedUint32"),
        Kind::VarUInt32 => ("number", "uint32"),
        Kind::UInt64 => (WIDE, "fixedUint64"),
        Kind::VarUInt64 => (WIDE, "uint64"),
        Kind::SliUInt64 => (WIDE, "sliUint64"),
        Kind::BigInt => ("bigint", "bigint"),
        Kind::Float16 => ("number", "float16"),
        Kind::BFloat16 => ("number", "bfloat16"),
        Kind::Float32 => ("number", "float32"),
        Kind::Float64 => ("number", "float64"),
        Kind::String => ("string", "string"),
        Kind::Binary => ("Uint8Array", "binary"),
        Kind::Decimal => ("fury.Decimal", "decimal"),
        Kind::Uuid => ("fury.Uuid", "uuid"),
        Kind::Timestamp => ("Date | fury.Timestamp", "timestamp"),
        Kind::Duration => ("fury.Duration", "duration"),
        Kind::Date => ("fury.LocalDate", "date"),
        Kind::Time => ("fury.LocalTime", "time"),
        Kind::ArrowTable => ("fury.Arrow", "arrowTable"),
        Kind::ArrowRecordBatch => ("fury.Arrow", "arrowRecordBatch"),
        Kind::Handle => ("fury.Handle", "handle"),
        _ => return None,
    })
}
