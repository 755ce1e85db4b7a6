// Identities, field info and type defs as bytes (sections 5, 9 and 11).

import { fail, hex, shown } from "../errors.js";
import { checkLimit, MAX_TYPE_ID, MAX_TYPE_NESTING, type ResolvedLimits } from "../limits.js";
import type { Identity } from "../values.js";
import { defHeader } from "../wire/checksums.js";
import { Id, isSequence, Mode, NAMES, USER_KINDS } from "../wire/constants.js";
import type { Input } from "../wire/input.js";
import { packName, unpackName } from "../wire/meta-string.js";
import { collect, type Output } from "../wire/output.js";
import { type Field, TypeDef } from "./defs.js";
import { ANY, TypeInfo } from "./types.js";

/** The bits of a field's header. */
const enum Info {
  HasTag = 1,
  Tracked = 2,
  Nullable = 4,
  OfDeclaredType = 8,
}

/** An element's info has these in place of the first and the last. */
const enum ElementInfo {
  NotObject = 1,
  NoTypeMeta = 8,
}

const EVOLVING = 0x10;
const MANY_LAYERS = 15;

export function flagsOf(def: TypeDef): number {
  return (def.evolving ? EVOLVING : 0) | (USER_KINDS.indexOf(def.kind) << 5);
}

/** The def of a type of which a message has told the flags, the layers and the fields. */
export function foreignDef(flags: number, layers: Identity[], fields: Field[] = []): TypeDef {
  if (flags & 0x8f) fail("malformed", `a reserved bit is set in a type's flags ${hex(flags)}`);
  const def = new TypeDef(USER_KINDS[flags >> 5], layers, (flags & EVOLVING) !== 0, true, fields);
  const bare = fields.find((field) => !def.describes(field));
  if (bare) fail("malformed", `${def} cannot describe the field ${shown(bare.name)}`);
  if (fields.length > 1) def.byKey();
  return def;
}

export function writeName(out: Output, name: string): void {
  const [encoding, bytes] = packName(name);
  out.uvar32((bytes.length << 3) | encoding);
  out.put(bytes);
}

export function readName(input: Input): string {
  const head = input.uvar32();
  return unpackName(head & 7, input.take(head >>> 3));
}

/** The id under which a type is registered, from the number that stands for it. */
export function userId(id: number): number {
  if (id >= Id.FirstUser && id - Id.FirstUser <= MAX_TYPE_ID) return id - Id.FirstUser;
  fail("malformed", `the type id ${id} ${id < NAMES.length ? "cannot stand here" : "is reserved"}`);
}

/** `identity`, if a type can have it. */
export function validIdentity(identity: Identity): Identity {
  if (typeof identity === "string") packName(identity || fail("config", "a type's name is empty"));
  else if (identity !== undefined && (identity >>> 0 !== identity || identity > MAX_TYPE_ID)) {
    fail("config", `a type's id is from 0 to ${MAX_TYPE_ID}, and not ${identity}`);
  }
  return identity;
}

function writeIdentity(out: Output, identity: Identity): void {
  if (typeof identity === "string") {
    out.byte(Id.Named);
    writeName(out, identity);
  } else {
    out.uvar32(identity === undefined ? Id.Struct : Id.FirstUser + identity);
  }
}

function readIdentity(input: Input): Identity {
  const id = input.uvar32();
  return id === Id.Named ? readName(input) : id === Id.Struct ? undefined : userId(id);
}

function checkNesting(nesting: number): void {
  if (nesting > MAX_TYPE_NESTING) {
    fail("limit", `a declared type nests deeper than ${MAX_TYPE_NESTING}`);
  }
}

function placeBits(type: TypeInfo, refs: boolean): number {
  const nullable = type.nullable || type.id === Id.Object;
  return (refs && type.tracked ? Info.Tracked : 0) | (nullable ? Info.Nullable : 0);
}

