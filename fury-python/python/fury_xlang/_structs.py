"""The fields of dataclasses, attrs and pydantic classes, named tuples and their like."""

import dataclasses
import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import FunctionType
from typing import Annotated, Any, get_origin

from ._attributes import slots_of
from ._categories import (
    annotations_of,
    caches_hash,
    has_field_list,
    is_named_tuple,
    is_pydantic,
    is_typed_dict,
    native_base,
)
from ._defaults import Default, constant, defaults_of
from ._dynamic import UnknownFields
from ._errors import FuryError
from ._finishing import finisher_of
from ._hints import (
    ANY,
    Hint,
    deferred,
    marked_hint,
    resolved,
    special_name,
    unwrap,
    with_enum_values,
)
from ._kept_state import FIELD, KeptState, exact_state, extra_fields
from ._markers import Adapter, Field, aliases_of
from ._options import TaggedUnion, option
from ._peers import Place, for_peer
from ._scope import Scope, class_scopes
from ._state import full_loss_check, loss_check, refuse_mapped, setter_check
from ._subclasses import all_of

_DEFINING = (
    *("__dataclass_fields__", "__attrs_attrs__", "__pydantic_fields__", "__annotate_func__"),
    *("__post_init__", "__attrs_post_init__", "__getattribute__", "__getattr__"),
)
# What tells two objects apart, of classes that compare by identity.
_COMPARED: dict[type, Sequence[str]] = {
    FunctionType: ("__code__", "__defaults__", "__closure__"),
    type(dataclasses.MISSING): (),
    property: ("fget", "fset"),
    dataclasses.Field: ("name", "type", "default", "default_factory", "init", "compare", "hash"),
}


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
    aliases: tuple[str, ...] = ()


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
    state: KeptState | None
    """For the last member, if that holds the state which is in no field."""
    has_variants: bool
    """Whether two places may write one instance differently."""
    checks_attributes_only: bool
    """Whether ``before_writing`` and ``state`` find nothing in an instance whose ``__dict__`` has
    only members."""
    is_current: Callable[[], bool]
    """Whether the class is still defined as it was."""


def describe_struct(
    target: Any,
    registered: Sequence[type],
    refuses_changes: bool = False,
    peer: str | None = None,
    is_consistent: bool = False,
    exact: bool = False,
) -> Struct:
    """Describe a class, or a generic one with its arguments."""
    cls: type = get_origin(target) or target
    refuse_mapped(cls)
    scopes, definition = class_scopes(target, registered), _definition(cls)
    layers = [base for base in reversed(cls.__mro__) if base is cls or _annotations(base)]

    is_described = option(cls, "evolving", True) and not is_consistent
    place: Place = "field"
    if issubclass(cls, TaggedUnion):
        place = "element"
    elif not is_described or (peer == "pyfory" and _is_case_value(cls, registered)):
        place = "bare field"

    members = []
    for name, default in defaults_of(cls).items():
        owners = [base for base in layers if name in _annotations(base)] or [cls]
        annotation = _annotations(owners[-1]).get(name, Any)
        try:
            if is_typed_dict(cls):
                annotation = _inherited_key(name, annotation, scopes)
            member = _member(cls, name, default, annotation, scopes[owners[-1]], exact)
        except FuryError as error:
            raise FuryError(f"{cls.__name__}.{name}: {error}") from error
        if member:
            hint = member.hint and for_peer(member.hint, peer, place)
            members.append(dataclasses.replace(member, hint=hint, layer=layers.index(owners[0])))
    if caches_hash(cls):
        members.append(Member("_attrs_cached_hash", constant(None)))

    names = [member.name for member in members]
    storage = "tuple" if is_named_tuple(cls) else "dict" if is_typed_dict(cls) else "attributes"
    state = None
    has_struct = not issubclass(cls, TaggedUnion) or (
        members and not option(cls, "positional", False, inherited=False)
    )
    if storage == "attributes" and has_struct:
        keeps_extras = is_described and not refuses_changes and peer is None
        state = exact_state(cls, names) if exact else extra_fields(cls) if keeps_extras else None
    if state:
        # Bare fields cannot be left out for one instance.
        members = [] if state.is_alone and not is_described else members
        members.append(Member(FIELD, None, FIELD, ANY, len(layers) - 1, may_be_absent=True))
    loss = None if state else (full_loss_check if refuses_changes else loss_check)(cls, names)
    setters = setter_check(cls, names) if storage == "attributes" else None
    has_other_state = is_pydantic(cls) or slots_of(cls).keys() - names
    struct = Struct(
        storage=storage,
        evolving=option(cls, "evolving", True),
        strict=option(cls, "strict", False),
        layers=layers,
        members=members,
        before_writing=all_of(loss, setters),
        after_reading=finisher_of(cls),
        state=state,
        has_variants=storage != "attributes" or bool(getattr(cls, "__parameters__", ())),
        checks_attributes_only=not (
            has_other_state or setters or (state and not state.is_attributes)
        ),
        is_current=lambda: _is_same(_definition(cls), definition),
    )
    _check(cls, struct)
    return struct


