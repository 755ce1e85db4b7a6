"""The collector is paused while a long message is read, and still frees what was read."""

import gc
import io
import tracemalloc
import weakref
from collections import deque
from dataclasses import dataclass
from itertools import repeat

import pytest
from isolated import in_own_process
from support import registering

import fury_xlang as fury

# More containers than any version lets the young generation have.
MANY = 5000


@dataclass(eq=False)
class Node:
    links: list["Node"]


def loop():
    node = Node([])
    node.links.append(node)
    return node


def cyclic_lists(count):
    value = [[n] for n in range(count)]
    value.append(value)
    return value


def peak_mib(results, kept):
    tracemalloc.start()
    deque(results, maxlen=kept)
    return tracemalloc.get_traced_memory()[1] / 2**20


def results_of(way, value, times):
    """An iterator that reads `value` so many times, and makes no container of its own."""
    codec = fury.Fury()
    if way == "records":
        file = io.BytesIO()
        with codec.open(file, "w") as log:
            for _ in range(times):
                log.write(value)
        return iter(codec.open(io.BytesIO(file.getvalue())))
    read = {
        "loads": codec.loads,
        "channel": codec.channel().loads,
        "views": lambda message: codec.loads(message, views=True),
        "load": lambda message: codec.load(io.BytesIO(message)),
    }
    return map(read[way], repeat(codec.dumps(value), times))


@pytest.mark.parametrize("way", ["loads", "channel", "views", "load", "records"])
@pytest.mark.parametrize(("size", "times"), [(10_000, 12), (300, 400), (1, 60_000)])
@in_own_process
def test_a_bare_loop_over_cyclic_messages_keeps_memory_flat(way, size, times):
    # All the results take over 10 MiB.
    assert peak_mib(results_of(way, cyclic_lists(size), times), kept=0) < 5


@in_own_process
def test_large_results_that_outlive_a_collection_do_not_pile_up():
    # Each takes 9 MiB.
    assert peak_mib(results_of("loads", cyclic_lists(100_000), 12), kept=1) < 50


@pytest.mark.parametrize("stop", ["disable", "threshold"])
@in_own_process
def test_no_collection_runs_while_the_program_has_stopped_the_collector(stop):
    message, runs = fury.dumps(cyclic_lists(10 * MANY)), []
    fury.loads(message)
    gc.disable() if stop == "disable" else gc.set_threshold(0)
    gc.callbacks.append(lambda *_: runs.append(1))
    for _ in range(3):
        fury.loads(message)
    assert not runs


@pytest.mark.parametrize("meddle", ["isenabled", "collect", "freeze", "enable"])
@in_own_process
def test_cycles_are_freed_whatever_user_code_does_to_the_collector_meanwhile(meddle):
    codec = registering(fury.Fury(), Node)
    codec.register(slice, to_bytes=lambda _: b"", from_bytes=lambda _: getattr(gc, meddle)())
    loops = [loop() for _ in range(2 * MANY)]
    message = codec.dumps([*loops[:MANY], slice(1), *loops[MANY:]])
    nodes = [weakref.ref(each) for each in codec.loads(message) if type(each) is Node]
    gc.unfreeze()
    gc.collect()
    assert [node() for node in nodes] == [None] * len(loops)
