"""The results of each workload, and the summary of many."""

from dataclasses import dataclass
from statistics import median

from contenders import ARRAYS_ONLY, BASELINE, CONTENDERS

PEERS = [codec for codec in CONTENDERS if codec != BASELINE and codec not in ARRAYS_ONLY]
_WAYS = ("encode_ns", "decode_ns")


@dataclass(frozen=True)
class Line:
    codec: str
    note: str | None
    bytes: int | None = None
    encode_ns: float | None = None
    decode_ns: float | None = None


@dataclass(frozen=True)
class Table:
    workload: str
    description: str
    data: str
    rounds: int
    rows: list[Line]

    def line(self, codec: str) -> Line:
        return next((row for row in self.rows if row.codec == codec), Line(codec, None))

    def speed(self, peers: list[str], way: str) -> float | None:
        """Our speed over that of the fastest of `peers`."""
        ours, *theirs = (getattr(self.line(codec), way) for codec in (BASELINE, *peers))
        best = min(filter(None, theirs), default=None)
        return ours and best and best / ours

    def markdown(self) -> str:
        ours = self.line(BASELINE)
        text = [
            f"### {self.workload}: {self.description}\n",
            "| Codec | Bytes | Encode | Decode | Fury's speed, encode | decode |",
            "|---|--:|--:|--:|--:|--:|",
        ]
        for row in self.rows:
            cells = [
                f"{row.codec} ({row.note})" if row.note else row.codec,
                str(row.bytes or "-"),
                _time(row.encode_ns),
                _time(row.decode_ns),
                _speed(ours.encode_ns, row.encode_ns),
                _speed(ours.decode_ns, row.decode_ns),
            ]
            text.append(f"| {' | '.join(cells)} |")
        text.append(
            f"\nBest of {self.rounds} rounds on {self.data} data."
            f" Above 1x, `{BASELINE}` is the faster.\n"
        )
        return "\n".join(text)


_COLUMNS = {**{peer: [peer] for peer in PEERS}, "The fastest peer": PEERS}


def _row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _heading(*titles: str) -> list[str]:
    return [_row([*titles]), "|---|" + "--:|" * (len(titles) - 1)]


def _pair(speeds: list[float | None]) -> str:
    return " / ".join("-" if speed is None else f"{speed:.2f}" for speed in speeds)


def overview(tables: list[Table]) -> str:
    """A row for each workload, with our speed over each peer."""
    text = _heading("Workload", "Bytes", "Our time", *_COLUMNS)
    for table in tables:
        ours = table.line(BASELINE)
        own = [f"{ours.bytes or 0:,}", f"{_time(ours.encode_ns)} / {_time(ours.decode_ns)}"]
        speeds = [_pair([table.speed(peers, way) for way in _WAYS]) for peers in _COLUMNS.values()]
        text.append(_row([f"{table.workload}: {table.description:.80}", *own, *speeds]))
    return "\n".join(text) + "\n"


def summary(tables: list[Table]) -> str:
    """The median and the worst of our speeds over each peer."""
    text = _heading(f"{len(tables)} shapes", *_COLUMNS)
    for name, pick in [("Median", median), ("Worst", min)]:
        cells = [name]
        for peers in _COLUMNS.values():
            ways = [[*filter(None, (t.speed(peers, way) for t in tables))] for way in _WAYS]
            cells.append(_pair([pick(speeds) if speeds else None for speeds in ways]))
        text.append(_row(cells))
    return "\n".join(text) + "\n"


def _time(nanoseconds: float | None) -> str:
    if nanoseconds is None:
        return "-"
    if nanoseconds < 1e3:
        return f"{nanoseconds:.0f} ns"
    return f"{nanoseconds / 1e3:.1f} µs" if nanoseconds < 1e5 else f"{nanoseconds / 1e6:.2f} ms"


def _speed(our_time: float | None, their_time: float | None) -> str:
    return "-" if our_time is None or their_time is None else f"{their_time / our_time:.2f}x"
