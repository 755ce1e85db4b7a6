"""User code that changes what is being written, wherever it can come to run."""

import contextlib
import gc
import io
import itertools
import random
import sys
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any, TypedDict
from uuid import UUID

import numpy as np
import pytest
from isolated import in_own_process
from support import needs_dict_layout, registering

import fury_xlang as fury

# Longer than a stream's buffer, so that the file's `write` runs wherever it stands.
LONG = "x" * 70_000
SETTINGS = [
    {"mode": "key_value"},
    {"mode": "consistent", "refs": False},
    {"format": "fory"},
    {"format": "fory", "refs": True, "deterministic": True},
]


class Meddler:
    """Changes one of the containers at random each time that it is called."""

    def __init__(self, seed):
        self.random, self.targets = random.Random(seed), []

    def __call__(self):
        if self.targets and self.random.random() < 0.3:
            self.change(self.random.choice(self.targets))

    def change(self, target):
        pick = self.random.choice
        other = pick([None, 1, 2**70, 0.5, "text", [1], {"k": None}, (1,), Item([], {}, None)])
        if isinstance(target, Item):
            setattr(target, pick(["numbers", "table", "anything"]), other)
        elif not target or self.random.random() < 0.1:
            target.clear()
        elif isinstance(target, list):
            target[self.random.randrange(len(target))] = other
        elif isinstance(target, set):
            target.pop()
            target.add(self.random.random())
        else:
            key = pick([*target])
            if self.random.random() < 0.3:
                del target[key]
            target[key] = other

    def write(self, data):
        self()
        return self.file.write(data)


@dataclass
class Item:
    numbers: list[float]
    table: dict[str, int | None]
    anything: Any


@dataclass
class Held:
    table: dict[str, int | None]


class Dying:
    """Calls a function as it is freed."""

    def __init__(self, call):
        self.call = call

    def __del__(self):
        self.call()


def draw(meddler, depth):
    pick = meddler.random.choice

    def some(make):
        return [make() for _ in range(meddler.random.randrange(1, 4))]

    def inner():
        return draw(meddler, depth - 1)

    if not depth:
        return pick([None, None, 1, 0.5, LONG, Dying(meddler)])
    keys = [pick([LONG, ""]) + name for name in "abc"]
    value = pick(
        [
            lambda: some(inner),
            lambda: [0.5] * 9000,
            lambda: {*keys},
            lambda: dict(zip(keys, some(inner), strict=False)),
            lambda: Item([0.5] * 9000, {key: pick([1, None]) for key in keys}, inner()),
        ]
    )()
    meddler.targets += [value, value.numbers, value.table] if type(value) is Item else [value]
    return value


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
@in_own_process
def test_a_value_that_changes_gives_an_error_or_a_message_that_reads(settings):
    codec, outcomes = registering(fury.Fury(**settings), Item), set()
    codec.register(Dying, to_bytes=lambda dying: Dying(dying.call) and b"", from_bytes=bytes)
    for seed in range(300):
        meddler = Meddler(seed)
        value, meddler.file = draw(meddler, 1 + seed % 3), io.BytesIO()
        try:
            codec.dump(value, meddler)
        except fury.EncodeError:
            outcomes.add("refused")
        else:
            outcomes.add("written")
            codec.loads(meddler.file.getvalue())
        meddler.targets.clear()
    assert outcomes == {"refused", "written"}


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_a_value_that_is_replaced_behind_its_header_is_written_whole_or_refused(settings):
    class Replacing(io.BytesIO):
        def write(self, data):
            container[key] = new
            return super().write(data)

    codec, values = registering(fury.Fury(**settings), Held), [None, 1, "text", [1]]
    # Some length of padding makes the stream's buffer fill at each byte of the container.
    paddings = [bytes((64 << 10) - short) for short in range(100)]
    for old, new, padding in itertools.product(values, values, paddings):
        table, items = {"k": old}, [old, old]
        for value, container, key in [
            ([padding, table], table, "k"),
            ([padding, items], items, 1),
            ([padding, Held(table)], table, "k"),
        ]:
            container[key], file = old, Replacing()
            with contextlib.suppress(fury.EncodeError):
                codec.dump(value, file)
                back = codec.loads(file.getvalue())[1]
                assert getattr(back, "table", back)[key] in (old, new)


@needs_dict_layout
@pytest.mark.parametrize("size", [3, 5, 300])
def test_a_dict_whose_keys_change_but_not_its_size_is_an_error(size):
    def move_to_end(_):
        entries["first"] = entries.pop("first")
        return b""

    codec = fury.Fury()
    codec.register(slice, to_bytes=move_to_end, from_bytes=bytes)
    entries = {"first": 0, "hook": slice(1), **dict.fromkeys(range(size - 2))}
    with pytest.raises(fury.EncodeError, match="changed"):
        codec.dumps(entries)


@in_own_process
def test_user_code_may_empty_what_is_being_read():
    @dataclass(frozen=True)
    class Vandal:
        number: int

        def __post_init__(self):
            for each in gc.get_objects() if is_armed else ():
                if type(each) in (list, dict, set) and any(item is MARK for item in each):
                    each.clear()

    class Mark:
        pass

    is_armed, MARK, codec = False, Mark(), registering(fury.Fury(), Vandal)
    codec.register(Mark, to_bytes=lambda _: b"", from_bytes=lambda _: MARK)
    message = codec.dumps(([MARK, Vandal(1), *range(50)], {MARK: 0, 1: Vandal(2), 2: 3}))
    is_armed = True
    assert codec.loads(message) == ([Vandal(1), *range(50)], {1: Vandal(2), 2: 3})


class Partial(TypedDict, total=False):
    size: int
    name: str


@dataclass(eq=False)
class Everything:
    peers: "frozenset[Everything]"
    table: dict[int, Partial]
    adapted: Annotated[str, fury.Adapter(list[str], to_repr=list, from_repr="".join)]
    anything: Any


@pytest.mark.parametrize("settings", [{}, *SETTINGS[:2], {"format": "fory", "refs": True}], ids=str)
@pytest.mark.filterwarnings("ignore::fury_xlang.PeerWarning")
def test_no_call_leaks_whether_it_succeeds_or_fails(settings):
    codec = registering(fury.Fury(**settings), Everything, Partial)
    loose = [None, True, 2**70, Decimal("1.5"), b"ab", "größe", {1.5}, np.arange(3)]
    if "format" not in settings:
        loose += [UUID(int=1), datetime(2020, 1, 1), fury.UnionCase(None, 1, (2,)), {(3, "k")}]
    value = Everything(frozenset(), {1000: {"size": 1000, "name": "a name"}}, "abc", loose)
    if settings.get("refs", True):
        value.peers = frozenset({value})
    message = codec.dumps(value)

    def counts():
        codec.dump(codec.loads(message), io.BytesIO())
        for end in range(len(message)):
            for damaged in (message[:end], message[:end] + b"\xfe" + message[end + 1 :]):
                with contextlib.suppress(fury.FuryError):
                    codec.loads(damaged)
        for index in range(len(loose)):
            loose.insert(index, object())
            with pytest.raises(fury.EncodeError):
                codec.dumps(value)
            del loose[index]
        gc.collect()
        # The interpreter caches the names that attributes were looked up by.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        return [sys.getrefcount(each) for each in (Everything, value, message, *loose[2:])]

    before, blocks = counts(), sys.getallocatedblocks()
    for _ in range(10):
        assert counts() == before
    assert sys.getallocatedblocks() - blocks < 10
