"""The names that may be the fields of a class, and their defaults, in each library's terms."""

import copy
import dataclasses
import inspect
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ._categories import annotations_of, is_named_tuple, is_pydantic, is_typed_dict

_VARIES = object()
# No other factory is called to see what it gives, as that may be a new value each time.
EMPTIES = (list, set, frozenset, dict, tuple, bytes)


@dataclass(frozen=True)
class Default:
    make: Callable[[Any], object]
    """Takes the instance, with its earlier fields set."""
    value: Any = _VARIES
    """What that always gives, if this is known."""


def constant(value: object) -> Default:
    return Default(lambda _: value, value)


def _factory(make: Callable[[], object]) -> Default:
    return Default(lambda _: make(), make() if make in EMPTIES else _VARIES)


def defaults_of(cls: Any) -> dict[str, Default | None]:
    """The names that may be fields, in the order of the class, each with its default."""
    if is_named_tuple(cls):
        given = cls._field_defaults
        return {name: constant(given[name]) if name in given else None for name in cls._fields}
    if is_typed_dict(cls):
        return dict.fromkeys(annotations_of(cls))
    if is_pydantic(cls):
        return {name: _pydantic_default(info) for name, info in cls.model_fields.items()}

    defaults: dict[str, Default | None] = {}
    if dataclasses.is_dataclass(cls):
        defaults = {field.name: _dataclass_default(field) for field in dataclasses.fields(cls)}
    elif hasattr(cls, "__attrs_attrs__"):
        defaults = {field.name: _attrs_default(field) for field in cls.__attrs_attrs__}
    elif hasattr(cls, "__struct_defaults__"):
        defaults = _msgspec_defaults(cls)
    for base in _plain_classes(cls):
        for name in annotations_of(base):
            defaults.setdefault(name, _class_default(cls, name) or _argument_default(cls, name))
    return defaults


def _plain_classes(cls: type) -> Iterator[type]:
    """The classes whose annotations no library has turned into fields, root first."""
    decorated = [b for b in cls.__mro__ if {"__dataclass_fields__", "__attrs_attrs__"} & {*vars(b)}]
    for base in reversed(cls.__mro__):
        if not any(base in known.__mro__ for known in decorated):
            yield base


def _class_default(cls: type, name: str) -> Default | None:
    value = inspect.getattr_static(cls, name, property())
    return None if hasattr(value, "__get__") else Default(lambda _: copy.copy(value), value)


def _argument_default(cls: type, name: str) -> Default | None:
    """The default of the argument of that name, as a class with slots must give it.

    ``None`` is left out, as ``__init__`` often makes something else of it.
    """
    init = inspect.getattr_static(cls, "__init__")
    argument = inspect.signature(init).parameters.get(name) if inspect.isfunction(init) else None
    is_simple = argument and isinstance(argument.default, int | float | str | bytes | Enum)
    return constant(argument.default) if argument and is_simple else None


def _msgspec_defaults(cls: Any) -> dict[str, Default | None]:
    msgspec, given = sys.modules["msgspec"], cls.__struct_defaults__
    defaults: dict[str, Default | None] = dict.fromkeys(cls.__struct_fields__)
    for name, value in zip(reversed(cls.__struct_fields__), reversed(given), strict=False):
        if isinstance(value, msgspec._core.Factory):
            defaults[name] = _factory(value.factory)
        elif value is not msgspec.NODEFAULT:
            defaults[name] = constant(value)
    return defaults


def _dataclass_default(field: dataclasses.Field[object]) -> Default | None:
    if isinstance(field.default, getattr(sys.modules.get("pydantic.fields"), "FieldInfo", ())):
        return _pydantic_default(field.default)
    if callable(field.default_factory):
        return _factory(field.default_factory)
    # A dataclass takes a property that has a field's name for its default. And a class that came
    # through cloudpickle has a copy of `MISSING`.
    if isinstance(field.default, type(dataclasses.MISSING) | property):
        return None
    return constant(field.default)


def _attrs_default(field: Any) -> Default | None:
    given, attr = field.default, sys.modules["attr"]
    if given is attr.NOTHING:
        return None
    if isinstance(given, attr.Factory):
        default = Default(given.factory) if given.takes_self else _factory(given.factory)
    else:
        default = constant(given)
    if callable(field.converter):
        return Default(lambda self: field.converter(default.make(self)))
    return Default(default.make) if field.converter else default


def _pydantic_default(info: Any) -> Default | None:
    if info.is_required():
        return None
    if getattr(info, "default_factory_takes_validated_data", False):
        return Default(lambda self: info.default_factory(vars(self)))
    if info.default_factory:
        return _factory(info.default_factory)
    # Pydantic gives each instance a copy.
    return Default(lambda _: info.get_default(), info.default)
