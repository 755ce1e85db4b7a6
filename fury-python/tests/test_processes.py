"""Codecs and their values in other processes."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import processes_support as tasks
import pytest
from distributed import Client, LocalCluster
from distributed.protocol import deserialize, serialize

import fury_xlang as fury
import fury_xlang.dask


def assert_turned(node):
    assert (node.name, node.links[0].name) == ("second", "first")
    assert node.links[0].links[0] is node


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_codec_takes_its_registrations_to_a_pool(method):
    codec, context = tasks.codec(), multiprocessing.get_context(method)
    arguments = (codec, codec.dumps(tasks.ring()))
    with context.Pool(1) as pool:
        assert_turned(codec.loads(pool.apply(tasks.turn_message, arguments)))
    with ProcessPoolExecutor(1, context) as pool:
        assert_turned(codec.loads(pool.submit(tasks.turn_message, *arguments).result()))


@dataclass
class Base:
    small: fury.Int8


@dataclass
class Wide(Base):
    table: dict[str, list[fury.Float32 | None]]
    tagged: Annotated[fury.UInt16, fury.Field(tag=3)]
    me: "Wide | None" = None


@dataclass
class Narrow:
    small: fury.Int8
    rest: fury.UnknownFields = fury.UnknownFields()  # noqa: RUF009


@pytest.mark.parametrize("settings", [{}, {"mode": "key_value"}, {"format": "fory"}], ids=str)
@pytest.mark.parametrize("read_as", [None, Narrow])
@pytest.mark.filterwarnings("ignore::fury_xlang.PeerWarning")
def test_what_was_read_with_no_class_pickles_with_its_wire_types(settings, read_as):
    writer, relay = fury.Fury(refs=True, **settings), fury.Fury(refs=True, **settings)
    writer.register(Base, id=1)
    writer.register(Wide, name="test.Wide")
    if read_as:
        relay.register(read_as, name="test.Wide")
    value = Wide(1, {"k": [0.5, None]}, 7)
    value.me = value
    read = relay.loads(writer.dumps(value))
    twin = pickle.loads(pickle.dumps(read))
    assert relay.dumps(twin) == relay.dumps(read)
    back = writer.loads(relay.dumps(twin))
    assert (back.table, back.tagged, back.me is back) == (value.table, 7, True)


def test_dask_gets_a_large_array_as_a_frame_and_a_function_by_pickle():
    fury_xlang.dask.register(tasks.codec())
    large = np.ones(100_000)
    header, frames = serialize(
        [large, b"short"], fury_xlang.dask.SERIALIZERS, iterate_collection=False
    )
    assert (header["serializer"], len(frames)) == ("fury", 2)
    assert np.shares_memory(deserialize(header, frames)[0], large)
    assert serialize(tasks.turn, fury_xlang.dask.SERIALIZERS)[0]["serializer"] == "pickle"


def test_a_dask_cluster_carries_a_cyclic_graph_and_a_large_array():
    large = np.arange(4_000_000.0).reshape(2000, 2000)
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            # The scheduler has an HTTP port even without a dashboard: let it be a free one.
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster, serializers=fury_xlang.dask.SERIALIZERS) as client,
    ):
        fury_xlang.dask.install(client, tasks.codec())
        first, second = client.nthreads()
        # A Node refuses pickle, so each of these three hops is ours.
        sent = client.scatter(tasks.ring(large), workers=[first], hash=False)
        # Asked before the copy is made, since Dask drops a spare one whenever it likes.
        assert list(client.who_has([sent])[sent.key]) == [first]
        task = client.submit(tasks.turn, sent, workers=[second])
        turned = task.result()
        assert list(client.who_has([task])[task.key]) == [second]
    assert_turned(turned)
    assert np.array_equal(turned.links[0].payload, large)
    assert turned.links[0].payload.flags.writeable
