"""The types of `fury gen` pass the linters, and exchange messages with the originals.

The Rust ones are kept in `src/generated`, where the ordinary builds compile and lint them. After a
change to the generator, run this file as a script to write them anew.
"""

import importlib.util
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import exchange_cases as cases
import generated_originals as originals
import pytest
import test_exchange
from same_graph import assert_same_graph
from test_schema_exchange import run

import fury_xlang as fury

# Both ends are ours.
pytestmark = pytest.mark.filterwarnings("ignore::fury_xlang.PeerWarning")

ROOT = Path(__file__).parents[2]
KEPT = ROOT / "spec-tests/src/generated"

MODES = ["meta_share", "key_value", "consistent"]
FURY = [f"fury.{mode}.{refs}" for mode in MODES for refs in ("tracked", "untracked")]
FORY = [setting.replace("fury", "fory") for setting in FURY if "key_value" not in setting]
TREES = tuple(cases.TREES.values())
TreesType = tuple[tuple(map(type, TREES))]


def tracked(settings):
    return [setting for setting in settings if setting.endswith(".tracked")]


def codec(setting, register, deterministic=True):
    format, mode, refs = setting.split(".")
    options = {"refs": refs == "tracked", "deterministic": deterministic}
    return register(fury.Fury(format=format, mode=mode, **options))


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def generate(language, schema):
    command = [sys.executable, "-m", "fury_xlang", "gen", "--lang", language, "-"]
    return output_of(*command, input=schema)


def kept_schemas(from_rust):
    """The schema of each module in `KEPT`."""
    files = [ROOT / "fury-core/tests/features/schema/everything.json", KEPT / "odd.json"]
    return {
        **{file.stem: file.read_text("utf-8") for file in [*files, from_rust / "order.json"]},
        "exchange": cases.codec("meta_share", refs=True).schema(TreesType),
        "graphs": originals.register(fury.Fury()).schema(originals.Graphs),
    }


def bulk_schema():
    kinds = ["sparse_tensor", "arrow_table", "arrow_record_batch", "tensor"]
    fields = [{"name": kind, "type": kind} for kind in kinds]
    fields.append({"name": "image", "type": {"name": "tensor", "of": ["uint8"]}})
    types = [{"name": "Bulk", "kind": "struct", "fields": fields}]
    return json.dumps({"fury_schema": 1, "root": "Bulk", "types": types})


