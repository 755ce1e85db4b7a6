"""What would have to be allowed, and the line that does so."""

import keyword
import sys
from typing import Any, final

from ._names import name_of, namespace_of


@final
class Missing(list[Any]):
    """What a codec would have to allow. ``str`` gives a line that does, to review and paste.

    ``Fury.missing`` lists classes and functions, and ``Fury.missing_in`` their names.

    Attributes:
        construct: Those of the items that must be allowed with ``construct=True``.
    """

    construct: list[Any]

    def __init__(self) -> None:
        super().__init__()
        self.construct = []

    def __str__(self) -> str:
        return _line_for(self)


def add(missing: Missing, thing: Any, *, construct: bool = False) -> None:
    for items in (missing, missing.construct) if construct else (missing,):
        if thing not in items:
            items.append(thing)


def _split_name(name: str) -> tuple[str, str]:
    """The module and the qualified name. Of a module that is not imported, case tells."""
    if "<locals>." in name:
        return "__main__", name.rpartition("<locals>.")[2]
    parts = name.split(".")
    cuts = range(1, len(parts))
    for cut in reversed(cuts):
        if (
            parts[cut] in namespace_of(sys.modules.get(".".join(parts[:cut])))
            and ".".join(parts[: cut + 1]) not in sys.modules
        ):
            return ".".join(parts[:cut]), ".".join(parts[cut:])
    cut = next((cut for cut in cuts if parts[cut][:1].isupper()), len(parts) - 1)
    return ".".join(parts[:cut]), ".".join(parts[cut:])


def _can_import(thing: object, module: str, qualified: str) -> bool:
    parts = f"{module}.{qualified}".split(".")
    if not all(part.isidentifier() and not keyword.iskeyword(part) for part in parts):
        return False
    top = qualified.partition(".")[0]
    return (
        isinstance(thing, str)
        or module == "__main__"
        or top in namespace_of(sys.modules.get(module))
    )


def _line_for(missing: Missing) -> str:
    """Statements on one line. What cannot be imported stands in a comment."""
    imports: dict[str, list[str]] = {}
    bound: dict[str, tuple[str, str]] = {"codec": ("", "")}
    plain: list[str] = []
    called: list[str] = []
    odd = []
    for thing in missing:
        name = thing if isinstance(thing, str) else str(name_of(thing))
        module, qualified = _split_name(name)
        if not _can_import(thing, module, qualified):
            odd.append(ascii(name))
            continue
        top, dot, rest = qualified.partition(".")
        alias = top
        while bound.setdefault(alias, (module, top)) != (module, top):
            alias += "_"
        entry = top if alias == top else f"{top} as {alias}"
        if (module != "__main__" or alias != top) and entry not in imports.setdefault(module, []):
            imports[module].append(entry)
        (called if thing in missing.construct else plain).append(alias + dot + rest)

    statements = [
        f"from {module} import {', '.join(names)}" for module, names in imports.items() if names
    ]
    statements += [f"codec.allow({', '.join(plain)})"] * bool(plain)
    statements += [f"codec.allow({', '.join(called)}, construct=True)"] * bool(called)
    return "; ".join(statements) + f"  # no import gives {', '.join(odd)}" * bool(odd)


def advice(missing: Missing) -> str | None:
    """The end of the text of an error."""
    if not missing or str(missing).lstrip().startswith("#"):
        return None
    return (
        "; if you trust them, allow all that is lacking at both ends, "
        f"where codec is yours or fury_xlang:\n{missing}"
    )
