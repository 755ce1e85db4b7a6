"""A subclass of a built-in, or a mapping, is never cut down to less than it holds."""

import os
import sys
import time
from collections import ChainMap, OrderedDict, UserDict, defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from http.cookies import SimpleCookie
from typing import Any, Literal, NamedTuple, TypedDict
from weakref import WeakValueDictionary

import pandas as pd
import pytest
import scipy.sparse
from support import assert_same, assert_survives, round_trip, through_field

import fury_xlang as fury


def noted(value):
    value.note = "kept beside"
    return value


def subclass_of(value, **body):
    return type("Sub", (type(value),), body)


class Multi(dict):
    """Stores lists, and shows the last item of each."""

    def items(self):
        return [(key, values[-1]) for key, values in super().items()]


class Store(Mapping):
    def __init__(self, entries):
        self._entries = entries

    def __getitem__(self, key):
        return self._entries[key]

    def __iter__(self):
        return iter(self._entries)

    def __len__(self):
        return len(self._entries)


class Evens(list):
    def __iter__(self):
        return (item for item in super().__iter__() if item % 2 == 0)


class Pair(NamedTuple):
    left: int


class Row(TypedDict):
    a: int


class AttributeDict(dict):
    def __init__(self, **entries):
        super().__init__(entries)
        self.__dict__ = self


@pytest.mark.parametrize(
    ("value", "declared"),
    [
        *[
            (noted(subclass_of(plain)(plain)), type(plain))
            for plain in ("a", 7, 0.5, b"a", Decimal(1), [1], (1,), {1}, frozenset({1}), {"a": 1})
        ],
        (noted(subclass_of(date.min)(2020, 1, 2)), date),
        (noted(subclass_of([], __slots__=("note",))()), list),
        (noted(type("Labelled", (Pair,), {})(1)), tuple),
        (noted(OrderedDict(a=1)), OrderedDict[str, int]),
        (noted(UserDict(a=1)), UserDict),
        (noted(subclass_of(deque())()), deque),
        (noted(subclass_of({})(a=1)), Row),
        (noted(subclass_of("")("a")), Literal["a"]),
        (noted(Store({"a": 1})), Mapping[str, int]),
        (ChainMap({"a": 1}, {"a": 2}), dict),
        (SimpleCookie("sid=abc"), dict),
        (Multi(a=[1, 2]), dict),
        (Evens([1, 2]), list[int]),
        (type("Own", (scipy.sparse.csr_array,), {})((2, 2)), Any),
    ],
    ids=lambda each: type(each).__name__,
)
def test_state_that_the_base_lacks_is_refused(codec, value, declared):
    for annotation in (None, declared):
        with pytest.raises(fury.EncodeError):
            codec.dumps([value], annotation and list[annotation])
    with pytest.raises(fury.EncodeError, match=r"Holder\.value"):
        through_field(codec, value, declared)


@pytest.mark.parametrize(
    ("value", "base"),
    [
        (time.localtime(0), tuple),
        (pd.NaT, datetime | None),
        (pd.Timestamp(7), datetime),
        (pd.Timedelta(7), timedelta),
        ({pd.Timestamp(1): 1, pd.Timestamp(2): 2}, dict[datetime, int]),
    ],
    ids=lambda each: type(each).__name__,
)
def test_a_standard_subclass_is_kept_unless_its_base_is_declared(codec, value, base):
    assert repr(round_trip(codec, value)) == repr(value)
    with pytest.raises(fury.EncodeError, match=r"Holder\.value"):
        through_field(codec, value, base)


@pytest.mark.parametrize("value", [pd.NaT, pd.Timestamp(7), pd.Timedelta(7), SimpleCookie("a=b")])
def test_declaring_the_class_does_not_cut_it_down_either(codec, value):
    with pytest.raises(fury.EncodeError, match="register"):
        codec.dumps(value, type(value))


def test_the_remedy_works_and_a_serializer_is_not_passed_by(codec):
    moment = pd.Timestamp(7)
    codec.register(
        pd.Timestamp,
        to_bytes=lambda moment: moment.isoformat().encode(),
        from_bytes=lambda text: pd.Timestamp(text.decode()),
    )
    for annotation in (Any, pd.Timestamp, pd.Timestamp | None):
        assert_survives(codec, moment, annotation)
    with pytest.raises(fury.EncodeError, match="declare that class"):
        through_field(codec, moment, datetime)


def test_a_declared_subclass_keeps_what_it_stores(codec):
    class Doubling(OrderedDict):
        def __setitem__(self, key, value):
            super().__setitem__(key, 2 * value)

    for value in (Multi(a=[1, 2]), Evens([1, 2]), Doubling(a=1), pd.Timestamp(7000)):
        back = round_trip(codec, value, type(value))
        assert (type(back), back) == (type(value), value)


def test_near_relatives_that_lose_no_data_are_written(codec):
    color = Enum("Color", {"RED": "red"}, type=str)
    kept = {1}
    pairs = [
        (color.RED, str, "red"),
        (pd.Timestamp(7000), datetime, datetime(1970, 1, 1, 0, 0, 0, 7)),
        (sys.version_info, Any, tuple(sys.version_info)),
        (os.environ, Any, dict(os.environ)),
        (WeakValueDictionary(a=kept), Any, {"a": kept}),
        *[
            (mapping, Any, {"a": 1})
            for mapping in (
                defaultdict(int, a=1),
                UserDict(a=1),
                Store({"a": 1}),
                ChainMap({}, {"a": 1}),
                AttributeDict(a=1),
            )
        ],
    ]
    for value, declared, expected in pairs:
        assert_same(through_field(codec, value, declared), expected)


def test_a_serializer_does_not_drop_the_attributes_of_a_subclass(codec):
    class Priced(Fraction): ...

    codec.register(
        Fraction, to_bytes=lambda f: str(f).encode(), from_bytes=lambda b: Fraction(b.decode())
    )
    with pytest.raises(fury.EncodeError, match=r"note.*register Priced"):
        codec.dumps([Priced(1), noted(Priced(1))])


def test_a_serializer_may_know_the_subclasses(codec):
    @dataclass
    class Base: ...

    @dataclass
    class Sized(Base):
        size: int

    codec.register(Base, to_bytes=lambda v: bytes([v.size]), from_bytes=lambda b: Sized(b[0]))
    assert round_trip(codec, [Sized(1), Sized(2)]) == [Sized(1), Sized(2)]
