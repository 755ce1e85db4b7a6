"""`golden` renews the bytes that the peers write; `matrix` has each peer check each one's bytes."""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

HERE = Path(__file__).resolve().parent
TARGET = HERE.parents[1] / "target"
PEERS = {
    "python": [TARGET / "interop/python/bin/python", HERE / "peers/python"],
    "rust": [TARGET / "debug/fory-peer"],
    "java": ["java", "-cp", f"{TARGET}/interop/java/classes:{TARGET}/interop/java/lib/*", "Peer"],
}


def run(peer, action, folder):
    """Returns the peer's result for each case. A peer that is missing or dies raises."""
    done = subprocess.run([*PEERS[peer], action, folder], check=True, stdout=subprocess.PIPE)
    return [json.loads(line) for line in done.stdout.splitlines()]


def explain(who, row):
    print(f"{who}: {row['case']} {row['mode']}: {row['result']}: {row['detail'][:300]!r}")


def renew_golden(peer):
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for row in sorted(run(peer, "write", folder), key=lambda row: (row["case"], row["mode"])):
            if row["result"] != "ok":
                explain(peer, row)
                continue
            file = Path(folder, f"{row['case']}.{row['mode']}.bin")
            line = {"case": row["case"], "mode": row["mode"], "hex": file.read_bytes().hex()}
            if (outside := file.with_suffix(".buffer")).exists():
                line["buffer"] = outside.read_bytes().hex()
            lines.append(json.dumps(line) + "\n")
    (HERE / f"golden/{peer}.jsonl").write_text("".join(lines))


def unpack_golden(peer, folder):
    for line in (HERE / f"golden/{peer}.jsonl").read_text().splitlines():
        row = json.loads(line)
        file = Path(folder, f"{row['case']}.{row['mode']}.bin")
        file.write_bytes(bytes.fromhex(row["hex"]))
        if "buffer" in row:
            file.with_suffix(".buffer").write_bytes(bytes.fromhex(row["buffer"]))


def print_matrix():
    totals = {}
    for writer in PEERS:
        with tempfile.TemporaryDirectory() as folder:
            unpack_golden(writer, folder)
            for reader in PEERS:
                rows = run(reader, "check", folder)
                totals[f"{writer} -> {reader}"] = Counter(row["result"] for row in rows)
                for row in rows:
                    if row["result"] != "ok":
                        explain(f"{writer} -> {reader}", row)
    for pair, counts in totals.items():
        print(f"{pair}:", ", ".join(f"{n} {result}" for result, n in counts.most_common()))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["golden"]:
            for peer in PEERS:
                renew_golden(peer)
        case ["matrix"]:
            print_matrix()
        case _:
            sys.exit(__doc__)
