"""Writes each value in one interpreter and reads it in a fresh one, beside pickle and pyfory.

Fails if a value comes back changed or unreadable, or fewer than 90% come back at all.
"""

import json
import pickle
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from describe import describe

import fury_xlang as fury

GOAL = 0.9


def exact_codec(line):
    codec = fury.Fury(exact=True)
    exec(line, {"codec": codec})
    return codec


def pyfory_native():
    import pyfory

    return pyfory.Fory(xlang=False, ref=True, strict=False, compatible=False, max_depth=10_000)


def write_ours(value):
    """As a user would: by the line that the error gives."""
    line = str(fury.Fury(exact=True).missing(value))
    return line, exact_codec(line).dumps(value)


PEERS = {
    "fury": (write_ours, lambda line, data: exact_codec(line).loads(data)),
    "pickle": (lambda value: ("", pickle.dumps(value, 5)), lambda _, data: pickle.loads(data)),
    "pyfory": (
        lambda value: ("", pyfory_native().serialize(value)),
        lambda _, data: pyfory_native().deserialize(data),
    ),
}


def write(peer, path):
    from values import VALUES

    entries = {}
    for name, (group, build) in VALUES.items():
        value = build()
        try:
            line, data = PEERS[peer][0](value)
            entries[name] = {"line": line, "data": data.hex(), "description": describe(value)}
        except Exception as error:
            if peer == "fury" and not isinstance(error, fury.FuryError):
                raise
            entries[name] = {"outcome": "refused", "reason": str(error)}
        entries[name]["group"] = group
    path.write_text(json.dumps(entries))


def read(peer, path):
    entries = json.loads(path.read_text())
    for entry in entries.values():
        if "outcome" in entry:
            continue
        try:
            found = describe(PEERS[peer][1](entry["line"], bytes.fromhex(entry["data"])))
        except Exception as error:
            entry.update(outcome="unreadable", reason=repr(error))
            continue
        ours, theirs = json.dumps(found), json.dumps(entry["description"])
        at = next(
            (n for n, pair in enumerate(zip(ours, theirs, strict=False)) if len({*pair}) > 1), 0
        )
        entry["outcome"] = "intact" if ours == theirs else "changed"
        entry["reason"] = f"{theirs[max(at - 60, 0) : at + 60]} became {ours[at : at + 60]}"
    path.write_text(json.dumps(entries))


def outcomes_of(peer):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "entries.json")
        for step in ("write", "read"):
            subprocess.run([sys.executable, __file__, step, peer, path], check=True)
        return json.loads(path.read_text())


def print_table(results):
    print(f"| Values | Number | {' | '.join(results)} |")
    entries = results["fury"].values()
    for group in [*dict.fromkeys(entry["group"] for entry in entries), None]:
        cells = []
        for result in results.values():
            counts = Counter(e["outcome"] for e in result.values() if group in (None, e["group"]))
            others = [
                f"{n} {outcome}" for outcome, n in sorted(counts.items()) if outcome != "intact"
            ]
            cells.append(f"{counts['intact']}" + f" ({', '.join(others)})" * bool(others))
        print(f"| {group or 'All'} | {counts.total()} | {' | '.join(cells)} |")


def main(peers):
    results = {peer: outcomes_of(peer) for peer in ["fury", *peers]}
    print_table(results)
    ours = results["fury"]
    for name, entry in ours.items():
        if entry["outcome"] != "intact":
            print(f"{name}: {entry['outcome']}: {entry['reason'][:300]}")
    counts = Counter(entry["outcome"] for entry in ours.values())
    failed = counts["changed"] + counts["unreadable"]
    print(f"{counts['intact']} passed, {failed} failed, {counts['refused']} skipped")
    return bool(failed) or counts["intact"] < GOAL * len(ours)


if __name__ == "__main__":
    sys.setrecursionlimit(10_000)
    if sys.argv[1:2] in (["write"], ["read"]):
        {"write": write, "read": read}[sys.argv[1]](sys.argv[2], Path(sys.argv[3]))
    else:
        sys.exit(main(sys.argv[1:]))
