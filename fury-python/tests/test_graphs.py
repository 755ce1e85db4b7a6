"""Sharing, cycles and deterministic bytes."""

import os
import subprocess
import sys
from collections import OrderedDict, deque
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pytest
from support import assert_same, registering, round_trip, struct_of

import fury_xlang as fury


@dataclass
class Item:
    size: int


@dataclass(eq=False)
class Node:
    """Hashed by its name, which a reader must set before it fills a collection."""

    name: str
    links: set["Node"] = field(default_factory=set)
    frozen: frozenset["Node"] = frozenset()
    weights: dict["Node", int] = field(default_factory=dict)
    pairs: set[tuple["Node", int]] = field(default_factory=set)
    other: Any = None
    parent: "Node | None" = None

    def __hash__(self):
        return hash(self.name)


@dataclass(eq=False)
class Counted:
    peers: list["Counted"]

    def __post_init__(self):
        self.reach = sum(len(peer.peers) for peer in self.peers)


class Cell(NamedTuple):
    items: list[Any]


def clique(names):
    nodes = [Node(name) for name in names]
    for node in nodes:
        node.links, node.frozen, node.other = set(nodes), frozenset(nodes), set(nodes)
        node.weights = {peer: index for index, peer in enumerate(nodes)}
        node.pairs = {(peer, 1) for peer in nodes}
    return nodes


@pytest.mark.parametrize(
    ("value", "annotation"),
    [
        *[(Item(1), Item), ([1], list[int]), ({1: 2}, dict[int, int]), ({1}, set[int])],
        *[((1, 2), tuple[int, int]), (frozenset({1}), frozenset[int]), ([], Any)],
        *[(bytearray(1), bytearray), (deque([1]), deque[int]), (OrderedDict(), OrderedDict)],
        (Cell([]), Cell),
    ],
)
def test_a_shared_value_stays_shared(codec, value, annotation):
    holder = struct_of(a=annotation, b=annotation, c=list[annotation], d=dict[int, annotation])
    back = round_trip(codec, holder(value, value, [value], {0: value}), holder)
    assert back.a is back.b is back.c[0] is back.d[0]
    assert_same(back.a, value)


def test_equal_values_stay_apart(codec):
    first, second = round_trip(codec, [[1], [1]])
    assert first is not second


def test_bytes_do_not_depend_on_reference_counts(codec):
    value = [[1], {"k": [2]}]
    data = codec.dumps(value)
    held = [value[0], value[1], value[1]["k"]]
    assert codec.dumps(value) == data
    assert held[0] is value[0]


def test_cycles_through_builtins(codec):
    root = ([], {})
    root[0].extend([root, root[0]])
    root[1].update(root=root, own=root[1])
    back = round_trip(codec, root)
    assert back[0][0] is back[1]["root"] is back
    assert back[0][1] is back[0]
    assert back[1]["own"] is back[1]


def test_a_cycle_through_a_named_tuple(codec):
    cell = Cell([])
    cell.items.append(cell)
    back = round_trip(registering(codec, Cell), cell)
    assert back.items[0] is back


def test_a_child_points_at_its_parent(codec):
    root = Node("root")
    root.links.add(Node("child", parent=root))
    back = round_trip(codec, root, Node)
    assert [child.parent for child in back.links] == [back]


@pytest.mark.parametrize("names", ["a", "abcd"])
def test_keys_in_a_cycle_are_hashed_once_they_can_be(codec, names):
    nodes = round_trip(registering(codec, Node), clique(names))
    for node in nodes:
        assert node.links == node.frozen == node.other == set(nodes)
        assert node.weights == {peer: index for index, peer in enumerate(nodes)}
        assert node.pairs == {(peer, 1) for peer in nodes}


def test_a_cycle_may_start_at_a_frozenset(codec):
    node = Node("a")
    node.frozen = frozenset({node})
    back = round_trip(registering(codec, Node), node.frozen, frozenset[Node])
    assert next(iter(back)).frozen is back


def test_post_init_sees_a_finished_cycle(codec):
    first = Counted([])
    first.peers.append(Counted([first]))
    back = round_trip(codec, first, Counted)
    assert (back.reach, back.peers[0].reach) == (1, 1)


def test_a_value_shared_between_two_declared_types_is_converted(codec):
    holder, shared = struct_of(a=list[int], b=list[float]), [1]
    assert_same(round_trip(codec, holder(shared, shared), holder), holder([1], [1.0]))


def test_without_tracking_sharing_is_copied_and_a_cycle_refused(mode):
    codec, shared = registering(fury.Fury(mode=mode, refs=False), Node), [1]
    first, second = round_trip(codec, [shared, shared])
    assert first == second == shared
    assert first is not second
    shared.append({"k": (shared,)})
    for cyclic in (shared, clique("a")):
        with pytest.raises(fury.EncodeError, match=r"cycle|itself"):
            codec.dumps(cyclic)


def test_equal_collections_give_equal_bytes_on_request(mode):
    codec = fury.Fury(mode=mode, deterministic=True)
    keys = [0, 8, 16, "a", None, (1, "b"), frozenset({"x", "y"}), *range(100, 400)]
    for build in (set, dict.fromkeys):
        assert codec.dumps(build(keys)) == codec.dumps(build(reversed(keys)))
        assert round_trip(codec, build(keys)) == build(keys)


def test_keys_that_lead_back_to_their_set_cannot_be_ordered(mode):
    with pytest.raises(fury.EncodeError, match="cannot order"):
        registering(fury.Fury(mode=mode, deterministic=True), Node).dumps(clique("ab"))


def test_deterministic_bytes_hold_across_processes():
    script = """
import fury_xlang as fury
words = {f"word{n}" for n in range(50)}
value = [words, dict.fromkeys(words), {frozenset({word, "x"}) for word in words}]
for mode in ("meta_share", "key_value", "consistent"):
    print(fury.Fury(mode=mode, deterministic=True).dumps(value).hex(), end="")
print("", fury.dumps(value).hex())
"""
    runs = [
        subprocess.check_output(
            [sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed}
        ).split()
        for seed in "12"
    ]
    assert runs[0][0] == runs[1][0]
    assert runs[0][1] != runs[1][1]


def test_a_tuple_may_be_seen_as_a_value_and_then_as_a_key(codec):
    plain, nested = (1, 2), ((frozenset({1}),),)
    back = round_trip(codec, [plain, nested, {plain: 1, nested: 2}, {(nested,)}])
    assert back[2:] == [{plain: 1, nested: 2}, {(nested,)}]
    assert next(iter(back[2])) is back[0]


def test_the_empty_tuple_is_not_written_as_shared():
    # There is only one, and a reader in another language would make its holders share it.
    assert fury.dumps([(), ()]).count(b"\xfe") == 0
    assert fury.dumps([(1,)] * 2).count(b"\xfe") == 1
