"""The Python that `fury gen` wrote in the first release still runs, and means the same."""

import importlib.util
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import fury_xlang as fury

FROZEN = Path(__file__).parents[1] / "frozen/schema"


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
