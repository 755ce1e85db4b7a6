// The user types of the schema builder: structs, enums, unions, flags and exts.

import { fail, shown } from "../errors.js";
import { type Case, type Class, type Field, type Key, TypeDef } from "../model/defs.js";
import { validIdentity } from "../model/meta.js";
import { describe, lazy, mismatch, TypeInfo } from "../model/types.js";
import { EnumCase, ExtBytes, type UnionCase } from "../values.js";
import { Id } from "../wire/constants.js";
import { type Input, parse } from "../wire/input.js";
import { exactly } from "../wire/numbers.js";
import { collect, type Output } from "../wire/output.js";
import { type EnumType, force, type Infer, infoOf, type Lazy, publish, type Type } from "./type.js";

/** A type needs an id or a name only where the reader does not declare it. */
export interface TypeOptions {
  /** From 0 to 32,703. */
  id?: number;
  name?: string;
}

function define(kind: Id, options: TypeOptions): TypeDef {
  return new TypeDef(kind, [identityOf(options)], false, false);
}

function identityOf({ id, name }: TypeOptions) {
  if (id !== undefined && name !== undefined) {
    fail("config", "a type has an id or a name, not both");
  }
  return validIdentity(id ?? name);
}

function checkTags(tags: unknown[]): void {
  if (new Set(tags).size < tags.length) fail("config", "two cases have the same tag or wire name");
}

function validTag(tag: number): number {
  return tag >>> 0 === tag ? tag : fail("config", `a tag is from 0 to 2^32 - 1, and not ${tag}`);
}

export interface FieldOptions<T> {
  /** Has the field go by this number, so that its name may change. */
  tag?: number;
  /** Its name on the wire. */
  rename?: string;
  /** Other names under which it is read. */
  aliases?: readonly string[];
  /** Its value when the data lacks it. An object must come from a function, to be new each time. */
  default?: (T extends object ? never : T) | (() => T);
}

export interface FieldType<out T = unknown> {
  readonly type: Type<T>;
  readonly options: FieldOptions<unknown>;
}

export function field<T>(type: Type<T>, options: FieldOptions<NoInfer<T>>): FieldType<T> {
  if (typeof options.default === "object" && options.default !== null) {
    fail("config", "a default that is an object must come from a function");
  }
  return { type, options };
}

type Fields = Record<string, Type | FieldType>;
type ValuesOf<F> = { -readonly [K in keyof F]: F[K] extends FieldType<infer T> ? T : Infer<F[K]> };
type Inherited<B> = B extends readonly [infer First, ...infer Rest]
  ? Infer<First> & Inherited<Rest>
  : B extends Type<infer T>
    ? T
    : unknown;
type Flat<T> = { [K in keyof T]: T[K] } & {};
type StructOf<F, B> = Flat<Omit<Inherited<B>, keyof F> & ValuesOf<F>>;

export interface StructOptions<B> extends TypeOptions {
  /** The struct, or structs, whose fields it inherits and in whose places it may stand. */
  extends?: B;
  /** With `false`, messages describe only its tagged fields. */
  evolving?: boolean;
  /** Refuses fields that it does not know. */
  strict?: boolean;
  /** Keeps fields that it does not know, and writes them back. */
  flexible?: boolean;
}

type Bases = Type | readonly Type[];

/** A struct whose values are instances of a class. Reading makes them without its constructor. */
export function struct<F extends Fields, C extends ValuesOf<F>, const B extends Bases = []>(
  fields: Lazy<F>,
  options: StructOptions<B> & { class: Class<C> },
): Type<C>;
/** A struct whose values are plain objects. */
export function struct<F extends Fields, const B extends Bases = []>(
  fields: Lazy<F>,
  options?: StructOptions<B>,
): Type<StructOf<F, B>>;
export function struct(
  fields: Lazy<Fields>,
  options: StructOptions<Bases> & { class?: Class } = {},
): Type {
  const { evolving = true, strict = false, flexible = false } = options;
  if (flexible && (strict || !evolving)) {
    fail("config", "a flexible struct is evolving and not strict");
  }
  const bases = [options.extends ?? []].flat().map((base) => {
    const { id, def } = infoOf(base);
    return def && id === Id.Struct ? def : fail("config", "a struct can extend only structs");
  });
  const ancestors = [...new Set(bases.flatMap((base) => [...base.ancestors, base]))];
  for (const ancestor of ancestors) ancestor.hasDescendants = true;
  const layers = [...ancestors.map(({ identity }) => identity), identityOf(options)];
  const def = new TypeDef(Id.Struct, layers, evolving, false, () => {
    const all = new Map<string, Field>();
    const add = (field: Field, layer: number) =>
      all.set(field.name, { ...field, layer: all.get(field.name)?.layer ?? layer });
    for (const [layer, base] of ancestors.entries()) {
      for (const field of base.fields()) add(field, layer);
    }
    for (const entry of Object.entries(force(fields))) add(ownField(...entry), ancestors.length);
    return [...all.values()];
  });
  const name = options.class?.name ?? def.name;
  return publish(
    Object.assign(def, { ancestors, strict, flexible, name, class: options.class }).type,
  );
}

function ownField(name: string, given: Type | FieldType): Field {
  const { type, options } = given && "options" in given ? given : field(given, {});
  const { tag, rename = name, aliases, default: value } = options;
  const constant = value === undefined ? undefined : () => value;
  return {
    key: tag === undefined ? rename : validTag(tag),
    name,
    type: infoOf(type),
    layer: 0,
    aliases,
    makeDefault: typeof value === "function" ? (value as () => unknown) : constant,
  };
}

