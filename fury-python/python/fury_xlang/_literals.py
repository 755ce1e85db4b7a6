"""The defaults of fields, where a schema can say them."""

import math
import struct
from enum import Enum, Flag

from ._defaults import EMPTIES, Default
from ._hints import Hint

_COLLECTIONS = ("list", "set", "frozenset", "dict", "open_tuple", "bytes")


def literal_default(default: Default | None, hint: Hint) -> dict[str, object]:
    """``{"default": ...}`` for a constant of the field's own type, and else nothing."""
    if default is None:
        return {}
    value = default.value
    if value is None and hint.nullable:
        return {"default": None}
    if hint.form in _COLLECTIONS and type(value) in EMPTIES and not value:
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
