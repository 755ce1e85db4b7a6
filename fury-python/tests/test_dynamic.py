"""Data whose classes are not at hand."""

import copy
from dataclasses import dataclass
from enum import Enum, Flag
from typing import Annotated, Any

import pytest
from support import registering, round_trip, struct_of

import fury_xlang as fury

Color = Enum("Color", "RED BLUE")
Word = fury.options(by="name")(Enum("Word", "YES NO"))
Access = Flag("Access", "READ WRITE")


class Event(fury.TaggedUnion): ...


@fury.options(positional=True)
@dataclass
class Click(Event):
    x: int


@dataclass
class Base:
    id: Annotated[fury.FixedUInt32, fury.Field(tag=4)]


@dataclass
class Rich(Base):
    ratio: fury.Float32
    sizes: dict[str, list[fury.UInt8 | None]]
    color: Color
    word: Word
    access: Access
    event: Event
    number: complex
    anything: Any
    next: "Rich | None" = None


@pytest.fixture
def data(evolving_mode):
    writer = registering(fury.Fury(mode=evolving_mode), Base, Color, Word, Access, Event)
    writer.register(Rich, name="demo.Rich")
    writer.register(complex, id=9, to_bytes=lambda c: str(c).encode(), from_bytes=complex)
    loose = [Color.BLUE, "text", [1], Click(2), 2j, Base(1)]
    rich = Rich(7, 0.5, {"k": [1, None]}, Color.BLUE, Word.NO, Access.READ, Click(1), 1j, loose)
    rich.next = rich
    return writer.dumps(rich)


def test_a_struct_with_no_class_is_a_record(evolving, data):
    record = evolving.loads(data)
    assert (record.identity, record[4], record.ratio) == ("demo.Rich", 7, 0.5)
    assert record["sizes"] == {"k": [1, None]}
    assert record.next is record
    assert record.anything[0] == fury.EnumCase(1, 1)
    assert record.anything[3] == fury.UnionCase(4, 0, 2)
    assert record.anything[4] == fury.ExtBytes(9, b"2j")
    assert "..." in repr(record)
    assert not hasattr(record, "missing")


def test_a_record_is_written_back_with_the_same_bytes(evolving, data):
    record = evolving.loads(data)
    assert evolving.dumps(record) == data
    assert evolving.dumps(copy.deepcopy(record)) == data


@pytest.mark.parametrize("refs", [False, True])
def test_names_and_flags_with_no_class_are_passed_on(evolving_mode, refs):
    owner = registering(fury.Fury(mode=evolving_mode, refs=refs), Word, Access)
    relay, value = fury.Fury(mode=evolving_mode, refs=refs), [Word.NO, Access.READ | Access.WRITE]
    data = owner.dumps(value)
    passed_on = relay.dumps(relay.loads(data))
    assert owner.loads(passed_on) == value
    # With tracking on they gain ref ids, as nothing tells them from the bytes of a shared object.
    assert refs or passed_on == data


def test_a_changed_record_keeps_its_wire_types(evolving):
    cls = struct_of(small=fury.Int8, gone=str)
    record = evolving.loads(evolving.dumps(cls(1, "a"), cls))
    del record["gone"]
    record.small, record.added = 2, [3]
    assert dict(round_trip(evolving, record)) == {"small": 2, "added": [3]}
    record.small = 300
    with pytest.raises(fury.EncodeError, match="small"):
        evolving.dumps(record)


def test_a_record_made_by_hand_reads_as_a_class(evolving):
    data = evolving.dumps(fury.Record(0, {4: 7}))
    assert registering(evolving, Base).loads(data) == Base(7)


def test_consistent_mode_has_no_records():
    codec = fury.Fury(mode="consistent")
    with pytest.raises(fury.EncodeError, match="consistent"):
        codec.dumps(fury.Record(None, {"x": 1}))
    with pytest.raises(fury.DecodeError):
        codec.loads(codec.dumps(Base(1), Base))


def test_a_copy_of_a_record_has_its_own_fields(evolving):
    data = evolving.dumps(Base(1), Base)
    record = evolving.loads(data)
    twin = copy.copy(record)
    record[4] = 2
    assert evolving.dumps(twin) == data
