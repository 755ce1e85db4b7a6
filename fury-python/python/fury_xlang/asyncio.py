"""Values over asyncio's streams. The bytes are a record file, which all our readers take."""

import asyncio
import struct
import zlib
from typing import Any

from ._codec import Fury, _default
from ._errors import DamagedRecordError, DecodeError, LimitError, TornTailError

__all__ = ["Reader", "Writer"]

_MAGIC = b"\x89FURY\x01"
_HEADER = struct.Struct("<II")


class Writer:
    """Writes values to a stream. Each type def is sent once. ``type`` declares each value."""

    def __init__(
        self, stream: asyncio.StreamWriter, codec: Fury | None = None, *, type: Any = None
    ) -> None:
        self._stream, self._type = stream, type
        self._channel, self._start = (codec or _default).channel(), _MAGIC

    async def write(self, value: object) -> None:
        """Send ``value`` whole, and wait while the stream's buffer is full."""
        message = self._channel.dumps(value, self._type)
        length = struct.pack("<I", len(message))
        self._stream.write(
            b"".join([self._start, length, _checksum(length), message, _checksum(message)])
        )
        self._start = b""
        await self._stream.drain()


def _checksum(data: bytes) -> bytes:
    return struct.pack("<I", zlib.crc32(data))


class Reader:
    """An asynchronous iterator over the values of a stream. ``type`` declares each value.

    A cancelled read loses nothing, and one that fails for its value does not spoil the next.
    """

    def __init__(
        self, stream: asyncio.StreamReader, codec: Fury | None = None, *, type: Any = None
    ) -> None:
        codec = codec or _default
        self._stream, self._type, self._channel = stream, type, codec.channel()
        self._max_length: int = codec._settings()["max_frame_bytes"]
        self._has_started, self._header = False, b""

    def __aiter__(self) -> "Reader":
        return self

    async def __anext__(self) -> Any:
        try:
            return await self.read()
        except EOFError:
            raise StopAsyncIteration from None

    async def read(self) -> Any:
        """Return the next value. Raise ``EOFError`` if the stream has ended between two."""
        if not self._has_started:
            if await self._next(len(_MAGIC)) != _MAGIC:
                raise DecodeError("the stream is no record file of version 1")
            self._has_started = True
        self._header = self._header or await self._next(_HEADER.size)
        length, _ = _HEADER.unpack(self._header)
        if self._header[4:] != _checksum(self._header[:4]):
            raise DamagedRecordError("the length of a record fails its checksum")
        if length > self._max_length:
            raise LimitError(f"a record is longer than max_frame_bytes = {self._max_length}")
        frame = await self._next(length + 4)
        self._header, message = b"", frame[:-4]
        if frame[-4:] != _checksum(message):
            raise DamagedRecordError("a record fails its checksum")
        return self._channel.loads(message, self._type)

    async def _next(self, count: int) -> bytes:
        try:
            return await self._stream.readexactly(count)
        except asyncio.IncompleteReadError as error:
            if error.partial or self._header:
                raise TornTailError("the stream ends inside a record") from None
            raise EOFError from None
