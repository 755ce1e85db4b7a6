// The type model. It describes both the program's own types and those that a message declares.

import { fail, shown } from "../errors.js";
import { PACKINGS, type Packing } from "../wire/arrays.js";
import { Id, isSequence, Mode, NAMES, WIDTHS } from "../wire/constants.js";
import type { TypeDef } from "./defs.js";
import { mark, markOf, Typed } from "./marks.js";

export type Conversion = (value: never) => unknown;

let serial = 0;

/** A key that no other type has. */
export function uniqueKey(): string {
  return `#${serial++}`;
}

/** One use of a type. The public face of it is `Type`. */
export class TypeInfo {
  nullable: boolean;
  /** Whether the objects in such a place keep their identity, when the codec tracks at all. */
  tracked: boolean;
  /** Equal for two types of the program that hold the same values, apart from null. */
  key: string;
  /** Whether a message declared it, and not the program. */
  foreign = false;
  /** The element's type, or a map's key and value types. */
  items: TypeInfo[];
  /** For a user type. */
  def: TypeDef | undefined = undefined;
  /** The types of a tuple's elements, or the members of a `oneOf`. */
  parts: (() => TypeInfo[]) | undefined = undefined;
  /** The items of a packed array, or of a tensor that declares them. */
  packing: Packing | undefined;
  /** The one length of a list or an array. */
  length: number | undefined = undefined;
  /** Whether a map is held by a plain object, and not by a `Map`. */
  asObject = false;
  /** From the value of the wire type to the program's, and back. Only leaves have them. */
  load: Conversion | undefined = undefined;
  dump: Conversion | undefined = undefined;
  /** The few values of a literal type. */
  choices: readonly unknown[] | undefined = undefined;
  /** The form of registered flags, or of an enum by name, where the wire declares nothing. */
  asExt: TypeInfo | undefined = undefined;

  constructor(
    readonly id: Id,
    items: TypeInfo[] = [],
  ) {
    this.nullable = id === Id.Object;
    this.tracked = !WIDTHS[id] && id !== Id.String && id !== Id.Enum && id !== Id.BigInt;
    this.key = `${id}<${items.map((item) => item.key + (item.nullable ? "?" : ""))}>`;
    this.items = items;
    this.packing = PACKINGS[id];
  }

  with(changes: Partial<TypeInfo>): TypeInfo {
    return Object.assign(new TypeInfo(this.id), this, changes);
  }

  /** Whether the values cannot carry their type, and so are `Typed` where nothing declares it. */
  get isBoxed(): boolean {
    return this.def !== undefined && (this.id === Id.Enum || this.def.kind !== this.id);
  }

  /** Whether a value that is declared so brings type meta all the same (section 5). */
  bringsMeta(mode: Mode): boolean {
    if (this.id === Id.Struct) return mode !== Mode.Consistent && this.def?.fixedId === undefined;
    return this.id === Id.Object || (this.id === Id.Ext && mode !== Mode.Consistent);
  }

  of(value: unknown): unknown {
    if (value === null || this.id === Id.Object) return value;
    return typeof value === "object" ? mark(value, this) : new Typed(this as never, value);
  }

  is(value: unknown): boolean {
    if (typeof value !== "object" || value === null) return false;
    if (this.def?.class) return value instanceof this.def.class;
    const type = value instanceof Typed ? (value.type as unknown as TypeInfo) : markOf(value);
    return type !== undefined && isSubtype(type, this);
  }

  toString(): string {
    if (this.def?.name) return this.def.name;
    if (this.id !== Id.Object || !this.parts) return NAMES[this.id];
    return this.parts().join(" or ") || "null";
  }
}

/** Whether a value that was read or written as a `type` can stand where `wanted` is declared. */
export function isSubtype(type: TypeInfo, wanted: TypeInfo): boolean {
  if (type.key === wanted.key) return true;
  if (wanted.id === Id.Object) {
    return !type.isBoxed && (wanted.parts?.().some((member) => isSubtype(type, member)) ?? true);
  }
  return wanted.def !== undefined && type.def?.descendsFrom(wanted.def) === true;
}

export const ANY = new TypeInfo(Id.Object);

/** Anything, as a key or in a set. An array is a tuple there, since Python cannot hash a list. */
export const KEY = ANY.with({});

/** What a union's case holds if it has no data: a `oneOf` with no members. */
export const NULL = ANY.with({ key: uniqueKey(), parts: () => [] });

/** Each built-in type by its id, as type meta gives it: with anything inside. */
export const BUILTIN = NAMES.map((_, id: Id) => {
  if (id === Id.Object) return ANY;
  return new TypeInfo(id, id === Id.Map ? [ANY, ANY] : isSequence(id) ? [ANY] : []);
});

/** What a value is, for an error. */
export function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (value instanceof Typed) return String(value.type);
  if (typeof value !== "object") return `a ${typeof value}`;
  return (
    markOf(value)?.toString() ?? shown(Object.getPrototypeOf(value)?.constructor?.name ?? "Object")
  );
}

export function mismatch(wanted: TypeInfo, found: TypeInfo | string, offset?: number): never {
  fail("type_mismatch", `expected ${wanted}, found ${found}`, offset);
}

export function checkLength(type: TypeInfo, length: number): void {
  const wanted = type.parts?.().length ?? type.length ?? length;
  if (length !== wanted) fail("type_mismatch", `expected ${wanted} items, found ${length}`);
}

/** Calls `make` at the first use. That lets types name each other in any order. */
export function lazy<T extends object>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}
