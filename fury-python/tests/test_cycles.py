"""Cycles through values that cannot change, and through keys."""

import tracemalloc
from collections import Counter, OrderedDict, defaultdict, deque
from dataclasses import dataclass, field
from enum import Enum
from typing import Annotated, Any, NamedTuple

import pytest
from support import registering, round_trip, struct_of

import fury_xlang as fury


@dataclass(eq=False)
class Child:
    siblings: "tuple[Child, ...]" = ()
    friends: "frozenset[Child]" = frozenset()


@dataclass
class Late:
    """Its hash needs fields that are read after those that hold it."""

    a_frozen: "frozenset[Late]" = frozenset()
    a_ordered: "OrderedDict[Late, int]" = field(default_factory=OrderedDict)
    a_groups: "defaultdict[Late, int]" = field(default_factory=lambda: defaultdict(int))
    a_counts: "Counter[Late]" = field(default_factory=Counter)
    a_queue: "deque[set[Late]]" = field(default_factory=deque)
    z_tags: Any = None

    def __hash__(self):
        return hash(self.z_tags)

    def __eq__(self, other):
        return self.z_tags == other.z_tags


class Color(Enum):
    RED = 1
    BLUE = 2


class Leaf(NamedTuple):
    size: int


def test_a_tuple_that_its_elements_lead_back_to_is_read_once():
    message = bytes.fromhex("060026a1060d" + "ff0e8827040f" + "00" * 5000 + "000e010dfe00" * 800)
    tracemalloc.start()
    try:
        back = fury.loads(message)
        assert tracemalloc.get_traced_memory()[1] < 300 * len(message)
    finally:
        tracemalloc.stop()
    assert all(item[0] is back for item in back[1:])


@pytest.mark.parametrize("name", ["siblings", "friends"])
def test_many_children_lead_back_to_what_holds_them(codec, name):
    holder, annotation = {
        "siblings": (tuple, tuple[Child, ...]),
        "friends": (frozenset, frozenset[Child]),
    }[name]
    children = holder(Child() for _ in range(20_000))
    for child in children:
        setattr(child, name, children)
    back = round_trip(codec, children, annotation)
    assert (type(back), len(back)) == (holder, len(children))
    assert all(getattr(child, name) is back for child in back)


@pytest.mark.parametrize(
    "message",
    [
        "06 00 26 01 0d fe00",
        "06 00 26 01 0d 00 26 01 0d fe00",
        # The inner tuple is first met inside a list, and only then directly.
        "06 00 26 02 0d 00 0e 01 0d 00 26 01 0d fe00 fe02",
    ],
)
def test_a_cycle_of_tuples_alone_is_refused(message):
    with pytest.raises(fury.DecodeError, match="tuples alone"):
        fury.loads(bytes.fromhex(message))


def test_a_hash_may_need_what_is_read_later(codec):
    colors = [frozenset({Color.RED}), frozenset({Color.BLUE}), frozenset(Color)]
    nodes = [Late(z_tags=tags) for tags in colors]
    for node in nodes:
        node.a_frozen, node.a_queue = frozenset(nodes), deque([set(nodes)])
        for mapping in (node.a_ordered, node.a_groups, node.a_counts):
            mapping.update(dict.fromkeys(nodes, 1))
    back = round_trip(registering(codec, Late, Color), nodes)
    assert [node.z_tags for node in back] == colors
    for node in back:
        assert node.a_frozen == node.a_queue[0] == set(back)
        assert type(node.a_frozen) is frozenset
        for mapping in (node.a_ordered, node.a_groups, node.a_counts):
            assert list(mapping) == back and all(mapping[peer] == 1 for peer in back)


def test_a_hash_may_look_into_a_set_that_waits(codec):
    @dataclass(eq=False)
    class Group:
        a_peers: "set[Group]"
        z_colors: set[Color]

        def __hash__(self):
            return hash(frozenset(self.z_colors))

    group = Group(set(), set(Color))
    group.a_peers.add(group)
    back = round_trip(codec, group, Group)
    assert back in back.a_peers


