import { fail } from "../errors.js";
import type { Typed } from "../model/marks.js";
import { describe, TypeInfo } from "../model/types.js";

declare const VALUE: unique symbol;
declare const BOXED: unique symbol;

/** How a value carries its type: an object by a hidden mark, and anything else in a box. */
export type WithType<V> = V extends object | null ? V : Typed<V>;

/** A type on the wire whose values are `T` in JavaScript. */
export interface Type<out T = unknown> {
  readonly [VALUE]: T;
  /** Has `value` written as this type where `any`, a `oneOf` or an ancestor is declared. */
  of<V extends T>(value: V): WithType<V>;
  /** Whether `value` carries this type or a descendant: by its class, from `of`, or from decoding. */
  is(value: unknown): value is T;
}

/** An enum or flags, whose values are `Typed` in a `oneOf`. */
export interface EnumType<out T> extends Type<T> {
  readonly [BOXED]: true;
}

/** The JavaScript type of the values of a {@link Type}. */
export type Infer<T> = T extends Type<infer V> ? V : never;

/** @internal */
export function infoOf(type: Type): TypeInfo {
  if (type instanceof TypeInfo) return type;
  fail("config", `expected a type from t, found ${describe(type)}`);
}

/** @internal */
export function publish<T>(info: TypeInfo): EnumType<T> {
  return info as never;
}

/** `T`, or a function that gives it. Types that name themselves, or later ones, need the function. */
export type Lazy<T> = T | (() => T);

/** @internal */
export function force<T extends object>(value: Lazy<T>): T {
  return typeof value === "function" ? value() : value;
}
