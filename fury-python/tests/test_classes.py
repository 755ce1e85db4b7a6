"""Each way to define a class with fields."""

import itertools
from collections import namedtuple
from dataclasses import KW_ONLY, InitVar, dataclass, field
from functools import cached_property
from typing import Annotated, Any, ClassVar, Generic, NamedTuple, TypedDict, TypeVar

import attrs
import pydantic
import pytest
import typing_extensions
from support import assert_same, assert_survives, registering, round_trip, struct_of, through_field

import fury_xlang as fury

T = TypeVar("T")


@dataclass
class Pet:
    name: str


@dataclass
class Dog(Pet):
    tricks: int


@dataclass
class Box(Generic[T]):
    item: T
    more: list[T]


@dataclass
class PetBox(Box[Pet]):
    label: str


class Point(NamedTuple):
    x: int
    y: float = 0.5


class Movie(TypedDict):
    title: str
    year: fury.Int16


class Draft(Movie, total=False):
    note: str | None


class Plain:
    kind: ClassVar[str] = "plain"
    size: int

    def __init__(self, size):
        self.size = size

    @cached_property
    def double(self):
        return 2 * self.size


@pytest.mark.parametrize("frozen", [False, True])
@pytest.mark.parametrize("slots", [False, True])
@pytest.mark.parametrize("kw_only", [False, True])
def test_dataclass_options(codec, frozen, slots, kw_only):
    @dataclass(frozen=frozen, slots=slots, kw_only=kw_only)
    class Job:
        name: str
        tags: list[str] = field(default_factory=list)

    assert_survives(codec, Job(name="a", tags=["b"]), Job)
    old = struct_of(name=str)
    first, second = fury.loads(fury.dumps([old("a"), old("a")], list[old]), list[Job])
    assert first == second == Job(name="a")
    assert first.tags is not second.tags


def test_pseudo_fields_are_not_written(codec):
    @dataclass
    class Scaled:
        unit: ClassVar[str] = "m"
        size: int
        _: KW_ONLY
        factor: InitVar[int]

        def __post_init__(self, factor):
            self.size *= factor

    assert round_trip(codec, Scaled(2, factor=3), Scaled).size == 6
    assert dict(fury.loads(fury.dumps(Scaled(2, factor=3), Scaled))) == {"size": 6}


def test_post_init_runs_and_may_refuse(codec):
    @dataclass
    class Even:
        number: int

        def __post_init__(self):
            if self.number % 2:
                raise ValueError("odd")
            self.half = self.number // 2

    even = Even(4)
    assert round_trip(codec, even, Even).half == 2
    even.number = 3
    with pytest.raises(fury.DecodeError, match="odd") as caught:
        round_trip(codec, even, Even)
    assert isinstance(caught.value.__cause__, ValueError)


@pytest.mark.parametrize("in_a_cycle", [False, True])
def test_a_hook_does_not_change_the_fields_that_were_read(codec, in_a_cycle):
    def hook(self, *_):
        self.cents *= 100
        self.serial = next(serials)

    serials = itertools.count()
    fields = {"__annotations__": {"cents": int, "peers": list, "serial": int}, "serial": -1}
    for cls in (
        dataclass(type("Price", (), {**fields, "__post_init__": hook})),
        attrs.define(type("Price", (), {**fields, "__attrs_post_init__": hook})),
        type("Price", (pydantic.BaseModel,), {**fields, "model_post_init": hook}),
    ):
        price = codec.register(cls)(cents=2, peers=[])
        price.peers.extend([price] * in_a_cycle)
        back = round_trip(codec, price)
        assert (back.cents, back.serial) == (200, price.serial)


def test_a_hook_fills_in_a_field_that_the_data_lacks(evolving):
    @dataclass
    class Square:
        side: int
        area: int = field(init=False, default=0)

        def __post_init__(self):
            self.area = self.side**2

    assert evolving.loads(evolving.dumps(fury.Record(None, {"side": 3})), Square).area == 9


@pytest.mark.parametrize(
    "marker", [fury.Field(tag=1), fury.Adapter(str, to_repr=str, from_repr=int)]
)
def test_a_marker_in_the_place_of_a_default_is_refused(marker):
    @dataclass
    class Slip:
        size: int = marker

    with pytest.raises(fury.FuryError, match=r"Slip\.size: .* is no default: write Annotated"):
        fury.dumps(Slip(1), Slip)


