"""One message to a file, and many on a channel."""

import io
from dataclasses import dataclass

import numpy as np
import pytest
from support import Trickle

import fury_xlang as fury

LARGE = {
    "text": "größe" * 50_000,
    "bytes": bytes(300_000),
    "map": {key: [None, key, "a"][key % 3] for key in range(30_000)},
}


@dataclass
class Point:
    x: int


@pytest.mark.parametrize(
    "settings",
    [
        {"mode": "consistent"},
        {"mode": "key_value", "deterministic": True},
        {"format": "fory"},
    ],
    ids=str,
)
def test_a_large_value_goes_in_small_pieces(settings):
    class Pieces(list):
        write = list.append

    codec, pieces = fury.Fury(**settings), Pieces()
    codec.dump({**LARGE, "array": np.ones(200_000)}, pieces)
    assert max(map(len, pieces)) <= 64 << 10
    back = codec.loads(b"".join(pieces))
    assert sum(back.pop("array")) == 200_000
    assert back == LARGE


def test_short_and_interrupted_calls_lose_nothing(codec):
    file = io.BytesIO()
    codec.dump(LARGE, Trickle(file, 5000))
    file.seek(0)
    assert codec.load(Trickle(file, 5000)) == LARGE


def test_a_stream_can_have_buffers_out_of_band(codec):
    file, buffers = io.BytesIO(), []
    codec.dump(LARGE, file, buffer_callback=buffers.append)
    file.seek(0)
    assert len(buffers) == 1
    assert codec.load(file, buffers=buffers) == LARGE


@pytest.mark.parametrize("failure", [OSError(28, "full"), KeyboardInterrupt()])
def test_what_the_file_raises_comes_through(codec, failure):
    class Failing:
        calls = 0

        def write(self, _):
            self.calls += 1
            raise failure

    file = Failing()
    with pytest.raises(type(failure)) as caught:
        codec.dump(LARGE, file)
    assert (caught.value, file.calls) == (failure, 1)


def test_a_channel_sends_a_def_once():
    codec = fury.Fury()
    writer, reader = codec.channel(), codec.channel()
    first, second = (writer.dumps(Point(x), Point) for x in (1, 2))
    assert len(second) < len(first)
    with pytest.raises(fury.DecodeError, match="earlier message of the channel is missing"):
        reader.loads(second, Point)
    assert [reader.loads(each, Point) for each in (first, second)] == [Point(1), Point(2)]
    writer.restart()
    assert writer.dumps(Point(1), Point) == first


@pytest.mark.parametrize("wrong_type", [str, "NoSuchClass"])
def test_a_failure_does_not_spoil_the_next_message(codec, wrong_type):
    writer, reader = codec.channel(), codec.channel()
    with pytest.raises(fury.EncodeError):
        writer.dumps(Point("no int"), Point)
    with pytest.raises(fury.FuryError):
        reader.loads(writer.dumps(Point(1), Point), wrong_type)
    assert reader.loads(writer.dumps(Point(2), Point), Point) == Point(2)


def test_a_channel_outlasts_a_registration_and_carries_buffers():
    codec, buffers = fury.Fury(), []
    writer, reader = codec.channel(), codec.channel()
    reader.loads(writer.dumps(Point(1), Point))
    codec.register(Point)
    message = writer.dumps([Point(2), b"outside"], buffer_callback=buffers.append)
    assert reader.loads(message, buffers=buffers) == [Point(2), b"outside"]
