"""What the Python driver needs of a library, from pyfory."""

from dataclasses import make_dataclass
from decimal import Decimal
from typing import Any

import pyfory
from pyfory.union import Union, UnionSerializer

Ref = pyfory.Ref

# What pyfory declares for the types that only fury_xlang has, each with a value.
Level, HIGH = str, "HIGH"
Access, READ_WRITE = pyfory.UInt64, 3
BigInt, HUGE = Decimal, Decimal(-(2**100))
Couple, COUPLE = list[Any], [1, "a"]


def number(name):
    return bool if name == "Bool" else getattr(pyfory, name)


def array_type(element):
    return pyfory.Array[getattr(pyfory, element)]


def array(element, items):
    return getattr(pyfory, f"{element}Array")(items)


def tagged(hint, tag):
    return hint, pyfory.field(tag, nullable=type(None) in getattr(hint, "__args__", ())[1:2])


def tracked(**options):
    return pyfory.field(ref=True, **options)


def not_evolving(cls):
    return pyfory.dataclass(evolving=False)(
        make_dataclass(cls.__name__, cls.__annotations__.items())
    )


def union(name, cases):
    """The class of a union, and a function that makes a value from a case and its content."""
    members = {"cases": cases, "_from_case_id": classmethod(lambda cls, *parts: cls(*parts))}
    cls = type(name, (Union,), members)
    return cls, cls


def union_parts(value):
    return (value.case_id(), value.value()) if isinstance(value, Union) else None


class BytesSerializer(pyfory.Serializer):
    def write(self, context, value):
        context.write_var_uint32(len(value.data))
        context.write_bytes(value.data)

    def read(self, context):
        return self.type_(context.read_bytes(context.read_var_uint32()))


class Codec:
    def __init__(self, compatible, refs):
        self.fory = pyfory.Fory(compatible=compatible, ref=refs)

    def register(self, cls, key, is_ext):
        key = {"name" if isinstance(key, str) else "type_id": key}
        resolver = self.fory.type_resolver
        if issubclass(cls, Union):
            cases = UnionSerializer(resolver, cls, dict(enumerate(cls.cases)))
            self.fory.register_union(cls, serializer=cases, **key)
        elif is_ext:
            self.fory.register_type(cls, serializer=BytesSerializer(resolver, cls), **key)
        else:
            self.fory.register_type(cls, **key)

    def write(self, value, hint, buffer_callback):
        if hint and isinstance(value, int | float):
            raise NotImplementedError("a Python number has a width only in a field")
        return self.fory.serialize(value, buffer_callback=buffer_callback)

    def read(self, data, buffers):
        return self.fory.deserialize(data, buffers=buffers)
