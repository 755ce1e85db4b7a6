"""The reducers of allowed classes, and of built-in exceptions.

An instance is made by ``__new__`` and given its state. Nothing here calls what a message names.
"""

import ast
import copy
import copyreg
import datetime
import functools
import inspect
import sys
import types
from array import array
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from ._attributes import attributes_of, set_attributes, slots_of
from ._categories import native_base
from ._conversions import new_subclass_instance, refill
from ._errors import FuryError, refusal
from ._reducers import PlainObject, Reducer
from ._subclasses import plain_value

# Bases whose content is given to `__new__`, and those that are filled afterwards.
_VALUES = (
    *(str, bytes, bytearray, int, float, complex, tuple, frozenset, Decimal, array),
    *(datetime.datetime, datetime.date, datetime.time, datetime.timedelta),
)
_CONTAINERS = (list, set, dict, deque)
# Native bases that hold nothing but attributes and member descriptors.
_TRANSPARENT = (ast.AST, types.SimpleNamespace, datetime.tzinfo, OrderedDict, defaultdict)
_STANDARD_MODULES = {"builtins", "collections", "datetime", "decimal", "array", "ast", "types"}
_HEAP_TYPE, _IMMUTABLE_TYPE = 1 << 9, 1 << 8

_EARLY = dict.fromkeys(("$args", "$args_kw", "$base", "$call"), Any)
_LATE = dict.fromkeys(("$dict", "$items", "$order", "$state"), Any)


class _Parts(NamedTuple):
    args: Any = None
    keywords: Any = None
    base: Any = None
    call: Any = None
    attributes: Any = None
    items: Any = None
    order: Any = None
    state: Any = None


def _owner(cls: type, name: str) -> type | None:
    """The class that defines the method, unless that is one of Python's own."""
    owner = next((base for base in cls.__mro__ if name in vars(base)), object)
    home = sys.modules.get(owner.__module__) if owner.__module__ in _STANDARD_MODULES else None
    return None if getattr(home, owner.__name__, None) is owner else owner


def set_state(instance: object, state: Any, slots: dict[str, Any] | None = None) -> None:
    """What pickle does with the result of ``__getstate__``."""
    cls = type(instance)
    setter = inspect.getattr_static(cls, "__setstate__", None)
    if setter and (not isinstance(instance, BaseException) or _owner(cls, "__setstate__")):
        # In a cycle this may run twice, and many take their state apart.
        setter(instance, copy.copy(state) if type(state) is dict else state)
        return
    for part in state if isinstance(state, tuple) and len(state) == 2 else [state]:
        set_attributes(instance, part or {}, slots)


def move_state(placeholder: object, made: object) -> None:
    """Gives the instance that a cycle has led to the state of the one that was made afterwards."""
    if type(made) is not type(placeholder):
        raise refusal(
            "type_mismatch", f"expected {type(placeholder).__name__}, found {type(made).__name__}"
        )
    set_attributes(placeholder, attributes_of(made))


def can_stand_in(cls: type) -> bool:
    return native_base(cls) is None and not hasattr(cls, "__del__") and not inspect.isabstract(cls)


def _cannot_keep(cls: type, reason: object) -> FuryError:
    return refusal(
        "unsupported",
        f"{cls.__name__} cannot be taken apart ({reason}); register it, or a class that holds it, "
        "with to_state and from_state",
    )


