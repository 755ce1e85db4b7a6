"""The vectors of the standard structs, from Python and through the command."""

import json
import subprocess
import sys
from argparse import Namespace
from datetime import datetime
from ipaddress import ip_address, ip_interface, ip_network
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import fury_xlang as fury

FILE = Path(__file__).parents[1] / "vectors/standard.jsonl"
ROWS = [json.loads(line) for line in FILE.read_text(encoding="utf-8").splitlines()]
NAMES = {
    each.__name__: each
    for each in (Namespace, Path, ZoneInfo, datetime, ip_address, ip_interface, ip_network)
}


def exact_codec():
    codec = fury.Fury(exact=True, refs=False)
    codec.allow(Namespace)
    return codec


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["name"])
def test_a_vector_reads_and_writes(row):
    value, data = eval(row["value"], NAMES), bytes.fromhex(row["hex"])
    assert repr(exact_codec().loads(data)) == repr(value)
    assert exact_codec().dumps(value) == data


def test_the_command_sees_inside_an_allowed_class():
    codec, node = fury.Fury(exact=True), Namespace(label="first", error=KeyError("lost"))
    codec.allow(Namespace)
    node.next = node
    command = [sys.executable, "-m", "fury_xlang", "inspect", "-"]
    shown = subprocess.run(command, input=codec.dumps(node), capture_output=True, check=True).stdout
    for part in (b"argparse.Namespace", b"label", b"first", b"builtins.KeyError", b"lost"):
        assert part in shown
