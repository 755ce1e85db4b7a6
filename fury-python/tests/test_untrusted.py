"""Under `untrusted`, reading takes at most 300 bytes for each byte of the message, plus 1 MiB."""

import array
import datetime
import decimal
import pickle
import tracemalloc
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pytest

import fury_xlang as fury

# Just past a size at which the tables of dicts and sets grow.
MANY = 10_923


def read(message, annotation=None):
    """The error that reading ends in, if any. Either way it has to stay within the bound."""
    codec, error = fury.Fury(untrusted=True), None
    codec.loads(codec.dumps([fury.Record(1), np.zeros(0)]))
    tracemalloc.start()
    try:
        codec.loads(message, annotation)
    except fury.FuryError as raised:
        error = raised
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak <= 300 * len(message) + 2**20, f"{peak / len(message):.0f} bytes for each"
    return error


def many(make):
    return [make() for _ in range(MANY)]


DENSE = {
    "records": lambda: many(lambda: fury.Record("A")),
    "sets": lambda: many(set),
    "small sets": lambda: many(lambda: {1, 2, 3, 4, 5}),
    "dicts": lambda: many(lambda: {1: 1}),
    "lists": lambda: many(list),
    "tuples": lambda: [(n % 2 == 0,) for n in range(MANY)],
    "one set": lambda: set(range(MANY)),
    "one dict": lambda: dict.fromkeys(range(MANY)),
    "nulls": lambda: [None] * MANY,
    "decimals": lambda: [decimal.Decimal(1)] * MANY,
    "dates": lambda: [datetime.date(1970, 1, 1)] * MANY,
    "arrays": lambda: many(lambda: array.array("b")),
    "tensors": lambda: many(lambda: np.zeros(0, np.int8)),
    "cases": lambda: many(lambda: fury.UnionCase(None, 0, None)),
    "wide": lambda: [fury.Record("A", dict.fromkeys(range(11), True)) for _ in range(2000)],
}


@pytest.mark.parametrize("refs", [True, False])
@pytest.mark.parametrize("name", DENSE)
def test_the_densest_honest_messages_are_read_within_the_bound(name, refs):
    error = read(fury.Fury(refs=refs).dumps(DENSE[name]()))
    # Without their ref flags, empty records take no bytes.
    assert (error is None) == (refs or name != "records"), error


@dataclass
class Flag:
    on: bool


@dataclass
class Holder:
    items: set[int]


def test_records_of_one_byte_are_read_unless_they_take_too_much():
    codec = fury.Fury(refs=False)
    assert read(codec.dumps(many(lambda: Flag(True)), list[Flag])) is None
    sets = codec.dumps(many(lambda: Holder(set())), list[Holder])
    assert "untrusted" in str(read(sets))
    assert read(sets, list[Holder]) is None


def test_a_few_bytes_cannot_stand_for_a_million_values():
    message = fury.Fury(refs=False).dumps([fury.Record("A")] * 1_000_000)
    assert len(message) < 40
    assert "max_empty_items" in str(read(message))
    assert len(fury.Fury(untrusted=True, max_empty_items=10**6).loads(message)) == 10**6
    with pytest.raises(fury.LimitError, match="max_empty_items"):
        fury.Fury(untrusted=True, refs=False).dumps([fury.Record("A")] * 10_000)


def test_a_tuple_that_many_lists_lead_back_to_is_within_the_bound():
    head = bytes.fromhex("060026a1060dff0e8827040f")
    read(head + b"\x00" * 5000 + bytes.fromhex("000e010dfe00") * 800)


def test_copies_are_refused_within_the_bound():
    @dataclass
    class Blobs:
        first: bytes
        rest: list[list[int]]

    blob = bytearray(5000)
    message = fury.dumps(fury.Record(None, {"first": blob, "rest": [blob] * 5000}))
    error = read(message, Blobs)
    assert error is None or isinstance(error, fury.LimitError)


def test_the_path_of_a_deep_error_is_within_the_bound():
    name, value = "\U00010000" * 256, None
    for _ in range(1001):
        value = fury.Record(name, {name: value})
    assert "max_depth" in str(read(fury.Fury(refs=False).dumps(value)))


@pytest.mark.parametrize("options", [{}, {"compression": "zstd"}, {"emit_dictionary_deltas": True}])
def test_arrow_data_that_would_expand_is_refused(options):
    batches = [
        pa.record_batch({"c": pa.DictionaryArray.from_arrays([0], words)})
        for words in (["a"], ["a", "b"])
    ]
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(
        sink, batches[0].schema, options=pa.ipc.IpcWriteOptions(**options)
    ) as out:
        for batch in batches:
            out.write(batch)
    # An ARROW_TABLE whose stream is the first out-of-band buffer.
    message, buffers = bytes.fromhex("0eff2101"), [sink.getvalue()]
    assert fury.loads(message, buffers=buffers).num_rows == 2
    if options:
        with pytest.raises(fury.LimitError, match="Arrow"):
            fury.Fury(untrusted=True).loads(message, buffers=buffers)
    else:
        assert fury.Fury(untrusted=True).loads(message, buffers=buffers).num_rows == 2


def test_a_limit_wins_over_the_preset_also_in_a_pickle():
    deep = []
    for _ in range(2000):
        deep = [deep]
    message = fury.dumps(deep)
    for text in ("Fury(untrusted=True)", "Fury(untrusted=True, max_depth=10000)"):
        codec = pickle.loads(pickle.dumps(eval(text, vars(fury))))
        assert repr(codec) == text
        if "max_depth" in text:
            assert isinstance(codec.loads(message), list)
        else:
            with pytest.raises(fury.LimitError):
                codec.loads(message)
