"""The types and values that `src/cases.rs` has too."""

from __future__ import annotations

import enum
from array import array
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from ipaddress import IPv4Address
from typing import Annotated, Any, Generic, NewType, TypeVar
from uuid import UUID

import fury_xlang as fury

T = TypeVar("T")
UserId = NewType("UserId", fury.UInt32)


@dataclass
class Numbers:
    flag: bool
    small: tuple[fury.Int8, fury.Int16, fury.UInt8, fury.UInt16]
    varints: tuple[fury.Int32, fury.UInt32, int, fury.UInt64]
    fixed: tuple[fury.FixedInt32, fury.FixedUInt32, fury.FixedInt64, fury.FixedUInt64]
    sli: tuple[fury.SliInt64, fury.SliUInt64]
    floats: tuple[fury.Float16, fury.BFloat16, fury.Float32, float]
    big: list[fury.BigInt]
    hash: fury.FixedUInt64
    maybe: fury.Int16 | None


@dataclass
class Scalars:
    text: str
    data: bytes
    price: Decimal
    id: UUID
    span: timedelta
    instant: datetime
    wall_clock: datetime
    day: date
    time: time


@dataclass
class Collections:
    nested: list[list[str | None]]
    words: set[str]
    by_pair: dict[tuple[int, int], str]
    long: dict[int, list[int] | None]
    samples: fury.Float32Array
    masks: list[fury.BoolArray]
    empty: dict[str, int]


@fury.options(by="tag")
class Level(enum.Enum):
    LOW = 10
    HIGH = 20


@fury.options(by="name")
class Unit(enum.Enum):
    FOOT = enum.auto()
    METRE = enum.auto()


class Access(enum.Flag):
    READ = 1
    WRITE = 2


class Event(fury.TaggedUnion):
    pass


@dataclass
class Quit(Event):
    pass


@fury.options(positional=True)
@dataclass
class Key(Event):
    key: str


@fury.options(positional=True)
@dataclass
class Move(Event):
    x: fury.Int32
    y: fury.Int32


@dataclass
class Click(Event):
    button: fury.UInt8
    level: Level


@dataclass
class Rgb:
    channels: bytes


@fury.options(evolving=False)
@dataclass
class Origin:
    x: float
    label: str


@dataclass
class Tagged(Generic[T]):
    content: Annotated[T, fury.Field(tag=1)]


@dataclass
class UserTypes:
    level: Level
    unit: Unit
    access: Access
    events: list[Event]
    color: Rgb
    address: Annotated[IPv4Address, fury.Adapter(str, to_repr=str, from_repr=IPv4Address)]
    origins: dict[str, Origin]
    number: Tagged[int]
    text: Tagged[str]
    user: UserId


class Shape:
    pass


@dataclass
class Circle(Shape):
    radius: float


@dataclass
class Square(Shape):
    side: int


@dataclass
class Undeclared:
    things: list[Any]
    favourite: Circle | Square
    anything: list[object]


@dataclass
class Node:
    name: str
    parent: Node | None
    children: list[Node]
    tags: list[str]
    owner: Shape


def codec(mode, refs):
    made = fury.Fury(mode=mode, refs=refs, deterministic=True)
    for id, cls in {1: Circle, 2: Level, 3: Unit, 4: Access, 5: Event, 7: Origin}.items():
        made.register(cls, id=id)
    made.register(Square, name="shapes.Square")
    made.register(Rgb, id=6, to_bytes=lambda rgb: rgb.channels, from_bytes=Rgb)
    return made


def graph():
    root = Node("root", None, [], ["t"], Circle(1.0))
    child = Node("child", root, [], root.tags, root.owner)
    child.children.append(child)
    root.children += [child, child]
    return root


TREES = {
    "numbers": Numbers(
        flag=True,
        small=(-(2**7), -(2**15), 2**8 - 1, 2**16 - 1),
        varints=(-(2**31), 2**32 - 1, -(2**63), 2**64 - 1),
        fixed=(-1, 1, 2**63 - 1, 2**64 - 1),
        sli=(-(2**30), 2**31),
        floats=(1.5, -2.0, 0.25, -0.0),
        big=[0, -1, 2**62 - 1, 2**62, -(2**100)],
        hash=0xDEADBEEF,
        maybe=None,
    ),
    "scalars": Scalars(
        text="aé漢😀",
        data=b"\0\xff",
        price=Decimal("-12.50"),
        id=UUID(int=7),
        span=timedelta(days=1, microseconds=1),
        instant=datetime(1969, 12, 31, 23, 59, 58, 250000, timezone.utc),
        wall_clock=datetime(1970, 1, 2, microsecond=1),
        day=date.min,
        time=time(1),
    ),
    "collections": Collections(
        nested=[[], [None], ["a", None]],
        words={"one", "two", "three"},
        by_pair={(0, 5): "wall", (-1, 2): "door"},
        long={key: None if key == 130 else [key] for key in range(300)},
        samples=array("f", [0.5, -1.0]),
        masks=[[True, False]],
        empty={},
    ),
    "user_types": UserTypes(
        level=Level.HIGH,
        unit=Unit.FOOT,
        access=Access.READ | Access.WRITE,
        events=[Quit(), Key("q"), Move(-1, 1), Click(2, Level.LOW)],
        color=Rgb(b"\1\2\3"),
        address=IPv4Address("127.0.0.1"),
        origins={"o": Origin(0.5, "zero")},
        number=Tagged(1),
        text=Tagged("one"),
        user=UserId(7),
    ),
    "undeclared": Undeclared(
        things=[
            Circle(1.5),
            Square(2),
            Level.LOW,
            Unit.METRE,
            Access.WRITE,
            Move(3, 4),
            Rgb(b"\4\5\6"),
        ],
        favourite=Square(3),
        anything=[1, 2**64 - 1, "two", None, True],
    ),
}
GRAPHS = {"graph": graph()}
