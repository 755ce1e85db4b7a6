"""From annotations to the hints that the extension writes and reads by."""

import collections
import enum
import functools
import numbers
import types
import typing
from collections import abc
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ForwardRef, Literal, TypeVar, get_args, get_origin

from . import _bulk, _conversions, _pydantic
from ._categories import SCALARS, builtin_base, category_of, has_field_list, numpy_wire_type
from ._conversions import WIDE_INTEGERS, Conversion
from ._dynamic import EnumCase, UnionCase
from ._errors import FuryError
from ._markers import Adapter, Field, Wire
from ._options import option
from ._scope import Scope, class_scopes


@dataclass(frozen=True)
class Hint:
    """An annotation, reduced to what the wire needs. The forms are listed in ``hint.rs``."""

    form: str
    args: tuple["Hint", ...] = ()
    nullable: bool = False
    detail: Any = None
    """A wire type's name, a class, a `Conversion`, a `Deferred`, or a word for `_peers`."""
    ref: bool | None = field(default=None, compare=False)
    """The mark of ``Field(ref=...)``."""
    optional: bool = field(default=False, compare=False)
    """Whether the annotation spells out that it takes ``None``."""


ANY = Hint("any", nullable=True)
NONE = Hint("none", nullable=True)


class Deferred:
    """A type that is worked out at its first use, as one that holds itself must be.

    In an annotation it is a marker on ``Any``. The wire declares nothing for such a place.
    """

    def __init__(self, parts: Callable[[], Sequence[Hint]], *, nullable: bool = False) -> None:
        self._parts = functools.cache(parts)
        self._as_key: Deferred | None = None
        self.nullable = nullable

    def hint(self) -> Hint:
        return Hint("deferred", nullable=self.nullable, detail=self)

    def unfold(self) -> Hint:
        """The union of its parts, none of which is deferred itself."""
        hints, seen = [], [self]
        for each in seen:
            for part in each._parts():
                if part.form != "deferred":
                    hints.append(part)
                    continue
                hints += [NONE] * part.nullable
                if part.detail not in seen:
                    seen.append(part.detail)
        return _one_of(hints)

    def as_key(self) -> "Deferred":
        if self._as_key is None:
            self._as_key = Deferred(lambda: [_as_key(self.unfold())], nullable=self.nullable)
            self._as_key._as_key = self._as_key
        return self._as_key


# The concrete collections that may stand for each annotation.
_SEQUENCES = {
    list: ["list"],
    abc.MutableSequence: ["list"],
    set: ["set"],
    abc.MutableSet: ["set"],
    abc.Set: ["set"],
    frozenset: ["frozenset"],
    abc.Collection: ["list", "open_tuple", "set"],
    abc.Iterable: ["list", "open_tuple", "set"],
}
_MAPPINGS = (dict, abc.Mapping, abc.MutableMapping)

# By name, as `typing_extensions` has its own of each.
_QUALIFIERS = ("Final", "Required", "NotRequired", "ReadOnly")


def special_name(annotation: object) -> str | None:
    """The name of a special form such as ``ClassVar``, with or without a subscript."""
    form = get_origin(annotation) or annotation
    is_special = getattr(form, "__module__", None) in ("typing", "typing_extensions")
    return getattr(form, "_name", None) if is_special else None


def unwrap(annotation: Any, scope: Scope) -> tuple[Any, list[object], Scope]:
    """Strip all that only wraps a type. Returns the type, its markers and its scope."""
    markers: list[object] = []
    while True:
        origin, args = get_origin(annotation), get_args(annotation)
        alias = origin or annotation
        if isinstance(annotation, str | ForwardRef):
            source = annotation if isinstance(annotation, str) else annotation.__forward_arg__
            if source in scope.expanding:
                return Any, [*markers, _recursion(annotation, scope)], scope
            module = getattr(annotation, "__forward_module__", None)
            annotation, scope = scope.evaluate(source, module), scope.inside(source)
        elif type(alias).__name__ == "TypeAliasType":
            if alias in scope.expanding:
                return Any, [*markers, _recursion(annotation, scope)], scope
            annotation = alias.__value__
            scope = scope.binding(alias.__type_params__, args).inside(alias)
            scope = replace(scope, module=alias.__module__)
        elif origin is Annotated:
            annotation = args[0]
            markers += reversed(args[1:])
        elif special_name(annotation) in _QUALIFIERS:
            markers.append(special_name(annotation))
            annotation = args[0] if args else Any
        elif isinstance(annotation, TypeVar):
            if annotation not in scope.arguments:
                return Any, [*markers, *_upper_bound(annotation, scope)], scope
            annotation, scope = scope.arguments[annotation]
        elif special_name(annotation) == "Self" and scope.self_type:
            annotation, scope = scope.self_type, replace(scope, arguments={})
        elif hasattr(annotation, "__supertype__"):
            annotation = annotation.__supertype__
        else:
            return annotation, markers, scope


