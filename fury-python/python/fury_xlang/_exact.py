"""What an exact codec adds to declared types: room for values that only resemble them."""

import datetime
import decimal
import numbers
import uuid
from array import array
from collections import abc
from dataclasses import replace
from typing import Any

from ._hints import Hint

# The class that a value of each form may be an instance of, without being that built-in.
_RELATIVES: dict[str, type] = {
    "int": numbers.Real,
    "float": numbers.Real,
    "str": str,
    "bytearray": bytearray,
    "memoryview": memoryview,
    "any_array": array,
    "decimal": decimal.Decimal,
    "uuid": uuid.UUID,
    "duration": datetime.timedelta,
    "timestamp": datetime.datetime,
    "date": datetime.date,
    "time": datetime.time,
    "list": list,
    "tuple": tuple,
    "open_tuple": tuple,
    "set": abc.Set,
    "frozenset": frozenset,
    "dict": abc.Mapping,
}
# An adapter to one of these could not keep a zone, a fold or a layout.
_INEXACT_REPRS = ("timestamp", "time", "duration", "ndarray", "sparse")


def exact_hint(hint: Hint) -> Hint:
    """A union of the hint and its relatives. A value takes the first only if nothing changes."""
    own = [_with_exact_items(each) for each in (hint.args if hint.form == "one_of" else [hint])]
    options = [replace(each, nullable=False) for each in own if not _is_inexact(each)]
    forms = {each.form for each in options}
    if not forms & {"number", "adapter"} and forms & {"int", "float"}:
        options += [Hint(form) for form in sorted({"int", "float"} - forms)]
    classes = dict.fromkeys(cls for each in own for cls in _relatives(each))
    if not classes and hint.form != "one_of":
        return own[0]
    options += [Hint("instance_of", detail=cls) for cls in classes]
    return Hint("one_of", tuple(options), hint.nullable)


def _with_exact_items(hint: Hint) -> Hint:
    if hint.form != "adapter":
        return replace(hint, args=tuple(map(exact_hint, hint.args)))
    return hint if hint.detail.is_custom else replace(hint, args=(_with_exact_items(hint.args[0]),))


def _is_inexact(hint: Hint) -> bool:
    return (
        hint.form == "adapter" and not hint.detail.is_custom and hint.args[0].form in _INEXACT_REPRS
    )


def _relatives(hint: Hint) -> list[Any]:
    if hint.form == "adapter":
        is_checked = hint.detail.is_custom or hint.detail.name is not None
        return [] if is_checked else [hint.detail.cls]
    if hint.form == "ndarray":
        import numpy

        return [numpy.ndarray]
    if hint.form == "bytes":
        return [bytes, bytearray]
    return [_RELATIVES[hint.form]] if hint.form in _RELATIVES else []
