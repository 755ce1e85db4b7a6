"""The names that classes, functions and a few other objects go by."""

import sys
import types
from typing import Any

NAMED_KINDS = (type, types.FunctionType, types.BuiltinFunctionType, types.MethodDescriptorType)
# These have no name of their own.
_SINGLETONS = ("builtins.Ellipsis", "builtins.NotImplemented", "pandas.NA", "pandas.NaT")


def _singletons() -> dict[str, object]:
    modules = {name: sys.modules.get(name.partition(".")[0]) for name in _SINGLETONS}
    found = {
        name: getattr(module, name.partition(".")[2], None) for name, module in modules.items()
    }
    return {name: thing for name, thing in found.items() if thing is not None}


def goes_by_name(cls: type) -> bool:
    """Whether every instance is written as its name."""
    is_ufunc = (cls.__module__, cls.__name__) == ("numpy", "ufunc")
    return is_ufunc or issubclass(cls, NAMED_KINDS) or cls in map(type, _singletons().values())


def name_of(thing: Any) -> str | None:
    """The module and the qualified name of a class or a function, if it has them."""
    for name, singleton in _singletons().items():
        if singleton is thing:
            return name
    if thing is types.NoneType:
        return "types.NoneType"
    if not goes_by_name(type(thing)):
        own = reduced_name(thing)
    else:
        own = getattr(thing, "__qualname__", None) or thing.__name__
    owner = getattr(thing, "__objclass__", thing)
    module = getattr(owner, "__module__", None) or type(thing).__module__
    is_bound = isinstance(thing, types.BuiltinFunctionType) and not isinstance(
        thing.__self__, types.ModuleType | None
    )
    return None if not own or is_bound or "<lambda>" in own else f"{module}.{own}"


def reduced_name(thing: object) -> str | None:
    """An instance that lives in a module has ``__reduce__`` give its name there."""
    cls = type(thing)
    if cls.__reduce__ is object.__reduce__ and cls.__reduce_ex__ is object.__reduce_ex__:
        return None
    try:
        reduced = thing.__reduce_ex__(4)
    except Exception:
        return None
    return reduced if isinstance(reduced, str) else None


def namespace_of(holder: object) -> Any:
    """Past any ``__getattr__``, and any lazy module, which would import something."""
    if issubclass(type(holder), types.ModuleType):
        return vars(types.ModuleType)["__dict__"].__get__(holder)
    return vars(type)["__dict__"].__get__(holder) if issubclass(type(holder), type) else {}