def test_a_property_is_a_field_if_it_can_be_set(evolving):
    @dataclass
    class Gauge:
        level: int

        @property
        def level(self):
            return self._level

        @level.setter
        def level(self, level):
            self._level = level

    assert round_trip(evolving, Gauge(2), Gauge) == Gauge(2)
    with pytest.raises(fury.DecodeError, match="no field level"):
        evolving.loads(evolving.dumps(fury.Record(None)), Gauge)


def test_a_field_that_could_not_be_set_is_not_written():
    class Stuck(Plain):
        size = property(lambda _: 1)

    with pytest.raises(fury.FuryError, match=r"Stuck\.size: a property with no setter"):
        fury.dumps(object.__new__(Stuck), Stuck)


def test_an_error_tells_two_classes_of_one_name_apart():
    with pytest.raises(
        fury.EncodeError, match="expected Holder, found another class called Holder"
    ):
        fury.dumps(struct_of()(), struct_of())


def test_a_skipped_field_is_read_as_its_default(codec):
    @dataclass
    class Session:
        user: str
        lock: Annotated[object, fury.Field(skip=True)] = None

    assert round_trip(codec, Session("a", object()), Session) == Session("a")


def test_generic_arguments_declare_the_fields(codec):
    assert_survives(codec, Box(Pet("a"), [Pet("b")]), Box[Pet])
    assert_survives(codec, Box(Box(1, []), []), Box[Box[int]])
    assert_survives(codec, Box(None, ["a"]), Box[str | None])
    assert_survives(codec, Box((1, 2), []), Box[tuple[int, ...]])
    assert_survives(codec, Box(1, ["a"]), Box)
    assert_survives(codec, PetBox(Pet("a"), [], "l"), PetBox)
    with pytest.raises(fury.EncodeError):
        codec.dumps(Box("a", []), Box[int])


def test_one_registered_generic_takes_several_arguments_in_a_message(codec):
    value = (Box(1, [2]), Box("a", ["b"]))
    assert_survives(registering(codec, Box), value, tuple[Box[int], Box[str]])


def test_a_descendant_is_never_cut_down(codec):
    pets = [Pet("a"), Dog("b", 2)]
    with pytest.raises(fury.EncodeError, match=r"register\(Dog\)"):
        through_field(codec, pets, list[Pet])
    codec.register(Dog)
    assert_survives(codec, pets, list[Pet])
    assert_survives(codec, {"k": pets[1]}, dict[str, Pet])


def test_a_descendant_in_a_field_needs_an_evolving_mode(evolving):
    assert_survives(registering(evolving, Pet, Dog), Dog("b", 2), Pet)
    with pytest.raises(fury.EncodeError, match="consistent"):
        through_field(registering(fury.Fury(mode="consistent"), Pet, Dog), Dog("b", 2), Pet)


@pytest.mark.parametrize("identity", [{"id": 3}, {"name": "geo.Fixed"}, None])
def test_a_class_may_opt_out_of_evolution(codec, identity):
    fixed = fury.options(evolving=False)(struct_of(x=int, y=str | None))
    if identity:
        codec.register(fixed, **identity)
    assert_survives(codec, fixed(1, None), fixed)


def test_named_tuples(codec):
    assert_survives(codec, Point(1), Point)
    untyped = namedtuple("Untyped", "a b")
    assert_survives(codec, untyped(1, [2]), untyped)
    assert_same(round_trip(codec, Point(1)), (1, 0.5))
    assert_same(codec.loads(codec.dumps(Point(1)), Point), Point(1))
    assert_same(round_trip(registering(codec, Point), {Point(1): 2}), {Point(1): 2})


def test_typed_dicts(codec):
    movie = {"title": "a", "year": 1999}
    assert_survives(codec, movie, Movie)
    assert_same(codec.loads(codec.dumps(movie), Movie), movie)
    for wrong in ({"title": "a"}, {**movie, "extra": 1}, {**movie, "year": 2**20}):
        with pytest.raises(fury.EncodeError):
            codec.dumps(wrong, Movie)


