"""kombu, diskcache, asyncio and Dask, each with the real library."""

import asyncio
import io
import socket
from argparse import Namespace
from fractions import Fraction

import diskcache
import kombu
import pytest
from distributed.protocol import deserialize, serialize

import fury_xlang as fury
import fury_xlang.asyncio
import fury_xlang.dask
import fury_xlang.diskcache
import fury_xlang.kombu

VALUE = Namespace(ratio=Fraction(1, 3), tags=frozenset("a"))


@pytest.fixture
def codec():
    codec = fury.Fury(exact=True)
    codec.allow(Namespace)
    return codec


def test_a_kombu_queue(codec):
    fury_xlang.kombu.register(codec)
    with (
        kombu.Connection("memory://") as broker,
        broker.SimpleQueue("jobs", accept=["fury"]) as queue,
    ):
        queue.put(((VALUE,), {}), serializer="fury")
        message = queue.get(timeout=60)
    assert (message.content_type, message.payload) == ("application/x-fury", ((VALUE,), {}))


def test_a_cache_on_disk(codec, tmp_path):
    shared = ("a",)
    entries = {"text": VALUE, (shared, shared): b"raw", 2**70: "x" * 100_000, None: 0.5, 1: None}
    with diskcache.Cache(tmp_path, disk=fury_xlang.diskcache.disk(codec)) as cache:
        for key, value in entries.items():
            cache[key] = value
    with diskcache.Cache(tmp_path, disk=fury_xlang.diskcache.disk(codec)) as cache:
        assert {key: cache[key] for key in cache} == entries
        assert cache[tuple("a"), tuple("a")] == b"raw"
        assert (cache.incr("count"), cache.incr("count")) == (1, 2)
        assert cache.memoize()(lambda value: [value])(Fraction(1, 3)) == [Fraction(1, 3)]


def test_a_cache_never_unpickles(codec, tmp_path):
    with diskcache.Cache(tmp_path) as cache:
        cache["old"] = VALUE
    with (
        diskcache.Cache(tmp_path, disk=fury_xlang.diskcache.disk(codec)) as cache,
        pytest.raises(fury.DecodeError, match="pickle"),
    ):
        cache["old"]


def test_asyncio_streams(codec):
    async def talk():
        near, far = socket.socketpair()
        (_, output), (source, other) = [
            await asyncio.open_connection(sock=end) for end in (near, far)
        ]
        writer, reader = (
            fury_xlang.asyncio.Writer(output, codec),
            fury_xlang.asyncio.Reader(source, codec),
        )

        async def write_all():
            for value in values:
                await writer.write(value)
            output.close()

        writing = asyncio.create_task(write_all())
        found = [value async for value in reader]
        await writing
        other.close()
        return found

    values = [VALUE, b"x" * 1_000_000, VALUE]
    assert asyncio.run(talk()) == values


def test_an_asyncio_reader_takes_a_record_file_and_survives_being_cancelled(codec):
    async def read_in_pieces(data):
        source, found = asyncio.StreamReader(), []
        reader = fury_xlang.asyncio.Reader(source, codec)
        for byte in data:
            source.feed_data(bytes([byte]))
            reading = asyncio.create_task(reader.read())
            await asyncio.sleep(0)
            found += [reading.result()] if reading.done() else []
            reading.cancel()
            await asyncio.wait([reading])
        source.feed_eof()
        return found + [value async for value in reader]

    file = io.BytesIO()
    with codec.open(file, "w") as log:
        log.write(VALUE)
        log.write(VALUE)
    assert asyncio.run(read_in_pieces(file.getvalue())) == [VALUE, VALUE]
    with pytest.raises(fury.TornTailError):
        asyncio.run(read_in_pieces(file.getvalue()[:-1]))


@pytest.mark.parametrize("exact", [False, True])
def test_dask_takes_allowed_classes(exact):
    codec, value = fury.Fury(exact=exact), Namespace(sizes=[1])
    codec.allow(Namespace)
    fury_xlang.dask.register(codec)
    header, frames = serialize(value, fury_xlang.dask.SERIALIZERS)
    assert (header["serializer"], deserialize(header, frames)) == ("fury", value)
