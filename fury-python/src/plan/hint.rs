//! Hints: what an annotation says about a value, in the form that the walks branch on.

use fury_core::__private::{FieldType, Kind, SparseLayout, error};
use fury_core::Result;
use once_cell::race::OnceBox;
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};

use crate::cpython::{Builtin, Builtins, Object, class_address};
use crate::support::error::Carry;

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
    /// The classes that are written as their own wire type, with no further look at the object.
    pub writes: Builtins,
    /// A bit for each kind of scalar that is read as its own class.
    reads: u64,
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
    /// The only values that it takes, if it stands for a `Literal`.
    pub values: Py<PyTuple>,
}

impl Conversion {
    /// Calls `to_repr` or `from_repr`, which leave one of the `values` as it is.
    #[inline]
    pub fn apply<'py>(&self, function: &Py<PyAny>, value: &Object<'py>) -> Result<Object<'py>> {
        let (py, is_of_class) = (value.py(), class_address(value) == self.cls.as_ptr().addr());
        if is_of_class && self.values.bind(py).contains(value).unwrap_or(false) {
            return Ok(value.clone());
        }
        function.bind(py).call1((value,)).carry()
    }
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
        Self::with_type(form, ty, args)
    }

    fn with_type(form: Form, ty: FieldType, args: Vec<Hint>) -> Self {
        let takes_none = matches!(form, Form::Any | Form::AnyKey | Form::None);
        let writes = native_classes(form, ty.kind);
        let is_read = |kind: &&Kind| Builtins::of_kind(**kind).has_any(writes & Builtins::SCALARS);
        let reads = Builtin::KINDS.iter().filter(is_read).fold(0, |all, kind| all | bit_of(*kind));
        let (is_repr, conversion, deferred) = (false, None, None);
        Self { form, takes_none, is_repr, writes, reads, ty, args, conversion, deferred }
    }

    /// Gives a union the classes for which only one of its options comes into question.
    pub fn find_native_options(&mut self, is_exact: bool) {
        let mut claimed = 0;
        for (index, option) in self.args.iter().enumerate() {
            let others = self.args.iter().enumerate().filter(|(at, _)| *at != index);
            let contested =
                others.fold(Builtins::EMPTY, |all, (_, other)| all | other.may_take(is_exact));
            if option.ty.kind != Kind::Object {
                self.writes = self.writes | option.writes.without(contested);
                // A reader takes the first option that has the wire type.
                self.reads |= option.reads & !claimed;
            }
            claimed |= bit_of(option.ty.kind);
        }
    }

    /// The classes for which a writer may prefer this option of a union to their native one.
    fn may_take(&self, is_exact: bool) -> Builtins {
        use Builtin::*;
        match self.form {
            Form::Number if self.ty.kind != Kind::Float64 => Builtins::of(&[Int, Float]),
            Form::Array | Form::ForeignList => Builtins::of(&[List, Tuple]),
            Form::Class(_) => Dict.bit(),
            Form::InstanceOf(_) if is_exact => Builtins::EMPTY,
            Form::InstanceOf(_) => Builtins::CONTAINERS,
            Form::Adapter => Builtins::ALL,
            _ => Builtins::of_kind(self.ty.kind) | self.writes,
        }
    }

    /// Whether a value of `kind` is a scalar that is read as its own class.
    #[inline(always)]
    pub fn reads_as_is(&self, kind: Kind) -> bool {
        self.reads & bit_of(kind) != 0
    }

    /// Whether all its values are tracked, even those of a class that is not.
    #[inline(always)]
    pub fn is_always_tracked(&self) -> bool {
        self.ty.tracked && self.ty.kind != Kind::Object
    }

    pub fn named(name: &str, args: Vec<Hint>) -> Result<Self> {
        let known = PLAIN_FORMS.iter().find(|(known, ..)| *known == name);
        let (_, form, kind) = known.ok_or_else(|| error!(Config, "unknown hint {name}"))?;
        Ok(Self::new(*form, *kind, args))
    }

    pub fn adapter(repr: Hint, conversion: Conversion) -> Self {
        let (ty, conversion) = (repr.ty.clone(), Some(conversion.into()));
        let args = vec![Self { is_repr: true, ..repr }];
        Self { conversion, ..Self::with_type(Form::Adapter, ty, args) }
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
            self.writes = self.writes | Builtin::None.bit();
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
        let mut hint = Self { takes_none: false, ..Self::with_type(form, ty.clone(), args) };
        hint.note_tracking(Self::new(form, ty.kind, Vec::new()).ty.tracked);
        hint.or_none(ty.nullable)
    }

    /// The dispatch tracks a class or does not, whatever the hint says. So where that differs
    /// from the `usual`, it leaves the classes that it would get wrong to the general path.
    pub fn note_tracking(&mut self, usual: bool) {
        if self.ty.tracked != usual {
            // A field's place keeps its list or dict untracked, and Python tracks no primitive.
            let kept = Builtins::PRIMITIVES | Builtins::of(&[Builtin::List, Builtin::Dict]);
            self.writes = self.writes & kept;
        }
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

#[inline(always)]
fn bit_of(kind: Kind) -> u64 {
    const { assert!(Kind::ALL.len() <= 64) };
    1 << kind as u8
}

/// The classes that a hint of this form and wire type takes as they are.
fn native_classes(form: Form, kind: Kind) -> Builtins {
    match form {
        Form::Any | Form::AnyKey => Builtins::ALL,
        Form::Set => Builtin::Set.bit(),
        Form::FrozenSet => Builtin::FrozenSet.bit(),
        Form::Bool | Form::Int | Form::Number | Form::Str | Form::Bytes => Builtins::of_kind(kind),
        Form::Decimal | Form::Uuid | Form::Duration | Form::Timestamp => Builtins::of_kind(kind),
        Form::Date | Form::Time | Form::List | Form::Dict => Builtins::of_kind(kind),
        Form::Tuple | Form::OpenTuple => Builtin::Tuple.bit(),
        _ => Builtins::EMPTY,
    }
}

/// The hints that values take where nothing is declared.
pub struct Natural {
    pub any: Hint,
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
    /// By [`Builtin`], up to `None`.
    builtins: [Hint; Builtin::None as usize],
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
            builtins: Builtin::KINDS.map(|kind| {
                let plain = PLAIN_FORMS.iter().find(|(.., own)| *own == kind);
                hint(plain.map_or(Form::Any, |(_, form, _)| *form), kind)
            }),
            any: any(),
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

    #[inline(always)]
    pub fn of_builtin(&self, class: Builtin) -> &Hint {
        self.builtins.get(class as usize).unwrap_or(&self.any)
    }

    /// What a key takes in place of `natural`.
    #[inline(always)]
    pub fn as_key<'a>(&'a self, natural: &'a Hint) -> &'a Hint {
        match natural.form {
            Form::Set => &self.key_set,
            Form::OpenTuple => &self.key_tuple,
            _ => natural,
        }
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
