"""The values that are timed."""

import enum
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from random import Random
from typing import Any, Optional, Union
from uuid import UUID

from inputs import Source
from shapes import ALPHABETS, Generator


@dataclass
class Row:
    """A package that names its neighbours."""

    name: str
    version: str
    section: str
    priority: str
    installed_kib: Optional[int]  # noqa: UP045 (pyfory refuses `int | None`)
    size: int
    essential: bool
    depends: list[str]
    recommends: list[str]


@dataclass(eq=False, repr=False)
class Package:
    """A package that points at its neighbours."""

    name: str
    version: str
    section: str
    priority: str
    installed_kib: Optional[int]  # noqa: UP045 (pyfory refuses `int | None`)
    size: int
    essential: bool
    depends: list["Package"]
    recommends: list["Package"]


class Status(enum.Enum):
    OPEN = "open"
    PAID = "paid"
    SHIPPED = "shipped"


@dataclass
class Item:
    product: UUID
    count: int
    price: Decimal


@dataclass
class Order:
    id: UUID
    placed: datetime
    status: Status
    customer: str
    items: list[Item]


@dataclass(slots=True)
class Number:
    value: float


@dataclass(slots=True)
class Name:
    text: str


@dataclass(slots=True)
class Call:
    function: str
    arguments: list[Union[Number, Name, "Call"]]


class Account:
    """A class that declares no fields."""

    def __init__(self, number: int, owner: str, balance: float, tags: list[str]) -> None:
        self.number, self.owner, self.balance, self.tags = number, owner, balance, tags


@dataclass(frozen=True)
class Workload:
    description: str
    value: Any
    # What a typed decoder is told to expect, and the classes in that. A document has neither.
    root_type: Any = None
    classes: tuple[type, ...] = ()
    # For a peer that would otherwise read tuples or times as something else.
    peer_type: Any = None
    # Whether our codec does pickle's job: it is exact, and the classes are allowed in it.
    exact: bool = False
    is_graph: bool = False
    is_array: bool = False


def citm(source: Source) -> Workload:
    return Workload("a concert catalogue: small dicts and integers", source.catalog())


def canada(source: Source) -> Workload:
    return Workload("a country's outline: pairs of floats", source.outline())


def rows(source: Source) -> Workload:
    value = [Row(**fields) for fields in source.packages()]
    return Workload(f"{len(value):,} packages as dataclasses", value, list[Row], (Row,))


def single(source: Source) -> Workload:
    # Four dependencies is the mean.
    fields = next(fields for fields in source.packages() if len(fields["depends"]) == 4)
    return Workload("one package as a dataclass", Row(**fields), Row, (Row,))


def graph(source: Source) -> Workload:
    listed = source.packages()
    packages = {fields["name"]: Package(**fields) for fields in listed}
    for fields in listed:
        package = packages[fields["name"]]
        package.depends = [packages[name] for name in fields["depends"]]
        package.recommends = [packages[name] for name in fields["recommends"]]
    description = f"{len(packages):,} packages that point at each other, with cycles"
    return Workload(description, list(packages.values()), list[Package], (Package,), is_graph=True)


def small(_: Source) -> Workload:
    value = {"id": 90210, "user": "ada", "score": 0.75, "active": True, "tags": ["new", "beta"]}
    return Workload("one small dict", value)


def tuples(source: Source) -> Workload:
    names = ("name", "version", "size", "installed_kib", "essential")
    value = [tuple(fields[name] for name in names) for fields in source.packages()[:10_000]]
    row = tuple[str, str, int, int | None, bool]
    return Workload(f"{len(value):,} rows as tuples", value, peer_type=list[row])


def text(_: Source) -> Workload:
    rng = Random(0)
    value = [
        "".join(rng.choices(rng.choice(ALPHABETS), k=rng.randint(5, 120))) for _ in range(10_000)
    ]
    return Workload(f"{len(value):,} strings that are not ASCII", value)


def orders(_: Source) -> Workload:
    rng, start = Random(0), datetime(2024, 1, 1, tzinfo=timezone.utc)

    def item() -> Item:
        price = Decimal(rng.randrange(100_000)).scaleb(-2)
        return Item(UUID(int=rng.getrandbits(128)), rng.randint(1, 9), price)

    def order() -> Order:
        placed, status = start + timedelta(rng.uniform(0, 365)), rng.choice(list(Status))
        items = [item() for _ in range(rng.randint(1, 5))]
        customer = f"customer{rng.randrange(5000)}"
        return Order(UUID(int=rng.getrandbits(128)), placed, status, customer, items)

    value = [order() for _ in range(1_000)]
    description = f"{len(value):,} nested dataclasses with UUIDs, times, decimals and an enum"
    return Workload(description, value, list[Order], (Status, Item, Order))


def tree(_: Source) -> Workload:
    rng = Random(0)

    def call(depth: int) -> Call:
        return Call(rng.choice(["add", "max"]), [node(depth - 1) for _ in range(rng.randint(2, 4))])

    def node(depth: int) -> Number | Name | Call:
        if depth and rng.random() < 0.85:
            return call(depth)
        return Number(rng.random()) if rng.random() < 0.5 else Name(f"x{rng.randrange(99)}")

    description = "a tree of slotted dataclasses, through a union"
    return Workload(description, call(9), Call, (Number, Name, Call))


def allowed(_: Source) -> Workload:
    rng = Random(0)
    value = [
        Account(number, f"user{number}", rng.random(), [f"tag{rng.randrange(9)}"])
        for number in range(5_000)
    ]
    description = f"{len(value):,} instances of an allowed class with no declared fields"
    return Workload(description, value, None, (Account,), exact=True)


def exact(source: Source) -> Workload:
    description = "the orders, as allowed classes in an exact codec"
    return replace(orders(source), description=description, root_type=None, exact=True)


def shape(seed: int) -> Workload:
    generator = Generator(seed)
    root = generator.root()
    if generator.is_typed:
        return Workload(root.text, root.draw(), root.annotation, tuple(generator.classes))
    return Workload(root.text, root.draw(), peer_type=root.annotation)


def arrays(_: Source) -> Workload:
    import numpy

    value = numpy.random.default_rng(0).random(8 << 20)
    return Workload("a numpy array of 64 MiB", value, is_array=True)


# Built one at a time, since whatever is alive adds to the cost of a full collection.
WORKLOADS: dict[str, Callable[[Source], Workload]] = {
    build.__name__: build
    for build in (
        *(small, tuples, text, citm, canada),
        *(single, rows, orders, tree, graph),
        *(allowed, exact, arrays),
    )
}
