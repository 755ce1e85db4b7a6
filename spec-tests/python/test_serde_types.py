"""What Rust writes for the serde types of other crates reads naturally.

`tests/third_party` checks that the samples are what Rust writes today.
"""

import json
from pathlib import Path

import pytest

import fury_xlang as fury

SAMPLES = Path(__file__).parents[1] / "third_party"


def load(name):
    return fury.loads((SAMPLES / f"{name}.fury").read_bytes())


def as_json(value):
    if isinstance(value, fury.Record):
        value = dict(value)
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    return value


@pytest.mark.parametrize("name", ["cargo", "lsp", "geojson", "petgraph"])
def test_a_message_holds_what_the_json_does(name):
    document = json.loads((SAMPLES / f"{name}.json").read_text(encoding="utf-8"))
    assert as_json(load(name)) == document


def test_cargo_metadata():
    (package,) = load("cargo").packages
    assert (package.name, package.version, package.edition) == ("demo", "0.3.0-rc.1", "2024")
    assert [(each.name, each.req, each.kind) for each in package.dependencies] == [
        ("serde", "^1.0.200", "normal"),
        ("libc", ">=0.2, <0.3", "dev"),
    ]
    assert package.features == {"default": ["serde"], "serde": ["dep:serde"]}


def test_language_server_messages():
    published, completions, hover, edit = load("lsp")
    assert [each.code for each in published.diagnostics] == ["E0308", 7]
    assert published.diagnostics[0].range.start.line == 3
    assert completions.items[0].textEdit.newText == "len()"
    assert hover.contents.kind == "markdown"
    assert [change.kind for change in edit.documentChanges[1:]] == ["rename"]


def test_geojson():
    point, park, *_ = as_json(load("geojson"))["features"]
    assert point["geometry"] == {"type": "Point", "coordinates": [8.5417, 47.3769]}
    assert (point["properties"]["name"], park["id"]) == ("Zürich", 2)


def test_petgraph():
    graph = load("petgraph")
    assert (graph.nodes, graph.edge_property) == (["a", "b", "c"], "directed")
    assert graph.edges == [(0, 1, 0.5), (1, 2, 2.0), (2, 0, -1.25)]