def test_an_absent_key_is_not_a_null_one(evolving):
    class Sparse(typing_extensions.TypedDict):
        a: typing_extensions.NotRequired[int]

    movie = {"title": "a", "year": 1999}
    assert_survives(evolving, [movie, {**movie, "note": None}, {**movie, "note": "n"}], list[Draft])
    assert_survives(evolving, [{}, {"a": 1}], list[Sparse])


def test_a_plain_class_is_written_by_its_annotations(codec):
    plain = Plain(2)
    assert plain.double == 4
    assert vars(round_trip(codec, plain, Plain)) == {"size": 2}
    plain.extra = 1
    with pytest.raises(fury.EncodeError, match="extra"):
        codec.dumps(plain, Plain)


def test_a_class_with_no_annotations_is_never_written_empty(codec):
    class Bare:
        def __init__(self):
            self.size = 1

    with pytest.raises(fury.FuryError, match="no annotated fields"):
        codec.register(Bare)
    for annotation in (None, Bare):
        with pytest.raises(fury.EncodeError):
            codec.dumps(Bare(), annotation)


@pytest.mark.parametrize("slots", [False, True])
def test_attrs(codec, slots):
    @attrs.frozen(slots=slots, cache_hash=True)
    class Range:
        _low: int = attrs.field(validator=attrs.validators.ge(0))
        high: int = attrs.Factory(lambda self: self._low + 1, takes_self=True)

    assert_survives(codec, {Range(1, 5)}, set[Range])
    old = struct_of(_low=int)
    assert fury.loads(fury.dumps(old(3), old), Range) == Range(3, 4)
    with pytest.raises(fury.DecodeError, match=">= 0"):
        fury.loads(fury.dumps(old(-1), old), Range)


def test_pydantic(codec):
    class User(pydantic.BaseModel):
        id: Annotated[fury.UInt8, fury.Field(tag=1)]
        tags: list[str] = []
        boss: "User | None" = None
        _visits: int = 0

    class Page(pydantic.BaseModel, Generic[T]):
        items: list[T]

    user = User(id=1, boss=User(id=2, tags=["a"]))
    assert_survives(codec, user, User)
    assert_survives(codec, Page[User](items=[user]), Page[User])
    assert_survives(codec, pydantic.RootModel[list[int]]([1]), pydantic.RootModel[list[int]])
    assert round_trip(codec, user, User).model_dump() == user.model_dump()


def test_pydantic_extras_are_refused_where_no_field_can_be_added():
    class Open(pydantic.BaseModel, extra="allow"):
        known: Any

    codec, exact = fury.Fury(mode="consistent"), fury.Fury(mode="consistent", exact=True)
    assert_survives(codec, Open(known=1), Open)
    with pytest.raises(fury.EncodeError, match=r"other.*exact=True"):
        codec.dumps(Open(known=1, other=2), Open)
    assert round_trip(exact, Open(known=1, other=2), Open).model_extra == {"other": 2}


def test_state_that_reading_cannot_rebuild_is_not_dropped(codec):
    @dataclass
    class Seeded:
        seed: InitVar[int]

        def __post_init__(self, seed):
            self.hidden = seed

    @dataclass(init=False)
    class OwnInit:
        def __init__(self, seed):
            self.hidden = seed

    for cls in (Seeded, OwnInit):
        with pytest.raises(fury.EncodeError, match="hidden"):
            codec.dumps(cls(1), cls)


def test_a_pydantic_dataclass_takes_its_defaults_from_its_fields(evolving):
    @pydantic.dataclasses.dataclass
    class Order:
        id: int = pydantic.Field(gt=0)
        count: int = pydantic.Field(default=3)
        notes: list[str] = pydantic.Field(default_factory=list)

    assert_survives(evolving, Order(id=1), Order)
    assert_same(evolving.loads(evolving.dumps(fury.Record(None, {"id": 1})), Order), Order(id=1))
    with pytest.raises(fury.DecodeError, match="no field id"):
        evolving.loads(evolving.dumps(fury.Record(None)), Order)


def test_a_dict_takes_the_option_that_has_its_keys(codec):
    class Song(TypedDict):
        artist: str

    values = [{"other": 1}, {"artist": "b"}, {"title": "a", "year": 1999}, {}]
    assert_survives(registering(codec, Movie, Song), values, list[Movie | Song | dict[str, int]])
