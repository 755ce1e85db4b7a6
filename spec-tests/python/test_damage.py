"""The golden vectors with one byte damaged, from Python."""

import contextlib
import importlib
import random
from pathlib import Path

import pytest
import vector_types
from test_vectors import MESSAGES, buffers_of

import fury_xlang as fury


@pytest.mark.parametrize("mode", ["meta_share", "key_value", "consistent"])
def test_damage_to_any_byte_gives_a_value_or_one_of_our_errors(mode):
    draw, read, tried = random.Random(1), 0, 0
    codecs = [make(mode=mode, max_empty_items=100) for make in (fury.Fury, vector_types.codec)]
    for vector in (vector for vector in MESSAGES if vector["mode"] == mode):
        message, buffers = bytes.fromhex(vector["hex"]), buffers_of(vector)
        for at, byte in enumerate(message):
            for damage in (byte ^ 1 << draw.randrange(8), draw.choice([0, 0x7F, 0xFD, 0xFE, 0xFF])):
                damaged = message[:at] + bytes([damage]) + message[at + 1 :]
                for codec in codecs:
                    tried += 1
                    with contextlib.suppress(fury.DecodeError, fury.LimitError):
                        codec.loads(damaged, buffers=buffers)
                        read += 1
    assert 0 < read < tried


@pytest.mark.filterwarnings("ignore::fury_xlang.PeerWarning")
def test_what_the_fuzzer_checks_holds_of_its_seeds_and_of_damaged_ones(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "fuzz/python")
    target, draw = importlib.import_module("target"), random.Random(1)
    seeds = list(target.seeds())
    assert {seed[0] for seed in seeds} >= set(range(0, len(target.CASES), 2))
    for seed in seeds:
        target.check(seed)
        at = draw.randrange(len(seed))
        target.check(seed[:at] + bytes([seed[at] ^ 1 << draw.randrange(8)]) + seed[at + 1 :])


@pytest.mark.parametrize(
    ("message", "refusal"),
    [
        ("01ff1c00080093e130ee746cc1254c1fd40ba1003504023a6162", "expected EXT, found list"),
        ("01ff1801000116070002", "cannot hold a map whose key"),
        ("01ff1c000ad0a3c35565513cc1274c18547cd40ba1000224020461026162046200", "anonymous"),
    ],
)
def test_what_a_message_can_hold_and_a_writer_refuses(message, refusal):
    codec = fury.Fury(format="fory")
    value = codec.loads(bytes.fromhex(message))
    with pytest.raises(fury.EncodeError, match=refusal):
        codec.dumps(value)
