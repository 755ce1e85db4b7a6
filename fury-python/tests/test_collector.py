"""What a long message is read into skips the young collection, and nothing else does."""

import gc
import weakref
from dataclasses import dataclass

import pytest
from isolated import in_own_process
from support import registering

import fury_xlang as fury
from fury_xlang import _core

# More containers than any version lets the young generation have.
MANY = 5000


@dataclass(eq=False)
class Node:
    links: list["Node"]


def loop():
    node = Node([])
    node.links.append(node)
    return node


def generation_of(container):
    return next(n for n in range(3) if any(each is container for each in gc.get_objects(n)))


@in_own_process
def test_the_young_collection_is_left_only_what_the_program_made():
    def look(phase, _):
        if phase == "start" and not young:
            young.append(len(gc.get_objects(0)))

    message, young = fury.dumps([[n] for n in range(MANY)]), []
    fury.loads(message)
    gc.collect()
    garbage = weakref.ref(loop())
    gc.callbacks.append(look)
    value = fury.loads(message)
    gc.collect(0)
    assert (young[0] < 100) == _core._knows_layout
    assert garbage() is None
    assert {generation_of(each) for each in (value, value[0], value[-1])} == {1}


@pytest.mark.parametrize("stop", ["disable", "threshold"])
@in_own_process
def test_nothing_ages_while_the_program_has_stopped_the_collector(stop):
    message = fury.dumps([[n] for n in range(MANY)])
    gc.disable() if stop == "disable" else gc.set_threshold(0)
    gc.collect()
    assert generation_of(fury.loads(message)) == 0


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


@in_own_process
def test_the_cycles_of_dropped_messages_do_not_pile_up():
    codec = registering(fury.Fury(), Node)
    message = codec.dumps([loop() for _ in range(MANY // 2)])
    gc.collect()
    gc.freeze()
    firsts = []
    for _ in range(30):
        first = codec.loads(message)[0]
        firsts.append(weakref.ref(first))
        del first
    assert sum(first() is not None for first in firsts) < 20
