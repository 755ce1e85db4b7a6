"""Writes a schema file, and a message in which two packages depend on each other."""

from __future__ import annotations

import sys
from dataclasses import dataclass, field
from pathlib import Path

import fury_xlang as fury

codec = fury.Fury()


@codec.register(name="example.Package")
@dataclass
class Package:
    name: str
    size: fury.UInt32
    homepage: str | None = None
    depends: list[Package] = field(default_factory=list)


libc = Package("libc6", 12_985, "https://www.gnu.org/software/libc/")
libgcc = Package("libgcc-s1", 140, depends=[libc])
libc.depends.append(libgcc)

schema, message = map(Path, sys.argv[1:])
schema.write_text(codec.schema(Package), encoding="utf-8")
message.write_bytes(codec.dumps(libc, Package))
