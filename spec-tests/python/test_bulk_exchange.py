"""Bulk data that Python writes, and that Rust checks and answers in kind."""

import os
from array import array
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pytest
import scipy.sparse
from numpy.typing import NDArray
from same_graph import assert_same_graph
from test_exchange import rust

import fury_xlang as fury

MODES = ["meta_share", "key_value", "consistent"]


@dataclass
class Dataset:
    matrix: NDArray[np.float32]
    sparse: scipy.sparse.csc_array
    batch: pa.RecordBatch
    table: pa.Table
    squares: dict[int, int]


@dataclass
class Sample:
    number: int
    levels: fury.Int16Array


BATCH = pa.record_batch({"id": [1, None], "name": ["a", "größe"]})
DATASET = Dataset(
    np.asfortranarray(np.arange(1, 7, dtype="f4").reshape(2, 3)),
    scipy.sparse.csc_array(np.array([[0.0, 0, 5], [7, 0, 0]])),
    BATCH,
    pa.Table.from_batches([BATCH, BATCH]),
    {n: n * n for n in range(300)},
)
VALUES = {**dict.fromkeys(MODES, DATASET), "fory": np.array([1.5, -2.0])}


def sample(number):
    return Sample(number, array("h", [number, -2]))


def codec(name):
    made = fury.Fury(format="fory") if name == "fory" else fury.Fury(mode=name)
    made.register(Sample, id=1)
    return made


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bulk")
    for name, value in VALUES.items():
        buffers = []
        message = codec(name).dumps(value, type(value), buffer_callback=buffers.append)
        parts = (message, [buffer.raw() for buffer in buffers])
        (folder / f"python.{name}").write_bytes(fury.dumps(parts))
        with open(folder / f"python.{name}.streamed", "wb") as file:
            codec(name).dump(value, file, type(value))

        path = folder / f"{name}.log"
        with codec(name).open(path, "w") as log:
            for number in range(4):
                log.write(sample(number))
        os.truncate(path, path.stat().st_size - 1)
    answered = rust("bulk", folder)
    assert answered.returncode == 0, answered.stderr
    return folder


@pytest.mark.parametrize("name", MODES)
def test_streams(folder, name):
    with open(folder / f"rust.{name}.streamed", "rb") as file:
        assert_same_graph(codec(name).load(file, Dataset), DATASET)


@pytest.mark.parametrize("name", VALUES)
def test_out_of_band_buffers(folder, name):
    message, buffers = fury.loads((folder / f"rust.{name}").read_bytes())
    assert len(buffers) == (1 if name == "fory" else 6)
    assert_same_graph(codec(name).loads(message, type(VALUES[name]), buffers=buffers), VALUES[name])


@pytest.mark.parametrize("name", VALUES)
def test_a_log_that_rust_has_repaired_and_extended(folder, name):
    with codec(name).open(folder / f"{name}.log") as log:
        assert list(log) == [sample(number) for number in range(6)]
