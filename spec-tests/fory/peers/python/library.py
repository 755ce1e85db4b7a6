"""What the Python driver needs of a library, from pyfory."""

import dataclasses
import sys
from decimal import Decimal
from typing import Any, Dict, List, get_args, get_origin  # noqa: UP035

import pyfory
from pyfory.union import Union, UnionSerializer

Ref = pyfory.Ref


class Tracked:
    """A field's mark stands in its default."""

    def __class_getitem__(cls, hint):
        return hint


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


def field(hint, tag=None, ref=False):
    if tag is None and not ref:
        return hint, dataclasses.field()
    nullable = type(None) in get_args(hint)
    return hint, pyfory.field(*[tag] * (tag is not None), nullable=nullable, ref=ref)


def tracked(**options):
    return pyfory.field(ref=True, **options)


def not_evolving(cls):
    return pyfory.dataclass(evolving=False)(
        dataclasses.make_dataclass(cls.__name__, cls.__annotations__.items())
    )


def case_type(hint):
    """A union's serializer knows a list or a map only as Fory's compiler spells it."""
    alias = {list: List, dict: Dict}.get(get_origin(hint))  # noqa: UP006
    return alias[get_args(hint)] if alias else hint


def union(name, cases):
    """The class of a union, and a function that makes a value from a case and its content."""
    types = {case: case_type(hint) for case, hint in cases.items()}
    members = {"cases": types, "_from_case_id": classmethod(lambda cls, *parts: cls(*parts))}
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


class WordSerializer(pyfory.Serializer):
    def write(self, context, value):
        context.write_bytes(value.text.encode() + b"\0")

    def read(self, context):
        return self.type_(bytes(iter(context.read_uint8, 0)).decode())


SERIALIZERS = {"Blob": BytesSerializer, "Word": WordSerializer}


class Codec:
    def __init__(self, compatible, refs):
        self.fory = pyfory.Fory(compatible=compatible, ref=refs)

    def register(self, cls, key):
        key = {"name" if isinstance(key, str) else "type_id": key}
        resolver = self.fory.type_resolver
        if issubclass(cls, Union):
            generated = getattr(sys.modules[cls.__module__], f"{cls.__name__}Serializer", None)
            cases = generated(resolver) if generated else UnionSerializer(resolver, cls, cls.cases)
            self.fory.register_union(cls, serializer=cases, **key)
        elif serializer := SERIALIZERS.get(cls.__name__):
            self.fory.register_type(cls, serializer=serializer(resolver, cls), **key)
        else:
            self.fory.register_type(cls, **key)

    def write(self, value, hint, buffer_callback):
        if hint and isinstance(value, int | float):
            raise NotImplementedError("a Python number has a width only in a field")
        return self.fory.serialize(value, buffer_callback=buffer_callback)

    def read(self, data, buffers):
        return self.fory.deserialize(data, buffers=buffers)
