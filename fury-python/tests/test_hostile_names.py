"""A message cannot make a reader import, call or construct anything beyond its table."""

import contextlib
import functools
import json
import sys
import textwrap
import tracemalloc
import types

import pytest
from isolated import in_own_process

import fury_xlang as fury
from fury_xlang import Record

calls = []


class Trap:
    def __new__(cls, *args):
        calls.append(args)
        return super().__new__(cls)


class Allowed:
    def __init__(self, *args):
        calls.append(args)

    def __setattr__(self, name, value):
        calls.append(name)

    guarded = property(None, lambda *args: calls.append(args))


def trap(*args):
    calls.append(args)


def value_named(name):
    return Record("python.Global", {"name": name})


@pytest.fixture
def reader():
    calls.clear()
    codec = fury.Fury(exact=True)
    codec.allow(Allowed, trap, json)
    yield codec
    assert not calls


def refuses(reader, record):
    with pytest.raises(fury.DecodeError):
        reader.loads(fury.dumps(record))


@pytest.mark.parametrize(
    "name",
    [
        *("os.system", "builtins.eval", "builtins.getattr", "subprocess.Popen", f"{__name__}.Trap"),
        # What an allowed package or class merely leads to.
        *(
            "json.codecs.open",
            "json.decoder.re.compile",
            "json.loads.__globals__",
            "json.__loader__",
        ),
        *("json.JSONDecoder.__class__", "json.JSONDecoder.__base__", "json.decoder.scanstring"),
        *(
            f"{__name__}.Allowed.__init__",
            "jsonx.dumps",
            "json",
            "json.",
            ".json.loads",
            "builtins.os",
        ),
    ],
)
def test_a_name_outside_the_table_is_refused(reader, name):
    for record in (value_named(name), Record(name, {}), Record(name, {"$call": ()})):
        refuses(reader, record)


@pytest.mark.parametrize(
    "name", [f"{__name__}.trap", "json.loads", "builtins.type", "builtins.list"]
)
def test_a_function_or_a_built_in_type_is_never_called(reader, name):
    for field in ("$call", "$args"):
        refuses(reader, Record(name, {field: ("a",)}))


def test_a_class_is_not_called_without_construct(reader):
    for name in (f"{__name__}.Allowed", "builtins.ValueError"):
        refuses(reader, Record(name, {"$call": ()}))


def test_state_goes_past_setters_and_changes_no_class(reader):
    function = value_named(f"{__name__}.trap")
    attributes = {"guarded": 1, "__class__": int, "__setstate__": function, "__del__": function}
    for fields in (
        attributes,
        {"$dict": attributes},
        {"$state": attributes},
        {"$dict": attributes, "$state": 1},
    ):
        assert type(reader.loads(fury.dumps(Record(f"{__name__}.Allowed", fields)))) is Allowed


def standard_names():
    return [
        *sys.modules["fury_xlang._standard.catalog"]._entries,
        "builtins.OSError",
        "builtins.UnicodeDecodeError",
    ]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", standard_names())
def test_no_standard_value_calls_a_function_in_its_fields(reader, name):
    function, table = (
        value_named(f"{__name__}.trap"),
        sys.modules["fury_xlang._table"].Table([], True, True),
    )
    try:
        fields = [field for field, _ in table.find(name).fields()]
    except fury.FuryError:
        assert name.startswith("polars.")
        fields = []
    for filler in (function, [function], {"a": function}, (function, function), "a", 1, None):
        for odd in fields:
            for others in (filler, [], None):
                record = Record(
                    name, {field: filler if field == odd else others for field in fields}
                )
                with contextlib.suppress(fury.DecodeError):
                    reader.loads(fury.dumps(record))


@in_own_process
def test_no_name_imports_a_module():
    class Lazy(types.ModuleType):
        def __getattribute__(self, name):
            calls.append(name)

    codec = fury.Fury(exact=True)
    codec.allow(json)
    json.__getattr__, sys.modules["json.lazy"] = trap, Lazy("json.lazy")
    refuses(codec, Record("warm.Up", {}))
    before = set(sys.modules)
    for name in ("json.tool.main", "json.lazy.Thing", "json.Unknown", "antigravity.x", "this.s"):
        for record in (value_named(name), Record(name, {})):
            refuses(codec, record)
            assert codec.missing_in(fury.dumps(record)) == [name]
    assert set(sys.modules) == before and not calls


def test_a_metaclass_in_a_package_makes_no_class(reader):
    import abc

    reader.allow(abc)
    refuses(reader, Record("abc.ABCMeta", {"$args": ("Made", (), {})}))


def test_the_line_to_paste_runs_no_code_from_the_message(reader):
    names = ["a.b; trap()", "a.b\ntrap()", "a.trap()", "a.class"]
    line = str(reader.missing_in(fury.dumps([Record(name, {}) for name in names])))
    exec(line, {"trap": trap})


def test_missing_in_makes_nothing(reader):
    writer = fury.Fury()
    writer.allow(Trap, textwrap.fill)
    writer.allow(functools.partial, construct=True)
    message = writer.dumps([object.__new__(Trap), functools.partial(textwrap.fill)])
    reader.allow(Trap)
    missing = reader.missing_in(message)
    assert (sorted(missing), missing.construct) == (
        ["functools.partial", "textwrap.fill"],
        ["functools.partial"],
    )


def test_many_values_cannot_each_copy_one_large_list():
    shared = list(range(20_000))
    message = fury.dumps([Record("collections.deque", {"items": shared}) for _ in range(20_000)])
    tracemalloc.start()
    try:
        with pytest.raises(fury.LimitError):
            fury.Fury(untrusted=True).loads(message)
        assert tracemalloc.get_traced_memory()[1] < 300 * len(message) + 2**20
    finally:
        tracemalloc.stop()


def test_the_size_of_an_array_is_backed_by_bytes():
    for dtype in ("|O", "<c16"):
        fields = {
            "dtype": Record("numpy.dtype", {"spec": dtype}),
            "dims": [2**40],
            "fortran": False,
            "data": b"\0" * 8,
        }
        with pytest.raises(fury.DecodeError, match="disagree"):
            fury.loads(fury.dumps(Record("numpy.ndarray", fields)))
