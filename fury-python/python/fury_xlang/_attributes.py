"""Listing and setting the attributes of an instance, past any hook of its class."""

import datetime
import functools
import inspect
from collections.abc import Callable
from typing import Any

_READ_ONLY = ("__dict__", "__weakref__", "exceptions", "message", "real", "imag")


def _members(cls: type, base: type) -> dict[str, Any]:
    owners = [owner for owner in reversed(cls.__mro__) if owner not in base.__mro__]
    return {name: each for owner in owners for name, each in vars(owner).items()}


def slots_of(cls: type, base: type = object) -> dict[str, Any]:
    """The descriptors of the state that ``cls`` adds to ``base``.

    The ``obj`` of an ``AttributeError`` is left out, as it may be any object.
    """
    return {
        name: member
        for name, member in _members(cls, base).items()
        if inspect.ismemberdescriptor(member)
        and (member.__objclass__, name) != (AttributeError, "obj")
        and not (member.__objclass__.__module__ in ("builtins", "types") and name in _READ_ONLY)
        and member.__objclass__ is not datetime.timedelta
    }


def attributes_of(instance: object, slots: dict[str, Any] | None = None) -> dict[str, Any]:
    """The ``__dict__``, and those of the slots that are set."""
    cls = type(instance)
    attributes = dict(object.__getattribute__(instance, "__dict__")) if cls.__dictoffset__ else {}
    for name, member in (slots_of(cls) if slots is None else slots).items():
        try:
            value = member.__get__(instance)
        except AttributeError:
            continue
        # The members of a built-in exception read as these until they are set.
        if member.__objclass__.__module__ != "builtins" or not (value is None or value is False):
            attributes[name] = value
    return attributes


def set_attributes(
    instance: object, attributes: dict[str, Any], slots: dict[str, Any] | None = None
) -> None:
    """No property or ``__setattr__`` runs."""
    slots = slots_of(type(instance)) if slots is None else slots
    for name, value in dict.items(attributes):
        if name in slots:
            slots[name].__set__(instance, value)
        else:
            object.__getattribute__(instance, "__dict__")[name] = value


def attribute_getter(cls: type, base: type) -> Callable[[object], dict[str, object]]:
    """A function that gives an instance's attributes beyond those of ``base``, without caches.

    It does not refer to ``cls``, so that it can be cached by a weak reference to that.
    """
    names, members = [*slots_of(cls, base)], _members(cls, base).items()
    ignored = {name for name, each in members if isinstance(each, functools.cached_property)}
    ignored.add("__orig_class__")

    def attributes(instance: object) -> dict[str, object]:
        held = attributes_of(instance, {name: getattr(type(instance), name) for name in names})
        return {name: value for name, value in held.items() if name not in ignored}

    return attributes
