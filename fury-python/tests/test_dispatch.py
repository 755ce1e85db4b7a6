"""The dispatch on exact classes must write and read what the general path does."""

import decimal
import enum
import io
import itertools
import os
import sys
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

import pytest
from support import assert_same, round_trip, struct_of, through_field

import fury_xlang as fury

STANDARD = [
    date.min,
    date(1969, 12, 31),
    date.max,
    time(23, 59, 59, 999_999),
    datetime(1, 1, 1, tzinfo=timezone.utc),
    datetime(1969, 12, 31, 23, 59, 59, 999_999, tzinfo=timezone.utc),
    datetime(2000, 2, 29, tzinfo=timezone.utc),
    datetime.max.replace(tzinfo=timezone.utc),
    timedelta.min,
    timedelta(microseconds=-1),
    timedelta.max,
    UUID(int=0),
    UUID(int=2**128 - 1),
    *map(Decimal, ["0", "0.00", "-1.50", "1E+7", "-1E-9000", "9" * 18, "-1" + "0" * 18, "7" * 60]),
]
ONE_OF_EACH = ["a", 1, 1.5, True, None, b"b", 2**70, [1], {"k": 1}, (1,), (), {1}, *STANDARD[::4]]


class Colour(enum.Enum):
    RED = "red"
    GREEN = "green"


@dataclass
class Order:
    id: UUID
    at: datetime
    day: date
    price: Decimal
    colour: Colour
    kind: Literal["buy", "sell"]
    note: Any


class Plain:
    def __init__(self, **attributes):
        vars(self).update(attributes)


class Slotted:
    __slots__ = ("first", "second")


def python_calls(call):
    """The names of the Python functions that run during the second `call`."""
    call()
    names = []
    sys.setprofile(lambda frame, event, _: event == "call" and names.append(frame.f_code.co_name))
    try:
        call()
    finally:
        sys.setprofile(None)
    return names[1:]


@pytest.mark.parametrize("value", STANDARD, ids=lambda value: repr(value)[:50])
def test_a_standard_value_at_an_edge_survives(value):
    codec = fury.Fury()
    for holder in (value, [value], {"k": value}, (value, 1)):
        assert_same(round_trip(codec, holder), holder)
    assert_same(through_field(codec, value, type(value)), value)


def test_a_decimal_is_read_whole_whatever_the_context():
    with decimal.localcontext(decimal.Context(prec=3, Emax=5, Emin=-5)):
        value = Decimal("-123456789.012E+40")
        read = fury.loads(fury.dumps(value))
    assert read.as_tuple() == value.as_tuple()
    assert hash(read) == hash(value)
    assert read + 1 == value + 1


@pytest.mark.parametrize("settings", [{}, {"refs": False}, {"deterministic": True}], ids=str)
def test_a_container_has_the_same_bytes_whether_or_not_its_items_are_declared_as_any(settings):
    codec = fury.Fury(**settings)
    for first, second in itertools.product(ONE_OF_EACH, repeat=2):
        items = [first, second]
        assert codec.dumps(items) == codec.dumps(items, list[Any])
        assert_same(round_trip(codec, items), items)
        entries = {"a": first, "b": second}
        assert codec.dumps(entries) == codec.dumps(entries, dict[str, Any])
    for last in ONE_OF_EACH:
        # The second chunk has a header of its own.
        entries = {f"{n:03}": n if n < 127 else last for n in range(130)}
        assert codec.dumps(entries) == codec.dumps(entries, dict[str, Any])
        assert_same(round_trip(codec, entries), entries)


