"""What goes inside ``Annotated`` to say how a value is written."""

from array import array
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

MAX_TAG = 2**32 - 1


def check_tag(tag: object) -> None:
    """Raise unless ``tag`` is a number that the wire can hold."""
    if type(tag) is not int or not 0 <= tag <= MAX_TAG:
        raise ValueError(f"a tag is an int from 0 to {MAX_TAG}, not {tag!r}")


@dataclass(frozen=True, kw_only=True)
class Field:
    """Options of one field: ``size: Annotated[int, Field(tag=1)]``."""

    tag: int | None = None
    """The field goes by this number, so its name is free to change."""

    rename: str | None = None
    """The field goes by this name."""

    skip: bool = False
    """The field is not written, and is read as its default."""

    def __post_init__(self) -> None:
        if sum([self.tag is not None, self.rename is not None, self.skip]) > 1:
            raise ValueError("a field takes only one of tag, rename and skip")
        if self.tag is not None:
            check_tag(self.tag)
        if self.rename is not None and not (isinstance(self.rename, str) and self.rename):
            raise ValueError(f"rename takes a non-empty str, not {self.rename!r}")


@dataclass(frozen=True)
class Adapter:
    """Writes a value as another type.

    For instance: ``Annotated[Path, Adapter(str, to_repr=str, from_repr=Path)]``.
    It may stand at any depth of an annotation. ``None`` in an optional place passes it by.
    """

    repr: Any
    """The annotation of what stands on the wire, and so of what other languages see."""

    _: KW_ONLY

    to_repr: Callable[[Any], Any]
    """Converts before writing. It may be called more than once for a value."""

    from_repr: Callable[[Any], Any]
    """Converts after reading."""


@dataclass(frozen=True)
class Wire:
    """Pins a number or an array to the wire type with this name."""

    name: str


def _check_128_bits(name: str, least: int, value: int) -> int:
    if not least <= value < least + 2**128:
        raise OverflowError(f"the integer does not fit {name}")
    return value


def _bounded(name: str, least: int) -> Adapter:
    """A BIGINT that holds only what the Rust type of 128 bits does."""
    check = partial(_check_128_bits, name, least)
    return Adapter(Annotated[int, Wire(name)], to_repr=check, from_repr=check)


Int8 = Annotated[int, Wire("INT8")]
Int16 = Annotated[int, Wire("INT16")]
Int32 = Annotated[int, Wire("VAR_INT32")]
Int64 = Annotated[int, Wire("VAR_INT64")]
UInt8 = Annotated[int, Wire("UINT8")]
UInt16 = Annotated[int, Wire("UINT16")]
UInt32 = Annotated[int, Wire("VAR_UINT32")]
UInt64 = Annotated[int, Wire("VAR_UINT64")]
FixedInt32 = Annotated[int, Wire("INT32")]
FixedInt64 = Annotated[int, Wire("INT64")]
FixedUInt32 = Annotated[int, Wire("UINT32")]
FixedUInt64 = Annotated[int, Wire("UINT64")]
SliInt64 = Annotated[int, Wire("SLI_INT64")]
SliUInt64 = Annotated[int, Wire("SLI_UINT64")]
BigInt = Annotated[int, Wire("BIGINT")]
Int128 = Annotated[int, _bounded("INT128", -(2**127))]
UInt128 = Annotated[int, _bounded("UINT128", 0)]

Float16 = Annotated[float, Wire("FLOAT16")]
BFloat16 = Annotated[float, Wire("BFLOAT16")]
Float32 = Annotated[float, Wire("FLOAT32")]

# `array` takes no subscript at run time before Python 3.12.
if TYPE_CHECKING:
    _Ints: TypeAlias = array[int]
    _Floats: TypeAlias = array[float]
else:
    _Ints = _Floats = array

Int8Array = Annotated[_Ints, Wire("INT8_ARRAY")]
Int16Array = Annotated[_Ints, Wire("INT16_ARRAY")]
Int32Array = Annotated[_Ints, Wire("INT32_ARRAY")]
Int64Array = Annotated[_Ints, Wire("INT64_ARRAY")]
UInt8Array = Annotated[_Ints, Wire("UINT8_ARRAY")]
UInt16Array = Annotated[_Ints, Wire("UINT16_ARRAY")]
UInt32Array = Annotated[_Ints, Wire("UINT32_ARRAY")]
UInt64Array = Annotated[_Ints, Wire("UINT64_ARRAY")]
Float32Array = Annotated[_Floats, Wire("FLOAT32_ARRAY")]
Float64Array = Annotated[_Floats, Wire("FLOAT64_ARRAY")]

# `array` has no type code for these three.
BoolArray = Annotated[list[bool], Wire("BOOL_ARRAY")]
Float16Array = Annotated[list[float], Wire("FLOAT16_ARRAY")]
BFloat16Array = Annotated[list[float], Wire("BFLOAT16_ARRAY")]
