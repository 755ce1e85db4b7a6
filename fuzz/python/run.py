"""Fuzzes the extension. The first argument is the corpus's folder, and the rest are libFuzzer's."""

import os
import sys
import traceback
from pathlib import Path

import atheris
import target


def check(data: bytes) -> None:
    try:
        target.check(data)
    except BaseException:
        # libFuzzer saves the input on this signal. On an exit its timer may end the process first.
        traceback.print_exc()
        os.abort()


corpus = Path(sys.argv[1])
corpus.mkdir(parents=True, exist_ok=True)
for number, seed in enumerate(target.seeds()):
    (corpus / f"seed-{number}").write_bytes(seed)
atheris.Setup(sys.argv, check)
atheris.Fuzz()
