"""Random graphs whose cycles and sharing lead through every kind of collection, from Python."""

import importlib
import random
from collections import OrderedDict, deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypedDict, TypeVar

import pytest

import fury_xlang as fury

T = TypeVar("T")


@dataclass(eq=False)
class Box(Generic[T]):
    item: T


class Entry(TypedDict):
    node: "Node"


@dataclass(eq=False)
class Node:
    name: str
    items: "list[Node]" = field(default_factory=list)
    others: "list[Node]" = field(default_factory=list)
    pair: "tuple[Node, ...]" = ()
    links: "set[Node]" = field(default_factory=set)
    frozen: "frozenset[Node]" = frozenset()
    weights: "dict[Node, int]" = field(default_factory=dict)
    queue: "deque[Node]" = field(default_factory=deque)
    ordered: "OrderedDict[str, Node]" = field(default_factory=OrderedDict)
    box: "Box[Node] | None" = None
    entry: Entry | None = None
    anything: Any = None

    def __hash__(self):
        return hash(self.name)


def graph(draw):
    nodes = [Node(f"n{number}") for number in range(draw.randint(1, 5))]

    def some():
        return draw.sample(nodes, draw.randint(0, min(len(nodes), 2)))

    makers = {
        "items": some,
        "pair": lambda: tuple(some()),
        "links": lambda: set(some()),
        "frozen": lambda: frozenset(some()),
        "weights": lambda: dict.fromkeys(some(), 1),
        "box": lambda: Box(draw.choice(nodes)),
        "entry": lambda: Entry(node=draw.choice(nodes)),
    }
    # Two values of each kind, so that most are shared.
    pools = {name: [make(), make()] for name, make in makers.items()}
    for node in nodes:
        for name in draw.sample([*pools], 3):
            setattr(node, name, draw.choice(pools[name]))
        node.others, node.queue = draw.choice(pools["items"]), deque(some())
        node.ordered = OrderedDict((each.name, each) for each in some())
        node.anything = draw.choice([None, *(v for n in pools if n != "frozen" for v in pools[n])])
    return nodes


@pytest.mark.parametrize("mode", ["meta_share", "key_value", "consistent"])
def test_a_random_graph_comes_back_equal(mode, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "fuzz/python")
    assert_equal = importlib.import_module("equality").assert_equal
    codec = fury.Fury(mode=mode)
    codec.register(Node)
    codec.register(Box)
    for seed in range(200):
        nodes = graph(random.Random(seed))
        assert_equal(codec.loads(codec.dumps(nodes)), nodes, repr)
