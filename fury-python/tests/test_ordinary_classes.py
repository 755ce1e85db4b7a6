"""Classes and calls as their users write them."""

import ctypes
import json
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timezone
from enum import Enum
from typing import Annotated, ClassVar, Literal, Protocol, TypedDict

import pydantic
import pytest
from support import assert_same, assert_survives, round_trip, struct_of

import fury_xlang as fury


class Sized(Protocol):
    size: int


@dataclass
class Box(Sized):
    size: int
    on_done: Callable[[], None] | None = None
    cache: "ClassVar[dict[str, Unknown]]" = None  # noqa: F821
    session: "Annotated[module.Session | None, fury.Field(skip=True)]" = None  # noqa: F821


def test_a_protocol_a_callback_and_types_that_only_a_checker_knows(codec):
    assert_survives(codec, Box(1), Box)
    with pytest.raises(fury.EncodeError, match="from json import dumps"):
        codec.dumps(Box(1, json.dumps), Box)


def test_unquoted_types_that_only_a_checker_knows(codec):
    source = "@dataclass\nclass Late:\n size: int\n cache: ClassVar[Unknown]"
    names = {**globals()}
    exec(
        source if sys.version_info >= (3, 14) else f"from __future__ import annotations\n{source}",
        names,
    )
    assert_survives(codec, names["Late"](1), names["Late"])


class Color(Enum):
    RED = "red"


class Account(pydantic.BaseModel, use_enum_values=True):
    mail: pydantic.EmailStr
    since: pydantic.AwareDatetime
    home: pydantic.HttpUrl | None
    password: pydantic.SecretStr
    address: pydantic.IPvAnyAddress
    colors: list[Color]
    usual: Color = Color.RED


@pytest.mark.parametrize("exact", [False, True])
def test_the_types_of_pydantic(mode, exact):
    account = Account(
        mail="a@example.com",
        since=datetime(2020, 1, 1, tzinfo=timezone.utc),
        home="https://a.example",
        password="b",
        address="::1",
        colors=[Color.RED],
    )
    back = round_trip(fury.Fury(mode=mode, exact=exact), account, Account)
    assert_same(vars(back), vars(account))


def test_a_model_keeps_its_extra_fields(evolving):
    class Open(pydantic.BaseModel, extra="allow"):
        known: int

    assert_survives(evolving, [Open(known=1, other=[2]), Open(known=1)], list[Open])


class Start(TypedDict):
    kind: Literal["start"]


class Stop(TypedDict):
    kind: Literal["stop"]


def test_a_literal_picks_the_option_of_a_union(codec):
    assert_survives(codec, [{"kind": "stop"}, {"kind": "start"}], list[Start | Stop])
    assert_same(round_trip(codec, [0, 3], list[Literal[0] | float]), [0, 3.0])


def test_the_members_of_a_declared_union_count_as_declared(codec):
    first, second = (dataclass(type(name, (), {"__annotations__": {"size": int}})) for name in "AB")
    other = Enum("Other", "RED")
    assert_survives(
        codec, [second(1), first(1), Color.RED, other.RED], list[first | second | Color | other]
    )


def test_a_root_instance_declares_itself(codec):
    point = struct_of(x=int)
    assert codec.dumps(point(1)) == codec.dumps(point(1), point)
    assert codec.loads(codec.dumps(Color.RED), Color) is Color.RED


def test_a_cell_may_be_run_twice(codec):
    cell, names = (
        "@codec.register(name='geo.Point')\n@dataclass\nclass Point:\n x: int",
        {**globals(), "codec": codec},
    )
    exec(cell, names)
    old = names["Point"](1)
    exec(cell, names)
    assert round_trip(codec, [names["Point"](2)]) == [names["Point"](2)]
    assert round_trip(codec, [old]) == [names["Point"](1)]


def test_any_buffer_can_be_read_or_written():
    message = fury.dumps([1])
    assert fury.loads((ctypes.c_ubyte * len(message)).from_buffer_copy(message)) == [1]
    assert_same(round_trip(fury, [pickle.PickleBuffer(b"a")]), [b"a"])


@pytest.mark.parametrize(
    ("data", "name"),
    [
        *[(pickle.dumps([1], protocol), "a pickle") for protocol in (2, 5)],
        *[(text, "JSON") for text in (b'{"a": 1}\n', b"[1]", b'"a"')],
    ],
)
def test_the_bytes_of_another_format_are_named(data, name):
    with pytest.raises(fury.DecodeError, match=f"look like {name}"):
        fury.loads(data)


def test_the_default_codec_has_all_its_functions(tmp_path):
    with fury.open(tmp_path / "log", "w") as log:
        log.write(1)
    with fury.open(tmp_path / "log") as log:
        assert list(log) == [1]
    assert "Box" in fury.schema(Box)
    fury.allow(json.loads)
    assert round_trip(fury, json.loads) is json.loads
