"""Draws a schema and a value, in no language's terms. A seed always gives the same case."""

import re
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from random import Random

COMMON_SCALARS = ["Bool", "Int8", "Int16", "Int32", "Int64", "UInt32", "Float32", "Float64"]
PYTHON_SCALARS = [
    *("UInt8", "UInt16", "UInt64", "TaggedInt64", "TaggedUInt64", "Float16", "BFloat16"),
    *("FixedInt32", "FixedInt64", "FixedUInt32", "FixedUInt64"),
    *("Bytes", "Date", "Duration", "Timestamp", "Decimal"),
]
ARRAY_ITEMS = [f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64)]

PLAIN_NAMES = ["a", "id", "x2", "name", "zebra", "user_name", "user_age", "url", "count9", "since"]
PLAIN_NAMES += ["a_very_very_long_name_indeed", "itemCount", "httpCode", "from_day"]
ODD_NAMES = ["URL", "UserName", "userID", "HTTPCode", "from_", "class_", "from2", "_hidden"]
ODD_NAMES += ["address_1", "address2", "ID", "xY", "zIndex", "isHTML", "MAX_SIZE", "utf8Text"]
NAMESPACES = ["demo", "com.example.orders.core.events", "org.acme.v2.billing_api.messages"]
NAMESPACES += ["io.example.inventory.warehouse.model", "Acme.Shop"]
TYPE_NAMES = ["Item", "OrderLine", "lower_case", "HTTPRequest", "CustomerAccountStatementLine"]
# What the members of a Python enum are equal to.
ENUM_VALUES = {
    "from_zero": lambda at: at,
    "text": lambda at: f"v{at}",
    "negative": lambda at: at - 1,
    "auto": lambda at: at + 1,
    "sparse": lambda at: 1000 - 3 * at,
    "flags": lambda at: 1 << at,
}


@dataclass(eq=False)
class Definition:
    name: str
    key: int | str
    """The id or name that it is registered under."""
    members: list = field(default_factory=list)
    """A struct's `Field`s, a union's types by case, or an enum's values."""
    style: str = ""


@dataclass(frozen=True)
class Type:
    kind: str
    """A scalar's name, or one in lower case for anything else."""
    of: tuple = ()
    definition: Definition | None = None
    nullable: bool = False
    ref: bool = False


@dataclass
class Field:
    name: str
    tag: int | None
    type: Type


@dataclass(eq=False)
class Instance:
    """A struct's value. Any other is a scalar, None, a list of items or of a map's pairs, an
    enum's position, a union's case with its value, or under `any` a type with its value."""

    definition: Definition
    values: list


