"""What fury_xlang needs beyond its result, and what ten times the items cost."""

import tracemalloc
from collections.abc import Callable
from dataclasses import replace

from contenders import BASELINE, Trial, prepare
from timing import Timer, run_rounds
from workloads import Workload

_FACTOR = 10
# pyfory refuses messages of this size by default.
_PEER = "pickle"

HEADER = f"""\
| Workload | Peak memory over the output / the result | Time an item at 10x | Of `{_PEER}` |
|---|--:|--:|--:|"""


def _trial(codec: str, workload: Workload) -> Trial:
    trial = prepare(codec, workload)
    assert isinstance(trial, Trial)
    return trial


def _peak_over_result(call: Callable[[], object]) -> float:
    """Counts Python's allocations, which the output is one of. The ref table is not."""
    tracemalloc.start()
    result = call()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return peak / kept


def _best_ns(workload: Workload, rounds: int | None, seconds: float) -> list[float]:
    trials = [_trial(codec, workload) for codec in (BASELINE, _PEER)]
    timers = [Timer(call) for trial in trials for call in (trial.encode, trial.decode)]
    run_rounds(timers, rounds, seconds)
    return [timer.best_ns for timer in timers]


def row(name: str, workload: Workload, rounds: int | None, seconds: float) -> str:
    """The two sizes do not take turns, as the larger would slow the collections of the smaller."""
    ours = _trial(BASELINE, workload)
    peaks = [_peak_over_result(call) for call in (ours.encode, ours.decode)]
    before = _best_ns(workload, rounds, seconds / 2)

    copies = [ours.decode() for _ in range(_FACTOR)]
    if isinstance(workload.value, list):
        copies = [item for copy in copies for item in copy]
    after = _best_ns(replace(workload, value=copies), rounds, seconds / 2)

    growths = [many / few / _FACTOR for few, many in zip(before, after, strict=True)]
    pairs = peaks, growths[:2], growths[2:]
    cells = [" / ".join(f"{ratio:.2f}" for ratio in pair) for pair in pairs]
    return f"| {name} | {' | '.join(cells)} |"
