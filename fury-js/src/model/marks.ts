// What a value remembers of its wire type, where its JavaScript type does not say.

import type { Type } from "../schema/type.js";
import type { Id } from "../wire/constants.js";
import type { TypeInfo } from "./types.js";

/** A value that is no object, with its type. It stands where nothing else declares that. */
export class Typed<T = unknown> {
  constructor(
    readonly type: Type<T>,
    readonly value: T,
  ) {}
}

/** Whether two places can share `value`, which is not null. */
export function hasIdentity(value: unknown): value is object {
  return typeof value === "object" && !(value instanceof Typed);
}

/** The numbers in a container that would be written as another type than they came in. */
export type NumberNotes = Map<unknown, { id: Id; value: unknown }>;

/** Not every engine adds a private field to a frozen object. */
let frozenMarks: WeakMap<object, TypeInfo> | undefined;

class Adopt {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: it makes `target` the subclass's `this`.
    return target;
  }
}

/** Private fields on other objects. They are as hidden as a `WeakMap`, and several times as fast. */
class Marks extends Adopt {
  #type: TypeInfo | undefined;
  #notes: NumberNotes | undefined;

  static mark<T extends object>(value: T, type: TypeInfo): T {
    if (#type in value) value.#type = type;
    else if (Object.isExtensible(value)) new Marks(value).#type = type;
    else frozenMarks = (frozenMarks ?? new WeakMap()).set(value, type);
    return value;
  }

  static markOf(value: object): TypeInfo | undefined {
    return #type in value ? value.#type : frozenMarks?.get(value);
  }

  static note(holder: object, key: unknown, id: Id, value: unknown): void {
    const marks = #notes in holder ? holder : new Marks(holder);
    marks.#notes ??= new Map();
    marks.#notes.set(key, { id, value });
  }

  static notesOf(holder: object): NumberNotes | undefined {
    return #notes in holder ? holder.#notes : undefined;
  }
}

export const { mark, markOf, note, notesOf } = Marks;

/** The property in which a flexible struct keeps the fields that it does not know. */
export const UNKNOWN_FIELDS: unique symbol = Symbol("unknown fields");
