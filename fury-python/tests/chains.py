"""Linked lists of any length."""

from dataclasses import dataclass
from typing import Any


@dataclass(eq=False, slots=True)
class Link:
    next: "Link | None"
    other: Any = None


def chain(length, wrap=Link):
    head = None
    for _ in range(length):
        head = wrap(head)
    return head


def take_apart(head):
    """Returns the length. Python 3.13 needs more stack to free a chain at once."""
    length = 0
    while head:
        length, head.next, head = length + 1, None, head.next
    return length
