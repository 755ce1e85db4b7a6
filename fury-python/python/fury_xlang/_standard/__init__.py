"""The values that every codec knows, beyond those that have a wire type.

A library is imported only when a message holds one of its values.
"""

from . import arrays, containers, frames, values  # noqa: F401
from .catalog import choice_for, constant_named, is_constant, is_reducer, reducer_named

__all__ = ["choice_for", "constant_named", "is_constant", "is_reducer", "reducer_named"]
