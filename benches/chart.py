"""Draws our speed over Fory's as SVG, from the `--json` files of the two benchmarks.

Usage: chart.py RUST.json PYTHON.json > docs/speed.svg
"""

import json
import sys
from collections.abc import Iterator
from math import log2
from pathlib import Path

WIDTH, ROW, TOP = 640, 30, 44
# Where 1x stands, and the width of a doubling.
PARITY, DOUBLING = 230, 72
COLOURS = {"encode": "#1f6fb2", "decode": "#d9822b"}


def ratios(path: str, language: str, peer: str) -> Iterator[tuple[str, list[float]]]:
    for table in json.loads(Path(path).read_text()):
        rows = {row["codec"]: row for row in table["rows"]}
        is_generated = table["workload"] == "family"
        if not is_generated and peer in rows and rows[peer]["decode_ns"] is not None:
            speeds = [rows[peer][f"{way}_ns"] / rows["fury"][f"{way}_ns"] for way in COLOURS]
            yield f"{language} {table['workload']}", speeds


def text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {attributes}>{words}</text>'


def draw(rows: list[tuple[str, list[float]]]) -> Iterator[str]:
    height = TOP + ROW * len(rows) + 8
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        'font-family="sans-serif" font-size="12">'
    )
    yield '<rect width="100%" height="100%" fill="white"/>'
    yield text(10, 22, "Speed over Apache Fory 1.7.7 (log scale)", 'font-size="14"')
    for index, (way, colour) in enumerate(COLOURS.items()):
        yield text(WIDTH - 130 + 60 * index, 22, way, f'fill="{colour}"')
    for index, (label, speeds) in enumerate(rows):
        top = TOP + ROW * index
        yield text(10, top + 16, label)
        for y, speed, colour in zip((top, top + 12), speeds, COLOURS.values(), strict=True):
            left, right = sorted([PARITY, PARITY + DOUBLING * log2(speed)])
            size = f'width="{right - left:.0f}" height="11"'
            yield f'<rect x="{left:.0f}" y="{y}" {size} fill="{colour}"/>'
            yield text(right + 4, y + 10, f"{speed:.1f}x", 'font-size="11"')
    yield f'<path d="M{PARITY} {TOP - 6}V{height - 8}" stroke="black"/></svg>'


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    rust, python = ratios(sys.argv[1], "Rust", "fory"), ratios(sys.argv[2], "Python", "pyfory")
    print("\n".join(draw([*rust, *python])))
