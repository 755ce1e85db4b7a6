"""Values that need no set-up in any codec, and those that an exact codec keeps as they are."""

import collections
import ipaddress
import math
import sys
import time
from array import array
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from datetime import time as time_of_day
from decimal import Decimal
from fractions import Fraction
from pathlib import Path, PurePath, PureWindowsPath
from types import MappingProxyType, SimpleNamespace
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse
from numpy.typing import NDArray
from support import round_trip, through_field

import fury_xlang as fury

PARIS = ZoneInfo("Europe/Paris")
STANDARD = [
    *(Path("a/b"), PurePath("a"), PureWindowsPath("C:/a"), 1 - 2j, Fraction(2**70, 3)),
    *(range(1, 2**70, 3), slice(None, "a"), PARIS, timezone(timedelta(hours=1), "A")),
    *(ipaddress.ip_address("::1%eth0"), ipaddress.ip_network("10.0.0.0/8")),
    *(ipaddress.ip_interface("10.0.0.1/8"), collections.deque([1, [2]], maxlen=3)),
    *(SimpleNamespace(b=1, a=2), time.gmtime(0), int, ValueError, type(None), datetime, ...),
    *(
        np.dtype("<U3"),
        np.complex64(1j),
        np.datetime64("2020-01"),
        np.timedelta64(1, "ns"),
        np.float32,
    ),
    *(pd.Timestamp(7, tz=PARIS), pd.Timedelta(7), pd.NaT, pd.NA, pd.Period("2020Q1")),
    *(
        pd.Interval(pd.Timestamp(0), pd.Timestamp(1000)),
        pd.DateOffset(months=1),
        pd.offsets.BDay(2),
    ),
]
ARRAYS = [
    np.array([[1j, 2]]),
    np.asfortranarray(np.ones((2, 3), "c8")),
    np.array(["2020-01-02", "NaT"], "M8[D]"),
    np.array(["é", "ab"]),
    np.array([b"a"]),
    np.array("a"),
    np.zeros((0, 2), "m8[s]"),
    np.array([(1, [2.0, 3.0])], np.dtype([("a", ">i2"), ("b", "f8", 2)], align=True)),
    np.array([(1, {"a"})], [("a", "i1"), ("b", object)]),
    np.array([[None, (1, 2)], ["a", [1, 2]]], object),
    np.array(["a", "bc"], np.dtypes.StringDType()),
    np.ones(2, np.longdouble),
    np.ma.masked_equal([1, 2], 2),
]
FRAME = pd.DataFrame(
    {
        "n": np.array([1, 2], "u1"),
        "f": [math.nan, 0.5],
        7: ["a", None],
        "python_text": pd.array(["a", None], "string[python]"),
        "c": pd.Categorical(["x", None], ordered=True),
        "t": pd.date_range("2020", periods=2, tz=PARIS),
        "naive": pd.date_range("2020", periods=2),
        "m": pd.array([1, None], "Int8"),
        "o": [(1,), {"a": 2}],
        "p": pd.period_range("2020", periods=2, freq="M"),
        "i": pd.interval_range(0, 2),
        "s": pd.arrays.SparseArray([0, 1]),
        "a": pd.array([[1], None], pd.ArrowDtype(pa.list_(pa.int8()))),
    }
)
FRAMES = [
    FRAME,
    FRAME.set_index(["t", "c"]),
    FRAME.set_index(pd.date_range("2020", periods=2, freq="W", name="week")),
    FRAME.iloc[:0],
    FRAME[[]],
    FRAME[["n", "n"]],
]
KEPT_BY_EXACT = [
    *(
        frozenset({1, frozenset()}),
        bytearray(b"a"),
        array("l", [1]),
        Decimal("-0"),
        Decimal("-Inf"),
    ),
    *(collections.OrderedDict(b=1, a=2), collections.Counter("ab"), collections.UserDict(a=1)),
    *(collections.defaultdict(list, a=[1]), collections.ChainMap({"a": 1}, {"a": 2})),
    *(
        MappingProxyType({"a": 1}),
        datetime(2020, 1, 1, fold=1),
        time_of_day(1, tzinfo=timezone.utc),
    ),
    *(datetime(2021, 10, 31, 2, 30, fold=fold, tzinfo=PARIS) for fold in (0, 1)),
    datetime(2021, 3, 28, 2, 30, tzinfo=PARIS),
    datetime(2020, 1, 1, tzinfo=timezone(timedelta(hours=2))),
    *(np.float64(1), np.int8(1), np.longlong(1), np.bool_(True), np.str_("a\0"), pd.Timestamp(0)),
]


def assert_kept(found, expected):
    assert (type(found), repr(found)) == (type(expected), repr(expected))
    assert found is expected or found == expected


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("value", STANDARD, ids=repr)
def test_a_standard_value_needs_no_set_up(mode, exact, value):
    codec = fury.Fury(mode=mode, exact=exact)
    first, second, keyed = round_trip(codec, [value, value, {"k": value}])
    assert_kept(first, value)
    assert first is second is keyed["k"]


@pytest.mark.parametrize("value", STANDARD[:12], ids=repr)
def test_a_standard_value_may_be_declared(codec, value):
    assert_kept(through_field(codec, value, range | type(value) | None), value)
    with pytest.raises(fury.DecodeError, match="expected"):
        codec.loads(codec.dumps("a"), type(value))


