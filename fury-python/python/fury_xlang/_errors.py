"""The exceptions."""


class FuryError(Exception):
    """The base of this package's errors, and itself the error for a type that cannot be used."""

    offset: int | None = None
    """How far into the message the fault lies, if a message was being read."""

    path: str = ""
    """The way from the root to the value, such as ``Package.depends[3].name``."""

    record: int | None = None
    """How many records come before the one at fault, if a record file was being read."""

    record_offset: int | None = None
    """How many bytes of the file come before that record."""


class EncodeError(FuryError):
    """A value cannot be written without losing or changing something."""


class DecodeError(FuryError):
    """The input is damaged, or does not fit the type that it is read as."""


class LimitError(FuryError):
    """A limit was reached. The message names the option that raises it, if one does."""


class TornTailError(DecodeError):
    """A record file ends inside a record. Every record before that one is whole."""


class DamagedRecordError(DecodeError):
    """A record fails its checksum."""


class TornTailWarning(UserWarning):
    """Opening a record file to append has cut a torn tail off."""


for _error in (
    FuryError,
    EncodeError,
    DecodeError,
    LimitError,
    TornTailError,
    DamagedRecordError,
    TornTailWarning,
):
    _error.__module__ = "fury_xlang"
