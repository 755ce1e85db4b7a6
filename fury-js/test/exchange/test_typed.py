"""The modules of `fury gen --lang typescript` compile, and stand in for the original types."""

import json
import random
import shutil
import sys
from pathlib import Path

import exchange_cases as cases
import generated_originals as originals
import pytest
import test_exchange
import test_generated as generated
from random_schemas import Evolver
from same_graph import assert_same_graph
from test_random_evolution import trials
from test_schema_exchange import run

import fury_xlang as fury

PACKAGE = Path(__file__).parents[2]
FROZEN = PACKAGE.parent / "spec-tests/frozen/schema"
TRIALS = list(trials(Evolver(random.Random(3)), 60))
READERS = list({id(reader): reader for _, _, reader, _ in TRIALS}.values())


@pytest.fixture(scope="module")
def from_rust(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    for command in ("originals", "schemas", "write"):
        run(command, folder)
    return folder


@pytest.fixture(scope="module")
def modules(from_rust):
    """The folder of the generated modules, which have passed the compiler."""
    schemas = {
        **generated.kept_schemas(from_rust),
        "bulk": generated.bulk_schema(),
        "frozen": (FROZEN / "schema.json").read_text("utf-8"),
        "awkward": Path(__file__).with_name("awkward.json").read_text("utf-8"),
        "random": fury.Fury().schema(tuple[tuple(reader.python for reader in READERS)]),
    }
    for file in from_rust.glob("*.meta_share.tracked.json"):
        schemas[file.name.partition(".")[0]] = file.read_text("utf-8")
    folder = PACKAGE / "build/generated"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name, schema in schemas.items():
        (folder / f"{name}.ts").write_text(generated.generate("typescript", schema), "utf-8")
    options = {"strict": True, "noUnusedLocals": True, "module": "nodenext", "target": "es2022"}
    (folder / "tsconfig.json").write_text(json.dumps({"compilerOptions": options}))
    generated.output_of(PACKAGE / "node_modules/.bin/tsc", "--project", folder)
    return folder


@pytest.fixture
def relay(node, modules):
    def through_typescript(module, setting, data, root="Root"):
        _, mode, refs = setting.split(".")
        return node("relay", data, module=module, type=root, mode=mode, refs=refs == "tracked")

    return through_typescript


def test_the_linter_passes(modules, tmp_path):
    for file in modules.glob("*.ts"):
        shutil.copy(file, tmp_path)
    biome = PACKAGE / "node_modules/.bin/biome"
    # One of the schemas has the default 3.14159.
    skip = "--skip=suspicious/noApproximativeNumericConstant"
    generated.output_of(biome, "lint", "--error-on-warnings", skip, cwd=tmp_path)


def test_it_stands_in_for_the_rust_types_of_the_exchange(relay, from_rust, tmp_path):
    for file in test_exchange.FILES:
        setting = f"fury.{file.name.split('.', 1)[1].removesuffix('.fury')}"
        original = (from_rust / file.name).read_bytes()
        data = relay(file.case, setting, original)
        (tmp_path / file.name).write_bytes(data)
        assert_same_graph(file.read(data), file.value)
        if not file.refs:
            assert data.hex() == original.hex(), file.name
    run("check", tmp_path)


@pytest.mark.parametrize("mode", ["meta_share", "key_value"])
def test_registered_types_are_found_inside_records(relay, mode):
    codec = cases.codec(mode, refs=False)
    message = codec.dumps(generated.TREES, generated.TreesType)
    assert relay("exchange", f"fury.{mode}.untracked", message, None).hex() == message.hex()


@pytest.mark.parametrize("name", ["everything", "order"])
def test_rust_reads_back_what_it_wrote(relay, from_rust, name):
    messages = {each: (from_rust / f"{name}.{each}").read_bytes() for each in generated.FURY}
    relayed = {setting: relay(name, setting, data) for setting, data in messages.items()}
    for setting, data in generated.through_rust(name, relayed).items():
        # JavaScript keeps neither the width of an undeclared number, nor which strings are shared.
        assert relay(name, setting, data) == relayed[setting], setting
        if name == "order":
            assert data == messages[setting], setting


@pytest.mark.parametrize("mode", ["meta_share", "consistent"])
def test_the_frozen_sample_keeps_its_value(relay, mode, tmp_path):
    original = (FROZEN / f"{mode}.fury").read_bytes()
    (tmp_path / "back.fury").write_bytes(relay("frozen", f"fury.{mode}.tracked", original))

    def as_json(path):
        options = ["--schema", FROZEN / "schema.json", "--mode", mode.replace("_", "-")]
        return generated.output_of(
            sys.executable, "-m", "fury_xlang", "convert", path, "--to", "json", *options
        )

    assert as_json(tmp_path / "back.fury") == as_json(FROZEN / f"{mode}.fury")


def test_it_stands_in_for_the_python_types_of_the_exchange(relay):
    for setting in generated.FURY:
        codec = cases.codec(setting.split(".")[1], refs=setting.endswith(".tracked"))
        data = relay("exchange", setting, codec.dumps(generated.TREES, generated.TreesType))
        assert_same_graph(codec.loads(data, generated.TreesType), generated.TREES)


@pytest.mark.parametrize("value", [originals.graphs(), originals.ring(), originals.keys()])
def test_python_graphs_keep_their_sharing(relay, value):
    for setting in generated.tracked(generated.FURY):
        codec = generated.codec(setting, originals.register)
        data = relay("graphs", setting, codec.dumps(value), type(value).__name__)
        assert_same_graph(codec.loads(data), value)


def test_defaults_are_kept(relay):
    setting = "fury.meta_share.untracked"
    codec = generated.codec(setting, originals.register)
    empty = codec.dumps(originals.Nothing(), originals.Nothing)
    assert relay("graphs", setting, empty, "Settings") == codec.dumps(originals.Settings())


def test_odd_names_and_their_defaults_are_those_of_rust(relay):
    setting = "fury.meta_share.untracked"
    identity = json.loads((generated.KEPT / "odd.json").read_text("utf-8"))["types"][0]["wire_name"]
    fields = {"self": fury.Record(None, {"str": "s"}), "mro": 1, "new": 0}
    sparse = fury.dumps(fury.Record(identity, fields))
    from_rust = generated.through_rust("odd", {setting: sparse})[setting]
    assert fury.loads(relay("odd", setting, sparse)) == fury.loads(from_rust)


def test_names_that_objects_inherit_are_like_any_other(relay):
    sparse = fury.dumps(fury.Record("Map", {"constructor": fury.UnionCase(None, 1, True)}))
    back = fury.loads(relay("awkward", "fury.meta_share.tracked", sparse))
    assert (back["__proto__"], back["toString"], back["constructor"].case) == ("p", None, 1)


def test_listed_values_are_enforced(relay):
    def read(**fields):
        data = fury.dumps(fury.Record(None, fields))
        return fury.loads(relay("awkward", "fury.meta_share.tracked", data, "Listed"))

    assert (read().text, read(text="web").text, read(big=-2).big) == ("app", "web", -2)
    assert str(read().pairs) == "[(Decimal('1.50'), 'a')]"
    for fields in [{"text": "fax"}, {"big": 2}, {"keys": {"x": True}}, {"either": False}]:
        with pytest.raises(AssertionError, match="is not one of"):
            read(**fields)


def test_the_values_of_an_enum_are_kept(modules):
    table = "export const SideValues = {\n  Left: 200,\n} as const;"
    assert table in (modules / "awkward.ts").read_text("utf-8")


def test_members_that_look_alike_on_the_wire_are_all_read(relay):
    for value in ([True], ["text"]):
        data = relay("awkward", "fury.meta_share.tracked", fury.dumps(value), "Lists")
        assert fury.loads(data) == value


@pytest.mark.parametrize("mode", ["meta_share", "key_value"])
def test_random_schemas_read_their_other_versions(relay, mode):
    codec = fury.Fury(mode=mode)
    for writer, value, reader, expected in TRIALS:
        data = codec.dumps(value, writer.python)
        data = relay("random", f"fury.{mode}.tracked", data, reader.rust)
        assert_same_graph(codec.loads(data, reader.python), expected)
