"""Sends drawn cases, and those of the IDL, between a peer and our libraries, in every way.

`python suites.py SUITE...` runs just these, such as `java:500` or `idl`.
"""

import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import drivers
import programs
from drawn import model
from drivers import OURS, PEER_NAMES, PEERS, TARGET, Row

SUITES = ["pyfory:100:plain", "pyfory:200", "java:40", "rust:16", "idl"]
# A peer must read back this share of its own messages. The others show faults of its own.
LEAST_USABLE = 0.8
# Without the union or the ext at hand, nothing says how such a value is laid out.
NEEDS_TYPES = {"union of list", "union of map", "ext"}
MODES = {"compatible": "meta-share", "same-schema": "consistent"}


class Suite:
    def __init__(self, name):
        self.name, self.is_plain = name, name.endswith(":plain")
        # What the crate can declare, every library can.
        self.peers, self.ours = {
            "pyfory": (["python"], ["our-python"]),
            "java": (["java"], ["our-python"]),
        }.get(name.partition(":")[0], (PEERS, OURS))
        if name == "idl":
            self.needs_types = {"collections"}
            self.untracked = self.lost = self.has_bare_structs = set()
            programs.build_idl()
        else:
            cases = model.cases(name)
            self.needs_types = {case.name for case in cases if case.kinds & NEEDS_TYPES}
            self.untracked = {case.name for case in cases if not case.tracked}
            self.lost = {case.name for case in cases if "name that Java loses" in case.kinds}
            self.has_bare_structs = {c.name for c in cases if "union of map of struct" in c.kinds}
            programs.build_drawn(name, self.peers + self.ours)

    def rows(self):
        for peer in self.peers:
            with TemporaryDirectory() as folder:
                yield from Exchange(self, peer, Path(folder)).rows()


