"""User code that switches greenlets, or recurses, at any depth of a value."""

import sys
import threading
from dataclasses import dataclass
from typing import Any

import pytest
from chains import Link, chain, take_apart
from isolated import in_own_process, on_small_stack

import fury_xlang as fury


@dataclass
class Level:
    below: Any

    on_read = staticmethod(lambda: None)

    def __post_init__(self):
        self.on_read()


def levels(depth):
    codec, value = fury.Fury(max_depth=100_000), None
    codec.register(Level)
    for _ in range(depth):
        value = Level(value)
    return codec, codec.dumps(value)


def depth_of(value):
    depth = 0
    while value:
        value, depth = value.below, depth + 1
    return depth


def read_while_switching(depth):
    """The depths that two greenlets read, which take turns at each level."""
    import gevent

    def read():
        try:
            return depth_of(codec.loads(message))
        except fury.LimitError as error:
            return str(error)

    codec, message = levels(depth)
    Level.on_read = staticmethod(gevent.sleep)
    return [job.get() for job in [gevent.spawn(read), gevent.spawn(read)]]


@in_own_process
def test_a_hook_may_switch_greenlets_while_the_threads_stack_lasts():
    assert read_while_switching(300) == [300, 300]


@in_own_process
def test_a_hook_may_switch_greenlets_on_a_small_stack():
    depths = []
    threading.stack_size(512 << 10)
    thread = threading.Thread(target=lambda: depths.extend(read_while_switching(20)))
    thread.start()
    thread.join()
    assert depths == [20, 20]


@in_own_process
def test_past_the_threads_stack_a_hook_is_refused_with_a_remedy_that_works():
    import greenlet

    def read():
        return depth_of(codec.loads(message))

    codec, message = levels(5000)
    Level.on_read = staticmethod(lambda: greenlet.greenlet(int).switch())
    with pytest.raises(fury.LimitError, match=r"greenlet.*threading\.stack_size"):
        on_small_stack(lambda: (codec.loads(codec.dumps(None)), read()))
    assert sys.getprofile() is None

    depths = []
    threading.stack_size(128 << 20)
    thread = threading.Thread(target=lambda: depths.append(read()))
    thread.start()
    thread.join()
    assert depths == [5000]


@in_own_process
def test_gevent_gets_a_limit_error_past_the_threads_stack():
    assert all("greenlet" in outcome for outcome in read_while_switching(50_000))


@in_own_process
def test_a_value_that_needs_no_python_code_may_be_deeper_than_the_stack():
    import greenlet  # noqa: F401

    codec = fury.Fury(max_depth=100_000)
    assert take_apart(codec.loads(codec.dumps(chain(100_000), Link), Link)) == 100_000


@in_own_process
def test_a_profiler_keeps_its_hook():
    import greenlet  # noqa: F401

    def profiler(*_):
        pass

    sys.setprofile(profiler)
    with pytest.raises(fury.LimitError, match="greenlet"):
        fury.Fury(max_depth=100_000).dumps(chain(100_000), Link)
    assert sys.getprofile() is profiler


@in_own_process
def test_the_interpreter_notices_endless_recursion_on_a_further_stack():
    class Endless:
        def __repr__(self):
            return repr([self, Endless()][1:])

    def recurse():
        with pytest.raises(RecursionError):
            repr(Endless())
        Level.on_read = staticmethod(lambda: None)

    codec, message = levels(3000)
    if sys.version_info >= (3, 14):
        # Only the bounds of the stack are left to end it.
        sys.setrecursionlimit(10**6)
    Level.on_read = staticmethod(recurse)
    assert on_small_stack(lambda: depth_of(codec.loads(message))) == 3000
