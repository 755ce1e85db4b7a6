"""Lists, tuples, sets and dicts, their relatives and their subclasses."""

import copy
import itertools
from array import array
from collections import ChainMap, Counter, OrderedDict, UserDict, abc, defaultdict, deque
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from types import MappingProxyType
from typing import Any
from uuid import UUID

import pytest
from support import assert_same, assert_survives, round_trip, through_field

import fury_xlang as fury


@pytest.mark.parametrize(
    "value",
    [
        *([], (), {}, set(), [None], {"k": None}, {None: None}, {None, 1}, [[], [[]], ()]),
        *([1, True, 1.0, "1", b"1", None], {(0, 5): "wall"}, {(1, (2,)), ()}),
        *({frozenset({1}), frozenset()}, {(frozenset({(1,)}),): 1}, {"b": 1, "a": 2.0, 3: "c"}),
    ],
    ids=str,
)
def test_an_undeclared_collection_survives(codec, value):
    assert_same(round_trip(codec, value), value)
    assert_survives(codec, value, Any)
    assert_survives(codec, value, type(value))


@pytest.mark.parametrize(
    ("value", "annotation"),
    [
        ([1, None], list[int | None]),
        ((1, "a", None), tuple[int, str, None]),
        ((1, 2), tuple[fury.Int8, ...]),
        ((), tuple[()]),
        (frozenset({1}), frozenset[int]),
        ({frozenset({1})}, set[frozenset[int]]),
        ({(0, 5): "wall"}, dict[tuple[int, int], str]),
        ({None: [{1: 2}]}, dict[str | None, list[dict[int, int]]]),
        ([1], abc.Sequence[int]),
        ((1,), abc.Sequence[int]),
        ({1}, abc.Collection[int]),
        ({1}, abc.Set[int]),
        ({"a": 1}, abc.Mapping[str, int]),
        (deque([1]), deque[int]),
        (OrderedDict(b=1, a=2), OrderedDict[str, int]),
        (UserDict(a=1), UserDict[str, int]),
        (MappingProxyType({"a": 1}), MappingProxyType[str, int]),
        (Counter("aab"), Counter[str]),
        (defaultdict(list, a=[1]), defaultdict[str, list[int]]),
    ],
    ids=str,
)
def test_a_declared_collection_survives(codec, value, annotation):
    assert_survives(codec, value, annotation)


@pytest.mark.parametrize("size", [126, 127, 128, 255, 256])
def test_a_null_may_stand_anywhere_among_map_chunks(codec, size):
    for at in {0, min(126, size - 1), min(127, size - 1), size - 1}:
        value = {str(n): None if n == at else [n] for n in range(size)}
        assert_same(round_trip(codec, value), value)
        assert_same(through_field(codec, value, dict[str, list[int] | None]), value)


def test_an_undeclared_frozenset_is_a_set(codec):
    assert_same(round_trip(codec, frozenset({1})), {1})


@pytest.mark.parametrize(
    ("value", "annotation"),
    [
        ((1, 2, 3), tuple[int, int]),
        (ChainMap({"a": 1}), ChainMap),
        (deque([1], maxlen=3), deque[int]),
        (defaultdict(lambda: 7), defaultdict[str, int]),
    ],
)
def test_a_collection_that_would_lose_something_is_refused(codec, value, annotation):
    with pytest.raises(fury.EncodeError):
        codec.dumps(value, annotation)


@pytest.mark.parametrize("value", ["a", 7, 2**70, 0.5, b"a", [1], (1,), {1}, {"a": 1}], ids=str)
def test_a_subclass_is_written_as_its_base(codec, value):
    instance = type("Sub", (type(value),), {})(value)
    assert_same(round_trip(codec, [instance, value]), [value, value])
    assert_same(round_trip(codec, instance, type(value)), value)


def test_a_subclass_is_written_as_it_presents_itself(codec):
    class Backwards(list):
        def __iter__(self):
            return reversed(self)

    moved = OrderedDict(a=1, b=2)
    moved.move_to_end("a")
    value = [Backwards([1, 2]), moved, MappingProxyType({"k": 1})]
    assert_same(round_trip(codec, value), [[2, 1], {"b": 2, "a": 1}, {"k": 1}])


def test_keys_that_python_takes_for_one_are_refused_on_reading():
    set_of_one_and_true = bytes.fromhex("06 ff 0f 02 0c 07 02 01 01")
    assert fury.loads(set_of_one_and_true, list) == [1, True]
    with pytest.raises(fury.DecodeError, match="twice"):
        fury.loads(set_of_one_and_true)


