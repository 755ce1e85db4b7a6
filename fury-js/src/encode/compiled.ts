import { compile, MAX_COMPILED_FIELDS } from "../compile.js";
import { Flag, Id } from "../wire/constants.js";
import type { Encoder } from "./encoder.js";
import { type FieldLayout, type Layout, Place } from "./layout.js";

/** Writes fields until the stack pauses, and returns how many it has written. */
export type CompiledWriter = (w: Encoder, struct: object) => number;

const INT32 = ['typeof $ === "number" && ($ | 0) === $', "w.var32($)"];

/** For the commonest types: a test for the usual values, which stand for `$`, and their write. */
const DIRECT_WRITES = new Map([
  [Id.Bool, ['typeof $ === "boolean"', "w.byte($ ? 1 : 0)"]],
  [Id.VarInt32, INT32],
  [Id.VarInt64, INT32],
  [Id.Float64, ['typeof $ === "number"', "w.float64($)"]],
  [Id.String, ['typeof $ === "string"', "w.string($)"]],
]);

function statement({ field: { type }, place }: FieldLayout, index: number): string {
  const general = `writeField(w, fields[${index}], $); if (w.stack.paused) return ${index + 1};`;
  const [test, write] = (!type.dump && DIRECT_WRITES.get(type.id)) || [];
  const flag = place & Place.Flag ? `w.byte(${Flag.Untracked});` : "";
  const source = test ? `if (${test}) { ${flag} ${write}; } else { ${general} }` : general;
  return source.replaceAll("$", `value${index}`);
}

/** `writeField` is the loop's step, for the values that have no short cut. */
export function compileWriter({ fields }: Layout, writeField: unknown): CompiledWriter | undefined {
  const isPlain = ({ field, info, isInherited }: FieldLayout) =>
    !(field.type.foreign || info || isInherited);
  if (fields.length > MAX_COMPILED_FIELDS || !fields.every(isPlain)) return undefined;
  const loads = fields.map(
    ({ field }, index) => `const value${index} = struct[${JSON.stringify(field.name)}];`,
  );
  const body = [...loads, ...fields.map(statement)].join("\n");
  return compile(`(w, struct) => { ${body} return ${fields.length}; }`, { fields, writeField });
}
