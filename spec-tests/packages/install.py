"""Installs the last commit in each way that a user can, outside the checkout.

Each Python package and each Rust dependency then carries the demo's graph to the other language
and back, and each command rewrites a cyclic message.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CRATES = ["fury-derive", "fury-core", "fury-cli"]
MATURIN = Path(sys.executable).with_name("maturin")

# Only the dependencies of one build can serve the next.
TARGET = ROOT / "target" / "packages"
ENVIRONMENT = {
    **{key: os.environ[key] for key in os.environ.keys() - {"VIRTUAL_ENV", "PYO3_PYTHON"}},
    "CARGO_TARGET_DIR": str(TARGET),
}

THROUGH_THE_COMMAND = """
import subprocess, sys, fury_xlang as fury
loop = ["loop"]
loop.append(loop)
data = fury.dumps(loop)
for to in "json", "fury":
    data = subprocess.check_output([sys.argv[1], "convert", "-", "--to", to], input=data)
back = fury.loads(data)
assert back[0] == "loop" and back[1] is back
"""


def run(folder: Path, *command: str | Path) -> None:
    subprocess.run(command, cwd=folder, env=ENVIRONMENT, check=True)


def rust_program(folder: Path, clone: Path, dependencies: str) -> Path:
    """The demo's Rust half, as a crate of its own."""
    shutil.copytree(clone / "demo" / "src", folder / "src")
    package = f'[package]\nname = "{folder.name}"\nedition = "2024"\n'
    (folder / "Cargo.toml").write_text(f"{package}[dependencies]\n{dependencies}")
    run(folder, "cargo", "build", "--quiet")
    return TARGET / "debug" / folder.name


def packaged_crates(folder: Path, clone: Path) -> str:
    """Unpacks what `cargo package` makes, and returns the dependency on that."""
    run(clone, "cargo", "package", "--quiet", "--locked", *(f"--package={name}" for name in CRATES))
    for name in CRATES:
        newest = max((TARGET / "package").glob(f"{name}-*.crate"), key=os.path.getmtime)
        with tarfile.open(newest) as archive:
            archive.extractall(folder, filter="data")
        unpacked = (folder / newest.stem).rename(folder / name)
        if missing := [file for file in ("LICENSE", "README.md") if not (unpacked / file).exists()]:
            sys.exit(f"{newest.name} lacks {missing}")
    core, derive = (f'{{ path = "{folder / name}" }}' for name in ("fury-core", "fury-derive"))
    return f"fury-core = {core}\n[patch.crates-io]\nfury-derive = {derive}\n"


def python_packages(folder: Path, clone: Path) -> Iterator[tuple[str, Path]]:
    """The `bin` folder of a new venv for each way to install the package."""
    dist = folder / "dist"
    run(
        clone,
        MATURIN,
        "build",
        "--quiet",
        "--locked",
        "--release",
        "-i",
        sys.executable,
        "-o",
        dist,
    )
    run(clone, MATURIN, "sdist", "-o", dist)
    (wheel,), (sdist,) = dist.glob("*.whl"), dist.glob("*.tar.gz")
    for way, source in {"wheel": wheel, "sdist": sdist, "git": f"git+{clone.as_uri()}"}.items():
        scripts = folder / way / "bin"
        run(folder, sys.executable, "-m", "venv", scripts.parent)
        demo_needs = 'tomli; python_version < "3.11"'
        run(folder, scripts / "pip", "install", "--quiet", "--no-cache-dir", source, demo_needs)
        yield way, scripts


def main(folder: Path) -> None:
    clone = folder / "clone"
    run(folder, "git", "clone", "--quiet", ROOT, clone)
    url = clone.as_uri()
    programs = [
        rust_program(folder / "by-git", clone, f'fury-core = {{ git = "{url}" }}\n'),
        rust_program(folder / "by-package", clone, packaged_crates(folder / "crates", clone)),
    ]
    run(folder, "cargo", "install", "--quiet", "--locked", "--root", ".", "--git", url, "fury-cli")

    for way, scripts in python_packages(folder, clone):
        python = scripts / "python"
        for program in programs:
            print(f"== Python by {way}, Rust {program.name}", flush=True)
            run(folder, python, clone / "demo" / "demo.py", program, clone / "Cargo.lock")
        for command in scripts / "fury", folder / "bin" / "fury":
            run(folder, python, "-c", THROUGH_THE_COMMAND, command)
    print("Every package works.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
