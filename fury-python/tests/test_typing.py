"""What the docstrings and the stubs promise."""

import ast
import doctest
import importlib
import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import fury_xlang as fury
from fury_xlang import _core

USAGE = """
import io
from dataclasses import dataclass
from typing import Any

from typing_extensions import assert_type

import fury_xlang as fury
from fury_xlang.bridges import Rustbif, Uniffi

codec = fury.Fury(mode="key_value")

@codec.register(id=1)
@fury.options(strict=True)
@dataclass
class Item:
    size: fury.UInt8
    ratio: fury.Float32

item = assert_type(codec.loads(b"", type=Item), Item)
assert_type(item.size, int)
assert_type(item.ratio, float)
assert_type(fury.loads(bytearray(), type=list[Item]), list[Item])
assert_type(fury.load(io.BytesIO(), dict[str, Item]), dict[str, Item])
assert_type(fury.loads(b""), Any)
assert_type(fury.dumps(item), bytes)
assert_type(Uniffi(Item).lift(b""), Item)
assert_type(Rustbif(list[Item], codec=codec).read(bytearray()), list[Item])
Uniffi(Item).lower("text")  # type: ignore[arg-type]
fury.dump(item, io.BytesIO())
fury.loads("text")  # type: ignore[call-overload]
"""


def run_module(folder, *arguments):
    command = [sys.executable, "-m", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_examples_in_docstrings():
    names = [found.name for found in pkgutil.iter_modules(fury.__path__, "fury_xlang.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in ["fury_xlang", *names]]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0


def test_mypy_infers_what_is_read(tmp_path):
    (tmp_path / "usage.py").write_text(USAGE)
    run_module(tmp_path, "mypy", "--strict", "usage.py")


def test_the_stub_matches_the_extension(tmp_path):
    run_module(tmp_path, "mypy.stubtest", "fury_xlang._core")


def test_the_stub_has_the_docstrings_of_the_extension():
    stub = ast.parse(Path(fury.__file__).with_name("_core.pyi").read_text(encoding="utf-8"))
    classes = {node.name: node for node in stub.body if isinstance(node, ast.ClassDef)}
    assert ast.get_docstring(classes["Channel"]) == inspect.getdoc(fury.Channel)
    for cls in (_core.Codec, fury.Channel):
        methods = [node for node in classes[cls.__name__].body if isinstance(node, ast.FunctionDef)]
        stubbed = {node.name: text for node in methods if (text := ast.get_docstring(node))}
        public = [name for name in vars(cls) if not name.startswith("_")]
        assert stubbed == {name: inspect.getdoc(getattr(cls, name)) for name in public}
