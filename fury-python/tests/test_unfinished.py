"""Back-references to a value of another type, or to one that is still being read."""

import gc
import tracemalloc
from collections import OrderedDict, deque
from dataclasses import dataclass, field
from typing import Any, Generic, TypedDict, TypeVar

import pytest
from support import assert_same, registering, round_trip, struct_of

import fury_xlang as fury

T = TypeVar("T")


@dataclass
class Box(Generic[T]):
    item: T


class Named(TypedDict):
    name: str


class Sized(TypedDict):
    size: int


def read_twice(value, first, second):
    codec = registering(fury.Fury(), Box)
    return codec.loads(codec.dumps((value, value), tuple[first, first]), tuple[first, second])


@pytest.mark.parametrize(
    ("value", "first", "second"),
    [
        (["a"], list[str], list[int]),
        ([1000], list[int], list[fury.Int8]),
        ([0.1], list[float], list[fury.Float32]),
        (["a"], Any, fury.BoolArray),
        ({"k": None}, Any, dict[str, int]),
        ((1, 2), Any, tuple[int]),
        ([1], Any, Box),
        (Box("a"), Box[str], Box[int]),
        (Box("a"), Any, Box[int]),
        ([Box(["a"])], list[Box[list[str]]], list[Box[list[int]]]),
        ({"name": "a"}, Named, Sized),
        ({"size": "a"}, Any, Sized),
        (deque(["a"]), deque[str], deque[int]),
        ([deque(["a"])], list[deque[str]], list[deque[int]]),
        (OrderedDict(k="a"), OrderedDict[str, str], OrderedDict[str, int]),
    ],
    ids=str,
)
def test_a_reference_to_another_type_is_an_error(value, first, second):
    with pytest.raises(fury.DecodeError):
        read_twice(value, first, second)


@pytest.mark.parametrize(
    ("value", "first", "second"),
    [
        ([1], Any, list[fury.Int8]),
        ([True], fury.BoolArray, fury.BoolArray),
        (Box(1), Any, Box[int]),
        (Box(1), Box[int], Box),
        ({"size": 1}, Any, Sized),
        ({"size": 1}, Sized, Sized),
        (deque([1]), deque, deque[int]),
        (deque([1]), deque[int], deque),
    ],
    ids=str,
)
def test_a_reference_that_fits_another_declaration_stays_shared(value, first, second):
    one, other = read_twice(value, first, second)
    assert one is other
    assert_same(one, value)


@pytest.mark.parametrize("build", [list, lambda items: dict(enumerate(items))])
def test_what_an_open_collection_gets_later_must_fit_too(build):
    @dataclass(eq=False)
    class Member:
        siblings: "list[Member] | dict[int, Member]"

    writer, reader = fury.Fury(), registering(fury.Fury(), Member)
    loose = writer.register(struct_of(siblings=Any))

    def message(*others):
        member = loose(None)
        member.siblings = build([member, *others])
        return writer.dumps(member.siblings)

    back = reader.loads(message())
    assert back[0].siblings is back
    with pytest.raises(fury.DecodeError, match="cycle"):
        reader.loads(message("no member"))


def test_shared_content_is_checked_once():
    class Counting(type):
        checks = 0

        def __instancecheck__(cls, instance):
            Counting.checks += 1
            return True

    class Anything(metaclass=Counting):
        pass

    value = [1] * 30
    for _ in range(3):
        value = [value] * 30
    one, other = read_twice(value, Any, list[list[list[list[Anything]]]])
    assert one is other
    assert Counting.checks == 30


def test_user_code_finds_no_instance_without_its_fields():
    seen = []

    def look():
        for each in gc.get_objects():
            if type(each) is Outer:
                seen.append(vars(each).keys() == {"inner"})
            elif type(each) is fury.Record:
                seen.append(hasattr(each, "_fields"))
            elif type(each) in (list, tuple):
                list(each)

    @dataclass
    class Inner:
        number: int

        def __hash__(self):
            return look() or 0

        def __post_init__(self):
            look()

    @dataclass
    class Outer:
        inner: Any

    codec = registering(fury.Fury(), Inner, Outer)
    value = Outer(fury.Record(9, {"x": [1, (2, {Inner(1)}, frozenset({Inner(2)}), 3), 4]}))
    round_trip(codec, value)
    assert set(seen) == {True}


def test_a_failed_read_finalizes_no_instance_without_its_fields():
    finalized = []

    @dataclass
    class Closing:
        items: "list[Closing]"

        def __del__(self):
            finalized.append(hasattr(self, "items"))

    message = fury.Fury(mode="key_value").dumps(Closing([Closing([]), Closing([])]), Closing)
    finalized.clear()
    for end in range(len(message)):
        with pytest.raises(fury.DecodeError):
            fury.loads(message[:end], Closing)
    assert set(finalized) == {True}


def test_in_a_cycle_user_code_and_its_traceback_see_whole_instances():
    @dataclass(eq=False)
    class Ring:
        peers: "set[Ring]" = field(default_factory=set)
        tail: "list[int]" = field(default_factory=list)

        def __hash__(self):
            if fails:
                raise KeyError
            return 0

    fails, ring = False, Ring(tail=[1])
    ring.peers.add(ring)
    message, fails = fury.dumps(ring, Ring), True
    with pytest.raises(fury.DecodeError) as caught:
        fury.loads(message, Ring)
    assert vars(caught.value.__cause__.__traceback__.tb_frame.f_locals["self"])["tail"] == [1]


def test_the_references_of_one_place_share_their_converted_copy():
    _, copies = fury.loads(fury.dumps([shared := [1], [shared] * 3]), tuple[Any, list[set[int]]])
    assert copies == [{1}] * 3
    assert copies[0] is copies[1] is copies[2]


def test_a_tuple_that_contains_itself_is_not_read_again_without_end():
    padding = list(range(1000, 21_000))
    inner = []
    inner.append((*padding, inner))
    codec = fury.Fury(mode="key_value", max_copied_bytes=1 << 20)
    message = codec.dumps(inner[0])
    # The list at the tuple's end gives way to the reference that it held.
    message = message[: message.rindex(b"\x00\x0e")] + b"\xfe\x00"
    tracemalloc.start()
    try:
        with pytest.raises(fury.DecodeError, match="tuples alone"):
            codec.loads(message)
        assert tracemalloc.get_traced_memory()[1] < 50 << 20
    finally:
        tracemalloc.stop()