def deferred(annotation: Any) -> Any:
    """An annotation that holds, though the wire does not declare it. It needs no scope.

    That keeps the bytes of the places whose type 0.1.0 took for ``Any``.
    """
    if get_origin(annotation) is Annotated and isinstance(get_args(annotation)[-1], Deferred):
        return annotation
    return Annotated[Any, Deferred(lambda: [hint_of(annotation, Scope(()))])]


def _recursion(annotation: Any, scope: Scope) -> Deferred:
    """One for each alias and its arguments, so that the hints of a deep value are few."""
    if isinstance(annotation, str | ForwardRef):
        given = [(name, resolved(*meaning)) for name, meaning in scope.arguments.items()]
        key: object = (annotation, scope.module, scope.owner, *given)
    else:
        alias, args = get_origin(annotation) or annotation, get_args(annotation)
        key = (alias, *(resolved(arg, scope) for arg in args))
        # These mean the same anywhere, so no chain of scopes builds up.
        annotation = alias[key[1:]] if args else alias
    afresh = replace(scope, expanding=frozenset())
    marker: Deferred = scope.deferred.setdefault(
        key, Deferred(lambda: [hint_of(annotation, afresh)])
    )
    return marker


def _upper_bound(variable: Any, scope: Scope) -> list[Deferred]:
    """What is known of a type variable that has no argument."""
    home = replace(scope, arguments={}, expanding=frozenset(), module=variable.__module__)

    def parts() -> list[Hint]:
        try:
            if getattr(variable, "has_default", bool)():
                return [hint_of(variable.__default__, home)]
            return [
                _subtypes_of(each, home)
                for each in variable.__constraints__ or [variable.__bound__]
            ]
        except (FuryError, NameError):
            # Such a bound serves a type checker alone.
            return [ANY]

    try:
        is_open = not (
            getattr(variable, "__bound__", None)
            or getattr(variable, "__constraints__", ())
            or getattr(variable, "has_default", bool)()
        )
    except NameError:
        is_open = True
    return [] if is_open else [scope.deferred.setdefault(variable, Deferred(parts, nullable=True))]


def _subtypes_of(bound: Any, scope: Scope) -> Hint:
    """A bound takes subclasses that its own hint would refuse or convert, such as a ``bool``."""
    hint, (cls, markers, _) = hint_of(bound, scope), unwrap(bound, scope)
    if markers or get_args(cls) or not isinstance(cls := get_origin(cls) or cls, type):
        return hint
    has_no_members = issubclass(cls, enum.Enum) and not cls.__members__
    if not has_no_members and hint.form in (
        "any",
        "any_key",
        "class",
        "adapter",
        "frozenset",
        "bytearray",
        "memoryview",
    ):
        return hint
    return Hint("instance_of", detail={int: numbers.Integral, float: numbers.Real}.get(cls, cls))


def hint_of(annotation: object, scope: Scope) -> Hint:
    """The hint of anything but a whole field."""
    annotation, markers, scope = unwrap(annotation, scope)
    _refuse_field(markers)
    return marked_hint(annotation, markers, scope)


def _refuse_field(markers: Sequence[object]) -> None:
    if any(isinstance(each, Field) and each != Field(ref=each.ref) for each in markers):
        raise FuryError("Field(...) must be outermost: write Annotated[T | None, Field(...)]")


def marked_hint(annotation: Any, markers: Sequence[object], scope: Scope) -> Hint:
    """The hint of what `unwrap` returned. The outermost marker counts."""
    hint = _unmarked_hint(annotation, markers, scope)
    marks = [each.ref for each in markers if isinstance(each, Field) and each.ref is not None]
    return replace(hint, ref=marks[0]) if marks else hint


