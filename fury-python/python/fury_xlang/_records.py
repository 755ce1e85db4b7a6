"""Record files: many messages in a row, each with a checksum."""

import os
import threading
import warnings
import weakref
from collections.abc import Callable
from typing import Any, TypeVar, final

from . import _core
from ._errors import TornTailWarning
from ._files import is_path, reader_of, writer_of

_END = object()
_Self = TypeVar("_Self", bound="_RecordFile")


class _RecordFile:
    _lock: "threading.RLock"

    def __init__(self) -> None:
        raise TypeError(f"a {type(self).__name__} is made by Fury.open")

    @classmethod
    def _blank(cls: type[_Self]) -> _Self:
        file = cls.__new__(cls)
        file._lock = threading.RLock()
        _files.add(file)
        return file

    def close(self) -> None:
        raise NotImplementedError

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


_files: "weakref.WeakSet[_RecordFile]" = weakref.WeakSet()


def _renew_locks() -> None:
    """A child lacks the threads that held them. A file that one was using raises instead."""
    for file in _files:
        file._lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_locks)


@final
class RecordReader(_RecordFile):
    """Iterates over the records of a file. ``Fury.open`` makes one, and threads can share it.

    Iteration can go on after an error, which names its ``record`` and ``record_offset``. After a
    ``TornTailError`` it ends, unless the file has grown. A ``DamagedRecordError`` comes again
    until ``skip_damaged`` is called. After an ``OSError`` the same record is tried again, and after
    any other error the next one.
    """

    _own: Any
    _frames: _core.FrameReader | None
    _type: Any

    @classmethod
    def _open(cls, codec: _core.Codec, file: Any, type: Any) -> "RecordReader":
        self = cls._blank()
        self._own = open(file, "rb", buffering=0) if is_path(file) else None  # noqa: SIM115
        source = file if self._own is None else self._own
        self._frames = _core.FrameReader(codec, reader_of(source))
        self._type = type
        return self

    def _open_frames(self) -> _core.FrameReader:
        if self._frames is None:
            raise ValueError("the record file is closed")
        return self._frames

    def __iter__(self) -> "RecordReader":
        return self

    def __next__(self) -> Any:
        with self._lock:
            record = self._open_frames().read(self._type, _END)
        if record is _END:
            raise StopIteration
        return record

    def skip_damaged(self) -> int:
        """Move past the damaged record that stands next, and return how many bytes it took.

        If type defs were lost with it, the records that need them raise ``DecodeError``, for at
        most a MiB.
        """
        with self._lock:
            return self._open_frames().skip_damaged()

    def close(self) -> None:
        """Close the file, if it was opened by its path."""
        self._frames = None
        if self._own is not None:
            self._own.close()


def _open_path(
    codec: _core.Codec, path: str, append: bool
) -> tuple[_core.FrameWriter, tuple[int, int, int] | None]:
    try:
        return _core.FrameWriter.open(codec, path, append)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, os.strerror(error.errno), path) from None


def _never_twice(write: Callable[[bytes], int]) -> Callable[[bytes], int]:
    """Ctrl-C can strike once the file has taken the bytes. A retry would repeat their records."""
    is_in_doubt = False

    def write_some(data: bytes) -> int:
        nonlocal is_in_doubt
        if is_in_doubt:
            raise OSError("a write was interrupted, so the last records may not be in the file")
        is_in_doubt = True
        try:
            count = write(data)
        except OSError:
            is_in_doubt = False
            raise
        is_in_doubt = False
        return count

    return write_some


@final
class RecordWriter(_RecordFile):
    """Adds records to a file. ``Fury.open`` makes one, and threads can share it.

    A path is locked while it is open: a second writer gets a ``BlockingIOError``.

    Attributes:
        cut_bytes: The length of the torn tail that opening to append has cut off.
    """

    cut_bytes: int = 0

    _frames: _core.FrameWriter
    _borrowed: Any
    _type: Any
    _is_open = False

    @classmethod
    def _open(cls, codec: _core.Codec, file: Any, type: Any, *, append: bool) -> "RecordWriter":
        self, torn = cls._blank(), None
        if is_path(file):
            self._frames, torn = _open_path(codec, os.fsdecode(file), append)
        elif append:
            raise TypeError("appending needs a path, so that the file can be locked and checked")
        else:
            self._frames = _core.FrameWriter(codec, _never_twice(writer_of(file)))
        self._borrowed = None if is_path(file) else file
        self._type = type
        self._is_open = True
        if torn:
            number, offset, self.cut_bytes = torn
            place = f"record {number}, at byte {offset} of {os.fsdecode(file)}"
            message = f"{place}: cut off a torn tail of {self.cut_bytes} bytes"
            try:
                warnings.warn(message, TornTailWarning, stacklevel=3)
            except BaseException:
                # The warning is set to be an error, whose traceback would keep the file locked.
                self.close()
                raise
        return self

    def write(self, obj: object) -> None:
        """Add a record. On an error nothing of it is added, and the file can be used further.

        The exception is a file object whose ``write`` raised anything but an ``OSError``.
        """
        with self._lock:
            self._frames.write(obj, self._type)

    def flush(self) -> None:
        """Hand every record so far to the system. In a file, they then outlive this process."""
        with self._lock:
            self._frames.flush(False)
            self._flush_borrowed()

    def sync(self) -> None:
        """Flush, and wait until the records are on disk. They then outlive a loss of power."""
        with self._lock:
            self._frames.flush(True)
            self._flush_borrowed()
            if self._borrowed is not None:
                os.fsync(self._borrowed.fileno())

    def close(self) -> None:
        """Flush, and close the file if it was opened by its path."""
        with self._lock:
            was_open, self._is_open = self._is_open, False
            self._frames.close()
            if was_open and not getattr(self._borrowed, "closed", False):
                self._flush_borrowed()

    def _flush_borrowed(self) -> None:
        if flush := getattr(self._borrowed, "flush", None):
            flush()

    def __del__(self) -> None:
        if self._is_open:
            self.close()
