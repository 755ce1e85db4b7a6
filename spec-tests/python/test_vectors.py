"""The golden vectors, from Python."""

import io
import json
from array import array
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from uuid import UUID

import numpy as np
import pytest
import scipy.sparse
import vector_types as types
from same_graph import assert_same_graph

import fury_xlang as fury

VECTORS = Path(__file__).parent.parent / "vectors"


def sparse(layout, shape, first, second, values):
    first, second, values = map(np.array, (first, second, values))
    if layout == 0:
        return scipy.sparse.coo_array((values, (first, second)), shape)
    return scipy.sparse.csr_array((values, second, first), shape)


NAMES = {
    **vars(types),
    **{cls.__name__: cls for cls in (array, date, datetime, time, timedelta, Decimal, UUID)},
    "Tensor": lambda shape, items: np.array(items).reshape(shape),
    "Sparse": sparse,
    "UTC": timezone.utc,
    "Contact": SimpleNamespace(
        Nobody=types.Nobody(), Email=types.Email, Phone=types.Phone, Post=types.Post
    ),
}

PINNED = {
    "INT8": fury.Int8,
    "INT16": fury.Int16,
    "INT32": fury.FixedInt32,
    "INT64": fury.FixedInt64,
    "VAR_INT32": fury.Int32,
    "VAR_INT64": fury.Int64,
    "SLI_INT64": fury.SliInt64,
    "UINT8": fury.UInt8,
    "UINT16": fury.UInt16,
    "UINT32": fury.FixedUInt32,
    "UINT64": fury.FixedUInt64,
    "VAR_UINT32": fury.UInt32,
    "VAR_UINT64": fury.UInt64,
    "SLI_UINT64": fury.SliUInt64,
    "FLOAT16": fury.Float16,
    "FLOAT32": fury.Float32,
    "BOOL_ARRAY": fury.BoolArray,
}


def rows(name):
    return [json.loads(line) for line in (VECTORS / name).read_text("utf-8").splitlines()]


def each(vectors):
    ids = [f"{vector['name']}-{vector.get('mode', '')}" for vector in vectors]
    return pytest.mark.parametrize("vector", vectors, ids=ids)


def value_of(vector):
    source, names = vector["value"], dict(NAMES)
    exec(source if "value = " in source else f"value = {source}", names)
    return names["value"]


def buffers_of(vector):
    return list(map(bytes.fromhex, vector["buffers"])) if "buffers" in vector else None


def declared_type(vector, value):
    is_unregistered = isinstance(value, types.Hidden | types.Switch)
    return type(value) if is_unregistered else PINNED.get(vector.get("type"))


MESSAGES = rows("messages.jsonl")


@each(MESSAGES)
def test_reads_as_the_value(vector):
    value = value_of(vector)
    read = types.codec(vector["mode"]).loads(
        bytes.fromhex(vector["hex"]), declared_type(vector, value), buffers=buffers_of(vector)
    )
    assert_same_graph(read, value)


@each([vector for vector in MESSAGES if "type" in vector])
def test_a_pinned_type_also_reads_undeclared(vector):
    assert_same_graph(fury.loads(bytes.fromhex(vector["hex"])), value_of(vector))


@each([vector for vector in MESSAGES if vector["exact"]])
def test_writes_the_bytes(vector):
    value, codec = value_of(vector), types.codec(vector["mode"], refs=vector.get("refs", False))
    assert codec.dumps(value, declared_type(vector, value)).hex() == vector["hex"]


@each([vector for vector in MESSAGES if "buffers" in vector])
def test_writes_the_out_of_band_buffers(vector):
    taken = []

    def keep_if_short(buffer):
        return len(buffer.raw()) <= 2 or taken.append(buffer.raw().hex())

    codec = types.codec(vector["mode"], refs=False)
    assert codec.dumps(value_of(vector), buffer_callback=keep_if_short).hex() == vector["hex"]
    assert taken == vector["buffers"]


@each([vector for vector in MESSAGES if vector["name"] == "streamed map"])
def test_streams_the_bytes(vector):
    file = io.BytesIO()
    types.codec(vector["mode"], refs=False).dump(value_of(vector), file)
    assert file.getvalue().hex() == vector["hex"]


@each(MESSAGES)
def test_every_truncation_is_an_error(vector):
    message, codec = bytes.fromhex(vector["hex"]), types.codec(vector["mode"])
    declared = declared_type(vector, value_of(vector))
    for end in range(len(message)):
        with pytest.raises(fury.DecodeError):
            codec.loads(message[:end], declared, buffers=buffers_of(vector))


CAUSES = json.loads((VECTORS.parent / "causes.json").read_text("utf-8"))


@each(rows("rejected.jsonl"))
def test_is_rejected_with_its_cause(vector):
    message = bytes.fromhex(vector["hex"])
    with pytest.raises(fury.DecodeError) as caught:
        types.codec("consistent").loads(message)
    assert CAUSES[vector["name"]] in str(caught.value)
    assert 0 <= caught.value.offset <= len(message)


@each([{"name": row["text"], **row} for row in rows("meta_strings.jsonl") if row["text"]])
def test_names_are_packed_as_meta_strings(vector):
    codec, packed = fury.Fury(mode="consistent"), bytes.fromhex(vector["hex"])
    codec.register(types.Switch, name=vector["text"])
    message = bytes([0x06, 0xFF, 0x23, 0, len(packed) << 3 | vector["encoding"], *packed, 1])
    assert codec.dumps(types.Switch.ON) == message
    assert codec.loads(message) is types.Switch.ON


def test_a_channel_writes_and_reads_its_messages():
    codec = types.codec("meta_share", refs=False)
    writer, reader = codec.channel(), codec.channel()
    for row in rows("channel.jsonl"):
        value = value_of(row)
        if row["restart"]:
            writer.restart()
        assert writer.dumps(value, type(value)).hex() == row["hex"]
        assert reader.loads(bytes.fromhex(row["hex"]), type(value)) == value


def test_a_channel_notices_a_lost_restart():
    messages = [bytes.fromhex(row["hex"]) for row in rows("channel.jsonl")]
    reader = types.codec("meta_share").channel()
    for message in messages[:3]:
        reader.loads(message)
    with pytest.raises(fury.DecodeError, match="other type defs"):
        reader.loads(messages[4])


def test_the_record_file_reads_and_writes():
    records = [types.Point(1, 2), None, [types.Point(3, 4), types.Color.RED]]
    codec, file = types.codec("meta_share", refs=False), io.BytesIO()
    with codec.open(VECTORS / "points.fury") as log:
        assert list(log) == records
    with codec.open(file, "w") as log:
        for record in records:
            log.write(record)
    assert file.getvalue() == (VECTORS / "points.fury").read_bytes()


def test_the_out_of_band_messages_of_apache_fory():
    values = {"out_of_band": [b"in", b"outside"], "out_of_band_array": array("h", [1, -2])}
    codec = fury.Fury(format="fory")
    for peer in ("java", "python"):
        golden = {row["case"]: row for row in rows(f"../fory/golden/{peer}.jsonl")}
        for case, value in values.items():
            message = bytes.fromhex(golden[case]["hex"])
            buffers = [b"outside"] if "buffer" in golden[case] else []
            assert codec.loads(message, buffers=buffers) == value
            if peer == "java":
                assert codec.dumps(value, buffer_callback=lambda b: len(b.raw()) <= 4) == message
