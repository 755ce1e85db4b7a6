"""`Literal`s, the values of enums and defaults, from classes through the command and back."""

import dataclasses
import datetime as dt
import enum
import json
import subprocess
import sys
import types
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

import pytest

import fury_xlang as fury

CODEC = fury.Fury(refs=False)


class Status(enum.IntEnum):
    OK = 200
    NOT_FOUND = 404


class Colour(str, enum.Enum):
    RED = "red"
    GREEN = "green"


class Planet(enum.Enum):
    EARTH = (6.0, "home")
    NONE = None


@fury.options(by="name")
class Level(enum.Enum):
    low = 10
    high = 20


def holder(annotation, *default):
    return dataclasses.make_dataclass("Holder", [("c", annotation, *default)])


def command(*arguments, data=b""):
    done = subprocess.run(
        [sys.executable, "-m", "fury_xlang", *map(str, arguments)], input=data, capture_output=True
    )
    return done.returncode, (done.stdout + done.stderr).decode()


@pytest.fixture
def schema_of(tmp_path):
    def save(cls):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.json"
        path.write_text(CODEC.schema(cls), "utf-8")
        return path

    return save


@pytest.fixture
def generated(schema_of, monkeypatch):
    def generate(cls):
        code, text = command("gen", "--lang", "python", schema_of(cls))
        assert code == 0, text
        monkeypatch.setitem(sys.modules, "generated", module := types.ModuleType("generated"))
        exec(text, vars(module))
        return module

    return generate


@pytest.mark.parametrize(
    ("old", "new", "forward", "backward"),
    [
        (Literal["web"], Literal["web", "app"], "always", "if the values fit"),
        (Literal["web"], str, "always", "if the values fit"),
        (list[Literal[1, 2]], list[fury.UInt8], "always", "if the values fit"),
        (Literal["a"], Literal["b"], "never", "never"),
        (Literal[True, False], bool, "always", "always"),
        (Literal[Status.OK], Status, "always", "if the values fit"),
        (Literal["a", 1], Literal["a", 1, 2], "always", "if the values fit"),
        (Status, enum.IntEnum("Status", {"OK": 200, "NOT_FOUND": 410}), "never", "never"),
    ],
)
def test_diff(schema_of, old, new, forward, backward):
    _, text = command("schema", "diff", schema_of(holder(old)), schema_of(holder(new)))
    verdicts = [line.rpartition(": ")[2] for line in text.splitlines() if not line.startswith(" ")]
    assert verdicts == [forward, backward], text


@pytest.mark.parametrize(
    ("narrow", "wide", "taken", "refused"),
    [
        (Literal["web"], str, "web", "app"),
        (dict[Literal[1], Literal[b"a"]], dict[int, bytes], {1: b"a"}, {1: b"b"}),
        (Literal[Status.OK] | None, Status | None, None, Status.NOT_FOUND),
        (Literal[Level.low], Level, Level.low, Level.high),
        (Literal["a", 1], str | int, 1, 2),
    ],
)
def test_check_and_the_generated_class_refuse_what_the_original_does(
    schema_of, generated, narrow, wide, taken, refused
):
    original, writer = holder(narrow), holder(wide)
    good, bad = (CODEC.dumps(writer(value), writer) for value in (taken, refused))
    assert command("check", "--schema", schema_of(original), data=good)[0] == 0
    code, text = command("check", "--schema", schema_of(original), data=bad)
    assert code != 0
    assert "is not one of" in text
    for cls in (original, generated(original).Holder):
        CODEC.loads(good, cls)
        with pytest.raises(fury.DecodeError):
            CODEC.loads(bad, cls)


def test_generated_enums_have_the_same_values(generated):
    originals = (Status, Colour, Planet, Level)
    module = generated(tuple[originals])
    for original in originals:
        twin = getattr(module, original.__name__)
        assert {m.name: m.value for m in twin} == {m.name: m.value for m in original}
        for member in original:
            assert CODEC.loads(CODEC.dumps(member, original), twin).name == member.name
    assert (module.Status.OK, module.Colour.RED) == (200, "red")


def test_generated_classes_have_the_same_defaults(generated):
    defaults = [
        (Decimal, Decimal("0")),
        (Decimal, Decimal("1.5E+30")),
        (UUID | None, UUID(int=7)),
        (dt.datetime, dt.datetime(1, 1, 2, tzinfo=dt.timezone(dt.timedelta(hours=-5)))),
        (dt.date, dt.date.max),
        (dt.time, dt.time()),
        (dt.timedelta, dt.timedelta()),
        (dt.timedelta, dt.timedelta(days=-3, microseconds=1)),
        (float, -1e300),
        (fury.Float32, float("-inf")),
        (int | str, "a"),
        (Any, 2.0),
        (Literal["a", 1], 1),
        (tuple[()], ()),
        (tuple[tuple[Decimal], ...], ((Decimal(1),),)),
        (Status, Status.NOT_FOUND),
    ]
    fields = [(f"f{at}", *pair) for at, pair in enumerate(defaults)]
    twin = generated(dataclasses.make_dataclass("Holder", fields)).Holder()
    assert list(vars(twin).values()) == [value for _, value in defaults]


def test_a_default_that_the_wire_cannot_hold_is_not_given():
    for annotation, value in [
        (Decimal, Decimal("NaN")),
        (Decimal, Decimal("-0")),
        (dt.date, dt.datetime(2024, 1, 1)),
        (dt.time, dt.time(tzinfo=dt.timezone.utc)),
        (Literal["a"], "b"),
        (str, "\ud800"),
        (tuple[int, int], (1,)),
    ]:
        (field,) = json.loads(CODEC.schema(holder(annotation, value)))["types"][0]["fields"]
        assert field["has_default"], value


def test_a_file_has_the_earliest_version_that_can_say_it(tmp_path):
    assert json.loads(CODEC.schema(holder(str, "a")))["fury_schema"] == 1
    schema = json.loads(CODEC.schema(holder(Literal["a"])))
    assert schema["fury_schema"] == 2
    code, text = command(
        "gen", "--lang", "rust", "-", data=json.dumps(schema | {"fury_schema": 1}).encode()
    )
    assert code == 8
    assert "need version 2" in text
