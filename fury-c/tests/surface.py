"""Holds the header and the library against their listing, which C programs rely on.

Arguments: the library, and the folder in which the Rust peer has written `layout.h`. The C tests
compile that file, so its sizes and offsets are those of the header.
"""

import difflib
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
LISTING = "spec-tests/surface/c.txt"


def declarations():
    header = (ROOT / "fury-c/include/fury.h").read_text("utf-8")
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL)
    code = re.sub(r"\([^()]*\)", lambda arguments: " ".join(arguments[0].split()), code)
    return [line.rstrip() for line in code.splitlines() if line.strip()]


def layout(folder):
    assertions = Path(folder, "layout.h").read_text("utf-8")
    facts = re.findall(r"_Static_assert\(((?!FURY_).*) == (\d+)u", assertions)
    return [f"{expression} = {value}" for expression, value in facts]


def exports(library):
    def output_of(*command):
        return subprocess.run(
            [*command, library], capture_output=True, text=True, check=True
        ).stdout

    soname = re.findall(r"soname: \[(.*)\]", output_of("readelf", "--dynamic"))
    symbols = [line.split()[-1] for line in output_of("nm", "-D", "--defined-only").splitlines()]
    return soname + sorted(symbols)


def main(library, folder):
    found = [
        *["== The header", *declarations()],
        *["== The layout, with pointers of 64 bits", *layout(folder)],
        *["== The shared library", *exports(library)],
    ]
    if os.environ.get("FURY_UPDATE_SURFACE") == "1":
        (ROOT / LISTING).write_text("\n".join(found) + "\n", "utf-8")
    listed = (ROOT / LISTING).read_text("utf-8").splitlines()
    if diff := list(difflib.unified_diff(listed, found, LISTING, "this build", lineterm="")):
        advice = "This may break C programs. If it is meant, run with FURY_UPDATE_SURFACE=1."
        sys.exit("\n".join([*diff, advice]))


if __name__ == "__main__":
    main(*sys.argv[1:])
