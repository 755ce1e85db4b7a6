"""Checks for state that no field holds, and that writing would therefore lose."""

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence


def refuse_extra(cls: type, extra: Sequence[str]) -> None:
    if extra:
        raise ValueError(f"{cls.__name__} declares no field for {extra}, which would be lost")


def attribute_check(
    cls: type, fields: Iterable[str] = (), base: type = object
) -> Callable[[object], None]:
    """Refuses an instance with attributes beyond ``fields`` and those that ``base`` provides."""
    owners = [owner for owner in cls.__mro__ if owner not in base.__mro__]
    attributes = {name: value for owner in owners for name, value in vars(owner).items()}
    slots = [name for name, value in attributes.items() if inspect.ismemberdescriptor(value)]
    cached = [n for n, value in attributes.items() if isinstance(value, functools.cached_property)]
    known = {*fields, *cached, "__orig_class__"}

    def check(instance: object) -> None:
        held = [*getattr(instance, "__dict__", ()), *(s for s in slots if hasattr(instance, s))]
        refuse_extra(cls, [name for name in held if name not in known])

    return check
