//! Hints: what an annotation says about a value, in the form that the walks branch on.

use fury_core::__private::{FieldType, Kind, SparseLayout, error};
use fury_core::Result;
use once_cell::race::OnceBox;
use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::cpython::Plain;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Any,
    /// Anything, read as a hashable type: a set as a frozenset, a list as a tuple.
    AnyKey,
    /// One of the `args`.
    OneOf,
    /// An instance of a class that declares no fields, such as an abstract base.
    InstanceOf(usize),
    /// The class with this index in its [`Types`](crate::plan::Types).
    Class(usize),
    /// A hint that is compiled at first use, as one that holds itself must be. On the wire it is
    /// OBJECT. The number is the address of the Python object that describes it.
    Deferred(usize),
    /// The one arg, through the hint's conversion.
    Adapter,
    None,
    Bool,
    /// A VAR_INT64 where it is declared, and as wide as it needs to be elsewhere.
    Int,
    /// A number of the hint's wire type.
    Number,
    Str,
    Bytes,
    ByteArray,
    MemoryView,
    Decimal,
    Uuid,
    Duration,
    Timestamp,
    Date,
    Time,
    /// A packed array of the hint's wire type.
    Array,
    /// An `array.array` of any type.
    AnyArray,
    Bulk(Bulk),
    List,
    Set,
    FrozenSet,
    /// Any number of the one arg.
    OpenTuple,
    /// One of each arg.
    Tuple,
    Dict,
    Record,
    EnumCase,
    UnionCase,
    ExtBytes,
    /// Under a record's field: a list, or the tuple that it was read as for being a key.
    ForeignList,
    /// Under a record's field: any user type of the hint's kind.
    ForeignUser,
}

/// The values of numpy, scipy and pyarrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bulk {
    /// A TENSOR, or a packed array in a format that has none.
    Dense,
    Sparse,
    RecordBatch,
    Table,
}

pub struct Hint {
    pub form: Form,
    /// Whether `None` is a value of the hint itself, rather than of an adapter's arg.
    pub takes_none: bool,
    /// Whether it is an adapter's arg, from whose values the adapter builds its own.
    pub is_repr: bool,
    /// The built-ins that are written as they are, with no further look at them.
    pub plain: Plain,
    /// The type that a field with this hint declares.
    pub ty: FieldType,
    pub args: Vec<Hint>,
    pub conversion: Option<Box<Conversion>>,
    pub deferred: Option<Box<Deferred>>,
}

pub struct Deferred {
    pub description: Py<PyAny>,
    /// Where the codec keeps the compiled hint.
    pub index: OnceBox<usize>,
}

#[derive(FromPyObject)]
pub struct Conversion {
    pub cls: Py<PyType>,
    pub to_repr: Py<PyAny>,
    pub from_repr: Py<PyAny>,
    /// What errors call it, if not by its class.
    pub name: Option<String>,
    /// Gives what `from_repr` has made the entries that its argument got later. An adapter that has
    /// this copies nothing deeper.
    pub refill: Option<Py<PyAny>>,
    /// Whether the user wrote it, so that a value may come back as another.
    pub is_custom: bool,
}

/// The forms whose name, as `_hints.py` spells it, says all about them but their args.
const PLAIN_FORMS: &[(&str, Form, Kind)] = &[
    ("any", Form::Any, Kind::Object),
    ("any_key", Form::AnyKey, Kind::Object),
    ("one_of", Form::OneOf, Kind::Object),
    ("none", Form::None, Kind::Object),
    ("bool", Form::Bool, Kind::Bool),
    ("int", Form::Int, Kind::VarInt64),
    ("float", Form::Number, Kind::Float64),
    ("str", Form::Str, Kind::String),
    ("bytes", Form::Bytes, Kind::Binary),
    ("bytearray", Form::ByteArray, Kind::Binary),
    ("memoryview", Form::MemoryView, Kind::Binary),
    ("decimal", Form::Decimal, Kind::Decimal),
    ("uuid", Form::Uuid, Kind::Uuid),
    ("duration", Form::Duration, Kind::Duration),
    ("timestamp", Form::Timestamp, Kind::Timestamp),
    ("date", Form::Date, Kind::Date),
    ("time", Form::Time, Kind::Time),
    ("any_array", Form::AnyArray, Kind::Object),
    ("ndarray", Form::Bulk(Bulk::Dense), Kind::Tensor),
    ("sparse", Form::Bulk(Bulk::Sparse), Kind::SparseTensor),
    ("record_batch", Form::Bulk(Bulk::RecordBatch), Kind::ArrowRecordBatch),
    ("table", Form::Bulk(Bulk::Table), Kind::ArrowTable),
    ("list", Form::List, Kind::List),
    ("set", Form::Set, Kind::Set),
    ("frozenset", Form::FrozenSet, Kind::Set),
    ("open_tuple", Form::OpenTuple, Kind::Tuple),
    ("tuple", Form::Tuple, Kind::Tuple),
    ("dict", Form::Dict, Kind::Map),
    ("record", Form::Record, Kind::Struct),
    ("enum_case", Form::EnumCase, Kind::Enum),
    ("union_case", Form::UnionCase, Kind::Union),
    ("ext_bytes", Form::ExtBytes, Kind::Ext),
];

