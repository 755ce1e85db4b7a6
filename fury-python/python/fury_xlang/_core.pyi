from collections.abc import Callable, Iterable
from pickle import PickleBuffer
from typing import Any, Literal, TypeAlias, TypeVar, final, overload

from typing_extensions import Buffer, Self, disjoint_base

from ._missing import Missing
from ._table import Permission

_T = TypeVar("_T")
_Callback: TypeAlias = Callable[[PickleBuffer], object]

__all__ = [
    "Bridge",
    "Channel",
    "Codec",
    "FrameReader",
    "FrameWriter",
    "Layout",
    "__version__",
    "builtin_type_names",
    "format_schema",
    "read_ext",
    "run_command",
]
__version__: str
_knows_layout: bool

def builtin_type_names() -> list[str]: ...
def format_schema(json: str) -> str: ...
def run_command(arguments: list[str]) -> int: ...

@disjoint_base
class Codec:
    def __new__(
        cls,
        *,
        format: Literal["fury", "fory"] = "fury",
        mode: Literal["meta_share", "key_value", "consistent"] = "meta_share",
        peer: Literal["pyfory", "java", "rust"] | None = None,
        refs: bool | None = None,
        deterministic: bool = False,
        exact: bool = False,
        exact_time: bool = False,
        untrusted: bool = False,
        max_depth: int = 10000,
        max_empty_items: int = 1048576,
        max_copied_bytes: int = 67108864,
        max_type_defs: int = 65536,
        max_fields: int = 4096,
        max_cache_bytes: int = 4194304,
        max_frame_bytes: int = 4294967295,
        max_block_bytes: int = 1073741824,
        max_hashed_bytes: int = 1073741824,
    ) -> Self: ...
    def dumps(
        self, obj: object, type: Any = None, *, buffer_callback: _Callback | None = None
    ) -> bytes:
        """Write ``obj`` as one message. ``type`` is an annotation that declares it.

        ``buffer_callback`` is given each byte string and array as a ``PickleBuffer``. Unless it
        returns a true value, that buffer is left out of the message.
        """

    @overload
    def loads(
        self,
        data: Buffer,
        type: type[_T],
        *,
        buffers: Iterable[Buffer] | None = None,
        views: bool = False,
    ) -> _T:
        """Read the one message that ``data`` holds. ``type`` is an annotation that declares it.

        ``buffers`` are those that were left out of the message; an array shares the memory of one
        that is writable. With ``views`` it shares that of ``data`` or any buffer, read-only or not.
        """

    @overload
    def loads(
        self,
        data: Buffer,
        type: Any = None,
        *,
        buffers: Iterable[Buffer] | None = None,
        views: bool = False,
    ) -> Any: ...
    @overload
    def loads_prefix(self, data: Buffer, type: type[_T]) -> tuple[_T, int]:
        """Read the first of the messages that ``data`` holds. Return its value and its length.

        Slice a ``memoryview`` to go on to the next message without copying the rest.
        """

    @overload
    def loads_prefix(self, data: Buffer, type: Any = None) -> tuple[Any, int]: ...
    def _dump(
        self,
        obj: object,
        write: Callable[[bytes], int],
        type: Any,
        buffer_callback: _Callback | None,
    ) -> None: ...
    def _channel(self) -> Channel: ...
    def _register(
        self, cls: type, identity: int | str | None, serializer: object, replaces: type | None
    ) -> None: ...
    def _allow(self, permission: Permission) -> None: ...
    def _permissions(self) -> list[Permission]: ...
    def _missing(self, obj: object, type: Any) -> Missing: ...
    def _missing_in(self, data: Buffer, buffers: list[bytes]) -> Missing: ...
    def _refusing_changes(self) -> Codec: ...
    def _settings(self) -> dict[str, Any]: ...
    def _registrations(self) -> list[tuple[type, int | str, object]]: ...

@final
class Channel:
    """One end of a connection whose messages all arrive, in order. Each type def is sent once.

    ``Fury.channel`` makes one. One thread may write while another reads. A message that fails does
    not spoil the next.
    """

    def dumps(
        self, obj: object, type: Any = None, *, buffer_callback: _Callback | None = None
    ) -> bytes:
        """Write ``obj`` as the next message. The arguments are those of ``Fury.dumps``."""

    @overload
    def loads(
        self,
        data: Buffer,
        type: type[_T],
        *,
        buffers: Iterable[Buffer] | None = None,
        views: bool = False,
    ) -> _T:
        """Read the other end's next message. The arguments are those of ``Fury.loads``."""

    @overload
    def loads(
        self,
        data: Buffer,
        type: Any = None,
        *,
        buffers: Iterable[Buffer] | None = None,
        views: bool = False,
    ) -> Any: ...
    def restart(self) -> None:
        """Make the next message that is written depend on no earlier one."""

@final
class Layout:
    def __new__(cls, pickled: tuple[Any, ...]) -> Self: ...
    def __reduce__(self) -> tuple[Any, ...]: ...
    def __deepcopy__(self, _memo: object) -> Self: ...

@disjoint_base
class FrameReader:
    def __new__(
        cls,
        codec: Codec,
        type: Any,
        read: Callable[[int], bytes],
        seek: Callable[[int, int], int] | None,
    ) -> Self: ...
    def __iter__(self) -> Self: ...
    def __next__(self) -> Any: ...
    def _skip_damaged(self) -> int: ...
    def _count(self) -> int: ...
    def _seek(self, number: int) -> int: ...
    def _set_range(self, start: int, end: int) -> None: ...
    def _close(self) -> None: ...
    def _after_fork(self) -> None: ...

@disjoint_base
class FrameWriter:
    def __new__(
        cls, codec: Codec, type: Any, target: object, is_compressed: bool | None
    ) -> Self: ...
    @property
    def _torn_tail(self) -> tuple[int, int, int] | None: ...
    def write(self, obj: object) -> None:
        """Add a record. On an error nothing of it is added, and the file can be used further.

        The exception is a file object whose ``write`` raised anything but an ``OSError``.
        """

    def _flush(self, sync: bool) -> None: ...
    def _close(self) -> None: ...
    def _after_fork(self) -> None: ...

@final
class Bridge:
    @staticmethod
    def uniffi(schema: str, codec: Codec) -> Bridge: ...
    @staticmethod
    def rustbif(schema: str, codec: Codec) -> Bridge: ...
    def write_message(self, message: bytes) -> bytes: ...
    def read_message(self, data: Buffer) -> bytes: ...

def read_ext(from_file: Callable[[Any], Any], data: bytes) -> Any: ...
