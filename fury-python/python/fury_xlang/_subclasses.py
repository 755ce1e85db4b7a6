"""Subclasses of built-ins, and mappings. They are written as the built-in only if that holds all.

No check refers to its class, so that a class is freed with its last instance.
"""

import copy
import datetime
import functools
import sys
import uuid
from array import array
from collections import ChainMap, OrderedDict, defaultdict, deque
from collections.abc import Callable, Collection, Mapping
from enum import Enum
from typing import Any
from weakref import WeakKeyDictionary

from ._attributes import attribute_getter
from ._categories import BUILTINS, native_base
from ._errors import FuryError, refusal

_Check = Callable[[Any], None]

_TIMES = (datetime.datetime, datetime.date, datetime.time, datetime.timedelta)
_SEQUENCES = (list, tuple, set, frozenset)
# What Python's own machinery puts into instances, and what mappings cache.
_NO_STATE = {"__orig_class__", "_hash", "__hash__"}

_checks: WeakKeyDictionary[type, _Check | None] = WeakKeyDictionary()


def _base_of(cls: type) -> Any:
    return next((base for base in (*BUILTINS, deque, Mapping) if issubclass(cls, base)), None)


def _is_numpy_scalar(cls: type) -> bool:
    numpy = sys.modules.get("numpy")
    return numpy is not None and cls in numpy.sctypeDict.values()


def plain_value(base: Any, value: Any) -> Any:
    """What ``base`` itself holds of ``value``, past all that a subclass overrides."""
    if base in _TIMES:
        return base(
            *(
                base.__reduce_ex__(value, 4)
                if "__reduce_ex__" in vars(base)
                else base.__reduce__(value)
            )[1]
        )
    if base is uuid.UUID:
        return base(int=value.int)
    if base is array:
        return base(value.typecode, array.tobytes(value))
    if base is dict:
        return dict((OrderedDict if isinstance(value, OrderedDict) else dict).items(value))
    if base in (*_SEQUENCES, deque):
        return base(base.__iter__(value))
    if base in (bytes, bytearray):
        return base(memoryview(value))
    if base is complex:
        return complex(*complex.__getnewargs__(value))  # type: ignore[attr-defined]
    if base in (str, int, float):
        return base.__getnewargs__(value)[0]
    return base(value)


def _lost(value: object, what: str) -> FuryError:
    name, base = type(value).__name__, _base_of(type(value))
    plain = "dict" if base is Mapping else base.__name__
    return refusal(
        "inexact",
        f"this {name} would come back as a plain {plain}, {what}; convert it to one first, or "
        "allow or register its class, and declare that class or Any",
    )


def base_check(cls: type) -> _Check | None:
    """A check that refuses an instance of ``cls`` which its built-in base cannot stand for."""
    if cls not in _checks:
        _checks[cls] = _new_check(cls)
    return _checks[cls]


def require_plain(value: object) -> None:
    if check := base_check(type(value)):
        check(value)


def _new_check(cls: Any) -> _Check | None:
    base = _base_of(cls)
    # The attributes of an enum's member belong to its class.
    if base in (None, cls) or issubclass(cls, Enum) or _is_numpy_scalar(cls):
        return None
    return all_of(
        _attribute_check(cls, base), _content_check(cls, base), _equality_check(cls, base)
    )


def all_of(*checks: _Check | None) -> _Check | None:
    needed = [check for check in checks if check]

    def check_all(value: object) -> None:
        for check in needed:
            check(value)

    return check_all if len(needed) > 1 else next(iter(needed), None)


def _attribute_check(cls: Any, base: type) -> _Check | None:
    # A factory is behaviour, and the named members of a struct sequence are mostly its items.
    provider = defaultdict if issubclass(cls, defaultdict) else base
    items = getattr(cls, "__match_args__", ()) if hasattr(cls, "n_sequence_fields") else ()
    attributes = attribute_getter(cls, provider)
    if not cls.__dictoffset__ and cls.__basicsize__ == provider.__basicsize__ and not items:
        return None

    def check(value: Any) -> None:
        if not (held := attributes(value)):
            return
        names = _beside_entries(value, held) if isinstance(value, Mapping) else list(held)
        if lost := [name for name in names if name not in items]:
            raise _lost(value, f"without {lost}")

    return check


