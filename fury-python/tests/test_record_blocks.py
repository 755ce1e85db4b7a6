"""Record files of version 2, and what both versions do about seeking, zeros and the collector."""

import errno
import gc
import gzip
import io
import os
import pickle
import tarfile
import types
import weakref
from dataclasses import dataclass

import cloudpickle
import pytest
from test_records import CODEC, Entry, entries, pipe, read

import fury_xlang as fury

every_kind = pytest.mark.parametrize("compression", [None, "none", "zstd"])


def write(file, records, compression, mode="w", per_block=None):
    with CODEC.open(file, mode, compression=compression) as log:
        for count, record in enumerate(records, 1):
            log.write(record)
            if per_block and count % per_block == 0:
                log.flush()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.fury"


@every_kind
def test_count_and_seek(path, compression):
    write(path, entries(10_000), compression)
    for file in (path, io.BytesIO(path.read_bytes())):
        with CODEC.open(file) as log:
            for number in (9000, 3, 7999, 0):
                assert (log.seek(number), next(log)) == (number, Entry(number))
                assert (log.count(), next(log)) == (10_000, Entry(number + 1))
            assert (log.seek(10**30), list(log)) == (10_000, [])
            with pytest.raises(ValueError, match=r"count\(\) - 1"):
                log.seek(-1)
            assert not hasattr(log, "__len__")


@pytest.mark.parametrize("layer", [lambda file: file, lambda file: gzip.GzipFile(fileobj=file)])
def test_a_pipe_cannot_seek_and_loses_nothing_by_the_attempt(layer):
    file, (reading, writing) = io.BytesIO(), pipe()
    write(file, entries(3), "zstd")
    torn = file.getvalue() + b"\x89FU"
    with writing:
        writing.write(torn if layer(reading) is reading else gzip.compress(torn))
    with reading, CODEC.open(layer(reading)) as log:
        assert next(log) == Entry(0)
        for call in (log.count, lambda: log.seek(0)):
            with pytest.raises(OSError, match="needs a file that can seek"):
                call()
        assert [next(log), next(log)] == entries(3)[1:]
        with pytest.raises(fury.TornTailError):
            next(log)


@pytest.mark.parametrize(("first", "version"), [(None, 1), ("none", 2), ("zstd", 2)])
@every_kind
def test_appending_keeps_the_version(path, first, version, compression):
    write(path, entries(1), first, "a")
    write(path, entries(1000)[1:], compression, "a")
    assert (path.read_bytes()[5], read(path)) == (version, entries(1000))
    assert (path.stat().st_size < 3000) == bool(first and (compression or first) == "zstd")


def test_a_wrong_compression_leaves_the_file_alone(path):
    write(path, [1], "zstd")
    with pytest.raises(ValueError, match="'zstd' or 'none', not 'gzip'"):
        CODEC.open(path, "w", compression="gzip")
    with pytest.raises(ValueError, match="for writing"):
        CODEC.open(path, compression="zstd")
    assert read(path) == [1]


