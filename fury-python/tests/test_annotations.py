"""Annotations that are late, wrapped, joined or adapted."""

from __future__ import annotations

import abc
import numbers
import sys
import typing
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from pathlib import PurePosixPath
from typing import Annotated, Final, Literal, NewType, Protocol

import pydantic
import pytest
from support import assert_same, assert_survives, registering, round_trip, struct_of, through_field
from typing_extensions import Self, TypeAliasType, Unpack

import fury_xlang as fury

UserId = NewType("UserId", int)
Json = TypeAliasType("Json", "dict[str, Json] | list[Json] | str | int | None")
Path = Annotated[PurePosixPath, fury.Adapter(str, to_repr=str, from_repr=PurePosixPath)]
Ratio = Annotated[
    Fraction,
    fury.Adapter(
        tuple[int, int], to_repr=Fraction.as_integer_ratio, from_repr=lambda pair: Fraction(*pair)
    ),
]


@dataclass
class Early:
    later: Later | None
    id: UserId
    kind: Literal["a", "b"]
    limit: Final[fury.UInt8]
    twin: Self | None = None


@dataclass
class Later:
    early: list[Early]


class Shape(abc.ABC):
    @abc.abstractmethod
    def area(self): ...


class HasArea(Protocol):
    def area(self): ...


@dataclass
class Square(Shape):
    side: int

    def area(self):
        return self.side**2


def test_annotations_are_resolved_late(codec):
    inner = Early(None, UserId(2), "b", 0)
    assert_survives(codec, Early(Later([inner]), UserId(1), "a", 255, inner), Early)


def test_a_local_class_is_found_once_registered(codec):
    @dataclass
    class Leaf:
        size: int

    @dataclass
    class Tree:
        leaf: Leaf
        next: Tree | None

    tree = Tree(Leaf(1), Tree(Leaf(2), None))
    with pytest.raises(fury.FuryError, match=r"Tree\.leaf.*Leaf"):
        codec.dumps(tree, Tree)
    assert_survives(registering(codec, Leaf), tree, Tree)


@pytest.mark.parametrize(
    ("annotation", "values"),
    [
        (int | str | None, [1, 2**70, "a", None]),
        (float | int | bool, [1, 1.0, True]),
        (fury.Int8 | fury.Int64, [1, 1000, 2]),
        (fury.Float32 | float, [0.5, 0.1]),
        (fury.Int128 | float, [1, 1.0, -(2**127), 0.1]),
        (fury.Float32 | fury.UInt128, [0.5, 2**127]),
        (Literal[0] | float, [0, 0.0, 2.5]),
        (Literal[1] | bool, [1, True, False]),
        (date | datetime, [date.min, datetime.min]),
        (list[int] | list[str] | str, [[1], ["a"], [], "a"]),
        (tuple[int, int] | tuple[str] | list[int], [(1, 2), ("a",), [1]]),
        (Square | int | list[Square], [Square(1), 1, [Square(2)]]),
        (Literal[1, "a", None, b"b"], [1, "a", None, b"b"]),
        (Literal["auto"] | int, ["auto", 3]),
        (typing.Optional[typing.List[int]], [None, [1]]),  # noqa: UP006, UP045
        (Path | None, [PurePosixPath("/a"), None]),
        (Path | int, [PurePosixPath("/a"), 1]),
        (dict[Path, list[Ratio]], [{PurePosixPath("a"): [Fraction(1, 3)]}]),
    ],
)
def test_each_value_of_an_annotation_survives(codec, annotation, values):
    for value in values:
        assert_survives(codec, value, annotation)
    assert_survives(codec, values, list[annotation])


def test_generic_aliases(codec):
    item = typing.TypeVar("item")
    aliases = [tuple[item, item], TypeAliasType("Pair", tuple[item, item], type_params=(item,))]
    if sys.version_info >= (3, 12):
        names = {}
        exec("type Pair[T] = tuple[T, T]", names)
        aliases.append(names["Pair"])
    for alias in aliases:
        assert_survives(codec, (Square(1), Square(2)), alias[Square])


