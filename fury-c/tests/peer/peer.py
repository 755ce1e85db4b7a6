"""Writes what the C tests expect of Python into a folder: a schema and messages."""

from __future__ import annotations

import enum
import sys
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from pathlib import Path
from uuid import UUID

import fury_xlang as fury

STAMP_ID = UUID("12345678-0000-0000-0000-0000000000ff")
SETUPS = {
    "meta_share": {},
    "key_value": {"mode": "key_value"},
    "fory": {"format": "fory", "refs": True},
    "consistent": {"mode": "consistent"},
    "fory_consistent": {"format": "fory", "refs": True, "mode": "consistent"},
}


class Role(enum.Enum):
    GUEST = enum.auto()
    OWNER = enum.auto()


class Contact(fury.TaggedUnion): ...


@dataclass
class Nobody(Contact): ...


@fury.options(positional=True)
@dataclass
class Email(Contact):
    address: str


@dataclass
class Person:
    name: str
    role: Role
    contact: Contact
    scores: dict[str, float]
    spot: tuple[int, str]
    tags: list[str]
    friend: Person | None = None


@dataclass
class Defaults:
    flag: bool = True
    number: int = -5
    ratio: fury.Float32 = 0.5
    whole: float = 3
    text: str = "né"
    limit: int | None = 7
    role: Role = Role.OWNER
    tags: list[str] = field(default_factory=list)
    nothing: str | None = None


@dataclass
class Computed:
    tags: list[str] | None = field(default_factory=lambda: ["new"])


@dataclass
class Frame:
    corner: tuple[int, int] = (1, 2)
    scale: tuple[float, float] = corner
    start: tuple[int, int] = corner


class Rights(enum.Flag):
    READ = 1
    WRITE = 2
    ADMIN = 1 << 40


@fury.options(by="value")
class Color(enum.Enum):
    RED = "red"
    GREEN = "green"


@fury.options(by="value", unknown=True)
class Shade(enum.Enum):
    DARK = "dark"


@dataclass
class Order:
    placed: datetime
    due: datetime | None
    wait: timedelta
    rights: Rights
    color: Color
    colors: list[Color]
    prices: dict[date, Decimal]
    previous: Order | None = None


@dataclass
class Stamp:
    id: UUID = STAMP_ID
    at: time = time(1)
    price: Decimal = Decimal("9.99")
    rights: Rights = Rights.WRITE
    color: Color = Color.GREEN


@dataclass
class Empty: ...


def codec(**options):
    made = fury.Fury(**options)
    classes = [Role, Contact, Person, Defaults, Computed, Frame, Rights, Color, Shade, Order, Stamp]
    for number, cls in enumerate(classes):
        made.register(cls, id=number)
    return made


folder = Path(sys.argv[1])
tags = ["a", "é"]
ada = Person("Ada", Role.OWNER, Email("ada@example.org"), {"x": 1.5}, (1, "€"), tags)
ada.friend = Person("Bob", Role.GUEST, Nobody(), {}, (-2, ""), tags, ada)

(folder / "python.json").write_text(codec().schema(Person), encoding="utf-8")
(folder / "empty.meta_share").write_bytes(fury.dumps(Empty(), Empty))
(folder / "frame.meta_share").write_bytes(codec().dumps(Frame()))
for setup, options in SETUPS.items():
    (folder / f"person.{setup}").write_bytes(codec(**options).dumps(ada, Person))

for setup, options in SETUPS.items():
    order = Order(
        datetime(2024, 2, 29, 12, 34, 56, 500_000, timezone.utc),
        # The Fory format has no time without a zone.
        None if "format" in options else datetime(1969, 12, 31, 23, 59, 59, 999_999),
        timedelta(seconds=-1.75),
        Rights.READ | Rights.ADMIN,
        Color.GREEN,
        [Color.GREEN, Color.RED],
        {date(2024, 2, 29): Decimal("-1.50"), date(1969, 12, 31): Decimal(10**30)},
    )
    (folder / f"order.{setup}").write_bytes(codec(**options).dumps(order))
for name, value in {
    "stamp": Stamp(),
    "long_price": Stamp(price=Decimal(2**127)),
    "color": Color.RED,
    "rights": Rights.WRITE,
    "blue": "blue",
    "four": 4,
}.items():
    (folder / f"{name}.meta_share").write_bytes(codec(refs=False).dumps(value))
