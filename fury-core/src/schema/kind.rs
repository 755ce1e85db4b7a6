//! The wire types, without their numbers.

use std::fmt;

macro_rules! kinds {
    ($($kind:ident $name:literal $doc:literal,)*) => {
        /// A wire type: how a value is laid out in a message.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Kind {
            $(#[doc = $doc] $kind,)*
        }

        #[doc(hidden)]
        impl Kind {
            pub const ALL: &[Kind] = &[$(Kind::$kind),*];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Kind::$kind => $name,)*
                }
            }
        }
    };
}

kinds! {
    Bool "BOOL" "A boolean.",
    Int8 "INT8" "An `i8`.",
    Int16 "INT16" "An `i16`.",
    Int32 "INT32" "An `i32` in four bytes.",
    VarInt32 "VAR_INT32" "An `i32` as a varint.",
    Int64 "INT64" "An `i64` in eight bytes.",
    VarInt64 "VAR_INT64" "An `i64` as a varint.",
    SliInt64 "SLI_INT64" "An `i64` in four bytes if it is small, else in nine.",
    UInt8 "UINT8" "A `u8`.",
    UInt16 "UINT16" "A `u16`.",
    UInt32 "UINT32" "A `u32` in four bytes.",
    VarUInt32 "VAR_UINT32" "A `u32` as a varint.",
    UInt64 "UINT64" "A `u64` in eight bytes.",
    VarUInt64 "VAR_UINT64" "A `u64` as a varint.",
    SliUInt64 "SLI_UINT64" "A `u64` in four bytes if it is small, else in nine.",
    Float16 "FLOAT16" "An IEEE half-precision float.",
    BFloat16 "BFLOAT16" "The top half of an `f32`.",
    Float32 "FLOAT32" "An `f32`.",
    Float64 "FLOAT64" "An `f64`.",
    BigInt "BIGINT" "An integer of any size.",
    Decimal "DECIMAL" "An integer of any size with a decimal scale.",
    String "STRING" "Text.",
    Binary "BINARY" "Bytes.",
    Uuid "UUID" "A UUID.",
    Duration "DURATION" "A signed span of time.",
    Timestamp "TIMESTAMP" "An instant, or a wall-clock date and time.",
    Date "DATE" "A calendar day.",
    Time "TIME" "A time of day.",
    List "LIST" "A list.",
    Set "SET" "A set.",
    Jagged "ARRAY" "An array of arrays, which reads as a list.",
    Tuple "TUPLE" "A tuple.",
    Map "MAP" "A map.",
    BoolArray "BOOL_ARRAY" "A packed array of booleans.",
    Int8Array "INT8_ARRAY" "A packed array of `i8`.",
    Int16Array "INT16_ARRAY" "A packed array of `i16`.",
    Int32Array "INT32_ARRAY" "A packed array of `i32`.",
    Int64Array "INT64_ARRAY" "A packed array of `i64`.",
    UInt8Array "UINT8_ARRAY" "A packed array of `u8`.",
    UInt16Array "UINT16_ARRAY" "A packed array of `u16`.",
    UInt32Array "UINT32_ARRAY" "A packed array of `u32`.",
    UInt64Array "UINT64_ARRAY" "A packed array of `u64`.",
    Float16Array "FLOAT16_ARRAY" "A packed array of half-precision floats.",
    BFloat16Array "BFLOAT16_ARRAY" "A packed array of `bfloat16`.",
    Float32Array "FLOAT32_ARRAY" "A packed array of `f32`.",
    Float64Array "FLOAT64_ARRAY" "A packed array of `f64`.",
    Tensor "TENSOR" "A packed array with a shape.",
    SparseTensor "SPARSE_TENSOR" "A tensor that lists only some of its items.",
    ArrowRecordBatch "ARROW_RECORD_BATCH" "An Arrow record batch.",
    ArrowTable "ARROW_TABLE" "An Arrow table.",
    Handle "HANDLE" "The index of a file descriptor that travels beside the message.",
    Struct "STRUCT" "A struct.",
    Enum "ENUM" "An enum whose cases hold no data.",
    Union "UNION" "An enum whose cases may hold data.",
    Ext "EXT" "The bytes of a custom serializer.",
    Object "OBJECT" "As a declared type only: anything.",
}

