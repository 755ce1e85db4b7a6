"""Record files: many messages in a row, with checksums."""

import io
import operator
import os
import sys
import warnings
import weakref
from typing import Any, Literal, TypeAlias, TypeVar, final

from . import _core
from ._errors import TornTailWarning
from ._files import is_path, reader_of, seeker_of, writer_of

Compression: TypeAlias = Literal["zstd", "none"]

_Self = TypeVar("_Self", bound="_RecordFile")


class _RecordFile:
    def __new__(cls, *_: object, **__: object) -> Any:
        raise TypeError(f"a {cls.__name__} is made by Fury.open")

    def close(self) -> None:
        raise NotImplementedError

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


# The readers and writers that exist, each with the files that must outlive it.
_files: "weakref.WeakKeyDictionary[RecordReader | RecordWriter, list[object]]"
_files = weakref.WeakKeyDictionary()


def _after_fork() -> None:
    for file in _files:
        file._after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


@final
class RecordReader(_RecordFile, _core.FrameReader):
    """Iterates over the records of a file. ``Fury.open`` makes one, and threads can share it.

    Iteration can go on after an error, which names its ``record`` and ``record_offset``. After a
    ``TornTailError`` it ends, unless the file has grown. A ``DamagedRecordError`` comes again
    until ``skip_damaged`` is called. After an ``OSError`` the same record is tried again, and after
    any other error the next one.
    """

    _own: io.FileIO | None

    @classmethod
    def _open(cls, codec: _core.Codec, file: Any, type: Any) -> "RecordReader":
        own = open(file, "rb", buffering=0) if is_path(file) else None  # noqa: SIM115
        source = file if own is None else own
        self = _core.FrameReader.__new__(cls, codec, type, reader_of(source), seeker_of(source))
        self._own = own
        _files[self] = []
        return self

    def skip_damaged(self) -> int:
        """Move past the damaged record or block that stands next, and return its length in bytes.

        In version 1, type defs may be lost with it. The records that need them raise
        ``DecodeError``, for at most a MiB.
        """
        return self._skip_damaged()

    def count(self) -> int:
        """Return how many whole records the file has, and stay at the same record.

        It reads the headers of the blocks, or in version 1 the frames, and decodes nothing.
        """
        return self._count()

    def seek(self, number: int) -> int:
        """Make the record with this number, from 0, the next to be read.

        If the file has fewer records, go to its end. Return the number that was reached.
        """
        number = operator.index(number)
        if number < 0:
            raise ValueError(f"records are numbered from 0; use count() - {-number}")
        return self._seek(min(number, 2**63))

    def close(self) -> None:
        """Close the file, if it was opened by its path."""
        self._close()
        if self._own is not None:
            self._own.close()


class _BorrowedFile:
    """A file object that a writer was given, which stays open afterwards."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._write = writer_of(file)
        self._is_in_doubt = False
        self._sync_failure: str | None = None

    def write(self, data: bytes) -> int:
        # Ctrl-C can strike once the file has taken the bytes. A retry would repeat their records.
        if self._is_in_doubt:
            raise OSError("a write was interrupted, so the last records may not be in the file")
        self._is_in_doubt = True
        try:
            count = self._write(data)
        except OSError:
            self._is_in_doubt = False
            raise
        self._is_in_doubt = False
        return count

    def flush(self) -> None:
        flush = getattr(self._file, "flush", None)
        if flush and not getattr(self._file, "closed", False):
            flush()

    def sync(self) -> None:
        # The system reports a failure once, and may have dropped the data since.
        if cause := self._sync_failure:
            raise OSError(f"an earlier sync failed, so the disk may lack records: {cause}")
        descriptor = self._file.fileno()
        try:
            os.fsync(descriptor)
        except OSError as error:
            self._sync_failure = str(error)
            raise


def _closed_when_collected(file: object) -> list[object]:
    """The standard library's files among ``file`` and its attributes.

    The collector finalizes the objects of a cycle in no set order, so it could close one of these
    before the writer has flushed. Held from outside, they go only after the writer.
    """
    return [
        each
        for each in [file, *getattr(file, "__dict__", {}).values()]
        if isinstance(each, io.IOBase)
        and type(each).__module__.partition(".")[0] in sys.stdlib_module_names
    ]


@final
class RecordWriter(_RecordFile, _core.FrameWriter):
    """Adds records to a file. ``Fury.open`` makes one, and threads can share it.

    A path is locked while it is open: a second writer gets a ``BlockingIOError``.

    Attributes:
        cut_bytes: The length of the torn tail that opening to append has cut off.
    """

    cut_bytes: int = 0

    @classmethod
    def _open(
        cls, codec: _core.Codec, file: Any, type: Any, compression: object, *, append: bool
    ) -> "RecordWriter":
        check_compression(compression)
        if append and not is_path(file):
            raise TypeError("appending needs a path, so that the file can be locked and checked")
        target = (os.fsdecode(file), append) if is_path(file) else _BorrowedFile(file)
        is_compressed = None if compression is None else compression == "zstd"
        try:
            self = _core.FrameWriter.__new__(cls, codec, type, target, is_compressed)
        except OSError as error:
            if error.errno is None:
                raise
            raise OSError(error.errno, os.strerror(error.errno), os.fsdecode(file)) from None
        _files[self] = _closed_when_collected(file)
        if self._torn_tail:
            number, offset, self.cut_bytes = self._torn_tail
            place = f"record {number}, at byte {offset} of {os.fsdecode(file)}"
            message = f"{place}: cut off a torn tail of {self.cut_bytes} bytes"
            try:
                warnings.warn(message, TornTailWarning, stacklevel=3)
            except BaseException:
                # The warning is set to be an error, whose traceback would keep the file locked.
                self.close()
                raise
        return self

    def flush(self) -> None:
        """Hand every record so far to the system. In a file, they then outlive this process.

        In version 2 this ends a block, and short blocks compress badly.
        """
        self._flush(False)

    def sync(self) -> None:
        """Flush, and wait until the records are on disk. They then outlive a loss of power.

        Once the disk has failed a sync, every later one fails too, since records may be gone.
        """
        self._flush(True)

    def close(self) -> None:
        """Flush, and close the file if it was opened by its path."""
        self._close()

    def __del__(self) -> None:
        self._close()


def check_compression(compression: object) -> None:
    if compression not in (None, "zstd", "none"):
        raise ValueError(f"compression is 'zstd' or 'none', not {compression!r}")
