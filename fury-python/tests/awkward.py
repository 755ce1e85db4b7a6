"""Seeded graphs of awkward classes, keys and cycles, and a comparison for them."""

from collections import Counter, OrderedDict, abc, defaultdict, deque
from dataclasses import dataclass, field, fields, is_dataclass
from enum import Enum
from typing import Annotated, Any, Generic, NamedTuple, TypeVar, get_args, get_origin

from typing_extensions import TypeAliasType

import fury_xlang as fury

T = TypeVar("T")


class Color(Enum):
    RED = 1
    BLUE = 2


class Leaf(NamedTuple):
    size: int


class Link(NamedTuple):
    """Registered, unlike `Leaf`."""

    target: Any


@dataclass(frozen=True)
class Rule:
    tags: abc.Set[Color]
    more: Any


@dataclass(frozen=True)
class Box(Generic[T]):
    item: T


@dataclass(eq=False)
class ByAddress:
    name: int


@dataclass(eq=False)
class ByKey:
    """Goes by a field that is read last."""

    name: int
    z_key: Any = None

    def __hash__(self):
        return hash(self.z_key)

    def __eq__(self, other):
        return isinstance(other, ByKey) and self.z_key == other.z_key


class Names(list[Any]): ...


class Peers(set[Any]): ...


Text = Annotated[int, fury.Adapter(str, to_repr=str, from_repr=int)]
Tree = TypeAliasType("Tree", "Leaf | list[Tree] | dict[str, Tree]")
PLACES = [
    *(Any, Any, Tree, Names, Peers, Box[Leaf], Box[Any], Link),
    *(list[Any], list[int], list[float], list[Text], list[Leaf], list[tuple[int]]),
    *(tuple[Any, ...], tuple[Any, Any], set[Any], frozenset[Any], abc.Set[Any], deque[Any]),
    *(dict[Any, Any], OrderedDict[Any, Any], Counter[Any], defaultdict[Any, list[Any]]),
]


def with_places(base, random):
    places = [(f"f{n}", random.choice(PLACES) | None) for n in range(3)]
    body = {"__annotations__": dict(places), **{name: field(default=None) for name, _ in places}}
    return dataclass(eq=False)(type(base.__name__, (base,), body))


class Graph:
    """`root` is a random value. `classes` must be registered."""

    def __init__(self, random):
        self.random, self.made = random, []
        kinds = [with_places(base, random) for base in (ByAddress, ByKey)]
        self.classes = [Color, Link, Rule, Box, *kinds]
        self.nodes = [random.choice(kinds)(name) for name in range(random.randint(1, 5))]
        for node in self.nodes:
            if isinstance(node, ByKey):
                node.z_key = (node.name, self.key(2, nodes=self.nodes[: node.name]))
        for node in self.nodes:
            for place in fields(node):
                if place.name.startswith("f"):
                    setattr(node, place.name, self.value(get_args(place.type)[0], 2))
        for made in self.made:
            if type(made) is list and random.random() < 0.1:
                made.append(random.choice(self.made))
        self.root = random.choice([self.nodes, *self.made[-3:]])

    def some(self, make):
        return [make() for _ in range(self.random.randint(0, 3))]

    def key(self, depth, nodes=None):
        nodes = self.nodes if nodes is None else nodes
        leaves = [self.random.randint(0, 3), "a", None, *Color, *nodes, *nodes]

        def inner():
            return self.key(depth - 1, nodes)

        makers = [
            lambda: tuple(self.some(inner)),
            lambda: frozenset(self.some(inner)),
            lambda: Rule(frozenset(self.some(lambda: Color.RED)), inner()),
            lambda: Link(inner()),
            lambda: Box(inner()),
        ]
        if not depth or self.random.random() < 0.5:
            return self.random.choice(leaves)
        self.made.append(self.random.choice(makers)())
        return self.made[-1]

    def value(self, place, depth):
        """Mostly one that fits `place`. It may be any earlier one of that class."""
        if place is Any:
            if not depth or self.random.random() < 0.4:
                return self.random.choice([self.key(1), *self.made[-5:]])
            place = self.random.choice([list[Any], tuple[Any, ...], set[Any], dict[Any, Any], Link])
        cls = get_origin(place) or place
        alike = [made for made in self.made if type(made) is cls]
        if alike and self.random.random() < 0.3:
            return self.random.choice(alike)
        self.made.append(self.new_value(cls, get_args(place), max(depth - 1, 0)))
        return self.made[-1]

    def new_value(self, cls, args, depth):
        def anything():
            return self.value(Any, depth)

        if cls is Tree:
            return [Leaf(1), {"a": [Leaf(2), self.new_value(Tree, (), 0) if depth else []]}]
        if cls in (Box, Link):
            return cls(Leaf(1) if args == (Leaf,) else anything())
        if cls in (set, frozenset, abc.Set, Peers):
            return (set if cls is abc.Set else cls)(self.some(lambda: self.key(2)))
        if cls in (dict, OrderedDict, Counter, defaultdict):
            item = {Counter: int, defaultdict: lambda: [anything()]}.get(cls, anything)
            mapping = defaultdict(list) if cls is defaultdict else cls()
            mapping.update({key: item() for key in self.some(lambda: self.key(2))})
            return mapping
        if args == (Any, Any):
            return anything(), anything()
        if args and args[0] is not Any:
            return self.some(lambda: Leaf(1) if args[0] in (Leaf, tuple[int]) else 1)
        return cls(self.some(anything))


def label(key):
    """The same for a key and for what it is read as."""
    if isinstance(key, ByAddress | ByKey):
        return "node", key.name
    if isinstance(key, tuple):
        return tuple(map(label, key))
    if isinstance(key, frozenset):
        return frozenset(map(label, key))
    if is_dataclass(key):
        return type(key), tuple(label(getattr(key, each.name)) for each in fields(key))
    return key


def assert_equal_graphs(found, expected, seen):
    """Equal as `==` would say if it took cycles, with every key to be found by its hash."""
    if (id(found), id(expected)) in seen:
        return
    seen.add((id(found), id(expected)))
    if isinstance(expected, dict | set | frozenset):
        assert isinstance(found, dict if isinstance(expected, dict) else set | frozenset)
        keys = {label(key): key for key in found if key in found}
        assert keys.keys() == set(map(label, expected)) and len(found) == len(expected)
        pairs = [(keys[label(key)], key) for key in expected]
        if isinstance(expected, dict):
            assert list(keys) == list(map(label, expected))
            pairs += [(found[ours], expected[theirs]) for ours, theirs in pairs]
    elif isinstance(expected, list | tuple | deque):
        assert isinstance(found, tuple) == isinstance(expected, tuple)
        pairs = list(zip(found, expected, strict=True))
    elif is_dataclass(expected):
        assert type(found) is type(expected)
        pairs = [(getattr(found, f.name), getattr(expected, f.name)) for f in fields(expected)]
    else:
        assert found == expected
        return
    for pair in pairs:
        assert_equal_graphs(*pair, seen)