impl Hint {
    pub fn new(form: Form, kind: Kind, args: Vec<Hint>) -> Self {
        let mut ty = FieldType::of(kind);
        // A tuple's elements are declared OBJECT, whatever is known of them.
        if !ty.children.is_empty() && kind != Kind::Tuple {
            ty.children = args.iter().map(|arg| arg.ty.clone()).collect();
        }
        ty.tracked = match form {
            Form::None => false,
            Form::ByteArray | Form::Array | Form::Bulk(_) => true,
            _ => {
                !ty.children.is_empty()
                    || matches!(kind, Kind::Object | Kind::Struct | Kind::Union | Kind::Ext)
            }
        };
        let takes_none = matches!(form, Form::Any | Form::AnyKey | Form::None);
        let plain = plain_classes(form, kind);
        Self { form, takes_none, is_repr: false, plain, ty, args, conversion: None, deferred: None }
    }

    pub fn named(name: &str, args: Vec<Hint>) -> Result<Self> {
        let known = PLAIN_FORMS.iter().find(|(known, ..)| *known == name);
        let (_, form, kind) = known.ok_or_else(|| error!(Config, "unknown hint {name}"))?;
        Ok(Self::new(*form, *kind, args))
    }

    pub fn adapter(repr: Hint, conversion: Conversion) -> Self {
        let (ty, conversion) = (repr.ty.clone(), Some(conversion.into()));
        Self {
            form: Form::Adapter,
            takes_none: false,
            is_repr: false,
            plain: Plain::EMPTY,
            ty,
            args: vec![Self { is_repr: true, ..repr }],
            conversion,
            deferred: None,
        }
    }

    pub fn deferred(description: Py<PyAny>) -> Self {
        let hint = Self::new(Form::Deferred(description.as_ptr().addr()), Kind::Object, Vec::new());
        Self { deferred: Some(Box::new(Deferred { description, index: OnceBox::new() })), ..hint }
    }

    /// Whether this takes every value that `made` does, null apart.
    pub fn covers(&self, made: &Hint) -> bool {
        let covers_arg = |(own, made): (&Hint, &Hint)| {
            own.form == Form::Any || (own.takes_none || !made.takes_none) && own.covers(made)
        };
        (self.form, self.ty.kind, self.args.len()) == (made.form, made.ty.kind, made.args.len())
            && (self.form != Form::Adapter || self.converts_like(made))
            && self.args.iter().zip(&made.args).all(covers_arg)
    }

    /// The options of a union. Any other hint is its own one.
    pub fn options(&self) -> &[Hint] {
        if self.form == Form::OneOf { &self.args } else { std::slice::from_ref(self) }
    }

    /// Whether it is an adapter that only checks its values, as that of a `Literal` does.
    pub fn is_check(&self) -> bool {
        self.conversion.as_ref().is_some_and(|own| !own.is_custom && own.name.is_some())
    }

    /// Whether both are the same adapter.
    pub fn converts_like(&self, other: &Hint) -> bool {
        matches!(
            (&self.conversion, &other.conversion),
            (Some(own), Some(other)) if own.from_repr.is(&other.from_repr)
        )
    }

    pub fn or_none(mut self, nullable: bool) -> Self {
        self.takes_none |= nullable;
        self.ty.nullable |= nullable;
        if nullable {
            self.plain = self.plain.with(Plain::NONE);
        }
        self
    }

    /// What a record's field of the declared type `ty` accepts.
    pub fn of_declared(ty: &FieldType) -> Self {
        let plain =
            PLAIN_FORMS.iter().find(|(.., kind)| *kind == ty.kind).map(|(_, form, _)| *form);
        let form = match ty.kind {
            kind if kind.is_number() => Form::Number,
            kind if kind.is_user() => Form::ForeignUser,
            kind if kind.array_item().is_some() => Form::Array,
            Kind::List | Kind::Jagged => Form::ForeignList,
            // What Python cannot read was null, and nothing else can be put in its place.
            _ => plain.unwrap_or(Form::None),
        };
        let args = ty.children.iter().map(Self::of_declared).collect();
        let plain = plain_classes(form, ty.kind);
        Self {
            form,
            takes_none: false,
            is_repr: false,
            plain,
            ty: ty.clone(),
            args,
            conversion: None,
            deferred: None,
        }
        .or_none(ty.nullable)
    }

    /// What errors call the values of a hint that is no class.
    pub fn name(&self) -> &'static str {
        match self.form {
            Form::Number if self.ty.kind == Kind::Float64 => "float",
            Form::Number | Form::Array | Form::ForeignUser => self.ty.kind.name(),
            Form::None => "None",
            Form::Decimal => "Decimal",
            Form::Uuid => "UUID",
            Form::Duration => "timedelta",
            Form::Timestamp => "datetime",
            Form::AnyArray => "array",
            Form::OpenTuple => "tuple",
            Form::ForeignList => "list",
            form => {
                PLAIN_FORMS.iter().find(|known| known.1 == form).map_or("a value", |known| known.0)
            }
        }
    }
}

