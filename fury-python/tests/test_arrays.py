"""The values of numpy, scipy and pyarrow."""

import subprocess
import sys
import threading
import tracemalloc
from array import array
from typing import Any

import numpy as np
import pyarrow as pa
import pytest
import scipy.sparse as sp
from numpy.typing import NDArray
from support import round_trip, struct_of, through_field

import fury_xlang as fury

MATRIX = np.arange(6.0).reshape(2, 3)
BATCH = pa.record_batch({"id": [1, None, 3], "tag": pa.array(["a", "b", "a"]).dictionary_encode()})


def assert_same_array(found, expected):
    assert type(found) is np.ndarray
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype.newbyteorder("="))
    assert found.tobytes() == expected.astype(found.dtype).tobytes()
    assert found.flags.writeable


@pytest.mark.parametrize(
    "value",
    [
        *(np.array([0, 1, 100]).astype(code) for code in "?bhilqBHILQefd"),
        np.array([1, 2], ">i4"),
        np.arange(6)[::2],
        np.arange(6)[::-1],
        np.asfortranarray(MATRIX),
        np.broadcast_to(np.arange(2, dtype="u1"), (3, 2)),
        np.array(7),
        np.array(7.5, ">f2"),
        np.empty((2, 0, 3)),
        np.array([np.nan, -0.0]),
        np.frombuffer(bytes(range(17)), "i8", offset=1),
        np.arange(24).reshape(2, 3, 4).transpose(1, 2, 0),
    ],
    ids=lambda value: f"{value.dtype.str}{value.shape}{value.strides}",
)
def test_any_rank_stride_and_byte_order(codec, value):
    assert_same_array(round_trip(codec, value), value)
    assert_same_array(through_field(codec, value, np.ndarray), value)
    assert_same_array(through_field(codec, [value], list[NDArray[Any]])[0], value)
    buffers = []
    message = codec.dumps(value, buffer_callback=buffers.append)
    assert_same_array(codec.loads(message, buffers=buffers), value)


def test_a_list_of_arrays_keeps_its_sharing(codec):
    first, other, again = round_trip(codec, [MATRIX, np.arange(2), MATRIX])
    assert_same_array(first, MATRIX)
    assert_same_array(other, np.arange(2))
    assert again is first
    for annotation in (np.ndarray, NDArray[np.float64]):
        pair = struct_of(a=annotation, b=annotation)
        back = round_trip(codec, pair(MATRIX, MATRIX), pair)
        assert back.a is back.b


@pytest.mark.parametrize("dtype", ["c16", "O", "U2", "S2", "M8[s]", "m8[s]", "i4,i4"])
def test_another_dtype_is_refused_by_name_where_a_tensor_is_declared(dtype):
    with pytest.raises(fury.EncodeError) as caught:
        fury.dumps({"k": np.zeros(2, dtype)}, dict[str, np.ndarray])
    assert f"the dtype {np.dtype(dtype)} " in str(caught.value)
    assert caught.value.path == "['k']"


def test_bfloat16_is_refused_by_name():
    with pytest.raises(fury.DecodeError, match="no dtype for a BFLOAT16_ARRAY"):
        fury.loads(bytes.fromhex("06ff1e01013402803f"))


def test_a_shape_that_numpy_cannot_hold_is_an_error():
    with pytest.raises(fury.DecodeError):
        fury.loads(bytes.fromhex("06ff1e0200ffffffffffffffffff3000"))


def test_a_mask_is_never_dropped(codec):
    masked = np.ma.array([1, 2], mask=[True, False])
    for annotation in (None, np.ma.MaskedArray):
        assert round_trip(codec, masked, annotation).tolist() == [None, 2]
    with pytest.raises(fury.FuryError, match="MaskedArray would come back"):
        codec.dumps(masked, np.ndarray)


def test_a_declared_dtype_is_checked_when_writing(codec):
    assert_same_array(through_field(codec, MATRIX, NDArray[np.float64]), MATRIX)
    assert_same_array(through_field(codec, MATRIX, NDArray[np.floating]), MATRIX)
    with pytest.raises(fury.EncodeError, match="expected the dtype float32, found float64"):
        codec.dumps(MATRIX, NDArray[np.float32])
    with pytest.raises(fury.EncodeError, match="expected ndarray, found list"):
        codec.dumps([1.0], np.ndarray)


def test_unions_and_records_hold_arrays(evolving):
    assert through_field(evolving, None, np.ndarray | None) is None
    assert_same_array(through_field(evolving, MATRIX, list[float] | np.ndarray), MATRIX)
    holder = struct_of(value=np.ndarray)
    message = evolving.dumps(holder(MATRIX), holder)
    assert evolving.dumps(evolving.loads(message)) == message


def test_one_dimension_and_packed_arrays_read_as_each_other(codec):
    assert codec.loads(codec.dumps(np.arange(3)), list[int]) == [0, 1, 2]
    assert_same_array(codec.loads(codec.dumps(array("h", [1])), np.ndarray), np.array([1], "i2"))


@pytest.mark.parametrize("mode", ["meta_share", "consistent"])
def test_one_dimension_is_a_packed_array_in_the_fory_format(mode):
    codec, value = fury.Fury(format="fory", mode=mode), np.array([1, -2], "i2")
    assert codec.dumps(value) == codec.dumps(array("h", [1, -2]))
    for annotation in (np.ndarray, NDArray[np.int16]):
        holder = codec.register(struct_of(value=annotation))
        assert_same_array(round_trip(codec, holder(value)).value, value)
    for found, expected in zip(
        round_trip(codec, [value, MATRIX[0]], list[np.ndarray]), [value, MATRIX[0]], strict=True
    ):
        assert_same_array(found, expected)
    for refused in (MATRIX, sp.csr_array(MATRIX), BATCH):
        with pytest.raises(fury.EncodeError, match="the Fory format"):
            codec.dumps(refused)


