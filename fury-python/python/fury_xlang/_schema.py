"""From classes to a schema file, whose form ``docs/schema.md`` describes."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args, get_origin

from . import _core, _standard
from ._cases import Case, allowed_bits, describe_enum, describe_union, union_of
from ._categories import category_of
from ._errors import FuryError
from ._hints import Hint
from ._literals import listed_values, literal_default, member_values
from ._peers import root_hint
from ._reducers import Reducer
from ._structs import Member, Struct, describe_struct

_Json = dict[str, Any]

# How many subscripts a generic class may have, as `Nest[T]` may hold a `Nest[list[T]]`.
_MAX_ARGUMENTS = 32

# The forms of hints whose type has another name in a schema.
_NAMES = {
    "any_key": "any",
    "deferred": "any",
    "instance_of": "any",
    "any_array": "any",
    "none": "unit",
    "int": "var_int64",
    "float": "float64",
    "str": "string",
    "bytes": "binary",
    "bytearray": "binary",
    "memoryview": "binary",
    "ndarray": "tensor",
    "sparse": "sparse_tensor",
    "record_batch": "arrow_record_batch",
    "table": "arrow_table",
    "frozenset": "set",
    "dict": "map",
}
# The forms whose values keep their identity, beside the classes of these categories.
_TRACKED = {
    *("any", "any_key", "any_array", "one_of", "bytearray", "array", "ndarray", "sparse"),
    *("record_batch", "table", "list", "set", "frozenset", "open_tuple", "tuple", "dict"),
}
_TRACKED_CATEGORIES = {"struct", "union", "ext", "opaque"}
# How the names start of the standard structs that other languages have types for.
_SHARED_WITH_OTHERS = ("fury.", "builtins.range", "builtins.slice")


@dataclass(eq=False)
class _Named:
    """A type of the schema. Its name is settled once all of them are known."""

    name: str
    module: str
    definition: _Json = field(default_factory=dict)


def export(codec: _core.Codec, annotation: object) -> str:
    """The schema of a codec's registered classes, with ``annotation`` as the root if given."""
    exporter = _Exporter(codec)
    annotation = Any if annotation is None else annotation
    root = exporter.use(root_hint(annotation, exporter.registered, exporter.peer))
    for cls in exporter.registered:
        exporter.named(cls)
    while exporter.pending:
        target = exporter.pending.pop()
        exporter.types[target].definition = exporter.definition(target)

    types = list(exporter.types.values())
    _settle_names(types)
    file = {
        # The core lowers it to the earliest version that can say the rest.
        "fury_schema": 2,
        "root": None if root["name"] == "any" else root,
        "types": [{"name": t.name, **t.definition} for t in sorted(types, key=lambda t: t.name)],
    }
    return _core.format_schema(json.dumps(file, default=lambda named: named.name))


def _settle_names(types: Sequence[_Named]) -> None:
    """Types whose names clash get their module in front, and if need be a number behind."""
    taken = set(_core.builtin_type_names())
    uses = Counter([*taken, *(named.name for named in types)])
    for named in sorted(types, key=lambda named: (named.module, named.name)):
        module = named.module.rpartition(".")[2]
        wanted = f"{module}.{named.name}" if uses[named.name] > 1 and module else named.name
        named.name, number = wanted, 1
        while named.name in taken:
            number += 1
            named.name = f"{wanted}_{number}"
        taken.add(named.name)


def _name_of(target: Any) -> str:
    """``Page[User]`` is ``Page_User``."""
    if not get_args(target):
        return str(target.__name__)
    if repr(target).count("[") > _MAX_ARGUMENTS:
        raise FuryError(f"the type arguments of {target.__name__} grow without end")
    paths = re.findall(r"[\w.]+", repr(target).replace("<locals>", ""))
    return "_".join(filter(None, (path.rpartition(".")[2] for path in paths)))


