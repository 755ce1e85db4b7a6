// Which type a value is written as, where the declared one leaves that open.

import { fail } from "../errors.js";

import { markOf, Typed, UNKNOWN_FIELDS } from "../model/marks.js";
import { ANY, BUILTIN, describe, isSubtype, KEY, mismatch, type TypeInfo } from "../model/types.js";
import * as values from "../values.js";
import { packingOf } from "../wire/arrays.js";
import { Id, isNumber, isSequence } from "../wire/constants.js";
import { holds } from "../wire/numbers.js";
import type { Encoder } from "./encoder.js";

const KEY_TUPLE = BUILTIN[Id.Tuple].with({ items: [KEY] });
const SET = BUILTIN[Id.Set].with({ items: [KEY] });
const MAP = BUILTIN[Id.Map].with({ items: [KEY, ANY] });
/** The map that a plain object is. */
export const OBJECT = MAP.with({ items: [BUILTIN[Id.String], ANY] });

/** By `Symbol.toStringTag` or its like, which holds across frames and test sandboxes. */
const BY_TAG = new Map([
  ["Map", MAP],
  ["Set", SET],
  ["Date", BUILTIN[Id.Timestamp]],
  ...["Uint8Array", "Uint8ClampedArray", "ArrayBuffer", "DataView"].map(
    (tag) => [tag, BUILTIN[Id.Binary]] as const,
  ),
]);

const BY_PROTOTYPE = new Map<object, Id>([
  [values.Decimal.prototype, Id.Decimal],
  [values.Duration.prototype, Id.Duration],
  [values.Handle.prototype, Id.Handle],
  [values.LocalDate.prototype, Id.Date],
  [values.LocalTime.prototype, Id.Time],
  [values.SparseTensor.prototype, Id.SparseTensor],
  [values.Tensor.prototype, Id.Tensor],
  [values.Timestamp.prototype, Id.Timestamp],
  [values.Uuid.prototype, Id.Uuid],
]);

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return true;
  return Object.getPrototypeOf(prototype) === null && prototype.constructor?.name === "Object";
}

/** The type of what JSON could hold too, under `any`. It is the short way through `actualType`. */
export function commonType(value: unknown, any: TypeInfo): TypeInfo | undefined {
  if (typeof value !== "object") return primitiveType(value);
  if (markOf(value as object)) return undefined;
  // This is a far quicker test than that of the prototype, which a subclass still needs.
  if (Array.isArray(value) && value.constructor === Array) {
    return any === KEY ? KEY_TUPLE : BUILTIN[Id.List];
  }
  return Object.getPrototypeOf(value) === Object.prototype ? OBJECT : undefined;
}

function primitiveType(value: unknown): TypeInfo | undefined {
  if (typeof value === "string") return BUILTIN[Id.String];
  if (typeof value === "number") {
    return BUILTIN[Number.isSafeInteger(value) && !Object.is(value, -0) ? Id.VarInt64 : Id.Float64];
  }
  if (typeof value === "boolean") return BUILTIN[Id.Bool];
  if (typeof value !== "bigint") return undefined;
  return BUILTIN[[Id.VarInt64, Id.VarUint64].find((id) => holds(id, value)) ?? Id.BigInt];
}

/** The built-in type that a value's JavaScript type stands for. */
export function builtinOf(value: unknown): TypeInfo | undefined {
  if (typeof value !== "object") return primitiveType(value);
  if (Array.isArray(value)) return BUILTIN[Id.List];
  if (isPlain(value as object)) return OBJECT;
  if (value instanceof values.Arrow) {
    return BUILTIN[value.kind === "table" ? Id.ArrowTable : Id.ArrowRecordBatch];
  }
  const id = BY_PROTOTYPE.get(Object.getPrototypeOf(value));
  if (id) return BUILTIN[id];
  const type = BY_TAG.get(Object.prototype.toString.call(value).slice(8, -1));
  if (type || !ArrayBuffer.isView(value)) return type;
  return BUILTIN[packingOf(values.dtypeOf(value as values.TypedArray)).id];
}

