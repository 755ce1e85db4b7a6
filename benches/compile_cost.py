"""Prints what 100 derived structs cost to compile, and in code, beside serde with bincode.

Each program writes and reads every struct. Dependencies are built first, and are not counted.
"""

import resource
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "target" / "compile-cost"
STRUCTS = 100

MANIFEST = f"""
[package]
name = "cost"
edition = "2024"
[workspace]
[dependencies]
fury-core = {{ path = "{(ROOT / "fury-core").as_posix()}" }}
serde = {{ version = "1", features = ["derive"] }}
bincode = {{ version = "2", features = ["serde"] }}
[profile.release]
strip = true
"""

FIELDS = "id: u64, count: i32, ratio: f64, on: bool, name: String, note: Option<String>"
CONFIG = "bincode::config::standard()"

# The derives, and an expression that writes `value` and reads it back as `T`.
LIBRARIES = {
    "fury": (
        "fury_core::Encode, fury_core::Decode",
        "fury_core::from_slice::<T>(&fury_core::to_vec(&value).unwrap()).unwrap()",
    ),
    "serde": (
        "serde::Serialize, serde::Deserialize",
        f"bincode::serde::decode_from_slice::<T, _>("
        f"&bincode::serde::encode_to_vec(&value, {CONFIG}).unwrap(), {CONFIG}).unwrap()",
    ),
}


def program(derives: str, round_trip: str) -> str:
    """Chains of ten structs, each with a list of the one before. The last of a chain is a root."""
    items, calls = [], []
    for n in range(STRUCTS):
        part = f"S{n - 1}" if n % 10 else "i64"
        fields = f"{FIELDS}, tags: Vec<String>, parts{n}: Vec<{part}>"
        items.append(f"#[derive(Default, {derives})] struct S{n} {{ {fields} }}")
        if n % 10 == 9:
            value = f"type T = S{n}; let value = black_box(T::default());"
            calls.append(f"{{ {value} black_box({round_trip}); }}")
    return "\n".join(["use std::hint::black_box;", *items, "fn main() {", *calls, "}"])


def build(source: str, profile: str) -> float:
    """Returns the processor time."""
    (FOLDER / "src" / "main.rs").write_text(source)
    shutil.rmtree(FOLDER / "target" / "debug" / "incremental", ignore_errors=True)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = ["cargo", "build", "--quiet", "--profile", profile, "--target-dir", "target"]
    subprocess.run(command, cwd=FOLDER, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    (FOLDER / "src").mkdir(parents=True, exist_ok=True)
    (FOLDER / "Cargo.toml").write_text(MANIFEST)
    shutil.copy(ROOT / "Cargo.lock", FOLDER)
    binary = FOLDER / "target" / "release" / "cost"
    for profile in "dev", "release":
        build("fn main() {}", profile)
    empty = binary.stat().st_size

    print("| Library | Debug build | Release build | Code |\n|---|--:|--:|--:|")
    for name, library in LIBRARIES.items():
        source = program(*library)
        debug, release = build(source, "dev"), build(source, "release")
        kib = (binary.stat().st_size - empty) >> 10
        print(f"| {name} | {debug:.1f} s | {release:.1f} s | {kib:,} KiB |", flush=True)


if __name__ == "__main__":
    main()
