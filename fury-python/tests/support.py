"""Round trips, and a comparison that counts types."""

import dataclasses
import struct
from array import array
from collections import deque
from decimal import Decimal

import pytest

from fury_xlang import _core

needs_dict_layout = pytest.mark.skipif(
    not _core._knows_layout, reason="the portable build cannot look into a dict's table"
)


def shape(value):
    """What two values share only if they are equal and of the same types throughout."""
    if isinstance(value, float):
        content = struct.pack("d", value)
    elif isinstance(value, Decimal | array):
        content = repr(value)
    elif isinstance(value, list | tuple | deque):
        content = tuple(map(shape, value))
    elif isinstance(value, set | frozenset):
        content = frozenset(map(shape, value))
    elif isinstance(value, dict):
        content = tuple(map(shape, value.items()))
    elif dataclasses.is_dataclass(value):
        content = tuple(shape(getattr(value, field.name)) for field in dataclasses.fields(value))
    else:
        content = value
    return type(value), content


def assert_same(found, expected):
    assert shape(found) == shape(expected)


def struct_of(**annotations):
    return dataclasses.make_dataclass("Holder", annotations.items())


def round_trip(codec, value, annotation=None):
    return codec.loads(codec.dumps(value, annotation), annotation)


def through_field(codec, value, annotation):
    holder = struct_of(value=annotation)
    return round_trip(codec, holder(value), holder).value


def assert_survives(codec, value, annotation):
    """Checks a value as the root, and as a field, an element and a dict's value under a field."""
    assert_same(round_trip(codec, value, annotation), value)
    holder = struct_of(one=annotation, many=list[annotation], keyed=dict[str, annotation])
    held = holder(value, [value, value], {"k": value})
    assert_same(round_trip(codec, held, holder), held)


def registering(codec, *classes):
    for cls in classes:
        codec.register(cls)
    return codec


class Trickle:
    """A file that is interrupted at every other call, and otherwise moves at most `step` bytes."""

    def __init__(self, file, step):
        self.file, self.step, self.is_due = file, step, False

    def _allowed(self, size):
        self.is_due = not self.is_due
        if self.is_due:
            raise InterruptedError
        return min(size, self.step)

    def write(self, data):
        return self.file.write(data[: self._allowed(len(data))])

    def read(self, size):
        return self.file.read(self._allowed(size))
