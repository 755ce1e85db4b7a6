"""Several messages in one buffer."""

import pytest

import fury_xlang as fury

pytestmark = pytest.mark.parametrize("format", ["fury", "fory"])


def test_each_message_is_read_in_turn(format):
    values = ["first", None, {"a": [1, 2]}, b"last"]
    rest, read = memoryview(b"".join(map(fury.Fury(format=format).dumps, values))), []
    while rest:
        value, length = fury.loads_prefix(rest)
        read.append(value)
        rest = rest[length:]
    assert read == values


def test_a_message_that_is_cut_is_an_error(format):
    codec = fury.Fury(format=format)
    data = codec.dumps(["a", "b"])
    assert codec.loads_prefix(data + b"\xff", list[str]) == (["a", "b"], len(data))
    for length in range(len(data)):
        with pytest.raises(fury.DecodeError):
            codec.loads_prefix(data[:length])
