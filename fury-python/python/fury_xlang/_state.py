"""Checks for state that no field holds, and that writing would therefore lose."""

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ._errors import refusal
from ._finishing import finisher_of
from ._sorts import is_named_tuple, is_pydantic, is_typed_dict


def _refuse_extra(cls: type, extra: Sequence[str]) -> None:
    if extra:
        raise refusal("inexact", f"{cls.__name__} has no field for {extra}, which would be lost")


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
        _refuse_extra(cls, [name for name in held if name not in known])

    return check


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
