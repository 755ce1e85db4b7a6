// A short cut for the structs that are read often.
//
// Code that names each property outright is about twice as fast as a loop over the names. Where the
// platform forbids making code, the loop does all the work. Only the names that the program has
// declared become source text, never those of a message.

import { within } from "../errors.js";

import type { Decoder } from "./decoder.js";
import { type FieldPlan, type Plan, Store } from "./plan.js";
import { isPlainText } from "./wanted.js";

export type CompiledReader = (r: Decoder, target: object) => number;

/** How often a struct is read before compiling for it pays. */
export const USES_BEFORE_COMPILING = 50;
const MAX_COMPILED_FIELDS = 256;

let isAllowed = true;

function statement({ store, name, flagged, wire, want }: FieldPlan, index: number): string {
  const pause = `if (r.stack.paused) return ${index + 1};`;
  // A struct may take no bytes, which the loop's own step counts.
  if (store !== Store.Assign || (wire?.def && !flagged)) {
    return `at = -1; readInto(r, target, fields[${index}]); ${pause}`;
  }
  const property = `at = ${index}; target[${JSON.stringify(name)}]`;
  if (!flagged && isPlainText(wire, want)) return `${property} = r.string();`;
  return `${property} = r.item(${flagged}, fields[${index}].wire, fields[${index}].want); ${pause}`;
}

/** `readInto` is the loop's step, for the fields that have no short cut. */
export function compilePlan(plan: Plan, readInto: unknown): void {
  const { fields } = plan;
  const { def } = plan.type;
  if (!isAllowed || !def || fields.length > MAX_COMPILED_FIELDS) return;
  // In a literal, only a computed `__proto__` is a property like any other.
  const keys = def
    .fields()
    .map(({ name }) => JSON.stringify(name).replace(/^"__proto__"$/, "[$&]"));
  const source = `"use strict"; return [
    () => ({ ${keys.map((key) => `${key}: null`)} }),
    (r, target) => {
      let at;
      try { ${fields.map(statement).join("\n")} } catch (error) { throw within(error, fields[at]?.step); }
      return ${fields.length};
    }]`;
  try {
    const [create, read] = new Function("fields, readInto, within", source)(
      fields,
      readInto,
      within,
    );
    plan.compiled = read;
    if (!def.class) plan.create = create;
  } catch {
    isAllowed = false;
  }
}
