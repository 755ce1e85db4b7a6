"""Objects in each of the forms that the interpreter gives them inside."""

import gc
import os
import subprocess
import sys
import weakref
from dataclasses import dataclass, field, make_dataclass

import pytest

import fury_xlang as fury


def again(value, cls=None):
    return fury.loads(fury.dumps(value, cls), cls)


@pytest.fixture
def Point():
    """A new class, whose table of attribute names is still empty."""
    return make_dataclass("Point", [("y", int), ("label", str), ("x", list[int])])


def test_ints_at_each_digit_boundary():
    edges = [2**bits + step for bits in (0, 15, 30, 45, 60, 63, 64) for step in (-1, 0, 1)]
    numbers = edges + [-n for n in edges]
    assert again(numbers) == numbers
    assert [again(n) for n in numbers] == numbers


@pytest.mark.parametrize("key", [str, int])
@pytest.mark.parametrize("size", [1, 3, 200, 40_000])
def test_dicts_with_deleted_entries(key, size):
    entries = {key(n): n for n in range(size)}
    for n in range(0, size, 3):
        del entries[key(n)]
    assert list(again(entries).items()) == list(entries.items())


def test_a_dict_whose_last_entry_was_popped():
    entries = {"a": 1, "b": [], "c": 2}
    entries.popitem()
    assert again(entries) == {"a": 1, "b": []}


def test_the_dict_of_an_instance(Point):
    point = Point(1, "a", [2])
    assert list(again(vars(point)).items()) == [("y", 1), ("label", "a"), ("x", [2])]


def test_attributes_come_back_in_the_order_of_the_class(Point):
    backwards = Point.__new__(Point)
    backwards.x, backwards.label, backwards.y = [2], "a", 1
    for point in again([backwards, Point(1, "a", [2])], list[Point]):
        point.extra = 0
        assert list(vars(point).items()) == [("y", 1), ("label", "a"), ("x", [2]), ("extra", 0)]


def test_a_class_that_was_never_instantiated(Point):
    data = fury.dumps([fury.Record(None, {"y": n, "label": "a", "x": []}) for n in range(50)])
    assert [point.y for point in fury.loads(data, list[Point])] == list(range(50))


def test_an_instance_whose_dict_was_changed_or_replaced(Point):
    changed, replaced = Point(1, "a", []), Point(1, "a", [])
    vars(changed)["y"] = 2
    assert again(changed, Point) == Point(2, "a", [])
    del vars(changed)["label"]
    vars(changed).update({0: "no name", "label": "a"})
    replaced.__dict__ = {"y": 3, "label": "b", "x": []}
    assert again([changed, replaced], list[Point]) == [Point(2, "a", []), Point(3, "b", [])]


def test_an_instance_older_than_some_names_of_its_class(Point):
    early = Point.__new__(Point)
    for n in range(40):
        setattr(Point(1, "a", []), f"extra{n}", n)
    with pytest.raises(fury.EncodeError, match="Point"):
        fury.dumps(early, Point)
    early.__init__(1, "a", [])
    assert again(early, Point) == early


def test_a_deleted_attribute_falls_back_to_the_class():
    @dataclass
    class Counter:
        count: int = 7

    counter = Counter(1)
    del counter.count
    assert again(counter, Counter).count == 7


def test_more_fields_than_instances_share_names_for():
    Wide = make_dataclass("Wide", [(f"f{n}", int) for n in range(70)])
    for _ in range(3):
        assert list(vars(again(Wide(*range(70)), Wide)).values()) == list(range(70))


def test_a_descriptor_and_a_hook_are_not_bypassed():
    class Doubled:
        def __get__(self, instance, owner):
            return 0 if instance is None else instance.half * 2

        def __set__(self, instance, value):
            instance.half = value // 2

    @dataclass
    class Described:
        size: int = Doubled()

    @dataclass
    class Hooked:
        size: int

        def __getattribute__(self, name):
            return 9 if name == "size" else super().__getattribute__(name)

    assert vars(again(Described(8), Described)) == {"half": 4}
    assert vars(again(Hooked(1), Hooked)) == {"size": 9}


def test_attributes_that_are_set_once_the_dict_has_been_made():
    class InDict:
        def __get__(self, instance, owner):
            return 0 if instance is None else vars(instance)["first"]

        def __set__(self, instance, value):
            vars(instance)["first"] = value

    Mixed = make_dataclass(
        "Mixed", [("first", int, InDict()), ("second", int, 0), ("third", int, 0)]
    )
    back = again(Mixed(1, 2, 3), Mixed)
    assert (len(vars(back)), list(vars(back).values())) == (3, [1, 2, 3])


def test_an_instance_whose_class_was_changed(Point):
    Other = make_dataclass("Other", [(f"f{n}", int) for n in range(20)])
    point = Other(*range(20))
    point.__class__ = Point
    point.__init__(1, "a", [])
    assert again(point, Point) == Point(1, "a", [])


def test_a_case_with_a_native_base_is_refused():
    class Shape(fury.TaggedUnion):
        pass

    @dataclass
    class Table(Shape, dict):
        size: int

    with pytest.raises(fury.DecodeError, match="derives from dict"):
        fury.loads(fury.dumps(fury.UnionCase(None, 0, fury.Record(None, {"size": 1}))), Shape)


def test_values_are_owned_once_and_cycles_are_collected():
    @dataclass(eq=False)
    class Node:
        links: list["Node"] = field(default_factory=list)

    node = Node()
    node.links.append(node)
    before = sys.getrefcount(node.links)
    back = again(node, Node)
    assert (sys.getrefcount(node.links), sys.getrefcount(back.links)) == (before, before)
    watcher = weakref.ref(back)
    del back
    gc.collect()
    assert watcher() is None


@pytest.mark.parametrize(
    "difference",
    [
        "sys.int_info = types.SimpleNamespace(bits_per_digit=15, sizeof_digit=2)",
        "sys.getsizeof = lambda value: value.__sizeof__() + 48",
        "os.environ['FURY_PORTABLE'] = '1'",
    ],
)
def test_an_interpreter_with_other_layouts_gets_the_portable_path(difference):
    program = f"""
import dataclasses, os, sys, types
{difference}
import fury_xlang as fury
Point = dataclasses.make_dataclass("Point", [("x", int), ("more", dict)])
point = Point(-(2**40), {{"a": [1, "b"], "c": {{2: 3}}}})
assert fury.loads(fury.dumps(point, Point), Point) == point
assert not fury._core._knows_layout
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_tested_versions_pass_the_check_of_their_layouts():
    is_tested = (3, 11) <= sys.version_info[:2] <= (3, 14) and "FURY_PORTABLE" not in os.environ
    assert fury._core._knows_layout == is_tested
