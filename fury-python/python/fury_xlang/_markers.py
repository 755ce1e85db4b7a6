"""What goes inside ``Annotated`` to say how a value is written."""

from array import array
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, final

MAX_TAG = 2**32 - 1


def check_tag(tag: object) -> None:
    """Raise unless ``tag`` is a number that the wire can hold."""
    if type(tag) is not int or not 0 <= tag <= MAX_TAG:
        raise ValueError(f"a tag is an int from 0 to {MAX_TAG}, not {tag!r}")


@final
@dataclass(frozen=True, kw_only=True)
class Field:
    """Options of one field, which stand in its annotation.

    Give at most one of ``tag``, ``rename`` and ``skip``.

    Attributes:
        tag: The field goes by this number, so its name is free to change.
        rename: The field goes by this name.
        alias: A further name that the field is read from, or a tuple of several.
        skip: The field is not written, and is read as its default.
        ref: Whether the value keeps its identity, in a codec with ``refs`` on. It is what Apache
            Fory's libraries call a tracking mark. Alone, it may also stand on the elements of a
            collection. With ``None`` a container or an instance does, unless the codec's peer
            needs a mark there.

    >>> from dataclasses import dataclass
    >>> from typing import Annotated
    >>> import fury_xlang as fury
    >>> @dataclass
    ... class File:
    ...     size: Annotated[int, fury.Field(tag=1)]
    ...     path: Annotated[str, fury.Field(rename="name")]
    >>> fury.loads(fury.dumps(File(3, "a.txt"), File))
    Record(None, {1: 3, 'name': 'a.txt'})
    """

    tag: int | None = None
    rename: str | None = None
    skip: bool = False
    ref: bool | None = None
    alias: str | tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if sum([self.tag is not None, self.rename is not None, self.skip]) > 1:
            raise ValueError("a field takes only one of tag, rename and skip")
        if self.ref is not None and type(self.ref) is not bool:
            raise ValueError(f"ref is True, False or None, not {self.ref!r}")
        if self.tag is not None:
            check_tag(self.tag)
        if self.rename is not None and not (isinstance(self.rename, str) and self.rename):
            raise ValueError(f"rename takes a non-empty str, not {self.rename!r}")
        aliases = aliases_of(self)
        if type(aliases) is not tuple or not all(isinstance(a, str) and a for a in aliases):
            raise ValueError(f"alias takes a non-empty str or a tuple of such, not {self.alias!r}")
        if aliases and self.skip:
            raise ValueError("a skipped field has no alias")


def aliases_of(field: Field) -> tuple[str, ...]:
    return (field.alias,) if isinstance(field.alias, str) else field.alias


@final
@dataclass(frozen=True)
class Adapter:
    """Writes a value as another type.

    It may stand at any depth of an annotation. ``None`` in an optional place passes it by.

    Attributes:
        repr: The annotation of what stands on the wire, and so of what other languages see.
        to_repr: Converts before writing. It may be called more than once for a value.
        from_repr: Converts after reading.

    >>> from fractions import Fraction
    >>> from typing import Annotated
    >>> import fury_xlang as fury
    >>> Ratio = Annotated[Fraction, fury.Adapter(str, to_repr=str, from_repr=Fraction)]
    >>> data = fury.dumps([Fraction(1, 3)], list[Ratio])
    >>> fury.loads(data, list[Ratio]), fury.loads(data)
    ([Fraction(1, 3)], ['1/3'])
    """

    repr: Any
    _: KW_ONLY
    to_repr: Callable[[Any], Any]
    from_repr: Callable[[Any], Any]


@dataclass(frozen=True)
class Wire:
    """Pins a number or an array to the wire type with this name. Stored pickles refer to it."""

    name: str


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
Int128 = Annotated[int, Wire("INT128")]
UInt128 = Annotated[int, Wire("UINT128")]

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


def _document(text: str, *markers: object) -> None:
    """An alias has no docstring of its own, so `help` would show that of `Annotated`."""
    for marker in markers:
        marker.__doc__ = f"{text} A value that does not fit exactly is refused."


_document("An ``int`` of so many bits, written at full width.", Int8, Int16, UInt8, UInt16)
_document("An ``int`` of so many bits, shorter if it is small.", Int32, Int64, UInt32, UInt64)
_document("An ``int`` of 32 bits, written in four bytes.", FixedInt32, FixedUInt32)
_document("An ``int`` of 64 bits, written in eight bytes.", FixedInt64, FixedUInt64)
_document("An ``int`` of 64 bits, written in four bytes or in nine.", SliInt64, SliUInt64)
_document("An ``int`` of up to 10,000 bytes.", BigInt)
_document("An ``int`` of 128 bits, written as a ``BigInt`` is.", Int128, UInt128)
_document("A ``float`` of so many bits.", Float16, BFloat16, Float32)
_document("An ``array.array`` of signed integers.", Int8Array, Int16Array, Int32Array, Int64Array)
_document(
    "An ``array.array`` of unsigned integers.", UInt8Array, UInt16Array, UInt32Array, UInt64Array
)
_document("An ``array.array`` of floats.", Float32Array, Float64Array)
_document("A ``list`` that is written as a packed array.", BoolArray, Float16Array, BFloat16Array)
