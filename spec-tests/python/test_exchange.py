"""Files that one language writes and the other reads."""

import subprocess
from pathlib import Path
from typing import NamedTuple

import exchange_cases as cases
import pytest
from same_graph import assert_same_graph

import fury_xlang as fury


class File(NamedTuple):
    case: str
    mode: str
    refs: bool

    @property
    def name(self):
        return f"{self.case}.{self.mode}.{'tracked' if self.refs else 'untracked'}.fury"

    @property
    def value(self):
        return {**cases.TREES, **cases.GRAPHS}[self.case]

    def write(self):
        return cases.codec(self.mode, self.refs).dumps(self.value, type(self.value))

    def read(self, data):
        return cases.codec(self.mode, self.refs).loads(data, type(self.value))


FILES = [
    File(case, mode, refs)
    for mode in ("meta_share", "key_value", "consistent")
    for refs in (False, True)
    for case in [*cases.TREES, *(cases.GRAPHS if refs else [])]
]


def each(files):
    return pytest.mark.parametrize("file", files, ids=[file.name for file in files])


def rust(command, folder):
    run = ["cargo", "run", "--quiet", "--locked", "--package", "fury-spec-tests", command, folder]
    return subprocess.run(run, cwd=Path(__file__).parent, capture_output=True, text=True)


@pytest.fixture(scope="module")
def from_rust(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rust")
    written = rust("write", folder)
    assert written.returncode == 0, written.stderr
    return folder


@pytest.fixture
def from_python(tmp_path):
    for file in FILES:
        (tmp_path / file.name).write_bytes(file.write())
    return tmp_path


def test_both_languages_have_the_same_cases(from_rust):
    assert {path.name for path in from_rust.iterdir()} == {file.name for file in FILES}


@each(FILES)
def test_python_reads_what_rust_wrote(from_rust, file):
    assert_same_graph(file.read((from_rust / file.name).read_bytes()), file.value)


def test_rust_reads_what_python_wrote(from_python):
    checked = rust("check", from_python)
    assert checked.returncode == 0, checked.stderr


def test_rust_notices_another_value(from_python):
    file = File("scalars", "meta_share", False)
    (from_python / file.name).write_bytes(file.write().replace("aé".encode(), "bé".encode()))
    assert "the file holds another value" in rust("check", from_python).stderr


@each([file for file in FILES if not file.refs])
def test_with_tracking_off_both_write_the_same_bytes(from_rust, file):
    assert file.write().hex() == (from_rust / file.name).read_bytes().hex()


def test_a_rust_value_relays_what_python_wrote(from_python):
    relayed = rust("relay", from_python)
    assert relayed.returncode == 0, relayed.stderr
    for file in FILES:
        assert (from_python / file.name).read_bytes().hex() == file.write().hex(), file.name


@each([file for file in FILES if file.mode != "consistent"])
def test_a_python_record_relays_what_rust_wrote(from_rust, file):
    # Only its class can read the bare fields of a struct that opted out of evolution.
    relay = fury.Fury(mode=file.mode, refs=file.refs)
    relay.register(cases.Origin, id=7)
    record = relay.loads((from_rust / file.name).read_bytes())
    assert isinstance(record, fury.Record)
    assert_same_graph(file.read(relay.dumps(record)), file.value)