function writeDeclared(out: Output, type: TypeInfo, refs: boolean, nesting: number): void {
  checkNesting(nesting);
  const fixedId = type.id === Id.Struct ? type.def?.fixedId : undefined;
  out.uvar32(fixedId === undefined ? type.id : Id.FirstUser + fixedId);
  const items = type.id === Id.Tuple && !type.foreign ? [ANY] : type.items;
  const [first, second = 0] = items.map(
    (item) =>
      placeBits(item, refs) |
      (item.id === Id.Object ? 0 : ElementInfo.NotObject) |
      (item.bringsMeta(Mode.MetaShare) ? 0 : ElementInfo.NoTypeMeta),
  );
  if (items.length > 0) out.byte(first | (second << 4));
  for (const item of items) writeDeclared(out, item, refs, nesting + 1);
}

function readDeclared(input: Input, bits: number, nesting: number): TypeInfo {
  checkNesting(nesting);
  const id: Id = input.uvar32();
  const isBuiltin = id < NAMES.length && id !== Id.Named;
  const type = isBuiltin ? new TypeInfo(id) : foreignDef(0, [userId(id)]).type;
  if (isSequence(id) || id === Id.Map) {
    const info = input.byte();
    if (id !== Id.Map && info > 15) {
      fail("malformed", `a reserved bit is set in the element info ${hex(info)}`);
    }
    const sides = id === Id.Map ? [info, info >> 4] : [info];
    type.items = sides.map((side) => readDeclared(input, side, nesting + 1));
  }
  type.foreign = true;
  type.tracked = (bits & Info.Tracked) !== 0;
  type.nullable ||= (bits & Info.Nullable) !== 0;
  return type;
}

export function fieldInfo({ key, type }: Field, refs: boolean): Uint8Array {
  return collect((out) => {
    const [encoding, name] = typeof key === "string" ? packName(key) : [0, undefined];
    const bits = placeBits(type, refs) | (type.id === Id.Object ? 0 : Info.OfDeclaredType);
    out.byte(bits | (name ? encoding << 4 : Info.HasTag));
    writeDeclared(out, type, refs, 0);
    out.uvar32(name?.length ?? (key as number));
    if (name) out.put(name);
  });
}

export function readField(input: Input, layer: number): Field {
  const header = input.byte();
  if (header & (header & Info.HasTag ? 0xf0 : 0x80)) {
    fail("malformed", `a reserved bit is set in the field header ${hex(header)}`);
  }
  const type = readDeclared(input, header, 0);
  const number = input.uvar32();
  if (header & Info.HasTag) return { key: number, name: `#${number}`, type, layer };
  const name = unpackName(header >> 4, input.take(number));
  return { key: name, name, type, layer };
}

export function defBytes(def: TypeDef, refs: boolean): Uint8Array {
  const all = def.layers.map((identity) => ({ identity, fields: [] as Field[] }));
  for (const field of def.sorted()) if (def.describes(field)) all[field.layer].fields.push(field);
  const layers = all.filter((layer) => layer.fields.length > 0 || layer === all.at(-1));
  const body = collect((out) => {
    if (layers.length >= MANY_LAYERS) out.uvar32(layers.length - MANY_LAYERS);
    for (const { identity, fields } of layers) {
      out.uvar32(fields.length);
      writeIdentity(out, identity);
      for (const field of fields) out.put(fieldInfo(field, refs));
    }
  });
  return collect((out) => {
    out.int64(defHeader(flagsOf(def) | Math.min(layers.length, MANY_LAYERS), body));
    out.put(body);
  });
}

export function readDef(input: Input, limits: ResolvedLimits): TypeDef {
  const start = input.skip(8);
  const lowByte = input.bytes[start];
  let count = lowByte & MANY_LAYERS;
  if (count === 0) fail("malformed", "a type def has no layers", start);
  if (count === MANY_LAYERS) count += input.uvar32();
  const layers: Identity[] = [];
  const fields: Field[] = [];
  while (layers.length < count) {
    const total = fields.length + input.uvar32();
    checkLimit(limits, "maxFields", total);
    layers.push(readIdentity(input));
    while (fields.length < total) fields.push(readField(input, layers.length - 1));
  }
  const body = input.bytes.subarray(start + 8, input.pos);
  if (defHeader(lowByte, body) !== input.view.getBigUint64(start, true)) {
    fail("malformed", "a type def fails its hash", start);
  }
  return foreignDef(lowByte & ~MANY_LAYERS, layers, fields);
}
