"""The golden vectors, from Python."""

import json
from array import array
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from uuid import UUID

import pytest
import vector_types as types
from same_graph import assert_same_graph

import fury_xlang as fury

VECTORS = Path(__file__).parent.parent / "vectors"

NAMES = {
    **vars(types),
    **{cls.__name__: cls for cls in (array, date, datetime, time, timedelta, Decimal, UUID)},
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


def is_bulk(vector):
    """Python has no type for tensors, and takes no out-of-band buffers."""
    return "buffers" in vector or vector["value"].startswith(("Tensor(", "Sparse("))


def value_of(vector):
    source, names = vector["value"], dict(NAMES)
    exec(source if "value = " in source else f"value = {source}", names)
    return names["value"]


def declared_type(vector, value):
    is_unregistered = isinstance(value, types.Hidden | types.Switch)
    return type(value) if is_unregistered else PINNED.get(vector.get("type"))


MESSAGES = rows("messages.jsonl")
SUPPORTED = [vector for vector in MESSAGES if not is_bulk(vector)]


@each(SUPPORTED)
def test_reads_as_the_value(vector):
    value = value_of(vector)
    read = types.codec(vector["mode"]).loads(
        bytes.fromhex(vector["hex"]), declared_type(vector, value)
    )
    assert_same_graph(read, value)


@each([vector for vector in SUPPORTED if "type" in vector])
def test_a_pinned_type_also_reads_undeclared(vector):
    assert_same_graph(fury.loads(bytes.fromhex(vector["hex"])), value_of(vector))


@each([vector for vector in SUPPORTED if vector["exact"]])
def test_writes_the_bytes(vector):
    value, codec = value_of(vector), types.codec(vector["mode"], refs=vector.get("refs", False))
    assert codec.dumps(value, declared_type(vector, value)).hex() == vector["hex"]


@each([vector for vector in MESSAGES if is_bulk(vector)])
def test_what_python_has_no_type_for_is_refused(vector):
    with pytest.raises(fury.DecodeError, match=r"no type for|out-of-band"):
        fury.loads(bytes.fromhex(vector["hex"]))


@each(SUPPORTED)
def test_every_truncation_is_an_error(vector):
    message, codec = bytes.fromhex(vector["hex"]), types.codec(vector["mode"])
    declared = declared_type(vector, value_of(vector))
    for end in range(len(message)):
        with pytest.raises(fury.DecodeError):
            codec.loads(message[:end], declared)


CAUSES = json.loads((VECTORS.parent / "causes.json").read_text("utf-8"))


@each(rows("rejected.jsonl"))
def test_is_rejected_with_its_cause(vector):
    message = bytes.fromhex(vector["hex"])
    with pytest.raises(fury.DecodeError) as caught:
        types.codec("consistent").loads(message)
    if vector["name"] != "tensor shape against its data":
        assert CAUSES[vector["name"]] in str(caught.value)
    assert 0 <= caught.value.offset <= len(message)


@each([{"name": row["text"], **row} for row in rows("meta_strings.jsonl") if row["text"]])
def test_names_are_packed_as_meta_strings(vector):
    codec, packed = fury.Fury(mode="consistent"), bytes.fromhex(vector["hex"])
    codec.register(types.Switch, name=vector["text"])
    message = bytes([0x06, 0xFF, 0x23, 0, len(packed) << 3 | vector["encoding"], *packed, 1])
    assert codec.dumps(types.Switch.ON) == message
    assert codec.loads(message) is types.Switch.ON
