"""Reading other collections, and arrays of other dtypes, into a declared numpy array."""

import itertools
import math
from array import array

import numpy as np
import pytest
from numpy.typing import NDArray
from support import assert_same, struct_of

import fury_xlang as fury

# The marker that holds the same numbers as each dtype.
MARKERS = {
    np.int8: fury.Int8,
    np.int16: fury.Int16,
    np.int32: fury.Int32,
    np.int64: fury.Int64,
    np.uint8: fury.UInt8,
    np.uint16: fury.UInt16,
    np.uint32: fury.UInt32,
    np.uint64: fury.UInt64,
    np.float16: fury.Float16,
    np.float32: fury.Float32,
    np.float64: float,
}
POWERS = [sign * 2**bits for sign in (1, -1) for bits in (7, 8, 11, 15, 16, 24, 31, 32, 53, 63, 64)]
EDGES = [0, -0.0, 0.5, 0.1, 1e300, math.inf, -math.inf, math.nan]
EDGES += [power + step for power in POWERS for step in (-1, 0, 1)]


def read_or_none(message, annotation):
    try:
        return fury.loads(message, annotation)
    except fury.DecodeError as error:
        assert error.kind == "inexact"
        return None


@pytest.mark.parametrize("target", MARKERS)
def test_an_item_converts_exactly_when_a_single_number_does(target):
    for number, source in itertools.product(EDGES, MARKERS):
        held = read_or_none(fury.dumps(number), MARKERS[source])
        if held is None:
            continue
        expected = read_or_none(fury.dumps(held), MARKERS[target])
        for written in (np.array([held], source), [held]):
            found = read_or_none(fury.dumps(written), NDArray[target])
            assert repr(None if found is None else found.item()) == repr(expected), written
            assert found is None or found.dtype == target


@pytest.mark.parametrize("format", ["fury", "fory"])
@pytest.mark.parametrize(
    ("value", "annotation"),
    [
        ([1, 2], list[int]),
        ([1.0, 2.0], list[fury.Float32]),
        ({1, 2}, set[fury.UInt8]),
        ((1, 2.0), tuple[int, float]),
        (array("h", [1, 2]), fury.Int16Array),
        (np.array([1, 2], "u1"), NDArray[np.uint8]),
    ],
)
def test_a_field_can_become_an_array(format, value, annotation):
    codec = fury.Fury(format=format)
    old, new = struct_of(items=annotation), struct_of(items=NDArray[np.float32])
    codec.register(old, id=1)
    found = fury.loads(codec.dumps(old(value)), new).items
    assert (found.dtype, found.tolist(), found.flags.writeable) == (np.float32, [1, 2], True)


@pytest.mark.parametrize(
    ("items", "dtype"),
    [
        ([], "float64"),
        ([True, False], "bool"),
        ([1, -2], "int64"),
        ([2**64 - 1], "uint64"),
        ([2**70], "float64"),
        ([1, 2.0], "float64"),
        ([2**60 + 1, 2.0], "int64"),
    ],
)
def test_with_no_dtype_declared_the_elements_settle_it(items, dtype):
    found = fury.loads(fury.dumps(items), np.ndarray)
    assert (found.dtype, found.tolist()) == (dtype, items)


def test_a_nan_keeps_its_payload_or_is_refused():
    fits, too_long = np.array([[0x7FF8_0000_2000_0000], [0x7FF8_0000_0000_0001]], "u8").view("f8")
    assert read_or_none(fury.dumps(fits), NDArray[np.float32]).view("u4") == 0x7FC0_0001
    for written in (too_long, too_long.tolist()):
        assert read_or_none(fury.dumps(written), NDArray[np.float32]) is None


def test_an_empty_list_has_any_dtype():
    assert fury.loads(fury.dumps([]), NDArray[np.bool_]).dtype == bool


@pytest.mark.parametrize(
    ("value", "annotation", "refusal"),
    [
        ([1, None], np.ndarray, "found NoneType"),
        (["1"], np.ndarray, "found str"),
        ([[1]], np.ndarray, "found list"),
        ([1, True], np.ndarray, "found bool"),
        ([2**60 + 1, 0.5], np.ndarray, "no dtype holds"),
        ([10**400], np.ndarray, "no dtype holds"),
        ([1], NDArray[np.bool_], "expected the dtype bool, found int64"),
        (np.array([True]), NDArray[np.uint8], "expected the dtype uint8, found bool"),
        (np.array([[1, 2], [300, 4]]), NDArray[np.uint8], r"at \[1, 0\], 300, does not fit uint8"),
        (np.array(0.5), NDArray[np.int8], "0.5, does not fit int8"),
    ],
)
def test_what_does_not_convert_is_named(value, annotation, refusal):
    with pytest.raises(fury.DecodeError, match=refusal):
        fury.loads(fury.dumps(value), annotation)


def test_a_converted_array_keeps_its_shape_and_its_sharing():
    matrix, items = np.arange(6).reshape(2, 3), [1, 2]
    floats = NDArray[np.float32]
    annotation = tuple[floats, floats, NDArray[np.int64], floats, list[int]]
    found = fury.loads(fury.dumps((matrix, matrix, matrix, items, items)), annotation)
    assert found[0] is found[1]
    assert [each.dtype for each in found[1:4]] == [np.float32, np.int64, np.float32]
    assert found[0].tolist() == found[2].tolist() == matrix.tolist()
    assert_same(found[4], items)


def test_a_union_converts_to_and_from_an_array_only_for_want_of_a_closer_option():
    assert fury.loads(fury.dumps([1]), NDArray[np.int8] | str).dtype == np.int8
    assert_same(fury.loads(fury.dumps(np.arange(2)), list[int] | str), [0, 1])
    assert_same(fury.loads(fury.dumps((1,)), np.ndarray | list[int]), [1])
