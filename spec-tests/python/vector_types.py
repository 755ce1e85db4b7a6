"""The types that `vectors/README.md` defines, as Python classes."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from typing import Annotated, Any

import fury_xlang as fury


@dataclass
class Point:
    x: fury.Int32
    y: fury.Int32


class Color(enum.Enum):
    RED = enum.auto()
    GREEN = enum.auto()
    BLUE = enum.auto()


@dataclass
class Person:
    name: str
    age: fury.Int32 | None
    tags: list[str]
    scores: dict[str, int]
    home: Point
    color: Color
    extra: Any


@dataclass
class Node:
    label: str
    next: Node | None


@fury.options(evolving=False)
@dataclass
class Vec2:
    x: fury.Float32
    y: fury.Float32


@fury.options(evolving=False)
@dataclass
class Mixed:
    b: str
    a: fury.Int32
    note: Annotated[str, fury.Field(tag=1)]


@dataclass
class Shape:
    origin: Vec2
    outline: list[Vec2]
    anchors: list[Point | None]
    owner: Annotated[Contact, fury.Field(tag=200)]
    raw: fury.Int32Array


@dataclass
class Point3(Point):
    label: str
    z: fury.Int16


class Contact(fury.TaggedUnion):
    pass


@dataclass
class Nobody(Contact):
    pass


@fury.options(positional=True)
@dataclass
class Email(Contact):
    address: str


@fury.options(positional=True)
@dataclass
class Phone(Contact):
    country: int
    number: str


@dataclass
class Post(Contact):
    city: str


@dataclass
class Money:
    data: bytes


@dataclass
class Holder:
    inner: Hidden


@dataclass
class Team:
    members: list[Node]


@dataclass
class Grid:
    rows: list[list[fury.Int32]]
    pair: tuple[int, str]
    price: Money
    notes: dict[fury.Int32, str | None]


class Switch(enum.Enum):
    OFF = enum.auto()
    ON = enum.auto()


@dataclass
class Hidden:
    on: bool


@dataclass
class Numbers:
    var_int32_: fury.Int32
    bool_: bool
    sli_int64_: fury.SliInt64
    int16_: fury.Int16
    float32_: fury.Float32
    var_int64_: int
    int8_: fury.Int8
    float64_: float
    int32_: fury.FixedInt32
    int64_: fury.FixedInt64
    var_uint64_: fury.UInt64
    maybe: float | None


@dataclass
class Named:
    userName: str
    Kind: str
    ID: fury.Int32
    größe: fury.Int32
    x2: bool


IDS = {
    Point: 1,
    Color: 2,
    Person: 3,
    Node: 4,
    Vec2: 5,
    Mixed: 6,
    Shape: 7,
    Point3: 8,
    Contact: 9,
    Holder: 11,
    Team: 12,
    Grid: 13,
    Numbers: 32703,
}


def codec(mode, **settings):
    """A codec with the identities of the vectors."""
    made = fury.Fury(mode=mode, **settings)
    for cls, id in IDS.items():
        made.register(cls, id=id)
    made.register(Money, id=10, to_bytes=lambda money: money.data, from_bytes=Money)
    made.register(Named, name="example.Named")
    return made