class _Instances:
    """The instances of one class."""

    def __init__(self, cls: Any, require_construct: Callable[[type], None]) -> None:
        self.cls, self.require_construct = cls, require_construct
        self.slots = slots_of(cls)
        self.base: Any = next((b for b in (*_VALUES, *_CONTAINERS) if issubclass(cls, b)), None)
        native = native_base(cls)
        is_exception = native is not None and issubclass(native, BaseException)
        self.is_transparent = (
            native in (self.base, *_TRANSPARENT, None)
            or (is_exception and native.__module__ == "builtins")
        ) and not _hides_state(cls)
        self.reduces = any(_owner(cls, name) for name in ("__reduce__", "__reduce_ex__"))
        self.reduces &= not (is_exception and self.is_transparent)
        self.has_getstate = _owner(cls, "__getstate__") is not None
        self.has_newargs = any(_owner(cls, n) for n in ("__getnewargs__", "__getnewargs_ex__"))
        self.has_setstate = _owner(cls, "__setstate__") is not None

    def plain(self) -> PlainObject | None:
        """What the extension needs to do all of this itself, if it can."""
        cls = self.cls
        hooks = [
            inspect.getattr_static(cls, name) if _owner(cls, name) else None
            for name in ("__getstate__", "__setstate__")
        ]
        is_plain = (
            self.is_transparent
            and cls.__new__ is object.__new__
            and not (self.reduces or self.has_newargs or _owner(cls, "__getattribute__"))
            and all(hook is None or inspect.isfunction(hook) for hook in hooks)
        )
        return PlainObject([*self.slots], cls.__dictoffset__ != 0, *hooks) if is_plain else None

    def take(self, instance: Any) -> _Parts:
        if self.is_transparent and not self.reduces:
            return self._take_directly(instance)
        try:
            reduced = instance.__reduce_ex__(4)
        except (TypeError, NotImplementedError) as error:
            raise _cannot_keep(self.cls, error) from error
        if isinstance(reduced, str):
            raise _cannot_keep(self.cls, "it goes by a name, unlike others of its class")
        padded: list[Any] = [*reduced, None, None, None, None]
        function, args, state, items, entries, setter = padded[:6]
        content = list(items) if items is not None else entries and dict(entries)
        parts = self._with_state(_Parts(items=content), instance, state)
        starts_with_class = bool(args) and args[0] is self.cls and setter is None

        if function is self.cls and setter is None:
            self.require_construct(self.cls)
            return parts._replace(call=tuple(args))
        if starts_with_class and function in (copyreg.__newobj__, self.cls.__new__):  # type: ignore[attr-defined]
            if self.base in (*_VALUES, set) and not self.has_newargs:
                return self._with_state(self._take_directly(instance), instance, state)
            return parts._replace(args=args[1:] or None)
        if starts_with_class and function is copyreg.__newobj_ex__:  # type: ignore[attr-defined]
            return parts._replace(args=args[1], keywords=args[2])
        if starts_with_class and hasattr(self.cls, "__setstate__") and not self.is_transparent:
            # Cython's own function, and many a hand-written one, only calls `__new__`.
            if getattr(function, "__name__", "").startswith("__pyx_unpickle_"):
                return self._with_state(parts, instance, args[2] if state is None else state)
            if len(args) == 1 and state is not None:
                return parts
        is_singleton = self.cls.__eq__ is object.__eq__ and not attributes_of(instance, self.slots)
        if not self.is_transparent or is_singleton:
            name = getattr(function, "__qualname__", function)
            raise _cannot_keep(
                self.cls, f"only the function {name} makes one, and a reader calls none"
            )
        return self._take_directly(instance)

    def _take_directly(self, instance: Any) -> _Parts:
        parts = _Parts()
        if self.has_newargs and self.base not in _VALUES:
            has_keywords = hasattr(self.cls, "__getnewargs_ex__")
            args, keywords = (
                instance.__getnewargs_ex__() if has_keywords else (instance.__getnewargs__(), None)
            )
            parts = _Parts(tuple(args), keywords or None)
        if self.base in _VALUES:
            parts = parts._replace(base=plain_value(self.base, instance))
        elif self.base is deque:
            maxlen = deque.maxlen.__get__(instance)
            parts = parts._replace(base=maxlen, items=[*deque.__iter__(instance)])
        elif self.base:
            parts = parts._replace(items=plain_value(self.base, instance))
        elif isinstance(instance, BaseException):
            group = getattr(instance, "exceptions", None) if _is_group(self.cls) else None
            content = [BaseException.args.__get__(instance), instance.__cause__]  # type: ignore[attr-defined]
            parts = _Parts(base=group and [instance.message, [*group]], items=content)  # type: ignore[attr-defined]
        if self.has_getstate:
            return self._with_state(parts, instance, instance.__getstate__())
        if self.cls.__dictoffset__ and object.__getattribute__(instance, "__dict__") is instance:
            return parts._replace(state=True)
        return parts._replace(attributes=attributes_of(instance, self.slots) or None)

    def _with_state(self, parts: _Parts, instance: object, state: Any) -> _Parts:
        """A dict of the attributes becomes fields. Another state's order may matter."""
        if type(state) is dict and state:
            known = attributes_of(instance, self.slots)
            if 2 * sum(name in known for name in state) > len(state):
                return parts._replace(attributes=dict(state), state=None)
        return parts._replace(attributes=None, state=state)

    def make(self, args: Any, keywords: Any, base: Any, call: Any) -> object:
        cls = self.cls
        if call is not None:
            self.require_construct(cls)
            return cls(*call)
        if args is not None or keywords is not None:
            return cls.__new__(cls, *args or (), **keywords or {})
        if self.base in _VALUES and self.is_transparent:
            if not isinstance(base, self.base | set | list):
                raise refusal(
                    "type_mismatch", f"expected {self.base.__name__}, found {type(base).__name__}"
                )
            return new_subclass_instance(cls, self.base, base)
        if _is_group(cls):
            return _native_new(cls)(cls, *base)
        # A class's own `__new__` may take arguments that it does not say how to get.
        instance = _native_new(cls)(cls) if _needs_arguments(cls) else cls.__new__(cls)
        if self.base is deque:
            deque.__init__(instance, (), base)
        return instance

    def fill(self, instance: Any, attributes: Any, items: Any, _order: Any, state: Any) -> None:
        if items is not None and self.base:
            self._set_items(instance, items)
        elif items is not None and isinstance(instance, BaseException):
            args, cause = items
            BaseException.args.__set__(instance, args)  # type: ignore[attr-defined]
            BaseException.__cause__.__set__(instance, cause)  # type: ignore[union-attr]
            instance.__suppress_context__ = False
        elif items is not None and not len(instance):
            for key, item in items.items() if isinstance(items, dict) else ():
                instance[key] = item
            instance.extend(items) if isinstance(items, list) else None

        if state is True and self.base is dict and not self.has_getstate:
            object.__setattr__(instance, "__dict__", instance)
        elif attributes is not None and not (
            self.has_getstate or self.reduces or self.has_setstate
        ):
            set_attributes(instance, attributes, self.slots)
        elif attributes is not None or state is not None:
            set_state(instance, state if attributes is None else attributes, self.slots)
        if isinstance(instance, UnicodeError):
            _check_unicode_error(instance)

    def _set_items(self, instance: Any, items: Any) -> None:
        if self.base is deque:
            deque.__init__(instance, items, deque.maxlen.__get__(instance))
        elif self.base is list:
            list.__init__(instance, items)
        else:
            refill(instance, items)