@pytest.fixture(scope="module")
def from_rust(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    for command in ("originals", "schemas", "write"):
        run(command, folder)
    return folder


@pytest.fixture(scope="module")
def modules(from_rust, tmp_path_factory):
    """The generated Python modules, imported."""
    schemas = {**kept_schemas(from_rust), "bulk": bulk_schema()}
    for file in from_rust.glob("*.meta_share.tracked.json"):
        schemas[file.name.partition(".")[0]] = file.read_text("utf-8")
    folder, modules = tmp_path_factory.mktemp("modules"), {}
    for name, schema in schemas.items():
        path = folder / f"generated_{name}.py"
        path.write_text(generate("python", schema), "utf-8")
        spec = importlib.util.spec_from_file_location(path.stem, path)
        modules[name] = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(modules[name])
    return modules


def through_python(module, setting, data, root="Root"):
    relay, annotation = codec(setting, module.register), getattr(module, root)
    return relay.dumps(relay.loads(data, annotation), annotation)


def through_rust(name, messages):
    """What the generated Rust type writes after reading the message of each setting."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {setting: Path(folder, f"{name}.{setting}") for setting in messages}
        for setting, path in paths.items():
            path.write_bytes(messages[setting])
        run("generated", folder)
        return {setting: path.read_bytes() for setting, path in paths.items()}


def test_the_kept_modules_are_what_the_command_writes(from_rust):
    for name, schema in kept_schemas(from_rust).items():
        kept = (KEPT / f"{name}.rs").read_text("utf-8")
        assert generate("rust", schema) == kept, f"run {__file__} if the change is meant"


def test_generated_code_uses_only_the_public_api(modules):
    for path in [*KEPT.glob("*.rs"), *(Path(module.__file__) for module in modules.values())]:
        assert not re.search(r"__private|fury(_xlang)?\._", path.read_text("utf-8")), path


def test_rustfmt_changes_nothing(from_rust, tmp_path):
    (tmp_path / "rustfmt.toml").touch()
    for name, schema in {**kept_schemas(from_rust), "bulk": bulk_schema()}.items():
        (tmp_path / f"{name}.rs").write_text(generate("rust", schema), "utf-8")
    output_of("rustfmt", "--check", "--edition", "2024", *tmp_path.glob("*.rs"))


@pytest.mark.parametrize(
    "tool",
    [
        "ruff check --isolated",
        "ruff check --isolated --select B,C4,E,F,I,PIE,RET,RUF,SIM,UP,W --target-version py310",
        "ruff format --diff --isolated",
        "ruff format --diff --isolated --line-length 120",
        "mypy --strict",
    ],
)
def test_the_python_linters_pass(modules, tool):
    folder = Path(modules["odd"].__file__).parent
    output_of(sys.executable, "-m", *tool.split(), ".", cwd=folder)


def test_python_stands_in_for_the_rust_types_of_the_exchange(modules, from_rust, tmp_path):
    for file in test_exchange.FILES:
        setting = f"fury.{file.name.split('.', 1)[1].removesuffix('.fury')}"
        data = through_python(modules[file.case], setting, (from_rust / file.name).read_bytes())
        (tmp_path / file.name).write_bytes(data)
    run("check", tmp_path)


# Fory's schema hash covers which fields are tracked or optional, and Python tracks all that it can.
IN_BOTH = [setting for setting in FURY + FORY if setting != "fory.consistent.tracked"]


@pytest.mark.parametrize(("name", "settings"), [("everything", FURY), ("order", FURY + FORY)])
def test_rust_types_give_types_with_their_values(modules, from_rust, name, settings):
    messages = {setting: (from_rust / f"{name}.{setting}").read_bytes() for setting in settings}
    assert through_rust(name, messages) == messages

    messages = {setting: messages[setting] for setting in settings if setting in IN_BOTH}
    relayed = {
        setting: through_python(modules[name], setting, data) for setting, data in messages.items()
    }
    for setting, data in through_rust(name, relayed).items():
        # Python does not keep the width of an undeclared number, or which strings are shared.
        reader, root = codec(setting, modules[name].register), modules[name].Root
        assert_same_graph(reader.loads(data, root), reader.loads(messages[setting], root))
        if name == "order":
            assert data == messages[setting], setting


def test_fields_that_only_python_tracks_are_refused_and_not_misread(modules, from_rust):
    setting = "fory.consistent.tracked"
    with pytest.raises(fury.DecodeError, match="hash"):
        through_python(modules["order"], setting, (from_rust / f"order.{setting}").read_bytes())


def test_the_python_types_of_the_exchange_give_types_with_their_values(modules):
    codecs = {s: cases.codec(s.split(".")[1], refs=s.endswith(".tracked")) for s in FURY}
    messages = {setting: each.dumps(TREES, TreesType) for setting, each in codecs.items()}
    for setting, data in through_rust("trees", messages).items():
        assert_same_graph(codecs[setting].loads(data, TreesType), TREES)
        assert through_python(modules["exchange"], setting, messages[setting]) == messages[setting]


@pytest.mark.parametrize(
    ("name", "value", "settings"),
    [
        ("graphs", originals.graphs(), tracked(FURY + FORY)),
        ("ring", originals.ring(), tracked(IN_BOTH)),
        ("keys", originals.keys(), FURY),
        ("settings", originals.Settings(originals.Stop(), limit=None), FURY),
    ],
)
def test_python_types_give_types_with_their_graphs(modules, name, value, settings):
    cls, codecs = type(value), {setting: codec(setting, originals.register) for setting in settings}
    messages = {setting: each.dumps(value, cls) for setting, each in codecs.items()}
    for setting, data in through_rust(name, messages).items():
        assert_same_graph(codecs[setting].loads(data, cls), value)
        data = through_python(modules["graphs"], setting, messages[setting], cls.__name__)
        assert_same_graph(codecs[setting].loads(data, cls), value)


def test_a_set_may_hold_its_owner(modules):
    town = originals.Town("Ur", set())
    town.roads |= {town, originals.Town("Uruk", town.roads)}
    codecs = {
        setting: codec(setting, originals.register, False) for setting in tracked(FURY + FORY)
    }
    messages = {setting: each.dumps(town) for setting, each in codecs.items()}
    for setting, data in through_rust("town", messages).items():
        generated = codec(setting, modules["graphs"].register, False)
        back = codecs[setting].loads(generated.dumps(generated.loads(data)))
        assert {(each.name, each is back) for each in back.roads} == {("Ur", True), ("Uruk", False)}
        assert all(each.roads is back.roads for each in back.roads)


def test_defaults_are_kept(modules):
    setting = "fury.meta_share.untracked"
    own = codec(setting, originals.register)
    empty = own.dumps(originals.Nothing(), originals.Nothing)
    expected = own.dumps(originals.Settings())
    assert through_rust("settings", {setting: empty}) == {setting: expected}
    assert through_python(modules["graphs"], setting, empty, "Settings") == expected


def test_odd_names_stay_what_they_were_on_the_wire(modules):
    odd, setting = modules["odd"], "fury.meta_share.untracked"
    options = [odd.OptionSome(odd.OptionNone()), odd.OptionStrict(in_=odd.OptionNone())]
    options += [odd.Option3(odd.Option2()), fury.UnionCase(None, 9, "new")]
    value = odd.Self(self=odd.String(str_="s"), mro_=odd.Hash(1025), l_=None, list_=options)
    value.field_[odd.Any_((0.5,))] = odd.Date2(odd.Date())
    messages = {each: codec(each, odd.register).dumps(value) for each in FURY}
    for each, data in through_rust("odd", messages).items():
        assert codec(each, odd.register).loads(data) == value

    schema = json.loads((KEPT / "odd.json").read_text("utf-8"))["types"][0]
    record = fury.loads(messages[setting])
    assert record.identity == schema["wire_name"]
    assert set(record) == {field.get("tag", field["name"]) for field in schema["fields"]}
    for field in schema["fields"]:
        if field.get("default") not in (None, [], "None"):
            assert record[field.get("tag", field["name"])] == field["default"]

    # Rust has the same defaults, and both keep a field that they lack.
    sparse = fury.dumps(fury.Record(record.identity, {"self": record.self, "mro": 1, "new": 0}))
    filled = through_python(odd, setting, sparse)
    assert fury.loads(filled).new == 0
    assert fury.loads(through_rust("odd", {setting: sparse})[setting]) == fury.loads(filled)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run("originals", scratch)
        for module, text in kept_schemas(Path(scratch)).items():
            (KEPT / f"{module}.rs").write_text(generate("rust", text), "utf-8")
