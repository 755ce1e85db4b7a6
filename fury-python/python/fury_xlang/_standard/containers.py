"""The collections of the standard library that have no wire type of their own."""

import collections
from collections.abc import Callable
from typing import Any

from .._attributes import attributes_of, set_attributes
from .._conversions import refill
from .._errors import refusal
from .._reducers import Reducer
from .catalog import constants, reducer, standard

constants(*(f"collections.{name}" for name in ("Counter", "OrderedDict", "defaultdict", "deque")))


@standard("builtins.frozenset", exact_only=True)
def _frozenset(cls: Any) -> Reducer:
    fields = {"items": frozenset[Any]}
    # The field must be another object than the one that it stands for.
    return reducer(
        cls,
        fields,
        lambda items: (cls([*items]),),
        lambda items: items,
        looks_inside=False,
        placeholder="inner",
    )


@standard("builtins.bytearray", exact_only=True)
def _bytearray(cls: Any) -> Reducer:
    return reducer(cls, {"bytes": memoryview}, lambda data: (memoryview(data),), cls)


@standard("builtins.memoryview", exact_only=True)
def _memoryview(cls: Any) -> Reducer:
    def make(data: bytes, format: str, shape: list[int], is_readonly: bool) -> Any:
        view = cls(data if is_readonly else bytearray(data))
        return view if (format, len(shape)) == ("B", 1) else view.cast(format, shape)

    def take(view: Any) -> tuple[Any, ...]:
        parts = view.tobytes(), view.format, [*view.shape], view.readonly
        make(*parts)
        return parts

    return reducer(
        cls, {"bytes": bytes, "format": str, "shape": list[int], "readonly": bool}, take, make
    )


@standard("array.array", when=lambda items, _: items.typecode in "lLuw", exact_only=True)
def _array(cls: Any) -> Reducer:
    def take(items: Any) -> tuple[str, Any]:
        code = items.typecode
        return code, items.tounicode() if code in "uw" else cls({"l": "q", "L": "Q"}[code], items)

    return reducer(cls, {"typecode": str, "items": Any}, take, cls)


def _filled(
    cls: Any, early: dict[str, Any], start: Any, make: Any, content: Callable[[Any], Any], fill: Any
) -> Reducer:
    """A container that is made empty, so that its items and attributes may lead back to it."""

    def take(value: Any) -> tuple[Any, ...]:
        return *start(value), content(value), dict(getattr(value, "__dict__", ())) or None

    def fill_all(value: Any, items: Any, attributes: dict[str, Any] | None) -> None:
        fill(value, items)
        vars(value).update(attributes) if attributes else None

    late = {"items": Any, "vars": Any}
    return reducer(cls, early, take, make, late=late, fill=fill_all, looks_inside=False)


def _mapping(cls: Any) -> Reducer:
    return _filled(cls, {}, lambda _: (), cls, lambda mapping: dict(mapping.items()), refill)


standard("collections.OrderedDict", exact_only=True)(_mapping)
standard("collections.Counter", exact_only=True)(_mapping)


@standard("collections.defaultdict", exact_only=True)
def _defaultdict(cls: Any) -> Reducer:
    return _filled(
        cls, {"factory": Any}, lambda mapping: (mapping.default_factory,), cls, dict, refill
    )


@standard("collections.deque")
def _deque(cls: Any) -> Reducer:
    def fill(queue: Any, items: list[Any]) -> None:
        if queue.maxlen is not None and len(items) > queue.maxlen:
            raise refusal("inexact", "a deque has more items than its maxlen")
        cls.__init__(queue, items, queue.maxlen)

    return _filled(
        cls,
        {"maxlen": int | None},
        lambda queue: (queue.maxlen,),
        lambda maxlen: cls((), maxlen),
        list,
        fill,
    )


@standard("types.MappingProxyType", exact_only=True)
def _proxy(cls: Any) -> Reducer:
    return reducer(cls, {"items": Any}, lambda proxy: (proxy.copy(),), cls, looks_inside=False)


def _by_attributes(cls: Any) -> Reducer:
    def take(value: object) -> tuple[dict[str, Any]]:
        return (attributes_of(value),)

    return reducer(cls, {}, take, cls, late={"vars": dict[Any, Any]}, fill=set_attributes)


standard("types.SimpleNamespace")(_by_attributes)
standard("collections.UserDict", exact_only=True)(_by_attributes)
standard("collections.UserList")(_by_attributes)
standard("collections.ChainMap", exact_only=True)(_by_attributes)


@standard("collections.UserString")
def _user_string(cls: Any) -> Reducer:
    return reducer(
        cls,
        {},
        lambda text: (attributes_of(text),),
        lambda: collections.UserString(""),
        late={"vars": dict[Any, Any]},
        fill=set_attributes,
    )


@standard("time.struct_time", when=lambda time, exact: exact or time.tm_zone is not None)
def _struct_time(cls: Any) -> Reducer:
    def take(time: Any) -> tuple[list[Any]]:
        return ([*time, time.tm_zone, time.tm_gmtoff],)

    return reducer(cls, {"items": list[Any]}, take, cls)


@standard("types.MethodType", exact_only=True)
def _method(cls: Any) -> Reducer:
    fields = {"function": Any, "self": Any}
    return reducer(
        cls, fields, lambda bound: (bound.__func__, bound.__self__), cls, looks_inside=False
    )
