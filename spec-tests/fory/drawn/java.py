"""Drawn cases as Java source, for `peers/java`."""

import json

BOXES = {
    "Bool": "Boolean", "Int8": "Byte", "Int16": "Short", "Int32": "Integer", "Int64": "Long",
    "UInt32": "Long", "Float32": "Float", "Float64": "Double", "String": "String",
}  # fmt: skip
COLLECTIONS = {"list": "List", "tuple": "List", "set": "Set", "map": "Map"}
LITERALS = {"Int8": "(byte) {}", "Int16": "(short) {}", "Int64": "{}L", "UInt32": "{}L"}
LITERALS |= {"Float32": "{}f"}
TYPE_IDS = {"Int32": "VARINT32", "Int64": "VARINT64", "UInt32": "VAR_UINT32"}
IMPORTS = ["annotation.*", "collection.*", "serializer.*", "type.Types", "type.union.Union"]


def source(cases):
    imports = "".join(f"import org.apache.fory.{name};\n" for name in IMPORTS)
    calls = "".join(f"{case.name}.add();\n" for case in cases)
    classes = "\n".join(map(case_class, cases))
    return f"import java.util.*;\n{imports}public class Drawn {{\nstatic {{\n{calls}}}\n{classes}}}"


def case_class(case):
    values = Values()
    root = values.expression(case.root, case.value)
    return f"""
public static class {case.name} {{
{"".join(map(definition, case.types))}
static void add() {{
{"".join(values.statements)}
var item = Peer.add("{case.name}", {root});
item.tracked = {json.dumps(case.tracked)};
item.register = fory -> {{
{"".join(map(registration, case.types))}}};
}}
}}"""


def class_name(of):
    return "Schema.Word" if of.kind == "ext" else of.definition.name


def type_name(of, is_field=False):
    marks = "@Nullable " * of.nullable + "@Ref " * of.ref + "@UInt32Type " * (of.kind == "UInt32")
    if of.kind in COLLECTIONS:
        return f"{marks}{COLLECTIONS[of.kind]}<{', '.join(map(type_name, of.of))}>"
    if of.kind == "ext":
        return f"Schema.{marks}Word"
    name = class_name(of) if of.definition else BOXES.get(of.kind, "Object")
    if is_field and not of.nullable and of.kind in BOXES.keys() - {"String"}:
        name = "int" if name == "Integer" else name.lower()
    return marks + name


def definition(of):
    name, members = of.definition.name, of.definition.members
    if of.kind == "enum":
        return f"public enum {name} {{ {', '.join(f'M{at}' for at in range(len(members)))} }}\n"
    if of.kind == "union":
        return union(name, members)
    fields = "".join(
        f"  {'' if each.tag is None else f'@ForyField(id = {each.tag}) '}"
        f"public {type_name(each.type, is_field=True)} {each.name};\n"
        for each in members
    )
    return f"public static class {name} implements Peer.Struct {{\n{fields}}}\n"


def is_packed(payload):
    return payload.kind == "list" and payload.of[0].kind == "Int32"


def union(name, cases):
    """The library finds the type of each case by the names of its constant and its getter."""
    constants = ", ".join(f"C{case}({case})" for case in cases)
    type_ids = "".join(
        f"id == {case} ? Types.{TYPE_IDS.get(payload.kind, payload.kind.upper())} : "
        for case, payload in cases.items()
    )
    getters = "".join(
        f"  public {'Int32List' if is_packed(payload) else type_name(payload)} getC{case}()"
        " { return null; }\n"
        for case, payload in cases.items()
    )
    return f"""public static final class {name} extends Union {{
  public enum {name}Case {{ {constants}; final int id; {name}Case(int id) {{ this.id = id; }} }}
  {name}(int id, Object value) {{ super(id, value, {type_ids}Types.UNKNOWN); }}
{getters}}}
"""


def registration(of):
    cls, key = f"{class_name(of)}.class", of.definition.key
    key = f"{key}L" if isinstance(key, int) else '"{}", "{}"'.format(*key.rsplit(".", 1))
    resolver = "fory.getTypeResolver()"
    if of.kind == "union":
        return f"{resolver}.registerUnion({cls}, {key}, new UnionSerializer({resolver}, {cls}));\n"
    custom = f"fory.registerSerializer({cls}, new Schema.WordSerializer(fory.getConfig()));\n"
    return f"{resolver}.register({cls}, {key});\n" + custom * (of.kind == "ext")


class Values:
    """Each instance gets a variable, so that it can be shared."""

    def __init__(self):
        self.statements, self.variables = [], {}

    def expression(self, of, value):
        if value is None:
            return "null"
        match of.kind:
            case "struct":
                return self.variables.get(value) or self.instance(value)
            case "enum":
                return f"{class_name(of)}.M{value}"
            case "ext":
                return f'new Schema.Word("{value}")'
            case "union":
                case, held = value
                payload = of.definition.members[case]
                held = self.expression(payload, held)
                held = f"Peer.packed({held})" if is_packed(payload) else held
                return f"new {class_name(of)}({case}, {held})"
            case "any":
                return self.expression(*value)
            case "map":
                sides = [self.expression(of.of[at], pair[at]) for pair in value for at in (0, 1)]
                return f"Peer.map(new Object[] {{{', '.join(sides)}}})"
            case "list" | "tuple" | "set":
                items = ", ".join(self.expression(of.of[0], item) for item in value)
                return f"Peer.{COLLECTIONS[of.kind].lower()}(new Object[] {{{items}}})"
        return LITERALS.get(of.kind, "{}").format(json.dumps(value))

    def instance(self, value):
        name = self.variables[value] = f"v{len(self.variables)}"
        self.statements.append(f"var {name} = new {value.definition.name}();\n")
        for each, held in zip(value.definition.members, value.values, strict=True):
            assignment = f"{name}.{each.name} = {self.expression(each.type, held)};\n"
            self.statements.append(assignment)
        return name
