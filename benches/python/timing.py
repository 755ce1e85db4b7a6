"""Interleaved rounds with the collector on. Each call keeps its best round.

A sample starts just after a full collection, and ends once any collection that is due has run
with the result still alive. So a codec that pauses the collector pays for what it put off.
Freeing the result is not timed, except between the calls of a batch.
"""

import gc
from collections.abc import Callable
from itertools import repeat
from math import inf
from random import Random
from time import monotonic, perf_counter_ns

# A call this short leaves too few objects to make a collection due, and is timed in batches.
_SHORT_CALL_NS = 20_000
_BATCH_CALLS = 2_000
_PROBE_NS = 50_000_000

# When one round takes seconds, a time budget alone would leave too few to choose from.
_FEWEST_ROUNDS = 5


class _Container:
    """Making one starts a collection that is due. A list might come from a free list, unnoticed."""


def _sample_ns(call: Callable[[], object], calls: int, generation: int | None) -> float:
    gc.collect()
    start = perf_counter_ns()
    for _ in repeat(None, calls):
        result = call()
    _run_due_collection()
    if generation is not None:
        gc.collect(generation)
    elapsed = perf_counter_ns() - start
    del result
    if not gc.isenabled():
        raise RuntimeError(f"{call} left the collector off")
    return elapsed / calls


def _run_due_collection() -> None:
    # From Python 3.12, the collection waits for the next jump back.
    for _ in range(2):
        _Container()


def _is_short(call: Callable[[], object]) -> bool:
    give_up = perf_counter_ns() + _PROBE_NS
    while (start := perf_counter_ns()) < give_up:
        call()
        if perf_counter_ns() - start < _SHORT_CALL_NS:
            return True
    return False


class Timer:
    """A call and its best time so far, with a collection of `generation` after it if given."""

    def __init__(self, call: Callable[[], object], generation: int | None = None) -> None:
        self._call = call
        self._generation = generation
        self._calls = _BATCH_CALLS if _is_short(call) else 1
        self.best_ns = inf

    def sample(self) -> None:
        self.best_ns = min(self.best_ns, _sample_ns(self._call, self._calls, self._generation))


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
