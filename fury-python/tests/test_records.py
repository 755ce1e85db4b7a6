"""Record files."""

import contextlib
import io
import os
import random
import socket
import subprocess
import sys
import time
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest
from support import Trickle

import fury_xlang as fury

CODEC = fury.Fury()


@CODEC.register
@dataclass
class Entry:
    number: int


def entries(count):
    return [Entry(number) for number in range(count)]


def write(file, records, mode="w"):
    with CODEC.open(file, mode) as log:
        for record in records:
            log.write(record)


def read(file):
    with CODEC.open(file) as log:
        return list(log)


def file_of(count):
    file = io.BytesIO()
    write(file, entries(count))
    return file.getvalue()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.fury"


@pytest.mark.parametrize(
    "settings", [{}, {"mode": "key_value"}, {"mode": "consistent"}, {"format": "fory"}], ids=str
)
def test_write_append_and_iterate(path, settings):
    codec = fury.Fury(**settings)
    codec.register(Entry)
    for mode, number in [("w", 9), ("w", 0), ("a", 1)]:
        with codec.open(str(path), mode, type=Entry | None) as log:
            log.write(Entry(number))
            with pytest.raises(fury.EncodeError):
                log.write(Entry("no int"))
            log.write(None)
            log.sync()
    with codec.open(path, type=Entry | None) as log:
        assert list(log) == [Entry(0), None, Entry(1), None]


def test_arrays_outlive_the_readers_buffer(path):
    write(path, [np.full(100_000, number) for number in range(3)])
    assert [set(array.tolist()) for array in read(path)] == [{0}, {1}, {2}]


def test_short_and_interrupted_calls_lose_nothing():
    file = io.BytesIO()
    write(Trickle(file, 3), entries(20))
    file.seek(0)
    assert read(Trickle(file, 3)) == entries(20)


def pipe():
    reading, writing = os.pipe()
    return open(reading, "rb"), open(writing, "wb")


@pytest.mark.parametrize("connect", [pipe, socket.socketpair])
def test_a_flushed_record_arrives_while_the_connection_is_open(connect):
    reading, writing = connect()
    with reading, writing, CODEC.open(reading) as reader:
        with CODEC.open(writing, "w") as writer:
            for entry in entries(3):
                writer.write(entry)
                writer.flush()
                assert next(reader) == entry
        writing.close()
        assert list(reader) == []


def test_a_read_that_would_block_can_be_made_again():
    reading, writing = socket.socketpair()
    reading.setblocking(False)
    with reading, writing, CODEC.open(reading) as log:
        for byte in file_of(1):
            with pytest.raises(BlockingIOError):
                next(log)
            writing.send(bytes([byte]))
        assert next(log) == Entry(0)


def test_a_named_pipe_between_threads(path):
    os.mkfifo(path)
    with ThreadPoolExecutor() as pool:
        written = pool.submit(write, path, entries(10_000), "a")
        assert read(path) == entries(10_000)
    written.result()


def test_threads_share_a_writer(path):
    with CODEC.open(path, "w") as log, ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda entry: (log.write(entry), log.flush()), entries(500)))
    assert sorted(entry.number for entry in read(path)) == list(range(500))


def test_a_torn_tail_comes_after_every_whole_record(path):
    path.write_bytes(file_of(3)[:-5])
    with CODEC.open(path) as log:
        assert [next(log), next(log)] == entries(2)
        with pytest.raises(fury.TornTailError) as caught:
            next(log)
        assert (caught.value.record, caught.value.record_offset) == (2, len(file_of(2)))
        assert list(log) == []
        path.write_bytes(file_of(4))
        assert list(log) == entries(4)[2:]


def test_appending_cuts_a_torn_tail_off_and_reports_it(path):
    path.write_bytes(file_of(3)[: len(file_of(2)) + 5])
    with pytest.warns(fury.TornTailWarning, match="record 2"), CODEC.open(path, "a") as log:
        log.write(Entry(2))
    assert log.cut_bytes == 5
    assert read(path) == entries(3)


def test_a_damaged_record_is_an_error_until_it_is_skipped(path):
    start, end, damaged = len(file_of(1)), len(file_of(2)), bytearray(file_of(3))
    damaged[end - 6] ^= 1
    path.write_bytes(damaged)
    with pytest.raises(fury.DamagedRecordError, match=f"record 1, at byte {start} "):
        CODEC.open(path, "a")
    assert path.read_bytes() == damaged

    with CODEC.open(path) as log:
        assert next(log) == Entry(0)
        for _ in range(2):
            with pytest.raises(fury.DamagedRecordError) as caught:
                next(log)
            assert (caught.value.record, caught.value.record_offset) == (1, start)
        assert log.skip_damaged() == end - start
        assert list(log) == [Entry(2)]


