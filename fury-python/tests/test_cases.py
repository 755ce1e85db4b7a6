"""Enums, flags and tagged unions, strict and flexible."""

from dataclasses import dataclass
from enum import Enum, Flag, IntEnum, IntFlag

import pytest
from support import assert_same, assert_survives, registering, round_trip, struct_of

import fury_xlang as fury

WAYS = ["ordinal", "tag", "name"]


class Contact(fury.TaggedUnion): ...


@dataclass
class Nobody(Contact): ...


@fury.options(positional=True)
@dataclass
class Email(Contact):
    address: str | None


@fury.options(positional=True)
@dataclass
class Phone(Contact):
    country: fury.UInt16
    number: str


@dataclass(slots=True)
class Group(Contact):
    members: list[Contact]


def color(members, **options):
    return fury.options(**options)(Enum("Color", members))


def union(cases, **options):
    """A union, and for each tag a case with the fields that go with it."""
    base = fury.options(**options)(type("Event", (fury.TaggedUnion,), {}))
    made = [
        fury.options(tag=tag)(dataclass(type(f"Case{tag}", (base,), {"__annotations__": fields})))
        for tag, fields in cases.items()
    ]
    return base, *made


@pytest.mark.parametrize("by", WAYS)
def test_an_enum_survives(codec, by):
    cls = color({"RED": 7, "GREEN": 3, "CRIMSON": 7}, by=by)
    assert_survives(codec, {cls.GREEN: [cls.CRIMSON, None]}, dict[cls, list[cls | None]])
    assert_survives(codec, cls.GREEN, cls)
    codec.register(cls, name="paint.Color")
    assert_same(round_trip(codec, [cls.RED, cls.GREEN, 1]), [cls.RED, cls.GREEN, 1])
    assert_survives(codec, [cls.RED, "RED", 7], list[cls | str | int])


def test_an_enum_that_mixes_in_a_builtin_stays_an_enum(codec):
    level, word = IntEnum("Level", "LOW HIGH"), Enum("Word", {"A": "a"}, type=str)
    with pytest.raises(fury.EncodeError, match="register"):
        codec.dumps([level.LOW])
    value = [level.HIGH, 2, word.A, "a"]
    assert_same(round_trip(registering(codec, level, word), value), value)


@pytest.mark.parametrize(("by", "name"), [("ordinal", "NEW"), ("tag", "RED"), ("name", "RED")])
def test_only_tags_and_names_outlast_an_insertion(codec, by, name):
    old, new = color({"RED": 1}, by=by), color({"NEW": 2, "RED": 1}, by=by)
    assert codec.loads(codec.dumps(old.RED, old), new) is new[name]


def test_a_value_can_stand_for_the_name(codec):
    by_value, by_name = color({"RED": "dark red"}, by="value"), color({"dark red": 1}, by="name")
    data = codec.dumps(by_value.RED, by_value)
    assert data == codec.dumps(by_name["dark red"], by_name)
    assert codec.loads(data, by_value) is by_value.RED
    assert '{"name": "RED", "wire_name": "dark red"}' in codec.schema(by_value)
    numbers = color({"RED": 1}, by="value")
    with pytest.raises(fury.FuryError, match=r"Color\.RED: .* needs a str"):
        codec.dumps(numbers.RED, numbers)


@pytest.mark.parametrize(("by", "case"), [("ordinal", 1), ("tag", 9), ("name", "BLUE")])
def test_an_unknown_member_is_refused_or_kept(codec, by, case):
    new = color({"RED": 1, "BLUE": 9}, by=by)
    data = codec.dumps(new.BLUE, new)
    with pytest.raises(fury.DecodeError, match=str(case)):
        codec.loads(data, color({"RED": 1}, by=by))
    flexible = color({"RED": 1}, by=by, unknown=True)
    kept = codec.loads(data, flexible | fury.EnumCase)
    assert kept == fury.EnumCase(None, case)
    assert codec.dumps(kept, flexible) == data
    with pytest.raises(fury.EncodeError):
        codec.dumps(kept, color({"RED": 1, "BLUE": 9}, by=by, unknown=True))


