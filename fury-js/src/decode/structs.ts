// Structs (section 9).

import { USES_BEFORE_COMPILING } from "../compile.js";
import { within } from "../errors.js";
import { checkLimit } from "../limits.js";
import type { TypeDef } from "../model/defs.js";
import { mark, UNKNOWN_FIELDS } from "../model/marks.js";
import { flagsOf, foreignDef, readField } from "../model/meta.js";
import type { TypeInfo } from "../model/types.js";
import { FuryRecord } from "../values.js";
import { fromCodeUnits } from "../wire/text.js";
import { WEIGHT_PER_BYTE } from "./cache.js";
import { define } from "./collections.js";
import { compilePlan } from "./compiled.js";
import type { Decoder } from "./decoder.js";
import {
  type Completion,
  type FieldPlan,
  type InlineField,
  type Layout,
  PLAN_BYTES,
  type Plan,
  planFor,
  Store,
} from "./plan.js";
import { KEPT } from "./wanted.js";

type Struct = Record<string, unknown> & { [UNKNOWN_FIELDS]?: FuryRecord };

export function readStruct(r: Decoder, wire: TypeInfo, want: TypeInfo, ref: number): object {
  const plan = planFor(r, wire.def as TypeDef, want);
  if (++plan.uses === USES_BEFORE_COMPILING) compilePlan(plan, readInto);
  const target = plan.create() as Struct;
  r.keep(ref, target, plan.type);
  r.stack.enter();
  readFields(r, target, plan, plan.compiled && !r.stack.paused ? plan.compiled(r, target) : 0);
  return target;
}

function readFields(r: Decoder, target: Struct, plan: Plan, first: number): void {
  const { stack } = r;
  const { fields, completion } = plan;
  let index = first;
  while (index < fields.length && !stack.paused) readInto(r, target, fields[index++]);
  if (stack.paused) {
    stack.defer(readFields.bind(null, r, target, plan, index), fields[index - 1]?.step);
  } else if (completion) {
    complete(r, target, completion);
  } else {
    const count = r.uvar32();
    checkLimit(r.settings, "maxFields", count);
    readInlineFields(r, target, plan, [], count);
  }
}

function readInto(r: Decoder, target: Struct, field: FieldPlan): void {
  try {
    const start = r.pos;
    const value = r.item(field.flagged, field.wire, field.want);
    if (field.store === Store.Assign) {
      target[field.name] = value;
    } else if (field.store !== Store.Drop) {
      const holder = field.store === Store.Define ? target : unknownFields(target);
      define(holder, field.name, value);
      if (field.want === KEPT && !field.wire) r.noteNumber(holder, field.name, value);
    }
    if (r.pos === start) r.countEmpty();
  } catch (error) {
    throw within(error, field.step);
  }
}

function unknownFields(target: Struct): FuryRecord {
  target[UNKNOWN_FIELDS] ??= FuryRecord.create();
  return target[UNKNOWN_FIELDS];
}

function complete(r: Decoder, target: Struct, completion: Completion): void {
  for (const { name, makeDefault } of completion.absent) {
    const value = makeDefault ? makeDefault() : null;
    if (Object.hasOwn(target, name)) target[name] = value;
    else define(target, name, value);
  }
  if (completion.mark) mark(target, completion.mark);
  if (completion.extended) mark(unknownFields(target), completion.extended);
  r.stack.leave();
}

/** Reads the described fields of key-value mode. `seen` has those that have been read. */
function readInlineFields(
  r: Decoder,
  target: Struct,
  plan: Plan,
  seen: InlineField[],
  count: number,
) {
  const { stack } = r;
  while (seen.length < count && !stack.paused) {
    const expected = plan.lastLayout?.fields[seen.length];
    const field = expected && r.eat(expected.info) ? expected : readInfo(r, plan);
    seen.push(field);
    readInto(r, target, field.plan);
  }
  if (stack.paused) {
    stack.defer(readInlineFields.bind(null, r, target, plan, seen, count), seen.at(-1)?.plan.step);
    return;
  }
  const last = plan.lastLayout;
  const isSame =
    last?.fields.length === count && seen.every((field, at) => field === last.fields[at]);
  plan.lastLayout = isSame ? last : layoutOf(r, plan, seen);
  complete(r, target, plan.lastLayout.completion);
}

function readInfo(r: Decoder, plan: Plan): InlineField {
  const start = r.pos;
  const field = readField(r, 0);
  const info = r.bytes.subarray(start, r.pos);
  const key = fromCodeUnits(info);
  let known = plan.inlineFields.get(key);
  if (!known) {
    known = {
      info: info.slice(),
      key,
      plan: plan.planField(field, true),
    };
    plan.inlineFields.set(key, known);
    plan.cache.weight += WEIGHT_PER_BYTE * info.length;
  }
  return known;
}

function layoutOf(r: Decoder, plan: Plan, fields: InlineField[]): Layout {
  const { wire, cache } = plan;
  const key = `${wire.type.key} ${fields.map((field) => field.key).join("")}`;
  let layout = plan.layouts.get(key);
  if (!layout) {
    const described = fields.map((field) => field.plan);
    const def =
      cache.inlineDefs.get(key) ??
      foreignDef(
        flagsOf(wire),
        wire.layers,
        described.map(({ field }) => field),
      );
    layout = { fields, completion: plan.complete([...plan.fields, ...described], def) };
    cache.inlineDefs.set(key, def);
    plan.layouts.set(key, layout);
    r.spend(PLAN_BYTES / 2 + 8 * key.length);
    // The identity has been counted with its first list of fields.
    if (plan.layouts.size > 1) r.countType(layout);
  }
  return layout;
}
