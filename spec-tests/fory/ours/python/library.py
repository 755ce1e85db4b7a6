"""What the Python driver needs of a library, from fury_xlang."""

import array as arrays
import dataclasses
import enum
import os
from types import SimpleNamespace
from typing import Annotated

import fury_xlang as fury

PEER = os.environ.get("FORY_PEER")

TYPE_CODES = {
    "Int8": "b", "Int16": "h", "Int32": "i", "Int64": "q", "Float32": "f", "Float64": "d",
    "UInt8": "B", "UInt16": "H", "UInt32": "I", "UInt64": "Q",
}  # fmt: skip

Level = fury.options(by="name")(enum.Enum("Level", ["LOW", "HIGH"]))
Access = enum.Flag("Access", ["READ", "WRITE"])
HIGH, READ_WRITE = Level.HIGH, Access.READ | Access.WRITE
BigInt, HUGE = fury.BigInt, -(2**100)
Couple, COUPLE = tuple[int, str], (1, "a")

ReadError = fury.DecodeError, fury.LimitError
not_evolving = fury.options(evolving=False)


class Ref:
    """With no peer named, the catalog has the classes of the first release, which had no marks."""

    def __class_getitem__(cls, hint):
        return Annotated[hint, fury.Field(ref=True)] if PEER else hint


Tracked = Ref


def number(name):
    return {"Bool": bool, "Float64": float}.get(name) or getattr(
        fury, name.replace("Tagged", "Sli")
    )


def array_type(element):
    return getattr(fury, f"{element}Array")


def array(element, items):
    return arrays.array(TYPE_CODES[element], items) if element in TYPE_CODES else items


def field(hint, tag=None, ref=False):
    mark = {"ref": True} if ref and PEER else {}
    return Annotated[hint, fury.Field(tag=tag, **mark)], dataclasses.field()


def tracked(nullable=False, **options):
    return dataclasses.field(**options)


def union(name, cases):
    """The class of a union, and a function that makes a value from a case and its content."""
    base = type(name, (fury.TaggedUnion,), {})
    classes = {
        case: fury.options(positional=True, tag=case)(
            dataclasses.make_dataclass(f"{name}{case}", [("value", hint)], bases=(base,))
        )
        for case, hint in cases.items()
    }
    return base, lambda case, value: classes[case](value)


def union_parts(value):
    """A case is a dataclass, which needs no taking apart."""


@dataclasses.dataclass
class Rest:
    """A version of any struct from before it had fields."""

    rest: fury.UnknownFields


def read_word(file):
    return b"".join(iter(lambda: file.read(1), b"\0")).decode()


class Codec:
    def __init__(self, compatible, refs):
        mode = "meta_share" if compatible else "consistent"
        peer = {"peer": PEER} if PEER else {}
        self.fury = fury.Fury(format="fory", mode=mode, refs=refs or None, **peer)

    def register(self, cls, key):
        serializer = {
            "Blob": {"to_bytes": lambda blob: blob.data, "from_bytes": cls},
            "Word": {
                "to_bytes": lambda word: word.text.encode() + b"\0",
                "from_file": lambda file: cls(read_word(file)),
            },
        }.get(cls.__name__, {})
        self.fury.register(cls, **{"name" if isinstance(key, str) else "id": key}, **serializer)

    def write(self, value, hint, buffer_callback):
        def offer(buffer):
            """The driver's callback takes pyfory's kind of buffer."""
            raw = buffer.raw()
            return buffer_callback(SimpleNamespace(total_bytes=raw.__len__, getbuffer=lambda: raw))

        return self.fury.dumps(value, hint, buffer_callback=buffer_callback and offer)

    def read(self, data, buffers):
        return self.fury.loads(data, buffers=buffers)