class _Exporter:
    def __init__(self, codec: _core.Codec) -> None:
        registrations, settings = codec._registrations(), codec._settings()
        self.registered = [cls for cls, _, _ in registrations]
        self.identities = {cls: identity for cls, identity, _ in registrations}
        self.custom = {cls for cls, _, serializer in registrations if serializer}
        self.tracks: bool = settings["refs"]
        self.peer: str | None = settings["peer"]
        self.is_consistent = settings["mode"] == "consistent"
        self.has_tensors = settings["format"] != "fory"
        # By class, by generic class with its arguments, by the options of a union, or by reducer.
        self.types: dict[Any, _Named] = {}
        self.pending: list[Any] = []

    def category(self, target: Any) -> str:
        cls = get_origin(target) or target
        category = "ext" if self.custom.intersection(cls.__mro__) else category_of(cls)
        return "enum" if category == "flags" and self.peer == "pyfory" else category

    def describe(self, target: Any) -> Struct:
        return describe_struct(target, self.registered, False, self.peer, self.is_consistent)

    def written_as(self, target: Any) -> Any:
        """The class that the wire has for an instance of ``target``."""
        cls, category = get_origin(target) or target, self.category(target)
        if category == "ext":
            return next(base for base in cls.__mro__ if base in self.custom)
        return union_of(cls) if category == "case" else target if category == "struct" else cls

    def named(self, target: Any) -> _Named:
        if target not in self.types:
            if isinstance(target, tuple):
                names = (self.use(option)["name"] for option in target)
                named = _Named("_or_".join(getattr(name, "name", name) for name in names), "")
            elif isinstance(target, Reducer):
                named = _Named(str(target.name), "")
            else:
                named = _Named(_name_of(target), (get_origin(target) or target).__module__)
            self.types[target] = named
            self.pending.append(target)
        return self.types[target]

    def use(self, hint: Hint) -> _Json:
        if hint.form == "tuple" and hint.detail == "uniform" and hint.args:
            return self.use(replace(hint, form="open_tuple", args=hint.args[:1]))
        if hint.form == "adapter" or hint.detail == "as first":
            inner = self.use(
                replace(hint.args[0], ref=hint.args[0].ref if hint.ref is None else hint.ref)
            )
            values = listed_values(hint) or inner["values"]
            return {**inner, "nullable": inner["nullable"] or hint.nullable, "values": values}
        name: str | _Named = _NAMES.get(hint.form, hint.form)
        of: list[Any] = []
        is_tracked = hint.form in _TRACKED
        if hint.form == "class":
            target = self.written_as(hint.detail)
            name, is_tracked = self.named(target), self.category(target) in _TRACKED_CATEGORIES
        elif hint.form == "one_of":
            name = self.named(hint.args)
        elif hint.form == "ndarray" and not self.has_tensors:
            name = (hint.detail or "any").lower()
        elif hint.form == "ndarray":
            of = [hint.detail.lower().removesuffix("_array")] if hint.detail else []
        elif hint.form in ("number", "array"):
            name = hint.detail.lower()
        else:
            of = [self.use(arg) for arg in hint.args]
        return {
            "name": name,
            "of": of,
            "values": [],
            "nullable": hint.nullable and name not in ("any", "unit"),
            "shared": is_tracked and self.tracks if hint.ref is None else hint.ref,
            "tracks_elements": name in ("tuple", "open_tuple") and self.tracks,
        }

    def definition(self, target: Any) -> _Json:
        if isinstance(target, tuple):
            return self.polymorphic(target)
        if isinstance(target, Reducer):
            return self.standard_struct(target)
        cls, category = get_origin(target) or target, self.category(target)
        if category == "opaque":
            subclasses = [known for known in self.registered if issubclass(known, cls)]
            choice = None if subclasses else _standard.choice_for(cls, exact=False)
            if isinstance(choice, Reducer) and str(choice.name).startswith(_SHARED_WITH_OTHERS):
                return {"kind": "polymorphic", "of": [{"name": self.named(choice)}]}
            return self.polymorphic(Hint("class", detail=known) for known in subclasses)
        identity = self.identities.get(cls)
        head = {"id" if isinstance(identity, int) else "wire_name": identity}
        if category == "struct":
            return {**head, **self.struct(target)}
        if category == "ext":
            return {**head, "kind": "ext"}
        return {**head, **(_flags(cls) if category == "flags" else self.cases(cls, category))}

    def polymorphic(self, options: Iterable[Hint]) -> _Json:
        # Whether a value is shared is for the place that holds it to say.
        return {"kind": "polymorphic", "of": [{**self.use(o), "shared": False} for o in options]}

    def standard_struct(self, reducer: Reducer) -> _Json:
        fields = [{"name": name, "type": self.use(hint)} for name, hint in reducer.fields()]
        return {"wire_name": reducer.name, "kind": "struct", "fields": fields}

    def struct(self, target: Any) -> _Json:
        cls, struct = get_origin(target) or target, self.describe(target)
        generic = self.named(cls) if cls in self.identities else cls.__name__
        bases = [self.base(layer) for layer in struct.layers[:-1]]
        return {
            "kind": "struct",
            "generic": generic if get_args(target) else None,
            "evolving": None if struct.evolving else False,
            "strict": struct.strict,
            "flexible": any(member.keeps_unknown for member in struct.members),
            "bases": bases,
            "fields": self.fields(struct, bases),
        }

    def base(self, cls: type) -> _Named:
        """A base may be no struct on its own, as when it has only class variables."""
        try:
            self.describe(cls)
        except FuryError:
            definition = {"kind": "polymorphic"}
            return self.types.setdefault(cls, _Named(cls.__name__, cls.__module__, definition))
        return self.named(cls)

    def fields(self, struct: Struct, bases: Sequence[_Named]) -> list[_Json]:
        def describe(member: Member, hint: Hint) -> _Json:
            is_tagged, literal = isinstance(member.key, int), literal_default(member.default, hint)
            return {
                "name": member.name,
                "tag": member.key if is_tagged else None,
                "wire_name": None if is_tagged or member.key == member.name else member.key,
                "aliases": member.aliases,
                "type": self.use(hint),
                "from": bases[member.layer] if member.layer < len(bases) else None,
                "has_default": not literal and (member.default is not None or member.may_be_absent),
                **literal,
            }

        return [describe(member, member.hint) for member in struct.members if member.hint]

    def cases(self, cls: Any, category: str) -> _Json:
        described = describe_union(cls) if category == "union" else describe_enum(cls, self.peer)
        by_name = category == "named_enum"
        cases = [
            {
                "name": case.name,
                "number": None if by_name else case.tag,
                **(self.payload(case) if category == "union" else _names(case)),
            }
            for case in described.cases
        ]
        head = {"kind": "union", "flexible": described.flexible}
        if category == "union":
            return {**head, "cases": cases}
        for case, value in zip(cases, _values(cls, described.cases, by_name), strict=False):
            case["value"] = value
        has_values = member_values(list(cls)) is not None
        acts_as = _acts_as(cls) if has_values else None
        return {**head, "kind": "enum", "by_name": by_name, "acts_as": acts_as, "cases": cases}

    def payload(self, case: Case) -> _Json:
        struct = self.describe(case.value)
        fields = self.fields(struct, [])
        if case.positional or not fields:
            return {"of": [each["type"] for each in fields]}
        return {"strict": struct.strict, "fields": fields}


def _names(case: Case) -> _Json:
    """An enum's member that goes by its value has two names."""
    member: Any = case.value
    return {} if member.name == case.name else {"name": member.name, "wire_name": case.name}


def _acts_as(cls: Any) -> str | None:
    for base, name in ((int, "int"), (str, "string")):
        if issubclass(cls, base) and all(type(member.value) is base for member in cls):
            return name
    return None


def _values(cls: Any, cases: Sequence[Case], by_name: bool) -> list[object]:
    """The values of an enum's members, unless they say nothing more than what the members go by."""
    values, keys = member_values(list(cls)), [case.name if by_name else case.tag for case in cases]
    counts_from_one = values == list(range(1, len(keys) + 1))
    if repr(values) == repr(keys) or (by_name and counts_from_one and not _acts_as(cls)):
        return []
    return values or []


def _flags(cls: Any) -> _Json:
    """Leaves out the names whose bits earlier ones cover, as Rust does."""
    cases, covered = [], 0
    for name, member in cls.__members__.items():
        if member.value > 0 and member.value & ~covered:
            cases.append({"name": name, "number": member.value})
            covered |= member.value
    return {"kind": "flags", "flexible": allowed_bits(cls) != covered, "cases": cases}
