"""What must hold of any input: only a `FuryError` is raised, a message is read within the bound of
`untrusted`, and what reads also writes back.

The first byte of an input picks a reader, a mode and the way that the rest arrives.
"""

import contextlib
import io
import itertools
import json
import tracemalloc
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import allowed
import vector_types
from equality import assert_equal, reachable
from readers import READERS

import fury_xlang as fury

SPEC_TESTS = Path(vector_types.__file__).parents[1]
MODES = ("meta_share", "key_value", "consistent")
MAGIC = b"\x89FURY\x01"
# Stands between the messages of one input.
SEPARATOR = b"\xa5\x5a\xa5\x5a"
# The depth is low, so that an input which reaches it takes no longer than another.
LIMITS = {"untrusted": True, "max_depth": 100}

Arrival = Callable[[fury.Fury, Any, bytes], Iterator[tuple[bytes, object]]]


def alone(codec: fury.Fury, root: Any, data: bytes) -> Iterator[tuple[bytes, object]]:
    """A message, and its out-of-band buffers."""
    message, *buffers = data.split(SEPARATOR)
    with contextlib.suppress(fury.DecodeError, fury.LimitError):
        with _within_bound(len(data)):
            value = codec.loads(message, root, buffers=buffers or None)
        yield message, value


@contextlib.contextmanager
def _within_bound(size: int) -> Iterator[None]:
    tracemalloc.start()
    try:
        yield
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak <= 300 * size + 2**20, f"reading {size} bytes took {peak}"


def in_file(codec: fury.Fury, root: Any, data: bytes) -> Iterator[tuple[bytes, object]]:
    """A record file, or else messages to make one of: no fuzzer would find their checksums."""
    messages = data.split(SEPARATOR)
    if not data.startswith(MAGIC):
        data = MAGIC + b"".join(
            _checked(len(m).to_bytes(4, "little")) + _checked(m) for m in messages
        )
    log = codec.open(io.BytesIO(data), type=root)
    for message in [*messages, *[b""] * 8]:
        try:
            yield message, next(log)
        except StopIteration:
            return
        except fury.DamagedRecordError:
            with contextlib.suppress(fury.DecodeError):
                log.skip_damaged()
        except (fury.DecodeError, fury.LimitError):
            pass


def _checked(data: bytes) -> bytes:
    return data + zlib.crc32(data).to_bytes(4, "little")


class Case:
    def __init__(self, reader: tuple[Any, Any], mode: str, arrival: Arrival) -> None:
        (make, self.root), self.mode, self.arrival = reader, mode, arrival
        self.reader = make(mode, **LIMITS)
        # Only a message that describes its types can hold a record.
        written = "key_value" if mode == "key_value" else "meta_share"
        self.writers = {
            "fury": make(written, refs=True),
            "fory": make("meta_share", format="fory", refs=True),
        }

    def check(self, data: bytes) -> None:
        for message, value in self.arrival(self.reader, self.root, data):
            is_fory = message[:1] in (b"\x01", b"\x03")
            writer = self.writers["fory" if is_fory else "fury"]
            try:
                written = writer.dumps(value, self.root)
            except fury.EncodeError as error:
                if not _is_excused(str(error), value):
                    raise
            else:
                again = writer.loads(written, self.root)
                assert_equal(value, again, _in_any_case if is_fory else repr)


def _is_excused(error: str, value: object) -> bool:
    """Whether the error is about something that a message can hold and a writer refuses."""
    if error.startswith("expected "):
        # Type meta or a reference has put another type into a field than its def declares.
        return any(isinstance(each, fury.Record | fury.UnknownFields) for each in reachable(value))
    # A message in the Fory format can have an ext with no identity, or a collection as a key.
    return error.startswith(
        ("the Fory format has no anonymous types", "the Fory format cannot hold a map whose key")
    )


def _in_any_case(key: object) -> str:
    """The Fory format writes names in snake case."""
    return repr(key).replace("_", "").lower()


TYPED = [Case(*each) for each in itertools.product(READERS, MODES, (alone, in_file))]
CASES = [*TYPED, allowed.Case()]


def check(data: bytes) -> None:
    if data:
        CASES[data[0] % len(CASES)].check(data[1:])


def _rows(path: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in (SPEC_TESTS / path).read_text("utf-8").splitlines()]


def _golden() -> Iterator[tuple[Arrival, str, bytes]]:
    for row in _rows("vectors/messages.jsonl"):
        pieces = map(bytes.fromhex, [row["hex"], *row.get("buffers", ())])
        yield alone, row["mode"], SEPARATOR.join(pieces)
    for row in _rows("vectors/rejected.jsonl"):
        yield alone, "consistent", bytes.fromhex(row["hex"])
    for row in _rows("fory/golden/python.jsonl"):
        mode = "meta_share" if row["mode"] == "compatible" else "consistent"
        yield alone, mode, bytes.fromhex(row["hex"])
    channel = (bytes.fromhex(row["hex"]) for row in _rows("vectors/channel.jsonl"))
    yield in_file, "meta_share", SEPARATOR.join(channel)
    yield in_file, "meta_share", (SPEC_TESTS / "vectors/points.fury").read_bytes()


def seeds() -> Iterator[bytes]:
    """Each golden message, for each reader, and instances of the allowed classes."""
    yield from (bytes([len(TYPED)]) + data for data in allowed.seeds())
    for arrival, mode, data in _golden():
        for index, case in enumerate(TYPED):
            if (case.arrival, case.mode) == (arrival, mode):
                yield bytes([index]) + data