def _hides_state(cls: type) -> bool:
    """Whether an extension's class without a ``__new__`` of its own adds to the instance."""
    for base in cls.__mro__[:-1]:
        is_python = base.__flags__ & _HEAP_TYPE and not base.__flags__ & _IMMUTABLE_TYPE
        is_known = base in (*_VALUES, *_CONTAINERS, *_TRANSPARENT) or issubclass(
            base, BaseException
        )
        if not is_python and not is_known and base.__basicsize__ > base.__base__.__basicsize__:  # type: ignore[union-attr]
            return True
    return False


def _is_group(cls: type) -> bool:
    return any(
        base.__name__ == "BaseExceptionGroup" and base.__module__ == "builtins"
        for base in cls.__mro__
    )


def _native_new(cls: type) -> Any:
    return (native_base(cls) or object).__new__


def _needs_arguments(cls: type) -> bool:
    if not inspect.isfunction(new := cls.__new__):
        return False
    return new.__code__.co_argcount - len(new.__defaults__ or ()) > 1


def _check_unicode_error(error: Any) -> None:
    """The interpreter prints one without checking these."""
    text = getattr(error, "object", None)
    wanted = bytes if isinstance(error, UnicodeDecodeError) else str
    if text is not None and not (
        isinstance(text, wanted) and error.start >= 0 and error.reason is not None
    ):
        error.object, error.start = wanted(), 0
        raise refusal("type_mismatch", f"the members of a {type(error).__name__} do not fit it")


def _usual_order(cls: type, names: Sequence[str]) -> list[int]:
    """Attributes stand in the order in which ``__init__`` names them, and then by name."""
    usual = [*getattr(cls, "_fields", ())] if issubclass(cls, ast.AST) else []
    for base in reversed(cls.__mro__):
        usual += getattr(getattr(vars(base).get("__init__"), "__code__", None), "co_names", ())
    rank = {name: at for at, name in reversed([*enumerate(usual)])}
    return sorted(range(len(names)), key=lambda at: (rank.get(names[at], len(usual)), names[at]))


def reducer_of_instances(
    cls: type, name: str, require_construct: Callable[[type], None]
) -> Reducer:
    """``require_construct`` raises unless the class may be called."""
    instances = _Instances(cls, require_construct)
    return Reducer(
        name,
        cls,
        _EARLY,
        instances.take,
        instances.make,
        _LATE,
        instances.fill,
        placeholder="empty" if instances.reduces and can_stand_in(cls) else None,
        order=functools.partial(_usual_order, cls),
        plain=instances.plain(),
    )


def reducer_of_converter(
    cls: type, to_state: Callable[[Any], Any], from_state: Callable[[Any], Any]
) -> Reducer:
    placeholder: Any = "empty" if can_stand_in(cls) else None
    return Reducer(
        None,
        cls,
        {"state": Any},
        lambda value: (to_state(value),),
        from_state,
        placeholder=placeholder,
    )