def _is_case_value(cls: type, registered: Sequence[type]) -> bool:
    """pyfory ignores the def of a struct that is the value of a union's case."""
    unions: list[Any] = [each for each in registered if TaggedUnion in each.__bases__]
    cases = [case for union in unions for case in union.__fury_cases__.values()]
    members = (member for case in cases for member in describe_struct(case, registered).members)
    return any(member.hint and member.hint.detail is cls for member in members)


def _definition(cls: type) -> list[object]:
    """The objects that a plan is made from. A reloader replaces them and keeps the class."""
    names = [name for base in cls.__mro__ for name in annotations_of(base)]
    parts: list[object] = [*map(sys.intern, names)]
    for base in cls.__mro__[:-1]:
        body = vars(base)
        parts += [body.get(name) for name in _DEFINING]
        parts += (
            [*body.get("__annotations__", {}).values()]
            if type(body.get("__annotations__")) is dict
            else []
        )
        parts += [body[name] for name in names if hasattr(body.get(name), "__get__")]
    return parts


def _is_same(first: Any, second: Any) -> bool:
    """By value, as cloudpickle gives a class that it knows equal copies of all its attributes."""
    if first is second or type(first) is not type(second):
        return first is second
    if isinstance(first, list | tuple):
        return len(first) == len(second) and all(map(_is_same, first, second))
    if isinstance(first, Mapping):
        return _is_same([*first.items()], [*second.items()])
    for cls, names in _COMPARED.items():
        if isinstance(first, cls):
            return all(_is_same(getattr(first, name), getattr(second, name)) for name in names)
    try:
        return (first == second) is True
    except Exception:
        return False


def _inherited_key(name: str, annotation: Any, scopes: dict[type, Scope]) -> Any:
    """A ``TypedDict`` copies the keys of its bases, without their type arguments."""
    owners = [
        base
        for base in scopes
        if is_typed_dict(base) and base.__annotations__.get(name) is annotation
    ]
    if len(owners) < 2 or not (scope := scopes[owners[-1]]).arguments:
        return annotation
    later = {
        variable: (deferred(resolved(*meaning)), scope)
        for variable, meaning in scope.arguments.items()
    }
    return resolved(annotation, dataclasses.replace(scope, arguments=later))


def is_fixed(target: Any, registered: Sequence[type]) -> bool:
    """Whether no field of the struct is ever described."""
    if option(get_origin(target) or target, "evolving", True):
        return False
    return not any(isinstance(m.key, int) for m in describe_struct(target, registered).members)


def _check(cls: type, struct: Struct) -> None:
    keys = [member.key for member in struct.members if member.key is not None]
    keys += [alias for member in struct.members for alias in member.aliases]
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
        return annotations_of(cls)
    # Pydantic has filled in type arguments, and the names of the class's own function.
    model: Any = cls
    return {
        name: Annotated[(info.annotation, *info.metadata, None)]
        for name, info in model.model_fields.items()
    }


def _member(
    cls: type, name: str, default: Default | None, annotation: object, scope: Scope, exact: bool
) -> Member | None:
    try:
        annotation, markers, scope = unwrap(annotation, scope)
    except FuryError:
        # What is not written needs no type, and an exact codec goes by the value.
        annotation, markers, _ = unwrap(
            scope.skim(annotation) if isinstance(annotation, str) else None, scope
        )
        is_skipped = any(isinstance(each, Field) and each.skip for each in markers)
        if special_name(annotation) == "ClassVar" or _is_pseudo_field(annotation):
            return None
        if not is_skipped and not exact:
            raise
        annotation = Any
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
    fields = [each for each in markers if isinstance(each, Field) and each != Field(ref=each.ref)]
    field = fields[0] if fields else Field()
    if field.skip:
        if default is None:
            raise FuryError("a skipped field needs a default")
        return Member(name, default)

    key = field.tag if field.tag is not None else field.rename or name
    may_be_absent = "NotRequired" in markers or (
        "Required" not in markers and name in getattr(cls, "__optional_keys__", ())
    )
    try:
        hint = marked_hint(annotation, markers, scope)
    except FuryError as error:
        if not (exact and isinstance(error.__cause__, NameError)):
            raise
        hint = ANY
    if is_pydantic(cls) and getattr(cls, "model_config", {}).get("use_enum_values"):
        hint = with_enum_values(hint, scope)
    return Member(name, default, key, hint, may_be_absent=may_be_absent, aliases=aliases_of(field))


def _is_pseudo_field(annotation: object) -> bool:
    is_init_var = annotation is dataclasses.InitVar or isinstance(annotation, dataclasses.InitVar)
    return is_init_var or annotation is dataclasses.KW_ONLY
