"""Allowed classes, converters, and the state that an exact codec keeps."""

import argparse
import collections
import enum
import json
import pickle
import platform
import re
import textwrap
import threading
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import attrs
import pydantic
import pytest
import scipy.stats
from support import round_trip

import fury_xlang as fury


class Plain:
    def __init__(self, size, name="a"):
        self.size, self.name = size, name


class Slotted:
    __slots__ = ("__hidden", "other", "unset")

    def __init__(self, hidden):
        self.__hidden, self.other = hidden, None

    def hidden(self):
        return self.__hidden


class Guarded:
    def __init__(self, items):
        self.items, self.lock = items, threading.Lock()

    def __getstate__(self):
        return {"items": self.items}

    def __setstate__(self, state):
        self.__init__(state.pop("items"))
        self.count = len(self.items)


class Interned:
    def __new__(cls, key, *, kind):
        instance = super().__new__(cls)
        instance.made_from = key, kind
        return instance

    def __getnewargs_ex__(self):
        return (self.made_from[0],), {"kind": self.made_from[1]}


class Tree:
    def __init__(self, *children):
        self.children = list(children)

    def __reduce__(self):
        return Tree, tuple(self.children)


class Keyed(Plain):
    def __hash__(self):
        return hash(self.name)


class Failure(Exception):
    def __init__(self, code, text):
        super().__init__(f"{code}: {text}")
        self.code = code


class Point(NamedTuple):
    x: int


Color = enum.Enum("Color", "RED BLUE", module=__name__)


@pytest.fixture
def exact(mode):
    codec = fury.Fury(mode=mode, exact=True)
    codec.allow(Plain, Slotted, Guarded, Interned, Keyed, Failure, Point, Color)
    return codec


def test_attributes_slots_and_state(exact):
    values = [Plain(1), Slotted([1]), Guarded([1, 2]), Interned("k", kind=2), Failure(7, "no")]
    plain, slotted, guarded, interned, failure = round_trip(exact, values)
    assert (type(plain), [*vars(plain).items()]) == (Plain, [("size", 1), ("name", "a")])
    assert (slotted.hidden(), slotted.other, hasattr(slotted, "unset")) == ([1], None, False)
    assert (guarded.items, guarded.count, guarded.lock.locked()) == ([1, 2], 2, False)
    assert interned.made_from == ("k", 2)
    assert (type(failure), str(failure), failure.code) == (Failure, "7: no", 7)
    assert repr(round_trip(exact, [Point(1), Color.BLUE])) == repr([Point(1), Color.BLUE])


@pytest.mark.parametrize(
    "names", [["z", "a", "m"], ["a b", "$dict", ""], [1, "a"], range(300)], ids=str
)
def test_any_attributes_keep_their_order(exact, names):
    plain = Plain.__new__(Plain)
    vars(plain).update(dict.fromkeys(names, 1))
    assert [*vars(round_trip(exact, plain))] == [*names]


@pytest.mark.parametrize(
    ("base", "arguments"),
    [
        *[(type(value), [value]) for value in ("a", 7, 0.5, 1j, b"a", bytearray(1))],
        *[(cls, [{2: 1, 1: 2}]) for cls in (list, tuple, set, frozenset, dict)],
        *[(collections.OrderedDict, [{"b": 1, "a": 2}]), (collections.Counter, ["ab"])],
        *[(collections.defaultdict, [list]), (collections.deque, ["ab", 3]), (date, [2020, 1, 2])],
    ],
)
def test_a_built_in_base_keeps_its_items(exact, base, arguments):
    cls = type("Sub", (base,), {})
    value = cls(*arguments)
    value.own = value
    exact.allow(cls)
    back = round_trip(exact, value)
    assert (type(back), repr(back), back.own is back) == (cls, repr(value), True)