/** The type that an object has been given: by `of`, by decoding, or by its class. */
function givenType(w: Encoder, value: object): TypeInfo | undefined {
  const marked = markOf(value);
  if (marked) return marked;
  if (value instanceof Typed) return value.type as unknown as TypeInfo;
  if (value instanceof values.EnumCase) return w.foreignType(Id.Enum, value.identity);
  if (value instanceof values.UnionCase) return w.foreignType(Id.Union, value.identity);
  if (value instanceof values.ExtBytes) return w.foreignType(Id.Ext, value.identity);
  return w.settings.registry.byPrototype.get(Object.getPrototypeOf(value));
}

/** Whether a value at this place can be of another type than `declared` itself. */
export function isOpen(declared: TypeInfo): boolean {
  const { id, def } = declared;
  if (id === Id.Struct) return !def || def.foreign || def.hasDescendants || def.flexible;
  return id === Id.Object || (!def && (id === Id.Ext || id === Id.Union || id === Id.Enum));
}

/** The type of `value`, which is not null, in a place that is open. */
export function actualType(w: Encoder, value: unknown, declared: TypeInfo): TypeInfo {
  const given = typeof value === "object" ? givenType(w, value as object) : undefined;
  let type: TypeInfo | undefined;
  if (declared.id === Id.Object) {
    type = declared.parts ? member(value, given, declared) : (given ?? builtinOf(value));
    if (!type) refuse(value);
    if (declared === KEY && type === BUILTIN[Id.List]) return KEY_TUPLE;
  } else if (declared.foreign) {
    type = given?.id === declared.id ? given : given?.asExt;
    const fixedId = declared.def?.identity;
    if (type?.id !== declared.id || (fixedId !== undefined && fixedId !== type.def?.identity)) {
      mismatch(declared, describe(value));
    }
  } else {
    type = given && given.key !== declared.key && isSubtype(given, declared) ? given : declared;
  }
  const unknown = type.def?.flexible && (value as { [UNKNOWN_FIELDS]?: object })[UNKNOWN_FIELDS];
  const extended = unknown ? markOf(unknown) : undefined;
  return extended && isSubtype(extended, type) ? extended : type;
}

function refuse(value: unknown): never {
  if (typeof value !== "object") fail("unsupported", `${describe(value)} cannot be written`);
  const remedy = "add a t.struct or a t.ext with that class to the codec's types";
  fail("unregistered", `nothing declares ${describe(value)} here: ${remedy}`);
}

/** Whether a plain object has the looks of a struct or a union. */
function resembles(value: Record<string, unknown>, { def }: TypeInfo): boolean {
  if (def?.cases) return typeof value.kind === "string" && def.cases().has(value.kind);
  if (def?.kind !== Id.Struct) return false;
  const fields = def.fields();
  return (
    Object.keys(value).every((name) => fields.some((field) => field.name === name)) &&
    fields.every(({ name, type, makeDefault }) =>
      Object.hasOwn(value, name)
        ? (type.choices?.includes(value[name]) ?? true)
        : type.nullable || makeDefault,
    )
  );
}

/** The member of a `oneOf` that `value` is. */
function member(value: unknown, given: TypeInfo | undefined, oneOf: TypeInfo): TypeInfo {
  const members = oneOf.parts?.() ?? [];
  if (given && members.some((type) => isSubtype(given, type))) return given;
  const builtin = builtinOf(value);
  if (builtin === OBJECT) {
    const alike = members.filter((type) => resembles(value as Record<string, unknown>, type));
    if (alike.length > 1) {
      fail("type_mismatch", `the object could be ${alike.join(" or ")}: say which with of()`);
    }
    if (alike.length === 1) return alike[0];
  }
  const id = (given ?? builtin)?.id ?? Id.Object;
  const plain = members.filter((type) => !type.def && (type.choices?.includes(value) ?? true));
  const isNear = (type: TypeInfo) =>
    isNumber(id)
      ? isNumber(type.id) && holds(type.id, value as number)
      : Array.isArray(value) && isSequence(type.id) && type.id !== Id.Set;
  return (
    members.find(({ def }) => def?.class && def.class.prototype === Object.getPrototypeOf(value)) ??
    members.find(
      ({ def }) => def?.flexible && def.kind === id && def.identity === given?.def?.identity,
    ) ??
    plain.find((type) => type.id === id) ??
    plain.find(isNear) ??
    plain.find(
      (type) => type.packing && type.id !== Id.Tensor && value instanceof type.packing.holder,
    ) ??
    mismatch(oneOf, describe(value))
  );
}
