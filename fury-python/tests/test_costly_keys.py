"""Keys that would cost the interpreter far more than their bytes."""

import itertools
import random
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Any, NamedTuple
from uuid import UUID

import attrs
import numpy as np
import pydantic
import pytest
from isolated import in_own_process, on_small_stack
from support import registering, round_trip

import fury_xlang as fury

PRIME = 2**61 - 1
too_costly = pytest.raises(fury.LimitError, match="max_hashed_bytes")


@dataclass(frozen=True)
class Frozen:
    left: Any
    right: Any


@attrs.frozen
class FrozenAttrs:
    left: Any
    right: Any


class FrozenModel(pydantic.BaseModel, frozen=True):
    left: Any
    right: Any


class Pair(NamedTuple):
    left: Any
    right: Any


@dataclass(eq=False)
class Owner:
    keys: Any


def new_codec(max_hashed_bytes=64 << 20, **settings):
    """Below the default, so that small inputs reach the limit."""
    codec = fury.Fury(max_hashed_bytes=max_hashed_bytes, **settings)
    return registering(codec, Frozen, FrozenAttrs, FrozenModel, Pair, Owner)


def as_dict(codec, keys):
    """The message of a dict with these keys, which is never built."""
    key = Annotated[int, fury.Adapter(Any, to_repr=keys.__getitem__, from_repr=int)]
    return codec.dumps(dict.fromkeys(range(len(keys))), dict[key, Any])


def assert_refused_in_every_table(codec, keys):
    as_list = codec.dumps(keys)
    for message, annotation in [(as_list, set), (as_list, frozenset), (as_dict(codec, keys), None)]:
        with too_costly:
            codec.loads(message, annotation)


@pytest.mark.parametrize(
    "make",
    [
        int,
        Decimal,
        lambda n: UUID(int=n),
        lambda n: ("k", n),
        lambda n: frozenset({n}),
        lambda n: Frozen(n, 0),
        lambda n: fury.UnionCase(None, 0, n),
    ],
)
def test_keys_with_one_hash_are_refused(make):
    keys = [make(n * PRIME) for n in range(10_000)]
    assert_refused_in_every_table(new_codec(), keys)


def test_tuples_of_floats_or_small_ints_with_one_hash_are_refused():
    for twins, repeat in [((-1, -2), 13), ([2.0 ** (61 * n) for n in range(10)], 4)]:
        assert_refused_in_every_table(new_codec(), list(itertools.product(twins, repeat=repeat)))


@dataclass
class Counted:
    number: int
    peers: set["Counted"]
    comparisons = 0

    def __hash__(self):
        return 0

    def __eq__(self, other):
        Counted.comparisons += 1
        return self is other


@pytest.mark.parametrize("in_a_cycle", [False, True])
def test_comparisons_grow_with_the_message_and_not_with_its_square(in_a_cycle):
    codec, keys = fury.Fury(max_hashed_bytes=0), [Counted(n, set()) for n in range(20_000)]
    if in_a_cycle:
        keys[0].peers.add(keys[0])
    message, Counted.comparisons = codec.dumps(keys, list[Counted]), 0
    with too_costly:
        codec.loads(message, set[Counted])
    assert 0 < Counted.comparisons < 20 * len(message)


def test_what_would_not_read_is_not_written_and_the_option_lets_both_pass():
    keys = [n * PRIME for n in range(3000)]
    tight, roomy = fury.Fury(max_hashed_bytes=0), fury.Fury(max_hashed_bytes=1 << 30)
    for build in (set, frozenset, dict.fromkeys):
        value = build(keys)
        for writer in (tight, fury.Fury(max_hashed_bytes=0, deterministic=True)):
            with too_costly:
                writer.dumps(value)
        with too_costly:
            tight.loads(roomy.dumps(value))
        assert len(round_trip(roomy, value)) == len(keys)


def test_whatever_is_written_near_the_limit_reads_back():
    codec, outcomes = fury.Fury(max_hashed_bytes=0), set()
    for count in range(300, 1200, 50):
        value = {n * PRIME for n in range(count)}
        try:
            message = codec.dumps(value)
        except fury.LimitError:
            outcomes.add("refused")
        else:
            outcomes.add(codec.loads(message) == value)
    assert outcomes == {"refused", True}


