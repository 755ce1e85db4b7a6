"""Where the names in an annotation are looked up."""

import builtins
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, get_args, get_origin

from ._errors import FuryError


class _Anything(type):
    def __getattr__(cls, name: str) -> "_Anything":
        if name.startswith("_"):
            raise AttributeError(name)
        return cls

    def __getitem__(cls, _: object) -> "_Anything":
        return cls


class _Lenient(dict[str, object]):
    def __missing__(self, name: str) -> object:
        return _Anything(name, (), {})


@dataclass(frozen=True)
class Scope:
    """The surroundings of one annotation."""

    registered: Sequence[type]
    owner: type | None = None
    """The class whose body holds the annotation."""
    arguments: Mapping[object, tuple[object, "Scope"]] = field(default_factory=dict)
    """What each type variable stands for, with the scope that this was written in."""
    expanding: frozenset[object] = frozenset()
    """The aliases and quoted annotations around this one, by which recursion shows."""
    module: str | None = None
    """The module of the alias that holds the annotation, if one does."""
    self_type: Any = None
    """What ``Self`` stands for: the class that is being described, with its arguments."""
    deferred: dict[object, Any] = field(default_factory=dict, compare=False)
    """The annotations that were put off. All scopes of one class or root share this."""

    def evaluate(self, source: str, module: str | None = None) -> object:
        """The value of a quoted annotation."""
        module = module or self.module or (self.owner.__module__ if self.owner else None)
        in_module = vars(sys.modules[module]) if module in sys.modules else {}
        try:
            return eval(source, {**self._far_names(), **in_module}, self._near_names())
        except NameError as error:
            raise FuryError(
                f"cannot resolve the annotation {source!r}: {error}; "
                "register a class that is local to a function, or that only a type checker imports"
            ) from error
        except Exception as error:
            raise FuryError(f"cannot resolve the annotation {source!r}: {error}") from error

    def skim(self, source: str) -> object:
        """The same with a placeholder for each unknown name, or ``None``. It shows the markers."""
        module = self.module or (self.owner.__module__ if self.owner else "")
        names = {**vars(builtins), **getattr(sys.modules.get(module), "__dict__", {})}
        try:
            return eval(source, {}, _Lenient({**names, **self._near_names()}))
        except Exception:
            return None

    def inside(self, alias: object) -> "Scope":
        return replace(self, expanding=self.expanding | {alias})

    def binding(self, parameters: Sequence[object], arguments: Sequence[object]) -> "Scope":
        """This scope, with ``parameters`` standing for ``arguments`` as they are meant here."""
        bound = {name: (value, self) for name, value in zip(parameters, arguments, strict=False)}
        return replace(self, arguments=bound)

    def _far_names(self) -> dict[str, object]:
        """The registered classes that no other shares a name with."""
        names = [cls.__name__ for cls in self.registered]
        return {cls.__name__: cls for cls in self.registered if names.count(cls.__name__) == 1}

    def _near_names(self) -> dict[str, object]:
        """The names that hide the module's: those of the owner's function and body."""
        if self.owner is None:
            return {}
        siblings = [cls for cls in self.registered if _home(cls) == _home(self.owner)]
        names: dict[str, object] = {cls.__name__: cls for cls in [*siblings, self.owner]}
        names.update({each.__name__: each for each in getattr(self.owner, "__type_params__", ())})
        for name, value in vars(self.owner).items():
            if isinstance(value, type) and value.__name__ == name:
                names[name] = value
        return names


def _home(cls: type) -> tuple[str, str]:
    return cls.__module__, cls.__qualname__.rpartition(".")[0]


def class_scopes(target: Any, registered: Sequence[type]) -> dict[type, Scope]:
    """The scope of a class, or of one with type arguments, and that of each of its ancestors."""
    scopes: dict[type, Scope] = {}

    def visit(target: Any, outer: Scope) -> None:
        cls = get_origin(target) or target
        if not isinstance(cls, type) or cls in scopes:
            return
        scopes[cls] = replace(outer.binding(_parameters(cls), get_args(target)), owner=cls)
        for base in (*vars(cls).get("__orig_bases__", ()), *cls.__bases__):
            visit(base, scopes[cls])

    visit(target, Scope(registered, self_type=target))
    return scopes


def _parameters(cls: type) -> Sequence[TypeVar]:
    """A class such as ``Stack(list[T])`` is generic without deriving from ``Generic``."""
    bases = vars(cls).get("__orig_bases__", ())
    inherited = [each for base in bases for each in getattr(base, "__parameters__", ())]
    own: Sequence[TypeVar] = vars(cls).get("__parameters__", list(dict.fromkeys(inherited)))
    return own
