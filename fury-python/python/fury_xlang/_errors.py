"""The exceptions."""


class FuryError(Exception):
    """The base of this package's errors, and itself the error for a type that cannot be used."""

    offset: int | None = None
    """How far into the message the fault lies, if a message was being read."""

    path: str = ""
    """The way from the root to the value, such as ``Package.depends[3].name``."""


class EncodeError(FuryError):
    """A value cannot be written without losing or changing something."""


class DecodeError(FuryError):
    """The input is damaged, or does not fit the type that it is read as."""


class LimitError(FuryError):
    """A limit was reached. The message names the option that raises it, if one does."""


for _error in (FuryError, EncodeError, DecodeError, LimitError):
    _error.__module__ = "fury_xlang"