def crowding(bits):
    """Small ints with distinct hashes. The first fill one stretch of the way that every search
    through a dict of `2**bits` slots ends on, and the others are led to the start of that."""
    mask, stretch = (1 << bits) - 1, [0]
    while len(stretch) < 0.4 * mask:
        stretch.append((5 * stretch[-1] + 1) & mask)
    taken, early = set(stretch), set(stretch[: len(stretch) // 2])

    def is_led(key):
        slot, rest = key & mask, key
        while rest and slot in taken:
            rest >>= 5
            slot = (5 * slot + 1 + rest) & mask
        return not rest and slot in early

    return [*taken, *itertools.islice(filter(is_led, itertools.count(mask + 1)), mask // 32)]


def test_keys_with_distinct_hashes_that_crowd_a_dict_are_refused():
    codec, keys = fury.Fury(max_hashed_bytes=0), crowding(17)
    with too_costly:
        codec.loads(as_dict(codec, keys))
    with too_costly:
        codec.dumps(dict.fromkeys(keys))


def test_a_dict_that_was_crowded_only_while_it_grew_is_refused_by_the_writer_too():
    codec, keys = fury.Fury(max_hashed_bytes=0), [*crowding(17), *range(-32_000, -2)]
    with too_costly:
        codec.loads(as_dict(codec, keys))
    with too_costly:
        codec.dumps(dict.fromkeys(keys))


def crowding_a_set():
    """The same for a set of 2**17 slots, which looks at ten in a row before it jumps. A block of
    full slots lets more keys be led. Returns those that fill the slots, and those that are led."""
    mask, taken, stretch = (1 << 17) - 1, set(range(35_000)), [0]
    while len(taken) < 64_000:
        taken.update(slot & mask for slot in range(stretch[-1], stretch[-1] + 10))
        stretch.append((5 * stretch[-1] + 1) & mask)
    is_full = np.array([taken.issuperset(range(slot, slot + 10)) for slot in range(mask + 1)])

    keys = (np.arange(1, 256)[:, None] << 17 | np.flatnonzero(is_full)).ravel()
    slots = keys & mask
    for shift in (5, 10, 15, 20):
        slots = (5 * slots + 1 + (keys >> shift)) & mask
        keys, slots = keys[is_full[slots]], slots[is_full[slots]]
    return sorted(taken), keys[np.isin(slots, stretch[: len(stretch) // 2])][:14_000].tolist()


def test_elements_with_distinct_hashes_that_crowd_a_set_are_refused():
    codec, (filling, led) = fury.Fury(max_hashed_bytes=0), crowding_a_set()
    harmless = [key + (1 << 25) for key in led]
    assert len(codec.loads(codec.dumps(filling + harmless), set)) == len(filling + led)
    for annotation in (set, frozenset):
        with too_costly:
            codec.loads(codec.dumps(filling + led), annotation)
    with too_costly:
        codec.dumps(set(filling + led))


ORDINARY = {
    "dense": lambda: range(-40_000, 40_000),
    "strided": lambda: [n << shift for shift in (16, 32, 44) for n in range(1, 20_000)],
    "fractions": lambda: [n / 4096 for n in range(50_000)],
    "powers": lambda: [2.0**n for n in range(-1074, 1024)] + [1 << n for n in range(5000)],
    "grid": lambda: itertools.product(range(-100, 100), repeat=2),
    "neighbours": lambda: itertools.product(range(-2, 3), repeat=6),
    "subsets": lambda: map(frozenset, itertools.combinations(range(-8, 8), 5)),
    "random": lambda: [UUID(int=random.Random(n).getrandbits(128)) for n in range(5000)],
    "days": lambda: [date.min + timedelta(n) for n in range(10_000)],
    "instances": lambda: [Frozen(n % 50 - 2, n // 50 - 2) for n in range(5000)],
}


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_keys_need_none_of_the_option(name):
    codec, keys = new_codec(max_hashed_bytes=0), list(ORDINARY[name]())
    for value in (set(keys), dict.fromkeys(keys)):
        assert round_trip(codec, value) == value


def test_the_default_takes_many_keys_that_share_one_large_part():
    codec, shared = registering(fury.Fury(), Frozen), tuple(range(1000))
    keys = {Frozen(shared, n) for n in range(10_000)}
    assert codec.loads(codec.dumps(keys)) == keys


def test_a_large_key_may_be_shared_by_many_dicts():
    keys = [frozenset(range(10_000)), tuple(range(100)), "long" * 10_000]
    value = [dict.fromkeys([*keys, (keys[2],)]) for _ in range(2000)]
    assert round_trip(fury, value)[-1] == value[-1]


def doubled(pair, levels, leaf=0):
    for _ in range(levels):
        leaf = pair(leaf, leaf)
    return leaf


@pytest.mark.parametrize(
    "pair",
    [
        lambda *both: both,
        lambda *both: fury.UnionCase(None, 0, both),
        lambda left, right: FrozenModel(left=left, right=right),
        Frozen,
        FrozenAttrs,
        Pair,
    ],
)
def test_a_key_that_doubles_at_each_level_is_refused(pair):
    codec, key = new_codec(max_hashed_bytes=1 << 20), doubled(pair, 60)
    assert_refused_in_every_table(codec, [key])
    with too_costly:
        codec.loads(codec.dumps([key, [key]]), tuple[Any, set])


def test_a_much_shared_key_that_can_be_hashed_is_not_written():
    with too_costly:
        fury.Fury(max_hashed_bytes=1000).dumps({doubled(lambda *both: both, 18)})


def test_equal_keys_that_keep_their_hash_are_not_compared_without_end():
    twins = [doubled(lambda a, b: frozenset({(a, 0), (b, 1)}), 60) for _ in range(2)]
    assert_refused_in_every_table(fury.Fury(max_hashed_bytes=1 << 20), twins)


def test_collisions_inside_colliding_frozensets_count():
    common = [n * PRIME for n in range(200)]
    keys = [frozenset([*common, (1000 + n) * PRIME + 1]) for n in range(30)]
    codec = fury.Fury(max_hashed_bytes=0)
    with too_costly:
        codec.loads(fury.dumps(keys), set)


def test_huge_ints_that_collide_with_decimals_are_refused():
    ints = [PRIME << 70_000 + n for n in range(16)]
    assert_refused_in_every_table(new_codec(), [*ints, *(Decimal(n * PRIME) for n in range(16))])


@in_own_process
def test_a_deep_key_is_refused_or_gets_the_stack_that_it_needs():
    codec = new_codec()

    def read_last_as_key(wrap, depth):
        # Each level refers back to the one before, so the message itself is flat.
        levels = list(itertools.accumulate(range(depth + 1), lambda key, _: wrap(key)))
        message = codec.dumps([levels, [levels[-1]]])
        return on_small_stack(lambda: len(codec.loads(message, tuple[Any, set])[1]))

    for wrap, fitting in [(lambda key: (key,), 1000), (lambda key: Frozen(key, 0), 400)]:
        assert read_last_as_key(wrap, fitting) == 1
        with pytest.raises(fury.LimitError, match="deeper than 1000"):
            read_last_as_key(wrap, 5000)

    key = ()
    for _ in range(1001):
        key = (key,)
    with pytest.raises(fury.LimitError, match="deeper than 1000"):
        codec.dumps({key: 1})


def test_a_key_that_contains_itself_is_refused():
    case = fury.UnionCase(None, 0)
    case.value = (case,)
    with pytest.raises(fury.LimitError, match="deeper than 1000"):
        fury.loads(fury.dumps([case]), set)


def test_a_key_with_a_hash_of_its_own_may_lead_anywhere():
    @dataclass
    class Named:
        name: str
        parent: Any

        def __hash__(self):
            return hash(self.name)

    codec, node, owner = registering(new_codec(), Named), None, None
    for _ in range(2000):
        node, owner = Named("n", node), Owner(owner)
    assert len(round_trip(codec, {node, owner})) == 2
