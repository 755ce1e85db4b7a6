"""pydantic's own annotations, many of which are not the class of their values."""

import datetime
from typing import Any

from ._conversions import Conversion
from ._errors import refusal

_VALUE_CLASSES = {
    "EmailStr": str,
    **dict.fromkeys(
        ("AwareDatetime", "NaiveDatetime", "PastDatetime", "FutureDatetime"), datetime.datetime
    ),
    **dict.fromkeys(("PastDate", "FutureDate"), datetime.date),
}


def _is_pydantics(cls: type, *names: str) -> bool:
    return any(
        base.__module__.startswith("pydantic") and base.__name__ in names for base in cls.__mro__
    )


def value_class(cls: type) -> Any:
    """What a field of a class with no fields holds, which may be no instance of it."""
    if cls.__module__.startswith("pydantic.") and cls.__name__ in _VALUE_CLASSES:
        return _VALUE_CLASSES[cls.__name__]
    return Any


def text_conversion(cls: Any) -> tuple[type, Conversion] | None:
    """The built-in that a URL or a secret is written as, and how."""
    wire: type
    if _is_pydantics(cls, "_BaseUrl", "_BaseMultiHostUrl", "Url", "MultiHostUrl"):
        wire, content = str, str
    elif _is_pydantics(cls, "SecretStr", "SecretBytes"):
        wire, content = str if _is_pydantics(cls, "SecretStr") else bytes, cls.get_secret_value
    else:
        return None

    def to_repr(value: object) -> Any:
        if type(value) is not cls:
            raise refusal("type_mismatch", f"expected {cls.__name__}, found {type(value).__name__}")
        return content(value)

    return wire, Conversion(cls, cls, to_repr)
