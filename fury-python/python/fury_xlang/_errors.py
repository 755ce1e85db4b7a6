"""The exceptions."""


class FuryError(Exception):
    """The base of this package's errors, and itself the error for a type that cannot be set up.

    Attributes:
        kind: The broad cause, as Rust's ``ErrorKind`` has it: ``"truncated"``, ``"malformed"``,
            ``"type_mismatch"``, ``"inexact"``, ``"missing_field"``, ``"unknown"``,
            ``"unregistered"``, ``"reference"``, ``"unsupported"``, ``"limit"``, ``"config"``,
            ``"custom"``, ``"torn_tail"``, ``"damaged"`` or ``"lost_defs"``. A later release may
            add more.
        offset: How far into the message the fault lies, if a message was being read.
        path: The way from the root to the value, such as ``Package.depends[3].name``.
        record: How many records come before the one at fault, if a record file was being read.
        record_offset: How many bytes of the file come before that record.

    What your own code raised during a call is the ``__cause__``, and the kind is ``"custom"``.

    >>> import fury_xlang as fury
    >>> try:
    ...     fury.loads(fury.dumps([1, 300]), list[fury.UInt8])
    ... except fury.DecodeError as error:
    ...     error.kind, error.path
    ('inexact', '[1]')
    """

    kind: str = "config"
    offset: int | None = None
    path: str = ""
    record: int | None = None
    record_offset: int | None = None


class EncodeError(FuryError):
    """A value cannot be written without losing or changing something."""

    kind = "custom"


class DecodeError(FuryError):
    """The input is damaged, or does not fit the type that it is read as."""

    kind = "custom"


class LimitError(FuryError):
    """A limit was reached. The message names the option that raises it, if one does."""

    kind = "limit"


class TornTailError(DecodeError):
    """A record file ends inside a record. Every record before that one is whole."""

    kind = "torn_tail"


class DamagedRecordError(DecodeError):
    """A record fails its checksum."""

    kind = "damaged"


class TornTailWarning(UserWarning):
    """Opening a record file to append has cut a torn tail off."""


class PeerWarning(UserWarning):
    """One of Apache Fory's libraries would misread a class, and the codec names no ``peer``."""


def refusal(kind: str, message: str) -> FuryError:
    """For a value at fault. The extension adds its place, and picks the class by the direction."""
    error = FuryError(message)
    error.kind = kind
    return error
