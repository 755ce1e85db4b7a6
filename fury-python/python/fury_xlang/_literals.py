"""Constants as a schema file spells them: defaults, and the values of `Literal`s and enums."""

import datetime as dt
import json
import math
import struct
from collections.abc import Callable, Sequence
from decimal import Decimal
from enum import Enum, Flag
from typing import Any
from uuid import UUID

from ._defaults import EMPTIES, Default
from ._hints import Hint

_SEQUENCES = ("list", "set", "frozenset", "open_tuple", "bytes")
_PLAIN_FORMS = {bool: "bool", int: "int", float: "float", str: "str"}
_MAX_SCALE = 10_000


class _UnspelledError(Exception):
    """A schema file has no way to say the value."""


def literal_default(default: Default | None, hint: Hint) -> dict[str, object]:
    """``{"default": ...}`` for a constant of the field's own type, and else nothing."""
    try:
        return {"default": _spell(default.value, hint)} if default else {}
    except _UnspelledError:
        return {}


def listed_values(hint: Hint) -> list[object]:
    """The values of the `Literal` that an adapter checks, if a schema can say them all."""
    inner = hint.args[0]
    if inner.form not in (*_PLAIN_FORMS.values(), "bytes", "class"):
        return []
    try:
        values = [_spell(value, inner) for value in hint.detail.values]
    except _UnspelledError:
        return []
    return [] if any(isinstance(value, Flag) for value in hint.detail.values) else values


def member_values(members: Sequence[Enum]) -> list[object] | None:
    """The values of an enum's members, if a schema can say them all."""
    try:
        return [_untyped(member.value) for member in members]
    except _UnspelledError:
        return None


def _untyped(value: object) -> object:
    if type(value) is tuple:
        return [_untyped(item) for item in value]
    if value is None:
        return None
    form = _PLAIN_FORMS.get(type(value))
    if not form or (isinstance(value, float) and not math.isfinite(value)):
        raise _UnspelledError
    return _spell(value, Hint(form))


def _spell(value: Any, hint: Hint) -> object:
    form, cls = hint.form, type(value)
    if value is None and hint.nullable:
        return None
    if form == "adapter" and listed_values(hint) and value in hint.detail.values:
        return _spell(value, hint.args[0])
    if form in ("any", "any_key") and cls in _PLAIN_FORMS:
        return _untyped(value)
    if form == "one_of":
        return _spell_option(value, hint.args)
    if cls in EMPTIES and not value and form in (*_SEQUENCES, "dict"):
        return []
    if cls in EMPTIES and cls is not dict and form in (*_SEQUENCES, "tuple"):
        return _spell_items(value, hint)
    if isinstance(value, Enum) and hint.detail is cls:
        return _integer("UINT64", value.value) if isinstance(value, Flag) else value.name
    if (form, cls) == ("bool", bool) or ((form, cls) == ("str", str) and _is_unicode(value)):
        return value
    wire = {"int": "VAR_INT64", "float": "FLOAT64", "number": hint.detail}.get(form)
    if wire and cls in (int, float):
        return _float(wire, value) if "FLOAT" in wire else _integer(wire, value)
    if (spell := _TEXTS.get((form, cls))) and (text := spell(value)):
        return text
    raise _UnspelledError


def _spell_option(value: object, options: Sequence[Hint]) -> object:
    """Only a boolean, a number or a string says by itself which member of a union it is of."""
    for option in options:
        content = option.args[0] if option.form == "adapter" else option
        if content.form == _PLAIN_FORMS.get(type(value)):
            _untyped(value)
            return _spell(value, option)
    raise _UnspelledError


def _spell_items(items: Any, hint: Hint) -> list[object]:
    if hint.form == "bytes" and type(items) is bytes:
        return list(items)
    hints = hint.args if hint.form == "tuple" else hint.args * len(items)
    if len(hints) != len(items):
        raise _UnspelledError
    spelled = [_spell(item, each) for item, each in zip(items, hints, strict=True)]
    if hint.form.endswith("set") and len(set(map(json.dumps, spelled))) < len(spelled):
        raise _UnspelledError
    # The order of a set differs from one run to the next.
    return sorted(spelled, key=json.dumps) if isinstance(items, set | frozenset) else spelled


def _is_unicode(text: str) -> bool:
    return not any("\ud800" <= character <= "\udfff" for character in text)


def _integer(wire: str, value: float) -> int:
    bits = int(wire.rpartition("INT")[2] or 64)
    least = 0 if "UINT" in wire else -(2 ** (bits - 1))
    # A BIGINT is spelled as far as a JSON number is exact.
    end = 2**64 if wire == "BIGINT" else least + 2**bits
    if not least <= value < end or value != math.floor(value):
        raise _UnspelledError
    return int(value)


def _float(wire: str, value: float) -> float | str:
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    code = {"FLOAT64": "d", "FLOAT32": "f", "FLOAT16": "e"}.get(wire)
    try:
        is_exact = struct.unpack(code, struct.pack(code, value))[0] == value if code else not value
    except (OverflowError, struct.error):
        is_exact = False
    if not is_exact:
        raise _UnspelledError
    return float(value)


def _decimal(value: Decimal) -> str | None:
    is_held = value.is_finite() and not (value.is_zero() and value.is_signed())
    return str(value) if is_held and len(str(value)) + abs(value.adjusted()) < _MAX_SCALE else None


def _timestamp(value: dt.datetime) -> str | None:
    offset = value.utcoffset()
    return None if offset and offset % dt.timedelta(minutes=1) else value.isoformat()


def _duration(value: dt.timedelta) -> str:
    seconds, micros = divmod(abs(value) // dt.timedelta(microseconds=1), 10**6)
    return f"{'-' * (value.days < 0)}{seconds}.{micros:06}".rstrip("0").rstrip(".") + "s"


# By the form of a hint and the class of a value. Each gives `None` for what the wire cannot hold.
_TEXTS: dict[tuple[str, type], Callable[[Any], str | None]] = {
    ("decimal", Decimal): _decimal,
    ("uuid", UUID): str,
    ("timestamp", dt.datetime): _timestamp,
    ("date", dt.date): dt.date.isoformat,
    ("time", dt.time): lambda value: None if value.tzinfo else value.isoformat(),
    ("duration", dt.timedelta): _duration,
}
