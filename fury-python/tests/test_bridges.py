"""UniFFI and rustbif from Python. The core's tests have the formats' finer points."""

import enum
import pickle
from array import array
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from typing import Annotated, Any, Generic, NamedTuple, TypedDict, TypeVar

import pytest

import fury_xlang as fury
from fury_xlang.bridges import Rustbif, Uniffi

T = TypeVar("T")
EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


class Level(enum.Enum):
    LOW = "low"
    HIGH = "high"


@fury.options(evolving=False)
@dataclass(frozen=True)
class Point:
    y: fury.Int8
    x: fury.UInt16


class Shape(fury.TaggedUnion): ...


@dataclass
class Empty(Shape): ...


@fury.options(positional=True)
@dataclass
class Dot(Shape):
    at: Point


@dataclass
class Line(Shape):
    ends: list[Point]
    width: fury.Float32 | None


@dataclass
class Page(Generic[T]):
    items: list[T]


class Named(NamedTuple):
    name: str


class Keyed(TypedDict):
    key: bool


@dataclass
class Drawing:
    title: str
    level: Level
    shapes: Page[Shape]
    data: bytes
    samples: fury.Float64Array
    author: Named
    flags: Keyed
    sizes: tuple[int, ...]


@dataclass
class Node:
    children: list["Node"]


POINT = Point(-1, 300)
SHAPES = Page([Empty(), Dot(POINT), Dot(POINT), Line([POINT, POINT], 0.5)])
DRAWING = Drawing(
    "é", Level.HIGH, SHAPES, b"\xff", array("d", [0.1]), Named("a"), {"key": True}, (1, 2)
)


def calls(bridge):
    if isinstance(bridge, Uniffi):
        return bridge.lower, bridge.lift
    return bridge.write, bridge.read


each_bridge = pytest.mark.parametrize("make", [Uniffi, Rustbif])


@pytest.mark.parametrize(
    ("make", "annotation", "value", "expected"),
    [
        (Uniffi, Point, POINT, "ff 012c"),
        (Uniffi, str, "é", "c3a9"),
        (Uniffi, str | None, "é", "01 00000002 c3a9"),
        (Uniffi, Shape, Dot(POINT), "00000002 ff 012c"),
        (Uniffi, dict[Point, Level], {POINT: Level.LOW}, "00000001 ff012c 00000001"),
        (Uniffi, frozenset[fury.Int8], frozenset([1]), "00000001 01"),
        (Uniffi, datetime, EPOCH - timedelta(seconds=1.5), "ffffffffffffffff 1dcd6500"),
        (Uniffi, timedelta, timedelta(seconds=1.5), "0000000000000001 1dcd6500"),
        (Rustbif, tuple[Point, Point], (POINT, POINT), "c1 c101e12c01 c101e12c01"),
        (Rustbif, tuple[Shape, None], (Dot(POINT), None), "c1 61c0 c101e12c01 00"),
        (Rustbif, Level | None, Level.HIGH, "61 c0 01"),
        (Rustbif, fury.UInt8Array, array("B", b"ab"), "81 6162"),
        (Rustbif, fury.UInt128, 2**128 - 1, "ef" + "ff" * 16),
        (Rustbif, list[fury.Int128], [-(2**127), 1], "c1 ef" + "ff" * 16 + "02"),
    ],
)
def test_bytes(make, annotation, value, expected):
    write, read = calls(make(annotation))
    assert write(value) == bytes.fromhex(expected)
    assert read(memoryview(bytes.fromhex(expected))) == value


@each_bridge
@pytest.mark.parametrize("is_registered", [False, True])
@pytest.mark.parametrize("settings", [{}, {"format": "fory", "mode": "consistent"}])
def test_every_sort_of_class_comes_back_whatever_the_codec(make, is_registered, settings):
    codec = fury.Fury(**settings)
    for cls in (Drawing, Point, Shape, Level, Page) if is_registered else ():
        codec.register(cls)
    write, read = calls(pickle.loads(pickle.dumps(make(Drawing, codec=codec))))
    assert write(DRAWING) == calls(make(Drawing))[0](DRAWING)
    assert read(write(DRAWING)) == DRAWING


