// Pairs the fields that a message has with those that the reader wants, once for each pair of types.

import { fail, type Step, shown } from "../errors.js";
import { type Field, hasFlag, TypeDef } from "../model/defs.js";
import { mismatch, type TypeInfo } from "../model/types.js";
import { FuryRecord } from "../values.js";
import { Id, Mode } from "../wire/constants.js";
import type { Cache } from "./cache.js";
import { define } from "./collections.js";
import type { CompiledReader } from "./compiled.js";
import type { Decoder } from "./decoder.js";
import { KEPT, narrow, SKIPPED } from "./wanted.js";

/** Roughly the memory of a plan with its def, and that of each field in it. */
export const PLAN_BYTES = 3000;
const FIELD_PLAN_BYTES = 200;

/** What becomes of a field's value. */
export const enum Store {
  Assign,
  /** As `Assign`, but past what the object inherits, and with a note of a number's type. */
  Define,
  AmongUnknown,
  Drop,
}

/** How to read one field. */
export interface FieldPlan {
  /** The field as the message has it. */
  field: Field;
  flagged: boolean;
  wire: TypeInfo | undefined;
  want: TypeInfo;
  name: string;
  store: Store;
  step: Step;
}

/** What a struct gets beside the values of its fields. */
export interface Completion {
  /** The reader's fields that the message lacks. */
  absent: Field[];
  /** The type that the object remembers. */
  mark: TypeInfo | undefined;
  /** The type as which a flexible struct is written back. */
  extended: TypeInfo | undefined;
}

export class Plan {
  /** The type that the struct is read as. For a record, the kind of `any` that is wanted. */
  readonly type: TypeInfo;
  create: () => object;

  compiled: CompiledReader | undefined;
  uses = 0;
  /** In key-value mode, only the bare ones. */
  readonly fields: FieldPlan[];
  /** In key-value mode, each struct has its own. */
  readonly completion: Completion | undefined;
  /** For key-value mode: the described fields met so far, by their field info. */
  readonly inlineFields = new Map<string, InlineField>();
  /** For key-value mode: the lists of fields met so far, and the last of them. */
  readonly layouts = new Map<string, Layout>();
  lastLayout: Layout | undefined;

  readonly wire: TypeDef;
  private readonly local: TypeDef | undefined;
  readonly cache: Cache;
  readonly mode: Mode;

  constructor(
    r: Decoder,
    wire: TypeDef,
    readonly want: TypeInfo,
  ) {
    this.wire = wire;
    this.cache = r.message.cache;
    this.mode = r.mode;
    this.type = structType(r, wire, want);
    this.local = this.type.def;
    this.create = creator(this.local);
    const described = r.mode === Mode.MetaShare && wire.foreign ? wire.sorted() : [];
    this.fields = [
      ...this.bareFields(r).map((field) => this.planField(field, false)),
      ...described.map((field) => this.planField(field, true)),
    ];
    if (r.mode !== Mode.KeyValue) this.completion = this.complete(this.fields, wire);
    r.spend(PLAN_BYTES + FIELD_PLAN_BYTES * this.fields.length);
  }

  /** Nothing in the message checks these fields, so the reader must have opted in (section 9). */
  private bareFields(r: Decoder): Field[] {
    const { wire, local, mode } = this;
    if (mode !== Mode.Consistent && wire.evolving) return [];
    if (!local) fail("unregistered", `the fields of ${wire} are not described: declare its type`);
    if (mode === Mode.Consistent ? r.settings.mode !== mode : local.evolving) {
      const remedy = mode === Mode.Consistent ? 'a codec of mode "consistent"' : "evolving: false";
      fail("unsupported", `the fields of ${wire} are not described: reading them takes ${remedy}`);
    }
    return local.sorted().filter((field) => mode === Mode.Consistent || !local.describes(field));
  }

  planField(field: Field, described: boolean): FieldPlan {
    const { local } = this;
    const { type } = field;
    const own = local?.byKey().get(field.key);
    if (local?.strict && !own) fail("unknown", `${local} has no field ${shown(field.name)}`);
    const name = own?.name ?? field.name;
    const wire = type.bringsMeta(this.mode) ? undefined : type;
    const isPlain = (own || wire) && !(name in (local?.class ?? Object).prototype);
    let store = isPlain ? Store.Assign : Store.Define;
    if (!own && local) store = local.flexible ? Store.AmongUnknown : Store.Drop;
    const isDropped = store === Store.Drop || this.want === SKIPPED;
    return {
      field,
      flagged: hasFlag(type, described && type.tracked, described),
      wire,
      want: isDropped ? SKIPPED : (own?.type ?? KEPT),
      name,
      store,
      step: { owner: (local ?? this.wire).name, field: name },
    };
  }

