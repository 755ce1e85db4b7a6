// Which of the reader's types a value is read as.

import type { Registry } from "../model/registry.js";
import { ANY, mismatch, type TypeInfo, uniqueKey } from "../model/types.js";
import { Id, isNumber, isSequence } from "../wire/constants.js";

/** Anything, inside a value that must be written back as it came. */
export const KEPT = ANY.with({ key: uniqueKey() });
/** Anything, inside a field that the reader drops. */
export const SKIPPED = ANY.with({ key: uniqueKey() });

function isNear(member: TypeInfo, wire: TypeInfo): boolean {
  const isListLike = (type: TypeInfo) => isSequence(type.id) || type.packing !== undefined;
  return isNumber(wire.id) ? isNumber(member.id) : isListLike(wire) && isListLike(member);
}

/** The type of a `wire` value where `want` is `any` or a `oneOf`. It stays `any` if none is known. */
export function narrow(wire: TypeInfo, want: TypeInfo, registry: Registry): TypeInfo {
  const identity = wire.def?.identity;
  const members = want.parts?.();
  if (!members) {
    if (identity === undefined || want === SKIPPED) return want;
    return registry.byIdentity.get(identity) ?? want;
  }
  const layers = wire.id === Id.Struct ? (wire.def?.layers ?? []) : [];
  const registered = registry.byIdentity.get(identity)?.def;
  const alike = members.filter(({ def }) => identity === undefined || def?.identity === undefined);
  return (
    members.find(({ def }) => identity !== undefined && def?.identity === identity) ??
    members.find(({ def }) => def && registered?.descendsFrom(def)) ??
    members.find(({ def }) => def?.identity !== undefined && layers.includes(def.identity)) ??
    alike.find((member) => member.id === wire.id && member.def?.identity === undefined) ??
    alike.find((member) => member.id === wire.id) ??
    alike.find((member) => isNear(member, wire)) ??
    mismatch(want, wire)
  );
}

/** Refuses a user type that goes by another identity than the declared one (section 5). */
export function checkIdentity(wire: TypeInfo, want: TypeInfo): void {
  const [found, wanted] = [wire.def?.identity, want.def?.identity];
  if (found !== undefined && wanted !== undefined && found !== wanted) mismatch(want, wire);
}

/** The type of the element at `index` in a sequence that is read as `want`. */
export function elementOf(want: TypeInfo, index: number): TypeInfo {
  if (want.id === Id.Object) return want;
  return want.parts ? want.parts()[index] : want.items[0];
}

/** Whether a value is a string that is wanted as it is. */
export function isPlainText(wire: TypeInfo | undefined, want: TypeInfo): boolean {
  const takesText = want.id === Id.String ? !want.load : want.id === Id.Object && !want.parts;
  return takesText && wire?.id === Id.String;
}
