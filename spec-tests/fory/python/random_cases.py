"""Random schemas with a value each. A seed gives the same case under every `library`."""

# ruff: noqa: UP045

import enum
from dataclasses import is_dataclass
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from random import Random
from typing import Any, Optional, Union, get_args, get_origin

import library as f
from catalog import Case
from schema import Blob, struct

INTEGERS = ["Int8", "Int16", "UInt8", "UInt16", "TaggedInt64", "TaggedUInt64"]
INTEGERS += [
    f"{how}{sign}Int{bits}" for how in ("", "Fixed") for sign in ("", "U") for bits in (32, 64)
]
FLOATS = ["Float16", "BFloat16", "Float32", "Float64"]
WORDS = ["a", "id", "x2", "name", "zebra", "count9", "averyveryverylongwordindeed"]


class Drawer:
    """Each method that takes a depth gives an annotation, and a function that draws its values."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.types = [Blob]
        self.by_name = self.random.random() < 0.4
        self.has_struct_field = False

    def some(self, draw):
        return [draw() for _ in range(self.random.choice([0, 1, 2, 3]))]

    def integer_of(self, name):
        bits, signed = int(name.rpartition("Int")[2]), "UInt" not in name
        magnitude = self.random.getrandbits(self.random.randint(1, bits - signed))
        return ~magnitude if signed and self.random.random() < 0.5 else magnitude

    def integer(self, _depth):
        name = self.random.choice(INTEGERS)
        return f.number(name), lambda: self.integer_of(name)

    def real(self, _depth):
        return f.number(self.random.choice(FLOATS)), lambda: self.random.randint(-99, 99) / 8

    def text(self, _depth):
        def draw():
            letters = "az_é漢😀"[: self.random.randint(1, 6)]
            return "".join(self.random.choices(letters, k=self.random.choice([0, 1, 5, 40])))

        return str, draw

    def scalar(self, _depth):
        r = self.random
        # pyfory takes an instant through a float, which keeps quarters of a second.
        return r.choice(
            [
                (bool, lambda: r.random() < 0.5),
                (bytes, lambda: r.randbytes(r.randrange(5))),
                (date, lambda: date.fromordinal(r.randint(1, 3_000_000))),
                (timedelta, lambda: timedelta(microseconds=r.randint(-(10**13), 10**13))),
                (datetime, lambda: datetime.fromtimestamp(r.getrandbits(33) / 4, timezone.utc)),
                (Decimal, lambda: Decimal(f"{self.integer_of('Int128')}E{r.randint(-9, 9)}")),
            ]
        )

    def array(self, _depth):
        name = self.random.choice([f"{s}Int{bits}" for s in ("", "U") for bits in (8, 16, 32, 64)])
        return f.array_type(name), lambda: f.array(name, self.some(lambda: self.integer_of(name)))

    def enumeration(self, _depth):
        members = {f"M{i}": i for i in range(self.random.choice([1, 3, 200]))}
        cls = self.define(enum.Enum(self.type_name(), members))
        return cls, lambda: self.random.choice(list(cls))

    def ext(self, _depth):
        return Blob, lambda: Blob(self.random.randbytes(self.random.randrange(4)))

    def anything(self, depth):
        _, text = self.text(depth)
        leaves = [lambda: self.integer_of("Int64"), text, self.random.random, lambda: True]
        leaves += [self.struct(0)[1]] if depth > 0 else []

        def leaf():
            return self.random.choice([*leaves, lambda: None])()

        return Any, lambda: self.random.choice(
            [*leaves, lambda: self.some(leaf), lambda: dict(self.some(lambda: (text(), leaf())))]
        )()

    def sequence(self, depth):
        hint, draw = self.maybe_optional(depth)
        return list[hint], lambda: self.some(draw)

    def key(self):
        return self.random.choice([self.integer, self.text, self.enumeration])(0)

    def unique(self, _depth):
        hint, draw = self.key()
        return set[hint], lambda: set(self.some(draw))

    def mapping(self, depth):
        (key, draw_key), (value, draw) = self.key(), self.maybe_optional(depth)
        return dict[key, value], lambda: dict(self.some(lambda: (draw_key(), draw())))

    def maybe_optional(self, depth):
        kinds = [self.integer, self.integer, self.real, self.text, self.scalar, self.enumeration]
        # pyfory cannot use the serializer of an ext that goes by name.
        kinds += [] if self.by_name else [self.ext]
        if depth > 0:
            kinds += [self.sequence, self.unique, self.mapping, self.struct] * 2
        hint, draw = self.random.choice(kinds)(depth - 1)
        if self.random.random() < 0.7:
            return hint, draw
        return Optional[hint], lambda: None if self.random.random() < 0.4 else draw()

    def struct(self, depth):
        fields, draws = {}, []
        for tag in self.random.sample(range(40), self.random.randint(1, 6)):
            kind = self.random.choice([self.maybe_optional] * 8 + [self.array, self.anything])
            hint, draw = kind(depth)
            options = get_args(hint) if get_origin(hint) is Union else [hint]
            self.has_struct_field |= any(map(is_dataclass, options))
            name = "_".join([*self.random.choices(WORDS, k=2), "f" * (len(fields) + 1)])
            fields[name] = f.tagged(hint, tag) if self.random.random() < 0.25 else hint
            draws.append(draw)
        cls = self.define(struct(self.type_name(), **fields))
        return cls, lambda: cls(*(draw() for draw in draws))

    def type_name(self):
        return f"{self.random.choice(['Item', 'OrderLine', 'lower_case'])}{len(self.types)}"

    def define(self, cls):
        self.types.append(cls)
        return cls


def case(seed):
    drawer = Drawer(seed)
    _, value = drawer.struct(3)
    # The name tells which cases a known difference may touch.
    name = f"seed{seed}" + "_struct_field" * drawer.has_struct_field + "_named" * drawer.by_name
    return name, Case(value(), "demo" if drawer.by_name else None, types=lambda _: drawer.types)


def draw(count):
    return dict(map(case, range(count)))
