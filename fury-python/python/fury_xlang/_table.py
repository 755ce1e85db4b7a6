"""What a codec may make: the standard values, and what its user has allowed.

A name from a message is only ever looked up here. No module is imported for it.
"""

import re
import sys
import types
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from . import _standard
from ._bulk import is_own_class
from ._categories import (
    BUILTINS,
    DYNAMIC,
    category_of,
    has_field_list,
    is_named_tuple,
    is_typed_dict,
    natural_form,
)
from ._errors import FuryError, refusal
from ._missing import Missing, add
from ._names import NAMED_KINDS, goes_by_name, name_of, namespace_of, reduced_name
from ._objects import reducer_of_converter, reducer_of_instances
from ._reducers import Choice, Reducer

GLOBAL = "python.Global"
"""The struct that stands for a class or a function as a value. `missing.rs` knows it too."""

_PATTERN = "re.Pattern"

Converter = tuple[Callable[[Any], Any], Callable[[Any], Any]]
Permission = tuple[Any, bool, Converter | None]
"""A class, function or package; whether the class may be called; its converter, if registered."""


@dataclass(frozen=True)
class Decision:
    """How the instances of a class are written where nothing declares them."""

    name: str | None = None
    """What a struct or an enum goes by, as if it were registered."""
    choice: Choice | None = None
    loses_class: bool = False
    """Whether the codec refuses to write them as the built-in that they derive from."""


class Table:
    """The permissions of one codec at one time."""

    def __init__(
        self, permissions: Sequence[Permission], exact: bool, has_standard_values: bool
    ) -> None:
        self.permissions, self.exact, self.has_standard_values = (
            permissions,
            exact,
            has_standard_values,
        )
        self.packages = [
            each.__name__ for each, _, _ in permissions if isinstance(each, types.ModuleType)
        ]
        self.converters = {each: converter for each, _, converter in permissions if converter}
        self.callable = [each for each, construct, _ in permissions if construct]
        named = [
            each
            for each, _, converter in permissions
            if not converter and not isinstance(each, types.ModuleType)
        ]
        self.by_name = {name_of(each): each for each in named}
        self.reducers: dict[type, Reducer] = {}
        self.global_reducer = Reducer(
            GLOBAL, object, {"name": str}, self._take_global, self._make_global
        )

    def _is_in_package(self, module: object) -> bool:
        return isinstance(module, str) and any(
            f"{module}.".startswith(f"{p}.") for p in self.packages
        )

    def _allowed(self, name: str) -> Any:
        """The class or function of that name, if it is allowed."""
        if name in self.by_name or not self._is_in_package(name):
            return self.by_name.get(name)
        parts = name.split(".")
        for cut in reversed(range(1, len(parts))):
            module = ".".join(parts[:cut])
            found = sys.modules.get(module) if self._is_in_package(module) else None
            for part in parts[cut:]:
                found = namespace_of(found).get(part)
                found = found.__func__ if type(found) in (staticmethod, classmethod) else found
            # What the package has merely imported goes by another name.
            if self._may_ask(found) and name_of(found) == name:
                return found
        return None

    def _may_ask(self, thing: object) -> bool:
        """Whether finding the name of ``thing`` runs no code from outside the allowed packages."""
        cls = type(thing)
        is_wrapper = cls.__module__ in ("functools", "numpy") or cls.__name__.startswith("cython_")
        return issubclass(cls, NAMED_KINDS) or is_wrapper or self._is_in_package(cls.__module__)

    def _is_allowed(self, thing: object) -> bool:
        return (name := name_of(thing)) is not None and self._allowed(name) is thing

    def decide(self, cls: type, is_registered: bool) -> Decision:
        if cls in self.converters:
            return Decision(choice=reducer_of_converter(cls, *self.converters[cls]))
        if is_registered or cls in DYNAMIC:
            return Decision()
        is_built_in = cls in BUILTINS or is_own_class(cls)
        choice = _standard.choice_for(cls, exact=self.exact) if self.has_standard_values else None
        if choice or is_built_in:
            return Decision(choice=choice)
        if goes_by_name(cls):
            return Decision(choice=self.global_reducer if self.has_standard_values else None)
        if not self._is_allowed(cls) and not (
            self.has_standard_values and _is_built_in_exception(cls)
        ):
            may_have_name = (
                _has_reduce(cls) and category_of(cls) == "opaque" and not natural_form(cls)
            )
            return Decision(
                choice=self._by_name_or(None) if may_have_name else None, loses_class=self.exact
            )
        if goes_by_fields(cls):
            return Decision(name=name_of(cls))
        reducer = self._reducer(cls)
        return Decision(choice=self._by_name_or(reducer) if _has_reduce(cls) else reducer)

    def _by_name_or(self, reducer: Reducer | None) -> Choice:
        """The first instance tells whether those of its class go by their names."""
        verdict: list[bool] = []

        def pick(value: object) -> Reducer | None:
            if not verdict:
                verdict.append(reduced_name(value) is not None)
            return self.global_reducer if verdict[0] else reducer

        return pick

    def _reducer(self, cls: type) -> Reducer:
        if cls is re.Pattern:
            fields = {"pattern": str | bytes, "flags": int}
            return self.reducers.setdefault(
                cls, Reducer(_PATTERN, cls, fields, lambda p: (p.pattern, p.flags), _compile)
            )
        if cls not in self.reducers:
            self.reducers[cls] = reducer_of_instances(
                cls, str(name_of(cls)), self._require_construct
            )
        return self.reducers[cls]

    def find(self, name: str) -> Reducer | type | None:
        """What a struct or an enum of this name is read as."""
        if name == GLOBAL:
            return self.global_reducer
        if _standard.is_reducer(name):
            try:
                return _standard.reducer_named(name)
            except ImportError as error:
                if not self.exact:
                    return None
                raise refusal(
                    "unsupported", f"reading a {name} takes a package: {error}"
                ) from error
        cls = self._allowed(name)
        if cls is None and name.startswith("builtins."):
            cls = _standard.constant_named(name)
            cls = cls if isinstance(cls, type) and _is_built_in_exception(cls) else None
        # An instance of a metaclass would be a class that the message defines.
        if not isinstance(cls, type) or issubclass(cls, NAMED_KINDS) or cls in BUILTINS:
            return None
        return cls if goes_by_fields(cls) else self._reducer(cls)

    def _take_global(self, thing: object) -> tuple[str]:
        name = name_of(thing)
        if name is None or (
            "<locals>" in name
            and isinstance(thing, types.FunctionType)
            and self._allowed(name) is not thing
        ):
            raise refusal(
                "unsupported",
                f"{thing!r} has no name that a reader could look up; "
                "define it at the top of a module",
            )
        if _standard.constant_named(name) is not thing and self._allowed(name) is not thing:
            self._lack(thing)
        return (name,)

    def _make_global(self, name: str) -> object:
        found = _standard.constant_named(name)
        if found is None and (found := self._allowed(name)) is None:
            raise refusal("unregistered", f"the message names {name!r}, which is not allowed")
        return found

    def _require_construct(self, cls: type) -> None:
        if not any(cls is each for each in self.callable):
            self._lack(cls, construct=True)

    def _lack(self, thing: object, *, construct: bool = False) -> None:
        permission = "is made by a call, which is not allowed" if construct else "is not allowed"
        raise refusal("unregistered", f"{name_of(thing)} {permission}")

    def stand_in(self, cls: type) -> Reducer | bool:
        """How to go past a class that is not allowed: by a reducer, by its fields or not at all."""
        return False

    def allowing_all(self) -> "PermissiveTable":
        return PermissiveTable(self.permissions, self.exact, self.has_standard_values)

    def lacking(self, names: Sequence[tuple[str, str]]) -> Missing:
        """Of the names of a message, each with its use, those that are not allowed for that."""
        missing = Missing()
        for name, use in names:
            if use == "value":
                is_known = _standard.is_constant(name) or self._allowed(name) is not None
            else:
                is_known = _standard.is_reducer(name) or self.find(name) is not None
            if use == "call" and not any(self._allowed(name) is each for each in self.callable):
                add(missing, name, construct=True)
            elif not is_known:
                add(missing, name)
        return missing


