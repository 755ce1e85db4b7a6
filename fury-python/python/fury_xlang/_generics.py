"""Passing type arguments between a generic class and its descendants."""

from typing import Any, TypeVar, get_args, get_origin

from ._cases import union_of
from ._hints import deferred, resolved
from ._scope import Scope, class_scopes


def specialized(cls: Any, declared: Any) -> Any:
    """``cls`` with the arguments that make it a ``declared``, which is one of its ancestors."""
    base = get_origin(declared)
    scope = class_scopes(cls, ()).get(base)
    found: dict[object, object] = {}
    if scope:
        for parameter, argument in zip(base.__parameters__, get_args(declared), strict=False):
            _match(parameter, scope, argument, found)
    parameters = getattr(cls, "__parameters__", ())
    if not found.keys() & {*parameters}:
        return cls
    return cls[tuple(deferred(found[p]) if p in found else p for p in parameters)]


def _match(pattern: Any, scope: Scope, argument: Any, found: dict[object, object]) -> None:
    while isinstance(pattern, TypeVar) and pattern in scope.arguments:
        pattern, scope = scope.arguments[pattern]
    if isinstance(pattern, TypeVar):
        found.setdefault(pattern, argument)
    elif get_origin(pattern) is get_origin(argument):
        for inner, given in zip(get_args(pattern), get_args(argument), strict=False):
            _match(inner, scope, given, found)


def union_under(case: Any) -> Any:
    """The union that a case with type arguments belongs to, with its own."""
    union: Any = union_of(get_origin(case))
    scope = class_scopes(case, ())[union]
    if not scope.arguments:
        return union
    return union[tuple(deferred(resolved(p, scope)) for p in union.__parameters__)]
