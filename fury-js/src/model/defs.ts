// User types: structs, enums, unions and exts.

import { fail, shown } from "../errors.js";
import type { Identity } from "../values.js";
import { Id, isSequence, NAMES, WIDTHS } from "../wire/constants.js";
import { fromCodeUnits, utf8Encoder } from "../wire/text.js";
import { TypeInfo, uniqueKey } from "./types.js";

/** What a field is known by in a message: its tag or its name. */
export type Key = number | string;

export interface Field {
  key: Key;
  /** The property that holds it. */
  name: string;
  type: TypeInfo;
  /** The index of the layer that brings it. */
  layer: number;
  aliases?: readonly string[];
  makeDefault?: () => unknown;
  /** Whether a flexible struct keeps it among its unknown fields. */
  isUnknown?: boolean;
}

/** A case of a union. It has no type if it holds nothing. */
export interface Case {
  name: string;
  tag: number;
  type: TypeInfo | undefined;
}

export type Class<T = object> = abstract new (...parameters: never[]) => T;

export class TypeDef {
  /** A plain use of this type. */
  type: TypeInfo;
  /** What errors call it. It is empty for an anonymous type with no class. */
  name: string;
  readonly identity: Identity;
  strict = false;
  flexible = false;
  class: Class | undefined = undefined;
  /** The structs that it extends, the root first. */
  ancestors: TypeDef[] = [];
  hasDescendants = false;
  /** The cases of a union, by name and by tag. */
  cases: (() => Map<Key, Case>) | undefined = undefined;
  /** The plan by which it was last read, which is nearly always the next one too. */
  lastPlan: object | undefined = undefined;
  /** The same for writing. */
  lastLayout: object | undefined = undefined;
  #fields: Field[] | (() => Field[]);
  #sorted: Field[] | undefined;
  #byKey: Map<Key, Field> | undefined;

  /** @param layers The identities from the root ancestor to the type itself. */
  constructor(
    readonly kind: Id,
    readonly layers: Identity[],
    readonly evolving: boolean,
    readonly foreign: boolean,
    fields: Field[] | (() => Field[]) = [],
  ) {
    this.identity = layers.at(-1);
    this.name =
      typeof this.identity === "number" ? `#${this.identity}` : shown(this.identity ?? "");
    this.#fields = fields;
    this.type = Object.assign(new TypeInfo(kind), { def: this, foreign, key: uniqueKey() });
  }

  /** In declaration order. A message tells only those that it describes. */
  fields(): Field[] {
    if (typeof this.#fields === "function") this.#fields = this.#fields();
    return this.#fields;
  }

  sorted(): Field[] {
    this.#sorted ??= inWireOrder(this.fields());
    return this.#sorted;
  }

  byKey(): Map<Key, Field> {
    this.#byKey ??= indexFields(this);
    return this.#byKey;
  }

  /** The id by which fields declare a struct that has nothing to describe (section 5). */
  get fixedId(): number | undefined {
    if (this.evolving || typeof this.identity !== "number") return undefined;
    return this.fields().some(isTagged) ? undefined : this.identity;
  }

  descendsFrom(ancestor: TypeDef): boolean {
    return this === ancestor || this.ancestors.includes(ancestor);
  }

  /** Whether the evolving modes put the field's info in the message. */
  describes(field: Field): boolean {
    return this.kind === Id.Struct && (this.evolving || isTagged(field));
  }

  toString(): string {
    return this.name || `the ${NAMES[this.kind]}`;
  }
}

export function isTagged(field: Field): boolean {
  return typeof field.key === "number";
}

/** Whether a ref flag stands before the value of a field (section 9). */
export function hasFlag(type: TypeInfo, tracked: boolean, described: boolean): boolean {
  return type.nullable || tracked || !(described || WIDTHS[type.id]);
}

function indexFields(def: TypeDef): Map<Key, Field> {
  const index = new Map<Key, Field>();
  const names = new Set<string>();
  for (const field of def.fields()) {
    for (const key of [field.key, ...(field.aliases ?? [])]) {
      if (index.has(key)) {
        fail(def.foreign ? "malformed" : "config", `${def} has the field ${shown(`${key}`)} twice`);
      }
      index.set(key, field);
    }
    if (names.has(field.name)) {
      fail("unsupported", `two fields of ${def} would be the property ${shown(field.name)}`);
    }
    if (!field.isUnknown) names.add(field.name);
  }
  return index;
}

/** The group of section 9, and the place in it that the type gives. */
function rank({ id, nullable }: TypeInfo): number {
  if (WIDTHS[id]) {
    const isVariable = /^(var|sli)/.test(NAMES[id]);
    return (nullable ? 1 << 16 : 0) | (isVariable ? 1 << 12 : 0) | ((8 - WIDTHS[id]) << 8) | id;
  }
  const group = id === Id.Object ? 5 : id === Id.Map ? 4 : isSequence(id) ? 3 : 2;
  return (group << 16) | id;
}

function inWireOrder(fields: Field[]): Field[] {
  // Names sort by their UTF-8, and JavaScript compares UTF-16.
  const sortable = (key: Key) =>
    typeof key === "number"
      ? `0${`${key}`.padStart(10)}`
      : `1${fromCodeUnits(utf8Encoder.encode(key))}`;
  return fields
    .map((field) => ({ field, rank: rank(field.type), key: sortable(field.key) }))
    .sort((a, b) => a.rank - b.rank || (a.key < b.key ? -1 : 1))
    .map(({ field }) => field);
}