@pytest.mark.parametrize("mode", ["meta_share", "consistent"])
def test_standard_values_go_through_the_fory_format(mode):
    for value in STANDARD[:14]:
        assert_kept(round_trip(fury.Fury(format="fory", mode=mode), value), value)


@pytest.mark.parametrize("array", ARRAYS, ids=lambda array: str(array.dtype))
def test_an_array_of_any_dtype(codec, array):
    back = round_trip(codec, array)
    assert (type(back), back.dtype, back.strides[array.size == 0 :]) == (
        type(array),
        array.dtype,
        array.strides[array.size == 0 :],
    )
    assert repr(back) == repr(array)


def test_a_declared_dtype_that_has_no_tensor(codec):
    assert through_field(codec, np.array([1j]), NDArray[np.complex128]) == 1j


def test_a_cycle_through_an_array_of_objects(codec):
    array = np.empty(1, object)
    array[0] = [array]
    back = round_trip(codec, array)
    assert back[0][0] is back


@pytest.mark.parametrize("frame", FRAMES, ids=lambda frame: str(frame.shape))
def test_a_frame_and_its_series(codec, frame):
    pd.testing.assert_frame_equal(
        round_trip(codec, frame), frame, check_exact=True, check_index_type=True
    )
    for _, series in frame.items():
        pd.testing.assert_series_equal(round_trip(codec, series), series, check_exact=True)


def test_a_frame_shows_other_languages_an_arrow_table():
    Table = dataclass(type("Table", (), {"__annotations__": {"table": pa.Table}}))
    assert fury.loads(fury.dumps(FRAME), Table).table["n"].to_pylist() == [1, 2]


@pytest.mark.parametrize(
    "value",
    [
        np.ones(100_000, complex),
        pd.DataFrame({"a": np.arange(100_000), "t": np.zeros(100_000, "M8[s]")}),
    ],
    ids=["array", "frame"],
)
def test_a_large_value_goes_out_of_band(value):
    buffers = []
    message = fury.dumps(value, buffer_callback=buffers.append)
    assert len(message) < 2000
    assert np.all(fury.loads(message, buffers=buffers) == value)


@pytest.mark.parametrize(
    "error",
    [
        KeyError("a"),
        FileNotFoundError(2, "gone", "a.txt"),
        UnicodeDecodeError("utf-8", b"\xff", 0, 1, "bad"),
        SyntaxError("bad", ("a.py", 1, 2, "a b")),
        StopIteration(3),
        SystemExit(2),
        ImportError("no", name="a"),
        *([ExceptionGroup("two", [KeyError(1), OSError()])] if sys.version_info >= (3, 11) else []),  # noqa: F821
    ],
    ids=repr,
)
def test_a_built_in_exception_keeps_its_cause(codec, error):
    error.__cause__, error.note = ValueError("first"), 1
    back = round_trip(codec, error)
    assert (type(back), str(back), repr(back.args), back.note) == (
        type(error),
        str(error),
        repr(error.args),
        1,
    )
    assert repr(back.__cause__) == "ValueError('first')"
    for name in ("errno", "filename", "lineno", "value", "code", "name"):
        assert getattr(back, name, None) == getattr(error, name, None)


@pytest.mark.parametrize("value", KEPT_BY_EXACT, ids=repr)
def test_an_exact_codec_keeps_what_others_change(mode, value):
    codec = fury.Fury(mode=mode, exact=True)
    assert_kept(round_trip(codec, [value])[0], value)
    for declared in (Any, type(value)):
        assert_kept(through_field(codec, value, declared), value)


@pytest.mark.parametrize(
    ("value", "declared"),
    [
        *[(1, float), (1.0, int), (True, int), (np.float32(1), float), (frozenset({1}), set[int])],
        *[(bytearray(1), bytes), (collections.OrderedDict(a=1), dict[str, float])],
        *[(collections.deque([1], 2), collections.deque[int]), ([1, 0.5], list[float])],
        *[(collections.defaultdict(int), collections.defaultdict[str, list[int]])],
        (pd.Timestamp(7), datetime | None),
    ],
    ids=str,
)
def test_an_exact_codec_keeps_a_relative_of_the_declared_type(mode, value, declared):
    assert_kept(through_field(fury.Fury(mode=mode, exact=True), value, declared), value)


def test_an_exact_codec_still_checks_declared_types():
    codec = fury.Fury(exact=True)
    with pytest.raises(fury.EncodeError, match="found str"):
        codec.dumps(["a"], list[int])
    with pytest.raises(fury.DecodeError, match="expected"):
        codec.loads(codec.dumps(["a"]), list[int])


def test_an_exact_codec_keeps_layouts_and_matrices():
    codec = fury.Fury(exact=True)
    for value in (np.ones((2, 3), order="F"), np.ones(2, ">f4"), np.ones(2, complex)):
        for declared in (Any, np.ndarray):
            back = through_field(codec, value, declared)
            assert (back.dtype, back.strides) == (value.dtype, value.strides)
    assert type(round_trip(codec, scipy.sparse.csr_matrix((2, 2)))) is scipy.sparse.csr_matrix
    view = memoryview(array := np.arange(4, dtype="i4").reshape(2, 2))
    assert round_trip(codec, view).tolist() == array.tolist()


def test_what_is_registered_wins_over_a_standard_value(codec):
    codec.register(complex, name="app.Z", to_bytes=lambda z: b"z", from_bytes=lambda _: 2j)
    assert round_trip(codec, [1j]) == [2j]
