"""The interpreter exits while daemon threads are inside calls."""

import subprocess
import sys

import pytest
from isolated import PATIENCE

# A thread waits inside user code. It wakes, and asks for the GIL, while the interpreter shuts down.
PROGRAM = """
import dataclasses, io, threading, time, typing
import fury_xlang as fury

inside = threading.Event()

def nap(*_):
    while threading.current_thread().daemon:
        inside.set()
        time.sleep(0.001)
    return b""

class SlowExit:
    def __del__(self, sleep=time.sleep):
        sleep(0.1)

@dataclasses.dataclass
class Hooked:
    __post_init__ = nap

@dataclasses.dataclass(frozen=True)
class Key:
    def __hash__(self):
        return len(nap())

class Opaque: ...

class File:
    read = write = nap

def deep(value):
    for _ in range(5000):
        value = [value]
    return value

codec = fury.Fury()
codec.register(Hooked), codec.register(Key), codec.register(Opaque, to_bytes=nap, from_bytes=nap)
{setup}
threading.stack_size(256 << 10)
threading.Thread(target=lambda: {call}, daemon=True).start()
inside.wait()
fury.slow_exit = SlowExit()
"""

CALLS = {
    "serializer": ("", "codec.dumps(Opaque())"),
    "hook": ("data = codec.dumps(Hooked())", "codec.loads(data)"),
    "hash": ("data = codec.dumps({Key()})", "codec.loads(data)"),
    "callback": ("", "codec.dumps(b'a', buffer_callback=nap)"),
    "buffers": (
        "data = codec.dumps(b'a', buffer_callback=lambda _: None)",
        "codec.loads(data, buffers=map(nap, [1]))",
    ),
    "channel": ("", "codec.channel().dumps(Opaque())"),
    "file": ("", "codec.dump(1, File())"),
    "record_reader": ("", "next(codec.open(File()))"),
    "record_writer": ("", "codec.open(io.BytesIO(), 'w').write(Opaque())"),
    "nested": (
        "codec.register(slice, to_bytes=lambda _: codec.dumps(Opaque()), from_bytes=nap)",
        "codec.dumps(slice(1))",
    ),
    "written_on_a_further_stack": ("value = deep(Opaque())", "codec.dumps(value)"),
    "read_on_a_further_stack": ("data = codec.dumps(deep(Hooked()))", "codec.loads(data)"),
}


def run(program):
    command = [sys.executable, "-c", program]
    child = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert (child.returncode, child.stderr) == (0, "")


@pytest.mark.parametrize("place", CALLS)
def test_a_daemon_thread_inside_user_code(place):
    setup, call = CALLS[place]
    run(PROGRAM.format(setup=setup, call=call))


def test_a_daemon_thread_that_writes_arrays():
    setup = """
import numpy
def work():
    arrays = [numpy.ones(4) for _ in range(100)]
    while True:
        codec.dumps(arrays)
        inside.set()
"""
    run(PROGRAM.format(setup=setup, call="work()"))
