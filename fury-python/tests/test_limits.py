"""Limits, and input that is damaged."""

import contextlib
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import Enum
from typing import Any

import pytest
from chains import Link, chain, take_apart
from support import registering, round_trip, struct_of

import fury_xlang as fury

Color = Enum("Color", "RED BLUE")


@dataclass(eq=False)
class Sample:
    name: str
    color: Color
    peers: set["Sample"]
    table: dict[str, tuple[int, float]]
    anything: Any


def sample_message(codec):
    loose = [None, 2**70, Decimal("1.5"), datetime(2020, 1, 1), b"ab", {frozenset({(1,)})}]
    sample = Sample("größe", Color.BLUE, set(), {"k": (1, 0.5)}, loose)
    sample.peers.add(sample)
    loose.append((loose,))
    return registering(codec, Sample).dumps(sample)


def test_large_ordinary_values_pass_the_default_limits(codec):
    empty, nested = struct_of(), []
    assert round_trip(codec, [empty() for _ in range(10_000)], list[empty]) == [empty()] * 10_000
    for _ in range(60):
        nested = [nested]
    assert round_trip(codec, nested) == nested


def test_twenty_million_small_ints():
    numbers = [1, 2] * 10_000_000
    assert round_trip(fury, numbers) == numbers


def test_a_long_chain_needs_a_higher_max_depth(codec, mode):
    roomy, head = fury.Fury(mode=mode, max_depth=100_000), chain(100_000)
    data = roomy.dumps(head, Link)
    assert take_apart(roomy.loads(data, Link)) == 100_000
    with pytest.raises(fury.LimitError, match="max_depth"):
        codec.dumps(head, Link)
    with pytest.raises(fury.LimitError, match="max_depth"):
        codec.loads(data, Link)


@pytest.mark.parametrize("wrap", [lambda v: [v], lambda v: (v,), lambda v: {0: v}, Link])
def test_writer_and_reader_count_depth_alike(codec, mode, wrap):
    tight, value = registering(fury.Fury(mode=mode, max_depth=5), Link), None
    for _ in range(5):
        value = wrap(value)
    assert type(round_trip(tight, value)) is type(value)
    with pytest.raises(fury.LimitError):
        tight.dumps(wrap(value))
    with pytest.raises(fury.LimitError):
        tight.loads(registering(codec, Link).dumps(wrap(value)))


def test_elements_that_take_no_bytes_are_limited():
    empty = struct_of()
    data = fury.Fury(refs=False).dumps([empty()] * 100, list[empty])
    with pytest.raises(fury.LimitError, match="max_empty_items"):
        fury.Fury(max_empty_items=10).loads(data, list[empty])


def test_copies_of_shared_values_are_limited():
    data = fury.dumps([list(range(100))] * 4)
    with pytest.raises(fury.LimitError, match="max_copied_bytes"):
        fury.Fury(max_copied_bytes=10).loads(data, tuple[list[int], set[int], set[int], set[int]])


@pytest.mark.parametrize("type_id", ["0c", "0e", "0f", "10", "14", "1a", "26"])
def test_a_claimed_length_is_not_believed(type_id):
    with pytest.raises((fury.DecodeError, fury.LimitError)):
        fury.loads(bytes.fromhex(f"06 ff {type_id} f0ffffff0f 04 07 00"))


def test_a_message_must_be_whole_and_alone(codec):
    data = sample_message(codec)
    for wrong in [*(data[:end] for end in range(len(data))), data + b"\0"]:
        with pytest.raises(fury.DecodeError) as caught:
            codec.loads(wrong)
        assert 0 <= caught.value.offset <= len(wrong)


def test_a_damaged_byte_gives_a_value_or_one_of_our_errors(codec):
    data = sample_message(codec)
    for at, byte in enumerate(data):
        for damage in {0, 0x7F, 0xFD, 0xFE, 0xFF, *(byte ^ 1 << bit for bit in range(8))}:
            for reader in (codec, fury):
                with contextlib.suppress(fury.DecodeError, fury.LimitError):
                    reader.loads(data[:at] + bytes([damage]) + data[at + 1 :])
    assert codec.loads(data).name == "größe"


def test_an_error_has_its_offset_and_path(codec):
    inner = struct_of(name=str)
    outer = struct_of(items=list[inner])
    data = codec.dumps(outer([inner("fine"), inner("broken")]), outer)
    with pytest.raises(fury.DecodeError, match="UTF-8") as caught:
        codec.loads(data.replace(b"broken", b"\xffroken"), outer)
    assert (caught.value.offset, caught.value.path) == (
        data.find(b"broken"),
        "Holder.items[1].name",
    )
    assert caught.value.path in str(caught.value)

    with pytest.raises(fury.EncodeError) as caught:
        codec.dumps(outer([inner(1)]), outer)
    assert (caught.value.offset, caught.value.path) == (None, "Holder.items[0].name")


@pytest.mark.parametrize("format", ["fury", "fory"])
@pytest.mark.parametrize("mode", ["meta_share", "consistent"])
def test_as_many_empty_items_are_read_as_are_written(format, mode):
    @dataclass
    class Empty:
        pass

    codec = fury.Fury(format=format, mode=mode, refs=False, max_empty_items=10)
    codec.register(Empty)
    for count in range(9, 60):
        try:
            data = codec.dumps([Empty() for _ in range(count)])
        except fury.LimitError:
            assert count > 10
        else:
            assert len(codec.loads(data)) == count