def test_in_band_an_array_is_copied_once_each_way():
    value = np.ones(1 << 20)
    tracemalloc.start()
    try:
        fury.loads(fury.dumps(value))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 2 * value.nbytes < peak < 2.1 * value.nbytes


@pytest.mark.parametrize("direction", ["dumps", "loads"])
def test_other_threads_run_during_a_large_copy(direction):
    value = np.ones(1 << 20)
    argument = value if direction == "dumps" else fury.dumps(value)
    getattr(fury, direction)(argument)
    go, has_run = threading.Event(), []
    thread = threading.Thread(target=lambda: has_run.append(go.wait()))
    interval = sys.getswitchinterval()
    # The other thread now gets the GIL only if this one gives it up.
    sys.setswitchinterval(1000)
    try:
        thread.start()
        go.set()
        ran_meanwhile = any(
            (getattr(fury, direction)(argument), bool(has_run))[1] for _ in range(2000)
        )
    finally:
        sys.setswitchinterval(interval)
        thread.join()
    assert ran_meanwhile


@pytest.mark.parametrize("layout", ["coo", "csr", "csc"])
@pytest.mark.parametrize("dense", [MATRIX, MATRIX > 3, np.zeros((0, 2), "i2")])
def test_sparse_arrays_and_matrices(codec, layout, dense):
    as_array, as_matrix = (getattr(sp, f"{layout}_{sort}") for sort in ("array", "matrix"))
    for cls, found in [
        (as_array, round_trip(codec, as_array(dense))),
        (as_array, round_trip(codec, as_matrix(dense))),
        (as_array, through_field(codec, as_array(dense), sp.sparray)),
        (as_matrix, through_field(codec, as_matrix(dense), as_matrix)),
    ]:
        assert type(found) is cls
        assert found.data.flags.writeable
        assert_same_array(found.toarray(), dense)


def test_coo_keeps_any_rank_and_its_duplicates():
    value = sp.coo_array(([1, 2], ([0, 0], [1, 1], [2, 2])), shape=(1, 2, 3))
    back = fury.loads(fury.dumps(value))
    assert (back.shape, back.data.tolist()) == ((1, 2, 3), [1, 2])


def test_other_sparse_formats_are_refused_by_name():
    for name in ("lil", "dok", "dia", "bsr"):
        with pytest.raises(fury.EncodeError, match=f"the sparse format {name}"):
            fury.dumps(sp.csr_array(MATRIX).asformat(name))
    with pytest.raises(fury.DecodeError, match="expected csc_array, found csr_array"):
        fury.loads(fury.dumps(sp.csr_array(MATRIX)), sp.csc_array)


@pytest.mark.parametrize(
    "value",
    [
        BATCH,
        BATCH.slice(1, 0),
        pa.Table.from_batches([BATCH, BATCH.slice(2)]).replace_schema_metadata({"k": "v"}),
        pa.Table.from_batches([], BATCH.schema),
    ],
    ids=["batch", "empty batch", "table", "empty table"],
)
def test_arrow(codec, value):
    buffers = []
    message = codec.dumps(value, buffer_callback=buffers.append)
    for found in (
        round_trip(codec, value),
        through_field(codec, value, type(value)),
        codec.loads(message, buffers=buffers),
    ):
        assert type(found) is type(value)
        assert found.equals(value, check_metadata=True)


def test_a_batch_is_a_table_of_one():
    assert fury.loads(fury.dumps(BATCH), pa.Table) == pa.table(BATCH)
    with pytest.raises(fury.DecodeError, match="expected one record batch, found 2"):
        fury.loads(fury.dumps(pa.Table.from_batches([BATCH, BATCH])), pa.RecordBatch)


def test_damaged_arrow_offsets_are_an_error():
    message = fury.dumps(pa.record_batch({"text": ["a", "bc", "def"]}))
    damaged = message.replace(bytes(array("i", [0, 1, 3, 6])), bytes(array("i", [0, 99, 3, 6])))
    with pytest.raises(fury.DecodeError, match="ffset"):
        fury.loads(damaged)


def test_a_library_is_imported_only_for_its_values():
    script = f"""
import sys, fury_xlang as fury
loaded = lambda: sorted({{"numpy", "scipy", "pyarrow", "distributed"}} & sys.modules.keys())
fury.loads(fury.dumps([b"a", frozenset()], buffer_callback=id), buffers=[])
assert loaded() == []
fury.loads({fury.dumps(MATRIX)!r})
assert loaded() == ["numpy"]
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    "column",
    [
        pa.array([1_700_000_000_000], pa.date64()),
        pa.array([[100_000]], pa.list_(pa.int32())).cast(pa.list_(pa.time32("s"))),
        pa.array([b"\xff"]).view(pa.string()),
    ],
    ids=lambda column: str(column.type),
)
def test_arrow_data_that_a_reader_would_refuse_is_not_written(column):
    for value in (pa.table({"d": column}), pa.record_batch({"d": column})):
        with pytest.raises(fury.EncodeError, match="cast that column"):
            fury.dumps(value)
