"""The exchanges of JavaScript with Python and Rust. They share their cases with `spec-tests`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[2] / "spec-tests/python"))


@pytest.fixture(scope="session")
def node():
    """Sends `peer.js` a request, and returns the bytes of its answer."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["node", HERE / "peer.js"], **pipes) as peer:

        def ask(action, data=b"", **request):
            print(json.dumps({"action": action, "hex": data.hex(), **request}), file=peer.stdin)
            peer.stdin.flush()
            answer = json.loads(peer.stdout.readline())
            assert "error" not in answer, f"{request}: {answer['error']}"
            return bytes.fromhex(answer["hex"])

        yield ask
