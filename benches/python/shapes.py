"""A seeded family of shapes: a random type, and a value of it.

Even seeds give built-in values, which no codec is told the type of unless it needs that to read
them back. Odd seeds give dataclasses and enums, whose type every codec may be given.
"""

import enum
import string
from collections.abc import Callable
from dataclasses import dataclass, make_dataclass
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from random import Random
from typing import Any, Optional, TypedDict
from uuid import UUID

ALPHABETS = [
    string.ascii_lowercase + " éüñ",
    "".join(map(chr, range(0x430, 0x450))) + " ",
    "".join(map(chr, range(0x4E00, 0x4F00))),
    string.ascii_letters + " " * 8 + "\N{GRINNING FACE}",
]
_START = datetime(2024, 1, 1, tzinfo=timezone.utc)


@dataclass(frozen=True)
class Shape:
    annotation: Any
    draw: Callable[[], Any]
    text: str
    # About how many values one draw holds.
    weight: float = 1


class Generator:
    def __init__(self, seed: int) -> None:
        self.seed, self.rng = seed, Random(seed)
        self.is_typed = seed % 2 == 1
        self.classes: list[type] = []

    def root(self) -> Shape:
        """A message of about ten, a thousand or thirty thousand values."""
        size = (10, 1_000, 30_000)[self.seed // 2 % 3]
        depth = 1 if size == 10 else self.rng.randint(1, 3)
        item = self._record(depth) if self.is_typed else self._compound(depth)
        count = round(size / item.weight)
        if count <= 2:
            return item
        return Shape(
            list[item.annotation],
            lambda: [item.draw() for _ in range(count)],
            f"{count} x {item.text}",
        )

    def _word(self, shortest: int, longest: int, letters: str = string.ascii_lowercase) -> str:
        return "".join(self.rng.choices(letters, k=self.rng.randint(shortest, longest)))

    def _any(self, depth: int) -> Shape:
        return self._compound(depth) if depth and self.rng.random() < 0.35 else self._scalar()

    def _scalar(self) -> Shape:
        rng = self.rng
        bits, longest = rng.choice([6, 14, 30, 48]), rng.choice([8, 16, 40, 120])
        letters = rng.choice(ALPHABETS)
        choices = [
            (6, Shape(int, lambda: rng.getrandbits(bits), "int")),
            (6, Shape(str, lambda: self._word(2, longest), "str")),
            (3, Shape(float, rng.random, "float")),
            (2, Shape(bool, lambda: rng.random() < 0.5, "bool")),
            (2, Shape(str, lambda: self._word(2, longest, letters), "text")),
            (1, Shape(bytes, lambda: rng.randbytes(rng.randint(4, longest)), "bytes")),
            (1, Shape(datetime, lambda: _START + timedelta(rng.uniform(0, 900)), "datetime")),
            (0.5, Shape(date, lambda: date.fromordinal(rng.randint(720_000, 740_000)), "date")),
            (0.5, Shape(UUID, lambda: UUID(int=rng.getrandbits(128)), "UUID")),
            (0.5, Shape(Decimal, lambda: Decimal(rng.randrange(10**7)).scaleb(-2), "Decimal")),
            (1.5 * self.is_typed, None),
        ]
        weights, shapes = zip(*choices, strict=True)
        shape = rng.choices(shapes, weights)[0] or self._enum()
        if rng.random() < 0.85:
            return shape
        # pyfory refuses `int | None`.
        annotation = Optional[shape.annotation]  # noqa: UP045
        return Shape(
            annotation, lambda: shape.draw() if rng.random() < 0.7 else None, f"{shape.text}?"
        )

    def _compound(self, depth: int) -> Shape:
        makers = [self._record, self._list, self._tuple, self._dict, self._set]
        return self.rng.choices(makers, [8, 5, 3, 2, 0.5])[0](depth)

    def _record(self, depth: int) -> Shape:
        names = [f"{self._word(1, 9)}_{index}" for index in range(self.rng.randint(2, 12))]
        fields = {name: self._any(depth - 1) for name in names}
        annotations = {name: shape.annotation for name, shape in fields.items()}
        text = ", ".join(shape.text for shape in fields.values())
        weight = 1 + sum(shape.weight for shape in fields.values())

        def draw() -> dict[str, Any]:
            return {name: shape.draw() for name, shape in fields.items()}

        if not self.is_typed:
            return Shape(TypedDict("Fields", annotations), draw, f"{{{text}}}", weight)
        options = {option: self.rng.random() < 0.3 for option in ("slots", "frozen")}
        cls = self._publish(make_dataclass(self._name(), annotations.items(), **options))
        return Shape(cls, lambda: cls(**draw()), f"class({text})", weight)

    def _list(self, depth: int) -> Shape:
        item, most = self._any(depth - 1), self.rng.choice([3, 8, 30])
        return Shape(
            list[item.annotation],
            lambda: [item.draw() for _ in range(self.rng.randint(0, most))],
            f"[{item.text}]",
            1 + item.weight * most / 2,
        )

    def _tuple(self, depth: int) -> Shape:
        items = [self._any(depth - 1) for _ in range(self.rng.randint(2, 7))]
        return Shape(
            tuple[tuple(item.annotation for item in items)],
            lambda: tuple(item.draw() for item in items),
            f"({', '.join(item.text for item in items)})",
            1 + sum(item.weight for item in items),
        )

    def _key(self) -> Shape:
        if self.rng.random() < 0.3:
            return Shape(int, lambda: self.rng.getrandbits(24), "int")
        return Shape(str, lambda: self._word(3, 12), "str")

    def _dict(self, depth: int) -> Shape:
        key, item, most = self._key(), self._any(depth - 1), self.rng.choice([4, 12, 60])
        return Shape(
            dict[key.annotation, item.annotation],
            lambda: {key.draw(): item.draw() for _ in range(self.rng.randint(1, most))},
            f"{{{key.text}: {item.text}}}",
            1 + (1 + item.weight) * most / 2,
        )

    def _set(self, _depth: int) -> Shape:
        key = self._key()
        return Shape(
            set[key.annotation],
            lambda: {key.draw() for _ in range(self.rng.randint(1, 12))},
            f"set({key.text})",
            7,
        )

    def _enum(self) -> Shape:
        names = [f"{self._word(3, 8).upper()}_{index}" for index in range(self.rng.randint(2, 9))]
        members = list(self._publish(enum.Enum(self._name(), {name: name for name in names})))
        return Shape(type(members[0]), lambda: self.rng.choice(members), "enum")

    def _name(self) -> str:
        return f"Shape{self.seed}Class{len(self.classes)}"

    def _publish(self, cls: Any) -> Any:
        """Puts the class where pickle looks for it."""
        cls.__module__, globals()[cls.__name__] = __name__, cls
        self.classes.append(cls)
        return cls
