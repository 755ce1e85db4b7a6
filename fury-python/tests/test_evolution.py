"""Reading data that another version of a class wrote."""

from array import array
from dataclasses import dataclass, field, make_dataclass
from datetime import date
from enum import Enum
from typing import Annotated, Any

import pytest
from support import assert_same, registering, struct_of

import fury_xlang as fury

Color = Enum("Color", "RED BLUE")
Inner = struct_of(size=fury.Int8, color=Color)
REMOVED = [
    *[(Color.BLUE, Color), (Inner(1, Color.RED), Inner), (None, str | None), (2**80, fury.BigInt)],
    *[({"k": [Inner(1, Color.RED)]}, dict[str, list[Inner]]), ([1, "a", {2: ()}], Any)],
    *[(date.max, date), (array("h", [1]), fury.Int16Array), ({(1, 2)}, set[tuple[int, int]])],
    *[(0.5, fury.Float16), (b"a", bytes), (frozenset({frozenset({1})}), frozenset[frozenset[int]])],
]


@dataclass
class Relay:
    kept: int
    rest: fury.UnknownFields = field(default_factory=fury.UnknownFields)


def read_as(codec, value, cls):
    return codec.loads(codec.dumps(value, type(value)), cls)


def test_fields_may_be_added_removed_and_reordered(evolving):
    old = struct_of(gone=str, b=int, a=str)
    new = make_dataclass("New", [("a", str), ("b", int), ("maybe", int | None), ("c", int, 7)])
    assert read_as(evolving, old("x", 1, "a"), new) == new("a", 1, None, 7)


def test_a_field_may_be_renamed_under_a_tag_or_its_old_name(evolving):
    old = struct_of(a=Annotated[int, fury.Field(tag=1)], b=str)
    new = struct_of(x=Annotated[int, fury.Field(tag=1)], y=Annotated[str, fury.Field(rename="b")])
    assert read_as(evolving, old(1, "b"), new) == new(1, "b")


@pytest.mark.parametrize("annotation", [int, str, bool, list[int], Inner])
def test_a_missing_field_is_never_made_up(evolving, annotation):
    with pytest.raises(fury.DecodeError, match="added") as caught:
        read_as(evolving, struct_of(a=int)(1), struct_of(a=int, added=annotation))
    assert caught.value.path == "Holder.added"


@pytest.mark.parametrize(
    ("value", "old", "expected", "new"),
    [
        (1, int, 1, int | None),
        (1, int | None, 1, int),
        (-5, fury.Int8, -5, fury.SliInt64),
        (2**40, fury.BigInt, 2**40, fury.FixedUInt64),
        (2**64 - 1, fury.UInt64, 2**64 - 1, int),
        (3, int, 3.0, fury.Float16),
        (3.0, float, 3, fury.UInt8),
        ([1, 2], list[int], {1, 2}, set[fury.Int8]),
        ({1}, set[int], (1.0,), tuple[float, ...]),
        ((1, 2), tuple[int, int], [1, 2], list[int]),
        ([1, 2], list[int], array("f", [1, 2]), fury.Float32Array),
        (array("h", [1]), fury.Int16Array, [1.0], list[float]),
        (array("h", [1]), fury.Int16Array, array("q", [1]), fury.Int64Array),
        ({1: [[2]]}, dict[int, list[list[int]]], {1.0: ({2},)}, dict[float, tuple[set[int]]]),
        ("a", str, "a", int | str),
        ("a", Any, "a", str),
    ],
)
def test_an_exact_conversion_is_made(evolving, value, old, expected, new):
    assert_same(read_as(evolving, struct_of(v=old)(value), struct_of(v=new)).v, expected)


@pytest.mark.parametrize(
    ("value", "old", "new", "path"),
    [
        (None, int | None, int, ""),
        (-1, int, fury.UInt64, ""),
        (2**53 + 1, int, float, ""),
        (0.5, float, int, ""),
        (0.1, float, fury.Float32, ""),
        (1, int, bool, ""),
        ("1", str, int, ""),
        ([1, 1], list[int], set[int], "[1]"),
        ([1, 1], list[int], frozenset[int], ""),
        ([1, 2], list[int], tuple[int], ""),
        ([1, 300], list[int], fury.Int8Array, "[1]"),
        ({"k": [1, 300]}, dict[str, list[int]], dict[str, list[fury.Int8]], "['k'][1]"),
    ],
)
def test_a_lossy_conversion_is_an_error_with_a_path(evolving, value, old, new, path):
    with pytest.raises(fury.DecodeError) as caught:
        read_as(evolving, struct_of(v=old)(value), struct_of(v=new))
    assert caught.value.path == f"Holder.v{path}"


@pytest.mark.parametrize(("value", "annotation"), REMOVED)
def test_a_removed_field_is_skipped_refused_or_relayed(evolving, value, annotation):
    new = struct_of(a=annotation, kept=int, z=annotation)
    data = evolving.dumps(new(value, 1, value), new)
    assert evolving.loads(data, struct_of(kept=int)).kept == 1
    with pytest.raises(fury.DecodeError, match="strict"):
        evolving.loads(data, fury.options(strict=True)(struct_of(kept=int)))

    relay = evolving.loads(data, Relay)
    assert set(relay.rest) == {"a", "z"}
    assert evolving.dumps(relay, Relay) == data
    relay.kept = 2
    assert_same(read_as(evolving, relay, new), new(value, 2, value))


def test_a_relay_says_when_it_kept_nothing(evolving):
    assert not read_as(evolving, Relay(1), Relay).rest


def test_relays_of_several_versions_share_a_list(evolving):
    first, second = struct_of(kept=int, a=str), struct_of(kept=int, b=list[int])
    relays = [read_as(evolving, value, Relay) for value in (first(1, "a"), second(2, [3]))]
    records = evolving.loads(evolving.dumps([*relays, Relay(3)], list[Relay]))
    assert list(map(dict, records)) == [{"kept": 1, "a": "a"}, {"kept": 2, "b": [3]}, {"kept": 3}]


def test_a_skipped_field_may_hold_the_first_sight_of_a_shared_object(evolving):
    shared = Inner(1, Color.BLUE)
    old = struct_of(a=list[Inner], b=list[Inner], c=list[Inner])
    back = read_as(evolving, old([shared], [shared], [shared]), struct_of(b=list[Inner], c=Any))
    assert back.b == [shared]
    assert back.b[0] is back.c[0]


def test_a_flat_class_reads_an_inherited_one(evolving):
    derived = make_dataclass("Derived", [("b", str)], bases=(struct_of(a=int),))
    flat = struct_of(a=int, b=str)
    assert read_as(evolving, derived(1, "b"), flat) == flat(1, "b")


def test_identities_must_agree(mode):
    writer, reader = registering(fury.Fury(mode=mode), Inner), fury.Fury(mode=mode)
    reader.register(Inner, id=9)
    with pytest.raises(fury.DecodeError):
        reader.loads(writer.dumps(Inner(1, Color.RED)), Inner)


def test_bare_fields_need_a_reader_that_opts_in(evolving):
    data = fury.Fury(mode="consistent").dumps(Inner(1, Color.RED), Inner)
    with pytest.raises(fury.DecodeError, match="consistent"):
        evolving.loads(data, Inner)
