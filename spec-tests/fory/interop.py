"""Exchanges the catalog and random cases with the live peers, and checks the docs against that."""

import re
import sys
from tempfile import TemporaryDirectory

import drivers
from differences import KNOWN, surprises
from drivers import OURS, PEERS

RANDOM_CASES = 1500
DOCS = drivers.ROOT / "docs/fory.md"

# A case belongs to the first feature whose pattern matches the start of its name.
FEATURES = {
    "Out-of-band buffers": "out_of_band",
    "Shared and cyclic graphs": "tracked|untracked|shared|cycle",
    "Evolution, scalar conversion": "evolve",
    "Structs that do not evolve": "fixed",
    "Standard forms": "form_",
    "Fields of any type": "any_",
    "Field names and tags": "snake|camel|acronym|tagged",
    "Structs": "struct|empty|many|nullable|long_name",
    "Enums": "enum",
    "Unions": "union",
    "Ext": "ext",
    "Arrays": "array",
    "Lists, sets, maps": "list|set|map|nested",
    "Scalars, time, decimals": "",
}


def exchange(writer, readers, *arguments):
    with TemporaryDirectory() as folder:
        rows = drivers.write(writer, folder, *arguments)
        for reader in readers:
            rows += drivers.check(writer, reader, folder, *arguments)
    return rows


def catalog_rows():
    rows = [row for peer in PEERS for row in exchange(peer, OURS)]
    return rows + [row for ours in OURS for row in exchange(ours, PEERS)]


def relay_rows():
    rows = []
    for peer in PEERS:
        for ours in OURS:
            with TemporaryDirectory() as folder:
                rows += drivers.relay(peer, ours, peer, folder)
    return rows


def random_rows():
    """All but those that "Named fields" may touch, which depends on the value."""
    rows = exchange("python", ["our-python"], str(RANDOM_CASES))
    rows += exchange("our-python", ["python"], str(RANDOM_CASES))
    return [
        row
        for row in rows
        if (row.reader, row.mode) != ("python", "same-schema")
        or not row.case.endswith("_struct_field_named")
    ]


def table(rows):
    """For each feature, peer and mode: how many of the messages between that peer and us arrive."""

    def feature_of(row):
        return next(name for name, pattern in FEATURES.items() if re.match(pattern, row.case))

    def cell(rows):
        names = sorted({KNOWN[row[:4]][1] for row in rows if row.result != "ok"})
        count = f"{sum(row.result == 'ok' for row in rows)}/{len(rows)}"
        return f"{count} ({', '.join(names)})" if names else count if rows else "none"

    lines = ["| Feature | Mode | pyfory | Rust | Java |", "|---|---|---|---|---|"]
    for feature in reversed(FEATURES):
        read = [row for row in rows if row.reader != "file" and feature_of(row) == feature]
        for mode in sorted({row.mode for row in read}):
            cells = [cell([r for r in read if r.mode == mode and peer in r[:2]]) for peer in PEERS]
            lines.append(f"| {' | '.join([feature, mode, *cells])} |")
    return "\n".join(lines)


def main():
    catalog, relayed, random = catalog_rows(), relay_rows(), random_rows()
    faults = surprises(catalog + relayed) + [str(row) for row in random if row.result != "ok"]
    if faults:
        sys.exit("\n".join(faults))

    docs = DOCS.read_text("utf-8")
    if missing := {
        name
        for _, name in KNOWN.values()
        if f"\n| {name} |" not in docs.partition("## Known differences")[2]
    }:
        sys.exit(f"{DOCS.name} does not explain: {', '.join(sorted(missing))}")
    if f"\n\n{table(catalog)}\n\n" not in docs:
        sys.exit(f"{DOCS.name} must have this table:\n\n{table(catalog)}")
    for name, rows in {"catalog": catalog, "relayed": relayed, "random": random}.items():
        results = [row.result for row in rows if row.reader != "file"]
        print(f"{name}: {results.count('ok')} of {len(results)} ok, the rest as listed")


if __name__ == "__main__":
    main()
