"""Record files of version 2 against section 12 of the wire format, and the frozen ones."""

import base64
import io
import json
import struct
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

import pyarrow as pa
import pytest

import fury_xlang as fury

FROZEN = Path(__file__).parents[1] / "frozen/records"
SIGNATURE = b"\x89FURY"
CODEC = fury.Fury()


@CODEC.register(name="demo.Event")
@dataclass
class Event:
    id: int
    user: str


def from_json(form):
    if "$fury.bytes" in form:
        return base64.b64decode(form["$fury.bytes"])
    return Event(form["id"], form["user"]) if "$fury.struct" in form else form


RECORDS = [
    json.loads(line, object_hook=from_json)
    for line in (FROZEN / "records.jsonl").read_text(encoding="utf-8").splitlines()
]


def checked(file, size):
    data = file.read(size)
    assert file.read(4) == struct.pack("<I", zlib.crc32(data))
    return data


def uvar(file):
    byte = file.read(1)[0]
    return byte if byte < 128 else byte - 128 | uvar(file) << 7


def blocks_by_the_specification(data):
    """Each block's compression, width and messages, found with none of the library's code."""
    assert data[:6] == SIGNATURE + b"\x02" and data[6] ^ data[7] == 0xFF
    file = io.BytesIO(data[8:])
    while file.tell() < len(data) - 8:
        marker, compression, count, size, body_size = struct.unpack("<6sBIII", checked(file, 19))
        body = checked(file, body_size)
        assert marker == SIGNATURE + b"B"
        assert body.count(SIGNATURE) == body.count(SIGNATURE + b"\0")
        content = body.replace(SIGNATURE + b"\0", SIGNATURE)
        if compression == 1:
            content = pa.decompress(content, size, "zstd", asbytes=True)
        assert len(content) == size
        yield compression, content[0], list(messages_in(io.BytesIO(content), count))


def messages_in(content, count):
    width, section = content.read(1)[0], None
    lengths = [divmod(uvar(content), 2) for _ in range(count)]
    columns = content.read(width * count)
    for row, (length, is_short) in enumerate(lengths):
        record = columns[row::count][:length] + content.read(max(length - width, 0))
        if is_short:
            assert len(section) <= 10
            yield struct.pack("<BI", 0x16, length + 5) + record + section
        else:
            section = record[int.from_bytes(record[1:5], "little") :] if record[0] == 0x16 else None
            yield record
    assert content.read() == b""


def records_by_the_specification(data):
    for _, _, messages in blocks_by_the_specification(data):
        yield from map(CODEC.channel().loads, messages)


@pytest.mark.parametrize("name", ["none", "zstd", "columns", "joined"])
def test_a_frozen_file_is_read(name):
    with CODEC.open(FROZEN / f"{name}.fury") as log:
        assert (log.count(), list(log)) == (len(RECORDS), RECORDS)
        assert (log.seek(333), next(log)) == (333, RECORDS[333])


@pytest.mark.parametrize("name", ["none", "zstd", "columns"])
def test_a_frozen_file_follows_the_specification(name):
    assert list(records_by_the_specification((FROZEN / f"{name}.fury").read_bytes())) == RECORDS


@pytest.mark.parametrize("compression", ["none", "zstd"])
def test_what_is_written_follows_the_specification(compression):
    file, records = io.BytesIO(), RECORDS + [asdict(Event(n, "ana")) for n in range(9000)]
    with CODEC.open(file, "w", compression=compression) as log:
        for record in records:
            log.write(record)
    assert list(records_by_the_specification(file.getvalue())) == records
    kinds = {(byte, width > 0) for byte, width, _ in blocks_by_the_specification(file.getvalue())}
    assert kinds == {(1, True) if compression == "zstd" else (0, False)}
