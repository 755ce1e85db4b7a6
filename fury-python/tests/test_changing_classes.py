"""Classes that change in place, or whose fields are not what they seem."""

import io
from dataclasses import dataclass, field, make_dataclass
from datetime import date

import cloudpickle
import msgspec
import pytest
import sqlmodel
from support import assert_survives, round_trip, struct_of

import fury_xlang as fury


def reload(old, new):
    """As IPython's autoreload does."""
    for name, value in vars(new).items():
        if name not in ("__dict__", "__weakref__"):
            setattr(old, name, value)


def grown_after_use(codec):
    model = make_dataclass("Model", [("size", int)])
    round_trip(codec, model(1), model)
    reload(model, make_dataclass("Model", [("size", int), ("rate", float, 0.0)]))
    return model


def test_a_field_that_a_class_gains_is_written_and_read(codec):
    model = grown_after_use(codec)
    assert round_trip(codec, [model(1, 0.9)], list[model])[0].rate == 0.9


def test_a_reader_notices_the_new_field_too(evolving):
    model = grown_after_use(evolving)
    assert (
        evolving.loads(fury.dumps(fury.Record(None, {"size": 1, "rate": 0.9})), model).rate == 0.9
    )


def test_a_call_that_cannot_be_repeated_says_to_call_again(evolving):
    model, channel = grown_after_use(evolving), evolving.channel()
    with pytest.raises(fury.EncodeError, match="call again"):
        channel.dumps(model(1, 0.9), model)
    assert evolving.channel().loads(channel.dumps(model(1, 0.9), model), model) == model(1, 0.9)


def test_a_record_file_takes_up_the_new_field_by_itself(evolving):
    model, file = grown_after_use(evolving), io.BytesIO()
    with evolving.open(file, "w", type=model) as log:
        log.write(model(1, 0.9))
    assert list(evolving.open(io.BytesIO(file.getvalue()), type=model)) == [model(1, 0.9)]


def test_a_class_may_count_its_instances(codec):
    @dataclass
    class Counted:
        size: int

        def __post_init__(self):
            Counted.count += 1

    Counted.count, channel = 0, codec.channel()
    for _ in range(3):
        assert channel.loads(channel.dumps([Counted(1)], list[Counted]), list[Counted])[0].size == 1


def test_a_new_field_takes_its_default_wherever_the_class_keeps_that(evolving):
    class Struct(msgspec.Struct):
        a: int
        b: int | None = 5
        c: list[int] = []

    class Slotted:
        __slots__ = ("a", "b")
        a: int
        b: int | None

        def __init__(self, a, b=5):
            self.a, self.b = a, b

    old = struct_of(a=int)
    data = evolving.dumps([old(1), old(1)], list[old])
    first, second = evolving.loads(data, list[Struct])
    assert first == Struct(1, 5, []) and first.c is not second.c
    assert evolving.loads(data, list[Slotted])[0].b == 5
    assert_survives(evolving, Struct(1, None, [2]), Struct)


class Hero(sqlmodel.SQLModel, table=True):
    id: int = sqlmodel.Field(primary_key=True)


class Tracked:
    size: int

    def __init__(self, size):
        vars(self)["changes"] = []
        self.size = size

    @property
    def size(self):
        return self.changes[-1]

    @size.setter
    def size(self, size):
        self.changes.append(size)


@dataclass
class Watched(Tracked):
    size: int = field(default=Tracked.size)

    def __new__(cls, *_):
        instance = super().__new__(cls)
        instance.changes = []
        return instance


@pytest.mark.parametrize("value", [Hero(id=1), Watched(1)], ids=["sqlmodel", "setter"])
def test_a_class_whose_fields_cannot_be_set_on_a_new_instance_is_refused(codec, value):
    with pytest.raises(fury.EncodeError, match="could not be read"):
        codec.dumps(value, type(value))


@dataclass
class Event:
    at: date

    def __post_init__(self):
        self.at = date.fromisoformat(self.at)


@dataclass
class Length:
    cm: int

    def __post_init__(self):
        self.cm *= 100
        self.label, self.unit = f"{self.cm} cm", "cm"


@pytest.mark.parametrize("value", [Event("2020-01-02"), Length(2)], ids=str)
def test_a_hook_that_cannot_run_twice_is_an_error_that_names_the_option(codec, value):
    with pytest.raises(fury.DecodeError, match=r"exact=True"):
        round_trip(codec, value, type(value))


def test_a_hook_may_change_a_field_that_nothing_is_made_from(codec):
    @dataclass
    class Scaled:
        cm: int

        def __post_init__(self):
            self.cm, self.unit = 100 * self.cm, "cm"

    assert vars(round_trip(codec, Scaled(2), Scaled)) == {"cm": 200, "unit": "cm"}


def test_a_class_that_is_set_up_again_as_it_was_has_not_changed(codec):
    """cloudpickle does that to a class of a notebook, with each task that Dask sends."""

    @dataclass
    class Job:
        size: int
        parts: list[int] = field(default_factory=lambda: [1])

        def __post_init__(self):
            self.total = self.size

    sender, receiver = codec.channel(), codec.channel()
    for _ in range(3):
        assert receiver.loads(sender.dumps(Job(1), Job), Job) == Job(1)
        assert cloudpickle.loads(cloudpickle.dumps(Job)) is Job


def test_a_class_that_came_through_cloudpickle_keeps_its_defaults(evolving):
    job = make_dataclass("Job", [("size", int), ("rate", float, 0.5)])
    job = cloudpickle.loads(cloudpickle.dumps(job))
    assert evolving.loads(fury.dumps(fury.Record(None, {"size": 1})), job) == job(1, 0.5)
