"""The limits on types, fields and frames."""

import io
import pickle
from dataclasses import make_dataclass

import pytest

import fury_xlang as fury

One = make_dataclass("One", [("a", int)])
Two = make_dataclass("Two", [("a", int), ("b", int)])


def codec_with(**limits):
    codec = fury.Fury(**limits)
    codec.register(One)
    codec.register(Two)
    return codec


@pytest.mark.parametrize("option", ["max_type_defs", "max_fields"])
def test_a_limit_holds_for_writing_and_reading_and_names_its_option(option):
    codec, value = codec_with(**{option: 1}), [One(1), Two(1, 2)]
    assert codec.loads(codec.dumps([One(1), One(2)])) == [One(1), One(2)]
    with pytest.raises(fury.LimitError, match=f"{option} = 1"):
        codec.dumps(value)
    with pytest.raises(fury.LimitError, match=f"{option} = 1"):
        codec.loads(codec_with().dumps(value))


def test_a_record_that_is_too_long_is_refused_and_passed_over():
    codec, file = fury.Fury(max_frame_bytes=100), io.BytesIO()
    with codec.open(io.BytesIO(), "w") as log, pytest.raises(fury.LimitError):
        log.write("a" * 100)
    with fury.Fury().open(file, "w") as log:
        log.write("a" * 100)
        log.write("b")
    with codec.open(io.BytesIO(file.getvalue())) as records:
        with pytest.raises(fury.LimitError, match="max_frame_bytes = 100"):
            next(records)
        assert list(records) == ["b"]


@pytest.mark.parametrize(
    "option", ["max_type_defs", "max_fields", "max_cache_bytes", "max_frame_bytes"]
)
def test_a_pickled_codec_keeps_its_limits(option):
    assert f"{option}=77" in repr(pickle.loads(pickle.dumps(fury.Fury(**{option: 77}))))