def test_a_record_of_another_type_does_not_spoil_the_next(path):
    write(path, [[Entry(0)], Entry(1)])
    with CODEC.open(path, type=Entry) as log:
        with pytest.raises(fury.DecodeError) as caught:
            next(log)
        assert caught.value.record == 0
        assert list(log) == [Entry(1)]


def test_a_file_has_one_writer_at_a_time(path):
    with CODEC.open(path, "a") as log:
        log.write(Entry(0))
        log.flush()
        for mode in "aw":
            with pytest.raises(BlockingIOError, match="another writer"):
                CODEC.open(path, mode)
    write(path, [Entry(1)], "a")
    assert read(path) == entries(2)


def test_a_forked_process_cannot_write_its_parents_records_again(path):
    with CODEC.open(path, "w") as log:
        log.write(Entry(0))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if child == 0:
            try:
                log.close()
            finally:
                os._exit(0 if sys.exc_info()[0] is OSError else 1)
        assert os.waitpid(child, 0)[1] == 0
        with pytest.raises(BlockingIOError):
            CODEC.open(path, "a")
    assert read(path) == entries(1)


def test_misuse_is_an_error(path):
    with pytest.raises(FileNotFoundError):
        CODEC.open(path / "absent", "w")
    with pytest.raises(ValueError, match="mode"):
        CODEC.open(path, "x")
    with pytest.raises(TypeError, match="needs a path"):
        CODEC.open(io.BytesIO(), "a")
    with CODEC.open(path, "w") as writer, CODEC.open(path) as reader:
        assert list(reader) == []
    for call in (lambda: writer.write(1), writer.flush, lambda: next(reader)):
        with pytest.raises(ValueError, match="closed"):
            call()


def test_a_writer_that_is_dropped_flushes(path):
    CODEC.open(path, "w").write(Entry(0))
    assert read(path) == entries(1)


WRITER = """
import itertools, os, sys, warnings, fury_xlang as fury
warnings.simplefilter("ignore")
with fury.Fury().open(sys.argv[1], "a") as log:
    for number in itertools.count(int(sys.argv[2])):
        log.write(fury.Record(1, {"number": number, "filler": bytes(number * 7919 % 50_000)}))
        if number % 3 == 0:
            log.flush()
            os.write(1, b"%d " % number)
"""


def test_a_killed_writer_loses_no_record_that_it_flushed(path):
    numbers = []
    for _ in range(8):
        command = [sys.executable, "-c", WRITER, path, str(len(numbers))]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as writer:
            reported = writer.stdout.read(1)
            time.sleep(random.uniform(0, 0.01))
            writer.kill()
            reported += writer.stdout.read()
        numbers = []
        with fury.Fury().open(path) as log, contextlib.suppress(fury.TornTailError):
            for record in log:
                numbers.append(record.number)
        assert numbers == list(range(len(numbers)))
        assert int(reported.split()[-1]) in numbers


def test_more_records_leave_no_more_objects(path):
    def peak_for(count):
        tracemalloc.start()
        try:
            write(path, map(Entry, range(count)))
            with CODEC.open(path) as log:
                assert sum(1 for _ in log) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    few = peak_for(5_000)
    assert peak_for(30_000) < few + 10_000


def test_a_torn_tail_warning_that_is_an_error_leaves_no_lock(tmp_path):
    path = tmp_path / "log.fury"
    with CODEC.open(path, "w") as log:
        log.write(1)
        log.write(2)
    os.truncate(path, path.stat().st_size - 1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(fury.TornTailWarning) as kept_alive:
            CODEC.open(path, "a")
    with CODEC.open(path, "a") as log:
        log.write(3)
    assert kept_alive.match("cut off")
    with CODEC.open(path) as log:
        assert list(log) == [1, 3]


@pytest.mark.parametrize("mode", ["r", "w", "a"])
def test_a_path_that_cannot_be_opened_is_named(tmp_path, mode):
    path = str(tmp_path / "missing" / "log.fury")
    with pytest.raises(FileNotFoundError) as caught:
        CODEC.open(path, mode)
    assert caught.value.filename == path


@pytest.mark.parametrize(
    "use", [CODEC.load, CODEC.open, lambda f: CODEC.dump(1, f), lambda f: CODEC.open(f, "w")]
)
def test_a_text_file_is_refused_at_once(use):
    with pytest.raises(TypeError, match="found a text file"):
        use(io.StringIO())


def test_an_interrupt_behind_a_write_repeats_no_record():
    class Interrupted(io.BytesIO):
        is_armed = False

        def write(self, data):
            count = super().write(data)
            if self.is_armed:
                self.is_armed = False
                raise KeyboardInterrupt
            return count

    file = Interrupted()
    log = CODEC.open(file, "w")
    log.flush()
    log.write("once")
    file.is_armed = True
    with pytest.raises(KeyboardInterrupt):
        log.flush()
    with pytest.raises(OSError, match="a write was interrupted"):
        log.close()
    assert list(CODEC.open(io.BytesIO(file.getvalue()))) == ["once"]
