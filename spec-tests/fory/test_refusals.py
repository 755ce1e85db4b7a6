"""What the Fory format cannot hold is refused when written, with its type and its place."""

from dataclasses import dataclass, make_dataclass
from datetime import datetime, time
from typing import Any
from uuid import UUID

import pytest

import fury_xlang as fury

each_mode = pytest.mark.parametrize("mode", ["meta_share", "consistent"])


def refusal(mode, hint, value):
    holder = make_dataclass("Holder", [("items", list[hint])])
    codec = fury.Fury(format="fory", mode=mode)
    codec.register(holder, id=1)
    with pytest.raises(fury.EncodeError) as caught:
        codec.dumps(holder([value]))
    return str(caught.value)


@each_mode
@pytest.mark.parametrize("is_declared", [True, False])
@pytest.mark.parametrize(
    ("hint", "value", "what"),
    [
        (UUID, UUID(int=1), "UUID"),
        (time, time(1, 2), "TIME"),
        (datetime, datetime(2020, 1, 2), "TIMESTAMP with no zone"),
        (dict[tuple[int, int], int], {(1, 2): 3}, "map whose key is a TUPLE"),
        (dict[frozenset[int], int], {frozenset([1]): 3}, "map whose key is a SET"),
    ],
)
def test_a_type_that_fory_lacks(mode, is_declared, hint, value, what):
    message = refusal(mode, hint if is_declared else Any, value)
    assert f"cannot hold a {what} (at Holder.items" in message


@each_mode
def test_a_class_that_is_not_registered(mode):
    point = make_dataclass("Point", [("x", int)])
    message = refusal(mode, point, point(1))
    assert "Point must be registered" in message
    assert "at Holder.items" in message


@each_mode
def test_two_fields_with_one_name_in_snake_case(mode):
    twins = make_dataclass("Twins", [("userName", str), ("user_name", str)])
    assert "two fields of Twins go by user_name" in refusal(mode, twins, twins("a", "b"))


def test_a_cycle_unless_tracking_is_asked_for():
    loop = []
    loop.append(loop)
    with pytest.raises(fury.EncodeError, match="tracking is off"):
        fury.Fury(format="fory").dumps(loop)


def test_key_value_mode():
    with pytest.raises((fury.FuryError, ValueError), match="Fory format has no key-value mode"):
        fury.Fury(format="fory", mode="key_value")


def test_structs_that_a_compatible_message_does_not_describe():
    """As early pyfory has it: the list's header says `0c`, and no def of Point follows."""

    @dataclass
    class Point:
        x: fury.Int32
        y: fury.Int32

    codec = fury.Fury(format="fory")
    codec.register(Point, id=1)
    codec.register(make_dataclass("StructList", [("value", list[Point])]), id=29)
    with pytest.raises(fury.DecodeError, match=r"relies on a declared type.*StructList\.value"):
        codec.loads(bytes.fromhex("01ff1c0009701dee0dde521bc11d4c1670d40ba100 01 0c 0203"))
