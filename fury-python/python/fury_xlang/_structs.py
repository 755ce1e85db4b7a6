"""The fields of dataclasses, attrs and pydantic classes, named tuples and their like."""

import dataclasses
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, get_origin

from ._defaults import Default, constant, defaults_of
from ._dynamic import UnknownFields
from ._errors import FuryError
from ._finishing import finisher_of
from ._hints import Hint, marked_hint, special_name, unwrap
from ._markers import Adapter, Field
from ._options import TaggedUnion, option
from ._scope import Scope, class_scopes
from ._sorts import (
    caches_hash,
    has_field_list,
    is_named_tuple,
    is_pydantic,
    is_typed_dict,
    native_base,
)
from ._state import full_loss_check, loss_check


@dataclass(frozen=True)
class Member:
    """One attribute of a struct."""

    name: str
    default: Default | None
    key: int | str | None = None
    """What it goes by on the wire; ``None`` if it is not written."""
    hint: Hint | None = None
    layer: int = 0
    may_be_absent: bool = False
    keeps_unknown: bool = False


@dataclass(frozen=True)
class Struct:
    """All that the extension needs to write and build instances of one class."""

    storage: str
    """``"attributes"``, ``"tuple"`` or ``"dict"``."""
    evolving: bool
    strict: bool
    layers: Sequence[type]
    members: Sequence[Member]
    before_writing: Callable[[Any], None] | None
    after_reading: Callable[[Any], object] | None


def describe_struct(
    target: Any, registered: Sequence[type], refuses_changes: bool = False
) -> Struct:
    """Describe a class, or a generic one with its arguments."""
    cls: type = get_origin(target) or target
    scopes = class_scopes(target, registered)
    layers = [base for base in reversed(cls.__mro__) if base is cls or _annotations(base)]

    members = []
    for name, default in defaults_of(cls).items():
        owners = [base for base in layers if name in _annotations(base)] or [cls]
        annotation = _annotations(owners[-1]).get(name, Any)
        try:
            member = _member(cls, name, default, annotation, scopes[owners[-1]])
        except FuryError as error:
            raise FuryError(f"{cls.__name__}.{name}: {error}") from error
        if member:
            members.append(dataclasses.replace(member, layer=layers.index(owners[0])))
    if caches_hash(cls):
        members.append(Member("_attrs_cached_hash", constant(None)))

    names = [member.name for member in members]
    struct = Struct(
        storage="tuple" if is_named_tuple(cls) else "dict" if is_typed_dict(cls) else "attributes",
        evolving=option(cls, "evolving", True),
        strict=option(cls, "strict", False),
        layers=layers,
        members=members,
        before_writing=(full_loss_check if refuses_changes else loss_check)(cls, names),
        after_reading=finisher_of(cls),
    )
    _check(cls, struct)
    return struct


def is_fixed(target: Any, registered: Sequence[type]) -> bool:
    """Whether no field of the struct is ever described."""
    if option(get_origin(target) or target, "evolving", True):
        return False
    return not any(isinstance(m.key, int) for m in describe_struct(target, registered).members)


def _check(cls: type, struct: Struct) -> None:
    keys = [member.key for member in struct.members if member.key is not None]
    keepers = sum(member.keeps_unknown for member in struct.members)
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise FuryError(f"two fields of {cls.__name__} go by {repeated[0]!r}")
    if keepers > 1 or (keepers and (struct.strict or not struct.evolving)):
        raise FuryError(f"{cls.__name__} can have one UnknownFields, if evolving and not strict")
    if struct.storage == "attributes" and (base := native_base(cls)):
        raise FuryError(f"{cls.__name__} derives from {base.__name__}, whose state is in no field")
    may_be_empty = has_field_list(cls) or issubclass(cls, tuple | dict | TaggedUnion)
    if not struct.members and not may_be_empty:
        raise FuryError(f"{cls.__name__} has no annotated fields")


def _annotations(cls: type) -> dict[str, Any]:
    if not is_pydantic(cls):
        return inspect.get_annotations(cls)
    # Pydantic has filled in type arguments, and the names of the class's own function.
    model: Any = cls
    return {
        name: Annotated[(info.annotation, *info.metadata, None)]
        for name, info in model.model_fields.items()
    }


def _member(
    cls: type, name: str, default: Default | None, annotation: object, scope: Scope
) -> Member | None:
    annotation, markers, scope = unwrap(annotation, scope)
    if special_name(annotation) == "ClassVar" or _is_pseudo_field(annotation):
        return None
    held_by = inspect.getattr_static(cls, name, None)
    if isinstance(held_by, property) and held_by.fset is None:
        raise FuryError("a property with no setter could not be read; annotate it as a ClassVar")
    if annotation is UnknownFields:
        return Member(name, None, keeps_unknown=True)
    if default and isinstance(default.value, Field | Adapter):
        marker = type(default.value).__name__
        raise FuryError(f"{marker}(...) is no default: write Annotated[T, {marker}(...)]")
    field = next((each for each in markers if isinstance(each, Field)), Field())
    if field.skip:
        if default is None:
            raise FuryError("a skipped field needs a default")
        return Member(name, default)

    key = field.tag if field.tag is not None else field.rename or name
    may_be_absent = "NotRequired" in markers or (
        "Required" not in markers and name in getattr(cls, "__optional_keys__", ())
    )
    hint = marked_hint(annotation, markers, scope)
    return Member(name, default, key, hint, may_be_absent=may_be_absent)


def _is_pseudo_field(annotation: object) -> bool:
    is_init_var = annotation is dataclasses.InitVar or isinstance(annotation, dataclasses.InitVar)
    return is_init_var or annotation is dataclasses.KW_ONLY
