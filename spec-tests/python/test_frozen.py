"""The frozen samples are as they were, and the Python among them still means the same."""

import hashlib
import importlib.util
import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import fury_xlang as fury

ROOT = Path(__file__).parents[2]
FROZEN = ROOT / "spec-tests/frozen/schema"
FOLDERS = ["fury-python/tests/pickles", "spec-tests/frozen", "spec-tests/vectors"]


def test_no_sample_is_changed_missing_or_unlisted():
    files = (file for folder in FOLDERS for file in (ROOT / folder).rglob("*") if file.is_file())
    found = {
        f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.relative_to(ROOT).as_posix()}"
        for file in files
        if file.name not in ("README.md", "SHA256SUMS")
    }
    assert found == set((ROOT / "spec-tests/frozen/SHA256SUMS").read_text().splitlines())


@pytest.fixture
def generated(monkeypatch):
    spec = importlib.util.spec_from_file_location("frozen_generated", FROZEN / "generated.py")
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, spec.name, module)
    # The folder must hold nothing but the samples.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("mode", ["meta_share", "consistent"])
def test_generated_classes_read_and_write_their_messages(generated, mode):
    codec = generated.register(fury.Fury(mode=mode))
    stored = codec.loads((FROZEN / f"{mode}.fury").read_bytes(), generated.Root)
    for sample in (stored, codec.loads(codec.dumps(stored))):
        assert (sample.id, sample.type, sample.level) == (7, "frozen", generated.Level.HIGH)
        assert (sample.scalars.a_decimal, sample.scalars.a_uint128) == (Decimal("1.50"), 2**127)
        assert sample.collections.paths == {(0.5,)}
        assert sample.bulk.image.tolist() == [[1, 2]]
        assert sample.side is generated.Side.LEFT
        assert sample.events[3] == generated.EventNamed(at=generated.Point(1.5, -2.0))
        assert sample.pets == [generated.Pet("Tom"), generated.Dog("Rex", 3)]
        assert sample.blob == generated.Blob(b"\x01")
        assert sample.tree.children[0].parent is sample.tree


def test_a_schema_file_of_version_2_keeps_its_defaults_and_values():
    def run(*arguments, data):
        command = [sys.executable, "-m", "fury_xlang", "convert", *arguments]
        schema = ["--schema", FROZEN / "version-2.json"]
        return subprocess.run([*command, *schema], input=data, capture_output=True)

    settings = json.loads(run("--to", "json", data=run("--to", "fury", data=b"{}").stdout).stdout)
    shown = [settings[name] for name in ("price", "start", "status", "access", "ports")]
    assert shown == [-1.5, "1969-12-31T23:59:59.25Z", "NOT_FOUND", 3, [80, 443]]
    assert b"is not one of" in run("--to", "fury", data=b'{"channel": "fax"}').stderr
