"""Serializes object graphs for Python, Rust and other languages, with no IDL.

>>> import fury_xlang as fury
>>> loop = []
>>> loop.append(loop)
>>> back = fury.loads(fury.dumps(loop))
>>> back[0] is back
True
"""

from ._codec import Fury, dump, dumps, load, loads, register
from ._core import __version__
from ._dynamic import EnumCase, ExtBytes, Record, UnionCase, UnknownFields
from ._errors import DecodeError, EncodeError, FuryError, LimitError
from ._markers import (
    Adapter,
    BFloat16,
    BFloat16Array,
    BigInt,
    BoolArray,
    Field,
    FixedInt32,
    FixedInt64,
    FixedUInt32,
    FixedUInt64,
    Float16,
    Float16Array,
    Float32,
    Float32Array,
    Float64Array,
    Int8,
    Int8Array,
    Int16,
    Int16Array,
    Int32,
    Int32Array,
    Int64,
    Int64Array,
    SliInt64,
    SliUInt64,
    UInt8,
    UInt8Array,
    UInt16,
    UInt16Array,
    UInt32,
    UInt32Array,
    UInt64,
    UInt64Array,
)
from ._options import TaggedUnion, options

__all__ = [
    "Adapter",
    "BFloat16",
    "BFloat16Array",
    "BigInt",
    "BoolArray",
    "DecodeError",
    "EncodeError",
    "EnumCase",
    "ExtBytes",
    "Field",
    "FixedInt32",
    "FixedInt64",
    "FixedUInt32",
    "FixedUInt64",
    "Float16",
    "Float16Array",
    "Float32",
    "Float32Array",
    "Float64Array",
    "Fury",
    "FuryError",
    "Int8",
    "Int8Array",
    "Int16",
    "Int16Array",
    "Int32",
    "Int32Array",
    "Int64",
    "Int64Array",
    "LimitError",
    "Record",
    "SliInt64",
    "SliUInt64",
    "TaggedUnion",
    "UInt8",
    "UInt8Array",
    "UInt16",
    "UInt16Array",
    "UInt32",
    "UInt32Array",
    "UInt64",
    "UInt64Array",
    "UnionCase",
    "UnknownFields",
    "__version__",
    "dump",
    "dumps",
    "load",
    "loads",
    "options",
    "register",
]
