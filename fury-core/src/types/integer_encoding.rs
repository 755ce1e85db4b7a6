//! Integers that are written in another way than as varints.

use super::adapter::Adapter;
use super::number::FromNumber;
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::{BoxError, Result};
use crate::format::{WireFormat, WireType, number};
use crate::schema::{Kind, Type};

/// An `i32`, `u32`, `i64` or `u64` that is written at its full width.
///
/// It suits hashes and other values that are seldom small. On a field, write `#[fury(fixed)]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fixed<T>(pub T);

/// An `i64` or `u64` that is written in four bytes if it has at most 31 bits, else in nine.
///
/// On a field, write `#[fury(sli)]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sli<T>(pub T);

/// A field type that `#[fury(fixed)]` applies to.
#[diagnostic::on_unimplemented(
    message = "`#[fury(fixed)]` does not apply to `{Self}`",
    note = "it takes i32, u32, i64 and u64, also in an Option or Vec; elsewhere use `Fixed<_>`"
)]
pub trait FixedField {
    type Adapter;
}

/// A field type that `#[fury(sli)]` applies to.
#[diagnostic::on_unimplemented(
    message = "`#[fury(sli)]` does not apply to `{Self}`",
    note = "it takes i64 and u64, also in an Option or Vec; elsewhere use `Sli<_>`"
)]
pub trait SliField {
    type Adapter;
}

/// Adapts an integer to the wrapper `W`.
pub struct Wrap<W>(W);

macro_rules! integer_encoding {
    ($wrapper:ident, $field:ident: $($int:ident $kind:ident),*) => {
        impl<T: $field> $field for Option<T> {
            type Adapter = Option<T::Adapter>;
        }

        impl<T: $field> $field for Vec<T> {
            type Adapter = Vec<T::Adapter>;
        }

        $(integer_encoding!(@one $wrapper, $field, $int, $kind);)*
    };
    (@one $wrapper:ident, $field:ident, $int:ident, $kind:ident) => {
        impl $field for $int {
            type Adapter = Wrap<$wrapper<$int>>;
        }

        impl Adapter<$int> for Wrap<$wrapper<$int>> {
            type Repr = $wrapper<$int>;

            #[inline]
            fn to_repr(value: &$int) -> Result<Self::Repr, BoxError> {
                Ok($wrapper(*value))
            }

            #[inline]
            fn from_repr(repr: Self::Repr) -> Result<$int, BoxError> {
                Ok(repr.0)
            }
        }

        impl Encode for $wrapper<$int> {
            const TYPE: Type = Type::of(Kind::$kind);

            #[inline]
            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
                number::write_int(&mut e.out, Kind::$kind, self.0.into());
                Ok(())
            }
        }

        impl<'de> Decode<'de> for $wrapper<$int> {
            const TYPE: Type = Type::of(Kind::$kind);

            #[inline]
            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                if ty.kind == Kind::$kind
                    && let Some(value) = number::read_int(&mut d.input, Kind::$kind)?
                {
                    return Ok(Self(value as $int));
                }
                $int::convert(d, ty).map(Self)
            }

            fn placeholder(_: u8) -> Option<Self> {
                Some(Self(0))
            }
        }
    };
}

integer_encoding!(Fixed, FixedField: i32 Int32, u32 UInt32, i64 Int64, u64 UInt64);
integer_encoding!(Sli, SliField: i64 SliInt64, u64 SliUInt64);
