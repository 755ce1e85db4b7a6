"""What stands for data whose class is not at hand.

Users store pickles of these, so the state that each gives to `pickle` must stay readable.
"""

import builtins
from collections.abc import Iterator, KeysView, Mapping
from dataclasses import dataclass
from reprlib import recursive_repr
from typing import Any, final

Identity = int | str | None
"""The id or name that a type is registered under; ``None`` if it is anonymous."""

FieldKey = int | str
"""A field's tag, or its name."""


@final
class Record:
    """A struct with no class. Its fields go by name, ``r.x`` or ``r["x"]``, or by tag, ``r[1]``.

    A record that was read writes each field back with the wire type that it came with. Records
    compare by identity and fields, but hash as distinct objects, since they can be changed.

    Attributes:
        identity: The id or name that the struct is registered under; ``None`` if it has neither.

    Only a subscript reaches a field called ``identity`` or ``keys``.

    >>> import fury_xlang as fury
    >>> point = fury.loads(fury.dumps(fury.Record("geo.Point", {"x": 1, 2: "tagged"})))
    >>> point.identity, point.x, point[2]
    ('geo.Point', 1, 'tagged')
    """

    __slots__ = ("__weakref__", "_fields", "_layout", "identity")

    identity: Identity
    _fields: dict[FieldKey, Any]
    _layout: object

    def __init__(self, identity: Identity, fields: Mapping[Any, Any] | None = None) -> None:
        self.identity = identity
        self._fields = dict(fields or {})
        self._layout = None

    def keys(self) -> KeysView[FieldKey]:
        """The names and tags of the fields. With it, ``dict(record)`` works."""
        return self._fields.keys()

    def __getitem__(self, key: FieldKey) -> Any:
        return self._fields[key]

    def __setitem__(self, key: FieldKey, value: Any) -> None:
        self._fields[key] = value

    def __delitem__(self, key: FieldKey) -> None:
        del self._fields[key]

    def __iter__(self) -> Iterator[FieldKey]:
        return iter(self._fields)

    def __getattr__(self, name: str) -> Any:
        if name not in Record.__slots__ and not name.startswith("__") and name in self._fields:
            return self._fields[name]
        raise AttributeError(f"the record has no field {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in Record.__slots__:
            object.__setattr__(self, name, value)
        else:
            self._fields[name] = value

    def __copy__(self) -> "Record":
        twin = Record(self.identity, self._fields)
        twin._layout = self._layout
        return twin

    def __getstate__(self) -> tuple[Any, ...]:
        return self.identity, self._fields, self._layout

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.identity, self._fields, self._layout = state

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return NotImplemented
        return self.identity == other.identity and self._fields == other._fields

    __hash__ = object.__hash__

    @recursive_repr()
    def __repr__(self) -> str:
        return f"Record({self.identity!r}, {self._fields!r})"


@final
class UnknownFields(Mapping[FieldKey, Any]):
    """The fields that a message had and a class lacks.

    A class that has a field of this type keeps them there and writes them back:
    ``rest: UnknownFields = UnknownFields()``. It is empty, and so false, if there were none.
    """

    __slots__ = ("_fields", "_layout")

    def __init__(self) -> None:
        self._fields: dict[FieldKey, Any] = {}
        self._layout: object = None

    def __getitem__(self, key: FieldKey) -> Any:
        return self._fields[key]

    def __iter__(self) -> Iterator[FieldKey]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._fields, self._layout

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._fields, self._layout = state

    def __hash__(self) -> int:
        return hash(frozenset(self._fields))

    def __repr__(self) -> str:
        return f"UnknownFields({self._fields or ''})"


@final
@dataclass(frozen=True, slots=True)
class EnumCase:
    """A case of an enum with no class, or one that a flexible ``Enum`` lacks.

    Attributes:
        identity: The id or name that the enum is registered under; ``None`` if it has neither.
        case: The ordinal or tag, or the name if the enum goes by name.
    """

    identity: Identity
    case: int | str


class _KeepsWireType:
    """A slot that is no field of the dataclass. It is empty unless the extension has set it."""

    __slots__ = ("_wire_type",)


@final
@dataclass(slots=True, unsafe_hash=True)
class UnionCase(_KeepsWireType):
    """A case of a union with no class, or one that a flexible ``TaggedUnion`` lacks.

    One that was read in the Fory format writes its numbers back with the types that they came with.

    Attributes:
        identity: The id or name that the union is registered under; ``None`` if it has neither.
        case: The ordinal or tag.
        value: What the case holds; ``None`` if it has no data.
    """

    identity: Identity
    case: int
    value: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        # The value comes afterwards, since it may lead back here.
        state = {
            name: getattr(self, name) for name in ("value", "_wire_type") if hasattr(self, name)
        }
        return UnionCase, (self.identity, self.case), (None, state)


@final
@dataclass(frozen=True, slots=True)
class ExtBytes:
    """The bytes of a custom serializer that is not registered here.

    Attributes:
        identity: The id or name that the type is registered under; ``None`` if it has neither.
        bytes: What its serializer wrote.
    """

    identity: Identity
    bytes: builtins.bytes