class PermissiveTable(Table):
    """Allows everything, for writing alone, and notes what a codec would have refused."""

    def __init__(
        self, permissions: Sequence[Permission], exact: bool, has_standard_values: bool
    ) -> None:
        super().__init__(permissions, exact, has_standard_values)
        self.missing = Missing()

    def _lack(self, thing: object, *, construct: bool = False) -> None:
        add(self.missing, thing, construct=construct)

    def stand_in(self, cls: type) -> Reducer | bool:
        self._lack(cls)
        return True if goes_by_fields(cls) else self._reducer(cls)


def _is_built_in_exception(cls: type) -> bool:
    return (
        issubclass(cls, BaseException)
        and _standard.constant_named(f"builtins.{cls.__name__}") is cls
    )


def _has_reduce(cls: Any) -> bool:
    return cls.__reduce__ is not object.__reduce__ and not issubclass(cls, BaseException)


def goes_by_fields(cls: type) -> bool:
    """Annotations alone do not say that they list all the state of a class."""
    if category_of(cls) != "struct":
        return category_of(cls) != "opaque" or issubclass(cls, Enum)
    if is_named_tuple(cls):
        # Some list fields that are worked out, or kept beside the items.
        getters = (getattr(cls, name, None) for name in cls._fields)  # type: ignore[attr-defined]
        return all(type(getter).__name__ == "_tuplegetter" for getter in getters)
    return has_field_list(cls) or is_typed_dict(cls) or hasattr(cls, "__struct_fields__")


def _compile(pattern: Any, flags: int) -> re.Pattern[Any]:
    return re.compile(pattern, flags & ~re.DEBUG)


def check_allowable(thing: object, *, construct: bool) -> None:
    if construct and not isinstance(thing, type):
        raise TypeError(f"construct=True takes classes only, not {thing!r}")
    if isinstance(thing, str):
        raise TypeError(f"allow takes the object and not its name: import {thing!r}")
    if not isinstance(thing, types.ModuleType) and name_of(thing) is None:
        raise TypeError(
            f"only a class, a package or a function with a name can be allowed, not {thing!r}"
        )
    if isinstance(thing, type) and category_of(thing) == "case":
        raise FuryError(f"{thing.__qualname__} is a case of a union; allow the union")
