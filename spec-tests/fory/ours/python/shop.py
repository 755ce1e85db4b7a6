"""shop.fdl as a user of fury_xlang declares it."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated

import library

from fury_xlang import Field, FixedInt32, Int32, Int32Array, UInt32


class Status(IntEnum):
    NEW = 0
    PAID = 1
    SENT = 2


@dataclass
class Item:
    sku: Annotated[str, Field(tag=1)]
    count: Annotated[UInt32, Field(tag=2)]


Payment, payment = library.union(
    "Payment",
    {
        1: str, 2: UInt32, 3: list[Int32], 4: dict[str, Int32], 5: Item, 6: list[Item], 7: Status,
        9: Int32Array, 10: FixedInt32,
    },
)  # fmt: skip


@dataclass
class Order:
    id: Annotated[int, Field(tag=1)]
    status: Annotated[Status, Field(tag=2)]
    items: Annotated[list[Item], Field(tag=3)]
    payments: Annotated[list[Payment], Field(tag=4)]
    url: Annotated[str | None, Field(tag=5)]
    best: Annotated[Item | None, Field(tag=6, ref=True)]
    again: Annotated[list[Annotated[Item, Field(ref=True)]], Field(tag=7)]
    last: Annotated[Payment, Field(tag=20)]
