"""Where Fory's libraries disagree. `make interop` has those libraries judge the same rules."""

import enum
import pickle
import warnings
from array import array
from dataclasses import dataclass, make_dataclass
from typing import Annotated, Any

import pytest

import fury_xlang as fury

Level = enum.Enum("Level", "low mid high")
Access = enum.Flag("Access", "read write run")
each_mode = pytest.mark.parametrize("mode", ["meta_share", "consistent"])


@dataclass
class Point:
    x: int


class Payment(fury.TaggedUnion):
    pass


@fury.options(positional=True)
@dataclass
class Cents(Payment):
    value: fury.UInt32


@fury.options(positional=True)
@dataclass
class Parts(Payment):
    value: list[fury.Int32]


def codec(*classes, **options):
    made = fury.Fury(format="fory", **options)
    for number, cls in enumerate(classes, 1):
        made.register(cls, id=number)
    return made


def holder(**hints):
    return make_dataclass("Holder", hints.items())


@pytest.mark.parametrize(
    ("peer", "member", "number"),
    [("pyfory", Level.mid, 2), ("java", Level.mid, 1), ("pyfory", Access.run, 4)],
)
def test_an_enum_has_the_numbers_of_the_peer(peer, member, number):
    named = codec(type(member), peer=peer)
    assert named.dumps(member) == bytes([1, 0xFF, 0x19, 1, number])
    assert named.loads(named.dumps(member)) is member


def test_the_peer_changes_no_number_in_the_fury_format():
    plain = fury.Fury()
    plain.register(Level, id=1)
    assert codec(Level, peer="pyfory").loads(plain.dumps(Level.mid)) is Level.mid


@pytest.mark.parametrize(
    ("value", "risk"),
    [(Level.mid, "Level: pyfory numbers"), (holder(URL=str)("a"), "Holder.URL: its name")],
)
def test_one_warning_names_the_setting(value, risk):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plain = codec(type(value))
        assert plain.loads(plain.dumps(value)) == plain.loads(plain.dumps(value)) == value
    assert [each.category for each in caught] == [fury.PeerWarning]
    assert risk in str(caught[0].message)
    assert "peer=" in str(caught[0].message)


def test_an_array_takes_no_ref_id_from_pyfory():
    cls = holder(numbers=fury.Int8Array)
    assert (
        codec(cls, refs=True, peer="pyfory").dumps(cls(array("b", [7]))).endswith(b"\xff\x01\x07")
    )
    with pytest.warns(fury.PeerWarning, match="which pyfory does not"):
        assert codec(cls, refs=True).dumps(cls(array("b", [7]))).endswith(b"\x00\x01\x07")


def test_the_struct_in_a_case_has_the_flags_that_pyfory_gives_it():
    class Either(fury.TaggedUnion):
        pass

    cls = holder(anything=Any, words=list[str])
    case = make_dataclass("Some", [("value", cls)], bases=(Either,))
    value = fury.options(positional=True)(case)(cls(1, []))
    # The struct's def ends with the name `words`. No flag stands before 1 or the list.
    named = codec(Either, cls, refs=True, peer="pyfory")
    assert named.dumps(value).endswith(b"\x80\x07\x02\x00")
    assert named.loads(named.dumps(value)) == value
    with pytest.warns(fury.PeerWarning, match="in a union's case"):
        codec(Either, cls).dumps(value)


@each_mode
@pytest.mark.parametrize("peer", ["pyfory", "java", "rust"])
def test_a_mark_says_whether_a_value_is_shared(mode, peer):
    marked, copied = (Annotated[Point | None, fury.Field(ref=ref)] for ref in (True, False))
    cls = holder(a=marked, b=marked, c=copied, d=list[Annotated[Point, fury.Field(ref=True)]])
    named, point = codec(cls, Point, mode=mode, refs=True, peer=peer), Point(1)
    back = named.loads(named.dumps(cls(point, point, point, [point])))
    assert back.a is back.b is back.d[0]
    assert back.c == back.a
    assert back.c is not back.a


def test_a_relay_counts_no_ref_id_for_a_field_with_no_mark():
    unmarked, marked = (Annotated[Point, fury.Field(ref=ref)] for ref in (False, True))
    cls, point = holder(a=unmarked | None, b=list[marked]), Point(1)
    data = codec(cls, Point, refs=True, peer="pyfory").dumps(
        cls(Point(3), [point, Point(2), point])
    )
    for relay in codec(refs=True), codec(holder(rest=fury.UnknownFields), refs=True):
        assert relay.dumps(relay.loads(data)) == data


def test_a_relayed_case_keeps_its_wire_type():
    data = codec(Payment).dumps(Cents(21))
    case = codec().loads(data)
    assert case == fury.UnionCase(1, 0, 21)
    assert codec().dumps(case) == codec().dumps(pickle.loads(pickle.dumps(case))) == data


def test_a_declared_case_has_no_type_meta_for_its_elements():
    assert codec(Payment).dumps(Parts([1, 2])) == bytes.fromhex("01 ff 22 01 01 ff 16 02 0c 02 04")
    for elements in "0c 02 04", "08 05 02 04":
        data = bytes.fromhex(f"01 ff 22 01 01 ff 16 02 {elements}")
        assert codec(Payment).loads(data) == Parts([1, 2])


def test_only_the_fory_format_has_large_ids():
    large = codec()
    large.register(Point, id=0xFFFFFFFE)
    assert large.loads(large.dumps(Point(1))) == Point(1)
    for refusing, number in (codec(), 0xFFFFFFFF), (fury.Fury(), 840692113):
        with pytest.raises((fury.FuryError, ValueError), match="id"):
            refusing.register(Point, id=number)


@each_mode
def test_a_tuple_of_one_type_is_a_list(mode):
    tuples, lists = holder(value=tuple[int, ...]), holder(value=list[int])
    data = codec(tuples, mode=mode).dumps(tuples((1, 2)))
    assert data == codec(lists, mode=mode).dumps(lists([1, 2]))
    assert codec(tuples, mode=mode).loads(data) == tuples((1, 2))


@pytest.mark.parametrize("format", ["fory", "fury"])
def test_an_ext_may_have_a_layout_of_its_own(format):
    own = fury.Fury(format=format)
    own.register(
        Point, id=1, to_bytes=lambda p: bytes([p.x]), from_file=lambda file: Point(*file.read(1))
    )
    assert own.loads(own.dumps([Point(7), Point(8)])) == [Point(7), Point(8)]
    if format == "fory":
        assert own.dumps(Point(7)) == bytes.fromhex("01 ff 1f 01 07")
    with pytest.raises(fury.DecodeError):
        own.loads(own.dumps(Point(7))[:-1])
