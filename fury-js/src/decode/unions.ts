import { fail, within } from "../errors.js";
import type { Case } from "../model/defs.js";
import { mark } from "../model/marks.js";
import { mismatch, NULL, type TypeInfo } from "../model/types.js";
import { UnionCase } from "../values.js";
import { Id } from "../wire/constants.js";
import type { Decoder } from "./decoder.js";
import { checkIdentity, KEPT, SKIPPED } from "./wanted.js";

/** The case `tag` of `want`, if it knows that, and a value for it that has no data yet. */
function begin(
  tag: number,
  wire: TypeInfo,
  want: TypeInfo,
): [Case | undefined, { value?: unknown }] {
  const { def } = want;
  const known = def?.cases?.().get(tag);
  if (known) {
    const value: object = { kind: known.name };
    return [known, def?.identity === undefined ? value : mark(value, want)];
  }
  if (def && !def.flexible) fail("unknown", `${def} has no case ${tag}`);
  return [undefined, new UnionCase(tag, null, wire.def?.identity ?? def?.identity)];
}

/** The case of an enum, read as that of a union. */
export function caseWithoutData(tag: number, want: TypeInfo): object {
  const [known, target] = begin(tag, want, want);
  if (known?.type) target.value = known.type.nullable ? null : mismatch(known.type, "null");
  return target;
}

export function readUnion(r: Decoder, wire: TypeInfo, want: TypeInfo, ref: number): object {
  if (want.id !== Id.Union && want.id !== Id.Object) mismatch(want, wire);
  checkIdentity(wire, want);
  const [known, target] = begin(r.uvar32(), wire, want);
  r.keep(ref, target, want);
  r.stack.enter();
  readData(r, target, known, known ? (known.type ?? NULL) : want === SKIPPED ? want : KEPT);
  return target;
}

function readData(
  r: Decoder,
  target: { value?: unknown },
  known: Case | undefined,
  want: TypeInfo,
): void {
  const { stack } = r;
  if (stack.paused) {
    stack.defer(readData.bind(null, r, target, known, want));
    return;
  }
  const step = { owner: "", field: known?.name ?? "value" };
  try {
    const value = r.item(true, undefined, want);
    if (!known || known.type) target.value = value;
    if (want === KEPT) r.noteNumber(target, "value", value);
  } catch (error) {
    throw within(error, step);
  }
  stack.afterwards(stack.leave.bind(stack), step);
}
