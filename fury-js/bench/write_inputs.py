"""Writes the generated inputs of the Python benchmark into a folder, for the JavaScript one."""

import gzip
import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "benches/python"))

from inputs import Files, Generated

folder, source = Path(sys.argv[1]), Generated()
folder.mkdir(parents=True, exist_ok=True)
documents = ([source.catalog()], [source.outline()], source.packages())
for name, lines in zip(Files.NAMES, documents, strict=True):
    (folder / name).write_bytes(gzip.compress("\n".join(map(json.dumps, lines)).encode(), 1))
