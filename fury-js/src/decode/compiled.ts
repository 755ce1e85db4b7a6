import { compile, MAX_COMPILED_FIELDS } from "../compile.js";
import { within } from "../errors.js";
import { Flag, Id } from "../wire/constants.js";
import { safeInteger } from "../wire/numbers.js";

import { readSequence } from "./collections.js";
import { type Decoder, NO_REF } from "./decoder.js";
import { type FieldPlan, type Plan, Store } from "./plan.js";

/** Reads fields until the stack pauses, and returns how many it has read. */
export type CompiledReader = (r: Decoder, target: object) => number;

const DIRECT_READS = new Map([
  [Id.Bool, "r.bool()"],
  [Id.VarInt32, "r.var32()"],
  [Id.VarInt64, "r.var64()"],
  [Id.Float64, "r.float64()"],
  [Id.String, "r.string()"],
]);

/** The source that reads the field at `index`. */
function statement({ store, name, flagged, wire, want }: FieldPlan, index: number): string {
  const pause = `if (r.stack.paused) return ${index + 1};`;
  // A struct may take no bytes, which the loop's own step counts.
  if (store !== Store.Assign || (wire?.def && !flagged)) {
    return `at = -1; readInto(r, target, fields[${index}]); ${pause}`;
  }
  const assign = `at = ${index}; target[${JSON.stringify(name)}] =`;
  const types = `fields[${index}].wire, fields[${index}].want`;
  const general = `r.item(${flagged}, ${types})`;
  const id = wire?.id === want.id ? want.id : Id.Object;
  if (id === Id.List && !flagged) return `${assign} readSequence(r, ${types}, ${NO_REF}); ${pause}`;
  const read = !want.load || want.load === safeInteger ? DIRECT_READS.get(id) : undefined;
  if (!read) return `${assign} ${general}; ${pause}`;
  // Any other flag, and an integer that is too large, are read again in the general way.
  const isPresent = flagged ? `r.byte() === ${Flag.Untracked} &&` : "";
  const isFine = `typeof (value = ${read}) !== "${want.load ? "bigint" : "object"}"`;
  return `start = r.pos; ${assign} ${isPresent} ${isFine} ? value : (r.pos = start, ${general});`;
}

/** `readInto` is the loop's step, for the fields that have no short cut. */
export function compilePlan(plan: Plan, readInto: unknown): void {
  const { fields } = plan;
  const { def } = plan.type;
  if (!def || fields.length > MAX_COMPILED_FIELDS) return;
  // In a literal, only a computed `__proto__` is a property like any other.
  const keys = def
    .fields()
    .map(({ name }) => JSON.stringify(name).replace(/^"__proto__"$/, "[$&]"));
  const read = `(r, target) => {
    let at, start, value;
    try { ${fields.map(statement).join("\n")} } catch (error) { throw within(error, fields[at]?.step); }
    return ${fields.length};
  }`;
  plan.compiled = compile(read, { fields, readInto, readSequence, within });
  if (def.class) return;
  plan.create = compile(`() => ({ ${keys.map((key) => `${key}: null`)} })`, {}) ?? plan.create;
}
