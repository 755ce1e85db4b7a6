// The built-in types of the schema builder.

import { fail, shown } from "../errors.js";
import { ANY, BUILTIN, KEY, lazy, NULL, TypeInfo, uniqueKey } from "../model/types.js";
import type * as values from "../values.js";
import { packingOf } from "../wire/arrays.js";
import { Id, isNumber } from "../wire/constants.js";
import { safeInteger } from "../wire/numbers.js";
import { LONE_SURROGATE } from "../wire/text.js";
import {
  type EnumType,
  force,
  type Infer,
  infoOf,
  type Lazy,
  publish,
  type Type,
  type WithType,
} from "./type.js";

/** A type that differs from `info` in the values that it holds. */
function variant<T>(info: TypeInfo, changes: Partial<TypeInfo>): Type<T> {
  return publish(info.with({ key: uniqueKey(), ...changes }));
}

const builtin = <T>(id: Id): Type<T> => publish(BUILTIN[id]);

/** Anything, with its own type in the message. */
export const any: Type<unknown> = publish(ANY);
/** Always null. */
export const unit: Type<null> = publish(NULL);
export const bool = builtin<boolean>(Id.Bool);
export const string = builtin<string>(Id.String);
export const binary = builtin<Uint8Array>(Id.Binary);

/** Python's `int` and Rust's `i64`, for values that a `number` holds. Reading others is an error. */
export const int = variant<number>(BUILTIN[Id.VarInt64], {
  load: safeInteger,
});
export const int8 = builtin<number>(Id.Int8);
export const int16 = builtin<number>(Id.Int16);
export const int32 = builtin<number>(Id.VarInt32);
export const int64 = builtin<number | bigint>(Id.VarInt64);
export const uint8 = builtin<number>(Id.Uint8);
export const uint16 = builtin<number>(Id.Uint16);
export const uint32 = builtin<number>(Id.VarUint32);
export const uint64 = builtin<number | bigint>(Id.VarUint64);
export const fixedInt32 = builtin<number>(Id.Int32);
export const fixedInt64 = builtin<number | bigint>(Id.Int64);
export const fixedUint32 = builtin<number>(Id.Uint32);
export const fixedUint64 = builtin<number | bigint>(Id.Uint64);
export const sliInt64 = builtin<number | bigint>(Id.SliInt64);
export const sliUint64 = builtin<number | bigint>(Id.SliUint64);
export const bigint = variant<bigint>(BUILTIN[Id.BigInt], { load: BigInt });
export const float16 = builtin<number>(Id.Float16);
export const bfloat16 = builtin<number>(Id.Bfloat16);
export const float32 = builtin<number>(Id.Float32);
export const float64 = builtin<number>(Id.Float64);

export const decimal = builtin<values.Decimal>(Id.Decimal);
export const uuid = builtin<values.Uuid>(Id.Uuid);
export const timestamp = builtin<Date | values.Timestamp>(Id.Timestamp);
export const duration = builtin<values.Duration>(Id.Duration);
export const date = builtin<values.LocalDate>(Id.Date);
export const time = builtin<values.LocalTime>(Id.Time);
export const arrowTable = builtin<values.Arrow>(Id.ArrowTable);
export const arrowRecordBatch = builtin<values.Arrow>(Id.ArrowRecordBatch);
export const handle = builtin<values.Handle>(Id.Handle);

function oneCharacter(text: unknown): unknown {
  const isOne = typeof text === "string" && /^.$/su.test(text) && !LONE_SURROGATE.test(text);
  return isOne ? text : fail("inexact", `${shown(String(text))} is not one character`);
}

/** Rust's `char`: a string of one code point. */
export const char = variant<string>(BUILTIN[Id.String], { load: oneCharacter, dump: oneCharacter });

