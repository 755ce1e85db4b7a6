"""The adapters that annotations imply: for subclasses of built-ins, literals and their like."""

import datetime
import functools
import sys
import uuid
import weakref
from array import array
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ._errors import refusal
from ._sorts import native_base
from ._state import attribute_check

_Converter = Callable[[Any], Any]

_TIMES = (datetime.datetime, datetime.date, datetime.time, datetime.timedelta)

# The least value of each. Both are a BIGINT on the wire.
WIDE_INTEGERS = {"INT128": -(2**127), "UINT128": 0}


def _unchanged(value: object) -> object:
    return value


@dataclass(frozen=True)
class Conversion:
    """The functions of an adapter, and the class of its values as far as that is known."""

    cls: type
    from_repr: _Converter
    to_repr: _Converter = _unchanged
    name: str | None = None
    """What errors call it, if not by its class."""


_in_use: "weakref.WeakValueDictionary[object, _Converter]" = weakref.WeakValueDictionary()


def _bound(function: Callable[..., Any], subject: object, *more: object) -> _Converter:
    """One partial for each function and subject, as long as a codec holds it and no longer.

    A shared value stays shared only between places that have the very same converter.
    """
    return _in_use.setdefault((function, id(subject)), functools.partial(function, subject, *more))


def of_wide_integer(wire: str) -> Conversion:
    check = _bound(_check_128_bits, sys.intern(wire))
    return Conversion(int, check, check, wire)


def _check_128_bits(wire: str, value: int) -> int:
    if not 0 <= value - WIDE_INTEGERS[wire] < 2**128:
        raise refusal("inexact", f"the integer does not fit {wire}")
    return value


def of_literal(cls: type, values: Sequence[object]) -> Conversion:
    shown = ", ".join(map(repr, values))

    def check(value: object) -> object:
        if value not in values:
            raise refusal("type_mismatch", f"{value!r} is not one of {shown}")
        return value

    return Conversion(cls, check, check, f"Literal[{shown}]")


def of_deque() -> Conversion:
    return Conversion(deque, deque, _deque_items)


def _deque_items(items: deque[object]) -> list[object]:
    if items.maxlen is not None:
        raise refusal("inexact", "the maxlen of a deque would be lost")
    return list(items)


def of_defaultdict(factory: object) -> Conversion:
    """The wire has no room for a factory, so it must be the declared type of the values."""
    return Conversion(defaultdict, _bound(defaultdict, factory), _bound(_check_factory, factory))


def _check_factory(factory: object, mapping: defaultdict[object, object]) -> object:
    if mapping.default_factory is not factory:
        raise refusal("inexact", "a defaultdict's factory must be the declared type of its values")
    return mapping


def of_subclass(cls: type, base: type) -> Conversion:
    """A declared subclass of a built-in is written as its base."""
    # Only its own constructor can set up what an extension's class adds to its base.
    is_foreign = native_base(cls) not in (base, None, OrderedDict)
    build = cls if is_foreign else _bound(_build, cls, base)
    return Conversion(cls, build, _bound(_checked, cls, attribute_check(cls, base=base)))


def _checked(_cls: type, check: Callable[[object], None], value: object) -> object:
    check(value)
    return value


def _build(cls: Any, base: Any, value: Any) -> object:
    """Passes by the class's own constructor, which may take other arguments or change them."""
    if base in _TIMES:
        return base.__new__(cls, *value.__reduce__()[1])
    if base is array:
        return base.__new__(cls, value.typecode, value)
    if base is uuid.UUID:
        instance = object.__new__(cls)
        base.__init__(instance, int=value.int)
        return instance
    if issubclass(cls, OrderedDict):
        base = OrderedDict
    instance = base.__new__(cls, value)
    if base in (list, set, dict, OrderedDict, bytearray):
        base.__init__(instance, value)
    return instance
