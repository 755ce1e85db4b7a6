"""The formats of UniFFI and of rustbif, for annotated types. The manual's page has the rules.

>>> import fury_xlang as fury
>>> from fury_xlang.bridges import Rustbif, Uniffi
>>> Uniffi(list[fury.Int16]).lower([1, -2]).hex()
'000000020001fffe'
>>> Rustbif(list[fury.Int16]).read(bytes.fromhex("c10203"))
[1, -2]
"""

import functools
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, final, overload

from . import _core
from ._codec import Fury, _default
from ._errors import FuryError

if TYPE_CHECKING:
    from typing_extensions import Buffer

__all__ = ["Rustbif", "Uniffi"]

_T = TypeVar("_T")

# The message on the way has to describe every field, and to show a cycle instead of following it.
_SETTINGS: dict[str, Any] = {"format": "fury", "mode": "meta_share", "refs": True}


class _Bridge(Generic[_T]):
    __slots__ = ("_bridge", "_codec", "_type")

    _make: ClassVar["staticmethod[[str, Fury], _core.Bridge]"]

    @overload
    def __init__(self, type: type[_T], *, codec: Fury | None = None) -> None: ...

    @overload
    def __init__(self, type: Any, *, codec: Fury | None = None) -> None: ...

    def __init__(self, type: Any, *, codec: Fury | None = None) -> None:
        """``type`` is the annotation of a whole value. The format must have all that it can hold.

        The limits, ``deterministic`` and ``exact_time`` are those of ``codec``.
        """
        like = _default if codec is None else codec
        self._type = type
        self._codec = Fury(**like._settings() | _SETTINGS)
        self._codec.__setstate__(like._registrations())
        self._bridge = self._make(self._codec.schema(type), self._codec)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(self.__class__, codec=self._codec), (self._type,)

    def _write(self, obj: _T) -> bytes:
        return self._bridge.write_message(self._codec.dumps(obj, self._type))

    def _read(self, data: "Buffer") -> _T:
        message = self._bridge.read_message(data)
        try:
            obj: _T = self._codec.loads(message, self._type)
        except FuryError as error:
            _drop_offset(error)
            raise
        return obj


def _drop_offset(error: FuryError) -> None:
    """It counts in the message on the way, which the caller never sees."""
    text, ending = str(error), f"byte {error.offset})"
    if text.endswith(f", {ending}"):
        text = text.removesuffix(f", {ending}") + ")"
    error.args, error.offset = (text.removesuffix(f" (at {ending}"),), None


@final
class Uniffi(_Bridge[_T]):
    """Lowers values of one type to the bytes of a UniFFI ``RustBuffer``, and lifts them.

    Fields and cases go in declaration order. Make one and keep it; threads can share it.
    """

    __slots__ = ()
    _make = staticmethod(_core.Bridge.uniffi)

    def lower(self, obj: _T) -> bytes:
        """Write ``obj``. What it shares is copied, and a cycle is an error."""
        return self._write(obj)

    def lift(self, data: "Buffer") -> _T:
        """Read the one value that ``data`` holds."""
        return self._read(data)


@final
class Rustbif(_Bridge[_T]):
    """Writes and reads values of one type in the format of Rust's ``rustbif`` crate.

    Fields go in declaration order. Make one and keep it; threads can share it.
    """

    __slots__ = ()
    _make = staticmethod(_core.Bridge.rustbif)

    def write(self, obj: _T) -> bytes:
        """Write ``obj``. What it shares is copied, and a cycle is an error."""
        return self._write(obj)

    def read(self, data: "Buffer") -> _T:
        """Read the one value that ``data`` holds.

        Fields past a class's own are skipped, and those that the data lacks take their defaults.
        """
        return self._read(data)
