"""The command through the extension. `make test` also runs fury-cli's tests on the script."""

import os
import subprocess
import sys
from dataclasses import dataclass

import fury_xlang as fury


def run(*arguments, stdin=b""):
    command = [sys.executable, "-m", "fury_xlang", *arguments]
    return subprocess.run(command, input=stdin, capture_output=True)


@dataclass
class Node:
    name: str
    links: list["Node"]


def test_a_cycle_of_objects_survives_json():
    node = Node("a", [])
    node.links.append(node)
    text = run("convert", "--to", "json", stdin=fury.dumps(node, Node)).stdout
    back = fury.loads(run("convert", "--to", "fury", stdin=text).stdout, Node)
    assert back.name == "a"
    assert back.links[0] is back


def test_a_file_name_need_not_be_text(tmp_path):
    missing = run("check", os.fsencode(tmp_path / "caf\udce9"))
    assert missing.returncode == 3
    assert missing.stderr.startswith(b"error: cannot read ")
