"""Under Dask nobody chose a conversion, so what would change is left to Dask's serializers."""

import array
import collections
import datetime
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

import numpy as np
import pyarrow as pa
import pydantic
import pytest
import scipy.sparse
from distributed.protocol import deserialize, serialize

import fury_xlang as fury
import fury_xlang.dask


class Pair(NamedTuple):
    left: int
    right: int


class KnownPair(Pair):
    __slots__ = ()


class Text(str):
    pass


class Row(TypedDict):
    number: int


@dataclass
class Holder:
    anything: Any = None
    counts: dict[str, int] | None = None
    ratio: float = 0.0
    frozen: frozenset[int] = frozenset()
    ordered: collections.OrderedDict[str, Any] | None = None
    row: Row | None = None


class Model(pydantic.BaseModel):
    number: int = 0


class Secretive(pydantic.BaseModel):
    _secret: int = 1


def with_attribute():
    holder = Holder()
    holder.note = "no field"
    return holder


@pytest.fixture(autouse=True, params=["fury", "fory"])
def family(request):
    codec = fury.Fury(format=request.param)
    for cls in (Holder, KnownPair, Model, Secretive):
        codec.register(cls)
    fury_xlang.dask.register(codec)
    return codec


def send(value):
    header, frames = serialize(value, fury_xlang.dask.SERIALIZERS, iterate_collection=False)
    return header["serializer"], deserialize(header, frames)


ZONE = datetime.timezone(datetime.timedelta(hours=2))
WOULD_CHANGE = [
    Pair(1, 2),
    frozenset([1]),
    bytearray(b"a"),
    Text("a"),
    np.float64(1),
    np.int32(1),
    np.bool_(True),
    collections.OrderedDict(a=1),
    collections.defaultdict(list),
    collections.UserDict(a=1),
    array.array("l", [1]),
    datetime.datetime(2020, 1, 1, tzinfo=ZONE),
    datetime.datetime(2020, 1, 1, fold=1),
    datetime.time(1, fold=1),
    np.ones(2, ">f4"),
    np.ones((2, 2), order="F"),
    scipy.sparse.csr_matrix((2, 2)),
    fury.Record(0, {}),
    Holder(counts=collections.Counter(a=1)),
    Holder(ratio=np.float32(1)),
    Holder(ordered=collections.OrderedDict(a=np.int8(1))),
    Holder(row=collections.OrderedDict(number=1)),
    with_attribute(),
    Model(),
    Secretive(),
]
STAYS = [
    {"a": [1, 2.5, None, True, 1 << 70], (1, "b"): {b"c"}},
    KnownPair(1, 2),
    array.array("q", [1]),
    datetime.datetime(2020, 1, 1),
    datetime.datetime(2020, 1, 1, tzinfo=datetime.timezone.utc),
    np.arange(6)[::2],
    scipy.sparse.csr_array((2, 2)),
    pa.table({"a": [1]}),
    Holder([1], {"a": 1}, 0.5, frozenset([1]), collections.OrderedDict(a=1), {"number": 1}),
    Model(number=1),
]


@pytest.mark.parametrize("value", WOULD_CHANGE, ids=lambda value: type(value).__name__)
def test_what_would_change_goes_by_another_family(value):
    for outer in ([value, value], {"key": value}, Holder(value)):
        assert send(outer)[0] == "pickle"
    carrier, back = send(value)
    assert carrier != "fury"
    assert type(back) is type(value)


def test_each_of_a_run_of_one_class_is_looked_at():
    moments = [datetime.datetime(2020, 1, 1, tzinfo=zone) for zone in (datetime.timezone.utc, ZONE)]
    assert send(moments)[1][1].tzinfo == ZONE


@pytest.mark.parametrize("value", STAYS, ids=lambda value: type(value).__name__)
def test_what_stays_the_same_goes_by_ours(value):
    carrier, (first, second) = send([value, value])
    assert (carrier, type(first), repr(first)) == ("fury", type(value), repr(value))
    assert first is second or isinstance(value, datetime.datetime)


def test_the_codec_itself_still_converts(family):
    assert type(family.loads(family.dumps(Text("a")))) is str
