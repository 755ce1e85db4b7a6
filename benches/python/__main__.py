"""Times fury_xlang beside other serializers, and prints Markdown tables.

pip install -r requirements/bench.txt
python benches/python [FILTER,...] [--data FOLDER]
"""

import argparse
import json
import sys
from collections import deque
from dataclasses import asdict
from itertools import repeat, starmap
from pathlib import Path

import growth
from contenders import ARRAYS_ONLY, CONTENDERS, Trial, Unable, prepare
from inputs import Files, Generated, Source
from report import Line, Table, overview, summary
from timing import KEPT_RESULTS, Timer, run_rounds
from workloads import WORKLOADS, Workload, shape

# pickle counts several levels for each package on a path through the graph.
RECURSION_LIMIT = 20_000
SHAPES = 36


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python benches/python", description="Times fury_xlang beside other serializers."
    )
    add = parser.add_argument
    add(
        "filter",
        nargs="?",
        default="",
        help="run only the workloads whose name contains one of these",
    )
    add("--data", type=Path, metavar="FOLDER", help=f"read {', '.join(Files.NAMES)} from here")
    add("--codec", metavar="NAME,...", help=f"run only these of {', '.join(CONTENDERS)}")
    add("--json", type=Path, metavar="FILE", help="also write the results to this file")
    add("--growth", action="store_true", help="report our peak memory and time at 10x instead")
    add("--seed", type=int, default=0, help=f"the first of the {SHAPES} generated shapes")
    add("--direction", choices=["encode", "decode"], help="what --loop calls")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--seconds", type=float, default=1.5, help="time for each workload (default: 1.5)")
    add("--rounds", type=int, help="run this many rounds, however long they take")
    add("--loop", type=int, metavar="CALLS", help="for a profiler: call one codec, time nothing")

    options = parser.parse_args()
    seeds = range(options.seed, options.seed + SHAPES)
    builders = WORKLOADS | {f"shape-{seed:02}": lambda _, seed=seed: shape(seed) for seed in seeds}
    parts = options.filter.split(",")
    options.workloads = {
        name: build for name, build in builders.items() if any(part in name for part in parts)
    }
    options.codecs = options.codec.split(",") if options.codec else list(CONTENDERS)
    if not options.workloads:
        parser.error(f"no workload matches {options.filter!r}; there are {', '.join(builders)}")
    for name in options.codecs:
        if name not in CONTENDERS:
            parser.error(f"no codec is named {name!r}; there are {', '.join(CONTENDERS)}")
    for name in Files.NAMES if options.data else ():
        if not (options.data / name).is_file():
            parser.error(f"{options.data} has no {name}")
    if options.rounds is not None and options.rounds < 1:
        parser.error("--rounds must be at least 1")
    if (options.loop is None) != (options.direction is None):
        parser.error("--loop and --direction go together")
    is_one_trial = len(options.workloads) == len(options.codecs) == 1
    if options.loop is not None and (options.json or not is_one_trial):
        parser.error("--loop needs one workload and one codec, and writes no JSON")
    if options.growth and (options.json or options.codec or options.loop):
        parser.error("--growth goes with none of --json, --codec and --loop")
    return options


def measure(name: str, source: Source, options: argparse.Namespace) -> Table:
    workload = options.workloads[name](source)
    codecs = [codec for codec in options.codecs if workload.is_array or codec not in ARRAYS_ONLY]
    trials = {codec: prepare(codec, workload) for codec in codecs}
    timers = {
        codec: (
            Timer(trial.encode),
            trial.decode and Timer(trial.decode, has_cycles=workload.is_graph),
        )
        for codec, trial in trials.items()
        if isinstance(trial, Trial)
    }
    all_timers = [timer for pair in timers.values() for timer in pair if timer]
    rounds = run_rounds(all_timers, options.rounds, options.seconds)

    lines = []
    for codec, trial in trials.items():
        if isinstance(trial, Unable):
            lines.append(Line(codec, trial.reason))
        else:
            encode, decode = timers[codec]
            note = None if decode else "does not read it back"
            lines.append(Line(codec, note, trial.size, encode.best_ns, decode and decode.best_ns))
    return Table(name, workload.description, source.origin, rounds, lines)


def loop_one(workload: Workload, codec: str, direction: str, calls: int) -> None:
    trial = prepare(codec, workload)
    if isinstance(trial, Unable):
        sys.exit(f"error: {codec}: {trial.reason}")
    call = trial.encode if direction == "encode" else trial.decode
    if call is None:
        sys.exit(f"error: {codec} does not read it back")
    deque(starmap(call, repeat((), calls)), maxlen=KEPT_RESULTS)


def main() -> None:
    options = parse_options()
    sys.setrecursionlimit(RECURSION_LIMIT)
    source: Source = Files(options.data) if options.data else Generated()
    if options.loop is not None:
        [build] = options.workloads.values()
        loop_one(build(source), options.codecs[0], options.direction, options.loop)
        return

    if options.growth:
        print(growth.HEADER)
        for name in filter(WORKLOADS.get, options.workloads):
            workload = options.workloads[name](source)
            if isinstance(workload.value, list | dict):
                print(growth.row(name, workload, options.rounds, options.seconds), flush=True)
        return

    named, shapes = [], []
    for name in options.workloads:
        table = measure(name, source, options)
        (named if name in WORKLOADS else shapes).append(table)
        if name in WORKLOADS:
            print(table.markdown(), flush=True)
    for tables in filter(None, (named, shapes)):
        print(overview(tables))
    if shapes:
        print(summary(shapes))
    if options.json:
        options.json.write_text(json.dumps([asdict(table) for table in named], indent=2) + "\n")


if __name__ == "__main__":
    main()