def _beside_entries(mapping: Any, held: dict[str, Any]) -> list[str]:
    """The attributes of a mapping that are neither a store of its entries nor empty machinery."""
    if isinstance(mapping, ChainMap) and sum(map(len, mapping.maps)) == len(mapping):
        del held["maps"]
    has_store = isinstance(mapping, dict) and dict.__len__(mapping) == len(mapping)
    state = []
    for name, value in held.items():
        is_collection = isinstance(value, Collection) and not isinstance(value, str | bytes)
        if name in _NO_STATE or value is None or callable(value) or (is_collection and not value):
            continue
        if isinstance(mapping, dict) and dict.get(mapping, name, held) is value:
            continue
        if is_collection and len(value) == len(mapping) and not has_store:
            has_store = True
        elif not (is_collection and _holds_only_entries(value, mapping)):
            state.append(name)
    return state


def _holds_only_entries(index: Any, mapping: Mapping[object, object]) -> bool:
    """Whether ``index`` has each entry once more, as a sorted list of the keys does."""
    entries = [*mapping, *mapping.values()]
    known = set(map(id, entries))
    parts = [*index, *index.values()] if isinstance(index, Mapping) else index
    return len(index) == len(mapping) and all(id(part) in known for part in parts)


def _content_check(cls: Any, base: Any) -> _Check | None:
    """A collection is written as it presents itself, which must be what it stores."""
    if base is dict and cls.items not in (dict.items, OrderedDict.items):
        return _check_entries
    if base in (*_SEQUENCES, deque) and cls.__iter__ is not base.__iter__:
        return functools.partial(_check_items, base)
    return None


def _check_entries(mapping: Any) -> None:
    stored = plain_value(dict, mapping)
    if stored and dict(mapping.items()) != stored:
        raise _lost(mapping, "and its items() are not what it stores")


def _check_items(base: Any, value: Any) -> None:
    shown, stored = list(value), list(base.__iter__(value))
    if stored and sorted(map(id, shown)) != sorted(map(id, stored)) and shown != stored:
        raise _lost(value, "and it iterates over other items than it stores")


def _equality_check(cls: Any, base: Any) -> _Check | None:
    """State that is in no attribute shows only in comparisons, as a Timestamp's nanoseconds do."""
    if base is Mapping:
        return None
    owner = next(each for each in cls.__mro__ if "__eq__" in vars(each))
    if owner is not base and owner.__module__ != "collections":
        return functools.partial(_check_equal, base)
    native = native_base(cls)
    is_foreign = native and native is not base and native.__module__ != "collections"
    if native and is_foreign and native.__basicsize__ > base.__basicsize__:
        return _refuse_native
    return None


def _check_equal(base: Any, value: Any) -> None:
    plain = plain_value(base, value)
    # A NaN equals nothing.
    if plain == plain and not value == plain:
        raise _lost(value, "which it does not equal")


def _refuse_native(value: object) -> None:
    raise _lost(value, "without what its extension module keeps in it")


def check_serialized(
    value: Any, base: type, from_bytes: Callable[[bytes], Any], data: Any, exact: bool
) -> bool:
    """Refuses an instance of a subclass with attributes that the serializer of ``base`` drops.

    Returns whether no other instance of its class need be checked.
    """
    cls = type(value)
    if exact and type(back := from_bytes(bytes(data))) is not cls:
        raise refusal(
            "inexact",
            f"this {cls.__name__} would come back as {type(back).__name__}; register its class too",
        )
    if exact or (not cls.__dictoffset__ and cls.__basicsize__ == base.__basicsize__):
        return True
    held, is_foreign = attribute_getter(cls, base)(value), native_base(cls) is not native_base(base)
    if not held and not is_foreign:
        return False
    back = from_bytes(bytes(data))
    lost = [name for name in held if not hasattr(back, name)]
    if (
        type(back) is not cls
        and isinstance(back, base)
        and (lost or (is_foreign and back != value))
    ):
        raise refusal(
            "inexact",
            f"the serializer of {base.__name__} would drop {lost or 'some state'} of this "
            f"{cls.__name__}; register {cls.__name__} with to_bytes and from_bytes of its own",
        )
    return type(back) is cls


def plain_key(key: Any) -> object:
    """What a scalar key of a subclass is read as."""
    base = _base_of(type(key))
    return key if base is None or base is memoryview else plain_value(base, key)


def in_utc(moment: datetime.datetime) -> datetime.datetime:
    """What a key with a zone is read as. In an hour that repeats, it equals no other zone's."""
    plain: datetime.datetime = plain_value(datetime.datetime, moment)
    if plain.utcoffset() is None:
        return plain.replace(tzinfo=None)
    return plain.astimezone(datetime.timezone.utc)


def replaced(instance: object, changes: Mapping[str, object]) -> object:
    """A copy with other attributes, or the instance itself if a copy would not be harmless."""
    if hasattr(instance, "__del__") or (twin := copy.copy(instance)) is instance:
        return instance
    for name, value in changes.items():
        object.__setattr__(twin, name, value)
    return twin
