"""The catalog's values. README.md describes them."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import library as f
import schema as s
from schema import Blob, Color, Point, shape


@dataclass
class Case:
    value: object
    namespace: str | None = None
    tracked: bool = False
    out_of_band: bool = False
    evolved: object = None
    hint: object = None
    keys: dict | None = None
    """The id or name of each class, if they are not the catalog's."""

    def registrations(self, reading):
        if self.keys:
            return self.keys
        numbered = enumerate(s.types(reading), 1)
        return {c: f"{self.namespace}.{c.__name__}" if self.namespace else n for n, c in numbered}


CASES = {}


def add(name, value, **options):
    CASES[name] = Case(value, **options)


def by_id_and_name(name, value):
    add(name, value)
    add(f"{name}_named", value, namespace="demo")


P, Q = Point(1, -2), Point(3, 4)
TEXTS = ["", "hello", "café", "中文", "a😀"]
DAY, SPAN = date(1969, 12, 31), timedelta(seconds=-1.5)
INSTANT = datetime.fromtimestamp(1_700_000_000.25, timezone.utc)
SQUARES = {i: i * i for i in range(300)}

add("null", None)
add("bool", True)
add("int64", -(2**63))
add("float64", -0.1)
NARROW = {"int8": -128, "int16": -32768, "int32": -(2**31), "float32": 1.5}
NARROW |= {f"uint{bits}": 2**bits - 1 for bits in (8, 16, 32, 64)}
for name, number in (NARROW | {"float16": 1.5, "bfloat16": 1.5}).items():
    add(name, number, hint=f.number(s.ELEMENTS[name]))
add("string", "hello")
add("strings", [*TEXTS, "a" * 4096])
add("date", DAY)
add("timestamp", INSTANT)
add("duration", SPAN)
DECIMALS = ["0", "-12.345", "5E+3", "123456789012345678901234567890.12", "-9223372036854775808"]
add("decimals", [Decimal(text) for text in DECIMALS])
add("binary", b"\x00\x01\xff")

ARRAYS = {}
for name, element in s.ELEMENTS.items():
    items = {"bool": [True, False], "int": [1, -2], "uint": [1, 200]}
    items = items.get(name.rstrip("0123456789"), [1.5, -2.0])
    ARRAYS[name] = f.array(element, items)
    add(f"array_{name}", ARRAYS[name], hint=f.array_type(element))

add("list_empty", [])
add("list_nulls", ["a", None])
add("list_mixed", [1, "a", True])
add("list_nested", [["a"], [], ["b", "c"]])
add("list_long", [str(i) for i in range(300)])
add("list_struct_nulls", [P, None])
add("set_empty", set())
add("set", {1, 2, 3})
add("map_empty", {})
add("map_null_value", {"a": None, "b": "x"})
add("map_null_key", {None: "x", "b": "y"})
add("map_null_both", {None: None})
add("map_struct_null_key", {None: P})
add("map_mixed", {"a": 1, "b": "x"})
add("map_nested", {"a": {"b": ["c"]}})
add("map_long", SQUARES)