def test_other_readers_see_the_attributes_as_fields():
    codec = fury.Fury(exact=True)
    codec.allow(Plain)
    assert fury.loads(codec.dumps(Plain(1))) == fury.Record(
        f"{__name__}.Plain", {"size": 1, "name": "a"}
    )


def test_sharing_and_cycles_hold(exact):
    keyed, guarded = Keyed(None), Guarded(set())
    keyed.size = frozenset({keyed, Plain(keyed)})
    guarded.items.update([keyed, guarded])
    ordered = collections.OrderedDict({keyed: guarded})
    ordered["own"] = ordered
    frozen, back = round_trip(exact, [keyed.size, ordered])
    ((keyed, guarded), _) = back.items()
    assert back["own"] is back and back[keyed] is guarded
    assert keyed.size is frozen and type(frozen) is frozenset and keyed in frozen
    assert guarded.items == {keyed, guarded} and guarded.count == 2


def test_a_class_is_called_only_with_construct(exact):
    exact.allow(Tree)
    with pytest.raises(fury.EncodeError, match=r"allow\(Tree, construct=True\)"):
        exact.dumps(Tree(1))
    exact.allow(Tree, construct=True)
    tree = Tree(Plain(None), Tree(2))
    tree.children[0].size = tree
    back = round_trip(exact, tree)
    assert back.children[0].size is back and back.children[1].children == [2]


def test_functions_classes_and_packages(exact):
    exact.allow(textwrap.fill, json)
    values = [textwrap.fill, Plain, json.dumps, json.JSONDecoder.decode, json.decoder.JSONDecoder]
    assert round_trip(exact, values) == values
    with pytest.raises(fury.EncodeError, match="textwrap import wrap"):
        exact.dumps(textwrap.wrap)
    with pytest.raises(fury.EncodeError, match="no name"):
        exact.dumps(lambda: None)


def test_a_pattern_must_be_allowed(codec):
    with pytest.raises(fury.EncodeError, match="from re import Pattern"):
        codec.dumps([re.compile("a")])
    codec.allow(re.Pattern)
    assert round_trip(codec, re.compile(b"a", re.I)) == re.compile(b"a", re.I)


@pytest.mark.parametrize("wrong", ["textwrap", lambda: None, 7, Plain(1)], ids=type)
def test_only_objects_with_names_can_be_allowed(wrong):
    with pytest.raises(TypeError):
        fury.Fury().allow(wrong)
    with pytest.raises(TypeError, match="classes only"):
        fury.Fury().allow(textwrap, construct=True)


def test_a_converter_stays_inside_the_graph(codec):
    codec.register(
        Plain, name="app.Plain", to_state=lambda p: [p.size], from_state=lambda s: Plain(*s)
    )
    shared = []
    shared.append(plain := Plain(shared))
    back = round_trip(codec, [plain, shared])
    assert back[0].size is back[1] and back[1][0] is back[0]
    assert vars(round_trip(codec, Plain(1), Plain)) == {"size": 1, "name": "a"}


def test_a_cycle_that_no_reader_could_start_is_refused(codec):
    items = []
    items.append(slice(items))
    assert (back := round_trip(codec, items))[0].stop is back
    with pytest.raises(fury.EncodeError, match="start the message at another object"):
        codec.dumps(items[0])


def test_an_error_has_one_line_that_allows_all_that_is_lacking(mode):
    value = [Plain(Slotted(Tree(Point(1), textwrap.fill))), argparse.Namespace(), Color.RED]
    writer, reader = fury.Fury(mode=mode, exact=True), fury.Fury(mode=mode, exact=True)
    missing = writer.missing(value)
    assert ({*missing}, missing.construct) == (
        {Plain, Slotted, Tree, Point, textwrap.fill, argparse.Namespace, Color},
        [Tree],
    )
    with pytest.raises(fury.EncodeError) as caught:
        writer.dumps(value)
    exec(str(caught.value).splitlines()[-1], {"codec": writer})
    message = writer.dumps(value)
    assert not writer.missing(value) and not writer.missing_in(message)
    if mode == "consistent":
        return
    assert len(reader.missing_in(message)) == len(missing)
    with pytest.raises(fury.DecodeError) as caught:
        reader.loads(message)
    exec(str(caught.value).splitlines()[-1], {"codec": reader})
    assert reader.loads(message)[0].size.hidden().children == [(1,), textwrap.fill]


