"""What stands for data whose class is not at hand."""

from collections.abc import Iterator, KeysView, Mapping
from dataclasses import dataclass
from reprlib import recursive_repr
from typing import Any

Identity = int | str | None
"""The id or name that a type is registered under; ``None`` if it is anonymous."""

FieldKey = int | str
"""A field's tag, or its name."""


class Record:
    """A struct with no class. Its fields go by name, ``r.x`` or ``r["x"]``, or by tag, ``r[1]``.

    A record that was read writes each field back with the wire type that it came with. Records
    compare by identity and fields, but hash as distinct objects, since they can be changed.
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

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return NotImplemented
        return self.identity == other.identity and self._fields == other._fields

    __hash__ = object.__hash__

    @recursive_repr()
    def __repr__(self) -> str:
        return f"Record({self.identity!r}, {self._fields!r})"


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

    def __hash__(self) -> int:
        return hash(frozenset(self._fields))

    def __repr__(self) -> str:
        return f"UnknownFields({self._fields or ''})"


@dataclass(frozen=True, slots=True)
class EnumCase:
    """A case of an enum with no class, or one that a flexible ``Enum`` lacks."""

    identity: Identity
    case: int | str
    """The ordinal or tag, or the name if the enum goes by name."""


@dataclass(slots=True, unsafe_hash=True)
class UnionCase:
    """A case of a union with no class, or one that a flexible ``TaggedUnion`` lacks."""

    identity: Identity
    case: int
    """The ordinal or tag."""
    value: Any = None


@dataclass(frozen=True, slots=True)
class ExtBytes:
    """The bytes of a custom serializer that is not registered here."""

    identity: Identity
    data: bytes


for _public in (Record, UnknownFields, EnumCase, UnionCase, ExtBytes):
    _public.__module__ = "fury_xlang"
