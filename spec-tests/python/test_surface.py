"""The package's public surface, which is kept for good, against its listing in `surface`.

A release may add lines to it, and arguments that have a default.
"""

import dataclasses
import difflib
import importlib
import inspect
import os
import pkgutil
import pydoc
import re
import typing
from pathlib import Path

import pytest

import fury_xlang

ROOT = Path(__file__).parents[2]
LISTING = ROOT / "spec-tests/surface/python.txt"
HEADING = [
    "# The surface of fury_xlang. To rewrite it:",
    "# FURY_UPDATE_SURFACE=1 pytest spec-tests/python/test_surface.py",
    "",
]

# The special methods that a user relies on. The others vary with the version of Python.
PROTOCOLS = [
    f"__{name}__"
    for name in [
        "copy",
        "delitem",
        "enter",
        "eq",
        "exit",
        "getattr",
        "getitem",
        "hash",
        "iter",
        "len",
        "next",
        "setitem",
    ]
]


def public_modules():
    names = [found.name for found in pkgutil.iter_modules(fury_xlang.__path__)]
    paths = [f"fury_xlang.{name}" for name in sorted(names) if not name.startswith("_")]
    return [fury_xlang, *map(importlib.import_module, paths)]


def names_of(module):
    """`open` is public, but a star import must not hide the built-in."""
    return {*module.__all__, "open"} if module is fury_xlang else {*module.__all__}


def public_names():
    for module in public_modules():
        for name in sorted(names_of(module)):
            yield f"{module.__name__}.{name}", getattr(module, name)


def is_marker(value):
    return typing.get_origin(value) is typing.Annotated


def is_ours(cls):
    return cls.__module__.partition(".")[0] == "fury_xlang"


def members_of(cls):
    """By name, with `None` for an attribute that only instances have."""
    members = {}
    for base in filter(is_ours, reversed(cls.__mro__)):
        members |= dict.fromkeys(inspect.get_annotations(base).keys() - members.keys())
        members |= {name: getattr(cls, name) for name in vars(base) if is_listed(name)}
    return {name: members[name] for name in sorted(members) if is_listed(name)}


def is_listed(name):
    return not name.startswith("_") or name in PROTOCOLS


def signature_of(function):
    """Without annotations, which each version of Python prints in its own way."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


def constructor_of(cls):
    if issubclass(cls, BaseException) or cls is fury_xlang.TaggedUnion:
        return ""
    try:
        cls()
    except TypeError as error:
        if "missing" not in str(error):
            return ", with no constructor"
    return signature_of(cls.__init__ if inspect.isfunction(cls.__init__) else cls)


def class_lines(name, cls):
    yield f"class {name}{constructor_of(cls)}"
    for base in cls.__mro__[1:-1]:
        if base.__name__ in fury_xlang.__all__ or not is_ours(base):
            yield f"{name} derives from {base.__name__}"
    if dataclasses.is_dataclass(cls) and cls.__dataclass_params__.frozen:
        yield f"{name} is frozen"
    for member, value in members_of(cls).items():
        if member in PROTOCOLS:
            yield f"{name} has {member}" if value else f"{name} lacks {member}"
        elif inspect.isroutine(value):
            yield f"def {name}.{member}{signature_of(value)}"
        else:
            yield f"attribute {name}.{member}"


def lines_of(name, value):
    if is_marker(value):
        seen_as, wire = typing.get_args(value)
        python = seen_as if typing.get_args(seen_as) else seen_as.__name__
        return [f"marker {name}: {python}, written as {wire.name}"]
    if isinstance(value, type):
        return class_lines(name, value)
    if callable(value):
        return [f"def {name}{signature_of(value)}"]
    return [f"attribute {name}" if name.endswith("__version__") else f"constant {name} = {value!r}"]


def entry_points():
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    yield "distribution " + re.search(r'^name = "(.*)"', project, re.MULTILINE)[1]
    scripts = project.partition("[project.scripts]\n")[2].partition("\n[")[0]
    yield from (f"script {name}" for name in re.findall(r"^([\w-]+) =", scripts, re.MULTILINE))
    if any(found.name == "__main__" for found in pkgutil.iter_modules(fury_xlang.__path__)):
        yield "script python -m fury_xlang"


def test_the_surface_is_as_listed():
    lines = [
        *HEADING,
        *entry_points(),
        *(line for each in public_names() for line in lines_of(*each)),
    ]
    if os.environ.get("FURY_UPDATE_SURFACE") == "1":
        LISTING.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    listed = LISTING.read_text(encoding="utf-8").splitlines()
    if diff := "\n".join(difflib.unified_diff(listed, lines, "listed", "found", n=0, lineterm="")):
        advice = "If this breaks no user, run again with FURY_UPDATE_SURFACE=1."
        pytest.fail(f"The public surface has changed. {advice}\n{diff}", pytrace=False)


def test_the_package_shows_no_name_that_it_does_not_list():
    shown = {name for name in dir(fury_xlang) if not name.startswith("_")}
    submodules = {module.__name__.partition(".")[2] for module in public_modules()}
    assert shown - submodules == names_of(fury_xlang) - {"__version__"}


def test_help_explains_every_public_name():
    for name, value in public_names():
        if not callable(value):
            continue
        summary = (vars(value).get("__doc__") if is_marker(value) else value.__doc__) or "\0"
        assert summary.splitlines()[0] in pydoc.plain(pydoc.render_doc(value)), name
        members = members_of(value) if isinstance(value, type) else {}
        for member, held in members.items():
            if inspect.isroutine(held):
                assert held.__doc__ or member in PROTOCOLS, f"{name}.{member}"
            elif member not in PROTOCOLS:
                texts = [base.__doc__ or "" for base in value.__mro__]
                assert any(f"  {member}: " in text for text in texts), f"{name}.{member}"
