"""Exporting classes as a schema file."""

import abc
import enum
import json
import time
from dataclasses import dataclass, field, make_dataclass
from typing import Annotated, ClassVar, Generic, TypeVar

import pytest

import fury_xlang as fury

T = TypeVar("T")


def types_of(annotation=None, codec=None):
    schema = json.loads((codec or fury.Fury(refs=False)).schema(annotation))
    return {definition.pop("name"): definition for definition in schema["types"]}


class Size(enum.Enum):
    SMALL = 1
    LARGE = 2


def test_a_default_is_given_only_if_it_is_a_constant_of_its_type():
    @dataclass
    class Order:
        count: fury.UInt8 = 3
        ratio: float = 1
        size: Size = Size.LARGE
        note: str | None = None
        lines: list[str] = field(default_factory=list)
        created: float = field(default_factory=time.time)
        inexact: fury.Float32 = 0.1
        wrong: int = None
        cache: Annotated[int, fury.Field(skip=True)] = 0

    fields = types_of(Order)["Order"]["fields"]
    defaults = {each["name"]: each["default"] for each in fields if "default" in each}
    assert defaults == {"count": 3, "ratio": 1.0, "size": "LARGE", "note": None, "lines": []}
    assert [each["name"] for each in fields if "has_default" in each] == [
        "created",
        "inexact",
        "wrong",
    ]


def test_bases_and_the_subclasses_of_an_abstract_one_are_listed():
    class Animal(abc.ABC):
        @abc.abstractmethod
        def speak(self): ...

    class Counted:
        total: ClassVar[int] = 0

    @dataclass
    class Pet(Counted, Animal):
        name: str

        def speak(self): ...

    @dataclass
    class Dog(Pet):
        tricks: int

    codec = fury.Fury(refs=False)
    codec.register(Dog, name="zoo.Dog")
    types = types_of(list[Animal], codec)
    assert types["Animal"] == {"kind": "polymorphic", "of": ["Dog"]}
    assert types["Dog"] == {
        "kind": "struct",
        "wire_name": "zoo.Dog",
        "bases": ["Counted", "Pet"],
        "fields": [
            {"name": "name", "type": "string", "from": "Pet"},
            {"name": "tricks", "type": "var_int64"},
        ],
    }


def test_instances_of_a_generic_class_share_its_identity():
    @dataclass
    class Page(Generic[T]):
        item: T

    codec = fury.Fury(refs=False)
    codec.register(Page, id=4)
    types = types_of(tuple[Page[Size], Page[int]], codec)
    assert types["Page_Size"]["fields"] == [{"name": "item", "type": "Size"}]
    assert [types[name]["id"] for name in ("Page", "Page_Size", "Page_int")] == [4, 4, 4]


@dataclass
class Nest(Generic[T]):
    inner: "Nest[list[T]] | None"


def test_a_generic_class_that_expands_for_ever_is_refused():
    with pytest.raises(fury.FuryError, match="grow without end"):
        fury.Fury().schema(Nest[int])


def test_names_that_clash_are_told_apart():
    classes = [make_dataclass(name, [("x", int)]) for name in ("A", "A", "A", "string")]
    for cls, module in zip(classes, ["app.one", "app.two", "app.two", "app.one"], strict=True):
        cls.__module__ = module
    assert list(types_of(tuple[tuple(classes)])) == ["one.A", "one.string", "two.A", "two.A_2"]


def test_a_union_is_a_polymorphic_type():
    definition = {"kind": "polymorphic", "of": ["var_int64", "string"]}
    assert types_of(int | str | None) == {"var_int64_or_string": definition}


def test_containers_are_shared_if_the_codec_tracks():
    root = json.loads(fury.Fury().schema(list[int]))["root"]
    assert root == {"name": "list", "of": ["var_int64"], "shared": True}


def test_what_cannot_be_serialized_is_refused():
    with pytest.raises(fury.FuryError, match="not a type that can be serialized"):
        fury.Fury().schema(5)
