"""The state that an instance has beside its fields, for the codecs that keep it."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ._attributes import attribute_getter, set_attributes
from ._categories import is_pydantic
from ._finishing import finish_model
from ._objects import set_state

FIELD = "$state"

_MODEL_PARTS = {"$extra": "__pydantic_extra__", "$private": "__pydantic_private__"}
# The modules whose `__getstate__` only lists the fields.
_GENERATED = ("builtins", "dataclasses", "attr._make", "pydantic.main", "pydantic.root_model")


@dataclass(frozen=True)
class KeptState:
    """One more field, which stands in for the hook of the class unless it is ``None``."""

    get: Callable[[Any], Any]
    set: Callable[[Any, Any], None]
    is_alone: bool = False
    """Whether it is written in place of the other fields."""
    is_attributes: bool = False
    """Whether it is a dict of the attributes that are no fields."""
    is_always_written: bool = False
    """Whether such a dict is written even if it is empty, to keep the hook from running."""


def exact_state(cls: Any, fields: Sequence[str]) -> KeptState | None:
    getstate = inspect.getattr_static(cls, "__getstate__", None)
    if inspect.isfunction(getstate) and getstate.__module__ not in _GENERATED:
        return KeptState(lambda instance: [getstate(instance)], _set_own_state, is_alone=True)
    attributes, known = attribute_getter(cls, object), {*fields}
    has_hook = hasattr(cls, "__post_init__") or hasattr(cls, "__attrs_post_init__")

    def beside_fields(instance: object) -> dict[str, Any]:
        return {name: value for name, value in attributes(instance).items() if name not in known}

    if is_pydantic(cls):
        known |= {"__pydantic_fields_set__", *_MODEL_PARTS.values()}
        return KeptState(lambda model: _model_state(model, beside_fields(model)), _set_model_state)
    return KeptState(
        lambda instance: beside_fields(instance) or ({} if has_hook else None),
        set_attributes,
        is_attributes=True,
        is_always_written=has_hook,
    )


def _set_own_state(instance: object, state: list[Any]) -> None:
    if state[0] is not None:
        set_state(instance, state[0])


def extra_fields(cls: Any) -> KeptState | None:
    """What every codec keeps: the fields that a pydantic model takes beyond its own."""
    if not is_pydantic(cls) or cls.model_config.get("extra") != "allow":
        return None
    return KeptState(
        lambda model: {"$extra": dict(extra)} if (extra := model.__pydantic_extra__) else None,
        _set_model_state,
    )


def _model_state(model: Any, state: dict[str, Any]) -> dict[str, Any] | None:
    state |= {
        key: dict(part)
        for key, name in _MODEL_PARTS.items()
        if (part := getattr(model, name, None))
    }
    is_usual = model.model_fields_set == type(model).model_fields.keys()
    if not state and is_usual and not model.__pydantic_post_init__:
        return None
    return {**state, "$set": sorted(model.model_fields_set)}


def _set_model_state(model: Any, state: dict[str, Any]) -> None:
    is_exact = "$set" in state
    finish_model(model, run_hook=not is_exact)
    if is_exact and model.__private_attributes__:
        object.__setattr__(model, "__pydantic_private__", {})
    for key, value in state.items():
        if key in _MODEL_PARTS:
            object.__setattr__(model, _MODEL_PARTS[key], dict(value))
        elif key != "$set":
            vars(model)[key] = value
    given = state["$set"] if is_exact else [*model.model_fields_set, *state.get("$extra", ())]
    object.__setattr__(model, "__pydantic_fields_set__", set(given))
