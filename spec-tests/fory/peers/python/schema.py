"""The catalog's types, as pyfory declares them."""

# pyfory does not accept `X | None`, and its `field` is a dataclass field.
# ruff: noqa: UP045, RUF009

import enum
from dataclasses import dataclass, make_dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, Optional

import pyfory as f
from pyfory.union import Union, UnionSerializer


def struct(name, /, **fields):
    return make_dataclass(name, fields.items())


Point = struct("Point", x=f.Int32, y=f.Int32)
Color = enum.Enum("Color", {"RED": 0, "GREEN": 1, "BLUE": 2})


class Shape(Union):
    @classmethod
    def _from_case_id(cls, case_id, value):
        return cls(case_id, value)


@dataclass
class Blob:
    data: bytes


class BlobSerializer(f.Serializer):
    def write(self, context, blob):
        context.write_var_uint32(len(blob.data))
        context.write_bytes(blob.data)

    def read(self, context):
        return Blob(context.read_bytes(context.read_var_uint32()))


Empty = struct("Empty")
Numbers = struct(
    "Numbers",
    flag=bool, int8=f.Int8, int16=f.Int16, var32=f.Int32, fix32=f.FixedInt32,
    var64=f.Int64, fix64=f.FixedInt64, tag64=f.TaggedInt64,
    uint8=f.UInt8, uint16=f.UInt16, uvar32=f.UInt32, ufix32=f.FixedUInt32,
    uvar64=f.UInt64, ufix64=f.FixedUInt64, utag64=f.TaggedUInt64,
    float32=f.Float32, float64=f.Float64,
)  # fmt: skip
Halves = struct("Halves", half=f.Float16, brain=f.BFloat16)
Texts = struct("Texts", empty=str, ascii=str, latin=str, bmp=str, astral=str)
Times = struct("Times", day=date, instant=datetime, span=timedelta)
Receipt = struct("Receipt", amount=Decimal, data=bytes)
ELEMENTS = {
    "bool": "Bool", "int8": "Int8", "int16": "Int16", "int32": "Int32", "int64": "Int64",
    "uint8": "UInt8", "uint16": "UInt16", "uint32": "UInt32", "uint64": "UInt64",
    "float16": "Float16", "bfloat16": "BFloat16", "float32": "Float32", "float64": "Float64",
}  # fmt: skip
Arrays = struct("Arrays", **{f"{k}s": f.Array[getattr(f, v)] for k, v in ELEMENTS.items()})
Lists = struct("Lists", empty=list[str], ints=list[f.Int32], words=list[str], unique=set[str])
Maps = struct("Maps", empty=dict[str, str], counts=dict[str, f.Int32], many=dict[f.Int64, f.Int64])
Nested = struct("Nested", rows=list[list[str]], groups=dict[str, list[str]])
ListHoles = struct("ListHoles", items=list[Optional[str]])
MapHoles = struct("MapHoles", keys=dict[Optional[str], str], values=dict[str, Optional[str]])
Optionals = struct(
    "Optionals",
    count=Optional[f.Int32],
    text=Optional[str],
    color=Optional[Color],
    words=Optional[list[str]],
)


@dataclass
class Tagged:
    name: str = f.field(1)
    count: f.Int32 = f.field(2)
    note: str = f.field(20)
    title: str = f.field(300)


Snake = struct("Snake", user_name=str, item_count=f.Int32)
Camel = struct("Camel", userName=str, itemCount=f.Int32)
Acronym = struct("Acronym", userID=str)
Many = struct("Many", **{f"f{i}": f.Int32 for i in range(33)})
Dynamic = struct("Dynamic", value=Any)
StructHoles = struct(
    "StructHoles",
    maybe=Optional[Point],
    items=list[Optional[Point]],
    values=dict[str, Optional[Point]],
)


@dataclass
class Pair:
    left: Optional[Point] = f.field(nullable=True, ref=True)
    right: Optional[Point] = f.field(nullable=True, ref=True)


Group = struct("Group", items=list[f.Ref[Point]], values=dict[str, f.Ref[Point]])


@dataclass
class Node:
    label: str
    children: "list[f.Ref[Node]]"
    parent: "Optional[Node]" = f.field(nullable=True, ref=True, default=None)


KINDS = {"Struct": Point, "Enum": Color, "Union": Shape, "Ext": Blob}
HOLDERS = {
    kind + place: struct(kind + place, value=hint)
    for kind, item in KINDS.items()
    for place, hint in {"Field": item, "List": list[item], "Map": dict[str, item]}.items()
}

# A writer registers the first of each pair, a reader the second.
Person = (
    struct("Person", id=f.Int64, name=str, aliases=list[str], home=Point),
    struct("Person", id=f.Int64, name=str, email=Optional[str], visits=f.Int32),
)
Reading = (
    struct("Reading", count=f.Int32, ratio=f.Float32, digits=str),
    struct("Reading", count=f.Int64, ratio=f.Float64, digits=f.Int32),
)

# In the order of their ids.
TYPES = [
    Point, Color, Shape, Blob, Empty, Numbers, Halves, Texts, Times, Receipt, Arrays, Lists, Maps,
    Nested, ListHoles, MapHoles, Optionals, Tagged, Snake, Camel, Acronym, Many, Dynamic,
    StructHoles, Pair, Group, Node, *HOLDERS.values(),
]  # fmt: skip


def register(fory, namespace, reading):
    """Registers every type: by name in `namespace`, or by id without one."""
    for type_id, cls in enumerate([*TYPES, Person[reading], Reading[reading]], 1):
        key = {"name": f"{namespace}.{cls.__name__}"} if namespace else {"type_id": type_id}
        if cls is Shape:
            cases = UnionSerializer(fory.type_resolver, cls, {0: str, 1: int, 2: Point})
            fory.register_union(cls, serializer=cases, **key)
        elif cls is Blob:
            fory.register_type(cls, serializer=BlobSerializer(fory.type_resolver, cls), **key)
        else:
            fory.register_type(cls, **key)
