"""The defaults of fields, where a schema can say them."""

import dataclasses
import inspect
import math
import struct
import sys
from enum import Enum, Flag
from typing import Any

from ._hints import Hint
from ._sorts import is_named_tuple, is_pydantic

_UNKNOWN = object()
_EMPTIES = (list, set, frozenset, dict, tuple, bytes)
_COLLECTIONS = ("list", "set", "frozenset", "dict", "open_tuple", "bytes")


def literal_default(cls: type, name: str, hint: Hint) -> dict[str, object]:
    """``{"default": ...}`` for a constant of the field's own type, and else nothing."""
    value = _constant(cls, name)
    if value is None and hint.nullable:
        return {"default": None}
    if hint.form in _COLLECTIONS and type(value) in _EMPTIES and not value:
        return {"default": []}
    if isinstance(value, Enum) and not isinstance(value, Flag) and hint.detail is type(value):
        return {"default": value.name}
    if (hint.form, type(value)) in (("bool", bool), ("str", str)):
        return {"default": value}
    wire = {"int": "VAR_INT64", "float": "FLOAT64", "number": hint.detail}.get(hint.form)
    if wire and type(value) in (int, float) and _holds(wire, value):
        return {"default": float(value) if "FLOAT" in wire else int(value)}
    return {}


def _holds(wire: str, value: float) -> bool:
    if not -(2**63) <= value < 2**64:
        return False
    if "FLOAT" in wire:
        code = {"FLOAT64": "d", "FLOAT32": "f"}.get(wire)
        return (
            bool(struct.unpack(code, struct.pack(code, value))[0] == value) if code else not value
        )
    bits = int(wire.rpartition("INT")[2] or 65)
    least = 0 if "UINT" in wire else -(2 ** (bits - 1))
    return value == math.floor(value) and least <= value < least + 2**bits


def _constant(cls: Any, name: str) -> Any:
    """No factory is called but a built-in one: the others may give a new value each time."""
    if is_named_tuple(cls):
        return cls._field_defaults.get(name, _UNKNOWN)
    if is_pydantic(cls):
        default, factory = cls.model_fields[name].default, cls.model_fields[name].default_factory
    elif dataclasses.is_dataclass(cls) and name in cls.__dataclass_fields__:
        field = cls.__dataclass_fields__[name]
        default, factory = field.default, field.default_factory
    elif attribute := getattr(getattr(cls, "__attrs_attrs__", None), name, None):
        is_factory = isinstance(attribute.default, sys.modules["attr"].Factory)
        default = _UNKNOWN if attribute.converter else attribute.default
        factory = getattr(default, "factory", None) if is_factory else None
    else:
        return inspect.getattr_static(cls, name, _UNKNOWN)
    if factory in _EMPTIES:
        return factory()
    return _UNKNOWN if callable(factory) else default