class Exchange:
    def __init__(self, suite, peer, folder):
        self.suite, self.peer, self.folder = suite, peer, folder
        self.named = None if suite.is_plain else peer
        self.written = folder / "written"
        tried = drivers.write(peer, self.written, suite.name)
        read = drivers.check(peer, peer, self.written, suite.name)
        self.usable = {(row.case, row.mode) for row in read if row.result == "ok"}
        if len(self.usable) < LEAST_USABLE * len(tried):
            faults = [str(row) for row in tried + read if row.result != "ok"]
            raise RuntimeError("\n".join([f"{peer} fails on too many of {suite.name}:", *faults]))
        self.prune(self.written)

    def prune(self, folder, keeps=lambda case, mode: True):
        for file in folder.glob("*.bin"):
            key = tuple(file.stem.split("."))
            if key not in self.usable or not keeps(*key):
                file.unlink()

    def fresh(self, keeps=lambda case, mode: True):
        """A folder with the peer's messages."""
        shutil.rmtree(self.folder / "work", ignore_errors=True)
        folder = shutil.copytree(self.written, self.folder / "work")
        self.prune(folder, keeps)
        return folder

    def run(self, ours, action, folder, named):
        lines = drivers.run(ours, action, folder, self.suite.name, named)
        return [line for line in lines if (line["case"], line["mode"]) in self.usable]

    def lacks_def(self, row):
        """pyfory sends no def for the structs in a case's map, so we refuse them."""
        is_due = self.peer == "python" and row.case in self.suite.has_bare_structs
        return is_due and row.mode == "compatible" and "declared type" in row.detail

    def checked(self, way, folder, lines):
        """The peer's verdict on what `lines` say was written, and the failures of the rest."""
        failed = [Row(way, "file", **line) for line in lines if line["result"] != "ok"]
        self.prune(folder, lambda *key: key not in {row[2:4] for row in failed})
        failed = [row for row in failed if not self.lacks_def(row)]
        if self.peer == "java":
            is_right = [r.case in self.suite.lost and "Java finds no" in r.detail for r in failed]
            failed = [row for row, right in zip(failed, is_right, strict=True) if not right]
        return failed + drivers.check(way, self.peer, folder, self.suite.name)

    def rows(self):
        for ours in self.suite.ours:
            lines = self.run(ours, "check", self.written, self.named)
            rows = (Row(self.peer, ours, **line) for line in lines)
            yield from (row for row in rows if not self.lacks_def(row))
            for action in ("write", "echo"):
                folder = self.fresh()
                lines = self.run(ours, action, folder, self.named)
                yield from self.checked(f"{ours} {action}", folder, lines)
            for action in ("relay", "keep"):
                yield from self.untyped(ours, action)
        if self.named and self.suite.name != "idl":
            yield from self.unnamed()
        if len(self.suite.peers) > 1:
            yield from self.by_schema()

    def untyped(self, ours, action):
        """Where a type is needed, an error is right."""
        no_struct = "points" if action == "keep" else None
        folder = self.fresh(lambda case, mode: mode == "compatible" and case != no_struct)
        lines = self.run(ours, action, folder, self.named)
        for row in self.checked(f"{ours} {action}", folder, lines):
            if row.case not in self.suite.needs_types or row.reader != "file":
                yield row

    def unnamed(self):
        """With no peer named, one may refuse a message, but misreads none that drew no warning."""
        folder = self.fresh()
        lines = self.run("our-python", "write", folder, None)
        warned = {(line["case"], line["mode"]) for line in lines if "peer=" in line["detail"]}
        for row in self.checked("our-python with no peer", folder, lines):
            is_listed = row[2:4] in warned or (self.peer == "java" and is_mixed_text(row.detail))
            if row.result == "ok" or (row.result == "wrong" and not is_listed):
                yield row

    def by_schema(self):
        """The command, and for the IDL our C, read by the schema of our Python and write back."""
        schemas = self.fresh().rename(self.folder / "schemas")
        self.run("our-python", "schema", schemas, self.named)

        def command(case, mode):
            options = ["--from", "fory", "--to", "fory", "--peer", PEER_NAMES[self.peer]]
            options += ["--schema", schemas / f"{case}.{mode}.json", "--mode", MODES[mode]]
            refs = "false" if case in self.suite.untracked else "true"
            return [TARGET / "debug/fury", "convert", *options, "--refs", refs]

        def c(_case, mode):
            return [drivers.folder_of("idl") / "our-c", PEER_NAMES[self.peer], mode]

        has_ext = {file.name.partition(".")[0] for file in schemas.glob("*.json") if is_ext(file)}
        yield from self.filtered("command", command, lambda case, _: case not in has_ext)
        for mode in MODES if self.suite.name == "idl" else []:
            if (schema := schemas / f"scalars.{mode}.json").exists():
                programs.build_c(schema)
                yield from self.filtered(
                    "our-c", c, lambda n, m, own=mode: m == own and n != "points"
                )

    def filtered(self, way, command, keeps):
        folder, lines = self.fresh(keeps), []
        for file in folder.glob("*.bin"):
            case, mode = file.stem.split(".")
            done = subprocess.run(command(case, mode), input=file.read_bytes(), capture_output=True)
            file.write_bytes(done.stdout)
            result = "error" if done.returncode else "ok"
            lines.append(
                {"case": case, "mode": mode, "result": result, "detail": done.stderr.decode()}
            )
        return self.checked(way, folder, lines)


def is_mixed_text(detail):
    """Whether a value differs from the expected one only by the high bytes of its characters."""
    found, _, expected = detail.partition(", expected ")
    return [ord(each) & 0xFF for each in found] == [ord(each) & 0xFF for each in expected]


def is_ext(schema):
    """The command cannot run the code that finds the end of an ext with a layout of its own."""
    return '"kind": "ext"' in schema.read_text("utf-8")


def faults(names):
    """Runs the suites, and prints how many messages took each way."""
    found = []
    for name in names:
        rows = list(Suite(name).rows())
        found += [f"{name}: {row}" for row in rows if row.result != "ok"]
        ways = Counter(row.writer for row in rows if row.result == "ok")
        print(f"{name}: {', '.join(f'{count} {way}' for way, count in ways.items())}", flush=True)
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(sys.argv[1:] or SUITES)) or None)