def test_damage_costs_one_block(path):
    write(path, entries(3000), "zstd", per_block=1000)
    damaged = bytearray(path.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    with CODEC.open(io.BytesIO(damaged)) as log:
        assert [next(log) for _ in range(1000)] == entries(1000)
        with pytest.raises(fury.DamagedRecordError, match=r"record 1000, .* block of 1000 records"):
            next(log)
        assert log.skip_damaged() > 0
        assert list(log) == entries(3000)[2000:]


@pytest.mark.parametrize("settings", [{"untrusted": True}, {"max_block_bytes": 1 << 20}], ids=str)
def test_a_block_expands_only_within_the_limit(path, settings):
    write(path, [bytes(20 << 20), "next"], "zstd")
    with pickle.loads(pickle.dumps(fury.Fury(**settings))).open(path) as log:
        with pytest.raises(fury.LimitError, match="max_block_bytes"):
            next(log)
        assert list(log) == ["next"]


@every_kind
@pytest.mark.parametrize("by_path", [True, False])
def test_a_reader_follows_a_file_across_the_restart_of_its_writer(path, compression, by_path):
    write(path, [Entry(0), os.urandom(5000)], compression, per_block=1)
    os.truncate(path, path.stat().st_size - 100)
    with path.open("rb") as file, CODEC.open(path if by_path else file) as log:
        assert next(log) == Entry(0)
        with pytest.raises(fury.TornTailError):
            next(log)
        with pytest.warns(fury.TornTailWarning):
            write(path, entries(3)[1:], None, "a")
        assert list(log) == entries(3)[1:]


@every_kind
def test_writing_twice_through_gzip(path, compression):
    for records in (entries(2), entries(4)[2:]):
        with gzip.open(path, "ab") as file:
            write(file, records, compression)
    with gzip.open(path) as file:
        assert CODEC.open(file).count() == 4
        file.seek(0)
        assert read(file) == entries(4)


def test_a_member_of_a_streamed_archive_is_read(path):
    write(path, entries(2), "zstd")
    with tarfile.open(path.with_suffix(".tar"), "w") as archive:
        archive.add(path)
    with tarfile.open(path.with_suffix(".tar"), "r|") as archive:
        assert read(archive.extractfile(archive.next())) == entries(2)


@every_kind
def test_zeros_at_the_end_are_cut_like_a_torn_tail(path, compression):
    write(path, entries(2), compression)
    os.truncate(path, path.stat().st_size + 4096)
    with pytest.raises(fury.TornTailError, match="zeros"):
        read(path)
    with pytest.warns(fury.TornTailWarning, match="4096 bytes"), CODEC.open(path, "a") as log:
        log.write(Entry(2))
    assert (log.cut_bytes, read(path)) == (4096, entries(3))


def test_a_sync_keeps_failing_after_one_that_failed(path, monkeypatch):
    def fail_once(_):
        monkeypatch.undo()
        raise OSError(errno.EIO, "the disk is gone")

    monkeypatch.setattr(os, "fsync", fail_once)
    with path.open("wb") as file, CODEC.open(file, "w") as log:
        for _ in range(3):
            log.write(1)
            with pytest.raises(OSError, match="the disk is gone"):
                log.sync()


@every_kind
@pytest.mark.parametrize("base", [object, io.RawIOBase])
def test_a_file_that_holds_its_own_writer_is_collected_and_flushed(base, compression):
    written = bytearray()

    class Owner(base):
        def __init__(self):
            self.log = CODEC.open(self, "w", compression=compression)

        def write(self, data):
            written.extend(data)
            return len(data)

    owner = Owner()
    owner.log.write(Entry(0))
    watched = weakref.ref(owner)
    del owner
    gc.collect()
    assert (watched(), read(io.BytesIO(written))) == (None, entries(1))


@pytest.mark.filterwarnings("ignore:unclosed file:ResourceWarning")
@pytest.mark.parametrize("is_wrapped", [False, True])
def test_the_collector_does_not_close_a_file_before_its_writer(path, is_wrapped):
    owner = types.SimpleNamespace(file=path.open("wb"))
    owner.itself, owner.write = owner, owner.file.write
    owner.log = CODEC.open(owner if is_wrapped else owner.file, "w")
    owner.log.write(Entry(0))
    del owner
    gc.collect()
    gc.collect()
    assert read(path) == entries(1)


def test_a_file_or_a_type_that_holds_its_own_reader_is_collected():
    class Owner(io.BytesIO):
        pass

    owner = Owner()
    owner.log = Owner.log = CODEC.open(owner, type=Owner)
    watched = weakref.ref(Owner)
    del owner, Owner
    gc.collect()
    assert watched() is None


def test_a_class_that_is_unpickled_again_costs_no_record(path):
    @dataclass
    class Local:
        number: int

    with CODEC.open(path, "w", type=Local) as log:
        for number in range(3):
            log.write(Local(number))
            cloudpickle.loads(cloudpickle.dumps(Local))
    with CODEC.open(path, type=Local) as log:
        for number in range(3):
            assert next(log) == Local(number)
            cloudpickle.loads(cloudpickle.dumps(Local))


def test_a_call_from_inside_a_call_is_an_error():
    class Meddling:
        def write(self, _):
            log.write(2)

    log = CODEC.open(Meddling(), "w")
    with pytest.raises(RuntimeError, match="inside its own call"):
        log.close()


@pytest.mark.parametrize("mode", ["meta-share", "key-value"])
def test_a_mode_may_be_spelled_as_in_the_command(mode):
    assert repr(fury.Fury(mode=mode)) == repr(fury.Fury(mode=mode.replace("-", "_")))
