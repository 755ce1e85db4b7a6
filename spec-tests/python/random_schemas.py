"""Random structs in an old and a new version, for Python and for Rust, with values for them."""

import dataclasses
from array import array
from dataclasses import dataclass
from typing import Annotated

import fury_xlang as fury

# Each with its annotation and its Rust type. Every one holds the integers from 0 to 127.
NUMBERS = [
    (fury.Int8, "i8"),
    (fury.Int16, "i16"),
    (fury.Int32, "i32"),
    (int, "i64"),
    (fury.UInt8, "u8"),
    (fury.UInt16, "u16"),
    (fury.UInt32, "u32"),
    (fury.UInt64, "u64"),
    (fury.FixedInt32, "Fixed<i32>"),
    (fury.FixedUInt64, "Fixed<u64>"),
    (fury.SliInt64, "Sli<i64>"),
    (fury.BigInt, "i128"),
    (fury.Float32, "f32"),
    (float, "f64"),
]


@dataclass(frozen=True)
class Leaf:
    """A type of one version. `make` turns a version-neutral value into one of this type."""

    python: object
    rust: str
    make: object


class Evolver:
    """Makes pairs of types, each with a function that draws a value which both can hold."""

    def __init__(self, random):
        self.random = random
        self.rust_items = []

    def pair(self, depth):
        kinds = [self.number, self.number, self.text, self.flag]
        if depth:
            kinds += [self.sequence, self.numbers, self.mapping, self.struct]
        return self.random.choice(kinds)(depth - 1)

    def maybe_optional(self, depth):
        """A pair of which either side, both or none may be nullable."""
        old, new, draw = self.pair(depth)
        nullable = [self.random.random() < 0.3 for _ in range(2)]
        old, new = (optional(t) if n else t for t, n in zip((old, new), nullable, strict=True))
        return old, new, lambda: None if all(nullable) and self.random.random() < 0.4 else draw()

    def number(self, _depth, choices=NUMBERS):
        def one(python, rust):
            return Leaf(python, rust, float if rust.startswith("f") else int)

        old, new = (one(*self.random.choice(choices)) for _ in range(2))
        return old, new, lambda: self.random.randrange(128)

    def text(self, _depth):
        text = Leaf(str, "String", str)
        return (
            text,
            text,
            lambda: "".join(self.random.choices("aZé漢😀", k=self.random.randrange(6))),
        )

    def flag(self, _depth):
        flag = Leaf(bool, "bool", bool)
        return flag, flag, lambda: self.random.random() < 0.5

    def sequence(self, depth):
        old, new, draw = self.maybe_optional(depth)
        if self.random.random() < 0.3:
            old, new = (self.random.choice([pair_of, list_of])(item) for item in (old, new))
            return old, new, lambda: [draw(), draw()]
        return list_of(old), list_of(new), lambda: [draw() for _ in range(self.random.randrange(4))]

    def numbers(self, depth):
        """One integer or none, so that no order can differ, in any container."""
        old, new, draw = self.number(depth, NUMBERS[:-2])
        old, new = (self.random.choice([list_of, set_of, array_of])(item) for item in (old, new))
        return old, new, lambda: [draw() for _ in range(self.random.randrange(2))]

    def mapping(self, depth):
        old_key, new_key, draw_key = self.number(depth, NUMBERS[:-2])
        old, new, draw = self.maybe_optional(depth)

        def entries():
            return {draw_key(): draw() for _ in range(self.random.randrange(4))}

        return dict_of(old_key, old), dict_of(new_key, new), entries

    def struct(self, depth):
        sides, draws = ([], []), {}
        for number in range(self.random.randrange(7)):
            old, new, draws[number] = self.maybe_optional(depth)
            tag = number if self.random.random() < 0.3 else None
            present = self.random.choice([(0, 1), (0, 1), (0, 1), (0,), (1,)])
            for side in present:
                # Under a tag, the name is free to change.
                name = f"f{number}" if tag is None else f"f{number}_{side}"
                ty = (old, new)[side]
                is_extra = len(present) == 1
                sides[side].append((number, name, tag, optional(ty) if is_extra else ty, is_extra))
        for fields in sides:
            self.random.shuffle(fields)
        old, new = (self.define(fields) for fields in sides)
        return old, new, lambda: {number: draw() for number, draw in draws.items()}

    def define(self, fields):
        name = f"S{len(self.rust_items)}"
        attributes = {
            tag: f"#[fury(tag = {tag})] " for _, _, tag, _, _ in fields if tag is not None
        }
        body = ", ".join(f"{attributes.get(tag, '')}{n}: {ty.rust}" for _, n, tag, ty, _ in fields)
        self.rust_items.append(f"#[derive(Encode, Decode)] struct {name} {{ {body} }}")
        cls = dataclasses.make_dataclass(
            name, [(n, Annotated[ty.python, fury.Field(tag=tag)]) for _, n, tag, ty, _ in fields]
        )

        def make(values, relayed):
            # A field that the writer lacked is None.
            return cls(
                *(
                    None if relayed and extra else made(ty, values[n], relayed)
                    for n, _, _, ty, extra in fields
                )
            )

        return Leaf(cls, name, make)


def made(ty, value, relayed):
    """`value` as a `ty`: as this version writes it, or as it reads it if `relayed` by the other."""
    return ty.make(value) if isinstance(ty.make, type) else ty.make(value, relayed)


def optional(ty):
    if ty.rust.startswith("Option<"):
        return ty

    def make(value, relayed):
        return None if value is None else made(ty, value, relayed)

    return Leaf(ty.python | None, f"Option<{ty.rust}>", make)


def collection(python, rust, build, item):
    return Leaf(python, rust, lambda values, relayed: build(made(item, v, relayed) for v in values))


def list_of(item):
    # A `Vec<u8>` would be bytes.
    return collection(list[item.python], f"VecDeque<{item.rust}>", list, item)


def set_of(item):
    return collection(set[item.python], f"BTreeSet<{item.rust}>", set, item)


def pair_of(item):
    return collection(tuple[item.python, item.python], f"({item.rust}, {item.rust})", tuple, item)


def array_of(item):
    return collection(fury.Int16Array, "Array<Vec<i16>>", lambda items: array("h", items), item)


def dict_of(key, value):
    def make(entries, relayed):
        return {made(key, k, relayed): made(value, v, relayed) for k, v in entries.items()}

    return Leaf(dict[key.python, value.python], f"BTreeMap<{key.rust}, {value.rust}>", make)
