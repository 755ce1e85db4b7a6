"""Random schemas and their next versions read each other, in and across both languages."""

import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from random_schemas import Evolver, made
from same_graph import assert_same_graph

import fury_xlang as fury

ROOT = Path(__file__).parents[2]
MODES = {"meta_share": "MetaShare", "key_value": "KeyValue"}

MANIFEST = """\
[package]
name = "random-schemas"
edition = "2024"

[dependencies]
fury-core = {{ path = '{core}' }}

[profile.dev]
debug = "line-tables-only"

[workspace]
"""

# Each line of input is a type, a mode and a message. It is read as that type and written again.
PROGRAM = """\
#![allow(unused)]
use std::collections::*;
use fury_core::*;

{items}

fn relay<T: Encode + DecodeOwned>(codec: &Fury, bytes: &[u8]) -> Result<Vec<u8>> {{
    codec.encode(&codec.decode::<T>(bytes)?)
}}

fn main() {{
    let codec = |mode| Fury::builder().mode(mode).refs(false).deterministic(true).build().unwrap();
    let codecs = HashMap::from([{codecs}]);
    for line in std::io::stdin().lines().map(Result::unwrap) {{
        let words: Vec<&str> = line.split(' ').collect();
        let bytes: Vec<u8> = words[2..].iter().map(|byte| byte.parse().unwrap()).collect();
        let relayed = match words[0] {{ {arms} _ => unreachable!() }}(&codecs[words[1]], &bytes);
        println!("{{}}", relayed.unwrap().iter().map(|b| format!("{{b:02x}}")).collect::<String>());
    }}
}}
"""


def trials(evolver, schemas):
    """For each direction and value: the writer's type and value, then the reader's."""
    for _ in range(schemas):
        old, new, draw = evolver.struct(2)
        for value in [draw() for _ in range(4)]:
            for writer, reader in [(old, new), (new, old)]:
                yield writer, made(writer, value, False), reader, made(reader, value, True)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("refs", [False, True])
def test_python_reads_both_ways(mode, refs):
    codec = fury.Fury(mode=mode, refs=refs)
    for writer, value, reader, expected in trials(Evolver(random.Random(1)), 300):
        assert_same_graph(codec.loads(codec.dumps(value, writer.python), reader.python), expected)


def test_rust_reads_both_ways_and_writes_the_bytes_that_python_does(tmp_path):
    evolver = Evolver(random.Random(2))
    lines, answers, readers = [], [], set()
    for writer, value, reader, expected in trials(evolver, 40):
        readers.add(reader.rust)
        for mode in MODES:
            message = fury.Fury(mode=mode).dumps(value, writer.python)
            lines.append(" ".join([reader.rust, mode, *map(str, message)]))
            plain = fury.Fury(mode=mode, refs=False, deterministic=True)
            answers.append(plain.dumps(expected, reader.python).hex())

    (tmp_path / "src").mkdir()
    (tmp_path / "Cargo.toml").write_text(MANIFEST.format(core=ROOT / "fury-core"))
    shutil.copy(ROOT / "Cargo.lock", tmp_path)
    program = PROGRAM.format(
        items="\n".join(evolver.rust_items),
        codecs=", ".join(f'("{name}", codec(Mode::{mode}))' for name, mode in MODES.items()),
        arms=" ".join(f'"{name}" => relay::<{name}>,' for name in sorted(readers)),
    )
    (tmp_path / "src/main.rs").write_text(program)
    relay = subprocess.run(
        ["cargo", "run", "--quiet"],
        cwd=tmp_path,
        env={**os.environ, "CARGO_TARGET_DIR": str(ROOT / "target")},
        input="\n".join(lines),
        capture_output=True,
        text=True,
    )
    assert relay.returncode == 0, relay.stderr
    assert relay.stdout.split() == answers
