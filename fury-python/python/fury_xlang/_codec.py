"""The codec, and the default one behind the module's functions."""

import functools
import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from types import ModuleType, NoneType
from typing import TYPE_CHECKING, Any, Literal, TypeVar, final, overload

# The extension imports these when it needs them, which a `fork` could cut short.
from . import _cases, _core, _exact, _generics, _peers, _structs  # noqa: F401
from ._categories import builtin_base, category_of
from ._errors import FuryError
from ._files import Input, Output, Path, read_to_end, writer_of
from ._missing import Missing
from ._records import Compression, RecordReader, RecordWriter
from ._schema import export
from ._table import Permission, check_allowable

if TYPE_CHECKING:
    from pickle import PickleBuffer

_T = TypeVar("_T")
_Class = TypeVar("_Class", bound=type)


@dataclass(frozen=True)
class FromFile:
    """The ``from_bytes`` of a serializer that has a ``from_file``. Stored pickles refer to it."""

    from_file: Callable[[Any], Any]

    def __call__(self, data: bytes) -> Any:
        return _core.read_ext(self.from_file, data)


@final
class Fury(_core.Codec):
    """A codec: settings and registered classes. Threads can share one, and it can be pickled.

    Args:
        format: The wire format to write: ``"fury"``, or ``"fory"`` for Apache Fory 1.x. Every
            codec reads both.
        mode: ``"meta_share"`` describes each type once a message, and ``"key_value"`` each field
            where it stands; in both, schemas may change. ``"consistent"`` describes nothing, and
            only a codec in that mode reads its structs.
        peer: Which of Fory's libraries is at the other end: ``"pyfory"``, ``"java"`` or ``"rust"``.
            Where they disagree, the codec then writes and reads as that one does.
        refs: Whether lists, dicts, sets, tuples and instances keep their identity. ``None`` is
            the format's default: on for Fury and off for Fory. When off, a cycle is an error.
        deterministic: Whether equal dicts and sets give equal bytes, at the cost of sorting them.
        exact: Whether a value must come back with the same class and the same state, or be refused.
            Other codecs give a few values back as near relatives, and a ``Record`` for a class that
            they lack.
        exact_time: Whether to refuse a time with digits below a microsecond, instead of dropping
            them.
        untrusted: Whether to set every limit that is not given to a value that is safe for a
            service. Reading then takes at most 300 bytes of memory for each byte of the message,
            plus 1 MiB, beyond what your own classes and their defaults take.
        max_depth: How many structs, unions and collections may lie inside each other.
        max_empty_items: How many elements of one message may take no bytes.
        max_copied_bytes: How many bytes of one message may be read again to copy shared values
            into types that cannot share them.
        max_type_defs: How many types one message may describe or name.
        max_fields: How many fields a struct may have.
        max_cache_bytes: Roughly how much memory a thread may keep between messages for the type
            defs and plans that it has read, and for those that it has written.
        max_frame_bytes: How long the message of one record may be, in a record file.
        max_block_bytes: How many bytes a compressed block of a record file may expand to. A writer
            stores a longer one uncompressed.
        max_hashed_bytes: Roughly how many bytes of keys one message may have hashed or compared,
            beyond 1,024 for each of its own. Only keys that collide or share much come near it.

    >>> from dataclasses import dataclass
    >>> import fury_xlang as fury
    >>> codec = fury.Fury(mode="key_value")
    >>> @codec.register(name="zoo.Pet")
    ... @dataclass
    ... class Pet:
    ...     name: str
    >>> codec.loads(codec.dumps({"best": Pet("Tom")}))
    {'best': Pet(name='Tom')}
    """

    __slots__ = ("__weakref__",)

    def __init_subclass__(cls) -> None:
        raise TypeError("Fury cannot be subclassed; hold one in an attribute")

    @overload
    def register(
        self,
        cls: _Class,
        /,
        *,
        id: int | None = None,
        name: str | None = None,
        to_bytes: Callable[[Any], bytes] | None = None,
        from_bytes: Callable[[bytes], Any] | None = None,
        from_file: Callable[[Any], Any] | None = None,
        to_state: Callable[[Any], Any] | None = None,
        from_state: Callable[[Any], Any] | None = None,
    ) -> _Class: ...

    @overload
    def register(
        self,
        /,
        *,
        id: int | None = None,
        name: str | None = None,
        to_bytes: Callable[[Any], bytes] | None = None,
        from_bytes: Callable[[bytes], Any] | None = None,
        from_file: Callable[[Any], Any] | None = None,
        to_state: Callable[[Any], Any] | None = None,
        from_state: Callable[[Any], Any] | None = None,
    ) -> Callable[[_Class], _Class]: ...

    def register(
        self,
        cls: type | None = None,
        /,
        *,
        id: int | None = None,
        name: str | None = None,
        to_bytes: Callable[[Any], bytes] | None = None,
        from_bytes: Callable[[bytes], Any] | None = None,
        from_file: Callable[[Any], Any] | None = None,
        to_state: Callable[[Any], Any] | None = None,
        from_state: Callable[[Any], Any] | None = None,
    ) -> Any:
        """Give a class an id or a name, and return it. Without a class, make a decorator.

        A class needs one only where nothing declares it: under ``Any`` or a base class, or as the
        root without ``type=``. With neither ``id`` nor ``name`` it takes the lowest free id,
        which depends on the order of the calls: give one if the data is stored. As a decorator it
        goes above ``@dataclass``, which may make a new class.

        ``to_bytes`` and ``from_bytes`` make a custom serializer, for a class of any kind.
        ``from_file`` takes the place of ``from_bytes`` if the bytes tell their own end. It is given
        an object whose ``read(size)`` returns exactly so many bytes. The Fory format then has no
        length before the value, so that it can match any serializer of a peer.

        ``to_state`` and ``from_state`` make a converter, to and from any value that the codec can
        write. Unlike bytes, that state keeps what it shares with the rest of the message.
        """
        if from_file is not None:
            if from_bytes is not None or not callable(from_file):
                raise TypeError("give a function for from_bytes or for from_file, not both")
            from_bytes = FromFile(from_file)
        if id is not None and name is not None:
            raise TypeError("give an id or a name, not both")
        if not (type(id) in (int, NoneType) and isinstance(name, str | None)):
            raise TypeError("an id is an int, and a name a str")
        serializer = None if to_bytes is None and from_bytes is None else (to_bytes, from_bytes)
        if serializer and not all(map(callable, serializer)):
            raise TypeError("give a function for both to_bytes and from_bytes, or for neither")

        converter: Any = None if to_state is None and from_state is None else (to_state, from_state)
        if converter and (serializer or not all(map(callable, converter))):
            raise TypeError("give a function for both to_state and from_state, and no serializer")

        def decorate(cls: _Class) -> _Class:
            if not isinstance(cls, type):
                raise TypeError(f"only a class can be registered, not {cls!r}")
            _check_registrable(cls, is_custom=bool(serializer or converter))
            if converter and any(known is cls for known, _, _ in self._registrations()):
                raise FuryError(f"{cls.__name__} is registered already")
            self._add_registration(cls, name if id is None else id, serializer)
            if converter:
                self._allow((cls, False, converter))
            return cls

        return decorate if cls is None else decorate(cls)

    def _add_registration(self, cls: type, identity: int | str | None, serializer: object) -> None:
        """A class that is defined anew, as by a notebook's cell, takes over its identity."""
        same = (
            known for known, own, _ in self._registrations() if own == identity and known is not cls
        )
        self._register(
            cls, identity, serializer, next((old for old in same if _is_redefined(old, cls)), None)
        )

    def allow(self, *things: object, construct: bool = False) -> None:
        """Let classes, functions and all that packages define be written and read.

        An instance of an allowed class is made by ``__new__`` and given its state. The class or
        function itself may be a value, which a reader never calls. Reading looks names up among
        what is allowed, and imports nothing. Allowing a class trusts its ``__new__``,
        ``__setstate__``, ``__hash__`` and ``__del__`` with any state that a message holds.

        Args:
            construct: A reader may also call these classes, with arguments from the message, as a
                ``__reduce__`` that names its own class asks for.

        >>> import argparse
        >>> import fury_xlang as fury
        >>> codec = fury.Fury(exact=True)
        >>> codec.allow(argparse.Namespace)
        >>> codec.loads(codec.dumps(argparse.Namespace(tags=frozenset("a"))))
        Namespace(tags=frozenset({'a'}))
        """
        for thing in things:
            check_allowable(thing, construct=construct)
        for thing in things:
            self._allow((thing, construct, None))

    def missing(self, value: object, type: Any = None) -> Missing:
        """Return the classes and functions that would have to be allowed to write ``value``.

        >>> import argparse
        >>> import fury_xlang as fury
        >>> print(fury.Fury().missing([argparse.Namespace()]))
        from argparse import Namespace; codec.allow(Namespace)
        """
        return self._missing(value, type)

    def missing_in(self, data: Any, *, buffers: Iterable[Any] | None = None) -> Missing:
        """Return the names in a message that are neither registered nor allowed, making none."""
        return self._missing_in(data, [memoryview(each).tobytes("A") for each in buffers or ()])

    def dump(
        self,
        obj: object,
        file: Output,
        type: Any = None,
        *,
        buffer_callback: Callable[["PickleBuffer"], object] | None = None,
    ) -> None:
        """Write ``obj`` to a binary file or a socket as one message, through a buffer of 64 KiB.

        The exception is the Fury format's meta-share mode, whose header holds the value's length:
        there the message is built in memory first. After an error, the file may have been given
        the start of the message.
        """
        self._dump(obj, writer_of(file), type, buffer_callback)

    @overload
    def load(self, file: Input, type: type[_T], *, buffers: Iterable[Any] | None = None) -> _T: ...

    @overload
    def load(
        self, file: Input, type: Any = None, *, buffers: Iterable[Any] | None = None
    ) -> Any: ...

    def load(self, file: Input, type: Any = None, *, buffers: Iterable[Any] | None = None) -> Any:
        """Read the rest of a binary file or a socket as one message.

        Unlike ``pickle.load`` it cannot read one of several: for that, ``open`` a record file.
        """
        return self.loads(read_to_end(file), type, buffers=buffers)

    def schema(self, type: Any = None) -> str:
        """Return the text of a schema file with the registered classes and all that they use.

        ``type`` is an annotation that declares the root of a message.
        """
        return export(self, type)

    def channel(self) -> _core.Channel:
        """Make one end of a connection on which each type def is sent once.

        >>> import fury_xlang as fury
        >>> here, there = fury.Fury().channel(), fury.Fury().channel()
        >>> first, second = (here.dumps(fury.Record("geo.Point", {"x": x})) for x in (1, 2))
        >>> len(second) < len(first), there.loads(first).x, there.loads(second).x
        (True, 1, 2)
        """
        return self._channel()

    @overload
    def open(
        self, file: Path | Input, mode: Literal["r"] = "r", *, type: Any = None
    ) -> RecordReader: ...

    @overload
    def open(
        self,
        file: Path | Output,
        mode: Literal["w"],
        *,
        type: Any = None,
        compression: Compression | None = None,
    ) -> RecordWriter: ...

    @overload
    def open(
        self,
        file: Path,
        mode: Literal["a"],
        *,
        type: Any = None,
        compression: Compression | None = None,
    ) -> RecordWriter: ...

    def open(
        self,
        file: Any,
        mode: str = "r",
        *,
        type: Any = None,
        compression: Compression | None = None,
    ) -> RecordReader | RecordWriter:
        """Open a record file to read (``"r"``), to write (``"w"``) or to append (``"a"``).

        ``file`` is a path, or a binary file or a socket, which then stays open afterwards. ``type``
        is an annotation that declares each record.

        With ``compression="zstd"`` or ``"none"`` a new file is of version 2, which gathers records
        into blocks and is quick to count, to seek in and to split. Release 0.1.0 reads only version
        1, the default. Appending keeps a file's version, and its compression unless one is given.

        >>> import io
        >>> import fury_xlang as fury
        >>> codec, file = fury.Fury(), io.BytesIO()
        >>> with codec.open(file, "w") as log:
        ...     log.write("started")
        ...     log.write({"step": 1})
        >>> list(codec.open(io.BytesIO(file.getvalue())))
        ['started', {'step': 1}]
        """
        if mode == "r":
            if compression is not None:
                raise ValueError("compression is for writing; a reader finds it in the file")
            return RecordReader._open(self, file, type)
        if mode in ("w", "a"):
            return RecordWriter._open(self, file, type, compression, append=mode == "a")
        raise ValueError(f"mode is 'r', 'w' or 'a', not {mode!r}")

    def __reduce__(self) -> tuple[Any, ...]:
        # Users store this, so it names nothing private, and `__setstate__` must always take it.
        return functools.partial(Fury, **self._settings()), (), self._state()

    def _state(self) -> list[Any]:
        """The registrations, and then a dict for each permission. A package stands as its name."""
        latest = {
            identity: (cls, identity, serializer)
            for cls, identity, serializer in self._registrations()
        }
        state: list[Any] = [*latest.values()]
        for thing, construct, converter in self._permissions():
            subject = (
                {"package": thing.__name__} if isinstance(thing, ModuleType) else {"object": thing}
            )
            state.append({**subject, "construct": construct, "converter": converter})
        return state

    def __setstate__(self, state: Iterable[Any]) -> None:
        for entry in state:
            if not isinstance(entry, dict):
                self._add_registration(*entry)
                continue
            thing = (
                importlib.import_module(entry["package"]) if "package" in entry else entry["object"]
            )
            permission: Permission = (thing, entry["construct"], entry["converter"])
            self._allow(permission)

    def _with_settings(self, **settings: Any) -> "Fury":
        """A codec with the classes that this one has by now."""
        twin = Fury(**self._settings() | settings)
        twin.__setstate__(self._state())
        return twin

    def __repr__(self) -> str:
        settings = self._settings()
        preset = Fury(format=settings["format"], untrusted=settings["untrusted"])
        usual = preset._settings() | {"format": "fury", "untrusted": False}
        given = [f"{name}={value!r}" for name, value in settings.items() if value != usual[name]]
        return f"Fury({', '.join(given)})"


def _is_redefined(old: type, new: type) -> bool:
    """Whether both come from a ``class`` statement of one name in one place."""
    is_made = new.__module__ == "types"
    return (old.__module__, old.__qualname__) == (new.__module__, new.__qualname__) and not is_made


def _check_registrable(cls: type, *, is_custom: bool) -> None:
    name, category = cls.__qualname__, category_of(cls)
    if builtin_base(cls) is cls or cls in (object, NoneType):
        raise FuryError(f"{name} is built in and cannot be registered")
    if is_custom:
        return
    if category == "case":
        raise FuryError(f"{name} is a case of a union; register the union")
    if category == "opaque":
        raise FuryError(
            f"{name} is abstract, has no annotated fields, or has state outside them; "
            "allow it, or register it with to_state and from_state"
        )


_default = Fury()

dumps = _default.dumps
loads = _default.loads
dump = _default.dump
loads_prefix = _default.loads_prefix
load = _default.load
register = _default.register
allow = _default.allow
schema = _default.schema
open = _default.open
