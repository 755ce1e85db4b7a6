"""How to take apart, and put together, a value whose class declares no fields."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from ._hints import Hint, hint_of
from ._scope import Scope


@dataclass(frozen=True)
class PlainObject:
    """A class whose instances are no more than ``object.__new__`` and their attributes or state."""

    slots: Sequence[str]
    has_dict: bool
    get_state: Callable[[Any], Any] | None
    set_state: Callable[[Any, Any], None] | None


@dataclass(frozen=True, eq=False)
class Reducer:
    """A named struct that stands for the instances of a class.

    A reader makes the instance from the ``early`` fields, and gives it the ``late`` ones, which may
    lead back to it. The early ones must come first in the wire's order of fields.
    """

    name: str | None
    """``None`` for the id or name that the class is registered under."""
    cls: type
    early: Mapping[str, Any]
    """The annotation of each argument of ``make``."""
    take: Callable[[Any], Sequence[Any]]
    """Gives the value of each field, the early ones first."""
    make: Callable[..., Any]
    late: Mapping[str, Any] = field(default_factory=dict)
    fill: Callable[..., None] | None = None
    """Takes the instance and the late fields. It may be called again, with fuller values."""
    looks_inside: bool = True
    """Whether ``make`` may read or copy more than the top of its arguments."""
    placeholder: Literal["empty", "inner"] | None = None
    """What a cycle gets that leads back before ``make``: an empty instance, which takes over the
    attributes of the real one, or the value of the one field, which ``make`` returns."""
    order: Callable[[Sequence[str]], list[int]] | None = None
    """If given, the attributes in ``$dict`` become fields of their own where they can. It gives the
    indexes of such names in their usual order."""
    plain: PlainObject | None = None
    """If given, the extension does without ``take``, ``make`` and ``fill`` where it can."""

    def fields(self) -> list[tuple[str, Hint]]:
        return [
            (name, hint_of(each, Scope(()))) for name, each in {**self.early, **self.late}.items()
        ]


Choice = Reducer | Callable[[Any], Reducer | None]
"""The reducer of all instances of a class, or a function that picks one, or none, for each."""
