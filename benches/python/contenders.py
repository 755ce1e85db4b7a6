"""Each serializer, set up once and called in its fastest ordinary way.

Every call is a `partial`, so that all pay the same to be reached. A library is imported only when
its row is wanted.
"""

import pickle
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from check import RoundTripError, check_same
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
    """A round trip that has been checked. A peer that cannot read the value back only writes."""

    size: int
    encode: Callable[[], object]
    decode: Callable[[], object] | None


_NO_CYCLES = Unable("cannot write cycles")
_NO_ARRAYS = Unable("reads no numpy array back")


def _fury(workload: Workload) -> Calls:
    import fury_xlang

    codec = fury_xlang.Fury(exact=workload.exact)
    if workload.exact:
        codec.allow(*workload.classes)
    if workload.root_type is None:
        return Calls(partial(codec.dumps, workload.value), codec.loads)
    for cls in workload.classes:
        codec.register(cls)
    encode = partial(codec.dumps, workload.value, workload.root_type)
    return Calls(encode, codec.loads, (workload.root_type,))


def _pyfory(workload: Workload, *, xlang: bool) -> Calls | Unable:
    import pyfory

    if workload.is_array:
        return _NO_ARRAYS
    if workload.exact and xlang:
        return Unable("writes only declared fields")
    # Its default depth is too little for the graph.
    mode = {"compatible": True} if xlang else {"compatible": False, "strict": False}
    codec = pyfory.Fory(xlang=xlang, ref=workload.is_graph, max_depth=10_000, **mode)
    for number, cls in enumerate(workload.classes, 1):
        codec.register(cls, type_id=number)
    return Calls(partial(codec.serialize, workload.value), codec.deserialize)


def _msgspec(workload: Workload) -> Calls | Unable:
    from msgspec.msgpack import Decoder, Encoder

    if workload.is_graph:
        return _NO_CYCLES
    if workload.is_array:
        return _NO_ARRAYS
    encode = partial(Encoder().encode, workload.value)
    try:
        check_same("msgspec", Decoder().decode(encode()), workload.value)
        return Calls(encode, Decoder().decode)
    except RoundTripError:
        annotation = workload.root_type or workload.peer_type or list[workload.classes[-1]]
    # It has no unions of dataclasses, and says so when the decoder is made.
    with suppress(TypeError):
        return Calls(encode, Decoder(annotation).decode)
    return Calls(encode, Decoder().decode)


def _ormsgpack(workload: Workload) -> Calls | Unable:
    from ormsgpack import OPT_NON_STR_KEYS, packb, unpackb

    if workload.is_graph:
        return _NO_CYCLES
    if workload.is_array:
        return _NO_ARRAYS

    # It writes dataclasses but reads dicts. Positional arguments are the cheapest way back.
    def read_row(data: bytes) -> Row:
        return Row(*unpackb(data).values())

    def read_rows(data: bytes) -> list[Row]:
        return [Row(*fields.values()) for fields in unpackb(data)]

    read = {Row: read_row, list[Row]: read_rows}.get(workload.root_type, unpackb)
    with suppress(TypeError):
        packb(workload.value)
        return Calls(partial(packb, workload.value), read)
    option = {"option": OPT_NON_STR_KEYS}
    return Calls(partial(packb, workload.value, **option), partial(unpackb, **option))


def _pickle(workload: Workload) -> Calls:
    return Calls(partial(pickle.dumps, workload.value, 5), pickle.loads)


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
    "pyfory": partial(_pyfory, xlang=True),
    "pyfory-native": partial(_pyfory, xlang=False),
    "msgspec": _msgspec,
    "ormsgpack": _ormsgpack,
    "pickle": _pickle,
    **ARRAYS_ONLY,
}


def prepare(codec: str, workload: Workload) -> Trial | Unable:
    """Sets a codec up, and checks that it reads back what it wrote."""
    if codec in ARRAYS_ONLY and not workload.is_array:
        return Unable("for arrays only")
    # Whatever a peer raises, it cannot take this value. A failure of ours ends the run.
    tolerated = () if codec.startswith(BASELINE) else Exception
    try:
        calls = CONTENDERS[codec](workload)
        if isinstance(calls, Unable):
            return calls
        data = calls.encode()
    except tolerated:
        return Unable("cannot write it")
    decode = partial(calls.decode, data, *calls.decode_arguments)
    try:
        # The second trip is the one to check: like the timed calls, it finds the caches filled.
        decode()
        check_same(codec, calls.decode(calls.encode(), *calls.decode_arguments), workload.value)
    except tolerated:
        return Trial(len(data), calls.encode, None)
    return Trial(len(data), calls.encode, decode)
