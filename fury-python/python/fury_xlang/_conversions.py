"""The adapters that annotations imply: for subclasses of built-ins, literals and their like."""

import datetime
import functools
import sys
import uuid
import weakref
from array import array
from collections import OrderedDict, UserDict, defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ._categories import native_base
from ._errors import refusal
from ._state import attribute_check
from ._subclasses import plain_value, require_plain

_Converter = Callable[[Any], Any]

_TIMES = (datetime.datetime, datetime.date, datetime.time, datetime.timedelta)

# The least value of each. Both are a BIGINT on the wire.
WIDE_INTEGERS = {"INT128": -(2**127), "UINT128": 0}


def _unchanged(value: object) -> object:
    return value


def _plain(value: object) -> object:
    require_plain(value)
    return value


def refill(value: Any, entries: Any) -> None:
    """It passes by the class's own methods. A sequence or a proxy never lacks anything."""
    if isinstance(value, UserDict):
        value.data = dict(entries)
    elif isinstance(value, set):
        set.__init__(value, entries)
    elif isinstance(value, dict):
        base: Any = OrderedDict if isinstance(value, OrderedDict) else dict
        base.clear(value)
        for key, item in entries.items():
            base.__setitem__(value, key, item)


@dataclass(frozen=True)
class Conversion:
    """The functions of an adapter, and the class of its values as far as that is known."""

    cls: type
    from_repr: _Converter
    to_repr: _Converter = _unchanged
    name: str | None = None
    """What errors call it, if not by its class."""
    values: tuple[object, ...] = ()
    """The only values that it takes, if it stands for a `Literal`."""
    refill: Callable[[Any, Any], None] | None = None
    """Gives a value the entries that a cycle has kept from the set or dict it was made of."""
    is_custom: bool = False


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
        return value if type(value) is cls else _plain(value)

    return Conversion(cls, check, check, f"Literal[{shown}]", tuple(values))


def of_deque() -> Conversion:
    return Conversion(deque, deque, _deque_items, refill=refill)


def of_mapping(cls: type) -> Conversion:
    return Conversion(cls, cls, _plain, refill=refill)


def _deque_items(items: deque[object]) -> list[object]:
    if items.maxlen is not None:
        raise refusal("inexact", "the maxlen of a deque would be lost; annotate its place as Any")
    require_plain(items)
    return list(items)


def of_defaultdict(factory: object) -> Conversion:
    """The wire has no room for a factory, so it must be the declared type of the values."""
    from_repr, to_repr = _bound(defaultdict, factory), _bound(_check_factory, factory)
    return Conversion(defaultdict, from_repr, to_repr, refill=refill)


def _check_factory(factory: object, mapping: defaultdict[object, object]) -> object:
    if mapping.default_factory is not factory:
        raise refusal("inexact", "a defaultdict's factory must be the declared type of its values")
    return _plain(mapping)


def of_subclass(cls: type, base: type) -> Conversion:
    """A declared subclass of a built-in is written as its base."""
    # Only its own constructor can set up what an extension's class adds to its base.
    if native_base(cls) not in (base, None, OrderedDict):
        return Conversion(
            cls, cls, _bound(_foreign_content, cls, base, attribute_check(cls, base=base))
        )
    to_repr = _bound(_content, cls, base, attribute_check(cls, base=base))
    return Conversion(
        cls,
        _bound(new_subclass_instance, cls, base),
        to_repr,
        refill=None if base is frozenset else refill,
    )


def _content(cls: type, base: type, check: Callable[[object], None], value: Any) -> object:
    """What the instance stores, which is what a reader puts back, however it presents that."""
    if type(value) is not cls:
        if not isinstance(value, cls):
            return _plain(value)
        check = attribute_check(type(value), base=base)
        if native_base(type(value)) is not native_base(cls):
            require_plain(value)
    check(value)
    return plain_value(base, value) if base in (list, tuple, set, frozenset, dict) else value


def _foreign_content(cls: Any, base: type, check: Callable[[object], None], value: Any) -> object:
    if type(value) is not cls:
        return _plain(value)
    check(value)
    plain = plain_value(base, value)
    try:
        is_whole = plain != plain or cls(plain) == value
    except TypeError:
        is_whole = False
    if not is_whole:
        raise refusal(
            "inexact",
            f"this {cls.__name__} holds more than the {base.__name__} that it is written as; "
            f"register {cls.__name__} with to_bytes and from_bytes",
        )
    return value


def new_subclass_instance(cls: Any, base: Any, value: Any) -> object:
    """Passes by the class's own constructor, which may take other arguments or change them."""
    if base in _TIMES:
        return base.__new__(cls, *value.__reduce_ex__(4)[1])
    if base is array:
        return base.__new__(cls, value.typecode, value)
    if base is uuid.UUID:
        instance = object.__new__(cls)
        base.__init__(instance, int=value.int)
        return instance
    if issubclass(cls, OrderedDict):
        base = OrderedDict
    instance = base.__new__(cls, value)
    if base in (list, bytearray):
        base.__init__(instance, value)
    elif base in (set, dict, OrderedDict):
        refill(instance, value)
    return instance
