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

/** The numbers in a container that would be written as another type than they came in. */
export type NumberNotes = Map<unknown, { id: Id; value: unknown }>;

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
    (#type in value ? (value as Marks) : new Marks(value)).#type = type;
    return value;
  }

  static markOf(value: object): TypeInfo | undefined {
    return #type in value ? value.#type : undefined;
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
