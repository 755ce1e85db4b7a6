"""The category of a class: what it is on the wire."""

import dataclasses
import datetime
import decimal
import inspect
import pickle
import sys
import types
import uuid
from array import array
from collections.abc import Mapping
from enum import Enum, Flag
from typing import Any

from ._bulk import bulk_form
from ._dynamic import EnumCase, ExtBytes, Record, UnionCase, UnknownFields
from ._options import TaggedUnion, option

# Each with the hint that declares it. A subclass stands before its base.
SCALARS: dict[type, str] = {
    bool: "bool",
    int: "int",
    float: "float",
    str: "str",
    bytes: "bytes",
    bytearray: "bytearray",
    memoryview: "memoryview",
    array: "any_array",
    decimal.Decimal: "decimal",
    uuid.UUID: "uuid",
    datetime.timedelta: "duration",
    datetime.datetime: "timestamp",
    datetime.date: "date",
    datetime.time: "time",
}
# Each with the hint that its undeclared values take.
BUILTINS = SCALARS | {
    bytearray: "bytes",
    memoryview: "bytes",
    pickle.PickleBuffer: "bytes",
    list: "list",
    tuple: "open_tuple",
    set: "set",
    frozenset: "set",
    dict: "dict",
}
DYNAMIC = {Record: "record", EnumCase: "enum_case", UnionCase: "union_case", ExtBytes: "ext_bytes"}
_NUMPY_SCALARS = {"bool_": "bool", "integer": "int", "float16": "float", "float32": "float"}


def annotations_of(cls: type) -> dict[str, Any]:
    """Its own annotations. One that names what does not exist is left for later, as if quoted."""
    if sys.version_info >= (3, 14):
        import annotationlib

        try:
            return annotationlib.get_annotations(cls)
        except NameError:
            loose = annotationlib.get_annotations(cls, format=annotationlib.Format.FORWARDREF)
            texts = annotationlib.get_annotations(cls, format=annotationlib.Format.STRING)
            return {
                name: texts[name] if "ForwardRef(" in repr(each) else each
                for name, each in loose.items()
            }
    return inspect.get_annotations(cls)


def is_named_tuple(cls: type) -> bool:
    return issubclass(cls, tuple) and hasattr(cls, "_fields")


def is_typed_dict(cls: type) -> bool:
    return issubclass(cls, dict) and hasattr(cls, "__required_keys__")


def is_pydantic(cls: type) -> bool:
    return hasattr(cls, "__pydantic_fields_set__") and hasattr(cls, "model_fields")


def has_field_list(cls: type) -> bool:
    """Whether a library says what the fields of the class are, be they none."""
    return dataclasses.is_dataclass(cls) or hasattr(cls, "__attrs_attrs__") or is_pydantic(cls)


def caches_hash(cls: type) -> bool:
    """Whether attrs keeps the hash of an instance in an attribute."""
    code = getattr(cls.__hash__, "__code__", None)
    return code is not None and "_attrs_cached_hash" in code.co_names


def hashed_fields(cls: Any) -> list[str]:
    """The attributes that hashing or comparing a key visits, unless its author wrote that."""
    if cls in (Record, UnknownFields):
        return ["_fields"]
    if cls is slice:
        return ["start", "stop", "step"]
    code = getattr(cls.__hash__, "__code__", None)
    if code and is_pydantic(cls) and code.co_name == "hash_func":
        return list(cls.model_fields)
    # A generated method comes from no file. One that caches its result visits nothing twice.
    if not code or not code.co_filename.startswith("<") or caches_hash(cls):
        return []
    fields = [*getattr(cls, "__dataclass_fields__", ())]
    fields += [field.name for field in getattr(cls, "__attrs_attrs__", ())]
    return [name for name in fields if name in code.co_names]


def native_base(cls: type) -> type | None:
    """The nearest class by which instances hold something that is in no attribute."""
    for base in cls.__mro__[:-1]:
        if isinstance(vars(base).get("__new__"), types.BuiltinFunctionType):
            return base
    return None


def category_of(cls: type) -> str:
    """One of the names that ``Category`` in ``class.rs`` lists."""
    if issubclass(cls, Flag):
        return "flags"
    if issubclass(cls, Enum):
        return "named_enum" if option(cls, "by", "ordinal") in ("name", "value") else "enum"
    if issubclass(cls, TaggedUnion) and cls is not TaggedUnion:
        return "union" if TaggedUnion in cls.__bases__ else "case"
    if is_named_tuple(cls) or is_typed_dict(cls):
        return "struct"
    if cls in DYNAMIC or inspect.isabstract(cls) or native_base(cls):
        return "opaque"
    is_annotated = any(annotations_of(base) for base in cls.__mro__)
    return "struct" if has_field_list(cls) or is_annotated else "opaque"


def builtin_base(cls: type) -> type | None:
    """The built-in type that ``cls`` is merely a subclass of."""
    if category_of(cls) != "opaque" or has_field_list(cls):
        return None
    return next((base for base in BUILTINS if issubclass(cls, base)), None)


def numpy_wire_type(cls: type) -> str | None:
    """The name of the wire type that holds exactly the values of a numpy scalar class."""
    numpy = sys.modules.get("numpy")
    if numpy and cls in numpy.sctypeDict.values() and natural_form(cls) in ("bool", "int", "float"):
        return str(numpy.dtype(cls).name.upper())
    return None


def reads_back_as(cls: type, declared: type) -> bool:
    """Whether the built-in that an instance of ``cls`` is written as is still a ``declared``."""
    form = natural_form(cls)
    plain = next((base for base, each in (BUILTINS | DYNAMIC).items() if each == form), cls)
    return issubclass(plain, declared)


def natural_form(cls: type) -> str | None:
    """The hint that instances take where nothing declares them, if they need no registering."""
    if is_named_tuple(cls):
        return "open_tuple"
    if bulk := bulk_form(cls):
        return bulk
    if base := builtin_base(cls):
        return BUILTINS[base]
    if numpy := sys.modules.get("numpy"):
        for name, form in _NUMPY_SCALARS.items():
            if issubclass(cls, getattr(numpy, name)) and not issubclass(cls, numpy.timedelta64):
                return form
    if issubclass(cls, Mapping) and category_of(cls) != "struct":
        return "dict"
    return next((form for base, form in DYNAMIC.items() if issubclass(cls, base)), None)
