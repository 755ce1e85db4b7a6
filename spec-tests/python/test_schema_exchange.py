"""The schemas that both languages export for the types that they have in common."""

import json

import exchange_cases as cases
import pytest
from test_exchange import FILES, rust


def run(command, folder):
    done = rust(command, folder)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def from_rust(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schemas")
    run("schemas", folder)
    return folder


def test_pythons_schema_reads_and_writes_pythons_bytes(tmp_path):
    for file in FILES:
        schema = cases.codec(file.mode, file.refs).schema(type(file.value))
        (tmp_path / file.name).write_bytes(file.write())
        (tmp_path / file.name).with_suffix(".json").write_text(schema, encoding="utf-8")
    run("by_schema", tmp_path)
    for file in FILES:
        assert (tmp_path / file.name).read_bytes().hex() == file.write().hex(), file.name


# The cases of enums are spelled as each language likes, and Python lacks two of Rust's types.
SPELLINGS = {'"Low"': '"LOW"', '"High"': '"HIGH"', '"char"': '"string"', '"int128"': '"bigint"'}


@pytest.mark.parametrize("case", ["numbers", "scalars", "collections"])
def test_equal_types_give_equal_files(from_rust, case):
    text = (from_rust / f"{case}.meta_share.untracked.json").read_text(encoding="utf-8")
    for rusts, pythons in SPELLINGS.items():
        text = text.replace(rusts, pythons)
    files = [text, cases.codec("meta_share", False).schema(type(cases.TREES[case]))]
    first, second = map(json.loads, files)
    # The two declare the cases of `Unit` in another order, as they go by name.
    for schema in (first, second):
        unit = next(each for each in schema["types"] if each["name"] == "Unit")
        unit["cases"] = sorted(each.get("wire_name", each["name"]) for each in unit["cases"])
    assert first == second
