"""Each serializer, set up once and called in its fastest ordinary way.

Every call is a `partial`, so that all pay the same to be reached. A library is imported only when
its row is wanted.
"""

import io
import pickle
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from check import check_same
from workloads import Row, Workload

BASELINE = "fury"


@dataclass(frozen=True)
class Calls:
    encode: Callable[[], bytes]
    decode: Callable[..., Any]
    # What `decode` takes after the bytes.
    decode_arguments: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Unable:
    reason: str


@dataclass(frozen=True)
class Trial:
    """A round trip that has been checked."""

    size: int
    encode: Callable[[], object]
    decode: Callable[[], object]


_NO_CYCLES = Unable("cannot write cycles")
_NO_ARRAYS = Unable("reads no numpy array back")


def _fury(workload: Workload, *, always_track: bool = False) -> Calls | Unable:
    import fury_xlang

    if always_track and workload.is_graph:
        return Unable(f"the same as {BASELINE} here")
    codec = fury_xlang.Fury(refs=always_track or workload.is_graph)
    encode = partial(codec.dumps, workload.value)
    if workload.record_class is None:
        return Calls(encode, codec.loads)
    codec.register(workload.record_class, id=1)
    return Calls(encode, codec.loads, (workload.root_type,))


def _pyfory(workload: Workload) -> Calls | Unable:
    import pyfory

    if workload.is_array:
        return _NO_ARRAYS
    # Its default depth is too little for the graph.
    codec = pyfory.Fory(xlang=True, compatible=True, ref=workload.is_graph, max_depth=10_000)
    if workload.record_class is not None:
        codec.register(workload.record_class, type_id=1)
    return Calls(partial(codec.serialize, workload.value), codec.deserialize)


def _msgspec(workload: Workload) -> Calls | Unable:
    from msgspec.msgpack import Decoder, Encoder

    if workload.is_graph:
        return _NO_CYCLES
    if workload.is_array:
        return _NO_ARRAYS
    decoder = Decoder(workload.root_type or Any)
    return Calls(partial(Encoder().encode, workload.value), decoder.decode)


def _ormsgpack(workload: Workload) -> Calls | Unable:
    from ormsgpack import packb, unpackb

    if workload.is_graph:
        return _NO_CYCLES
    if workload.is_array:
        return _NO_ARRAYS

    # It writes dataclasses but reads dicts. Positional arguments are the cheapest way back.
    def read_row(data: bytes) -> Row:
        return Row(*unpackb(data).values())

    def read_rows(data: bytes) -> list[Row]:
        return [Row(*fields.values()) for fields in unpackb(data)]

    readers: dict[Any, Callable[..., Any]] = {None: unpackb, Row: read_row, list[Row]: read_rows}
    return Calls(partial(packb, workload.value), readers[workload.root_type])


def _pickle(workload: Workload) -> Calls:
    return Calls(partial(pickle.dumps, workload.value, 5), pickle.loads)


def _pickle_untracked(workload: Workload) -> Calls | Unable:
    """Without its memo, pickle is faster on some inputs and slower on others."""
    if workload.is_graph:
        return _NO_CYCLES
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, 5)
    pickler.fast = True

    def write(value: object) -> bytes:
        stream.seek(0)
        pickler.dump(value)
        return stream.getvalue()

    return Calls(partial(write, workload.value), pickle.loads)


def _memcpy(workload: Workload) -> Calls:
    """One copy into new memory each way, which is the least that a message in band can cost."""
    from numpy import frombuffer

    return Calls(workload.value.tobytes, lambda data: frombuffer(data, workload.value.dtype).copy())


def _out_of_band(dumps: Callable[..., bytes], loads: Callable[..., Any], value: object) -> Calls:
    latest: deque[pickle.PickleBuffer] = deque(maxlen=1)
    encode = partial(dumps, value, buffer_callback=latest.append)
    return Calls(encode, partial(loads, buffers=latest))


def _fury_out_of_band(workload: Workload) -> Calls:
    import fury_xlang

    return _out_of_band(fury_xlang.dumps, fury_xlang.loads, workload.value)


def _pickle_out_of_band(workload: Workload) -> Calls:
    return _out_of_band(partial(pickle.dumps, protocol=5), pickle.loads, workload.value)


ARRAYS_ONLY = {
    "memcpy": _memcpy,
    "fury-out-of-band": _fury_out_of_band,
    "pickle-out-of-band": _pickle_out_of_band,
}

CONTENDERS: dict[str, Callable[[Workload], Calls | Unable]] = {
    BASELINE: _fury,
    "fury-tracked": partial(_fury, always_track=True),
    "pyfory": _pyfory,
    "msgspec": _msgspec,
    "ormsgpack": _ormsgpack,
    "pickle": _pickle,
    "pickle-untracked": _pickle_untracked,
    **ARRAYS_ONLY,
}


def prepare(codec: str, workload: Workload) -> Trial | Unable:
    """Sets a codec up, and checks that it reads back what it wrote."""
    if codec in ARRAYS_ONLY and not workload.is_array:
        return Unable("for arrays only")
    calls = CONTENDERS[codec](workload)
    if isinstance(calls, Unable):
        return calls
    # The second trip is the one to check: like the timed calls, it finds the caches filled.
    calls.decode(calls.encode(), *calls.decode_arguments)
    data = calls.encode()
    decode = partial(calls.decode, data, *calls.decode_arguments)
    check_same(codec, decode(), workload.value)
    return Trial(len(data), calls.encode, decode)