@pytest.mark.parametrize(
    ("base", "arguments"),
    [
        *[(type(value), [value]) for value in ("a", 7, 0.5, b"a", bytearray(1), Decimal("1.10"))],
        *[
            (cls, [{"b": 1, "a": 2}])
            for cls in (list, tuple, set, frozenset, dict, OrderedDict, Counter)
        ],
        *[(date, [2020, 1, 2]), (datetime, [2020, 1, 2, 3, 4, 5, 6, timezone.utc]), (time, [1, 2])],
        *[(timedelta, [-1, 2, 3]), (UUID, ["1" * 32]), (array, ["h", [1]])],
    ],
)
def test_a_declared_subclass_comes_back_as_itself(codec, base, arguments):
    cls = type("Sub", (base,), {})
    assert_survives(codec, cls(*arguments), cls)


def test_the_constructor_of_a_declared_subclass_does_not_run_again(codec):
    class Tag(str):
        def __new__(cls, word):
            return super().__new__(cls, f"#{word}")

    class Pair(list[int]):
        def __init__(self, first, second):
            super().__init__([first, second])

    assert_survives(codec, Tag("a"), Tag)
    pair = Pair(1, 2)
    first, second = round_trip(codec, (pair, pair), tuple[Pair, Pair])
    assert_same(first, pair)
    assert first is second
    pair.label = "p"
    with pytest.raises(fury.EncodeError, match="label"):
        codec.dumps(pair, Pair)


class SlowList(list):
    pass


class SlowDict(dict):
    pass


def the_general_way(value):
    """Subclasses take none of the short cuts for plain lists and dicts."""
    if isinstance(value, list):
        return SlowList(map(the_general_way, value))
    if isinstance(value, dict):
        return SlowDict((key, the_general_way(item)) for key, item in value.items())
    return value


@pytest.mark.parametrize("refs", [True, False])
@pytest.mark.parametrize("format", ["fury", "fory"])
def test_documents_of_each_shape_give_the_bytes_of_the_general_way(format, refs):
    codec = fury.Fury(format=format, refs=refs)
    samples = [None, True, 7, -(2**40), 2**70, 0.5, "é", b"b", [], [1], [0.5], {}, {"k": 1}]
    samples += [[0.5, 1.5], [0.5, 1.5, 2.5], [0.5] * 4, [0.5] * 5, [0.5, 1], [0.5, 1.5, None]]
    for size in 1, 2, 32, 33:
        for pair in itertools.product(samples, repeat=2):
            items = [copy.copy(pair[index % 2]) for index in range(size)]
            for value in items, {f"k{index}": item for index, item in enumerate(items)}:
                assert codec.dumps(value) == codec.dumps(the_general_way(value)), value


def test_a_point_keeps_its_identity_and_counts_as_a_level():
    point = [0.5, 1.5]
    first, second = fury.loads(fury.dumps([point, point]))
    assert first is second
    with pytest.raises(fury.LimitError, match="max_depth"):
        fury.Fury(max_depth=1).dumps([point])
    with pytest.raises(fury.EncodeError, match="expected str"):
        fury.dumps([point], list[list[str]])


def test_a_dict_of_scalars_and_empty_lists_is_a_level_and_keeps_sharing():
    empty = []
    value = [{"a": empty, "b": 1}, {"a": empty, "b": None}]
    del empty
    first, second = round_trip(fury.Fury(max_depth=2), value)
    assert first["a"] is second["a"]
    with pytest.raises(fury.LimitError, match="max_depth"):
        fury.Fury(max_depth=1).dumps(value)
    with pytest.raises(fury.LimitError, match="max_depth"):
        fury.Fury(max_depth=2).dumps([{"a": [1]}])


@pytest.mark.parametrize("items", [[0.5, 1.5], [1000, 2000], ["ab", "cd"]], ids=str)
def test_a_list_of_scalars_is_checked_against_its_annotation(codec, items):
    assert_same(codec.loads(codec.dumps(items), list[type(items[0])]), items)
    with pytest.raises(fury.DecodeError) as caught:
        codec.loads(codec.dumps(items), list[UUID])
    assert caught.value.path == "[0]"


def test_an_array_that_reads_as_a_list_is_a_tuple_as_a_key():
    message = fury.dumps([[True, False]], list[fury.BoolArray])
    assert fury.loads(message, set) == {(True, False)}
