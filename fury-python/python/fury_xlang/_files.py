"""Binary files and sockets, reduced to one function that writes some bytes or reads some."""

import errno
import io
import os
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias


class _Writes(Protocol):
    def write(self, data: Any, /) -> object: ...


class _Sends(Protocol):
    def send(self, data: Any, /) -> int: ...


class _Reads(Protocol):
    def read(self, size: int = ..., /) -> bytes | None: ...


class _Receives(Protocol):
    def recv(self, size: int, /) -> bytes: ...


Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Output: TypeAlias = _Writes | _Sends
Input: TypeAlias = _Reads | _Receives

_PIECE = 1 << 20


def is_path(file: object) -> bool:
    return isinstance(file, str | bytes | os.PathLike)


def _method(file: object, *names: str) -> Callable[..., Any]:
    if isinstance(file, io.TextIOBase):
        raise TypeError("expected a binary file, found a text file; open it with 'b' in its mode")
    for name in names:
        if callable(method := getattr(file, name, None)):
            return method  # type: ignore[no-any-return]
    raise TypeError(f"expected a binary file or a socket, found {type(file).__name__}")


def _would_block() -> BlockingIOError:
    return BlockingIOError(errno.EAGAIN, "the file would block before the message's end")


def writer_of(file: Output) -> Callable[[bytes], int]:
    """A function that writes the start of its argument, and returns how much that was."""
    write = _method(file, "write", "send")

    def write_some(data: bytes) -> int:
        try:
            count = write(data)
        except BlockingIOError as error:
            if not (count := getattr(error, "characters_written", 0)):
                raise
        if count is None and isinstance(file, io.RawIOBase):
            raise _would_block()
        # A raw file may take only a part. Any other that gives no count has taken it all.
        return count if type(count) is int else len(data)

    return write_some


def reader_of(file: Input) -> Callable[[int], bytes]:
    """A function that waits for some bytes, and not for all that it is asked for."""
    has_read1 = getattr(type(file), "read1", None) is not io.BufferedIOBase.read1
    read = _method(file, *(["read1"] if has_read1 else []), "read", "recv")

    def read_some(size: int) -> bytes:
        data: bytes | None = read(size)
        if data is None:
            raise _would_block()
        return data

    return read_some


def seeker_of(file: Any) -> Callable[[int, int], int] | None:
    """A function that seeks and returns the new position, if the file can."""
    # A gzip file says that it can, whatever it reads from.
    layers = [file, inner] if (inner := getattr(file, "fileobj", None)) else [file]
    try:
        if not all(each.seekable() for each in layers):
            return None
    except (AttributeError, OSError):
        return None

    def seek(offset: int, whence: int) -> int:
        file.seek(offset, whence)
        return int(file.tell())

    return seek


def read_to_end(file: Input) -> bytearray:
    read, message = reader_of(file), bytearray()
    while True:
        try:
            piece = read(_PIECE)
        except InterruptedError:
            continue
        if not piece:
            return message
        message += piece
