"""The steady state: a loop that keeps its last few results, with the collector on.

A sample is the processor's time for many such calls. It includes freeing the results that drop
out, and every collection that the loop causes. The codecs take turns, and each keeps its best
sample.
"""

import gc
from collections import deque
from collections.abc import Callable
from itertools import repeat, starmap
from math import inf
from random import Random
from time import monotonic, process_time_ns

KEPT_RESULTS = 3

_SAMPLE_NS = 30_000_000
# So that a sample of slow calls has its share of full collections too.
_FEWEST_CALLS = 2 * KEPT_RESULTS
_FEWEST_ROUNDS = 2


class Timer:
    """A call and its best time so far.

    Results with cycles are freed only by the collector. A sample of those ends with a full
    collection inside the time, so that no codec gains by leaving its garbage behind.
    """

    def __init__(self, call: Callable[[], object], *, has_cycles: bool = False) -> None:
        self._call = call
        self._has_cycles = has_cycles
        self._calls = _FEWEST_CALLS
        self.best_ns = inf

    def sample(self) -> None:
        gc.collect()
        kept = deque(starmap(self._call, repeat((), KEPT_RESULTS)), maxlen=KEPT_RESULTS)
        while (elapsed := self._run(kept)) < _SAMPLE_NS / 2:
            self._calls = self._calls * _SAMPLE_NS // max(elapsed, 1000)
        self.best_ns = min(self.best_ns, elapsed / self._calls)
        if not gc.isenabled():
            raise RuntimeError(f"{self._call} left the collector off")

    def _run(self, kept: deque[object]) -> int:
        call, keep = self._call, kept.append
        start = process_time_ns()
        for _ in repeat(None, self._calls):
            keep(call())
        if self._has_cycles:
            gc.collect()
        return process_time_ns() - start


def run_rounds(timers: list[Timer], rounds: int | None, seconds: float) -> int:
    """Runs `rounds` rounds, or else as many as start in `seconds`, and returns their number."""
    order = Random(0)
    deadline = monotonic() + (0 if rounds else seconds)
    done = 0
    while timers and (done < (rounds or _FEWEST_ROUNDS) or monotonic() < deadline):
        # Shuffled, so that no codec always follows the same one.
        for timer in order.sample(timers, len(timers)):
            timer.sample()
        done += 1
    return done
