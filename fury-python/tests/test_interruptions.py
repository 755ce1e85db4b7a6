"""Signals, `fork`, and other threads in the middle of a call."""

import ctypes
import gc
import io
import os
import signal
import subprocess
import sys
import threading
from dataclasses import dataclass
from decimal import Decimal

import pytest
from isolated import PATIENCE
from support import registering

import fury_xlang as fury


def pressing_ctrl_c(arguments):
    """A function that runs no bytecode, so that only the extension can notice its signal."""
    signature = ctypes.PYFUNCTYPE(None, *[ctypes.py_object] * arguments)
    return signature(("PyErr_SetInterrupt", ctypes.pythonapi))


@dataclass
class Tree:
    left: "Tree | None"
    right: "Tree | None"


def tree(height, node=Tree):
    return node(tree(height - 1, node), tree(height - 1, node)) if height else None


LONG = {
    "list": lambda first: [first, *range(10_000)],
    "dict": lambda first: {"first": first, **dict.fromkeys(range(10_000))},
    "set": lambda first: [first, set(range(10_000))],
    "short lists": lambda first: [first, tree(13, lambda *both: list(both))],
    "short dicts": lambda first: [first, tree(13, lambda a, b: {"a": a, "b": b})],
    "structs": lambda first: [first, tree(13)],
    "records": lambda first: [first, tree(13, lambda a, b: fury.Record(9, {"a": a, "b": b}))],
    "slow values": lambda first: [first, *[Decimal(1)] * 1000],
}


def assert_ended_by(exception, call, argument):
    results = []
    with pytest.raises(exception):
        results.extend(map(call, [argument]))
    assert results == []


@pytest.fixture
def signalling():
    """A codec for which Ctrl-C is pressed as it passes an instance of the class beside it."""

    @dataclass
    class Silent:
        now: None = None

    cls = type("Press", (Silent,), {"now": property(pressing_ctrl_c(1), pressing_ctrl_c(2))})
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    codec, quiet = registering(fury.Fury(), Tree, cls), registering(fury.Fury(), Tree, Silent)
    yield codec, cls.__new__(cls), quiet, Silent()
    signal.signal(signal.SIGINT, before)


def warm_up(codec, *values):
    """The first use of a class runs bytecode."""
    before = signal.signal(signal.SIGINT, lambda *_: None)
    codec.loads(codec.dumps(values))
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("shape", LONG)
def test_ctrl_c_ends_a_long_call(signalling, shape):
    codec, press, quiet, silent = signalling
    value = LONG[shape](press)
    warm_up(codec, value)
    assert_ended_by(KeyboardInterrupt, codec.dumps, value)
    assert_ended_by(KeyboardInterrupt, codec.loads, quiet.dumps(LONG[shape](silent)))
    assert gc.isenabled()


def test_what_a_handler_raises_reaches_the_caller_as_it_is(signalling):
    def time_out(*_):
        raise TimeoutError

    codec, press, quiet, silent = signalling
    warm_up(codec, press)
    signal.signal(signal.SIGINT, time_out)
    assert_ended_by(TimeoutError, codec.dumps, LONG["list"](press))
    assert_ended_by(TimeoutError, codec.loads, quiet.dumps(LONG["list"](silent)))


@pytest.mark.parametrize("error", [KeyboardInterrupt, BrokenPipeError])
def test_a_stream_that_has_failed_ends_the_walk(error):
    class Failing:
        def write(self, data):
            raise error

    reached = []
    codec = fury.Fury(mode="key_value")
    codec.register(Failing, to_bytes=reached.append, from_bytes=bytes)
    with pytest.raises(error):
        codec.dump([*range(100_000), Failing()], Failing())
    assert reached == []


class Gate:
    """Holds a thread inside a call."""

    def __init__(self):
        self.reached, self.opened = threading.Event(), threading.Event()

    def wait(self, *_):
        self.reached.set()
        assert self.opened.wait(PATIENCE)
        return b""

    def hold(self, call, *arguments):
        self.thread = threading.Thread(target=call, args=arguments)
        self.thread.start()
        assert self.reached.wait(PATIENCE)

    def open(self):
        self.opened.set()
        self.thread.join()


def held_reader():
    gate, codec = Gate(), fury.Fury()
    codec.register(Gate, to_bytes=lambda _: b"", from_bytes=gate.wait)
    gate.hold(codec.loads, codec.dumps({"key": gate}))
    return gate, codec


@pytest.mark.parametrize("first_out", [0, 1])
def test_reads_that_overlap_leave_the_collector_on(first_out):
    gates = [held_reader()[0] for _ in range(2)]
    gates.pop(first_out).open()
    gates.pop().open()
    assert gc.isenabled()


def succeeds_in_child(check):
    if pid := os.fork():
        return os.waitpid(pid, 0)[1] == 0
    signal.alarm(PATIENCE // 10)
    try:
        os._exit(0 if check() else 1)
    finally:
        os._exit(2)


forking = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


@forking
def test_a_fork_while_another_thread_reads():
    gate, codec = held_reader()

    def check():
        codec.register(Tree)
        value = {"key": tree(2)}
        return gc.isenabled() and codec.loads(codec.dumps(value)) == value

    try:
        assert succeeds_in_child(check)
    finally:
        gate.open()


@forking
def test_a_fork_leaves_the_collector_off_if_it_was():
    gc.disable()
    try:
        fury.loads(fury.dumps([]))
        assert succeeds_in_child(lambda: not gc.isenabled())
    finally:
        gc.enable()


@forking
def test_a_record_file_that_was_in_use_at_a_fork_raises_instead_of_blocking():
    gate, codec = Gate(), fury.Fury()
    codec.register(Gate, to_bytes=gate.wait, from_bytes=bytes)

    def check():
        with pytest.raises(RuntimeError):
            log.write(1)
        return True

    with codec.open(io.BytesIO(), "w") as log:
        gate.hold(log.write, gate)
        try:
            assert succeeds_in_child(check)
        finally:
            gate.open()


def test_a_first_call_imports_nothing_that_a_fork_could_cut_short():
    script = """
import dataclasses, enum, sys
import fury_xlang as fury
Item = dataclasses.make_dataclass("Item", [("color", enum.Enum("Color", "RED") | None)])
before = set(sys.modules)
fury.loads(fury.dumps([Item(None)], list[Item]), list[Item])
assert set(sys.modules) == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
