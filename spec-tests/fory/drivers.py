"""Starts the drivers, and moves golden bytes to and from their folders."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TARGET = ROOT / "target"

PEERS = ["python", "rust", "java"]
OURS = ["our-python", "our-rust"]
COMMANDS = {
    "python": [TARGET / "interop/python/bin/python", HERE / "python/driver.py"],
    "rust": [TARGET / "debug/fory-peer"],
    "java": ["java", "-cp", f"{TARGET}/interop/java/classes:{TARGET}/interop/java/lib/*", "Peer"],
    "our-python": [sys.executable, HERE / "python/driver.py"],
    "our-rust": [TARGET / "debug/fury-fory-driver"],
}
LIBRARIES = {"python": HERE / "peers/python", "our-python": HERE / "ours/python"}


class Row(NamedTuple):
    """What became of one case on its way from a writer to a reader."""

    writer: str
    reader: str
    case: str
    mode: str
    result: str
    detail: str

    def __str__(self):
        way = f"{self.writer} -> {self.reader}"
        return f"{way}: {self.case} {self.mode}: {self.result}: {self.detail[:300]!r}"


def run(driver, action, folder, *arguments):
    """Returns the driver's line for each case. A driver that is missing or dies raises."""
    command = [*COMMANDS[driver], action, folder, *arguments]
    paths = [LIBRARIES.get(driver), os.environ.get("PYTHONPATH")]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(str(path) for path in paths if path)}
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE, env=env)
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    if action != "write":
        answered = {f"{line['case']}.{line['mode']}.bin" for line in lines}
        if not lines or answered != {file.name for file in Path(folder).glob("*.bin")}:
            raise RuntimeError(f"{driver} did not {action} every file in {folder}")
    return lines


def write(writer, folder, *arguments):
    return [Row(writer, "file", **line) for line in run(writer, "write", folder, *arguments)]


def check(writer, reader, folder, *arguments):
    return [Row(writer, reader, **line) for line in run(reader, "check", folder, *arguments)]


def relay(peer, ours, reader, folder):
    """Has `ours` write the peer's bytes back with no types at hand, for `reader` to check."""
    unpack([line for line in golden(peer) if line["mode"] == "compatible"], folder)
    way = f"{peer} via {ours}"
    lines = run(ours, "relay", folder)
    failed = {line["case"]: Row(way, reader, **line) for line in lines if line["result"] != "ok"}
    return [failed.get(row.case, row) for row in check(way, reader, folder)]


def golden(peer):
    return lines_of(HERE / f"golden/{peer}.jsonl")


def lines_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def unpack(lines, folder):
    for line in lines:
        file = Path(folder, f"{line['case']}.{line['mode']}.bin")
        file.write_bytes(bytes.fromhex(line["hex"]))
        if "buffer" in line:
            file.with_suffix(".buffer").write_bytes(bytes.fromhex(line["buffer"]))
