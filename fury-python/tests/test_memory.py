"""What a codec keeps, and what a message may make it take."""

import ctypes
import gc
import io
import sys
import tracemalloc
import weakref
from collections import defaultdict
from dataclasses import dataclass, field
from enum import Enum
from typing import Annotated, Any, Generic, TypeVar

import numpy as np
import pytest
from support import round_trip

import fury_xlang as fury

T = TypeVar("T")


def classes_that_hold(codec):
    """Each has been through the codec, and leads back to it in a way of its own."""

    class Color(Enum):
        RED = 1

    class Opaque:
        pass

    class Names(list[str]):
        pass

    adapter = fury.Adapter(int, to_repr=lambda n: codec and n, from_repr=lambda n: codec and n)

    @dataclass(frozen=True)
    class Key(Generic[T]):
        item: T

    @dataclass
    class Item:
        color: Color
        keys: set[Key[int]]
        adapted: list[Annotated[int, adapter]]
        rest: Any = field(default_factory=lambda: codec and Opaque())
        groups: defaultdict[str, Names] = field(default_factory=lambda: defaultdict(Names))

        def __post_init__(self):
            assert codec

    codec.register(Opaque, to_bytes=lambda _: codec and b"", from_bytes=lambda _: codec and None)
    codec.register(Item)
    round_trip(codec, [Item(Color.RED, {Key(1)}, [1])], list[Annotated[Item, codec]])
    classes = [Color, Names, Opaque, Key, Item]
    for cls in classes:
        cls.codec = codec
    Item.others = [codec.channel(), codec._refusing_changes(), codec.open(io.BytesIO())]
    return classes


def forget_annotations():
    for clear in sys.modules["typing"]._cleanups:
        clear()
    gc.collect()


def test_a_codec_that_its_classes_refer_to_is_collected():
    codec = fury.Fury()
    watched = [weakref.ref(each) for each in [codec, *classes_that_hold(codec)]]
    del codec
    forget_annotations()
    assert [ref() for ref in watched] == [None] * 6


def test_a_codec_that_is_its_own_serializer_is_collected():
    class Opaque:
        pass

    def count():
        gc.collect()
        return sum(type(each) is fury.Fury for each in gc.get_objects())

    before, codec = count(), fury.Fury()
    codec.register(Opaque, to_bytes=codec.dumps, from_bytes=codec.loads)
    codec.dumps(1)
    del codec
    assert count() == before


def test_the_collector_spares_what_only_a_live_codec_holds():
    codec = fury.Fury()
    watched = [weakref.ref(cls) for cls in classes_that_hold(codec)]
    twin = codec._refusing_changes()
    del codec
    forget_annotations()
    color, _, _, key, item = (ref() for ref in watched)
    assert round_trip(twin, item(color.RED, {key(1)}, [2], None)).adapted == [2]


class MallocInfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in "a b c d mapped e f used g h".split()]  # noqa: SIM905


def heap_in_use():
    """What the extension has, and Python's large blocks."""
    if not hasattr(libc := ctypes.CDLL(None), "mallinfo2"):
        pytest.skip("only glibc tells how much of its heap is in use")
    libc.mallinfo2.restype = MallocInfo
    gc.collect()
    info = libc.mallinfo2()
    return info.mapped + info.used


def test_scratch_space_shrinks_after_a_large_message():
    codec, items = fury.Fury(), [[n] for n in range(400_000)]
    held, file = [*items], io.BytesIO()
    before = heap_in_use()
    assert len(round_trip(codec, items)) == len(held)
    with codec.open(file, "w") as log:
        log.write(bytes(30 << 20))
        log.write(1)
    file.seek(0)
    log = codec.open(file)
    assert (len(next(log)), next(log)) == (30 << 20, 1)
    file.close()
    assert heap_in_use() - before < 5 << 20


@pytest.mark.parametrize("format", ["fury", "fory"])
def test_endless_new_schemas_take_bounded_memory(format):
    codec = fury.Fury(format=format, max_cache_bytes=100_000)

    def memory_after(numbers):
        for number in numbers:
            record = fury.Record(f"test.T{number}", {f"f{number}": {f"key{number}": 1}})
            assert round_trip(codec, round_trip(codec, record)) == record
        return heap_in_use(), sys.getallocatedblocks()

    first, second = memory_after(range(1000)), memory_after(range(1000, 6000))
    assert second[0] - first[0] < 500_000
    assert second[1] - first[1] < 1000


def peak_of_failing(message):
    tracemalloc.start()
    try:
        with pytest.raises((fury.DecodeError, fury.LimitError)):
            fury.loads(message)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def varint(number):
    return bytes([number & 127 | 128, *varint(number >> 7)] if number > 127 else [number])


def test_nested_lengths_that_each_claim_the_rest():
    codec = fury.Fury(mode="key_value", refs=False)
    # A list of one list, apart from the two lengths.
    opening, level = codec.dumps([])[:-1], codec.dumps([[]])[4:-1]
    message = opening + (varint(100_000) + level) * 5000 + bytes(100_000)
    assert peak_of_failing(message) < 100 * len(message)


def test_dimensions_that_no_bytes_back():
    codec = fury.Fury(mode="key_value")
    message = codec.dumps(np.zeros((0, 77, 77)))
    for shape in [(1, 2**40, 1), (2**32, 2**32, 0), (0, 2**63, 2**63)]:
        assert peak_of_failing(message.replace(b"\0MM", b"".join(map(varint, shape)))) < 100_000
    assert round_trip(codec, np.zeros((0, 2**40))).shape == (0, 2**40)


def test_the_path_of_an_error_does_not_format_a_long_key():
    key, value = "k" * (8 << 20), object()
    for _ in range(10):
        value = {key: value}
    tracemalloc.start()
    try:
        with pytest.raises(fury.EncodeError):
            fury.Fury(mode="key_value").dump(value, type("Sink", (), {"write": len})())
        assert tracemalloc.get_traced_memory()[1] < 4 << 20
    finally:
        tracemalloc.stop()


def test_values_with_no_class_share_the_name_of_their_type():
    name = "test." + "long" * 100
    for make, *content in [(fury.Record,), (fury.EnumCase, 0), (fury.ExtBytes, b"")]:
        first, second = round_trip(fury, [make(name, *content), make(name, *content)])
        assert first.identity == name
        assert first.identity is second.identity
