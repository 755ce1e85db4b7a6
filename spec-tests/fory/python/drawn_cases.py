"""Drawn cases as classes and objects of the `library` on the path."""

# ruff: noqa: UP045

import enum
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, Optional

import library as f
from catalog import Case
from drawn import model
from schema import Word, struct

SCALARS = {
    "String": str, "Bytes": bytes, "Date": date, "Duration": timedelta, "Timestamp": datetime,
    "Decimal": Decimal, "any": Any,
}  # fmt: skip
COLLECTIONS = {"list": list, "tuple": tuple, "set": set, "map": dict}
ENUM_BASES = {"flags": enum.Flag, "sparse": enum.IntEnum}


class Built:
    def __init__(self, types):
        self.classes, self.unions, self.instances = {}, {}, {}
        for each in types:
            self.classes[each.definition] = self.define(each.kind, each.definition)

    def define(self, kind, definition):
        name, members = definition.name, definition.members
        if kind == "ext":
            return Word
        if kind == "enum":
            base = ENUM_BASES.get(definition.style, enum.Enum)
            return base(name, {f"M{at}": value for at, value in enumerate(members)})
        if kind == "union":
            cases = {case: self.hint(payload) for case, payload in members.items()}
            cls, self.unions[definition] = f.union(name, cases)
            return cls
        fields = {m.name: f.field(self.hint(m.type), m.tag, m.type.ref) for m in members}
        return struct(name, **fields)

    def hint(self, of):
        if of.definition:
            hint = self.classes[of.definition]
        elif of.kind == "array":
            hint = f.array_type(of.of[0].kind)
        elif of.kind == "bare":
            hint = COLLECTIONS[of.of[0].kind]
        elif of.kind in COLLECTIONS:
            items = [f.Ref[self.hint(each)] if each.ref else self.hint(each) for each in of.of]
            hint = COLLECTIONS[of.kind][(*items, ...) if of.kind == "tuple" else tuple(items)]
        else:
            hint = SCALARS.get(of.kind) or f.number(of.kind)
        return Optional[hint] if of.nullable else hint

    def value(self, of, value):
        if value is None:
            return None
        match of.kind:
            case "struct":
                if value not in self.instances:
                    types = (each.type for each in of.definition.members)
                    fields = map(self.value, types, value.values)
                    self.instances[value] = self.classes[of.definition](*fields)
                return self.instances[value]
            case "enum":
                return self.classes[of.definition][f"M{value}"]
            case "ext":
                return Word(value)
            case "union":
                case, held = value
                held = self.value(of.definition.members[case], held)
                return self.unions[of.definition](case, held)
            case "any" | "bare":
                return self.value(*value)
            case "array":
                return f.array(of.of[0].kind, value)
            case "map":
                return dict(map(self.value, of.of, pair) for pair in value)
            case "list" | "tuple" | "set":
                return COLLECTIONS[of.kind](self.value(of.of[0], item) for item in value)
        return value


def build(drawn):
    built = Built(drawn.types)
    keys = {cls: definition.key for definition, cls in built.classes.items()}
    return Case(built.value(drawn.root, drawn.value), tracked=drawn.tracked, keys=keys)


def cases(suite):
    return {drawn.name: build(drawn) for drawn in model.cases(suite)}
