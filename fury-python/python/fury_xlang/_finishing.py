"""What is left of ``__init__`` for an instance that was built from its fields."""

import dataclasses
import inspect
import sys
from collections.abc import Callable
from typing import Any

from ._categories import is_pydantic


def finisher_of(cls: Any) -> Callable[[Any], object] | None:
    """The hooks and validators of the class, if it has any."""
    if is_pydantic(cls):
        return finish_model
    if hasattr(cls, "__attrs_attrs__"):
        is_plain = not any(field.validator for field in cls.__attrs_attrs__)
        return getattr(cls, "__attrs_post_init__", None) if is_plain else _finish_attrs
    post_init = getattr(cls, "__post_init__", None) if dataclasses.is_dataclass(cls) else None
    # One that takes InitVars cannot be called, as they are in no message. Its results are.
    return post_init if post_init and len(inspect.signature(post_init).parameters) == 1 else None


def _finish_attrs(instance: Any) -> None:
    sys.modules["attr"].validate(instance)
    if hasattr(instance, "__attrs_post_init__"):
        instance.__attrs_post_init__()


def finish_model(model: Any, *, run_hook: bool = True) -> None:
    extra: object = {} if model.model_config.get("extra") == "allow" else None
    object.__setattr__(model, "__pydantic_fields_set__", set(vars(model)))
    if not model.__pydantic_root_model__:
        object.__setattr__(model, "__pydantic_extra__", extra)
        object.__setattr__(model, "__pydantic_private__", None)
    if run_hook and model.__pydantic_post_init__:
        model.model_post_init(None)
