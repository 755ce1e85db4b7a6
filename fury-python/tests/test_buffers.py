"""Out-of-band buffers and views."""

import pickle
import tracemalloc
from array import array

import numpy as np
import pytest

import fury_xlang as fury


@pytest.fixture(params=["fury", "fory"])
def either(request):
    return fury.Fury(format=request.param)


def split(codec, value, annotation=None):
    buffers = []
    return codec.dumps(value, annotation, buffer_callback=buffers.append), buffers


def test_an_array_goes_out_and_comes_back_with_no_copy(either):
    value = np.zeros(1 << 27)  # A GiB whose pages are never touched.
    tracemalloc.start()
    try:
        message, buffers = split(either, value)
        back = either.loads(message, np.ndarray, buffers=buffers)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1 << 20
    assert [type(buffer) for buffer in buffers] == [pickle.PickleBuffer]
    back[-1] = 7
    assert (back.shape, value[-1]) == (value.shape, 7)


def test_a_true_answer_keeps_a_buffer_in_band(either):
    value, taken = [b"in", bytearray(b"outside"), array("h", [1, -2]), b""], []
    message = either.dumps(value, buffer_callback=lambda b: len(b.raw()) < 3 or taken.append(b))
    assert [bytes(buffer) for buffer in taken] == [b"outside", b"\x01\x00\xfe\xff"]
    assert either.loads(message, buffers=taken) == value


def test_an_array_that_is_converted_can_leave_too(either):
    message, buffers = split(either, [True, False], fury.BoolArray)
    assert [bytes(buffer) for buffer in buffers] == [b"\x01\x00"]
    assert either.loads(message, buffers=buffers) == [True, False]


def test_one_iterator_serves_several_messages(either):
    (first, ones), (second, twos) = split(either, b"one"), split(either, b"two")
    buffers = iter(ones + twos)
    assert [either.loads(each, buffers=buffers) for each in (first, second)] == [b"one", b"two"]


def test_read_only_memory_is_copied_unless_a_view_is_asked_for(codec):
    message, (buffer,) = split(codec, np.arange(4))
    outside, inside = bytes(buffer), codec.dumps(np.arange(4))
    for source, data, buffers in [(outside, message, [outside]), (inside, inside, None)]:
        memory = np.frombuffer(source, "u1")
        for views in (False, True):
            found = codec.loads(data, buffers=buffers, views=views)
            assert found.tolist() == [0, 1, 2, 3]
            assert (np.shares_memory(found, memory), found.flags.writeable) == (views, not views)


def test_an_array_in_a_writable_message_is_still_a_copy(codec):
    message = bytearray(codec.dumps(np.arange(4)))
    found = codec.loads(message, buffers=[])
    message.clear()
    assert found.tolist() == [0, 1, 2, 3]


def test_a_view_keeps_its_memory_in_place(codec):
    message = bytearray(codec.dumps(b"payload"))
    view = codec.loads(message, memoryview, views=True)
    with pytest.raises(BufferError):
        message.clear()
    del message
    assert view == b"payload"


def test_bad_buffers_are_errors(either):
    message, _ = split(either, np.arange(2))
    for buffers, cause in [
        (None, "buffer 1 is missing"),
        ([], "buffer 1 is missing"),
        ([b"abc"], "no whole items"),
        (["text"], "bytes-like"),
    ]:
        with pytest.raises(fury.DecodeError, match=cause):
            either.loads(message, buffers=buffers)


def test_a_callback_that_fails_leaves_the_codec_usable(either):
    plain = either.dumps([b"a"])
    with pytest.raises(fury.EncodeError) as caught:
        either.dumps([b"a"], buffer_callback=lambda _: 1 / 0)
    assert (caught.value.path, type(caught.value.__cause__)) == ("[0]", ZeroDivisionError)
    assert either.dumps([b"a"]) == plain


def test_sorting_offers_no_buffer_twice():
    codec, value = fury.Fury(deterministic=True), {b"b", b"a"}
    message, buffers = split(codec, value)
    assert [bytes(buffer) for buffer in buffers] == [b"a", b"b"]
    assert codec.loads(message, buffers=buffers) == value


def test_a_buffer_may_be_handed_back_as_a_column_major_array():
    array, buffers = np.arange(6.0).reshape(2, 3), []
    message = fury.dumps(array, buffer_callback=buffers.append)
    handed = np.frombuffer(buffers[0], "u1").reshape((6, 8), order="F")
    assert (fury.loads(message, buffers=[handed]) == array).all()