def _unmarked_hint(annotation: Any, markers: Sequence[object], scope: Scope) -> Hint:
    for marker in markers:
        if isinstance(marker, Adapter):
            return _adapted(annotation, marker, scope)
        if isinstance(marker, Deferred):
            return marker.hint()
        if isinstance(marker, Wire):
            return _pinned(marker.name)
        if any(isinstance(inner, Wire) for inner in get_args(marker)):
            raise FuryError("a marker such as Int32 is a type: write it in the place of int")

    origin, args = get_origin(annotation) or annotation, get_args(annotation)
    if annotation is None or annotation is types.NoneType:
        return NONE
    if annotation is Any or annotation is object:
        return ANY
    if origin is abc.Hashable:
        return _as_key(ANY)
    if origin in (typing.Union, types.UnionType, Literal):
        return _union(annotation, scope)
    if special_name(annotation) == "LiteralString":
        return Hint("str")
    if origin in (type, abc.Callable):
        return Hint("instance_of", detail=origin)
    if not isinstance(origin, type):
        raise FuryError(f"{annotation!r} is not a type that can be serialized")
    if getattr(annotation, "__unpacked__", False):
        raise FuryError(f"{annotation!r} cannot be unpacked into another tuple")
    if origin in SCALARS:
        return Hint(SCALARS[origin])
    if origin is tuple:
        return _tuple(annotation, scope)
    return _collection(origin, args, scope) or _class(annotation, origin, scope)


def _pinned(wire: str) -> Hint:
    hint = Hint("array" if wire.endswith("_ARRAY") else "number", detail=wire)
    return _converted(hint, _conversions.of_wide_integer(wire)) if wire in WIDE_INTEGERS else hint


def _adapted(annotation: object, adapter: Adapter, scope: Scope) -> Hint:
    members = _members(annotation, scope)
    classes = [get_origin(each) or each for each, _, _ in members if each is not types.NoneType]
    is_one_class = len(classes) == 1 and isinstance(classes[0], type) and classes[0] is not Any
    conversion = Conversion(
        classes[0] if is_one_class else object, adapter.from_repr, adapter.to_repr, is_custom=True
    )
    nullable = len(classes) < len(members)
    return Hint("adapter", (hint_of(adapter.repr, scope),), nullable, conversion)


def _converted(wire: Hint, conversion: Conversion) -> Hint:
    return Hint("adapter", (wire,), detail=conversion)


def _as_key(hint: Hint) -> Hint:
    """Where nothing more is declared, keys and set elements are read as hashable types."""
    if hint.form == "any":
        return replace(hint, form="any_key")
    if hint.form == "deferred":
        return replace(hint, detail=hint.detail.as_key())
    if hint.form in ("tuple", "open_tuple", "one_of"):
        return replace(hint, args=tuple(map(_as_key, hint.args)))
    return replace(hint, form="frozenset") if hint.form == "set" else hint


def _tuple(annotation: object, scope: Scope) -> Hint:
    args = get_args(annotation)
    if annotation in (tuple, typing.Tuple):  # noqa: UP006
        return Hint("open_tuple", (ANY,), detail="bare")
    if args[1:] == (...,):
        return Hint("open_tuple", (hint_of(args[0], scope),))
    # Python 3.10 spells the arguments of the empty tuple `((),)`.
    return Hint("tuple", tuple(hint_of(arg, scope) for arg in args if arg != ()))


