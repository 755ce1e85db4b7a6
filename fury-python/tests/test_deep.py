"""Depth that would overflow the stack."""

import gc
import sys

import numpy as np
import pytest
from chains import Link, chain, take_apart
from isolated import in_own_process, on_small_stack

import fury_xlang as fury


@in_own_process
def test_a_chain_of_a_million_on_a_small_stack():
    codec, head = fury.Fury(max_depth=1_000_000), chain(1_000_000)

    def round_trip():
        return take_apart(codec.loads(codec.dumps(head, Link), Link))

    assert on_small_stack(round_trip) == 1_000_000


@pytest.mark.parametrize("refs", [False, True])
@in_own_process
def test_a_failed_read_frees_a_deep_value_on_a_small_stack(refs):
    codec = fury.Fury(mode="key_value", refs=refs, max_depth=100_000)
    codec.register(Link)
    wraps = [Link, lambda v: [v], lambda v: (v,), lambda v: {0: v}]
    values = [chain(12_000, wrap) for wrap in [*wraps, lambda v: fury.Record(7, {"x": v})]]
    if refs:
        ring = chain(12_000)
        ring.other = [ring]
        values.append(ring)
    messages = [codec.dumps([value, "tail"]) for value in values]

    def fail():
        for message in messages:
            for damaged in (message[: len(message) // 2], message[:-1], message + b"\0"):
                with pytest.raises(fury.DecodeError):
                    codec.loads(damaged)

    def blocks_after_failing():
        on_small_stack(fail)
        gc.collect()
        return sys.getallocatedblocks()

    before = blocks_after_failing()
    assert blocks_after_failing() - before < 100


@in_own_process
def test_messages_inside_messages_end_at_the_recursion_limit():
    class Envelope:
        def __init__(self, content):
            self.content = content

    writer, reader = fury.Fury(), fury.Fury()
    writer.register(Envelope, to_bytes=lambda envelope: envelope.content, from_bytes=bytes)
    reader.register(
        Envelope,
        to_bytes=lambda envelope: reader.dumps(envelope),
        from_bytes=lambda content: reader.loads(content),
    )
    message = fury.dumps(None)
    for _ in range(2000):
        message = writer.dumps(Envelope(message))
    with pytest.raises(fury.DecodeError, match="RecursionError"):
        on_small_stack(lambda: reader.loads(message))
    with pytest.raises(fury.EncodeError, match="RecursionError"):
        on_small_stack(lambda: reader.dumps(Envelope(None)))


@in_own_process
def test_a_number_whose_item_is_itself_is_refused():
    class Endless:
        dtype = np.longdouble

        def item(self):
            return self

    with pytest.raises(fury.EncodeError, match="expected a number"):
        fury.dumps([Endless()], fury.Float16Array)
