"""An exact codec with allowed classes: no message may reach what it does not allow."""

import contextlib
from collections import OrderedDict, defaultdict, deque
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from ipaddress import ip_network
from pathlib import PurePosixPath
from types import SimpleNamespace
from typing import Any

import numpy as np

import fury_xlang as fury

trespasses: list[object] = []


def never_called(*args: object) -> None:
    trespasses.append(args)


class Plain:
    """It is allowed, but without the right to call it."""

    __init__ = __call__ = __setattr__ = never_called


class Plaim:
    """It is not allowed, and its name is a few bits from one that is."""

    __new__ = never_called


class Slotted:
    __slots__ = ("left", "right")


class Stateful:
    def __getstate__(self) -> object:
        return [vars(self).get("state")]

    def __setstate__(self, state: Any) -> None:
        [self.state] = state


class Pair:
    def __init__(self, *parts: object) -> None:
        self.parts = parts

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Pair, self.parts


class Table(dict):
    pass


class Word(str):
    pass


class Failure(KeyError):
    pass


def codec() -> fury.Fury:
    made = fury.Fury(exact=True, untrusted=True, max_depth=100)
    made.allow(Plain, Slotted, Stateful, Table, Word, Failure, never_called)
    made.allow(Pair, construct=True)
    return made


class Case:
    def __init__(self) -> None:
        self.codec = codec()

    def check(self, data: bytes) -> None:
        with contextlib.suppress(fury.DecodeError, fury.LimitError):
            self.codec.missing_in(data)
        try:
            written = self.codec.dumps(self.codec.loads(data))
        except fury.FuryError:
            pass
        else:
            self.codec.loads(written)
        assert not trespasses


def _with(instance: Any, **attributes: object) -> Any:
    for name, value in attributes.items():
        object.__setattr__(instance, name, instance if value is ... else value)
    return instance


def seeds() -> Iterator[bytes]:
    values = [
        _with(object.__new__(Plain), me=..., hook=never_called, kind=Plain),
        _with(Slotted(), left=..., right=frozenset({1})),
        _with(Stateful(), state=...),
        Pair(1, Pair(never_called)),
        _with(Table(a=[1]), owner=...),
        _with(Word("a"), note=1),
        _with(Failure("a"), __cause__=OSError(2, "gone", "file")),
        UnicodeDecodeError("utf-8", b"\xff", 0, 1, "bad"),
        [Fraction(1, 3), 1j, range(3), slice(1), PurePosixPath("a"), ip_network("10.0.0.0/8")],
        [deque([1], 2), OrderedDict(a=1), defaultdict(never_called), SimpleNamespace(a=1)],
        [datetime(2020, 1, 2, tzinfo=timezone(timedelta(hours=1))), bytearray(b"a")],
        [np.zeros(2, "i4,U2"), np.array([None, 1]), np.datetime64("2020"), np.ma.array([1])],
    ]
    return map(codec().dumps, values)
