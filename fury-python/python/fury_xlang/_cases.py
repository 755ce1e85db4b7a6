"""The cases of enums, flags and unions."""

import functools
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, Flag
from typing import Any

from ._errors import FuryError
from ._markers import check_tag
from ._options import TaggedUnion, option
from ._peers import pyfory_numbers


@dataclass(frozen=True)
class Case:
    """One member of an enum, or one class of a union."""

    value: object
    tag: int
    name: str
    positional: bool = False


@dataclass(frozen=True)
class Cases:
    """All that the extension needs to write and read an enum or a union."""

    cases: Sequence[Case]
    flexible: bool
    is_renumbered: bool = False
    """Whether the tags are the peer's, so that the Fury format has positions in their place."""
    risk: str | None = None
    """How a library of Apache Fory would misread the tags."""


def describe_enum(cls: type[Enum], peer: str | None = None) -> Cases:
    by, cases, numbers = option(cls, "by", None), [], pyfory_numbers(cls)
    is_open = by is None and numbers != list(range(len(numbers)))
    is_renumbered = is_open and peer == "pyfory"
    for ordinal, member in enumerate(cls):
        tag = member.value if by == "tag" else numbers[ordinal] if is_renumbered else ordinal
        name = member.value if by == "value" else member.name
        try:
            check_tag(tag)
            if type(name) is not str:
                raise ValueError(f"a case that goes by value needs a str, not {name!r}")
        except ValueError as error:
            raise FuryError(f"{cls.__name__}.{member.name}: {error}") from None
        cases.append(Case(member, tag, name))
    risk = f"{cls.__name__}: pyfory numbers its members by value, and the others by position"
    flexible = option(cls, "unknown", False)
    return Cases(cases, flexible, is_renumbered, risk if is_open and not peer else None)


def describe_union(cls: type[TaggedUnion]) -> Cases:
    classes = list(cls.__fury_cases__.values())
    tags = [option(case, "tag", None, inherited=False) for case in classes]
    if all(tag is None for tag in tags):
        tags = list(range(len(classes)))
    elif None in tags or len(set(tags)) < len(tags):
        raise FuryError(f"give each case of {cls.__name__} a tag of its own, or none a tag")
    cases = [
        Case(case, tag, case.__name__, option(case, "positional", False, inherited=False))
        for case, tag in zip(classes, tags, strict=True)
    ]
    return Cases(cases, option(cls, "unknown", False))


def union_of(case: type) -> type:
    return next(base for base in case.__mro__ if TaggedUnion in base.__bases__)


def allowed_bits(cls: Any) -> int:
    """The bits that a ``Flag`` may hold: all of them, if the class keeps those that it lacks."""
    known: int = functools.reduce(operator.or_, (m.value for m in cls.__members__.values()), 0)
    everything = 2**64 - 1
    return everything if _keeps_unknown_bits(cls) else known & everything


def _keeps_unknown_bits(cls: type[Flag]) -> bool:
    # Flags have no boundary before Python 3.11, where `IntFlag` alone keeps them.
    boundary = getattr(cls, "_boundary_", None)
    keeps = boundary.name == "KEEP" if boundary else issubclass(cls, int)
    return keeps and not option(cls, "strict", False)