class Case:
    """A case for `peer`. Those for Rust can be declared in every library, and those that are
    `plain` have only what all of Fory's libraries agree on."""

    def __init__(self, seed, peer, plain=False):
        self.random, self.peer, self.plain = Random(seed), peer, plain
        self.types, self.kinds, self.instances = [], set(), []
        self.tracked = not plain and self.chance(0.5)
        self.namespace = self.random.choice(NAMESPACES)
        self.by_name = not plain and self.chance(0.4)
        self.root = self.struct(3 if peer == "pyfory" else 2)
        self.value = self.draw(self.root)
        self.name = f"seed{seed}"

    def chance(self, share):
        return self.random.random() < share

    def define(self, kind, members, style=""):
        number = len(self.types)
        name = self.random.choice(TYPE_NAMES) + "".join(chr(97 + int(d)) for d in str(number))
        key = self.random.choice([number + 1, 0xFFFFFFFE - number, 840692113 + number])
        # pyfory cannot use the serializer of a union or an ext that goes by name.
        if self.by_name and (self.peer == "java" or kind in ("struct", "enum")):
            key = f"{self.namespace}.{name}"
        self.types.append(Type(kind, definition=Definition(name, key, members, style)))
        return self.types[-1]

    def scalar(self):
        others = PYTHON_SCALARS if self.peer == "pyfory" else []
        return Type(self.random.choice([*COMMON_SCALARS, *others, *["String"] * 4]))

    def enum(self):
        is_by_position = self.plain or self.peer == "rust"
        style = self.random.choice(list(ENUM_VALUES)[: 3 if is_by_position else None])
        if style == "flags" and self.peer != "pyfory":
            style = "auto"
        count = self.random.choice([1, 3, 5 if style == "flags" or self.peer == "rust" else 200])
        return self.define("enum", [ENUM_VALUES[style](at) for at in range(count)], style)

    def ext(self):
        known = [each for each in self.types if each.kind == "ext"]
        return known[0] if known else self.define("ext", [])

    def key(self):
        return self.enum() if self.chance(0.2) else Type(self.random.choice(["String", "Int32"]))

    def union(self, depth):
        def payload():
            item = self.struct(0) if depth > 0 and self.chance(0.3) else self.scalar()
            item = self.enum() if self.chance(0.1) else item
            holders = [Type("list", (item,)), Type("map", (Type("String"), item))]
            return self.random.choice([item, *holders])

        cases = sorted(self.random.sample(range(12), self.random.randint(1, 3)))
        return self.define("union", {case: payload() for case in cases})

    def inner(self, depth):
        """A type that may stand in a collection."""
        kinds = ["scalar"] * 5 + ["enum", "enum", "ext"]
        if depth > 0:
            kinds += ["list", "list", "set", "map", "map", "tuple", "union", "union"]
            kinds += ["struct"] * 4
        match kind := self.random.choice(kinds):
            case "list" | "tuple":
                chosen = Type(kind, (self.inner(depth - 1),))
            case "set":
                chosen = Type(kind, (self.key(),))
            case "map":
                chosen = Type(kind, (self.key(), self.inner(depth - 1)))
            case "struct" | "union":
                chosen = getattr(self, kind)(depth - 1)
            case _:
                chosen = getattr(self, kind)()
        is_marked = kind == "struct" and not self.plain and self.chance(0.5)
        return replace(chosen, nullable=self.chance(0.25), ref=is_marked)

    def field_type(self, depth):
        if self.peer == "pyfory" and self.chance(0.1):
            return Type("array", (Type(self.random.choice(ARRAY_ITEMS)),))
        if self.peer != "rust" and self.chance(0.1):
            return Type("any", nullable=not self.plain and self.chance(0.4))
        if self.peer == "pyfory" and not self.plain and self.chance(0.1):
            return Type("bare", (Type(self.random.choice(["list", "set", "map"])),))
        structs = [each for each in self.types if each.kind == "struct"]
        if structs and not self.plain and self.chance(0.2):
            again = replace(self.random.choice(structs), ref=self.chance(0.7))
            return self.random.choice([replace(again, nullable=True), Type("list", (again,))])
        chosen = self.inner(depth)
        if chosen.kind in ("String", "list", "map") and not self.plain and self.chance(0.2):
            return replace(chosen, ref=True)
        return chosen

    def struct(self, depth):
        names = PLAIN_NAMES + ([] if self.plain else ODD_NAMES)
        by_letters = {name.lower().replace("_", ""): name for name in self.shuffled(names)}
        count = self.random.randint(0 if depth == 0 and not self.plain else 1, 6)
        chosen = self.random.sample(sorted(by_letters.values()), count)
        tags = self.random.sample(range(40), count)
        return self.define(
            "struct", [self.field(*each, depth) for each in zip(chosen, tags, strict=True)]
        )

    def field(self, name, tag, depth):
        is_lost = self.peer != "pyfory" and re.search("_(?![a-z])", name)
        if self.chance(0.9 if is_lost else 0.2):
            return Field(name, tag, self.field_type(depth))
        self.kinds.add("name that Java loses" if is_lost else "name")
        return Field(name, None, self.field_type(depth))

    def shuffled(self, items):
        return self.random.sample(items, len(items))

    def some(self, draw):
        return [draw() for _ in range(self.random.choice([0, 1, 2, 3]))]

    def distinct(self, key_type):
        return list(dict.fromkeys(self.some(lambda: self.draw(key_type))))

    def draw(self, of):
        self.kinds.add(of.kind)
        if of.nullable and self.chance(0.3):
            return None
        match of.kind:
            case "struct":
                return self.instance(of)
            case "enum":
                return self.random.randrange(len(of.definition.members))
            case "union":
                case, payload = self.random.choice(list(of.definition.members.items()))
                self.kinds.add(f"union of {payload.kind}")
                self.kinds.update(f"union of {payload.kind} of {each.kind}" for each in payload.of)
                return case, self.draw(payload)
            case "list" | "tuple" | "array":
                return self.some(lambda: self.draw(of.of[0]))
            case "set":
                return self.distinct(of.of[0])
            case "map":
                return [(key, self.draw(of.of[1])) for key in self.distinct(of.of[0])]
            case "any" | "bare":
                actual = self.actual_type(of)
                return actual, self.draw(actual)
            case "ext":
                return "".join(self.some(lambda: self.random.choice("abc")))
        return self.draw_scalar(of.kind)

    def actual_type(self, of):
        """The type of one value that nothing declares."""
        leaves = [Type(name) for name in ("Int64", "String", "Float64", "Bool")]
        if of.of == (Type("leaf"),):
            return self.random.choice(leaves)
        leaf, text = Type("any", (Type("leaf"),), nullable=True), Type("String")
        holders = {
            "list": Type("list", (leaf,)),
            "map": Type("map", (text, leaf)),
            "set": Type("set", (text,)),
        }
        if of.kind == "bare":
            return holders[of.of[0].kind]
        structs = [each for each in self.types[:3] if each.kind == "struct" and is_flat(each)]
        return self.random.choice([*leaves, holders["list"], holders["map"], *structs])

    def instance(self, of):
        """Only a place with a mark shares its value."""
        known = [each for each in self.instances if each.definition is of.definition]
        if of.ref and self.tracked and known and self.chance(0.6):
            return self.random.choice(known)
        new = Instance(of.definition, [self.draw(each.type) for each in of.definition.members])
        self.instances += [new] * of.ref
        return new

    def integer(self, name):
        bits, signed = int(name.rpartition("Int")[2]), "UInt" not in name
        magnitude = self.random.getrandbits(self.random.randint(1, bits - signed))
        return ~magnitude if signed and self.chance(0.5) else magnitude

    def draw_scalar(self, name):
        r = self.random
        match name:
            case "Bool":
                return self.chance(0.5)
            case "String":
                return "".join(r.choices("az_é漢😀"[: r.randint(1, 6)], k=r.choice([0, 1, 5, 40])))
            case "Bytes":
                return r.randbytes(r.randrange(5))
            case "Date":
                return date.fromordinal(r.randint(1, 3_000_000))
            case "Duration":
                return timedelta(microseconds=r.randint(-(10**13), 10**13))
            case "Timestamp":
                # pyfory takes an instant through a float, which keeps quarters of a second.
                return datetime.fromtimestamp(r.getrandbits(33) / 4, timezone.utc)
            case "Decimal":
                return Decimal(f"{self.integer('Int128')}E{r.randint(-9, 9)}")
        return r.randint(-99, 99) / 8 if "Float" in name else self.integer(name)


def is_flat(struct):
    return all(each.type.kind[0].isupper() for each in struct.definition.members)


def cases(suite):
    """The cases of a suite such as `java:60`, or `pyfory:500:plain`."""
    peer, count, *plain = suite.split(":")
    return [Case(seed, peer, bool(plain)) for seed in range(int(count))]
