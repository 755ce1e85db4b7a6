"""Keys come back hashable and distinct, or are refused when written."""

from collections import abc
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Annotated, Any, NamedTuple

import attrs
import pydantic
import pytest
from support import assert_same, registering, round_trip

import fury_xlang as fury


@dataclass(frozen=True)
class Rule:
    tags: abc.Set[str]


@dataclass(frozen=True)
class Loose:
    content: Any


class Tagged(NamedTuple):
    tags: set[str] | frozenset[str]


@attrs.frozen
class Frozen:
    tags: abc.Collection[str]


class Model(pydantic.BaseModel, frozen=True):
    tags: Any


@dataclass
class OwnHash:
    notes: Any
    tags: Any

    def __hash__(self):
        return hash(self.tags)


TAGS = frozenset("a")


@pytest.mark.parametrize(
    "key",
    [
        *(Rule(TAGS), Tagged(TAGS), Frozen(TAGS), Model(tags=TAGS), OwnHash({1}, TAGS)),
        *(Loose((1, (TAGS,))), Loose(Loose(TAGS)), (Rule(TAGS),), OwnHash([], OwnHash({1}, TAGS))),
    ],
    ids=str,
)
def test_a_frozenset_that_a_key_hashes_stays_frozen(codec, key):
    registering(codec, Rule, Loose, Tagged, Frozen, Model, OwnHash)
    for value in ({key: 1}, {key}, [key, {key: 1}]):
        assert_same(round_trip(codec, value), value)


class ByIdentity(str):
    __hash__ = object.__hash__

    def __eq__(self, other):
        return self is other


class Versioned(str):
    """Equals its text, but no other instance."""

    __hash__ = str.__hash__

    def __eq__(self, other):
        return self is other if isinstance(other, Versioned) else str.__eq__(self, other)


class FrozenDict(dict):
    def __hash__(self):
        return hash(frozenset(self.items()))


class FrozenList(list):
    def __hash__(self):
        return hash(tuple(self))


@dataclass(frozen=True)
class Account:
    name: str
    secret: Annotated[str, fury.Field(skip=True)] = ""


class Autumn(tzinfo):
    """Its clocks go back an hour, so a time's fold matters."""

    def utcoffset(self, moment):
        return timedelta(hours=1 - moment.fold)

    def dst(self, moment):
        return timedelta()


Lower = Annotated[str, fury.Adapter(str, to_repr=str.lower, from_repr=str)]
NOON = datetime(2020, 1, 1, 12)


@pytest.mark.parametrize(
    ("keys", "declared"),
    [
        ([ByIdentity("a"), ByIdentity("a")], Any),
        ([Versioned("a"), Versioned("a")], str),
        ([(1, Versioned("a")), (1, Versioned("a"))], Any),
        ([FrozenDict(a=1)], Any),
        ([FrozenList([1])], Any),
        ([Loose(FrozenDict(a=1))], Loose),
        ([OwnHash(None, FrozenDict(a=1))], OwnHash),
        ([Account("a", "x"), Account("a", "y")], Account),
        (["a", "A"], Lower),
        ([("a",), ("A",)], tuple[Lower]),
        ([b"a"], bytearray),
        ([NOON.replace(tzinfo=Autumn(), fold=1), NOON.replace(tzinfo=timezone.utc)], datetime),
    ],
    ids=str,
)
def test_keys_that_would_merge_or_lose_their_hash_are_refused(codec, keys, declared):
    assert len(set(keys)) == len(keys)
    for value, annotation in [
        (set(keys), set[declared]),
        (dict.fromkeys(keys), dict[declared, Any]),
    ]:
        with pytest.raises(fury.EncodeError):
            codec.dumps(value, annotation)


def test_keys_that_change_and_stay_apart_are_written(codec):
    accounts = {Account("a", "x"), Account("b", "x")}
    assert round_trip(codec, accounts, set[Account]) == {Account("a"), Account("b")}
    assert round_trip(codec, {"A", "b"}, set[Lower]) == {"a", "b"}


def test_keys_that_a_custom_serializer_merges_are_refused(codec):
    codec.register(Account, to_bytes=lambda a: a.name.encode(), from_bytes=lambda b: Account(b))
    with pytest.raises(fury.EncodeError, match="equal to another key"):
        codec.dumps({Account("a", "x"), Account("a", "y")})


def test_a_tuple_that_the_fory_format_makes_a_list_is_no_part_of_a_key():
    with pytest.raises(fury.EncodeError, match="without a hash"):
        registering(fury.Fury(format="fory"), Loose).dumps({Loose((1, 2)): 1})
