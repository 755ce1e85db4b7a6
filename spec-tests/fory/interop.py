"""Exchanges the catalog and the suites with the live peers, and checks the docs against that."""

import re
import sys
from tempfile import TemporaryDirectory

import drivers
import suites
from differences import KNOWN, WITH_PEER, surprises
from drivers import OURS, PEERS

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


def catalog_rows(is_named):
    """Each case from each peer to ours, from ours to the peer, and back through a relay."""
    direct, relayed = [], []
    for peer in PEERS:
        named = peer if is_named else None
        with TemporaryDirectory() as theirs:
            direct += drivers.write(peer, theirs)
            for ours in OURS:
                direct += drivers.check(peer, ours, theirs, None, named)
                with TemporaryDirectory() as own, TemporaryDirectory() as passed:
                    failed = [r for r in drivers.write(ours, own, None, named) if r.result != "ok"]
                    direct += [row._replace(reader=peer) for row in failed]
                    direct += drivers.check(ours, peer, own)
                    relayed += drivers.relay(peer, ours, peer, passed, named)
    return direct, relayed


def table(rows):
    """For each feature, peer and mode: how many of the messages between that peer and us arrive."""

    def feature_of(row):
        return next(name for name, pattern in FEATURES.items() if re.match(pattern, row.case))

    def cell(rows):
        names = sorted({WITH_PEER[row[:4]][1] for row in rows if row.result != "ok"})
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
    catalog, relayed = catalog_rows(is_named=True)
    faults = [f"with the peer named: {each}" for each in surprises(catalog + relayed, WITH_PEER)]
    faults += surprises([row for rows in catalog_rows(is_named=False) for row in rows])
    faults += suites.faults(suites.SUITES)
    if faults:
        sys.exit("\n".join(faults))

    docs = DOCS.read_text("utf-8")
    if missing := {
        name
        for _, name in [*KNOWN.values(), *WITH_PEER.values()]
        if f"\n| {name} |" not in docs.partition("## Known differences")[2]
    }:
        sys.exit(f"{DOCS.name} does not explain: {', '.join(sorted(missing))}")
    if f"\n\n{table(catalog)}\n\n" not in docs:
        sys.exit(f"{DOCS.name} must have this table:\n\n{table(catalog)}")
    for name, rows in {"catalog": catalog, "relayed": relayed}.items():
        results = [row.result for row in rows if row.reader != "file"]
        print(f"{name}: {results.count('ok')} of {len(results)} ok, the rest as listed")


if __name__ == "__main__":
    main()
