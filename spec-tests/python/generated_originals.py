"""Python classes whose Rust counterparts take care: cycles, bases, keys and defaults."""

from __future__ import annotations

import abc
import datetime as dt
import enum
import math
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Annotated, Any, Literal
from uuid import UUID

import fury_xlang as fury


@dataclass
class Pet:
    name: str


@dataclass
class Dog(Pet):
    tricks: list[str]
    household: Household | None = None


@dataclass
class Household:
    pets: list[Pet]
    by_name: dict[str, Pet]
    eldest: Pet
    dog: Dog


@dataclass
class Ring:
    """It has no value without a cycle."""

    next: Ring


def ring():
    first = Ring(None)
    first.next = Ring(first)
    return first


class Step(abc.ABC):
    @abc.abstractmethod
    def run(self): ...


@dataclass
class Jump(Step):
    to: Step | None

    def run(self): ...


@dataclass
class Graphs:
    """All of this is in the Fory format too."""

    household: Household
    program: list[Step]
    start: Jump


def graphs():
    tom, rex, jump = Pet("Tom"), Dog("Rex", ["sit"]), Jump(None)
    pets = [tom, rex]
    # Two households have one list, so that a cycle closes on the list.
    rex.household = Household(pets, {}, tom, rex)
    jump.to = jump
    household = Household(pets, {"Rex": rex, "Pup": Dog("Pup", rex.tricks)}, tom, rex)
    return Graphs(household, [jump, Jump(None)], jump)


@dataclass(frozen=True)
class Spot:
    x: float
    y: float


@dataclass
class Town:
    name: str
    roads: set[Town]

    def __hash__(self):
        return hash(self.name)


@dataclass
class Keys:
    by_float: dict[float, str]
    by_spot: dict[Spot, int]
    by_either: dict[int | str, bool]
    by_path: dict[tuple[str, ...], tuple[()]]
    groups: set[frozenset[int]]
    anything: set[Any]


def keys():
    return Keys(
        by_float={0.5: "half", 2.0: "two"},
        by_spot={Spot(0.0, 1.0): 1, Spot(1.0, 0.0): 2},
        by_either={1: True, "1": False},
        by_path={(): (), ("a", "b"): ()},
        groups={frozenset(), frozenset({1, 2})},
        anything={1, "one", (1, 2)},
    )


class Mood(enum.Enum):
    CALM = enum.auto()
    NOT_AMUSED = enum.auto()


class Status(enum.IntEnum):
    OK = 200
    NOT_FOUND = 404


class Access(enum.Flag):
    READ = 1
    WRITE = 2


class Signal(fury.TaggedUnion):
    """No case has data, and yet it is no enum."""


@dataclass
class Go(Signal): ...


@dataclass
class Stop(Signal): ...


@dataclass
class Settings:
    signal: Signal | None = None
    retries: int = 3
    count: fury.UInt8 = 0
    ratio: fury.Float32 = 0.25
    pi: float = 3.14159
    negative_zero: float = -0.0
    seed: fury.FixedUInt64 = 2**64 - 1
    huge: fury.BigInt = -7
    limit: int | None = 10
    verbose: Annotated[bool, fury.Field(tag=1)] = True
    greeting: str = 'say "hi"\n'
    mood: Mood = Mood.NOT_AMUSED
    paths: list[str] = field(default_factory=list)
    aliases: dict[str, str] | None = field(default_factory=dict)
    salt: bytes = b""
    magic: bytes = b"\x89A"
    price: Decimal = Decimal("-1.50")
    since: dt.date = dt.date(2024, 2, 29)
    opens: dt.time = dt.time(9, 30, 0, 500)
    start: dt.datetime = dt.datetime(1969, 12, 31, 23, 59, 59, 250_000, dt.timezone.utc)
    local: dt.datetime | None = dt.datetime(2024, 3, 1, 9, 30)
    patience: dt.timedelta = dt.timedelta(seconds=-1.5)
    owner: UUID = field(default=UUID(int=2**127 + 1))
    ceiling: float = math.inf
    status: Status = Status.NOT_FOUND
    access: Access = Access.READ | Access.WRITE
    channel: Literal["web", "app"] = "app"
    origin: tuple[int, str | None] = (1, None)
    ports: tuple[int, ...] = (80, 443)
    roles: frozenset[str] = frozenset({"admin", "guest"})


@dataclass
class Nothing:
    """What `Settings` reads its defaults from."""


def register(codec):
    classes = [Pet, Dog, Household, Ring, Jump, Graphs, Spot, Town, Keys, Mood, Signal, Settings]
    for id, cls in enumerate(classes):
        codec.register(cls, id=id)
    return codec