def test_what_no_right_would_help_is_refused_with_its_place(exact):
    with pytest.raises(fury.EncodeError, match=r"cannot be taken apart.*to_state.*size"):
        exact.dumps(Plain(threading.Lock()))


def test_a_pickled_codec_keeps_its_rights(exact):
    exact.allow(json)
    exact.allow(Tree, construct=True)
    exact.register(argparse.Namespace, name="n", to_state=vars, from_state=dict)
    twin = pickle.loads(pickle.dumps(exact))
    assert twin.loads(exact.dumps([json.loads, argparse.Namespace(a=1), Tree()]))[:2] == [
        json.loads,
        {"a": 1},
    ]
    assert "exact=True" in repr(twin)


@dataclass
class Length:
    cm: Any
    notes: list[str] = field(default_factory=list)

    def __post_init__(self):
        self.cm = int(self.cm[:-1]) * 100
        self.label = f"{self.cm} cm"
        self.notes.append("made")


@attrs.define
class Doubled:
    size: int

    def __attrs_post_init__(self):
        self.size *= 2


@dataclass
class Pool:
    size: int
    lock: Any = field(default_factory=threading.Lock, compare=False)

    def __getstate__(self):
        return self.size

    def __setstate__(self, size):
        self.__init__(size)


class Model(pydantic.BaseModel, extra="allow"):
    given: int
    usual: int = 0
    _secret: int = 1

    def model_post_init(self, _):
        self._secret += 1


def test_an_exact_codec_runs_no_hook_whose_results_it_has_stored(exact):
    length = Length("2m")
    length.extra = length
    exact.allow(Length)
    back = round_trip(exact, length, Length)
    assert (back.cm, back.label, back.notes, back.extra is back) == (200, "200 cm", ["made"], True)
    assert round_trip(exact, Doubled(2), Doubled) == Doubled(2)


def test_an_exact_codec_honours_getstate(exact):
    back = round_trip(exact, [Pool(3)], list[Pool])[0]
    assert back == Pool(3) and not back.lock.locked()


def test_an_exact_codec_keeps_all_of_a_model(exact):
    model = Model(given=1, more=[2])
    back = round_trip(exact, model, Model)
    assert back == model
    assert (back.model_fields_set, back.more, back._secret) == ({"given", "more"}, [2], 2)


def test_exact_and_other_codecs_read_each_other():
    exact, point = (
        fury.Fury(exact=True),
        dataclass(type("P", (), {"__annotations__": {"x": float}})),
    )
    assert exact.loads(fury.dumps(point(0.5)), point) == fury.loads(
        exact.dumps(point(0.5), point), point
    )
    assert dict(fury.loads(exact.dumps(point(0.5), point))) == {"x": 0.5}
    with pytest.raises(fury.DecodeError, match="pass type="):
        exact.loads(fury.dumps(point(0.5)))


def test_an_allowed_dataclass_is_as_if_registered(codec, mode):
    other = fury.Fury(mode=mode)
    for cls in (Length, Color):
        codec.allow(cls)
        other.register(cls, name=f"{__name__}.{cls.__name__}")
    assert codec.dumps([Length("1m"), Color.RED]) == other.dumps([Length("1m"), Color.RED])


def test_a_tuple_that_lists_fields_which_are_not_its_items(exact):
    for value in (platform.uname(), scipy.stats.linregress([1, 2, 3], [1, 2, 4])):
        exec(str(exact.missing(value)), {"codec": exact})
        back = round_trip(exact, value)
        assert (type(back), back, repr(back)) == (type(value), value, repr(value))