def _collection(origin: type, args: Sequence[object], scope: Scope) -> Hint | None:
    def argument(index: int) -> Hint:
        return hint_of(args[index], scope) if index < len(args) else ANY

    def sequence(form: str) -> Hint:
        return Hint(form, (_as_key(argument(0)) if form.endswith("set") else argument(0),))

    def mapping(value: Hint) -> Hint:
        return Hint("dict", (_as_key(argument(0)), value))

    if origin in (list, set, dict) and not args:
        return replace(mapping(ANY) if origin is dict else sequence(origin.__name__), detail="bare")
    if origin is abc.Sequence:
        return Hint("one_of", (sequence("list"), sequence("open_tuple")), detail="sequence")
    if origin in _SEQUENCES:
        return _one_of([sequence(form) for form in _SEQUENCES[origin]])
    if origin in _MAPPINGS:
        return mapping(argument(1))
    if origin in (collections.OrderedDict, collections.UserDict, types.MappingProxyType):
        return _converted(mapping(argument(1)), _conversions.of_mapping(origin))
    if origin is collections.Counter:
        return _converted(mapping(Hint("int")), _conversions.of_mapping(origin))
    if origin is collections.deque:
        return _converted(sequence("list"), _conversions.of_deque())
    if origin is collections.defaultdict:
        value = unwrap(args[1], scope)[0] if args else None
        conversion = _conversions.of_defaultdict(get_origin(value) or value)
        return _converted(mapping(argument(1)), conversion)
    return None


def _class(annotation: object, cls: type, scope: Scope) -> Hint:
    if getattr(cls, "_is_protocol", False):
        return ANY
    if cls not in scope.registered and (form := _bulk.bulk_form(cls)):
        return _bulk_hint(form, cls, get_args(annotation), scope)
    if cls not in scope.registered and (base := builtin_base(cls)):
        return _converted(
            _base_hint(annotation, cls, base, scope), _conversions.of_subclass(cls, base)
        )
    if cls not in scope.registered and (name := numpy_wire_type(cls)):
        return _converted(Hint("bool") if name == "BOOL" else _pinned(name), Conversion(cls, cls))
    if (
        cls not in scope.registered
        and hasattr(cls, "__get_pydantic_core_schema__")
        and _is_marker(cls)
    ):
        if text := _pydantic.text_conversion(cls):
            return _converted(hint_of(text[0], scope), text[1])
        return hint_of(_pydantic.value_class(cls), scope)
    if not get_args(annotation):
        return Hint("class", detail=cls)
    return Hint("class", detail=resolved(annotation, scope))


def _is_marker(cls: type) -> bool:
    """Whether a class that pydantic can validate has no fields of its own to go by."""
    is_pydantics = any(base.__module__.startswith("pydantic.") for base in cls.__mro__)
    return category_of(cls) == "opaque" or (
        is_pydantics and not has_field_list(cls) and category_of(cls) == "struct"
    )


def _base_hint(annotation: Any, cls: type, base: Any, scope: Scope) -> Hint:
    """The hint of the built-in that a class derives from, with the arguments that it passes up."""
    target = resolved(annotation, scope)
    nearest = getattr(cls, "__orig_bases__", ())
    for owner, inner in class_scopes(target, scope.registered).items():
        inner = replace(inner, deferred=scope.deferred, expanding=scope.expanding)
        for parent in vars(owner).get("__orig_bases__", ()):
            origin, args = get_origin(parent), get_args(parent)
            if origin is base and parent in nearest and not parent.__parameters__:
                return hint_of(parent, inner)
            if origin is base or (origin and origin.__module__ == "collections"):
                args += (int,) * (origin is collections.Counter)
                later = [arg if arg is ... else deferred(resolved(arg, inner)) for arg in args]
                return hint_of(base[tuple(later)], inner)
    return hint_of(base, scope)


def _bulk_hint(form: str, cls: type, args: Sequence[object], scope: Scope) -> Hint:
    """An adapter checks what is declared beyond the wire type: a dtype, or a sparse class."""
    if form == "sparse":
        return _converted(Hint(form), Conversion(cls, *_bulk.sparse_converters(cls)))
    if form != "ndarray":
        return Hint(form)
    if not _bulk.is_array_class(cls):
        return Hint("instance_of", detail=cls)
    dtype, _, scope = unwrap(args[1] if args[1:] else Any, scope)
    scalars = [unwrap(scalar, scope)[0] for scalar in get_args(dtype)]
    if scalars and _bulk.lacks_wire_type(scalars[0]):
        return Hint("instance_of", detail=cls)
    if not (name := scalars and _bulk.declared_array_type(scalars[0])):
        return Hint(form)
    return _converted(Hint(form, detail=name), Conversion(cls, *_bulk.dtype_converters(name)))


