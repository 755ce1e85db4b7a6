"""Serializes object graphs for Python, Rust and other languages, with no IDL.

Built-in values need no set-up, and keep their sharing and their cycles:

>>> import fury_xlang as fury
>>> loop = []
>>> loop.append(loop)
>>> back = fury.loads(fury.dumps(loop))
>>> back[0] is back
True

A reader makes only the classes that it declares, as here, registers or allows:

>>> from dataclasses import dataclass
>>> @dataclass
... class Pet:
...     name: str
...     age: fury.UInt8 = 0
>>> fury.loads(fury.dumps([Pet("Tom")], list[Pet]), list[Pet])
[Pet(name='Tom', age=0)]

The functions of this module, such as ``dumps``, ``loads`` and ``allow``, are the methods of a
default ``Fury``. The submodules ``asyncio``, ``bridges``, ``dask``, ``diskcache`` and ``kombu`` are
imported on their own.
"""

from ._codec import Fury, allow, dump, dumps, load, loads, loads_prefix, register, schema

# It is not in `__all__`, where a star import would have it hide the built-in.
from ._codec import open as open
from ._core import Channel, __version__
from ._dynamic import EnumCase, ExtBytes, Record, UnionCase, UnknownFields
from ._errors import (
    DamagedRecordError,
    DecodeError,
    EncodeError,
    FuryError,
    LimitError,
    PeerWarning,
    TornTailError,
    TornTailWarning,
)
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
    Int128,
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
    UInt128,
)
from ._missing import Missing
from ._options import TaggedUnion, options
from ._records import RecordReader, RecordWriter

__all__ = [
    "Adapter",
    "BFloat16",
    "BFloat16Array",
    "BigInt",
    "BoolArray",
    "Channel",
    "DamagedRecordError",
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
    "Int128",
    "LimitError",
    "Missing",
    "PeerWarning",
    "Record",
    "RecordReader",
    "RecordWriter",
    "SliInt64",
    "SliUInt64",
    "TaggedUnion",
    "TornTailError",
    "TornTailWarning",
    "UInt8",
    "UInt8Array",
    "UInt16",
    "UInt16Array",
    "UInt32",
    "UInt32Array",
    "UInt64",
    "UInt64Array",
    "UInt128",
    "UnionCase",
    "UnknownFields",
    "__version__",
    "allow",
    "dump",
    "dumps",
    "load",
    "loads",
    "loads_prefix",
    "options",
    "register",
    "schema",
]

# Pickles and tracebacks then name the package, and not a module that may move.
for _name in __all__:
    if isinstance(_public := globals()[_name], type) or _public is options:
        _public.__module__ = __name__
