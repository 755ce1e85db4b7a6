"""Pickles of codecs and of what they give, which users store and every later release must open.

Each file in `pickles` holds `samples()` as one release pickled them. Never change one.
"""

import io
import pickle
from decimal import DecimalTuple
from pathlib import Path, PurePosixPath
from typing import Annotated

import pytest
from support import round_trip, struct_of

import fury_xlang as fury
from fury_xlang.bridges import Uniffi

STORED = Path(__file__).with_name("pickles")
KEPT_PRIVATE_NAMES = {"fury_xlang._core.Layout", "fury_xlang._markers.Wire"}

Old = struct_of(rest=fury.UnknownFields)


def samples():
    """Besides the package's own classes, these refer only to the standard library."""
    codec = fury.Fury(mode="key_value", max_depth=7, deterministic=True)
    codec.register(DecimalTuple, name="std.Digits")
    codec.register(PurePosixPath, id=4, to_bytes=bytes, from_bytes=bytes.decode)

    tagged = Annotated[fury.FixedUInt32, fury.Field(tag=4)]
    wide = struct_of(size=tagged, ratios=dict[str, list[fury.Float32 | None]], me=object)
    writer, value = fury.Fury(), wide(7, {"k": [0.5, None]}, None)
    writer.register(wide, name="test.Wide")
    unknown = fury.loads(writer.dumps(value), Old).rest
    value.me = value

    case = fury.UnionCase(3, 1)
    case.value = [case]
    with pytest.raises(fury.DecodeError) as caught:
        fury.loads(fury.dumps(["a"]), list[int])
    return {
        "codec": codec,
        "record": fury.loads(writer.dumps(value)),
        "unknown": unknown,
        "leaves": [fury.Record(1, {"x": 2}), fury.EnumCase("a.E", "B"), fury.ExtBytes(9, b"2j")],
        "union": case,
        "error": caught.value,
        "bridge": Uniffi(list[fury.Int16], codec=fury.Fury(max_depth=9)),
        "markers": [fury.Field(tag=1), fury.Adapter(fury.Int128, to_repr=int, from_repr=str)],
    }


def assert_like_the_samples(found):
    expected = samples()
    value = [DecimalTuple(0, (1,), 2), PurePosixPath("a")]
    assert repr(found["codec"]) == repr(expected["codec"])
    assert found["codec"].dumps(value) == expected["codec"].dumps(value)
    assert round_trip(found["codec"], value) == [value[0], "a"]

    assert found["record"].me is found["record"]
    assert fury.dumps(found["record"]) == fury.dumps(expected["record"])
    assert fury.dumps(Old(found["unknown"]), Old) == fury.dumps(Old(expected["unknown"]), Old)
    union = found["union"]
    assert (union.identity, union.case, union.value[0] is union) == (3, 1, True)
    assert (found["leaves"], found["markers"]) == (expected["leaves"], expected["markers"])

    error = found["error"]
    assert type(error) is fury.DecodeError
    assert (error.kind, error.offset, error.path) == (
        "type_mismatch",
        expected["error"].offset,
        "[0]",
    )
    assert found["bridge"].lower([1]).hex() == "000000010001"


@pytest.mark.parametrize("release", ["0.1.0"])
def test_a_stored_pickle_opens(release):
    assert_like_the_samples(pickle.loads((STORED / f"{release}.pickle").read_bytes()))


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_new_pickle_opens_and_names_only_what_is_kept(protocol):
    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("fury_xlang") and "._" in f"{module}.{name}":
                private.add(f"{module}.{name}")
            return super().find_class(module, name)

    private = set()
    assert_like_the_samples(Watching(io.BytesIO(pickle.dumps(samples(), protocol))).load())
    assert private == KEPT_PRIVATE_NAMES