export interface CaseOptions<Flexible extends boolean> extends TypeOptions {
  /** Keeps the cases or bits that it does not know, and writes them back. */
  flexible?: Flexible;
}

type Unknown<Flexible, T> = Flexible extends true ? T : never;

/** A type that is written as a built-in one, but as an ext where that keeps its identity. */
function withExtForm(
  type: TypeInfo,
  read: (input: Input) => unknown,
  write: (output: Output, raw: never) => void,
): TypeInfo {
  const def = type.def as TypeDef;
  if (def.identity !== undefined) {
    type.asExt = def.type.with({
      load: (bytes: Uint8Array) => type.load?.(parse(bytes, read) as never),
      dump: (value) => collect((output) => write(output, type.dump?.(value) as never)),
    });
  }
  def.type = type;
  return type;
}

/**
 * An enum, whose values are the names of its cases. They go by position if they are a list, by
 * tag if they map to numbers, and by name if they map to strings.
 */
function enumOf<const N extends string, Flexible extends boolean = false>(
  cases: readonly N[] | Record<N, number> | Record<N, string>,
  options: CaseOptions<Flexible> = {},
): EnumType<N | Unknown<Flexible, EnumCase>> {
  const entries: [string, Key][] = Array.isArray(cases)
    ? cases.map((name, position) => [name, position])
    : Object.entries(cases);
  const byName = entries.some(([, tag]) => typeof tag === "string");
  checkTags(entries.map(([, tag]) => (byName ? tag : validTag(tag as number))));
  const tags = new Map(entries);
  const names = new Map(entries.map(([name, tag]) => [tag, name]));
  const def = define(byName ? Id.Ext : Id.Enum, options);
  def.flexible = options.flexible ?? false;
  const refuse = (tag: unknown) => fail("unknown", `${def} has no case ${shown(String(tag))}`);
  const type = new TypeInfo(byName ? Id.String : Id.Enum).with({
    def,
    key: def.type.key,
    load: (tag: Key) =>
      names.get(tag) ?? (def.flexible ? new EnumCase(tag, def.identity) : refuse(tag)),
    dump: (value: unknown) => {
      if (value instanceof EnumCase && def.flexible) return value.tag;
      if (typeof value !== "string") mismatch(type, describe(value));
      return tags.get(value) ?? refuse(value);
    },
  });
  if (!byName) def.type = type;
  else
    withExtForm(
      type,
      (input) => input.string(),
      (output, name) => output.string(name),
    );
  return publish(type);
}

export { enumOf as enum };

/** Bit flags, whose values are numbers. */
export function flags(
  bits: Record<string, number | bigint>,
  options: CaseOptions<boolean> = {},
): EnumType<number | bigint> {
  const known = Object.values(bits).reduce<bigint>((all, flag) => all | BigInt(flag), 0n);
  const def = define(Id.Ext, options);
  const check = (given: unknown) => {
    if (typeof given !== "number" && typeof given !== "bigint") mismatch(type, describe(given));
    const value = exactly(Id.VarUint64, given);
    if (options.flexible || !(BigInt(value) & ~known)) return value;
    fail("unknown", `${type} does not know every flag of 0x${value.toString(16)}`);
  };
  const type: TypeInfo = new TypeInfo(Id.VarUint64).with({
    def,
    key: def.type.key,
    load: check,
    dump: check,
  });
  return publish(
    withExtForm(
      type,
      (input) => input.uvar64(),
      (output, raw) => output.uvar64(raw),
    ),
  );
}

type CasesOf<C> = {
  [K in keyof C & string]: C[K] extends Type<infer T> ? { kind: K; value: T } : { kind: K };
}[keyof C & string];

/**
 * An enum with data, whose values are `{ kind, value }`. A case of `null` holds nothing. The cases go
 * by position, unless each has one of `tags`.
 */
export function union<C extends Record<string, Type | null>, Flexible extends boolean = false>(
  cases: Lazy<C>,
  options: CaseOptions<Flexible> & { tags?: Record<string, number> } = {},
): Type<CasesOf<C> | Unknown<Flexible, UnionCase>> {
  const def = define(Id.Union, options);
  def.flexible = options.flexible ?? false;
  def.cases = lazy(() => {
    const all = Object.entries(force(cases)).map(([name, type], position): Case => {
      // JavaScript moves such properties to the front.
      if (!options.tags && /^\d+$/.test(name)) fail("config", `the case ${name} needs tags`);
      const tag = options.tags ? validTag(options.tags[name]) : position;
      return { name, tag, type: type === null ? undefined : infoOf(type) };
    });
    checkTags(all.map(({ tag }) => tag));
    return new Map(
      all.flatMap((one): [Key, Case][] => [
        [one.name, one],
        [one.tag, one],
      ]),
    );
  });
  return publish(def.type);
}

export interface ExtOptions<T> extends TypeOptions {
  /** Lets a codec that has this type find it for the instances of a class. */
  class?: Class<T>;
  encode(value: T): Uint8Array;
  decode(bytes: Uint8Array): T;
}

/** A type that a custom serializer writes as bytes. */
export function ext<T extends object>(options: ExtOptions<T>): Type<T>;
/** The same, for a program that only passes the bytes on. */
export function ext(options?: TypeOptions): Type<ExtBytes>;
export function ext(options: Partial<ExtOptions<object>> = {}): Type {
  const def = define(Id.Ext, options);
  def.class = options.class;
  def.name = options.class?.name ?? def.name;
  def.type.load = options.decode ?? ((bytes: Uint8Array) => new ExtBytes(bytes, def.identity));
  def.type.dump = options.encode;
  return publish(def.type);
}
