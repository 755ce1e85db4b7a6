"""Living with the interpreter: threads, user code, reference counts and the collector."""

import contextlib
import gc
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Annotated, Any

import pytest
from support import round_trip, struct_of

import fury_xlang as fury


class Hook:
    """Runs a function while it is being written."""

    def __init__(self, run):
        self.run = run


def with_hooks(codec, on_read=lambda: None):
    def to_bytes(hook):
        hook.run()
        return b""

    codec.register(Hook, to_bytes=to_bytes, from_bytes=lambda _: on_read())
    return codec


def raising(error):
    def run():
        raise error

    return run


def test_eight_threads_share_a_new_codec(codec):
    inner = struct_of(size=int)
    outer = struct_of(items=list[inner], names=dict[str, int])
    barrier = threading.Barrier(8)

    def work(number):
        value = outer([inner(n) for n in range(number)], {f"key{number}": number})
        barrier.wait()
        codec.register(struct_of(own=int))
        return all(round_trip(codec, value, outer) == value for _ in range(50))

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert all(pool.map(work, range(8)))
    finally:
        sys.setswitchinterval(interval)
    assert gc.isenabled()


def test_user_code_may_call_the_codec_again(codec):
    def to_bytes(span):
        codec.register(struct_of(late=int))
        return codec.dumps([span.start, span.stop])

    codec.register(slice, to_bytes=to_bytes, from_bytes=lambda data: slice(*codec.loads(data)))
    shared = ["a"]
    value = [shared, slice(slice(1, 2), {"key": 3}), shared]
    back = round_trip(codec, value)
    assert back == value
    assert back[0] is back[2]


@pytest.mark.parametrize("change", [list.clear, list.pop, lambda items: items.append(1)])
def test_a_list_that_changes_length_is_an_error(codec, change):
    items = [Hook(lambda: change(items)), [1], [2]]
    with pytest.raises(fury.EncodeError, match="changed"):
        with_hooks(codec).dumps(items)


def test_a_list_whose_announced_type_changes_is_an_error(codec):
    items = [Hook(lambda: items.__setitem__(1, "text")), Hook(int)]
    with pytest.raises(fury.EncodeError, match="changed"):
        with_hooks(codec).dumps(items)


@pytest.mark.parametrize("change", [dict.clear, lambda entries: entries.update(new=1)])
def test_a_dict_that_changes_size_is_an_error(codec, change):
    entries = {"hook": Hook(lambda: change(entries)), **{n: [n] for n in range(200)}}
    with pytest.raises(fury.EncodeError, match="changed"):
        with_hooks(codec).dumps(entries)


def test_a_set_is_written_as_it_was(codec):
    items = {Hook(lambda: items.clear()), 1, 2}
    assert round_trip(with_hooks(codec), items) == {None, 1, 2}


def test_temporary_objects_are_not_taken_for_each_other(codec):
    boxed = Annotated[int, fury.Adapter(Any, to_repr=lambda n: [[n]], from_repr=lambda v: v[0][0])]
    assert round_trip(codec, list(range(100)), list[boxed]) == list(range(100))


def test_an_exception_is_the_cause_and_an_interrupt_passes(codec):
    with pytest.raises(fury.EncodeError) as caught:
        with_hooks(codec, raising(KeyboardInterrupt)).dumps({"k": Hook(raising(KeyError))})
    assert isinstance(caught.value.__cause__, KeyError)
    assert caught.value.path == "['k']"
    with pytest.raises(KeyboardInterrupt):
        round_trip(codec, Hook(int))


def test_writing_keeps_no_reference(codec):
    cls, text, shared = struct_of(a=Any, b=int), "x" * 99 + str(id(codec)), [1]
    good, bad = (cls([shared, shared, {text: (text,)}], b) for b in (1, "no"))

    def counts():
        codec.dumps(good, cls)
        for value, annotation in [([good, bad], list[cls]), ([good.a, object()], None)]:
            with pytest.raises(fury.EncodeError):
                codec.dumps(value, annotation)
        gc.collect()
        return [sys.getrefcount(each) for each in (cls, text, shared, good, bad)]

    assert counts() == counts()


@pytest.mark.parametrize("fails", [False, True])
def test_reading_keeps_no_reference(codec, fails):
    made = []

    @dataclass(eq=False, frozen=True)
    class Seen:
        peers: Any

        def __post_init__(self):
            made.append(weakref.ref(self))

    codec.register(Seen)
    first, looped = Seen(None), Seen(set())
    looped.peers.add(looped)
    data = with_hooks(codec, raising(ValueError) if fails else int).dumps(
        [first, {first: (first,)}, looped, Hook(int)]
    )
    made.clear()
    with pytest.raises(fury.DecodeError) if fails else contextlib.nullcontext():
        codec.loads(data)
    gc.collect()
    assert {ref() for ref in made} == {None}


@pytest.mark.parametrize("enabled", [False, True])
def test_the_collector_is_left_as_found(enabled):
    data = fury.dumps([[1]])
    (gc.enable if enabled else gc.disable)()
    try:
        fury.loads(data)
        assert gc.isenabled() == enabled
        with pytest.raises(fury.DecodeError):
            fury.loads(data[:-1])
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