def test_a_literal_is_checked_both_ways(codec):
    with pytest.raises(fury.EncodeError, match="'c' is not one of"):
        codec.dumps("c", Literal["a", "b"])
    with pytest.raises(fury.DecodeError, match="'c' is not one of"):
        codec.loads(codec.dumps("c"), Literal["a", "b"])


def test_two_classes_of_one_name_in_a_union_need_identities(codec):
    first, twin = struct_of(side=int), struct_of(side=int)
    with pytest.raises(fury.EncodeError, match="register"):
        codec.dumps(twin(1), first | twin)
    codec.register(first, name="first")
    codec.register(twin, name="twin")
    assert_survives(codec, [twin(1), first(1)], list[first | twin])


@pytest.mark.parametrize("base", [Shape, HasArea, object, typing.Any])
def test_an_open_type_takes_registered_classes(codec, base):
    with pytest.raises(fury.EncodeError, match="register"):
        through_field(codec, Square(2), base)
    assert_survives(registering(codec, Square), Square(2), base)


def test_an_abstract_base_takes_nothing_else(codec):
    with pytest.raises(fury.EncodeError, match="expected Shape"):
        codec.dumps(1, Shape)
    with pytest.raises(fury.DecodeError, match="expected Shape"):
        codec.loads(codec.dumps(1), Shape)


def test_peers_see_what_an_adapter_made(codec):
    assert_same(codec.loads(codec.dumps(Fraction(1, 3), Ratio)), (1, 3))


def test_a_custom_serializer_serves_a_class_and_its_subclasses(codec):
    class Half(Fraction): ...

    codec.register(
        Fraction, to_bytes=lambda f: str(f).encode(), from_bytes=lambda b: Fraction(b.decode())
    )
    assert_survives(codec, Fraction(1, 3), Fraction)
    assert_same(round_trip(codec, [Fraction(1, 3), Half(1, 2)]), [Fraction(1, 3), Fraction(1, 2)])


@pytest.mark.parametrize(
    "annotation",
    [
        typing.Callable[[], int],
        type[int],
        "Missing",
        Path | str,
        Annotated[int, fury.Int8],
        tuple[int, Unpack[tuple[str, ...]]],
        list[Annotated[int, fury.Field(tag=1)]],
        Annotated[int, fury.Field(skip=True)],
    ],
)
def test_an_unusable_annotation_names_its_field(codec, annotation):
    with pytest.raises(fury.FuryError, match=r"Holder\.value"):
        through_field(codec, 1, annotation)


def test_options_that_a_reader_could_not_tell_apart_are_named():
    with pytest.raises(fury.FuryError, match="INT128 and INT8 in one union are written alike"):
        fury.dumps(1, fury.Int128 | fury.Int8)


@pytest.mark.parametrize("alias", [Json, pydantic.JsonValue])
def test_a_recursive_alias_is_resolved_in_its_own_module(codec, alias):
    assert_survives(codec, {"a": [1, None, {"b": "c"}]}, alias)


@pytest.mark.parametrize("annotation", [typing.Hashable, typing.Hashable | None])
def test_what_is_declared_hashable_stays_so(codec, annotation):
    assert_survives(codec, (frozenset({1}), "a", None), annotation)


def test_a_builtin_stands_under_an_abstract_base_only_if_it_reads_back_so(codec):
    class Named(str, Shape):
        def area(self): ...

    assert_survives(codec, 1.5, numbers.Real)
    with pytest.raises(fury.EncodeError, match="no Shape"):
        codec.dumps(Named("a"), Shape)


def test_an_adapter_takes_a_value_of_another_class_only_if_it_comes_back_equal(codec):
    assert (
        round_trip(
            codec, 2, Annotated[Fraction, fury.Adapter(str, to_repr=str, from_repr=Fraction)]
        )
        == 2
    )
    with pytest.raises(fury.EncodeError, match="expected PurePosixPath, found str"):
        codec.dumps("/a", Path)
