"""Checks for state that no field holds, and that writing would therefore lose."""

import datetime
import inspect
import numbers
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ._attributes import attribute_getter
from ._categories import is_named_tuple, is_pydantic, is_typed_dict
from ._errors import refusal
from ._finishing import finisher_of

_PLAIN = (str, bytes, numbers.Number, datetime.date, datetime.timedelta)


def _refuse_extra(cls: type, extra: Sequence[str]) -> None:
    if extra:
        remedy = "make them fields, use Fury(exact=True), or register it with a converter"
        raise refusal(
            "inexact", f"{cls.__name__} has no field for {extra}, which would be lost; {remedy}"
        )


def attribute_check(
    cls: type, fields: Iterable[str] = (), base: type = object
) -> Callable[[object], None]:
    """Refuses an instance with attributes beyond ``fields`` and those that ``base`` provides."""
    attributes, known = attribute_getter(cls, base), {*fields}

    def check(instance: object) -> None:
        _refuse_extra(cls, [name for name in attributes(instance) if name not in known])

    return check


def setter_check(cls: type, fields: Sequence[str]) -> Callable[[Any], None] | None:
    """A check that the descriptors of a class work on an instance that ``__init__`` has not made.

    One instance is tried, as far as its values are too simple for a setter to change.
    """
    held_by = {name: inspect.getattr_static(cls, name, None) for name in fields}
    guarded = [
        n for n, d in held_by.items() if hasattr(d, "__set__") and not inspect.ismemberdescriptor(d)
    ]
    if not guarded or is_named_tuple(cls) or hasattr(cls, "__del__"):
        return None
    untried = [cls]

    def check(instance: object) -> None:
        if not untried:
            return
        placeholder = object.__new__(type(instance))
        for name in fields:
            value = getattr(instance, name)
            if name in guarded and not isinstance(value, int | float | str | bytes | None):
                break
            try:
                object.__setattr__(placeholder, name, value)
            except AttributeError as error:
                raise refusal("unsupported", _needs_init(cls)) from error
        untried.clear()

    return check


def refuse_mapped(cls: type) -> None:
    if hasattr(cls, "_sa_class_manager"):
        raise refusal("unsupported", _needs_init(cls))


def _needs_init(cls: type) -> str:
    return (
        f"the fields of {cls.__name__} can be set only once its __init__ has run, as with the "
        "mapped classes of an ORM, so it could not be read; copy them into a plain class, or "
        "register it with to_bytes and from_bytes"
    )


def loss_check(cls: type, fields: Sequence[str]) -> Callable[[Any], None] | None:
    """A check for state that is in no field, if the class is of a kind that often has some."""
    if is_pydantic(cls):
        if getattr(cls, "model_config", {}).get("extra") != "allow":
            return None
        return lambda model: _refuse_extra(cls, [*model.__pydantic_extra__])
    if is_named_tuple(cls) or is_typed_dict(cls) or _reading_repeats_init(cls):
        return None
    return attribute_check(cls, fields)


def full_loss_check(cls: type, fields: Sequence[str]) -> Callable[[Any], None] | None:
    """A check for state that is in no field, whatever the kind of the class."""
    if is_pydantic(cls):
        return _check_model
    if is_typed_dict(cls):
        return _check_plain_dict
    return attribute_check(cls, fields)


def _check_model(model: Any) -> None:
    # A root model has neither.
    held = (getattr(model, f"__pydantic_{name}__", None) for name in ("extra", "private"))
    _refuse_extra(type(model), [name for names in held for name in names or ()])
    if model.model_fields_set != set(type(model).model_fields):
        raise refusal("inexact", f"{type(model).__name__} would forget which fields were set")


def _check_plain_dict(value: object) -> None:
    if type(value) is not dict:
        raise refusal("inexact", f"this {type(value).__name__} would come back as a dict")


def _reading_repeats_init(cls: type) -> bool:
    """Whether ``__init__`` sets only fields, and what a hook that also runs on reading sets."""
    owner = next(base for base in cls.__mro__ if "__init__" in vars(base))
    if not {"__dataclass_fields__", "__attrs_attrs__"} & {*vars(owner)}:
        return False
    if hasattr(cls, "__post_init__") or hasattr(cls, "__attrs_post_init__"):
        return finisher_of(cls) is not None
    # A generated `__init__` comes from no file.
    code = getattr(vars(owner)["__init__"], "__code__", None)
    return code is not None and code.co_filename.startswith("<")


def check_derived(instance: object, hook: Callable[[Any], object], fields: Sequence[str]) -> None:
    """Refuses what a hook has made from one of ``fields``, after changing that a second time.

    One more run shows which attributes depend on the change. Only plain values are compared.
    """
    attributes = attribute_getter(type(instance), object)
    derived = {
        name: value
        for name, value in attributes(instance).items()
        if name not in fields and isinstance(value, _PLAIN) and value == value
    }
    if not derived:
        return
    try:
        hook(instance)
    except Exception:
        return
    if moved := [
        name for name, value in derived.items() if getattr(instance, name, value) != value
    ]:
        raise refusal(
            "inexact",
            f"the hook of {type(instance).__name__} changes a field again and makes {moved} from "
            "that; make those fields, or write and read with Fury(exact=True)",
        )
