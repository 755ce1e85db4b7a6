"""`golden` renews the bytes that the peers write; `matrix` has each peer check each one's bytes."""

import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

from drivers import HERE, PEERS, Row, check, golden, run, unpack


def write_catalog(peer, path):
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for row in sorted(run(peer, "write", folder), key=lambda row: (row["case"], row["mode"])):
            if row["result"] != "ok":
                print(Row(peer, "file", **row))
                continue
            file = Path(folder, f"{row['case']}.{row['mode']}.bin")
            line = {"case": row["case"], "mode": row["mode"], "hex": file.read_bytes().hex()}
            if (outside := file.with_suffix(".buffer")).exists():
                line["buffer"] = outside.read_bytes().hex()
            lines.append(json.dumps(line) + "\n")
    path.write_text("".join(lines))


def print_matrix():
    totals = {}
    for writer in PEERS:
        with tempfile.TemporaryDirectory() as folder:
            unpack(golden(writer), folder)
            for reader in PEERS:
                rows = check(writer, reader, folder)
                totals[f"{writer} -> {reader}"] = Counter(row.result for row in rows)
                for row in rows:
                    if row.result != "ok":
                        print(row)
    for pair, counts in totals.items():
        print(f"{pair}:", ", ".join(f"{n} {result}" for result, n in counts.most_common()))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["golden"]:
            for peer in PEERS:
                write_catalog(peer, HERE / f"golden/{peer}.jsonl")
        case ["matrix"]:
            print_matrix()
        case _:
            sys.exit(__doc__)
