"""Fuzzes the extension. The first argument is the corpus's folder, and the rest are libFuzzer's."""

import sys
from pathlib import Path

import atheris
import target

corpus = Path(sys.argv[1])
corpus.mkdir(parents=True, exist_ok=True)
for number, seed in enumerate(target.seeds()):
    (corpus / f"seed-{number}").write_bytes(seed)
atheris.Setup(sys.argv, target.check)
atheris.Fuzz()
