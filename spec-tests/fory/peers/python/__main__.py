"""Writes or checks the catalog with pyfory: `write DIR` or `check DIR`."""

import dataclasses
import json
import sys
from pathlib import Path

import pyfory
import schema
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
    elif isinstance(value, schema.Shape):
        parts = [str(value.case_id()), describe(value.value(), seen)]
    elif isinstance(value, dict):
        parts = sorted(f"{describe(k, seen)}: {describe(v, seen)}" for k, v in value.items())
    elif isinstance(value, set):
        parts = sorted(describe(item, seen) for item in value)
    elif isinstance(value, list) or type(value).__name__.endswith("Array"):
        parts = [describe(item, seen) for item in value]
    else:
        return repr(value)
    return f"{type(value).__name__}({', '.join(parts)})"


def write(fory, case, path):
    if case.cannot_write:
        return "unsupported", case.cannot_write

    def keep_in_band(buffer):
        if buffer.total_bytes() <= LONGEST_IN_BAND:
            return True
        path.with_suffix(".buffer").write_bytes(bytes(buffer.getbuffer()))
        return False

    callback = keep_in_band if case.out_of_band else None
    path.write_bytes(fory.serialize(case.value, buffer_callback=callback))
    return "ok", ""


def check(fory, case, path):
    outside = path.with_suffix(".buffer")
    buffers = [outside.read_bytes()] if outside.exists() else []
    value = fory.deserialize(path.read_bytes(), buffers=buffers if case.out_of_band else None)
    found = describe(value, {} if case.tracked else None)
    expected = describe(case.evolved or case.value, {} if case.tracked else None)
    return ("ok", "") if found == expected else ("wrong", f"{found}, expected {expected}")


def run(action, name, mode, path):
    try:
        case = CASES[name]
        fory = pyfory.Fory(compatible=mode == "compatible", ref=case.tracked)
        schema.register(fory, case.namespace, reading=action is check)
        result, detail = action(fory, case, path)
    except Exception as error:
        result, detail = "error", repr(error)
    print(json.dumps({"case": name, "mode": mode, "result": result, "detail": detail}), flush=True)


match sys.argv[1:]:
    case ["write", folder]:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, case in CASES.items():
            for mode in ["compatible"] if case.evolved else ["compatible", "same-schema"]:
                run(write, name, mode, Path(folder, f"{name}.{mode}.bin"))
    case ["check", folder]:
        for path in sorted(p for p in Path(folder).iterdir() if p.suffix == ".bin"):
            name, _, mode = path.stem.partition(".")
            run(check, name, mode, path)
    case _:
        sys.exit(__doc__)