@each_bridge
def test_cut_and_damaged_data(make):
    write, read = calls(make(Drawing))
    data, survivors = write(DRAWING), 0
    for at in range(len(data)):
        with pytest.raises(fury.DecodeError, match="ends early") as caught:
            read(data[:at])
        assert caught.value.offset <= at
        for mask in (0x01, 0x80, 0xFF):
            try:
                value = read(data[:at] + bytes([data[at] ^ mask]) + data[at + 1 :])
            except fury.DecodeError:
                continue
            assert repr(read(write(value))) == repr(value)
            survivors += 1
    assert survivors


def test_rustbif_evolution():
    @dataclass
    class Newer:
        y: fury.Int8
        x: fury.UInt16
        label: str | None
        seen: list[int] = field(default_factory=lambda: [7])

    assert Rustbif(Newer).read(Rustbif(Point).write(POINT)) == Newer(-1, 300, None, [7])
    assert Rustbif(Point).read(Rustbif(Newer).write(Newer(-1, 300, "a"))) == POINT
    with pytest.raises(fury.DecodeError, match=r"no default \(at Newer.x, byte 0\)"):
        Rustbif(Newer).read(b"\xc0\x01")


@each_bridge
def test_cycles_copies_and_depth(make):
    write, read = calls(make(Node, codec=fury.Fury(max_copied_bytes=1000, max_depth=200)))
    loop, diamonds, chain = Node([]), Node([]), Node([])
    loop.children.append(loop)
    for _ in range(64):
        diamonds, chain = Node([diamonds, diamonds]), Node([Node([chain])])

    with pytest.raises(fury.EncodeError, match=r"no cycles \(at Node.children\[0\]\)"):
        write(loop)
    with pytest.raises(fury.LimitError, match="max_copied_bytes"):
        write(diamonds)
    with pytest.raises(fury.LimitError, match="max_depth"):
        read(calls(make(Node))[0](chain))


@each_bridge
def test_a_subclass_is_refused(make):
    @dataclass
    class Leaf(Node):
        weight: int

    codec = fury.Fury()
    codec.register(Leaf)
    with pytest.raises(fury.EncodeError, match=r"subclass Leaf \(at Node.children\[0\]\)"):
        calls(make(Node, codec=codec))[0](Node([Leaf([], 1)]))


@pytest.mark.parametrize(
    ("make", "annotation", "cause"),
    [
        (Uniffi, Any, "declare the root"),
        (Uniffi, list[int | str], "no polymorphic types"),
        (Uniffi, Page[fury.Int128], r"`int128` \(at Page_.*\.items\)"),
        (Rustbif, dict[str, int], "no type `map`"),
        (Rustbif, fury.BigInt, "no type `bigint`"),
    ],
)
def test_types_that_the_format_lacks(make, annotation, cause):
    with pytest.raises(fury.FuryError, match=cause):
        make(annotation)


@pytest.mark.parametrize(
    ("make", "annotation", "value", "cause"),
    [
        (Uniffi, datetime, datetime(2000, 1, 1), "no zone"),
        (Uniffi, datetime, EPOCH - timedelta(seconds=0.5), "last second before 1970"),
        (Uniffi, timedelta, timedelta(-1), "negative"),
        (Uniffi, str, "\ud800", "lone surrogate"),
        (Rustbif, str, "\ud800", "lone surrogate"),
        (Rustbif, fury.UInt128, -1, "does not fit"),
        (Rustbif, fury.Int128, 2**127, "does not fit"),
    ],
)
def test_values_that_would_change(make, annotation, value, cause):
    with pytest.raises(fury.EncodeError, match=cause):
        calls(make(annotation))[0](value)


def test_what_only_python_refuses_has_a_path_and_no_offset():
    odd = Annotated[int, fury.Adapter(fury.Int8, to_repr=int, from_repr=lambda n: 1 // n)]
    with pytest.raises(fury.DecodeError, match=r"\(at \[1\]\)$") as caught:
        Rustbif(list[odd]).read(b"\xc1\x02\x00")
    assert (caught.value.path, caught.value.offset) == ("[1]", None)

    nanosecond = bytes(11) + b"\x01"
    with pytest.raises(fury.DecodeError, match=r"^[^(]*$"):
        Uniffi(timedelta, codec=fury.Fury(exact_time=True)).lift(nanosecond)


def test_128_bit_markers_keep_their_range_in_our_own_format():
    assert fury.loads(fury.dumps(2**128 - 1, fury.UInt128), fury.UInt128) == 2**128 - 1
    with pytest.raises(fury.DecodeError, match="does not fit"):
        fury.loads(fury.dumps(2**127), fury.Int128)
