"""Numbers, text, bytes, arrays, times, decimals and UUIDs."""

import math
import time as clock
from array import array
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from uuid import UUID

import numpy as np
import pytest
from support import assert_same, assert_survives, round_trip, struct_of, through_field

import fury_xlang as fury

UTC = timezone.utc
INTEGERS = [
    (fury.Int8, 2, -(2**7), 2**7),
    (fury.Int16, 3, -(2**15), 2**15),
    (fury.FixedInt32, 4, -(2**31), 2**31),
    (fury.Int32, 5, -(2**31), 2**31),
    (fury.FixedInt64, 6, -(2**63), 2**63),
    (fury.Int64, 7, -(2**63), 2**63),
    (fury.SliInt64, 8, -(2**63), 2**63),
    (fury.UInt8, 39, 0, 2**8),
    (fury.UInt16, 40, 0, 2**16),
    (fury.FixedUInt32, 41, 0, 2**32),
    (fury.UInt32, 42, 0, 2**32),
    (fury.FixedUInt64, 43, 0, 2**64),
    (fury.UInt64, 44, 0, 2**64),
    (fury.SliUInt64, 45, 0, 2**64),
]
PLAIN = [
    *(True, False, 0, -1, 2**63 - 1, -(2**63), 0.1, -0.0, math.inf, math.nan, 5e-324),
    *("", "a", "größe", "a😀", "\0", "f\udce9.txt", "\ude00\ud83d", "x" * 5000, b"", b"\0\xff"),
    *map(Decimal, ["0", "1.10", "-1E+3", "0E-7", "0E+2", "1" * 60 + ".5", "1E-10000"]),
    *(UUID(int=0), UUID("12345678-9abc-def0-1234-56789abcdef0"), date.min, date.max),
    *(time.min, time.max, timedelta.min, timedelta.max, timedelta(microseconds=-1)),
    *(datetime.min, datetime.max, datetime.min.replace(tzinfo=UTC)),
    *(datetime.max.replace(tzinfo=UTC), datetime(1969, 12, 31, 23, 59, 58, 250_000, UTC)),
]


def wire_id(value, annotation=None):
    """The type id of a root, which follows the header and the ref flag."""
    return fury.Fury(mode="consistent").dumps(value, annotation)[2]


@pytest.mark.parametrize("value", PLAIN, ids=lambda value: ascii(value)[:40])
def test_a_scalar_survives_declared_or_not(codec, value):
    assert_same(round_trip(codec, value), value)
    assert_survives(codec, value, type(value))
    assert_survives(codec, value, type(value) | None)


@pytest.mark.parametrize(("marker", "type_id", "low", "end"), INTEGERS)
def test_an_integer_marker_holds_its_range_and_no_more(codec, marker, type_id, low, end):
    assert wire_id(1, marker) == type_id
    for value in (low, 0, end - 1):
        assert_survives(codec, value, marker)
    for value in (low - 1, end):
        with pytest.raises(fury.EncodeError) as caught:
            through_field(codec, value, marker)
        assert caught.value.path == "Holder.value"


@pytest.mark.parametrize("value", [2**63, 2**64 - 1, 2**64, -(2**63) - 1, -(2**100), 7**900])
def test_a_wide_integer_is_exact_unless_a_field_declares_64_bits(codec, value):
    assert_same(round_trip(codec, [1, value, 2]), [1, value, 2])
    assert_survives(codec, value, fury.BigInt)
    with pytest.raises(fury.EncodeError, match="BigInt"):
        through_field(codec, value, int)


@pytest.mark.parametrize("union", [int | str, int | float, fury.BigInt | str, fury.Int128 | float])
def test_a_union_takes_the_decimal_that_fory_has_for_a_wide_integer(union):
    codec = fury.Fury(format="fory")
    assert_same(round_trip(codec, 2**100, union), 2**100)
    assert_same(round_trip(codec, Decimal(7), union | Decimal), Decimal(7))


@pytest.mark.parametrize(
    ("marker", "type_id"), [(fury.Float16, 9), (fury.Float32, 10), (fury.BFloat16, 46)]
)
def test_a_narrow_float_is_exact_or_refused(codec, marker, type_id):
    assert wire_id(1.5, marker) == type_id
    for value in (1.5, -0.0, -math.inf, math.nan):
        assert_survives(codec, value, marker)
    for value in (0.1, 1e300):
        with pytest.raises(fury.EncodeError):
            codec.dumps(value, marker)


def test_an_exact_int_may_stand_for_a_float(codec):
    assert_same(through_field(codec, [3, 2**60, 0.5], list[float]), [3.0, 2.0**60, 0.5])


@pytest.mark.parametrize(
    ("value", "annotation"),
    [
        *[("no", bool), (1, bool), (True, int), (True, float), (None, str), (None, int)],
        *[(b"a", str), ("a", bytes), (1.5, int), (2**53 + 1, float), (0.5, Decimal)],
        *[(datetime.min, date), (date.min, datetime), ("ab", list[str]), (None, list[int])],
    ],
)
def test_a_value_of_another_type_is_refused_with_its_path(codec, value, annotation):
    with pytest.raises(fury.EncodeError) as caught:
        through_field(codec, value, annotation)
    assert caught.value.path == "Holder.value"
    with pytest.raises(fury.EncodeError) as caught:
        through_field(codec, [value], list[annotation])
    assert caught.value.path == "Holder.value[0]"