def resolved(annotation: Any, scope: Scope) -> Any:
    """A generic class with arguments that mean the same in any scope."""
    annotation, markers, scope = unwrap(annotation, scope)
    origin, args = get_origin(annotation), get_args(annotation)
    if args and origin is not Literal:
        arguments = tuple(resolved(arg, scope) for arg in args)
        annotation = (typing.Union if origin is types.UnionType else origin)[arguments]
    return Annotated[(annotation, *reversed(markers))] if markers else annotation


def _members(annotation: Any, scope: Scope) -> list[tuple[Any, list[object], Scope]]:
    """The unwrapped members of a union, or the annotation itself if it is none."""
    annotation, markers, scope = unwrap(annotation, scope)
    if get_origin(annotation) in (typing.Union, types.UnionType) and not markers:
        return [member for arg in get_args(annotation) for member in _members(arg, scope)]
    return [(types.NoneType if annotation is None else annotation, markers, scope)]


def _union(annotation: object, scope: Scope) -> Hint:
    members = _members(annotation, scope)
    classes = [member for member, _, _ in members if isinstance(member, type)]
    # `Color | EnumCase` tells a type checker what a flexible enum reads as. The wire has a Color.
    is_flexible = any(option(cls, "unknown", False) for cls in classes)

    hints: list[Hint] = []
    literals: dict[type, list[object]] = {}
    for member, markers, inner in members:
        _refuse_field(markers)
        if get_origin(member) is Literal:
            for value in get_args(member):
                literals.setdefault(type(value), []).append(value)
        elif not (is_flexible and member in (EnumCase, UnionCase)):
            hints.append(marked_hint(member, markers, inner))
    for cls, values in literals.items():
        if cls is types.NoneType:
            hints.append(NONE)
        elif cls not in classes:
            hints.append(_converted(hint_of(cls, scope), _conversions.of_literal(cls, values)))
    others = [hint for hint in hints if hint != NONE]
    # A type beside `None` alone stays what it is to a peer.
    joined = replace(others[0], nullable=True) if len(others) == 1 < len(hints) else _one_of(hints)
    return replace(joined, optional=len(others) < len(hints))


def _one_of(hints: Sequence[Hint]) -> Hint:
    """Joins options. Two collections of one form become one, as the wire cannot tell them apart."""
    options: list[Hint] = []
    for hint in hints:
        for each in hint.args if hint.form == "one_of" else [replace(hint, nullable=False)]:
            twin = next((known for known in options if _family(known) == _family(each)), None)
            if twin:
                options[options.index(twin)] = _merged(twin, each)
            elif each.form != "none":
                options.append(each)

    nullable = any(hint.nullable for hint in hints)
    forms = {each.form for each in options}
    if "any" in forms or ("any_key" in forms and len(options) > 1):
        return ANY
    if "deferred" in forms and len(options) > 1:
        return Hint("deferred", nullable=nullable, detail=Deferred(lambda: hints))
    if len(options) > 1:
        return Hint("one_of", tuple(options), nullable)
    return replace(options[0], nullable=nullable) if options else NONE


def _family(hint: Hint) -> object:
    families = {"open_tuple": "tuple", "frozenset": "set"}
    is_collection = hint.args and hint.form != "adapter"
    return families.get(hint.form, hint.form) if is_collection or hint.form == "tuple" else hint


def _merged(first: Hint, second: Hint) -> Hint:
    if first.form == second.form and len(first.args) == len(second.args):
        pairs = zip(first.args, second.args, strict=True)
        return replace(first, args=tuple(a if a == b else _one_of([a, b]) for a, b in pairs))
    form = "open_tuple" if _family(first) == "tuple" else "set"
    return Hint(form, (_one_of([*first.args, *second.args]),))


def with_enum_values(hint: Hint, scope: Scope) -> Hint:
    """For a pydantic model that holds the values of enums. Its defaults are still members."""
    if (
        hint.form == "class"
        and isinstance(hint.detail, type)
        and issubclass(hint.detail, enum.Enum)
    ):
        values: Any = tuple(member.value for member in hint.detail)
        return _one_of([hint, _union(Literal[values], scope)])
    if hint.form == "one_of":
        return _one_of(
            [*(with_enum_values(each, scope) for each in hint.args), *[NONE] * hint.nullable]
        )
    if hint.form == "adapter":
        return hint
    return replace(hint, args=tuple(with_enum_values(each, scope) for each in hint.args))
