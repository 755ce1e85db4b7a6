"""A description of a value that is the same in two interpreters only if the value is.

It has the class of each object, its state, and which mutable objects are shared.
"""

import enum
import inspect
import sys
import types
from collections import deque


def describe(root):
    numbers, held = {}, []

    def visit(value):
        cls = type(value)
        name = f"{cls.__module__}.{cls.__qualname__}"
        if cls in (str, bytes, int, float, complex, bool, type(None)):
            return repr(value)
        if isinstance(value, type | types.FunctionType | types.BuiltinFunctionType | enum.Enum):
            return [name, getattr(value, "__qualname__", None) or value.name]
        if (content := by_library(value)) is not None:
            return [name, visit(content)]
        if not isinstance(value, tuple | frozenset):
            if id(value) in numbers:
                return numbers[id(value)]
            numbers[id(value)] = len(held)
            held.append(value)
        return [name, items_of(value), [[key, visit(each)] for key, each in state_of(value)]]

    def items_of(value):
        if isinstance(value, dict):
            return [[visit(key), visit(item)] for key, item in dict.items(value)]
        if isinstance(value, set | frozenset):
            return sorted((visit(each) for each in sorted(value, key=order)), key=str)
        for base in (list, tuple, deque):
            if isinstance(value, base):
                return [visit(each) for each in base.__iter__(value)]
        return next(
            (base.__repr__(value) for base in (str, bytes, int, float) if isinstance(value, base)),
            None,
        )

    return visit(root)


def order(element):
    return type(element).__name__, "" if " at 0x" in repr(element) else repr(element)


def by_library(value):
    """Plain data for a value that has caches, or keeps its state out of reach."""
    package = type(value).__module__.partition(".")[0]
    if package == "numpy" and hasattr(value, "dtype"):
        parts = [repr(value.dtype), value.shape, value.flags.fnc]
        return [*parts, value.tolist() if value.dtype.hasobject else repr(value.tolist())]
    if package == "pandas" and hasattr(value, "axes"):
        labels = [(repr(axis), repr(axis.dtype), axis.names[:]) for axis in value.axes]
        return [repr(labels), repr(value.dtypes), repr(value.to_numpy(object).tolist())]
    if package == "sympy" and hasattr(value, "free_symbols"):
        return sys.modules["sympy"].srepr(value)
    if package == "polars":
        return [repr(value), repr(value.to_dicts() if value.shape[1:] else value.to_list())]
    if package in (
        "pandas",
        "numpy",
        "pathlib",
        "ipaddress",
        "decimal",
        "datetime",
        "zoneinfo",
        "re",
        "uuid",
    ) and not isinstance(value, BaseException):
        return None if package == "numpy" and " at 0x" in repr(value) else repr(value)
    return None


def state_of(value):
    """By the class's own account where it gives one, and otherwise its attributes and slots."""
    cls = type(value)
    if isinstance(value, BaseException):
        return [("text", str(value)), ("cause", value.__cause__), *sorted(vars(value).items())]
    if isinstance(value, types.MappingProxyType):
        return [("items", dict(value))]
    if cls.__name__ == "Bunch":
        # Its __setstate__ ignores the state on purpose, whoever calls it.
        return []
    if cls.__name__ == "Generator":
        return [("state", value.bit_generator.state)]
    if cls.__name__ == "RandomState":
        return [("state", value.get_state())]
    getstate = getattr(cls, "__getstate__", None)
    if getstate is not getattr(object, "__getstate__", None) and getstate:
        state = getstate(value)
        if isinstance(state, dict) and type(state) is dict:
            return sorted(state.items(), key=lambda item: str(item[0]))
        return [("state", state)]
    slots = [
        (name, member.__get__(value))
        for base in cls.__mro__
        for name, member in vars(base).items()
        if inspect.ismemberdescriptor(member) and not name.endswith("__") and has(member, value)
    ]
    attributes = vars(value) if cls.__dictoffset__ else {}
    if not slots and not attributes and cls.__reduce__ is not object.__reduce__:
        is_container = isinstance(value, dict | set | frozenset | deque)
        reduced = None if is_container else value.__reduce__()
        return [("reduced", reduced if isinstance(reduced, str | None) else reduced[1:3])]
    return sorted([*slots, *attributes.items()], key=lambda item: str(item[0]))


def has(member, value):
    try:
        member.__get__(value)
    except AttributeError:
        return False
    return True