@pytest.mark.parametrize(
    "value",
    [
        *map(Decimal, ["-0", "NaN", "sNaN", "Infinity", "1E+10001"]),
        "\ud83d\ude00",
        time(1, tzinfo=UTC),
        datetime.min.replace(tzinfo=timezone(timedelta(hours=9))),
    ],
    ids=ascii,
)
def test_what_would_change_is_refused(codec, value):
    with pytest.raises(fury.FuryError):
        codec.dumps(value)


def test_strings_from_a_peer_may_be_utf16_or_latin1():
    assert fury.loads(bytes.fromhex("06 ff 0c 19 6100 3dd8 00de")) == "a😀"
    assert fury.loads(bytes.fromhex("06 ff 0c 08 c3 a9")) == "Ã©"


@pytest.fixture
def in_tokyo(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        clock.tzset()
        yield
    clock.tzset()


@pytest.mark.usefixtures("in_tokyo")
def test_the_local_zone_plays_no_part(codec):
    naive = datetime(2024, 3, 1, 12)
    aware = naive.astimezone()
    assert aware.utcoffset() == timedelta(hours=9)
    both = [naive, aware]
    for back in (round_trip(codec, both), through_field(codec, both, list[datetime])):
        assert back == both
        assert [each.tzinfo for each in back] == [None, UTC]


def test_digits_below_a_microsecond_are_dropped_unless_refused():
    duration_of_1001_ns = bytes.fromhex("06 ff 11 00 e9030000")
    assert fury.loads(duration_of_1001_ns) == timedelta(microseconds=1)
    with pytest.raises(fury.DecodeError, match="exact_time"):
        fury.Fury(exact_time=True).loads(duration_of_1001_ns)


@pytest.mark.parametrize("cls", [bytearray, memoryview])
def test_a_buffer_is_bytes_unless_declared(codec, cls):
    assert_same(round_trip(codec, cls(b"abc")), b"abc")
    assert_survives(codec, cls(b"abc"), cls)
    assert_same(round_trip(codec, cls(b"abcd")[::2]), b"ac")


@pytest.mark.parametrize(
    ("marker", "type_id", "value"),
    [
        (fury.BoolArray, 22, [True, False]),
        (fury.Int8Array, 23, array("b", [-128, 127])),
        (fury.Int16Array, 24, array("h", [-1, 2])),
        (fury.Int32Array, 25, array("i")),
        (fury.Int64Array, 26, array("q", [-(2**63)])),
        (fury.Float16Array, 27, [0.5, -2.0]),
        (fury.Float32Array, 28, array("f", [0.1])),
        (fury.Float64Array, 29, array("d", [0.1, -0.0])),
        (fury.UInt8Array, 48, array("B", [255])),
        (fury.UInt16Array, 49, array("H", [65535])),
        (fury.UInt32Array, 50, array("I", [2**32 - 1])),
        (fury.UInt64Array, 51, array("Q", [2**64 - 1])),
        (fury.BFloat16Array, 52, [0.5]),
    ],
)
def test_a_packed_array_survives(codec, marker, type_id, value):
    assert wire_id(value, marker) == type_id
    assert_survives(codec, value, marker)
    assert_same(codec.loads(codec.dumps(value, marker)), value)
    assert_same(round_trip(codec, value), value)


def test_an_array_of_another_width_is_converted_exactly(codec):
    assert_same(through_field(codec, array("q", [5]), fury.Int8Array), array("b", [5]))
    with pytest.raises(fury.EncodeError):
        through_field(codec, array("q", [500]), fury.Int8Array)


@pytest.mark.parametrize(
    "scalar",
    [
        *(np.bool_(True), np.int8(-3), np.int64(2**62), np.float16(0.5), np.float32(0.1)),
        *(np.float64(0.1), np.str_("a"), np.bytes_(b"a")),
    ],
    ids=repr,
)
def test_a_numpy_scalar_is_its_plain_value(codec, scalar):
    plain = scalar.item()
    assert_same(round_trip(codec, [scalar, plain]), [plain, plain])
    assert_same(through_field(codec, scalar, type(plain)), plain)


def test_numpy_scalars_at_the_edges(codec):
    assert_same(round_trip(codec, [np.uint64(1), np.uint64(2**64 - 1)]), [1, 2**64 - 1])
    for scalar in (np.timedelta64(1, "ns"), np.datetime64("2020"), np.complex64(1)):
        assert_same(round_trip(codec, scalar), scalar)


def test_a_field_name_may_be_any_identifier(codec):
    holder = struct_of(größe=int, _private=int, camelCase9=int, 名=int)
    assert round_trip(codec, holder(1, 2, 3, 4), holder) == holder(1, 2, 3, 4)


@pytest.mark.parametrize(
    "cls", [np.bool_, np.int8, np.int64, np.uint32, np.float16, np.float32, np.float64, np.str_]
)
def test_a_declared_numpy_scalar_comes_back_as_itself(codec, cls):
    assert_survives(codec, cls(1), cls)


def test_a_numpy_scalar_keeps_its_sort_in_a_union(codec):
    scalars = [np.float32(2), np.float16(1.5), np.int8(2)]
    assert_same(through_field(codec, scalars, list[int | float]), [2.0, 1.5, 2])