/// Each packed array with the type of its items.
const ARRAYS: [(Kind, Kind); 13] = [
    (Kind::BoolArray, Kind::Bool),
    (Kind::Int8Array, Kind::Int8),
    (Kind::Int16Array, Kind::Int16),
    (Kind::Int32Array, Kind::Int32),
    (Kind::Int64Array, Kind::Int64),
    (Kind::UInt8Array, Kind::UInt8),
    (Kind::UInt16Array, Kind::UInt16),
    (Kind::UInt32Array, Kind::UInt32),
    (Kind::UInt64Array, Kind::UInt64),
    (Kind::Float16Array, Kind::Float16),
    (Kind::BFloat16Array, Kind::BFloat16),
    (Kind::Float32Array, Kind::Float32),
    (Kind::Float64Array, Kind::Float64),
];

#[doc(hidden)]
impl Kind {
    /// `PartialEq` for constant expressions.
    #[inline]
    pub const fn is(self, other: Kind) -> bool {
        self as u8 == other as u8
    }

    /// The size in memory of a primitive; 0 for every other type.
    #[inline]
    pub const fn width(self) -> usize {
        use Kind::*;
        match self {
            Bool | Int8 | UInt8 => 1,
            Int16 | UInt16 | Float16 | BFloat16 => 2,
            Int32 | VarInt32 | UInt32 | VarUInt32 | Float32 => 4,
            Int64 | VarInt64 | SliInt64 | UInt64 | VarUInt64 | SliUInt64 | Float64 => 8,
            _ => 0,
        }
    }

    #[inline]
    pub const fn is_primitive(self) -> bool {
        self.width() != 0
    }

    /// Whether this is an integer whose length on the wire depends on its value.
    #[inline]
    pub const fn is_variable(self) -> bool {
        use Kind::*;
        matches!(self, VarInt32 | VarInt64 | SliInt64 | VarUInt32 | VarUInt64 | SliUInt64)
    }

    #[inline]
    pub const fn is_float(self) -> bool {
        matches!(self, Kind::Float16 | Kind::BFloat16 | Kind::Float32 | Kind::Float64)
    }

    #[inline]
    pub const fn is_number(self) -> bool {
        self.is_primitive() && !self.is(Kind::Bool) || self.is(Kind::BigInt)
    }

    /// Whether this is an integer type that holds `value`.
    #[inline]
    pub fn holds(self, value: i128) -> bool {
        use Kind::*;
        let bits = 8 * self.width();
        match self {
            Int8 | Int16 | Int32 | VarInt32 | Int64 | VarInt64 | SliInt64 => {
                matches!(value >> (bits - 1), 0 | -1)
            }
            UInt8 | UInt16 | UInt32 | VarUInt32 | UInt64 | VarUInt64 | SliUInt64 => {
                value >> bits == 0
            }
            _ => self == BigInt,
        }
    }

    /// Whether this is framed as a list: a length, a header and elements.
    #[inline]
    pub const fn is_list(self) -> bool {
        matches!(self, Kind::List | Kind::Set | Kind::Jagged | Kind::Tuple)
    }

    /// Whether types of this kind are defined by users, and so may have an identity.
    #[inline]
    pub const fn is_user(self) -> bool {
        matches!(self, Kind::Struct | Kind::Enum | Kind::Union | Kind::Ext)
    }

    /// Whether a value of this type may have others inside it.
    #[inline]
    pub const fn holds_values(self) -> bool {
        self.is_list() || matches!(self, Kind::Map | Kind::Struct | Kind::Union | Kind::Object)
    }

    /// The type of a packed array's items.
    #[inline]
    pub fn array_item(self) -> Option<Kind> {
        ARRAYS.iter().find(|(array, _)| *array == self).map(|(_, item)| *item)
    }

    /// The packed array of this fixed-width type.
    pub const fn array_of(self) -> Option<Kind> {
        let mut index = 0;
        while index < ARRAYS.len() {
            if ARRAYS[index].1.is(self) {
                return Some(ARRAYS[index].0);
            }
            index += 1;
        }
        None
    }
}

impl fmt::Display for Kind {
    /// The name in the wire format's table, such as `VAR_INT32`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
