"""Times record files beside Avro, gzipped JSON Lines and a stream of pickles.

Times are the processor's, with the files in the system's cache and the collector on.

python benches/python/records.py [--data FOLDER] [--only speed|memory|seek]
"""

import argparse
import gzip
import multiprocessing
import pickle
import resource
import tempfile
import typing
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count, cycle, islice
from math import inf
from pathlib import Path
from random import Random
from time import process_time
from typing import Any

import fastavro
import msgspec
from inputs import Files, Generated
from workloads import Row

import fury_xlang as fury

CODEC = fury.Fury()
EVENTS = 200_000
MANY_EVENTS = 10_000_000
LARGE_FILE = 500_000_000


@dataclass
class Event:
    id: int
    time: int
    user: str
    action: str
    amount: float


def events() -> Iterator[Event]:
    rng, time = Random(2024), 1_700_000_000_000
    for number in count():
        time += rng.randrange(100)
        action = rng.choice(["view", "click", "scroll", "buy"])
        yield Event(number, time, f"user{rng.randrange(5000)}", action, rng.randrange(10_000) / 100)


@dataclass(frozen=True)
class Contender:
    """With `cls` as None the records are dicts. Avro's always are, and it always has a schema."""

    write: Callable[[Path, Iterable[Any], Any], None]
    read: Callable[[Path, Any], Iterator[Any]]


def write_fury(compression: Any, path: Path, records: Iterable[Any], cls: Any) -> None:
    with CODEC.open(path, "w", type=cls, compression=compression) as log:
        for record in records:
            log.write(record)


def read_fury(path: Path, cls: Any) -> Iterator[Any]:
    with CODEC.open(path, type=cls) as log:
        yield from log


AVRO_TYPES = {
    bool: "boolean",
    int: "long",
    int | None: ["null", "long"],
    float: "double",
    str: "string",
    list[str]: {"type": "array", "items": "string"},
}


def write_avro(codec: str, path: Path, records: Iterable[Any], cls: Any) -> None:
    hints = typing.get_type_hints(cls)
    fields = [{"name": name, "type": AVRO_TYPES[hint]} for name, hint in hints.items()]
    with path.open("wb") as file:
        fastavro.writer(file, {"type": "record", "name": "Row", "fields": fields}, records, codec)


def read_avro(path: Path, _: Any) -> Iterator[Any]:
    with path.open("rb") as file:
        yield from fastavro.reader(file)


# JSON Lines go in batches, which is msgspec's fastest way, and at the gzip command's level.
def write_json(path: Path, records: Iterable[Any], _: Any) -> None:
    encoder, rest = msgspec.json.Encoder(), iter(records)
    with gzip.open(path, "wb", compresslevel=6) as file:
        while batch := list(islice(rest, 1000)):
            file.write(encoder.encode_lines(batch))


def read_json(path: Path, cls: Any) -> Iterator[Any]:
    decoder = msgspec.json.Decoder(cls or Any)
    with gzip.open(path) as file:
        while batch := file.read(1 << 15):
            yield from decoder.decode_lines(batch + file.readline())


def write_pickles(path: Path, records: Iterable[Any], _: Any) -> None:
    with path.open("wb") as file:
        for record in records:
            file.write(pickle.dumps(record, 5))


def read_pickles(path: Path, _: Any) -> Iterator[Any]:
    with path.open("rb") as file, suppress(EOFError):
        while True:
            yield pickle.load(file)


CONTENDERS = {
    "fury, zstd": Contender(partial(write_fury, "zstd"), read_fury),
    "fury, none": Contender(partial(write_fury, "none"), read_fury),
    "fury, version 1": Contender(partial(write_fury, None), read_fury),
    "fastavro, zstandard": Contender(partial(write_avro, "zstandard"), read_avro),
    "fastavro, deflate": Contender(partial(write_avro, "deflate"), read_avro),
    "msgspec, gzipped JSON Lines": Contender(write_json, read_json),
    "pickle stream": Contender(write_pickles, read_pickles),
}


def drain(records: Iterable[Any]) -> None:
    deque(records, maxlen=0)


def seconds_of(call: Callable[[], object]) -> float:
    start = process_time()
    call()
    return process_time() - start


