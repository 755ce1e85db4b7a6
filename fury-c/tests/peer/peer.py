"""Writes what the C tests expect of Python into a folder: a schema and messages."""

from __future__ import annotations

import enum
import sys
from dataclasses import dataclass, field
from pathlib import Path

import fury_xlang as fury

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


@dataclass
class Empty: ...


def codec(**options):
    made = fury.Fury(**options)
    for number, cls in enumerate([Role, Contact, Person, Defaults, Computed, Frame]):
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
