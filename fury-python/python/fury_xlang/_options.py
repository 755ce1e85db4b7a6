"""Options that belong to a class, and so hold for every codec."""

from collections.abc import Callable
from enum import Enum, Flag
from typing import Any, ClassVar, Literal, TypeVar
from weakref import WeakKeyDictionary

from ._markers import check_tag

_Class = TypeVar("_Class", bound=type)

_OPTIONS = "__fury_options__"

# The options that have been looked up in each class. Codecs keep what they found.
_settled: WeakKeyDictionary[type, set[str]] = WeakKeyDictionary()


class TaggedUnion:
    """The counterpart of a Rust enum with data.

    A direct subclass is a union, and its own subclasses are its cases, numbered in the order of
    their definition. Define all cases before the union is first used.

    >>> from dataclasses import dataclass
    >>> import fury_xlang as fury
    >>> class Contact(fury.TaggedUnion): ...
    >>> @dataclass
    ... class Nobody(Contact): ...
    >>> @fury.options(positional=True)
    ... @dataclass
    ... class Email(Contact):
    ...     address: str
    >>> fury.loads(fury.dumps([Nobody(), Email("a@b.example")], list[Contact]), list[Contact])
    [Nobody(), Email(address='a@b.example')]
    """

    __slots__ = ()
    __fury_cases__: ClassVar[dict[tuple[str, str], type]]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if TaggedUnion in cls.__bases__:
            cls.__fury_cases__ = {}
        else:
            # By name, because `slots=True` makes a class twice and the second one counts.
            cls.__fury_cases__[cls.__module__, cls.__name__] = cls


def options(
    *,
    evolving: bool | None = None,
    strict: bool | None = None,
    by: Literal["ordinal", "tag", "name", "value"] | None = None,
    unknown: bool | None = None,
    tag: int | None = None,
    positional: bool | None = None,
) -> Callable[[_Class], _Class]:
    """Make a class decorator that says how the class is written.

    Apply it before the class is registered or used. Once an option has been looked up, changing it
    raises ``TypeError``.

    Args:
        evolving: If false, only a struct's tagged fields are described. That is smaller, but the
            other fields can never change. Subclasses inherit it.
        strict: A struct refuses unknown fields instead of skipping them, and an ``IntFlag``
            refuses unknown bits. Subclasses inherit it.
        by: What an ``Enum`` member goes by: its position (the default), its ``int`` value as a
            tag, its name, or its ``str`` value in place of its name.
        unknown: An ``Enum`` or a ``TaggedUnion`` reads a case that it lacks as an ``EnumCase`` or
            a ``UnionCase``, and writes that back.
        tag: The number of a union's case, instead of its position. Tag all cases or none.
        positional: A union's case is written as its one field or as a tuple, like a Rust variant
            with unnamed fields.

    >>> import enum
    >>> import fury_xlang as fury
    >>> @fury.options(by="value")
    ... class Size(enum.Enum):
    ...     SMALL = "s"
    >>> fury.loads(fury.dumps("s"), Size)
    <Size.SMALL: 's'>
    """
    arguments = {
        "evolving": evolving,
        "strict": strict,
        "by": by,
        "unknown": unknown,
        "tag": tag,
        "positional": positional,
    }
    given = {name: value for name, value in arguments.items() if value is not None}
    for name in given.keys() - {"by", "tag"}:
        if type(given[name]) is not bool:
            raise TypeError(f"{name} is True or False, not {given[name]!r}")
    if by not in (None, "ordinal", "tag", "name", "value"):
        raise ValueError(f"by is 'ordinal', 'tag', 'name' or 'value', not {by!r}")
    if tag is not None:
        check_tag(tag)

    def decorate(cls: _Class) -> _Class:
        if misplaced := sorted(given.keys() - _applicable(cls)):
            raise TypeError(f"the option {misplaced[0]} does not apply to {cls.__qualname__}")
        own = vars(cls).get(_OPTIONS, {})
        if late := [n for n in given if n in _settled.get(cls, ()) and own.get(n) != given[n]]:
            raise TypeError(
                f"the option {late[0]} comes too late: {cls.__qualname__} has been used or "
                "registered without it"
            )
        setattr(cls, _OPTIONS, {**own, **given})
        return cls

    return decorate


def _applicable(cls: type) -> set[str]:
    if issubclass(cls, Flag):
        return {"strict"}
    if issubclass(cls, Enum):
        return {"by", "unknown"}
    if TaggedUnion in cls.__bases__:
        return {"unknown"}
    if issubclass(cls, TaggedUnion):
        return {"tag", "positional", "strict"}
    return {"evolving", "strict"}


def option(cls: type, name: str, default: Any, *, inherited: bool = True) -> Any:
    """The value of one of a class's options, which cannot change from then on."""
    for owner in cls.__mro__ if inherited else [cls]:
        _settled.setdefault(owner, set()).add(name)
        if name in (given := vars(owner).get(_OPTIONS, {})):
            return given[name]
    return default
