"""The fields of dataclasses, attrs and pydantic classes, named tuples and their like."""

import copy
import dataclasses
import functools
import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, get_origin

from ._dynamic import UnknownFields
from ._errors import FuryError
from ._hints import Hint, marked_hint, special_name, unwrap
from ._markers import Field
from ._options import TaggedUnion, option
from ._scope import Scope, class_scopes
from ._sorts import has_field_list, is_named_tuple, is_pydantic, is_typed_dict, native_base
from ._state import attribute_check, refuse_extra

Default = Callable[[Any], object]
"""Makes a field's default, given the instance with its earlier fields set."""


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
    for name, default in _defaults(cls).items():
        owners = [base for base in layers if name in _annotations(base)] or [cls]
        annotation = _annotations(owners[-1]).get(name, Any)
        try:
            member = _member(cls, name, default, annotation, scopes[owners[-1]])
        except FuryError as error:
            raise FuryError(f"{cls.__name__}.{name}: {error}") from error
        if member:
            members.append(dataclasses.replace(member, layer=layers.index(owners[0])))
    if _caches_hash(cls):
        members.append(Member("_attrs_cached_hash", _constant(None)))

    struct = Struct(
        storage="tuple" if is_named_tuple(cls) else "dict" if is_typed_dict(cls) else "attributes",
        evolving=option(cls, "evolving", True),
        strict=option(cls, "strict", False),
        layers=layers,
        members=members,
        before_writing=(_full_loss_check if refuses_changes else _loss_check)(cls, members),
        after_reading=_finisher(cls),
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
    if annotation is UnknownFields:
        return Member(name, None, keeps_unknown=True)
    field = next((marker for marker in markers if isinstance(marker, Field)), Field())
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


def _constant(value: object) -> Default:
    return lambda _: value


def _factory(make: Callable[[], object]) -> Default:
    return lambda _: make()


def _defaults(cls: Any) -> dict[str, Default | None]:
    """The names that may be fields, in the order of the class, each with its default."""
    if is_named_tuple(cls):
        given = cls._field_defaults
        return {name: _constant(given[name]) if name in given else None for name in cls._fields}
    if is_typed_dict(cls):
        return dict.fromkeys(cls.__annotations__)
    if is_pydantic(cls):
        return {name: _pydantic_default(info) for name, info in cls.model_fields.items()}

    defaults: dict[str, Default | None] = {}
    if dataclasses.is_dataclass(cls):
        defaults = {field.name: _dataclass_default(field) for field in dataclasses.fields(cls)}
    elif hasattr(cls, "__attrs_attrs__"):
        defaults = {field.name: _attrs_default(field) for field in cls.__attrs_attrs__}
    for base in _plain_classes(cls):
        for name in inspect.get_annotations(base):
            defaults.setdefault(name, _class_default(cls, name))
    return defaults


def _plain_classes(cls: type) -> Iterator[type]:
    """The classes whose annotations no library has turned into fields, root first."""
    decorated = [b for b in cls.__mro__ if {"__dataclass_fields__", "__attrs_attrs__"} & {*vars(b)}]
    for base in reversed(cls.__mro__):
        if not any(issubclass(known, base) for known in decorated):
            yield base


def _class_default(cls: type, name: str) -> Default | None:
    value = inspect.getattr_static(cls, name, property())
    return None if hasattr(value, "__get__") else _factory(lambda: copy.copy(value))


def _dataclass_default(field: dataclasses.Field[object]) -> Default | None:
    if isinstance(field.default, getattr(sys.modules.get("pydantic.fields"), "FieldInfo", ())):
        return _pydantic_default(field.default)
    if field.default_factory is not dataclasses.MISSING:
        return _factory(field.default_factory)
    return None if field.default is dataclasses.MISSING else _constant(field.default)


def _attrs_default(field: Any) -> Default | None:
    default, attr = field.default, sys.modules["attr"]
    if isinstance(default, attr.Factory):
        make: Default = default.factory if default.takes_self else _factory(default.factory)
    elif default is attr.NOTHING:
        return None
    else:
        make = _constant(default)
    return (lambda self: field.converter(make(self))) if callable(field.converter) else make


def _pydantic_default(info: Any) -> Default | None:
    if info.is_required():
        return None
    if getattr(info, "default_factory_takes_validated_data", False):
        return lambda self: info.default_factory(vars(self))
    return _factory(functools.partial(info.get_default, call_default_factory=True))


def _caches_hash(cls: type) -> bool:
    code = getattr(cls.__hash__, "__code__", None)
    return code is not None and "_attrs_cached_hash" in code.co_names


def _loss_check(cls: type, members: Sequence[Member]) -> Callable[[Any], None] | None:
    """A check for state that is in no field, if the class is of a kind that often has some."""
    if is_pydantic(cls):
        if getattr(cls, "model_config", {}).get("extra") != "allow":
            return None
        return lambda model: refuse_extra(cls, [*model.__pydantic_extra__])
    if is_named_tuple(cls) or is_typed_dict(cls) or _reading_repeats_init(cls):
        return None
    return attribute_check(cls, (member.name for member in members))


def _full_loss_check(cls: type, members: Sequence[Member]) -> Callable[[Any], None] | None:
    """A check for state that is in no field, whatever the kind of the class."""
    if is_pydantic(cls):
        return _check_model
    if is_typed_dict(cls):
        return _check_plain_dict
    return attribute_check(cls, (member.name for member in members))


def _check_model(model: Any) -> None:
    # A root model has neither.
    held = (getattr(model, f"__pydantic_{name}__", None) for name in ("extra", "private"))
    refuse_extra(type(model), [name for names in held for name in names or ()])
    if model.model_fields_set != set(type(model).model_fields):
        raise ValueError(f"{type(model).__name__} would forget which of its fields were set")


def _check_plain_dict(value: object) -> None:
    if type(value) is not dict:
        raise ValueError(f"this {type(value).__name__} would come back as a dict")


def _reading_repeats_init(cls: type) -> bool:
    """Whether ``__init__`` sets only fields, and what a hook that also runs on reading sets."""
    owner = next(base for base in cls.__mro__ if "__init__" in vars(base))
    if not {"__dataclass_fields__", "__attrs_attrs__"} & {*vars(owner)}:
        return False
    if hasattr(cls, "__post_init__") or hasattr(cls, "__attrs_post_init__"):
        return _finisher(cls) is not None
    # A generated `__init__` comes from no file.
    code = getattr(vars(owner)["__init__"], "__code__", None)
    return code is not None and code.co_filename.startswith("<")


def _finisher(cls: Any) -> Callable[[Any], object] | None:
    """What ``__init__`` would do once the fields are set."""
    if is_pydantic(cls):
        return _finish_model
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


def _finish_model(model: Any) -> None:
    extra: object = {} if model.model_config.get("extra") == "allow" else None
    object.__setattr__(model, "__pydantic_fields_set__", set(vars(model)))
    if not model.__pydantic_root_model__:
        object.__setattr__(model, "__pydantic_extra__", extra)
        object.__setattr__(model, "__pydantic_private__", None)
    if model.__pydantic_post_init__:
        model.model_post_init(None)
