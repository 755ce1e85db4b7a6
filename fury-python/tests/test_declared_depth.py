"""Declared types hold inside recursive aliases, `Self`, bounds and inherited generics."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import Any, Generic, NamedTuple, TypeVar, Union

import pytest
import typing_extensions
from support import assert_same, assert_survives, registering, round_trip, struct_of
from typing_extensions import Self, TypeAliasType

import fury_xlang as fury

T = TypeVar("T")


class Leaf(NamedTuple):
    size: int


@dataclass
class Box(Generic[T]):
    item: T


@dataclass
class Crate(Box[T]):
    more: list[T]


Tree = TypeAliasType("Tree", "Leaf | list[Tree]")
Quoted = Union[Leaf, dict[str, "Quoted"]]  # noqa: UP007
Nested = TypeAliasType("Nested", "T | list[Nested[T]]", type_params=(T,))
Even = TypeAliasType("Even", "Leaf | list[Odd]")
Odd = TypeAliasType("Odd", "frozenset[int] | list[Even] | None")
Boxed = TypeAliasType("Boxed", "frozenset[int] | Box[Boxed]")
Key = TypeAliasType("Key", "Leaf | frozenset[Key]")
Chain = TypeAliasType("Chain", "tuple[Leaf, Chain | None]")
Twins = TypeAliasType("Twins", "list[Twins] | list[frozenset[int]]")
Endless = TypeAliasType("Endless", "Endless | Leaf")


@dataclass
class Document:
    body: Quoted


@pytest.mark.parametrize(
    ("value", "annotation"),
    [
        ([Leaf(1), [Leaf(2), [[Leaf(3)]]]], Tree),
        (Document({"a": {"b": {"c": Leaf(1)}}}), Document),
        ([[[Leaf(1)]]], Nested[Leaf]),
        ([frozenset({1}), [Leaf(1), [None, [Leaf(2), [frozenset()]]]]], Even),
        (Box(Box(Box(frozenset({1})))), Boxed),
        ({frozenset({frozenset({Leaf(1)})}): 1}, dict[Key, int]),
        ((Leaf(1), (Leaf(2), (Leaf(3), None))), Chain),
        ([[[frozenset({1})]], frozenset({2})], Twins),
        (Leaf(1), Endless),
    ],
    ids=str,
)
def test_a_recursive_alias_holds_at_every_depth(codec, value, annotation):
    assert_survives(codec, value, annotation)


@pytest.mark.parametrize("wrong", ["a", None])
def test_a_value_that_breaks_a_recursive_alias_is_refused_both_ways(codec, wrong):
    with pytest.raises(fury.EncodeError, match=r"expected Leaf \| list"):
        codec.dumps([[[wrong]]], Tree)
    with pytest.raises(fury.DecodeError):
        codec.loads(codec.dumps([[[wrong]]]), Tree)


def test_a_cycle_through_a_recursive_alias(codec):
    tree = [Leaf(1), [Leaf(2)]]
    tree[1].append(tree)
    back = round_trip(codec, tree, Tree)
    assert back[1][1] is back
    assert_same(back[1][0], Leaf(2))


def test_leaves_that_the_first_release_wrote_as_tuples_are_read_as_declared(codec):
    data = codec.dumps([(1,), [(2,)]])
    assert_same(codec.loads(data, Tree), [Leaf(1), [Leaf(2)]])


@dataclass
class Node:
    next: Self | None
    box: Box[Self] | None = None


@dataclass
class Named(Node):
    name: str = ""


def test_self_is_the_class_of_the_instance(codec):
    assert_survives(codec, Named(Named(None, name="b"), Box(Named(None, name="c")), "a"), Named)


def generic_of(variable):
    @dataclass
    class Holder(Generic[variable]):
        item: variable

    return Holder


Level = IntEnum("Level", "LOW HIGH")


@pytest.mark.parametrize(
    ("variable", "values", "wrong"),
    [
        (TypeVar("B", bound=Leaf), [Leaf(1), None], "a"),
        (TypeVar("B", bound="list[Leaf]"), [[Leaf(1)]], ["a"]),
        (TypeVar("B", Leaf, frozenset), [Leaf(1), frozenset({1})], "a"),
        (typing_extensions.TypeVar("B", default=Leaf), [Leaf(1)], "a"),
        (TypeVar("B", bound=int), [1, True, 2**70, Level.LOW], "a"),
        (TypeVar("B", bound=float), [1, 0.5], "a"),
        (TypeVar("B", bound=Sequence), ["a", [1], (1,)], 1),
        (TypeVar("B", bound=Enum), [Level.HIGH], 1),
        (TypeVar("B", bound=Callable), [None], len),
        (TypeVar("B", bound="Unknown"), [1], len),  # noqa: F821
    ],
)
def test_a_type_variable_with_no_argument_goes_by_its_bound(codec, variable, values, wrong):
    holder = generic_of(variable)
    for value in values:
        assert_survives(registering(codec, Level), holder(value), holder)
    with pytest.raises(fury.EncodeError):
        codec.dumps(holder(wrong), holder)


def test_a_bound_leaves_the_bytes_of_the_first_release(codec):
    bounded, free = generic_of(TypeVar("B", bound=int)), struct_of(item=Any)
    assert codec.dumps(bounded(1), bounded) == codec.dumps(free(1), free)


def test_a_descendant_gets_the_arguments_of_its_declared_base(evolving):
    assert_survives(registering(evolving, Crate), Crate(Leaf(1), [Leaf(2)]), Box[Leaf])


class Stack(list[T]): ...


class Leaves(Stack[Leaf]): ...


class Index(OrderedDict[str, Leaf]): ...


class Forest(list["Forest | Leaf"]): ...


class Page(typing_extensions.TypedDict, Generic[T]):
    items: list[T]


class LeafPage(Page[Leaf]):
    number: int


class Result(fury.TaggedUnion, Generic[T]): ...


@dataclass
class Ok(Result[T]):
    value: T


@pytest.mark.parametrize(
    ("value", "annotation"),
    [
        (Stack([Leaf(1)]), Stack[Leaf]),
        (Leaves([Leaf(1)]), Leaves),
        (Index(a=Leaf(1)), Index),
        (Forest([Forest([Forest([Leaf(1)])])]), Forest),
        ({"items": [Leaf(1)], "number": 1}, LeafPage),
        (Ok(Leaf(1)), Result[Leaf]),
        (Ok(Leaf(1)), Ok[Leaf]),
    ],
    ids=str,
)
def test_arguments_reach_inherited_generics(codec, value, annotation):
    assert_survives(codec, value, annotation)