I32, I64, U32, U64 = 2**31, 2**63, 2**32 - 1, 2**64 - 1
LOW = [-128, -32768, -I32, -I32, -I64, -I64, -I64]
HIGH = [127, 32767, I32 - 1, I32 - 1, I64 - 1, I64 - 1, I64 - 1]
add("numbers_low", s.Numbers(False, *LOW, *[0] * 7, -0.0, float("-inf")))
add("numbers_high", s.Numbers(True, *HIGH, 255, 65535, U32, U32, U64, U64, U64, 1.5, 1e300))
add("numbers_small", s.Numbers(True, *range(-1, -8, -1), *range(8, 15), 0.5, 0.25))
add("halves", s.Halves(1.5, -2.0))
add("texts", s.Texts(*TEXTS))
add("times", s.Times(DAY, INSTANT, SPAN))
add("receipt", s.Receipt(Decimal("-12.345"), b"\x00\x01\xff"))
add("arrays", s.Arrays(*ARRAYS.values()))
add("lists", s.Lists([], [1, -2], ["a", "b"], {"c"}))
add("maps", s.Maps({}, {"a": 1}, SQUARES))
add("nested", s.Nested([["a"], []], {"k": ["b"]}))
add("list_holes", s.ListHoles(["a", None]))
add("map_holes", s.MapHoles({None: "x"}, {"a": None, "b": "y"}))
add("struct_holes", s.StructHoles(P, [Q, None], {"a": None, "b": P}))
add("empty", s.Empty())
add("nullable_set", s.Optionals(7, "a", Color.BLUE, ["b"]))
add("nullable_unset", s.Optionals(None, None, None, None))
add("tagged", s.Tagged("a", 7, "b", "c"))
add("snake", s.Snake("a", 7))
add("camel", s.Camel("a", 7))
add("acronym", s.Acronym("a"))
add("many", s.Many(*range(33)))
add("any_int", s.Dynamic(7))
add("any_string", s.Dynamic("a"))
add("any_null", s.Dynamic(None))
by_id_and_name("any_struct", s.Dynamic(P))

FIXED = s.FixedPoint(1, -2)
by_id_and_name("fixed", FIXED)
by_id_and_name("fixed_fields", s.FixedHolder(FIXED, [s.FixedPoint(3, 4)]))
add("form_choices", s.Choices(f.HIGH, f.READ_WRITE))
add("form_big", s.Big(f.HUGE))
add("form_tuple", s.Couple(f.COUPLE))

ITEMS = {
    "Struct": [P, Q],
    "Enum": [Color.BLUE, Color.RED],
    "Union": [shape(0, "a"), shape(1, 7)],
    "Ext": [Blob(b"ab"), Blob(b"")],
}
for kind, items in ITEMS.items():
    by_id_and_name(kind.lower(), items[0])
    for place, value in {"List": items, "Map": dict(zip("ab", items, strict=True))}.items():
        by_id_and_name(f"{kind}_{place}".lower(), value)
        by_id_and_name(f"{kind}_{place}_field".lower(), s.HOLDERS[kind + place](value))
    by_id_and_name(f"{kind}_field".lower(), s.HOLDERS[f"{kind}Field"](items[0]))
by_id_and_name("union_of_struct", shape(2, P))
add("enum_set", {Color.BLUE})
add("enum_keys", {Color.BLUE: "a"})
add("long_name_positive", P, namespace="org.example.interop.catalog.alpha")
add("long_name_negative", P, namespace="org.example.interop.catalog.gamma")

add("evolve_fields", s.Person[0](7, "a", ["b"], P), evolved=s.Person[1](7, "a", None, 0))
add("evolve_scalars", s.Reading[0](7, 1.5, "42"), evolved=s.Reading[1](7, 1.5, 42))

tree = s.Node("root", [])
tree.children += [s.Node("a", [], tree), s.Node("b", [], tree)]
loop = []
loop.append(loop)
add("tracked_int", 7, tracked=True)
add("tracked_lists", CASES["lists"].value, tracked=True)
add("tracked_struct_list", s.HOLDERS["StructList"]([P, Q]), tracked=True)
add("tracked_marked", s.Marked(["a"], P), tracked=True)
add("tracked_text", s.Label("a"), tracked=True)
add("shared_list", [P, Q, P], tracked=True)
add("shared_fields", s.Pair(P, P), tracked=True)
add("shared_elements", s.Group([P, Q, P], {"a": Q}), tracked=True)
add("cycle_tree", tree, tracked=True)
add("cycle_list", loop, tracked=True)
add("untracked_fields", s.Pair(P, None))

add("out_of_band", [b"in", b"outside"], out_of_band=True)
add("out_of_band_array", ARRAYS["int16"], out_of_band=True)
