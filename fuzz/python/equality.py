"""Equality for whatever a message can hold: cycles, NaN, and keys that hash by identity."""

import dataclasses
import struct
from array import array
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow
import scipy.sparse

import fury_xlang as fury

# The elements of two sets cannot be paired, so they are compared as unfolded to this depth.
ELEMENT_DEPTH = 5


def parts(value: Any, spell: Callable[[Any], object]) -> tuple[object, list[Any]]:
    """What a value is apart from the values in it, and those."""
    cls = type(value)
    if isinstance(value, set | frozenset):
        # One that nothing declares is frozen if it was first met as a key.
        return set, list(value)
    if isinstance(value, list | tuple | deque):
        return cls, list(value)
    if isinstance(value, fury.Record | fury.UnknownFields):
        keys = sorted(value.keys(), key=lambda key: repr(spell(key)))
        identity = value.identity if cls is fury.Record else None
        return (cls, identity, *map(spell, keys)), [value[key] for key in keys]
    if isinstance(value, Mapping):
        return cls, [*value.keys(), *value.values()]
    if dataclasses.is_dataclass(value):
        return cls, [getattr(value, field.name) for field in dataclasses.fields(value)]
    if scipy.sparse.issparse(value):
        indexes = value.coords if value.format == "coo" else (value.indptr, value.indices)
        return (cls, value.shape), [*indexes, value.data]
    return (cls, _content(value)), []


def _content(leaf: Any) -> object:
    if isinstance(leaf, float):
        return struct.pack("d", leaf) if leaf == leaf else "nan"
    if isinstance(leaf, np.ndarray):
        return leaf.dtype.str, leaf.shape, leaf.tobytes()
    if isinstance(leaf, array):
        return leaf.typecode, leaf.tobytes()
    if isinstance(leaf, pyarrow.Table | pyarrow.RecordBatch):
        return leaf.schema, leaf.num_rows
    return leaf.as_tuple() if isinstance(leaf, Decimal) else leaf


def reachable(root: object) -> Iterator[object]:
    pending, seen = [root], set()
    while pending:
        if id(value := pending.pop()) not in seen:
            seen.add(id(value))
            yield value
            pending += parts(value, repr)[1]


def assert_equal(left: object, right: object, spell: Callable[[Any], object]) -> None:
    """`spell` gives what counts of the key of a record's field."""
    digests: dict[tuple[int, int], int] = {}

    def digest(value: object, depth: int) -> int:
        key = (id(value), depth)
        if key not in digests:
            label, children = parts(value, spell)
            inner = [digest(child, depth - 1) for child in children if depth]
            digests[key] = hash((label, *(sorted(inner) if label is set else inner)))
        return digests[key]

    pending, seen = [(left, right)], set()
    while pending:
        pair = pending.pop()
        if (ids := (id(pair[0]), id(pair[1]))) in seen:
            continue
        seen.add(ids)
        (label, children), (other_label, others) = (parts(side, spell) for side in pair)
        assert label == other_label
        if label is set:
            first, second = (Counter(digest(each, ELEMENT_DEPTH) for each in side) for side in pair)
            assert first == second
        else:
            pending += zip(children, others, strict=True)
