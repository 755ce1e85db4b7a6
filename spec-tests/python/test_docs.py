"""The Python examples of the README and the manual run, and their assertions hold."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/types.md",
        "docs/evolution.md",
        "docs/bulk-data.md",
        "docs/schema.md",
        "docs/bridges.md",
    ],
)
def test_examples_run(page, tmp_path):
    text = (ROOT / page).read_text(encoding="utf-8")
    program = "\n".join(re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
    assert "assert " in program
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
