"""The kind of each error."""

import io
import re
from collections import deque
from typing import Annotated, Literal

import numpy as np
import pytest
from support import round_trip, struct_of

import fury_xlang as fury

Item = struct_of(size=int)
StrictEmpty = fury.options(strict=True)(struct_of())


def write_a_cycle_with_refs_off():
    loop = []
    loop.append(loop)
    fury.Fury(refs=False).dumps(loop)


def read_a_record_file(spoil):
    codec, file = fury.Fury(), io.BytesIO()
    with codec.open(file, "w") as log:
        log.write("text")
    list(codec.open(io.BytesIO(spoil(file.getvalue()))))


def read_without_the_first_message_of_a_channel():
    codec = fury.Fury()
    sender = codec.channel()
    _, second = (sender.dumps(Item(size), Item) for size in (1, 2))
    codec.channel().loads(second, Item)


def adapted(from_repr):
    return Annotated[bytes, fury.Adapter(bytes, to_repr=bytes, from_repr=from_repr)]


FAULTS = [
    ("truncated", fury.DecodeError, lambda: fury.loads(b"")),
    ("malformed", fury.DecodeError, lambda: fury.loads(fury.dumps(1) * 2)),
    ("type_mismatch", fury.EncodeError, lambda: fury.dumps("a", int)),
    ("type_mismatch", fury.DecodeError, lambda: fury.loads(fury.dumps("b"), Literal["a"])),
    ("inexact", fury.EncodeError, lambda: fury.dumps(300, fury.UInt8)),
    ("inexact", fury.EncodeError, lambda: fury.dumps(-1, fury.UInt128)),
    ("inexact", fury.EncodeError, lambda: fury.dumps(deque(maxlen=1), deque)),
    ("missing_field", fury.DecodeError, lambda: fury.loads(fury.dumps(fury.Record(None)), Item)),
    ("unknown", fury.DecodeError, lambda: fury.loads(fury.dumps(Item(1), Item), StrictEmpty)),
    ("unregistered", fury.EncodeError, lambda: fury.dumps([Item(1)])),
    ("reference", fury.EncodeError, write_a_cycle_with_refs_off),
    ("unsupported", fury.EncodeError, lambda: fury.dumps(np.zeros(1, complex), np.ndarray)),
    ("limit", fury.LimitError, lambda: fury.Fury(max_depth=1).dumps([[[1]]])),
    ("config", fury.EncodeError, lambda: fury.dumps(1, 5)),
    ("config", fury.FuryError, lambda: fury.Fury().register(int)),
    ("custom", fury.DecodeError, lambda: round_trip(fury, b"x", adapted(int))),
    # The message inside is cut short, and the one that is being read is not.
    ("custom", fury.DecodeError, lambda: round_trip(fury, b"", adapted(fury.loads))),
    ("torn_tail", fury.TornTailError, lambda: read_a_record_file(lambda data: data[:-1])),
    ("damaged", fury.DamagedRecordError, lambda: read_a_record_file(lambda d: d[:-4] + b"oops")),
    ("lost_defs", fury.DecodeError, read_without_the_first_message_of_a_channel),
]


@pytest.mark.parametrize(("kind", "cls", "provoke"), FAULTS)
def test_an_error_has_its_kind(kind, cls, provoke):
    with pytest.raises(fury.FuryError) as caught:
        provoke()
    assert (type(caught.value), caught.value.kind) == (cls, kind)


def test_the_docstring_lists_these_kinds():
    assert set(re.findall(r'``"(\w+)"``', fury.FuryError.__doc__)) == {kind for kind, *_ in FAULTS}
