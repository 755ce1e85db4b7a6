"""The results of one workload."""

from dataclasses import dataclass

from contenders import BASELINE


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

    def markdown(self) -> str:
        ours = next((row for row in self.rows if row.codec == BASELINE), Line(BASELINE, None))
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


def _time(nanoseconds: float | None) -> str:
    if nanoseconds is None:
        return "-"
    return f"{nanoseconds / 1e3:.2f} us" if nanoseconds < 1e5 else f"{nanoseconds / 1e6:.2f} ms"


def _speed(our_time: float | None, their_time: float | None) -> str:
    return "-" if our_time is None or their_time is None else f"{their_time / our_time:.2f}x"
