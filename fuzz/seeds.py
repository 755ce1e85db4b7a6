"""Unpack the golden files into a folder of seeds for each kind of input: seeds.py FOLDER."""

import hashlib
import json
import struct
import sys
import zlib
from pathlib import Path

SPEC_TESTS = Path(__file__).parent.parent / "spec-tests"


def messages(*patterns):
    files = sorted(file for pattern in patterns for file in SPEC_TESTS.glob(pattern))
    lines = [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]
    return [bytes.fromhex(json.loads(line)["hex"]) for line in lines]


def record_file(records):
    def checked(data):
        return data + struct.pack("<I", zlib.crc32(data))

    frames = (checked(struct.pack("<I", len(record))) + checked(record) for record in records)
    return b"\x89FURY\x01" + b"".join(frames)


def block_seeds():
    """The frozen files, and each of their blocks as the target takes one to add its checksums."""
    for path in sorted(SPEC_TESTS.glob("frozen/records/*.fury")):
        file = path.read_bytes()
        yield file
        for block in file.split(b"\x89FURYB")[1:]:
            compression, count, size, body_size = struct.unpack_from("<BIII", block)
            yield struct.pack("<BHH", compression, count, size) + block[17 : 17 + body_size]


def main(folder):
    fury = messages("vectors/messages.jsonl", "vectors/rejected.jsonl")
    fory = messages("fory/golden/*.jsonl")
    records = [
        (SPEC_TESTS / "vectors/points.fury").read_bytes(),
        record_file(messages("vectors/channel.jsonl")),
        *(record_file(pair) for pair in zip(fury, fory, strict=False)),
    ]
    kinds = {"fury": fury, "fory": fory, "records": records, "blocks": block_seeds()}
    for kind, seeds in kinds.items():
        (folder / kind).mkdir(parents=True, exist_ok=True)
        for seed in seeds:
            (folder / kind / hashlib.sha256(seed).hexdigest()[:16]).write_bytes(seed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
