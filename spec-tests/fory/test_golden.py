"""Our two libraries against the bytes that Fory's wrote. No peer has to be installed."""

import subprocess

import drivers
import pytest
from differences import surprises

each_peer = pytest.mark.parametrize("peer", drivers.PEERS)
pytestmark = pytest.mark.parametrize("ours", drivers.OURS)


@pytest.fixture(scope="module", autouse=True)
def rust_driver():
    build = ["cargo", "build", "--quiet", "--locked", "--package", "fury-fory-driver"]
    subprocess.run([*build, "--target-dir", drivers.TARGET], cwd=drivers.ROOT, check=True)


@each_peer
def test_reads_into_declared_types(peer, ours, tmp_path):
    drivers.unpack(drivers.golden(peer), tmp_path)
    assert surprises(drivers.check(peer, ours, tmp_path)) == []


@each_peer
def test_reads_with_no_types_and_writes_back(peer, ours, tmp_path):
    assert surprises(drivers.relay(peer, ours, ours, tmp_path)) == []


def test_reads_what_it_writes(ours, tmp_path):
    assert surprises(drivers.write(ours, tmp_path) + drivers.check(ours, ours, tmp_path)) == []


def test_reads_what_the_first_release_wrote(ours, tmp_path):
    drivers.unpack(drivers.lines_of(drivers.HERE.parent / f"frozen/fory/{ours}.jsonl"), tmp_path)
    assert [str(row) for row in drivers.check(ours, ours, tmp_path) if row.result != "ok"] == []


@each_peer
def test_truncation_is_an_error_and_damage_no_crash(peer, ours, tmp_path):
    earlier = drivers.PEERS[: drivers.PEERS.index(peer)]
    tried = {line["hex"] for other in earlier for line in drivers.golden(other)}
    drivers.unpack([line for line in drivers.golden(peer) if line["hex"] not in tried], tmp_path)
    lines = drivers.run(ours, "damage", tmp_path)
    assert [line for line in lines if line["result"] not in ("ok", "unsupported")] == []
