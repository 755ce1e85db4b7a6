"""What annotations and enums mean to the library of Apache Fory that a codec names as its peer."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum
from typing import Literal

from ._errors import PeerWarning
from ._hints import Hint, hint_of
from ._scope import Scope

Place = Literal["field", "bare field", "element", "option"]
"""No type def describes a bare field. A case's value counts as an element, and an option is one
of those of a union."""


def root_hint(annotation: object, registered: Sequence[type], peer: str | None) -> Hint:
    """The hint of a ``type=`` argument."""
    hint = hint_of(annotation, Scope(registered))
    return replace(for_peer(hint, peer, "option"), ref=hint.ref)


def for_peer(hint: Hint, peer: str | None, place: Place) -> Hint:
    """``hint`` as ``peer`` takes the same annotation. ``types/peers.rs`` acts on the details."""
    if peer is None:
        return hint
    if hint.form == "adapter":
        inner = for_peer(replace(hint.args[0], ref=hint.ref), peer, place)
        return replace(hint, args=(inner,), ref=inner.ref)
    inside: Place = "option" if hint.form == "one_of" else "element"
    hint = replace(hint, args=tuple(for_peer(arg, peer, inside) for arg in hint.args))
    # pyfory and Java follow a def or a header that says what is tracked. Rust follows its marks.
    if hint.ref is None and (peer == "rust" or place == "bare field"):
        hint = replace(hint, ref=False)
    if peer == "java" and place == "field":
        hint = _with_marked_elements(hint)
    if hint.form == "one_of" and hint.detail == "sequence":
        return replace(hint, detail="as first")
    if peer == "pyfory" and hint.form == "tuple" and all(arg == hint.args[0] for arg in hint.args):
        return replace(hint, detail="uniform")
    if peer == "pyfory" and hint.detail == "bare" and place != "option":
        content = replace(hint, nullable=False, ref=None)
        return replace(hint, form="one_of", args=(content,), detail="content")
    return hint


def _with_marked_elements(hint: Hint) -> Hint:
    """Java refuses a field whose nested collections have other marks than its own."""
    args = [_with_marked_elements(arg) for arg in hint.args]
    if hint.form not in ("adapter", "one_of"):
        args = [
            replace(arg, ref=False) if arg.ref is None and arg.form not in ("class", "any") else arg
            for arg in args
        ]
    return replace(hint, args=tuple(args))


def pyfory_numbers(cls: type[Enum]) -> list[int]:
    """pyfory goes by value if every value is an int that is not negative, and else by position."""
    values = [member.value for member in cls]
    is_number = all(isinstance(v, int) and not isinstance(v, bool) and v >= 0 for v in values)
    return [int(value) for value in values] if is_number else list(range(len(values)))


def warn(risks: Sequence[str]) -> None:
    warnings.warn(
        f"{'; '.join(risks)}. Name the library at the other end with Fury(peer=...): "
        "'pyfory', 'java' or 'rust'",
        PeerWarning,
        stacklevel=2,
    )
