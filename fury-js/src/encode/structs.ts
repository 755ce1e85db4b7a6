// Structs (section 9) and unions.

import { USES_BEFORE_COMPILING } from "../compile.js";
import { fail, shown, within } from "../errors.js";
import type { Field, TypeDef } from "../model/defs.js";
import { UNKNOWN_FIELDS } from "../model/marks.js";
import { ANY, describe, mismatch, NULL, type TypeInfo } from "../model/types.js";
import { UnionCase } from "../values.js";
import { Id, Mode } from "../wire/constants.js";
import { exactly } from "../wire/numbers.js";
import { asNoted } from "./collections.js";
import { compileWriter } from "./compiled.js";
import type { Encoder } from "./encoder.js";
import { type FieldLayout, type Layout, layoutOf } from "./layout.js";

type Struct = Record<string, unknown> & { [UNKNOWN_FIELDS]?: Record<string, unknown> };

export function writeStruct(w: Encoder, value: unknown, type: TypeInfo, declared: TypeInfo): void {
  const def = type.def as TypeDef;
  if (typeof value !== "object" || Array.isArray(value)) mismatch(type, describe(value));
  const layout = layoutOf(def, w.settings);
  if (def.class && value instanceof def.class) {
    if (Object.getPrototypeOf(value) !== def.class.prototype) {
      const remedy = "add a t.struct that extends it to the codec's types";
      fail("unregistered", `${describe(value)} is a subclass of ${def}: ${remedy}`);
    }
  } else if (type !== declared || def.hasDescendants) {
    // Only a type that the caller has declared, and that nothing extends, may leave properties out.
    const extra = Object.keys(value as object).find((name) => !layout.names.has(name));
    if (extra !== undefined) {
      const remedy = "give the object another type with of(), or spread it to write a map";
      fail("unknown", `${def} has no field ${shown(extra)}: ${remedy}`);
    }
  }
  w.hasForeign ||= layout.isForeign;
  if (++layout.uses === USES_BEFORE_COMPILING) layout.compiled = compileWriter(layout, writeField);
  w.stack.enter();
  const { compiled } = layout;
  writeFields(
    w,
    value as Struct,
    layout,
    compiled && !w.stack.paused ? compiled(w, value as Struct) : 0,
  );
}

function writeFields(w: Encoder, struct: Struct, layout: Layout, first: number): void {
  const { stack } = w;
  const { fields, bareCount } = layout;
  const isInline = w.settings.mode === Mode.KeyValue;
  let index = first;
  for (; !stack.paused; index++) {
    if (isInline && index === bareCount) w.uvar32(fields.length - bareCount);
    if (index === fields.length) break;
    const { field, info, isInherited } = fields[index];
    if (info) w.put(info);
    writeField(
      w,
      fields[index],
      field.type.foreign || isInherited ? ownValue(struct, field) : struct[field.name],
    );
  }
  if (!stack.paused) stack.leave();
  else stack.defer(writeFields.bind(null, w, struct, layout, index), fields[index - 1]?.step);
}

function writeField(w: Encoder, { field, place, step }: FieldLayout, value: unknown): void {
  try {
    const start = w.pos;
    w.item(value === undefined ? field.makeDefault?.() : value, field.type, place);
    if (w.pos === start) w.countEmpty();
  } catch (error) {
    throw within(error, step);
  }
}

function ownValue(struct: Struct, { name, type, isUnknown }: Field): unknown {
  const holder = isUnknown ? struct[UNKNOWN_FIELDS] : struct;
  if (!holder || !Object.hasOwn(holder, name)) return undefined;
  return type.id === Id.Object ? asNoted(holder, name, holder[name]) : holder[name];
}

export function writeUnion(w: Encoder, value: unknown, type: TypeInfo): void {
  const { def } = type;
  w.stack.enter();
  if (value instanceof UnionCase && (!def?.cases || def.flexible)) {
    w.hasForeign = true;
    w.uvar32(exactly(Id.Uint32, value.tag) as number);
    writeData(w, asNoted(value, "value", value.value), ANY, "value");
    return;
  }
  const { kind, value: data } = value as { kind?: unknown; value?: unknown };
  if (typeof kind !== "string") mismatch(type, describe(value));
  const known = def?.cases?.().get(kind) ?? fail("unknown", `${def} has no case "${shown(kind)}"`);
  w.uvar32(known.tag);
  writeData(w, data, known.type ?? NULL, kind);
}

function writeData(w: Encoder, data: unknown, type: TypeInfo, name: string): void {
  const { stack } = w;
  if (stack.paused) {
    stack.defer(writeData.bind(null, w, data, type, name));
    return;
  }
  const step = { owner: "", field: name };
  try {
    w.item(data, type, w.openPlace);
  } catch (error) {
    throw within(error, step);
  }
  stack.afterwards(stack.leave.bind(stack), step);
}
