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
WORK = TARGET / "interop"

# Each peer's driver, with the name by which our codecs know it.
PEER_NAMES = {"python": "pyfory", "rust": "rust", "java": "java"}
PEERS = list(PEER_NAMES)
OURS = ["our-python", "our-rust"]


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


def folder_of(suite):
    return WORK / suite.replace(":", "-")


def command_of(driver, action, folder, suite):
    match driver:
        case "python" | "our-python":
            python = WORK / "python/bin/python" if driver == "python" else sys.executable
            return [python, HERE / "python/driver.py", action, folder, *[suite] * bool(suite)]
        case "java":
            path = f"{WORK}/java/classes:{WORK}/java/lib/*:{folder_of(suite or 'java')}"
            cases = "Idl" if suite == "idl" else "Drawn" if suite else "Catalog"
            return ["java", "-XX:TieredStopAtLevel=1", "-cp", path, "Peer", action, folder, cases]
    catalog = TARGET / "debug" / ("fory-peer" if driver == "rust" else "fury-fory-driver")
    return [folder_of(suite) / driver if suite else catalog, action, folder]


def run(driver, action, folder, suite=None, peer=None):
    """Returns the driver's line for each case. A driver that is missing or dies raises."""
    command = command_of(driver, action, folder, suite)
    own = [HERE / "peers/python", folder_of("idl") / "peers/python"]
    paths = [*(own if driver == "python" else [HERE / "ours/python"]), HERE]
    paths += filter(None, [os.environ.get("PYTHONPATH")])
    env = {"PYTHONPATH": os.pathsep.join(map(str, paths)), "FORY_PEER": PEER_NAMES.get(peer, "")}
    env = os.environ | env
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


def relay(peer, ours, reader, folder, named=None):
    """Has `ours` write the peer's bytes back with no types at hand, for `reader` to check."""
    unpack([line for line in golden(peer) if line["mode"] == "compatible"], folder)
    way = f"{peer} via {ours}"
    lines = run(ours, "relay", folder, None, named)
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
