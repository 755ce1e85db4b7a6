"""What writes reads back, for seeded graphs of awkward classes, keys and cycles."""

import os
from random import Random

from awkward import Graph, assert_equal_graphs
from support import registering

import fury_xlang as fury

SEEDS = int(os.environ.get("FURY_SEEDS", "600"))


def test_a_graph_is_refused_or_comes_back_equal(mode):
    written = 0
    for seed in range(SEEDS):
        graph = Graph(Random(seed))
        codec = registering(fury.Fury(mode=mode), *graph.classes)
        try:
            message = codec.dumps(graph.root)
        except fury.EncodeError:
            continue
        written += 1
        try:
            assert_equal_graphs(codec.loads(message), graph.root, set())
        except (AssertionError, fury.FuryError) as error:
            raise AssertionError(f"seed {seed}: {error}") from error
    assert written > SEEDS / 2