@pytest.mark.parametrize("base", [Flag, IntFlag])
def test_flags_survive_in_any_combination(codec, base):
    cls = base("Access", {"READ": 1, "WRITE": 2, "TOP": 2**63})
    values = [cls(0), cls.READ, cls.READ | cls.WRITE, cls.TOP | cls.READ, ~cls.READ & cls.WRITE]
    assert_survives(codec, values, list[cls])
    assert_same(round_trip(registering(codec, cls), values), values)


def test_unknown_bits_are_refused_or_kept(codec):
    data = codec.dumps(5, fury.UInt64)
    for strict in (Flag("Access", "READ"), fury.options(strict=True)(IntFlag("Access", "READ"))):
        with pytest.raises(fury.DecodeError):
            codec.loads(data, strict)
    flexible = IntFlag("Access", "READ")
    assert codec.dumps(codec.loads(data, flexible), flexible) == data


@pytest.mark.parametrize(
    "value", [Nobody(), Email("a"), Email(None), Phone(49, "1"), Group([Nobody(), Group([])])]
)
def test_each_kind_of_case_survives(codec, value):
    assert_survives(codec, value, Contact)
    assert_survives(codec, value, type(value))
    assert_same(round_trip(registering(codec, Contact), value), value)


def test_a_declared_case_takes_no_other(codec):
    with pytest.raises(fury.EncodeError):
        codec.dumps(Nobody(), Email)
    with pytest.raises(fury.DecodeError, match="expected Email"):
        codec.loads(codec.dumps(Nobody(), Contact), Email)


def test_a_union_may_contain_itself(codec):
    group = Group([])
    group.members.append(group)
    back = round_trip(codec, group, Contact)
    assert back.members[0] is back


def test_an_unknown_case_is_refused_or_kept(evolving):
    new, _, added = union({1: {}, 5: {"size": fury.Int8, "tags": list[str]}})
    data = evolving.dumps(added(3, ["a"]), new)
    with pytest.raises(fury.DecodeError, match="5"):
        evolving.loads(data, union({1: {}})[0])
    flexible, _ = union({1: {}}, unknown=True)
    kept = evolving.loads(data, flexible)
    assert (kept.case, dict(kept.value)) == (5, {"size": 3, "tags": ["a"]})
    assert evolving.loads(evolving.dumps(kept, flexible), new) == added(3, ["a"])


def test_the_fields_of_an_unknown_case_keep_their_wire_types(evolving_mode):
    # With tracking on they also gain a ref id, as a Record can be shared and they could not.
    codec = fury.Fury(mode=evolving_mode, refs=False)
    new, added = union({5: {"size": fury.Int8, "tags": list[str]}})
    data = codec.dumps(added(3, ["a"]), new)
    assert codec.dumps(codec.loads(data)) == data


def test_an_option_that_comes_after_the_first_use_is_refused():
    base, paint = struct_of(x=int), color("RED", by="name")
    child = dataclass(type("Child", (base,), {}))
    event, case = union({1: {"x": int}})
    fury.dumps((child(1), paint.RED, case(1)), tuple[child, paint, event])
    for cls, late in [
        (child, {"evolving": False}),
        (base, {"strict": True}),
        (paint, {"by": "tag"}),
        (event, {"unknown": True}),
        (case, {"positional": True}),
    ]:
        with pytest.raises(TypeError, match=f"{next(iter(late))} comes too late"):
            fury.options(**late)(cls)
    assert fury.options(by="name")(paint) is paint
    fury.options(strict=True)(type("Unused", (base,), {}))


def test_misplaced_options_are_refused():
    with pytest.raises(TypeError, match="by"):
        fury.options(by="name")(struct_of(x=int))
    words = color({"RED": "r"}, by="tag")
    with pytest.raises(fury.FuryError, match=r"Color\.RED"):
        fury.dumps(words.RED, words)
