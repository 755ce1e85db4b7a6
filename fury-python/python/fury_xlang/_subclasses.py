"""A declared subclass of a built-in, which is written as its base."""

import datetime
import functools
import uuid
from array import array
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

from ._sorts import native_base
from ._state import attribute_check

_TIMES = (datetime.datetime, datetime.date, datetime.time, datetime.timedelta)


# Cached because a shared value stays shared only between places with the same functions.
@functools.lru_cache(maxsize=256)
def subclass_converters(cls: type, base: type) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    """What builds an instance from a plain value, and what checks one before it is written."""
    # Only its own constructor can set up what an extension's class adds to its base.
    is_foreign = native_base(cls) not in (base, None, OrderedDict)
    check = attribute_check(cls, base=base)

    def checked(value: object) -> object:
        check(value)
        return value

    return cls if is_foreign else functools.partial(_build, cls, base), checked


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
