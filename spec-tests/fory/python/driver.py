"""Runs an action on a folder, with the `library` on the path. README.md has the protocol.

A third argument names a suite of drawn cases, or `idl`, to take instead of the catalog.
"""

import dataclasses
import importlib
import json
import sys
import warnings
from pathlib import Path

import drawn_cases
import library
from catalog import CASES

LONGEST_IN_BAND = 4


def describe(value, seen):
    """Spells out a value with its types. Unless `seen` is None, a repeat is spelled as a number."""
    is_struct = dataclasses.is_dataclass(value)
    if seen is not None and (is_struct or isinstance(value, list)):
        if id(value) in seen:
            return f"#{seen[id(value)]}"
        seen[id(value)] = len(seen)
    if is_struct:
        parts = [f"{key}={describe(item, seen)}" for key, item in sorted(vars(value).items())]
    elif case := library.union_parts(value):
        parts = [describe(part, seen) for part in case]
    elif isinstance(value, dict):
        parts = sorted(f"{describe(k, seen)}: {describe(v, seen)}" for k, v in value.items())
    elif isinstance(value, set):
        parts = sorted(describe(item, seen) for item in value)
    elif isinstance(value, list | tuple) or type(value).__name__.endswith("Array"):
        parts = [describe(item, seen) for item in value]
    else:
        return repr(value)
    return f"{type(value).__name__}({', '.join(parts)})"


def codec_for(case, mode, reading):
    codec = library.Codec(compatible=mode == "compatible", refs=case.tracked)
    for cls, key in case.registrations(reading).items():
        codec.register(cls, key)
    return codec


def buffer_callback(case, path):
    def keep_in_band(buffer):
        if buffer.total_bytes() <= LONGEST_IN_BAND:
            return True
        path.with_suffix(".buffer").write_bytes(bytes(buffer.getbuffer()))
        return False

    return keep_in_band if case.out_of_band else None


def store(codec, value, hint, case, path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        path.write_bytes(codec.write(value, hint, buffer_callback(case, path)))
    return "ok", "; ".join(str(each.message) for each in caught)


def write(case, mode, path):
    return store(codec_for(case, mode, reading=False), case.value, case.hint, case, path)


def read(codec, case, path):
    outside = path.with_suffix(".buffer")
    buffers = [outside.read_bytes()] if outside.exists() else []
    return codec.read(path.read_bytes(), buffers if case.out_of_band else None)


def check(case, mode, path):
    value = read(codec_for(case, mode, reading=True), case, path)
    found = describe(value, {} if case.tracked else None)
    expected = describe(case.evolved or case.value, {} if case.tracked else None)
    return ("ok", "") if found == expected else ("wrong", f"{found}, expected {expected}")


def echo(case, mode, path):
    """Reads the file into its classes, and writes that in its place."""
    codec = codec_for(case, mode, reading=True)
    return store(codec, read(codec, case, path), case.hint, case, path)


def relay(case, mode, path):
    """Likewise with no class at hand."""
    codec = library.Codec(compatible=mode == "compatible", refs=case.tracked)
    return store(codec, read(codec, case, path), None, case, path)


def keep(case, mode, path):
    """Likewise with a class for the root that lacks every field, and keeps them."""
    codec = library.Codec(compatible=mode == "compatible", refs=case.tracked)
    codec.register(library.Rest, case.registrations(True)[type(case.value)])
    return store(codec, read(codec, case, path), None, case, path)


def schema(case, mode, path):
    """Writes the case's schema file beside the message."""
    text = codec_for(case, mode, reading=True).fury.schema(type(case.value))
    path.with_suffix(".json").write_text(text, "utf-8")
    return "ok", ""


def damage(case, mode, path):
    """Reads every truncation, which must fail, and damages every byte."""
    codec, data = codec_for(case, mode, reading=True), path.read_bytes()

    def is_read(data):
        try:
            codec.read(data, None)
        except library.ReadError:
            return False
        return True

    for at, byte in enumerate(data):
        if is_read(data[:at]):
            return "wrong", f"its first {at} bytes are read as a message"
        for mask in [*(1 << bit for bit in range(8)), 0xFF]:
            is_read(data[:at] + bytes([byte ^ mask]) + data[at + 1 :])
    return "ok", ""


ACTIONS = {each.__name__: each for each in (write, check, echo, relay, keep, schema, damage)}


def run(action, cases, name, mode, path):
    try:
        result, detail = action(cases[name], mode, path)
    except NotImplementedError as reason:
        result, detail = "unsupported", str(reason)
    except Exception as error:
        result, detail = "error", repr(error)
    print(json.dumps({"case": name, "mode": mode, "result": result, "detail": detail}), flush=True)


def main(action, folder, suite=None):
    warnings.simplefilter("ignore")
    if suite == "idl":
        cases = importlib.import_module("idl_cases").CASES
    else:
        cases = drawn_cases.cases(suite) if suite else CASES
    if action == "write":
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, case in cases.items():
            for mode in ["compatible"] if case.evolved else ["compatible", "same-schema"]:
                run(write, cases, name, mode, Path(folder, f"{name}.{mode}.bin"))
    else:
        for path in sorted(Path(folder).glob("*.bin")):
            run(ACTIONS[action], cases, *path.stem.split("."), path)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4) or sys.argv[1] not in ACTIONS:
        sys.exit(__doc__)
    main(*sys.argv[1:])
