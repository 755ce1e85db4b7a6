"""Drawn cases as Rust source, for `peers/rust` or for `ours/rust`."""

import json
import re

SCALARS = {
    "Bool": "bool", "Int8": "i8", "Int16": "i16", "Int32": "i32", "Int64": "i64",
    "UInt32": "u32", "Float32": "f32", "Float64": "f64", "String": "String",
    "UInt8": "u8", "UInt16": "u16", "UInt64": "u64",
}  # fmt: skip
COLLECTIONS = {"list": "Vec", "tuple": "Vec", "set": "BTreeSet", "map": "BTreeMap"}
KEY_TRAITS = "Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash"


class Source:
    """What the two libraries have in common."""

    def __init__(self, cases):
        calls = "".join(f"{case.name}::add(&mut cases);\n" for case in cases)
        self.text = f"""use std::{{collections::*, sync::Arc}};
{self.imports}
fn main() -> Result<(), Box<dyn std::error::Error>> {{
let mut cases = Cases::default();
{calls}run(&cases)
}}
{"".join(map(self.module, cases))}"""

    def module(self, case):
        self.statements, self.variables = [], {}
        root = self.expression(case.root, case.value)
        return f"""mod {case.name} {{
use super::*;
{"".join(self.definition(each) for each in case.types if each.kind != "ext")}
pub fn add(cases: &mut Cases) {{
{"".join(self.statements)}
let case = cases.add("{case.name}", {root});
case.tracked = {json.dumps(case.tracked)};
{self.set_up(case)}
}}
}}
"""

    def type_name(self, of):
        name = SCALARS.get(of.kind) or ("Word" if of.kind == "ext" else None)
        if of.kind in COLLECTIONS:
            name = f"{self.collection(of.kind)}<{', '.join(map(self.type_name, of.of))}>"
        name = name or of.definition.name
        name = f"Arc<{name}>" if of.ref else name
        return f"Option<{name}>" if of.nullable else name

    def collection(self, kind):
        return COLLECTIONS[kind]

    def field_name(self, name):
        return name

    def definition(self, of):
        members = of.definition.members
        if of.kind == "enum":
            body = [f"M{at}" for at in range(len(members))]
            traits, body[0] = f"{KEY_TRAITS}, Default", "#[default] M0"
        elif of.kind == "union":
            traits, body = "Debug, Clone", self.cases(members)
        else:
            traits = "Debug, Clone"
            body = [
                f"{self.tag(each.tag)} {self.field_name(each.name)}: {self.type_name(each.type)}"
                for each in members
            ]
        head = f"pub {'struct' if of.kind == 'struct' else 'enum'} {of.definition.name}"
        return f"#[derive({self.derives(of.kind)}, {traits})]\n{head} {{ {', '.join(body)} }}\n"

    def tag(self, number):
        return "" if number is None else self.tag_attribute.format(number)

    def cases(self, members):
        return [f"{self.tag(case)} C{case}({self.type_name(of)})" for case, of in members.items()]

    def expression(self, of, value):
        if value is None:
            return "None"
        if of.ref and of.kind == "struct":
            if value not in self.variables:
                content = self.content(of, value)
                self.variables[value] = f"v{len(self.variables)}"
                self.statements.append(f"let {self.variables[value]} = Arc::new({content});\n")
            text = f"{self.variables[value]}.clone()"
        else:
            text = f"Arc::new({self.content(of, value)})" if of.ref else self.content(of, value)
        return f"Some({text})" if of.nullable else text

    def content(self, of, value):
        match of.kind:
            case "struct":
                fields = [
                    f"{self.field_name(each.name)}: {self.expression(each.type, held)}"
                    for each, held in zip(of.definition.members, value.values, strict=True)
                ]
                return f"{of.definition.name} {{ {', '.join(fields)} }}"
            case "enum":
                return f"{of.definition.name}::M{value}"
            case "ext":
                return f'Word("{value}".into())'
            case "union":
                case, held = value
                held = self.expression(of.definition.members[case], held)
                return f"{of.definition.name}::C{case}({held})"
            case "String":
                return f'String::from("{value}")'
            case "map":
                items = [f"({', '.join(map(self.expression, of.of, pair))})" for pair in value]
            case "list" | "tuple" | "set":
                items = [self.expression(of.of[0], item) for item in value]
            case _:
                return json.dumps(value)
        items = f"{COLLECTIONS[of.kind]}::from([{', '.join(items)}])"
        return f"OpenTuple({items})" if self.collection(of.kind) == "OpenTuple" else items


class PeerSource(Source):
    imports = "use fory::*;\nuse fory_peer::{Cases, Word, run};"
    tag_attribute = "#[fory(id = {})]"

    def derives(self, kind):
        return f"Fory{kind.title()}"

    def field_name(self, name):
        """The derive allows no capitals."""
        return re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name).lower()

    def cases(self, members):
        first, *others = super().cases(members)
        first = first.replace(")]", ", default)]", 1)
        return ["#[fory(unknown)] Unknown(UnknownCase)", first, *others]

    def set_up(self, case):
        def call(of):
            how = {"union": "_union", "ext": "_serializer"}.get(of.kind, "")
            how += "_by_name" * isinstance(of.definition.key, str)
            return f"fory.register{how}::<{self.type_name(of)}>({json.dumps(of.definition.key)})?;"

        return f"case.register = |fory, _, _| {{ {' '.join(map(call, case.types))} Ok(()) }};"


class OurSource(Source):
    imports = "use fury_core::{Decode, Encode, OpenTuple};\nuse fury_fory_driver::*;"
    tag_attribute = "#[fury(tag = {})]"

    def derives(self, _kind):
        return "Encode, Decode"

    def collection(self, kind):
        return "OpenTuple" if kind == "tuple" else COLLECTIONS[kind]

    def set_up(self, case):
        def call(of):
            how = "_named" * isinstance(of.definition.key, str)
            return f".register{how}::<{self.type_name(of)}>({json.dumps(of.definition.key)})"

        key = case.root.definition.key
        return f"""case.register = |builder, _, _| builder{"".join(map(call, case.types))};
case.root = Some({json.dumps(key)}{"u32" * isinstance(key, int)}.into());"""
