"""Record files as Dask bags."""

import os
from dataclasses import dataclass

import dask
import dask.bag
import fsspec
import pytest
from distributed import Client, LocalCluster

import fury_xlang as fury
from fury_xlang.dask import read_records, write_records


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="sync"):
        yield


def write(path, records, compression="zstd", per_block=10):
    with fury.Fury().open(path, "w", compression=compression) as log:
        for count, record in enumerate(records, 1):
            log.write(record)
            if count % per_block == 0:
                log.flush()


@pytest.mark.parametrize("blocksize", [7, 100, "1 kB", 2**40, None])
def test_each_record_comes_once_and_in_order(tmp_path, blocksize):
    write(tmp_path / "inner", [1, 2, 3], per_block=1)
    records = [*range(20), (tmp_path / "inner").read_bytes(), None]
    for index, compression in enumerate(["zstd", None, "none"]):
        write(tmp_path / f"{index}.fury", records, compression)
    write(tmp_path / "3.fury", [])
    (tmp_path / "4.fury").touch()
    assert read_records(tmp_path / "*.fury", blocksize=blocksize).compute() == records * 3


def test_paths_may_be_a_folder_or_a_list_of_globs_and_urls(tmp_path):
    write(tmp_path / "a.fury", [1])
    with fsspec.open("memory://b.fury", "wb") as file:
        write(file, [2])
    paths = [tmp_path, "memory://b.fury", f"{tmp_path}/a.*"]
    assert read_records(paths, float, blocksize=20).map(repr).compute() == ["1.0", "2.0", "1.0"]


def test_mistakes_are_named(tmp_path):
    for absent in ("*.fury", "a.fury", ""):
        with pytest.raises(FileNotFoundError, match=tmp_path.name):
            read_records(tmp_path / absent)
    write(tmp_path / "a.fury", range(30))
    with pytest.raises(ValueError, match="blocksize"):
        read_records(tmp_path, blocksize=0)
    os.truncate(tmp_path / "a.fury", (tmp_path / "a.fury").stat().st_size - 1)
    with pytest.raises(fury.TornTailError, match=r"a\.fury"):
        read_records(tmp_path, blocksize=50).compute()


def test_partitions_are_written_in_an_order_that_reading_keeps(tmp_path):
    bag = dask.bag.from_sequence(range(24), partition_size=2)
    for paths in (tmp_path / "new" / "folder", "memory://parts/part-*.fury"):
        assert len(write_records(bag.map(str), paths)) == 12
        assert read_records(paths).compute() == list(map(str, range(24)))
    with pytest.raises(ValueError, match="12 partitions"):
        write_records(bag, [tmp_path / "same"] * 12)


def test_a_partition_that_fails_leaves_no_file(tmp_path):
    [later] = write_records(dask.bag.from_sequence([1, "x"], 2), tmp_path, int, compute=False)
    with pytest.raises(fury.EncodeError):
        later.compute()
    assert list(tmp_path.iterdir()) == []


def test_a_cluster_of_two_processes(tmp_path):
    @dataclass
    class Event:
        number: int
        tags: list[object]

    @dataclass
    class Tag:
        name: str

    codec = fury.Fury()
    codec.register(Tag, name="test.Tag")
    numbers = dask.bag.range(40_000, npartitions=2)
    # The scheduler has an HTTP port even without a dashboard: let it be a free one.
    ports = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **ports) as cluster,
        Client(cluster) as client,
        dask.config.set(scheduler=client),
    ):
        events = numbers.map(lambda number: Event(number, [Tag(str(hash((number,))))]))
        write_records(events, tmp_path, Event, codec=codec)
        bag = read_records(tmp_path, Event, blocksize="40 kB", codec=codec)
        sizes = bag.map_partitions(lambda part: [len(part)]).compute()
        assert len([size for size in sizes if size]) > 2
        assert bag.map(lambda event: event.number).compute() == list(range(40_000))
        assert bag.take(1) == (Event(0, [Tag(str(hash((0,))))]),)
        assert os.getpid() not in bag.map(lambda _: os.getpid()).distinct().compute()
