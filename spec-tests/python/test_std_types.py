"""Rust's standard types, and those of other crates, as the values that Python has for them."""

import importlib.util
import sys
import typing
from dataclasses import dataclass, make_dataclass, replace
from datetime import datetime, timedelta, timezone
from ipaddress import IPv4Address, IPv6Address, ip_address
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import pytest
from same_graph import assert_same_graph
from test_exchange import rust
from test_generated import generate

import fury_xlang as fury

# Those warnings are about Apache Fory's libraries.
pytestmark = pytest.mark.filterwarnings("ignore::fury_xlang.PeerWarning")
positional = fury.options(positional=True)


class Bound(fury.TaggedUnion): ...


@dataclass
class Unbounded(Bound): ...


@positional
@dataclass
class Included(Bound):
    end: int


@positional
@dataclass
class Excluded(Bound):
    end: int


class Result(fury.TaggedUnion): ...


@positional
@dataclass
class Ok(Result):
    value: int


@positional
@dataclass
class Err(Result):
    error: str


@dataclass
class Standard:
    path: Path
    odd_paths: list[Path]
    no_path: Path | None
    name: str
    c_text: bytes
    hosts: dict[str, IPv4Address | IPv6Address]
    sockets: list[tuple[Any, ...]]
    ranges: list[range]
    span: slice
    onward: slice
    until: slice
    closed: tuple[int, int]
    bounds: list[Bound]
    outcomes: list[Result]
    counter: fury.UInt8
    number: complex
    link: str
    json: Any


@dataclass
class Times:
    zoned: list[Any]
    offset: Any
    utc: Any


STANDARD = Standard(
    path=Path("/etc/hosts"),
    odd_paths=[Path("caf\udce9"), Path("größe")],
    no_path=None,
    name="caf\udce9",
    c_text=b"a\xff",
    hosts={"a": ip_address("10.0.0.1"), "b": ip_address("2001:db8::1")},
    sockets=[("127.0.0.1", 80), ("fe80::1", 443, 7, 3)],
    ranges=[range(3), range(5, 2), range(2**64 - 1, 2**64 - 1)],
    span=slice(0.5, 1.5),
    onward=slice(-1, None),
    until=slice("z"),
    closed=(1, 5),
    bounds=[Unbounded(), Included(1), Excluded(2)],
    outcomes=[Ok(1), Err("no")],
    counter=255,
    number=1.5 - 2j,
    link="https://example.org/a?b",
    json={"a": [1, 0.5, None, True], "b": {}},
)
UTC = datetime.fromtimestamp(1_700_000_000, timezone.utc)
TIMES = Times(
    zoned=[datetime(2024, 10, 27, 2, 30, fold=f, tzinfo=ZoneInfo("Europe/Paris")) for f in (0, 1)],
    offset=UTC.astimezone(timezone(timedelta(hours=-9.5))),
    utc=UTC,
)
MODES = ["meta_share", "key_value", "consistent", "fory"]
FILES = [
    f"{case}.{mode}.{tracking}.fury"
    for case, modes in [("standard", MODES), ("times", MODES[:3])]
    for mode in modes
    for tracking in ("tracked", "untracked")
]


def codec(file, **options):
    _, mode, tracking, _ = file.split(".")
    options |= {"format": "fory"} if mode == "fory" else {"mode": mode}
    made = fury.Fury(refs=tracking == "tracked", **options)
    for number, cls in enumerate([Standard, Bound, Result], 1):
        made.register(cls, id=number)
    return made


def value(file):
    return STANDARD if file.startswith("standard") else TIMES


def run(command, folder):
    done = rust(f"std_{command}", folder)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def from_rust(tmp_path_factory):
    folder = tmp_path_factory.mktemp("std")
    run("write", folder)
    assert {path.name for path in folder.iterdir()} == set(FILES)
    run("schemas", folder)
    return folder


@pytest.mark.parametrize("file", FILES)
def test_python_reads_what_rust_wrote(from_rust, file):
    read = codec(file).loads((from_rust / file).read_bytes(), type(value(file)))
    assert_same_graph(read, value(file))
    # Equal ranges may have other ends, and equal times other zones.
    assert repr(read) == repr(value(file))


def test_rust_reads_what_python_wrote(from_rust, tmp_path):
    for file in FILES:
        # Only an exact codec writes zones. It adds a field, which consistent mode cannot skip.
        if file.startswith("times.consistent"):
            data = (from_rust / file).read_bytes()
        else:
            data = codec(file, exact=file.startswith("times")).dumps(value(file), type(value(file)))
        (tmp_path / file).write_bytes(data)
    run("check", tmp_path)


def test_the_default_codec_reads_them_with_or_without_classes(from_rust):
    record = fury.loads((from_rust / "standard.meta_share.tracked.fury").read_bytes())
    for name in vars(STANDARD).keys() - {"bounds", "outcomes"}:
        assert record[name] == getattr(STANDARD, name)
    times = (from_rust / "times.meta_share.tracked.fury").read_bytes()
    fields = [("zoned", list[datetime]), ("offset", datetime), ("utc", datetime | None)]
    assert repr(fury.loads(times, make_dataclass("Times", fields))) == repr(TIMES)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"hosts": {"a": ip_address("fe80::1%eth0")}}, "which has no scope"),
        ({"ranges": [range(0, 6, 2)]}, "a step of 2"),
        ({"name": "\ud800"}, "lone surrogate"),
        ({"c_text": b"a\0"}, "zero"),
    ],
)
def test_rust_refuses_what_it_cannot_hold(tmp_path, changes, cause):
    file = "standard.meta_share.untracked.fury"
    (tmp_path / file).write_bytes(codec(file).dumps(replace(STANDARD, **changes)))
    assert cause in rust("std_check", tmp_path).stderr


def test_each_language_s_schema_serves_its_bytes(from_rust, tmp_path):
    for file in FILES:
        data, schema = (tmp_path / file), (tmp_path / file).with_suffix(".json")
        # Python declares nothing of the times, so they go by Rust's schema.
        if file.startswith("standard"):
            data.write_bytes(codec(file).dumps(STANDARD))
            schema.write_text(codec(file).schema(Standard), "utf-8")
        else:
            data.write_bytes((from_rust / file).read_bytes())
            schema.write_bytes((from_rust / schema.name).read_bytes())
    run("by_schema", tmp_path)
    run("check", tmp_path)


def test_generated_code_has_the_types_of_each_language(from_rust, tmp_path, monkeypatch):
    file = from_rust / "standard.consistent.tracked.fury"
    (tmp_path / "made.py").write_text(generate("python", file.with_suffix(".json").read_text()))
    spec = importlib.util.spec_from_file_location("made", tmp_path / "made.py")
    monkeypatch.setitem(sys.modules, "made", made := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(made)

    hints = typing.get_type_hints(made.Standard)
    assert hints["path"] is Path
    assert hints["ranges"] == list[range]
    assert hints["hosts"] == dict[str, IPv4Address | IPv6Address]
    read = made.register(fury.Fury(mode="consistent")).loads(file.read_bytes())
    assert (read.odd_paths, read.number) == (STANDARD.odd_paths, STANDARD.number)

    code = generate("rust", codec("standard.meta_share.untracked.fury").schema(Standard))
    for line in ("no_path: Option<PathBuf>,", "ranges: Vec<Range<i64>>,", "use std::ops::Range;"):
        assert line in code
    assert "fury.Path" not in code