def compare(title: str, records: list[Any], as_dicts: bool, folder: Path, rounds: int) -> None:
    cls, dicts = type(records[0]), [dict(vars(record)) for record in records]
    sizes, calls = {}, {}
    for index, (name, contender) in enumerate(CONTENDERS.items()):
        is_avro, path = name.startswith("fastavro"), folder / str(index)
        given = dicts if as_dicts or is_avro else records
        declared = None if as_dicts and not is_avro else cls
        write = partial(contender.write, path, given, declared)
        read = partial(contender.read, path, declared)
        write()
        if list(read()) != given:
            raise RuntimeError(f"{name} changed the records")
        sizes[name] = path.stat().st_size
        calls[name] = write, lambda read=read: drain(read())
    best = {name: [inf, inf] for name in calls}
    for _ in range(rounds):
        for name, pair in calls.items():
            best[name] = list(map(min, best[name], map(seconds_of, pair)))

    print(f"### {len(records):,} {title} as {'dicts' if as_dicts else 'dataclasses'}\n")
    print("| File | Bytes a record | Write | Read | Over zstd's: size | write | read |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    figures = {name: (sizes[name], 1e9 * a, 1e9 * b) for name, (a, b) in best.items()}
    for name, own in figures.items():
        size, write, read = (figure / len(records) for figure in own)
        ratios = [f"{a / b:.2f}" for a, b in zip(own, figures["fury, zstd"], strict=True)]
        print(f"| {name} | {size:.1f} | {write:.0f} ns | {read:.0f} ns | {' | '.join(ratios)} |")
    print(flush=True)


def peak_mib(path: Path, how_many: int) -> float:
    """The peak memory of a process that writes so many events, and reads them."""
    write_fury("zstd", path, islice(cycle(islice(events(), 20_000)), how_many), Event)
    if sum(1 for _ in read_fury(path, Event)) != how_many:
        raise RuntimeError("records were lost")
    status = Path("/proc/self/status")
    if status.exists():
        # On Linux, `getrusage` starts from the parent's peak.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def memory(folder: Path) -> None:
    print("| Events written and read | Peak memory of the process |\n|--:|--:|")
    for how_many in (MANY_EVENTS // 100, MANY_EVENTS):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            peak = pool.apply(peak_mib, (folder / "events", how_many))
        print(f"| {how_many:,} | {peak:.1f} MiB |")
    print(flush=True)


def seek(packages: list[Row], folder: Path) -> None:
    print("| File | Records | Reading all | Opening, and the last record by `seek` | Share |")
    print("|---|--:|--:|--:|--:|")
    for compression in ("zstd", "none"):
        # Record files can be concatenated, which is the quick way to a large one.
        path = folder / "large"
        write_fury(compression, path, packages, Row)
        part = path.read_bytes()
        copies = -(-LARGE_FILE // len(part))
        with path.open("wb") as file:
            file.writelines([part] * copies)
        total, start = copies * len(packages), process_time()
        drain(read_fury(path, Row))
        reading, start = process_time() - start, process_time()
        with CODEC.open(path, type=Row) as log:
            log.seek(total - 1)
            if next(log) != packages[-1]:
                raise RuntimeError("the seek went astray")
        seeking = process_time() - start
        size = f"{path.stat().st_size / 1e6:.0f} MB, {compression}"
        times = f"{reading:.1f} s | {seeking * 1e3:.1f} ms | 1/{reading / seeking:.0f}"
        print(f"| {size} | {total:,} | {times} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Times record files beside their peers.")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="has Debian's package index")
    parser.add_argument("--only", choices=["speed", "memory", "seek"], help="run one part")
    parser.add_argument("--rounds", type=int, default=5, help="each figure is the best of these")
    options = parser.parse_args()
    source = Files(options.data) if options.data else Generated()
    packages = [Row(**fields) for fields in source.packages()]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.only in (None, "speed"):
            some_events = list(islice(events(), EVENTS))
            for title, records in [
                (f"{source.origin} packages", packages),
                ("events", some_events),
            ]:
                for as_dicts in (False, True):
                    compare(title, records, as_dicts, folder, options.rounds)
        if options.only in (None, "memory"):
            memory(folder)
        if options.only in (None, "seek"):
            seek(packages, folder)


if __name__ == "__main__":
    main()
