"""JavaScript saves the same records of a faulty file as Python, and names the same faults."""

import io

import pytest

import fury_xlang as fury

CODEC = fury.Fury()


def written(**options):
    file = io.BytesIO()
    with CODEC.open(file, "w", **options) as log:
        for batch in (["first", 1], [b"\x89FURY", "a" * 200, "b"], [None]):
            for record in batch:
                log.write(record)
            log.flush()
    return file.getvalue()


def read_by_python(data):
    found = []
    with CODEC.open(io.BytesIO(data)) as log:
        while True:
            try:
                found.extend(log)
            except fury.FuryError as error:
                found.append(error.kind)
                if error.kind == "damaged":
                    log.skip_damaged()
            else:
                return found


def faulty(data):
    """Each way to cut the file, to end it in zeros, or to flip a bit behind its start."""
    for at in range(len(data)):
        yield data[:at]
        yield data[:at] + bytes(len(data) + 9 - at)
        if at >= 8:
            yield data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :]


@pytest.mark.parametrize("options", [{}, {"compression": "none"}, {"compression": "zstd"}])
def test_both_find_the_same(node, options):
    sound = written(**options)
    for data in [sound, sound + written() + sound, *faulty(sound)]:
        assert CODEC.loads(node("records", data)) == read_by_python(data), data.hex()
