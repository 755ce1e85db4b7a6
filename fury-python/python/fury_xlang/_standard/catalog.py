"""The table of standard values, by name and by class."""

import builtins
import functools
import importlib
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .._errors import refusal
from .._reducers import Choice, Reducer

_Describe = Callable[[Any], Reducer]
_Condition = Callable[[Any, bool], bool]


@dataclass(frozen=True)
class _Entry:
    name: str
    classes: Sequence[str]
    describe: _Describe
    when: _Condition | None
    exact_only: bool
    takes_subclasses: bool


_entries: dict[str, _Entry] = {}
_constants: list[str] = []


def standard(
    name: str,
    *classes: str,
    when: _Condition | None = None,
    exact_only: bool = False,
    takes_subclasses: bool = False,
) -> Callable[[_Describe], _Describe]:
    """Enter a function that describes the struct ``name``, given the first of ``classes``.

    Args:
        classes: Each as ``module:attribute``. By default the one that ``name`` spells.
        when: Given a value and whether the codec is exact, whether the value needs this reducer.
        exact_only: Other codecs write a near relative instead. Every codec reads the reducer.
        takes_subclasses: It also serves the subclasses that the same package defines.
    """
    paths = classes or (":".join(name.rsplit(".", 1)),)

    def enter(describe: _Describe) -> _Describe:
        _entries[name] = _Entry(name, paths, describe, when, exact_only, takes_subclasses)
        return describe

    return enter


def constants(*names: str) -> None:
    """Enter objects that go by their names, each as ``module.attribute``."""
    _constants.extend(names)


def reducer(cls: type, early: dict[str, Any], take: Any, make: Any, **more: Any) -> Reducer:
    """A reducer that gets its name from the table."""
    return Reducer(None, cls, early, take, make, **more)


def checked(value: Any, cls: Any) -> Any:
    """A library looks into whatever it is given, so it gets only what it has made."""
    if not isinstance(value, cls):
        expected = getattr(cls, "__name__", cls)
        raise refusal("type_mismatch", f"expected {expected}, found {type(value).__name__}")
    return value


def _if_imported(path: str) -> Any:
    module, _, attribute = path.partition(":")
    return getattr(sys.modules.get(module), attribute, None)


@functools.cache
def _reducer(name: str) -> Reducer:
    module, _, attribute = _entries[name].classes[0].partition(":")
    cls = getattr(importlib.import_module(module), attribute)
    return replace(_entries[name].describe(cls), name=name)


def reducer_named(name: str) -> Reducer | None:
    return _reducer(name) if name in _entries else None


def is_reducer(name: str) -> bool:
    return name in _entries


def is_constant(name: str) -> bool:
    return name in _constants or constant_named(name) is not None


def _serves(entry: _Entry, cls: type) -> bool:
    for path in entry.classes:
        known = _if_imported(path)
        is_own = entry.takes_subclasses and _package(cls.__module__) == _package(path)
        if cls is known or (is_own and known and known in cls.__mro__):
            return True
    return False


def _package(name: object) -> str:
    return str(name).replace(":", ".").partition(".")[0]


def choice_for(cls: type, *, exact: bool) -> Choice | None:
    entries = [e for e in _entries.values() if (exact or not e.exact_only) and _serves(e, cls)]
    if not entries:
        return None
    if entries[0].when is None:
        return _reducer(entries[0].name)

    def pick(value: object) -> Reducer | None:
        for entry in entries:
            if entry.when is None or entry.when(value, exact):
                return _reducer(entry.name)
        return None

    return pick


def constant_named(name: str) -> Any:
    """A built-in or standard class, or one of a few other objects. ``None`` for any other name."""
    module, _, attribute = name.rpartition(".")
    if module == "builtins" and isinstance(found := vars(builtins).get(attribute), type):
        return found if (found.__module__, found.__name__) == (module, attribute) else None
    return getattr(importlib.import_module(module), attribute) if name in _constants else None