@pytest.mark.parametrize(
    "settings",
    [{}, {"mode": "consistent"}, {"format": "fory", "refs": True, "peer": "pyfory"}],
    ids=str,
)
@pytest.mark.parametrize("number", [float, int])
def test_a_vector_has_the_same_bytes_whether_or_not_something_else_holds_it(settings, number):
    codec = fury.Fury(**settings)
    kinds = [(list, Any), (list, list[number]), (list, list[number | None]), (list, list[Any])]
    kinds += [(tuple, Any), (tuple, tuple[number, ...])] * ("format" not in settings)
    for length in (0, 1, 2, 8, 9):
        fixed = [(tuple, tuple[(number,) * length])] * (length > 0 and "format" not in settings)
        for make, annotation in kinds + fixed:
            holder = struct_of(rows=Any if annotation is Any else list[annotation])
            codec.register(holder, name=f"test.Holder{id(holder)}")
            value = holder([make(number(n - 300) for n in range(length)) for _ in range(2)])
            alone = codec.dumps(value)
            held = list(value.rows)
            assert codec.dumps(value) == alone
            assert_same(codec.loads(alone).rows, held)


@pytest.mark.parametrize("character", ["é", "ж", "語", "😀", "\ud800"], ids=ascii)
def test_text_of_every_width_and_length_survives_as_a_value_and_as_a_key(character):
    for length in (1, 7, 15, 16, 17, 40, 300):
        texts = [character * length, "a" * length + character, character + "a" * length]
        value = [texts, *(dict.fromkeys(texts, n) for n in range(2))]
        assert_same(fury.loads(fury.dumps(value)), value)


@pytest.mark.skipif("FURY_PORTABLE" in os.environ, reason="a Decimal is then read by as_tuple")
@pytest.mark.parametrize("exact", [False, True])
def test_standard_values_and_enums_need_no_python_call(exact):
    codec = fury.Fury(exact=exact)
    codec.register(Order)
    codec.register(Colour)
    at = datetime(2024, 5, 6, 7, 8, 9, tzinfo=timezone.utc)
    order = Order(UUID(int=5), at, at.date(), Decimal("9.95"), Colour.RED, "buy", None)
    value = [order, {"id": order.id, "at": at, "price": order.price, "colour": Colour.GREEN}]
    message = codec.dumps(value)
    assert_same(codec.loads(message), value)
    assert python_calls(lambda: codec.loads(codec.dumps(value))) == []


def test_allowed_classes_with_no_hooks_need_no_python_call():
    codec = fury.Fury(exact=True)
    codec.allow(Plain, Slotted)
    slotted = Slotted()
    slotted.second = 2
    value = [Plain(b=1, a="x"), slotted, Plain(a=None)]
    first, second, third = round_trip(codec, value)
    assert list(vars(first).items()) == [("b", 1), ("a", "x")]
    assert (hasattr(second, "first"), second.second, vars(third)) == (False, 2, {"a": None})
    assert python_calls(lambda: codec.loads(codec.dumps(value))) == []


def test_one_instance_with_an_extra_attribute_among_plain_ones_keeps_it():
    holder = struct_of(n=int)
    codec = fury.Fury(exact=True)
    codec.register(holder)
    value = [holder(n) for n in range(3)]
    value[1].extra = "kept"
    assert [vars(each) for each in round_trip(codec, value)] == [vars(each) for each in value]


def test_a_zoned_datetime_is_read_where_a_datetime_is_declared():
    moment = datetime(2024, 5, 6, 7, tzinfo=timezone(timedelta(hours=2)))
    message = fury.Fury(exact=True).dumps([moment])
    for annotation in (list[datetime], list[datetime | None]):
        [read] = fury.Fury().loads(message, annotation)
        assert (read, read.utcoffset()) == (moment, moment.utcoffset())
    with pytest.raises(fury.DecodeError, match="expected date, found"):
        fury.Fury().loads(message, list[date])


def test_a_record_that_fails_for_a_bad_class_is_tried_once():
    reads = []

    @dataclass
    class Broken:
        field: "NoSuchClass"  # noqa: F821

    @dataclass
    class Holder:
        first: int
        second: Any

    class Counted(Holder):
        first = property(lambda _: reads.append(1) or 1, lambda *_: None)

    codec = fury.Fury()
    codec.register(Counted)
    codec.register(Broken)
    codec.dumps(Counted(1, None))
    reads.clear()
    with codec.open(io.BytesIO(), "w") as writer, pytest.raises(fury.FuryError, match="NoSuch"):
        writer.write(Counted(1, Broken(1)))
    assert reads == [1]