  /** `wire` is the written type with all its described fields. */
  complete(fields: FieldPlan[], wire: TypeDef): Completion {
    const { local } = this;
    if (!local) return { absent: [], mark: wire.type, extended: undefined };
    const found = new Map<Field | undefined, Field>();
    for (const { field } of fields) {
      const own = local.byKey().get(field.key);
      if (own && found.has(own)) fail("malformed", `the field ${shown(own.name)} stands twice`);
      found.set(own, field);
    }
    const absent = local.fields().filter((field) => !found.has(field));
    const required = absent.find((field) => !field.makeDefault && !field.type.nullable);
    if (required) {
      const lack = `the data has no field ${shown(required.name)} for ${local}`;
      fail("missing_field", `${lack}: give it a default, or make it nullable`);
    }
    const isMarked = !local.class && (local.identity !== undefined || this.want.id === Id.Object);
    const unknown = fields.filter(({ store }) => store === Store.AmongUnknown);
    const isDescendant = wire.identity !== undefined && wire.identity !== local.identity;
    const isExtended = local.flexible && (unknown.length > 0 || isDescendant);
    return {
      absent,
      mark: isMarked ? local.type : undefined,
      extended: isExtended ? extend(local, wire, found, unknown) : undefined,
    };
  }
}

/** A described field of key-value mode, and the bytes of its info. */
export interface InlineField {
  info: Uint8Array;
  /** The same bytes, as a key. */
  key: string;
  plan: FieldPlan;
}

export interface Layout {
  fields: InlineField[];
  completion: Completion;
}

export function planFor(r: Decoder, wire: TypeDef, want: TypeInfo): Plan {
  const { cache } = r.message;
  const last = wire.lastPlan as Plan | undefined;
  if (last?.want.key === want.key && last.cache === cache && last.mode === r.mode) return last;
  const plans = cache.plans.get(wire) ?? new Map();
  const plan = plans.get(r.mode + want.key) ?? new Plan(r, wire, want);
  cache.plans.set(wire, plans.set(r.mode + want.key, plan));
  wire.lastPlan = plan;
  return plan;
}

/** The reader's type for a struct: the declared one, a registered descendant, or `any`. */
function structType(r: Decoder, wire: TypeDef, want: TypeInfo): TypeInfo {
  const { byIdentity } = r.settings.registry;
  // Even a field that is dropped can be passed only by the type that knows its bare fields.
  const isBare = r.mode === Mode.Consistent || !wire.evolving;
  if (want === SKIPPED && isBare) {
    return wire.foreign ? (byIdentity.get(wire.identity) ?? want) : wire.type;
  }
  const type = want.id === Id.Object ? narrow(wire.type, want, r.settings.registry) : want;
  const { def } = type;
  if (type.id === Id.Object) return type;
  if (type.id !== Id.Struct || !def) mismatch(type, wire.type);
  for (const identity of [...wire.layers].reverse()) {
    if (identity !== undefined && identity === def.identity) return type;
    const registered = byIdentity.get(identity);
    if (registered?.def?.descendsFrom(def)) return registered;
  }
  return wire.identity === undefined || def.identity === undefined
    ? type
    : mismatch(type, wire.type);
}

/** Makes objects whose properties stand in the order of the declaration. */
function creator(def: TypeDef | undefined): () => object {
  if (!def) return FuryRecord.create;
  const template = {};
  for (const { name } of def.fields()) define(template, name, null);
  const prototype = def.class?.prototype;
  return prototype ? () => Object.create(prototype) : () => ({ ...template });
}

/** The type of a flexible struct together with the fields and the layers that it lacks. */
function extend(
  local: TypeDef,
  wire: TypeDef,
  found: Map<Field | undefined, Field>,
  unknown: FieldPlan[],
): TypeInfo {
  const layers = [...wire.layers.slice(0, -1), wire.identity ?? local.identity];
  const fields = [
    ...local.fields().map((own) => ({ ...own, layer: found.get(own)?.layer ?? layers.length - 1 })),
    ...unknown.map(({ field }) => ({ ...field, isUnknown: true })),
  ];
  const def = new TypeDef(Id.Struct, layers, true, false, fields);
  return Object.assign(def, {
    ancestors: [...local.ancestors, local],
    name: local.name,
    flexible: true,
  }).type;
}