/** An enum, for only these cases. */
export function literal<T, const V extends T[]>(
  type: EnumType<T>,
  ...choices: V
): EnumType<V[number]>;
/** `type`, for only these values. */
export function literal<T, const V extends T[]>(type: Type<T>, ...choices: V): Type<V[number]>;
export function literal(type: Type, ...choices: unknown[]): Type {
  const info = infoOf(type);
  const { id } = info;
  if (!(isNumber(id) || id === Id.Bool || id === Id.String || id === Id.Enum)) {
    fail("config", `${info} has no literals`);
  }
  const check = (value: unknown) =>
    choices.includes(value)
      ? value
      : fail("unknown", `${shown(String(value))} is not one of ${shown(choices.join(", "))}`);
  const restrict = (form: TypeInfo): TypeInfo =>
    form.with({
      key: uniqueKey(),
      choices,
      asExt: form.asExt && restrict(form.asExt),
      load: (raw) => check(form.load ? form.load(raw) : raw),
      dump: (value) => (form.dump ? form.dump(check(value) as never) : check(value)),
    });
  return publish(restrict(info));
}

export function nullable<T>(type: Type<T>): Type<T | null> {
  return publish(infoOf(type).with({ nullable: true }));
}

export function list<T>(element: Type<T>): Type<T[]> {
  return publish(new TypeInfo(Id.List, [infoOf(element)]));
}

const keyInfo = (type: Type) => (type === any ? KEY : infoOf(type));

export function set<T>(element: Type<T>): Type<Set<T>> {
  return publish(new TypeInfo(Id.Set, [keyInfo(element)]));
}

/** What holds a map: a plain object if its keys are any strings, and else a `Map`. */
export type MapOf<K, V> = [K, string] extends [string, K] ? { [key: string]: V } : Map<K, V>;

export function map<K, V>(key: Type<K>, value: Type<V>): Type<MapOf<K, V>> {
  const keys = keyInfo(key);
  const asObject = keys.id === Id.String && !keys.nullable && !keys.def && !keys.choices;
  return publish(new TypeInfo(Id.Map, [keys, infoOf(value)]).with({ asObject }));
}

export function tuple<const P extends readonly Type[]>(
  elements: Lazy<P>,
): Type<{ -readonly [I in keyof P]: Infer<P[I]> }> {
  return variant(BUILTIN[Id.Tuple], { parts: lazy(() => force(elements).map(infoOf)) });
}

/** A tuple of any length. */
export function openTuple<T>(element: Type<T>): Type<T[]> {
  return publish(new TypeInfo(Id.Tuple, [infoOf(element)]));
}

/** A packed array. */
export function array<D extends values.Dtype>(dtype: D): Type<values.ArrayOf[D]> {
  return builtin(packingOf(dtype).id);
}

/** A list, bytes or a packed array of only this length. */
export function sized<T>(type: Type<T>, length: number): Type<T> {
  const info = infoOf(type);
  if (info.id !== Id.List && info.id !== Id.Binary && !info.packing) {
    fail("config", `${info} has no length`);
  }
  return variant(info, { length });
}

export function tensor<D extends values.Dtype>(dtype?: D): Type<values.Tensor<values.ArrayOf[D]>> {
  return variant(BUILTIN[Id.Tensor], { packing: dtype && packingOf(dtype) });
}

export function sparseTensor<D extends values.Dtype>(
  dtype?: D,
): Type<values.SparseTensor<values.ArrayOf[D]>> {
  return variant(BUILTIN[Id.SparseTensor], { packing: dtype && packingOf(dtype) });
}

/** The values of a member of a `oneOf`. */
export type Member<M> = M extends EnumType<infer V> ? WithType<V> : Infer<M>;

/** Any one of several types, like Python's `A | B` and Rust's trait objects. */
export function oneOf<const M extends readonly Type[]>(members: Lazy<M>): Type<Member<M[number]>> {
  return variant(ANY, { nullable: false, parts: lazy(() => distinctMembers(force(members))) });
}

function distinctMembers(members: readonly Type[]): TypeInfo[] {
  const flat = (member: TypeInfo) => (member.id === Id.Object && member.parts?.()) || member;
  const all = [...new Set(members.map(infoOf).flatMap(flat))];
  const anonymous = all.filter(({ def }) => def?.identity === undefined);
  const twin = anonymous.find(
    (one) => one.id === Id.Object || one !== anonymous.find(({ id }) => id === one.id),
  );
  if (!twin) return all;
  fail("config", `a reader cannot tell ${twin} from other members: use an id or a name, or t.any`);
}
