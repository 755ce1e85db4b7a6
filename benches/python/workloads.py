"""The values that are timed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Optional

from inputs import Source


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


@dataclass(frozen=True)
class Workload:
    description: str
    value: Any
    # What a typed decoder is told to expect, and the dataclass in that. A document has neither.
    root_type: Any = None
    record_class: type | None = None
    is_graph: bool = False
    is_array: bool = False


def citm(source: Source) -> Workload:
    return Workload("a concert catalogue: small dicts and integers", source.catalog())


def canada(source: Source) -> Workload:
    return Workload("a country's outline: pairs of floats", source.outline())


def rows(source: Source) -> Workload:
    value = [Row(**fields) for fields in source.packages()]
    return Workload(f"{len(value):,} packages as dataclasses", value, list[Row], Row)


def single(source: Source) -> Workload:
    # Four dependencies is the mean.
    fields = next(fields for fields in source.packages() if len(fields["depends"]) == 4)
    return Workload("one package as a dataclass", Row(**fields), Row, Row)


def graph(source: Source) -> Workload:
    listed = source.packages()
    packages = {fields["name"]: Package(**fields) for fields in listed}
    for fields in listed:
        package = packages[fields["name"]]
        package.depends = [packages[name] for name in fields["depends"]]
        package.recommends = [packages[name] for name in fields["recommends"]]
    description = f"{len(packages):,} packages that point at each other, with cycles"
    return Workload(description, list(packages.values()), list[Package], Package, is_graph=True)


def arrays(_: Source) -> Workload:
    import numpy

    value = numpy.random.default_rng(0).random(8 << 20)
    return Workload("a numpy array of 64 MiB", value, is_array=True)


# Built one at a time, since whatever is alive adds to the cost of a full collection.
WORKLOADS: dict[str, Callable[[Source], Workload]] = {
    build.__name__: build for build in (citm, canada, rows, single, graph, arrays)
}
