"""The catalog's types, as the library on the path declares them."""

# pyfory does not accept `X | None`, and `tracked` gives a dataclass field.
# ruff: noqa: UP045, RUF009

import enum
from dataclasses import dataclass, field, make_dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, Optional

import library as f
from library import number as n


def struct(name, /, **fields):
    """Each field is an annotation, or one together with a dataclass field."""
    specs = {key: spec if type(spec) is tuple else (spec,) for key, spec in fields.items()}
    return make_dataclass(name, [(key, *spec) for key, spec in specs.items()])


Int32, Int64 = n("Int32"), n("Int64")
Point = struct("Point", x=Int32, y=Int32)
Color = enum.Enum("Color", {"RED": 0, "GREEN": 1, "BLUE": 2})
Shape, shape = f.union("Shape", {0: str, 1: int, 2: Point})


@dataclass
class Blob:
    data: bytes


@dataclass
class Word:
    """An ext with no length before it: its letters, and then a zero."""

    text: str


Empty = struct("Empty")
Numbers = struct(
    "Numbers",
    flag=bool, int8=n("Int8"), int16=n("Int16"), var32=Int32, fix32=n("FixedInt32"),
    var64=Int64, fix64=n("FixedInt64"), tag64=n("TaggedInt64"),
    uint8=n("UInt8"), uint16=n("UInt16"), uvar32=n("UInt32"), ufix32=n("FixedUInt32"),
    uvar64=n("UInt64"), ufix64=n("FixedUInt64"), utag64=n("TaggedUInt64"),
    float32=n("Float32"), float64=n("Float64"),
)  # fmt: skip
Halves = struct("Halves", half=n("Float16"), brain=n("BFloat16"))
Texts = struct("Texts", empty=str, ascii=str, latin=str, bmp=str, astral=str)
Times = struct("Times", day=date, instant=datetime, span=timedelta)
Receipt = struct("Receipt", amount=Decimal, data=bytes)
ELEMENTS = {
    "bool": "Bool", "int8": "Int8", "int16": "Int16", "int32": "Int32", "int64": "Int64",
    "uint8": "UInt8", "uint16": "UInt16", "uint32": "UInt32", "uint64": "UInt64",
    "float16": "Float16", "bfloat16": "BFloat16", "float32": "Float32", "float64": "Float64",
}  # fmt: skip
Arrays = struct("Arrays", **{f"{k}s": f.array_type(v) for k, v in ELEMENTS.items()})
Lists = struct("Lists", empty=list[str], ints=list[Int32], words=list[str], unique=set[str])
Maps = struct("Maps", empty=dict[str, str], counts=dict[str, Int32], many=dict[Int64, Int64])
Nested = struct("Nested", rows=list[list[str]], groups=dict[str, list[str]])
ListHoles = struct("ListHoles", items=list[Optional[str]])
MapHoles = struct("MapHoles", keys=dict[Optional[str], str], values=dict[str, Optional[str]])
Optionals = struct(
    "Optionals",
    count=Optional[Int32],
    text=Optional[str],
    color=Optional[Color],
    words=Optional[list[str]],
)
Tagged = struct(
    "Tagged",
    name=f.field(str, 1),
    count=f.field(Int32, 2),
    note=f.field(str, 20),
    title=f.field(str, 300),
)
Snake = struct("Snake", user_name=str, item_count=Int32)
Camel = struct("Camel", userName=str, itemCount=Int32)
Acronym = struct("Acronym", userID=str)
Many = struct("Many", **{f"f{i}": Int32 for i in range(33)})
Dynamic = struct("Dynamic", value=Any)
StructHoles = struct(
    "StructHoles",
    maybe=Optional[Point],
    items=list[Optional[Point]],
    values=dict[str, Optional[Point]],
)


@dataclass
class Pair:
    left: f.Tracked[Optional[Point]] = f.tracked(nullable=True)
    right: f.Tracked[Optional[Point]] = f.tracked(nullable=True)


Group = struct("Group", items=list[f.Ref[Point]], values=dict[str, f.Ref[Point]])


@dataclass
class Node:
    label: str
    children: "list[f.Ref[Node]]"
    parent: "f.Tracked[Optional[Node]]" = f.tracked(nullable=True, default=None)


KINDS = {"Struct": Point, "Enum": Color, "Union": Shape, "Ext": Blob}
HOLDERS = {
    kind + place: struct(kind + place, value=hint)
    for kind, item in KINDS.items()
    for place, hint in {"Field": item, "List": list[item], "Map": dict[str, item]}.items()
}

# A writer registers the first of each pair, a reader the second.
Person = (
    struct("Person", id=Int64, name=str, aliases=list[str], home=Point),
    struct("Person", id=Int64, name=str, email=Optional[str], visits=(Int32, field(default=0))),
)
Reading = (
    struct("Reading", count=Int32, ratio=n("Float32"), digits=str),
    struct("Reading", count=Int64, ratio=n("Float64"), digits=Int32),
)

FixedPoint = f.not_evolving(struct("FixedPoint", x=Int32, y=Int32))
FixedHolder = struct("FixedHolder", value=FixedPoint, items=list[FixedPoint])
Choices = struct("Choices", level=f.Level, access=f.Access)
Big = struct("Big", amount=f.BigInt)
Couple = struct("Couple", pair=f.Couple)
Marked = struct("Marked", words=f.field(list[str], ref=True), home=f.field(Point, ref=True))
Label = struct("Label", text=f.field(str, ref=True))


def types(reading):
    """In the order of their ids."""
    return [
        Point, Color, Shape, Blob, Empty, Numbers, Halves, Texts, Times, Receipt, Arrays, Lists,
        Maps, Nested, ListHoles, MapHoles, Optionals, Tagged, Snake, Camel, Acronym, Many, Dynamic,
        StructHoles, Pair, Group, Node, *HOLDERS.values(), Person[reading], Reading[reading],
        FixedPoint, FixedHolder, Choices, Big, Couple, Marked, Label,
    ]  # fmt: skip
