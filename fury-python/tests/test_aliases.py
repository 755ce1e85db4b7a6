"""Fields that are also read from other names."""

import json
from dataclasses import dataclass, make_dataclass
from typing import Annotated

import pytest

import fury_xlang as fury


@dataclass
class User:
    login: Annotated[str, fury.Field(alias=("name", "userName"))]
    years: Annotated[int, fury.Field(tag=1, alias="age")] = 0


@pytest.mark.parametrize("options", [{}, {"mode": "key_value"}, {"format": "fory"}])
@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"name": "a", "age": 3}, User("a", 3)),
        ({"userName": "b"}, User("b")),
        ({"name": "old", "login": "new"}, User("new")),
    ],
)
def test_a_field_is_read_from_an_alias_unless_the_data_has_its_key(options, fields, expected):
    old = make_dataclass("Old", [(name, type(value)) for name, value in fields.items()])
    writer, reader = fury.Fury(**options, refs=False), fury.Fury(**options, refs=False)
    writer.register(old, id=1)
    reader.register(User, id=1)
    data = writer.dumps(old(**fields))
    if "login" in fields and "mode" in options:
        with pytest.raises(fury.DecodeError, match="has the field login twice"):
            reader.loads(data)
    else:
        assert reader.loads(data) == expected


def test_an_alias_is_never_written_but_stands_in_the_schema():
    assert fury.loads(fury.dumps(User("a", 3))) == fury.Record(None, {1: 3, "login": "a"})
    schema = json.loads(fury.schema(User))
    assert schema["fury_schema"] == 2
    assert [field["aliases"] for field in schema["types"][0]["fields"]] == [
        ["name", "userName"],
        ["age"],
    ]


def test_an_alias_is_a_name_that_nothing_else_has():
    clash = make_dataclass("Clash", [("a", Annotated[int, fury.Field(alias="b")]), ("b", int)])
    with pytest.raises(fury.FuryError, match="two fields of Clash go by 'b'"):
        fury.dumps(clash(1, 2))
    for options in ({"alias": ""}, {"alias": ["a"]}, {"alias": "a", "skip": True}):
        with pytest.raises(ValueError, match="alias"):
            fury.Field(**options)
