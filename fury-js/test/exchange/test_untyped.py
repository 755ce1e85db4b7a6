"""Seeded random values, with no types on the JavaScript side."""

import random
import struct
import subprocess
import sys
import zlib
from array import array
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from uuid import UUID

import exchange_cases as cases
import numpy as np
import pyarrow
import pytest
import scipy.sparse
from same_graph import assert_same_graph

import fury_xlang as fury

MODES = ["meta_share", "key_value", "consistent"]
SEEDS = range(300)


def through_rust(messages, mode):
    """What the command writes after it has read each message as a Rust `Value`."""

    def frame(message):
        length = struct.pack("<I", len(message))
        return length + checksum(length) + message + checksum(message)

    def checksum(data):
        return struct.pack("<I", zlib.crc32(data))

    command = [sys.executable, "-m", "fury_xlang", "convert", "--to", "fury"]
    done = subprocess.run(
        [*command, "--mode", mode.replace("_", "-")],
        input=b"\x89FURY\x01" + b"".join(map(frame, messages)),
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode()
    file, at = done.stdout, 6
    while at < len(file):
        (length,) = struct.unpack_from("<I", file, at)
        yield file[at + 8 : at + 8 + length]
        at += length + 12


def random_graph(seed, in_record):
    """With `in_record` it has what only a record keeps: floats that are whole."""
    draw, made = random.Random(seed), []

    def text():
        return "".join(draw.choices("aZ_\0é漢😀\ud800", k=draw.choice([0, 3, 3, 40, 300])))

    def integer():
        return draw.choice([1, -1]) * 2 ** draw.randrange(70) + draw.randrange(-1, 2)

    def moment(zone):
        return datetime(1970, 1, 1, tzinfo=zone) + draw.choice([1, 1000]) * span()

    def span():
        return timedelta(microseconds=draw.randrange(-(10**13), 10**13))

    dtypes = ["?", "i1", "u1", "i2", "u4", "i8", "u8", "f2", "f4", "f8"]
    leaves = [
        *[text, integer, span, draw.random, lambda: None, lambda: draw.random() < 0.5],
        *[lambda: moment(None), lambda: moment(timezone.utc), lambda: draw.randbytes(5)],
        lambda: float(integer() % 1000) if in_record else -0.0,
        lambda: date.fromordinal(draw.randrange(1, 10**6)),
        lambda: time(draw.randrange(24), microsecond=draw.randrange(10**6)),
        lambda: Decimal(f"{integer()}e{draw.randrange(-9, 9)}"),
        lambda: UUID(int=draw.getrandbits(128)),
        lambda: array(draw.choice("bBhHiIqQfd"), range(draw.randrange(4))),
        lambda: np.arange(6).reshape(draw.choice([(6,), (2, 3)])).astype(draw.choice(dtypes)),
        lambda: draw.choice([scipy.sparse.coo_array, scipy.sparse.csc_array])(np.eye(2, 3)),
        lambda: pyarrow.table({"n": [draw.randrange(9)]}),
        lambda: {draw.choice([text(), integer(), (1, "a")]) for _ in range(3)},
    ]

    def value(depth):
        if made and draw.random() < 0.15:
            return draw.choice(made)
        kind = draw.choice(["list", "dict", "tuple", "leaf"]) if depth else "leaf"
        if kind == "leaf":
            return draw.choice(leaves)()
        make = draw.choice(leaves) if draw.random() < 0.3 else lambda: value(depth - 1)
        items = (make() for _ in range(draw.randrange(6)))
        if kind == "tuple":
            return tuple(items)
        made.append(container := [] if kind == "list" else {})
        if kind == "list":
            container.extend(items)
        else:
            for item in items:
                container[draw.choice([text(), text(), "__proto__", 7, None, (2, ())])] = item
        return container

    return [value(3), value(3)]


@pytest.mark.parametrize("mode", MODES)
def test_what_python_writes_comes_back_the_same(node, mode):
    codec = fury.Fury(mode=mode)
    for seed in SEEDS:
        value = random_graph(seed, in_record=False)
        assert_same_graph(codec.loads(node("relay", codec.dumps(value), mode=mode)), value)


@pytest.mark.parametrize("mode", MODES[:2])
def test_a_record_comes_back_as_it_was(node, mode):
    codec = fury.Fury(mode=mode)
    for seed in SEEDS:
        first, second = random_graph(seed, in_record=True)
        record = fury.Record(
            "app.Box", {"a": first, 7: fury.UnionCase("app.Choice", 2, second), "whole": 1.0}
        )
        back = codec.loads(node("relay", codec.dumps(record), mode=mode))
        assert (back.identity, back[7].identity) == ("app.Box", "app.Choice")
        assert_same_graph([back.a, back[7].value, back.whole], [first, second, 1.0])


@pytest.mark.parametrize("mode", MODES)
def test_what_rust_writes_comes_back_to_it_the_same(node, mode):
    codec, values = fury.Fury(mode=mode), [random_graph(seed, False) for seed in SEEDS]
    from_rust = through_rust(map(codec.dumps, values), mode)
    relayed = [node("relay", message, mode=mode) for message in from_rust]
    for message, value in zip(through_rust(relayed, mode), values, strict=True):
        assert_same_graph(codec.loads(message), value)


@pytest.mark.parametrize("mode", MODES)
def test_what_javascript_writes_comes_back_the_same(node, mode):
    codec, messages = fury.Fury(mode=mode), [node("make", seed=s, mode=mode) for s in SEEDS]
    for seed, own, from_rust in zip(SEEDS, messages, through_rust(messages, mode), strict=True):
        node("check", codec.dumps(codec.loads(own)), seed=seed, mode=mode)
        node("check", from_rust, seed=seed, mode=mode)


@pytest.mark.parametrize("mode", MODES[:2])
@pytest.mark.parametrize("name", ["numbers", "scalars", "collections", "undeclared"])
def test_structs_with_no_types_at_hand_keep_their_bytes(node, mode, name):
    value = cases.TREES[name]
    message = cases.codec(mode, refs=False).dumps(value, type(value))
    assert node("relay", message, mode=mode, refs=False).hex() == message.hex()
