"""A stricter `==`: types must agree, instances must be shared alike, and cycles are fine."""

from dataclasses import fields, is_dataclass
from typing import Any


class RoundTripError(Exception):
    """A codec read back something other than it was given."""


def check_same(codec: str, result: object, original: object) -> None:
    copies: dict[int, object] = {}
    pending: list[tuple[Any, Any]] = [(result, original)]
    while pending:
        got, expected = pending.pop()
        kind = type(expected)
        if type(got) is not kind:
            raise RoundTripError(f"{codec} read {kind.__name__} as {type(got).__name__}")
        if kind in (list, tuple):
            if len(got) != len(expected):
                raise RoundTripError(f"{codec} read {len(expected)} items as {len(got)}")
            pending.extend(zip(got, expected, strict=True))
        elif kind is dict:
            if got.keys() != expected.keys():
                raise RoundTripError(f"{codec} read the keys {list(expected)} as {list(got)}")
            pending.extend((got[key], value) for key, value in expected.items())
        elif kind.__name__ == "ndarray":
            if (got.dtype, got.shape) != (expected.dtype, expected.shape) or (
                got != expected
            ).any():
                raise RoundTripError(f"{codec} read another array")
            if not got.flags.writeable:
                raise RoundTripError(f"{codec} read a read-only array")
        elif (not is_dataclass(kind) and kind.__eq__ is not object.__eq__) or got is expected:
            if got != expected:
                raise RoundTripError(f"{codec} read {expected!r} as {got!r}")
        elif id(expected) not in copies:
            copies[id(expected)] = got
            pending.append((_attributes(got), _attributes(expected)))
        elif copies[id(expected)] is not got:
            raise RoundTripError(f"{codec} made two copies of a shared {kind.__name__}")


def _attributes(instance: Any) -> dict[str, Any]:
    # CPython makes an instance's dict when it is first asked for, as most peers do. Asking here
    # gives a codec the same input whichever others run beside it.
    if hasattr(instance, "__dict__"):
        return vars(instance)
    return {field.name: getattr(instance, field.name) for field in fields(instance)}