def test_a_hash_may_need_what_a_hook_sets(codec):
    @dataclass(eq=False)
    class Cached:
        name: str
        peers: "set[Cached]"

        def __post_init__(self):
            self.key, self.degree = hash(self.name), len(self.peers)

        def __hash__(self):
            return self.key

    node = Cached("a", set())
    node.peers.add(node)
    back = round_trip(codec, node, Cached)
    assert (back in back.peers, back.degree) == (True, 1)


def test_a_setter_that_copies_gets_the_whole_set(codec):
    @dataclass
    class Guarded:
        name: str
        peers: "set[Guarded]"

        @property
        def peers(self):
            return self._peers

        @peers.setter
        def peers(self, peers):
            self._peers = set(peers)

        def __hash__(self):
            return hash(self.name)

    node = Guarded("a", set())
    node.peers.add(node)
    back = round_trip(codec, node, Guarded)
    assert [peer is back for peer in back.peers] == [True]


Text = Annotated[int, fury.Adapter(str, to_repr=str, from_repr=int)]


@pytest.mark.parametrize(
    ("items", "first", "second"),
    [
        ([1], Text, int),
        ([1], int, Text),
        ([Leaf(1)], Leaf, tuple[int]),
        ([Leaf(1)], Any, Leaf),
        ([[1]], list[int], list[float]),
        ([{"a": 1}], dict[str, Text], dict[str, int]),
    ],
    ids=str,
)
def test_one_list_may_stand_under_two_declarations(codec, items, first, second):
    holder = struct_of(a=list[first], b=list[second])
    back = round_trip(codec, holder(items, items), holder)
    assert back == holder(items, items)
    assert isinstance(back.b[0], type(round_trip(codec, items, list[second])[0]))


@pytest.mark.parametrize(
    ("make", "first", "second"),
    [(lambda: [1], list[Text], list[float]), (lambda: [Leaf(1)], list[Leaf], list[tuple[float]])],
)
def test_a_list_that_no_reader_could_give_to_both_places_is_refused(codec, make, first, second):
    with pytest.raises(fury.EncodeError, match="give each a copy"):
        codec.dumps((make(),) * 2, tuple[first, second])
    assert round_trip(codec, (make(), make()), tuple[first, second]) == (make(), make())


def test_a_cycle_may_lead_back_to_an_undeclared_frozenset(codec):
    child = Child()
    child.friends = frozenset({child})
    back = round_trip(registering(codec, Child), child.friends)
    assert type(back) is frozenset and next(iter(back)).friends is back


def test_a_shared_list_is_checked_against_each_declaration(codec):
    holder, items = struct_of(a=list[int], b=list[str]), [1]
    with pytest.raises(fury.EncodeError, match=r"expected str.*Holder\.b\[0\]"):
        codec.dumps(holder(items, items), holder)


@pytest.mark.parametrize(
    ("first", "second"), [(Any, list[int]), (list[int], list[fury.Int8 | None]), (list[int], Any)]
)
def test_two_declarations_that_agree_share_the_list(codec, first, second):
    items = [1]
    one, other = round_trip(codec, (items, items), tuple[first, second])
    assert one is other


def test_instances_that_share_a_dict_share_its_values(codec):
    holder = codec.register(struct_of(items=list[int]))
    first, second, third = holder([1]), holder([]), holder([2])
    second.__dict__ = first.__dict__
    one, other = round_trip(codec, [first, second])
    assert one.items is other.items
    attributes, instance = round_trip(codec, [vars(third), third])
    assert attributes["items"] is instance.items


def test_a_value_that_a_class_holds_for_its_instances_stays_shared(codec):
    class Shared:
        items: list[int] = [1]  # noqa: RUF012

    first, second = round_trip(codec, [Shared(), Shared()], list[Shared])
    assert first.items is second.items
