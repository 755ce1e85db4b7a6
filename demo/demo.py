"""Sends a cyclic package graph from Python to Rust and back, and checks what returns.

Usage: demo.py RUST_PROGRAM INPUT, where INPUT is a Cargo.lock or a package index in JSON Lines.
"""

from __future__ import annotations

import gzip
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import fury_xlang as fury

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


@dataclass(eq=False, repr=False)
class Package:
    name: str
    version: str
    size: int
    depends: list[Package] = field(default_factory=list)
    recommends: list[Package] = field(default_factory=list)
    needed_by: list[Package] = field(default_factory=list)
    users: int = 0


@dataclass
class Index:
    packages: list[Package]
    most_used: Package | None = None


def rows_of(path: Path) -> Iterator[dict[str, Any]]:
    """Each package as a dict, with the names of those that it depends on."""
    if path.suffix == ".lock":
        for row in tomllib.loads(path.read_text("utf-8"))["package"]:
            yield {**row, "depends": row.get("dependencies", [])}
        return
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8-sig") as lines:
        yield from (json.loads(line) for line in lines if line.strip())


def build_index(path: Path) -> Index:
    rows = list(rows_of(path))
    packages = [Package(row["name"], row["version"], row.get("size", 0)) for row in rows]
    # A Cargo.lock adds the version to a name that it has twice.
    by_name = {name: p for p in packages for name in (p.name, f"{p.name} {p.version}")}
    for package, row in zip(packages, rows, strict=True):
        package.depends = [by_name[name.partition(" (")[0]] for name in row["depends"]]
        package.recommends = [by_name[name] for name in row.get("recommends", [])]
        for dependency in package.depends:
            dependency.needed_by.append(package)
    return Index(packages)


def outline(index: Index) -> list[object]:
    """The values, with each edge as the position of the very object that it leads to."""
    position = {id(package): number for number, package in enumerate(index.packages)}

    def targets(edges: list[Package]) -> list[int | None]:
        return [position.get(id(target)) for target in edges]

    return [
        (p.name, p.version, p.size, *map(targets, (p.depends, p.recommends, p.needed_by)))
        for p in index.packages
    ]


def check(sent: Index, back: Index) -> Package:
    """Returns the package that Rust found to be used most."""
    if outline(back) != outline(sent):
        sys.exit("The graph came back with other values or edges.")
    users = [len(package.needed_by) for package in sent.packages]
    if [package.users for package in back.packages] != users:
        sys.exit("Rust counted other users, so it saw other objects.")
    if back.most_used is None or back.most_used not in back.packages:
        sys.exit("The most used package is not one of the index's own objects.")
    return back.most_used


def main(program: str, source: Path) -> None:
    codec = fury.Fury(max_depth=1_000_000)
    sent = build_index(source)
    edges = sum(len(package.depends) + len(package.recommends) for package in sent.packages)
    print(f"{source.name}: {len(sent.packages):,} packages, {edges:,} edges, and edges back")

    with tempfile.TemporaryDirectory() as folder:
        to_rust, from_rust = Path(folder, "to-rust.fury"), Path(folder, "from-rust.fury")
        start = time.perf_counter()
        data = codec.dumps(sent, Index)
        print(f"Python wrote {len(data)} bytes in {milliseconds_since(start)}", flush=True)
        to_rust.write_bytes(data)

        subprocess.run([program, to_rust, from_rust], check=True)

        data, start = from_rust.read_bytes(), time.perf_counter()
        back = codec.loads(data, Index)
        print(f"Python read them in {milliseconds_since(start)}")

    most_used = check(sent, back)
    print(f"Values and identity are intact. Most used: {most_used.name}, by {most_used.users:,}.")


def milliseconds_since(start: float) -> str:
    return f"{1000 * (time.perf_counter() - start):.1f}ms"


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
