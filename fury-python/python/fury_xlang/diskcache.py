"""A ``Disk`` for diskcache that never unpickles.

``Cache(folder, disk=fury_xlang.diskcache.disk(codec))``
"""

from typing import Any

import diskcache
from diskcache.core import MODE_PICKLE, UNKNOWN

from ._codec import Fury, _default
from ._errors import DecodeError

__all__ = ["disk"]

# What SQLite holds as it is. Any other key is a message.
_PLAIN_KEYS = (str, bytes, float)


def disk(codec: Fury | None = None) -> type[diskcache.Disk]:
    """Make a subclass of ``Disk`` that stores keys and values by ``codec``, or the default one."""
    values = codec or _default

    class FuryDisk(diskcache.Disk):  # type: ignore[misc]
        def __init__(self, *args: Any, **kwargs: Any) -> None:
            super().__init__(*args, **kwargs)
            # Equal keys must give equal bytes, however their parts are shared.
            self._keys = values._with_settings(deterministic=True, refs=False)

        def put(self, key: Any) -> Any:
            if type(key) in _PLAIN_KEYS or (type(key) is int and -(2**63) <= key < 2**63):
                return super().put(key)
            return super().put(self._keys.dumps(key))[0], False

        def get(self, key: Any, raw: bool) -> Any:
            return super().get(key, raw) if raw else self._keys.loads(key)

        def store(self, value: Any, read: bool, key: Any = UNKNOWN) -> Any:
            # `incr` does its sums in SQL.
            is_number = type(value) is int and -(2**63) <= value < 2**63
            return super().store(
                value if read or is_number else _MESSAGE + values.dumps(value), read, key
            )

        def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
            if mode == MODE_PICKLE:
                raise DecodeError("this entry of the cache is a pickle; clear the cache")
            stored = super().fetch(mode, filename, value, read)
            is_message = isinstance(stored, bytes) and stored.startswith(_MESSAGE)
            return values.loads(memoryview(stored)[len(_MESSAGE) :]) if is_message else stored

    return FuryDisk


# Tells a message from a file that was stored with `read=True`.
_MESSAGE = b"\x89FURY\x00"
