"""Settings, registration, pickling, files and buffers."""

import inspect
import io
import mmap
from dataclasses import dataclass

import pytest
from support import round_trip, struct_of

import fury_xlang as fury


@dataclass
class Item:
    size: int


@pytest.mark.parametrize("settings", [{"mode": "fast"}, {"format": "json"}])
def test_an_unknown_setting_lists_the_choices(settings):
    with pytest.raises(ValueError, match="is one of"):
        fury.Fury(**settings)


def test_a_reader_takes_the_mode_from_the_message(codec, evolving):
    assert codec.loads(evolving.dumps(Item(1), Item), Item) == Item(1)


def test_register_is_also_a_decorator(codec):
    with pytest.raises(fury.EncodeError, match=r"register\(Item\)"):
        codec.dumps([Item(1)])
    assert codec.register(name="shop.Item")(Item) is Item
    assert round_trip(codec, Item(1)) == Item(1)


@pytest.mark.parametrize(
    ("cls", "identity"),
    [
        *[(struct_of(x=int), {"id": id}) for id in (1, -1, 32704, 2**70)],
        *[(Item, {"id": 2}), (Item, {"name": "a"}), (int, {}), (object, {})],
    ],
)
def test_a_bad_registration_changes_nothing(cls, identity):
    codec = fury.Fury()
    codec.register(Item, id=1)
    data = codec.dumps(Item(1))
    with pytest.raises(fury.FuryError):
        codec.register(cls, **identity)
    assert codec.dumps(Item(1)) == data


@pytest.mark.parametrize(
    "arguments",
    [
        {"id": "3"},
        {"id": True},
        {"name": 3},
        {"id": 1, "name": "a"},
        {"to_bytes": bytes},
        {"to_bytes": 1, "from_bytes": 2},
    ],
)
def test_an_argument_of_the_wrong_type_is_refused_at_once(arguments):
    with pytest.raises(TypeError):
        fury.Fury().register(Item, **arguments)


def test_an_option_that_is_no_bool_is_refused_at_once():
    with pytest.raises(TypeError, match="strict is True or False"):
        fury.options(strict="no")


def test_the_signature_shows_the_true_defaults():
    shown = {name: each.default for name, each in inspect.signature(fury.Fury).parameters.items()}
    assert shown | {"refs": True} == fury.Fury()._settings()


def test_a_repr_shows_what_differs_from_the_defaults():
    for text in ("Fury()", "Fury(format='fory')", "Fury(refs=False, max_depth=7)"):
        assert repr(eval(text, vars(fury))) == text


@pytest.mark.parametrize("cls", [fury.Channel, fury.RecordReader, fury.RecordWriter])
def test_only_a_codec_makes_channels_and_record_files(cls):
    for arguments in ([], [fury.Fury()], [fury.Fury(), io.BytesIO()]):
        with pytest.raises(TypeError):
            cls(*arguments)


def test_a_codec_has_no_subclasses():
    with pytest.raises(TypeError, match="cannot be subclassed"):
        type("Mine", (fury.Fury,), {})


def test_dump_and_load(codec, tmp_path):
    with open(tmp_path / "item", "wb") as file:
        codec.dump(Item(1), file, Item)
    with open(tmp_path / "item", "rb") as file:
        assert codec.load(file, Item) == Item(1)


def test_dump_goes_on_after_a_short_write():
    class Trickle(io.BytesIO):
        def write(self, data):
            return super().write(data[:3])

    file = Trickle()
    fury.dump("a long enough text", file)
    assert file.getvalue() == fury.dumps("a long enough text")


def test_any_buffer_can_be_read(codec):
    value = {"key": [b"bytes", "text"]}
    data = codec.dumps(value)
    spread = bytearray(2 * len(data))
    spread[::2] = data
    with mmap.mmap(-1, len(data)) as mapped:
        mapped.write(data)
        for buffer in (
            bytearray(data),
            memoryview(b"x" + data)[1:],
            memoryview(spread)[::2],
            mapped,
        ):
            assert codec.loads(buffer) == value
    with pytest.raises(TypeError):
        codec.loads("text")


def test_messages_of_each_size_around_the_first_allocation(codec):
    for size in [*range(2020, 2060), 1 << 20]:
        value = [b"a" * size, "tail"]
        assert round_trip(codec, value) == value


def test_dump_says_when_a_raw_file_would_block():
    class Full(io.RawIOBase):
        def write(self, data):
            return None

    with pytest.raises(BlockingIOError):
        fury.dump("text", Full())