fn plain_classes(form: Form, kind: Kind) -> Plain {
    match (form, kind) {
        (Form::Any | Form::AnyKey, _) => Plain::ALL_BUT_OTHER,
        (Form::Str, _) => Plain::STR,
        (Form::Int | Form::Number, Kind::VarInt64) => Plain::INT,
        (Form::Number, Kind::Float64) => Plain::FLOAT,
        (Form::Bool, _) => Plain::BOOL,
        (Form::List, _) => Plain::LIST,
        (Form::Dict, _) => Plain::DICT,
        _ => Plain::EMPTY,
    }
}

/// The hints that values take where nothing is declared.
pub struct Natural {
    pub any: Hint,
    pub bool: Hint,
    pub int: Hint,
    pub float: Hint,
    pub str: Hint,
    pub list: Hint,
    pub tuple: Hint,
    pub dict: Hint,
    pub key_tuple: Hint,
    pub key_set: Hint,
    /// One for each plain form.
    others: Vec<Hint>,
    /// A list of each primitive.
    lists: Vec<Hint>,
}

impl Natural {
    #[inline]
    pub fn get() -> &'static Self {
        static NATURAL: OnceBox<Natural> = OnceBox::new();
        NATURAL.get_or_init(|| Box::new(Self::new()))
    }

    fn new() -> Self {
        let leaf = |form, kind| Hint::new(form, kind, Vec::new());
        let (any, key) = (|| leaf(Form::Any, Kind::Object), || leaf(Form::AnyKey, Kind::Object));
        let hint = |form, kind| {
            let args = match kind {
                Kind::Map => vec![key(), any()],
                Kind::Set => vec![key()],
                Kind::List | Kind::Tuple => vec![any()],
                _ => Vec::new(),
            };
            Hint::new(form, kind, args)
        };
        let list_of = |item: &Kind| {
            let form = if *item == Kind::Bool { Form::Bool } else { Form::Number };
            Hint::new(Form::List, Kind::List, vec![leaf(form, *item)])
        };
        Self {
            lists: Kind::ALL.iter().filter(|kind| kind.is_primitive()).map(list_of).collect(),
            any: any(),
            bool: hint(Form::Bool, Kind::Bool),
            int: hint(Form::Int, Kind::VarInt64),
            float: hint(Form::Number, Kind::Float64),
            str: hint(Form::Str, Kind::String),
            list: hint(Form::List, Kind::List),
            tuple: hint(Form::OpenTuple, Kind::Tuple),
            dict: hint(Form::Dict, Kind::Map),
            key_tuple: Hint::new(Form::OpenTuple, Kind::Tuple, vec![key()]),
            key_set: hint(Form::FrozenSet, Kind::Set),
            others: PLAIN_FORMS.iter().map(|(_, form, kind)| hint(*form, *kind)).collect(),
        }
    }

    pub fn named(&self, name: &str) -> Option<&Hint> {
        PLAIN_FORMS.iter().position(|(known, ..)| *known == name).map(|index| &self.others[index])
    }

    /// A list of the primitive `item`.
    pub fn list_of(&self, item: Kind) -> &Hint {
        self.lists.iter().find(|list| list.args[0].ty.kind == item).unwrap_or(&self.list)
    }

    /// The hint for a wire type that is neither a number nor an array.
    pub fn of_kind(&self, kind: Kind) -> Option<&Hint> {
        self.others.iter().find(|hint| hint.ty.kind == kind)
    }
}

/// What scipy calls each layout.
pub const SPARSE_LAYOUTS: [(&str, SparseLayout); 3] =
    [("coo", SparseLayout::Coo), ("csr", SparseLayout::Csr), ("csc", SparseLayout::Csc)];

pub fn kind_named(name: &str) -> Result<Kind> {
    // These two differ from it only in a schema.
    let name = if matches!(name, "INT128" | "UINT128") { Kind::BigInt.name() } else { name };
    let kind = Kind::ALL.iter().copied().find(|kind| kind.name() == name);
    kind.ok_or_else(|| error!(Config, "unknown wire type {name}"))
}

/// The type code under which `array.array` holds the items of a packed array.
pub fn type_code(array: Kind) -> Option<char> {
    Some(match array {
        Kind::Int8Array => 'b',
        Kind::Int16Array => 'h',
        Kind::Int32Array => 'i',
        Kind::Int64Array => 'q',
        Kind::UInt8Array => 'B',
        Kind::UInt16Array => 'H',
        Kind::UInt32Array => 'I',
        Kind::UInt64Array => 'Q',
        Kind::Float32Array => 'f',
        Kind::Float64Array => 'd',
        _ => return None,
    })
}

/// The packed array that holds the items of an `array.array` with this type code.
pub fn array_kind(code: char) -> Option<Kind> {
    let long = if size_of::<std::ffi::c_long>() == 8 { 'q' } else { 'i' };
    let code = match code {
        'l' => long,
        'L' => long.to_ascii_uppercase(),
        other => other,
    };
    Kind::ALL.iter().copied().find(|kind| type_code(*kind) == Some(code))
}
