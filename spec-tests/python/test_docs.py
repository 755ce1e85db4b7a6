"""The Python examples of the README and the manual run, and their links lead somewhere."""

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
        "docs/pickle.md",
        "docs/evolution.md",
        "docs/bulk-data.md",
        "docs/record-files.md",
        "docs/schema.md",
        "docs/bridges.md",
        "docs/fory.md",
    ],
)
def test_examples_run(page, tmp_path):
    text = (ROOT / page).read_text(encoding="utf-8")
    program = "\n".join(re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
    assert "assert " in program
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()


def prose_of(page):
    return re.sub(
        r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE
    )


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def is_dead(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return not target.exists() or (anchor != "" and anchor not in anchors_of(target))


def test_relative_links_and_their_anchors_resolve():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("spec-tests/*/*.md")]
    links = [
        (page, link)
        for page in pages
        for link in re.findall(r"\]\(([^)\s:]+)\)", re.sub(r"`[^`]*`", "", prose_of(page)))
    ]
    assert (ROOT / "README.md", "docs/limits.md#untrusted-input") in links
    assert [(page, link) for page, link in links if is_dead(page, link)] == []
