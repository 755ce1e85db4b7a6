"""Every result that is not `ok`, under the name that docs/fory.md explains it by."""

from itertools import product

from drivers import OURS, PEERS

C, S = ["compatible"], ["same-schema"]
BOTH = C + S
OUR_PYTHON, OUR_RUST = ([ours] for ours in OURS)
PYTHON, RUST, JAVA = ([peer] for peer in PEERS)
FILE = ["file"]

# (writer, reader, case, mode): (result, name)
KNOWN = {}


def known(name, result, writers, readers, modes, cases, listing=KNOWN):
    for key in product(writers, readers, cases.split(), modes):
        listing[key] = result, name


def relayed(name, result, peers, relays, cases, only_by_peer=False):
    """After a relay, the relay's own typed reader and the peer each check the bytes."""
    for peer, ours in product(peers, relays):
        readers = [peer] if only_by_peer else [peer, ours]
        known(name, result, [f"{peer} via {ours}"], readers, C, cases)


name = "Out-of-band arrays"
known(name, "error", OURS, PYTHON, BOTH, "out_of_band_array")
relayed(name, "error", PYTHON, OURS, "out_of_band_array", only_by_peer=True)

name = "No such value"
NUMBERS = "int8 int16 int32 uint8 uint16 uint32 float16 bfloat16 float32"
known(name, "unsupported", PYTHON, FILE, BOTH, f"{NUMBERS} uint64")
known(name, "unsupported", JAVA, FILE, BOTH, "array_int8 array_uint8 array_uint16 array_uint32")
known(name, "unsupported", JAVA, FILE, BOTH, "array_uint64 any_null")
known(name, "unsupported", RUST, FILE, BOTH, "any_null array_uint8 cycle_list")
known(name, "unsupported", RUST, FILE, BOTH, "out_of_band out_of_band_array")
known(name, "unsupported", OURS, RUST, BOTH, "out_of_band out_of_band_array")
known(name, "unsupported", OURS, RUST, BOTH, "any_null array_uint8 cycle_list")

name = "Acronyms"
known(name, "wrong", OURS, RUST, C, "acronym")
known(name, "error", OURS, JAVA, S, "acronym")

name = "Named unions"
cases = "union_named union_list_named union_map_named union_of_struct_named"
known(name, "error", OURS, PYTHON, C, cases)
known(name, "error", PYTHON, OURS, C, cases)
relayed(name, "error", PYTHON, OURS, cases)

name = "Root that does not evolve"
known(name, "wrong", OURS, PYTHON, C, "fixed")
relayed(name, "wrong", PYTHON, OUR_RUST, "fixed", only_by_peer=True)

name = "Named fields"
known(name, "error", OURS, PYTHON, S, "struct_field_named fixed_fields_named")
known(name, "wrong", OURS, PYTHON, S, "ext_field_named")
known(name, "error", PYTHON, OURS, S, "ext_field_named")

known("Empty struct", "error", OURS, PYTHON, S, "empty")
known("Null under any", "error", OURS, JAVA, S, "any_null")
known("Idle marks", "error", OURS, PYTHON + RUST, S, "untracked_fields")

name = "Rust's hashes"
known(name, "error", OURS, RUST, S, "form_tuple tracked_marked tracked_text")
known(name, "error", RUST, OUR_PYTHON, S, "form_tuple")

name, cases = (
    "Python tracks every field",
    "cycle_tree shared_elements tracked_lists tracked_struct_list",
)
known(name, "error", OUR_PYTHON, PEERS, S, cases)
known(name, "error", PEERS, OUR_PYTHON, S, cases)
known(name, "error", OUR_PYTHON, RUST, C, "cycle_tree shared_elements")
known(name, "wrong", OUR_PYTHON, RUST, C, "tracked_struct_list")
relayed(name, "wrong", RUST, OUR_PYTHON, "tracked_struct_list", only_by_peer=True)

name = "Tracked root list"
known(name, "wrong", OUR_PYTHON, RUST, BOTH, "shared_list")
known(name, "error", OUR_RUST, JAVA, BOTH, "shared_list")
relayed(name, "wrong", RUST, OUR_PYTHON, "shared_list", only_by_peer=True)

name = "Tracked strings"
known(name, "error", OUR_PYTHON, PEERS, BOTH, "tracked_text")
known(name, "error", PEERS, OUR_PYTHON, S, "tracked_text")
known(name, "error", PYTHON, OURS, BOTH, "tracked_text")
known(name, "wrong", OUR_RUST, PYTHON, BOTH, "tracked_text")
relayed(name, "error", PYTHON, OURS, "tracked_text")

name, cases = "Relayed widths", "array_bool array_float16 array_bfloat16"
relayed(name, "wrong", PYTHON + JAVA, OUR_PYTHON, cases, only_by_peer=True)
relayed(name, "error", RUST, OUR_PYTHON, f"{cases} {NUMBERS}", only_by_peer=True)
relayed(name, "wrong", JAVA, OUR_PYTHON, NUMBERS.replace("uint32", ""), only_by_peer=True)

name = "Relayed without a class"
relayed(name, "error", PYTHON, OURS, "ext_map_field ext_map_field_named")
relayed(name, "error", PEERS, OUR_PYTHON, "fixed fixed_fields")
relayed(name, "error", PYTHON + RUST, OURS, "fixed_named fixed_fields_named", only_by_peer=True)


# The same for codecs that name their peer, which settles all of the others.
LASTING = {"No such value", "Named unions", "Null under any"}
LASTING |= {"Relayed widths", "Relayed without a class"}
WITH_PEER = {key: listed for key, listed in KNOWN.items() if listed[1] in LASTING}
known("Flags", "error", PYTHON, OUR_PYTHON, BOTH, "form_choices", WITH_PEER)
known("Flags", "error", OUR_PYTHON, PYTHON, BOTH, "form_choices", WITH_PEER)
name = "Tracked root list"
known(name, "error", OUR_PYTHON, RUST, BOTH, "shared_list cycle_list", WITH_PEER)
known(name, "error", ["rust via our-python"], RUST, C, "shared_list", WITH_PEER)


def surprises(rows, listed=KNOWN):
    """Each result that is not the listed one, and each listed one that these rows lack."""
    found = {row[:4]: row for row in rows}
    ways = {key[:2] for key in found}
    absent = listed.keys() - found
    faults = [f"{key} is listed, and was not run" for key in absent if key[:2] in ways]
    for key, row in found.items():
        expected, _ = listed.get(key, ("ok", None))
        if row.result != expected:
            faults.append(f"{row}, expected {expected}")
    return faults
