"""Running a test in an interpreter of its own, where a crash or a hang is only a failure."""

import functools
import os
import subprocess
import sys
import threading
from pathlib import Path

# Only for a hang. No test comes near it.
PATIENCE = 300


def in_own_process(test):
    """The test's arguments must be literals."""

    @functools.wraps(test)
    def launch(**arguments):
        call = f"import {test.__module__} as module; module.{test.__name__}.__wrapped__"
        child = subprocess.run(
            [sys.executable, "-X", "faulthandler", "-c", f"{call}(**{arguments!r})"],
            env={
                **os.environ,
                "PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), *sys.path]),
            },
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        assert child.returncode == 0 and not child.stderr, child.stderr

    return launch


def on_small_stack(run):
    """Calls `run` on a thread with 256 KiB of stack, and returns or raises what it does."""
    outcome = {}

    def catch():
        try:
            outcome["value"] = run()
        except BaseException as error:
            outcome["error"] = error

    before = threading.stack_size(256 << 10)
    thread = threading.Thread(target=catch)
    thread.start()
    threading.stack_size(before)
    thread.join()
    if "error" in outcome:
        raise outcome.pop("error")
    return outcome.pop("value")
