"""The codecs under test: with no classes, with those of the golden vectors, and with later ones."""

from __future__ import annotations

import enum
from collections import OrderedDict, deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Annotated, Any, Generic, NamedTuple, TypedDict, TypeVar

import vector_types

import fury_xlang as fury

T = TypeVar("T")


class Point(NamedTuple):
    x: float
    y: fury.Int16 = 0


class Position(TypedDict, total=False):
    x: int
    y: int


@fury.options(unknown=True)
class Color(enum.Enum):
    RED = enum.auto()


@dataclass(eq=False)
class Node:
    """Hashed by its label, so that cycles lead through keys."""

    label: str = ""
    next: Node | tuple[Node, ...] | None = None

    def __hash__(self) -> int:
        return hash(self.label)


@dataclass(slots=True)
class Team(Generic[T]):
    members: frozenset[T]
    ranks: dict[T, int] = field(default_factory=dict)


@dataclass
class Person:
    name: str
    tags: set[str]
    scores: OrderedDict[str, float]
    home: Position
    color: Color
    extra: Hashable = None
    rest: fury.UnknownFields = field(default_factory=fury.UnknownFields)

    def __post_init__(self) -> None:
        self.tags = set(self.tags)


@fury.options(unknown=True)
class Contact(fury.TaggedUnion):
    pass


@dataclass(frozen=True)
class Nobody(Contact):
    pass


@dataclass(frozen=True)
class Shape:
    """It skips most fields, so that references lead into bytes that were passed over."""

    anchors: tuple[Point | None, ...]
    owner: Annotated[Contact, fury.Field(tag=200)]
    raw: tuple[int, ...]


@dataclass
class Grid:
    rows: deque[fury.Int64Array]
    pair: list[int | str]
    notes: dict[Any, Any]


def untyped(mode: str, **settings: Any) -> fury.Fury:
    # The default allows a second of hashing, which a sanitizer turns into a timeout.
    return fury.Fury(mode=mode, max_hashed_bytes=64 << 20, **settings)


def evolved(mode: str, **settings: Any) -> fury.Fury:
    codec = untyped(mode, **settings)
    for cls in (Point, Color, Node, Team, Person, Contact, Shape, Grid):
        codec.register(cls, id=vector_types.IDS[getattr(vector_types, cls.__name__)])
    return codec


# Each makes a codec, and has the annotation of the root.
READERS = [
    (untyped, None),
    (untyped, Hashable),
    (vector_types.codec, None),
    (evolved, None),
    (evolved, Team[Node] | list[Node | Point] | dict[Hashable, set[Any]] | None),
]
