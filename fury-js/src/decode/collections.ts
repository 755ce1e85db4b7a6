// Lists, sets, tuples and maps (sections 6 and 7).

import { fail, hex, within } from "../errors.js";
import { mark } from "../model/marks.js";
import { ANY, BUILTIN, checkLength, mismatch, type TypeInfo } from "../model/types.js";
import { packingOf, repack } from "../wire/arrays.js";
import { Elements, Header, Id, isSequence, MAX_CHUNK, swapTypeBits } from "../wire/constants.js";
import { holds } from "../wire/numbers.js";
import type { Decoder } from "./decoder.js";
import { fromItems, packingIn } from "./leaves.js";
import { elementOf, isPlainText, KEPT, SKIPPED } from "./wanted.js";

/** A longer array grows as its elements come, since its length is only a claim. */
const MAX_PREALLOCATED = 32;
const FLAGGED = Elements.Tracked | Elements.HasNull;

/** Reads the type meta that a header announces. The result is undefined if each element has its own. */
function elementWire(r: Decoder, header: number, declared: TypeInfo, want: TypeInfo) {
  const types = header & ~FLAGGED;
  if (types === Elements.Undeclared) return r.typeMeta(want);
  if (types === (Elements.Undeclared | Elements.Mixed)) return undefined;
  if (types !== 0) {
    const byte = hex(r.bytes[r.pos - 1]);
    fail("malformed", `the header ${byte} sets a reserved bit, or "types differ" alone`, r.pos - 1);
  }
  if (declared.bringsMeta(r.mode)) {
    fail("malformed", "a header relies on a declared type where none settles it", r.pos - 1);
  }
  return declared;
}

function checkKey(key: unknown, isRepeated: boolean): void {
  if (isRepeated) fail("malformed", "a key or set element stands twice");
  if (Object.is(key, -0)) fail("inexact", "a Set or a Map would change the key -0 to 0");
}

export function addToSet(set: Set<unknown>, item: unknown): void {
  checkKey(item, set.size === set.add(item).size);
}

/** Sets an own property, whatever the object inherits under that name. */
export function define(target: object, name: string, value: unknown): void {
  Object.defineProperty(target, name, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

export function readSequence(r: Decoder, wire: TypeInfo, want: TypeInfo, ref: number): object {
  const id = want.id === Id.Object ? wire.id : want.id;
  if (!isSequence(id)) return readPacked(r, wire, want, ref);
  const length = r.uvar32();
  if (want.id !== Id.Object) checkLength(want, length);
  const target =
    id === Id.Set ? new Set() : length && length <= MAX_PREALLOCATED ? new Array(length) : [];
  if (want.id === Id.Object && (id === Id.Tuple || id === Id.Array)) mark(target, BUILTIN[id]);
  r.keep(ref, target, want);
  if (length > 0) {
    r.stack.enter();
    const header = r.byte();
    const element = elementWire(r, header, wire.items[0], elementOf(want, 0));
    readElements(r, target, 0, length, header, element, want);
  }
  return target;
}

function readElements(
  r: Decoder,
  target: unknown[] | Set<unknown>,
  first: number,
  length: number,
  header: number,
  wire: TypeInfo | undefined,
  want: TypeInfo,
): void {
  const { stack } = r;
  const flagged = (header & FLAGGED) !== 0;
  const element = want.id === Id.Tuple ? undefined : elementOf(want, 0);
  const isText = !flagged && element !== undefined && isPlainText(wire, element);
  const notes = want === KEPT && header >= Elements.Undeclared;
  let index = first;
  try {
    for (; index < length && !stack.paused; index++) {
      const start = r.pos;
      const item = isText ? r.string() : r.item(flagged, wire, element ?? elementOf(want, index));
      if (Array.isArray(target)) target[index] = item;
      else addToSet(target, item);
      if (notes) r.noteNumber(target, index, item);
      if (r.pos === start) r.countEmpty();
    }
  } catch (error) {
    throw within(error, index);
  }
  if (!stack.paused) stack.leave();
  else {
    stack.defer(readElements.bind(null, r, target, index, length, header, wire, want), index - 1);
  }
}

const PRIMITIVE = ANY.with({
  nullable: false,
  key: "primitive",
  parts: () => [BUILTIN[Id.BigInt], BUILTIN[Id.Float64], BUILTIN[Id.Bool]],
});

/** Reads a sequence as a packed array, as bytes or as a tensor. */
function readPacked(r: Decoder, wire: TypeInfo, want: TypeInfo, ref: number): object {
  const declared = packingIn(want);
  if (want.id === Id.SparseTensor || (!declared && want.id !== Id.Tensor)) mismatch(want, wire);
  // No element can refer back to the array, which does not exist until all are read.
  r.keep(ref, undefined, SKIPPED);
  const item = declared ? BUILTIN[declared.item] : PRIMITIVE;
  const length = r.uvar32();
  const header = length > 0 ? r.byte() : Elements.Undeclared | Elements.Mixed;
  const element = elementWire(r, header, wire.items[0], item);
  const values: unknown[] = [];
  try {
    while (values.length < length) values.push(r.item((header & FLAGGED) !== 0, element, item));
  } catch (error) {
    throw within(error, values.length);
  }
  const takes = (id: Id) => (value: unknown) =>
    typeof value === "boolean" ? id === Id.Bool : id !== Id.Bool && holds(id, value as number);
  const packing =
    declared ??
    (["int64", "uint64", "float64", "bool"] as const)
      .map(packingOf)
      .find(({ item }) => values.every(takes(item))) ??
    fail("inexact", "no one type of item holds all of these elements");
  const value = fromItems(repack(values, packing), packing, want) as object;
  r.keep(ref, value, want);
  return value;
}

/** How far a map has been read. */
interface Entries {
  target: Record<string, unknown> | Map<unknown, unknown>;
  /** Where the map starts in the message. */
  offset: number;
  wire: TypeInfo;
  want: TypeInfo;
  left: number;
  leftInChunk: number;
  header: number;
  keyWire: TypeInfo | undefined;
  valueWire: TypeInfo | undefined;
  /** The key whose value comes next, if `hasKey`. Otherwise the last one. */
  key: unknown;
  hasKey: boolean;
}

export function readMap(r: Decoder, wire: TypeInfo, want: TypeInfo, ref: number): object {
  if (want.id !== Id.Map && want.id !== Id.Object) mismatch(want, wire);
  const offset = r.pos;
  const left = r.uvar32();
  const entries: Entries = {
    target: {},
    offset,
    wire,
    want,
    left,
    leftInChunk: 0,
    header: 0,
    keyWire: undefined,
    valueWire: undefined,
    key: undefined,
    hasKey: false,
  };
  if (left > 0) readChunkHeader(r, entries);
  // The map must exist before its keys are read. One that wrongly starts as an object is noted,
  // and the message is read again.
  const isMap =
    want.id === Id.Map
      ? !want.asObject
      : (entries.keyWire && entries.keyWire.id !== Id.String) || r.message.mixedMaps?.has(offset);
  if (isMap) entries.target = new Map();
  const { target } = entries;
  r.keep(ref, target, want);
  if (left > 0) {
    r.stack.enter();
    readEntries(r, entries);
  }
  return target;
}

function readChunkHeader(r: Decoder, entries: Entries): void {
  const { left, wire, want } = entries;
  const size = r.message.header & Header.Streamed ? left : r.byte();
  if (size < 1 || size > left || (size > MAX_CHUNK && !(r.message.header & Header.Streamed))) {
    const most = Math.min(left, MAX_CHUNK);
    fail("malformed", `a map chunk has ${size} entries, where 1 to ${most} can stand`, r.pos - 1);
  }
  const header = r.byte();
  entries.leftInChunk = size;
  entries.header = header;
  entries.keyWire = elementWire(r, swapTypeBits(header), wire.items[0], want.items[0] ?? want);
  entries.valueWire = elementWire(
    r,
    swapTypeBits(header >> 4),
    wire.items[1],
    want.items[1] ?? want,
  );
}

function readEntries(r: Decoder, entries: Entries): void {
  const { stack } = r;
  const { want } = entries;
  const keyWant = want.id === Id.Map ? want.items[0] : want;
  const valueWant = want.id === Id.Map ? want.items[1] : want;

  try {
    while (entries.left > 0 && !stack.paused) {
      if (entries.leftInChunk === 0) readChunkHeader(r, entries);
      const { header, keyWire } = entries;
      const start = r.pos;
      if (!entries.hasKey) {
        const flagged = (header & FLAGGED) !== 0;
        const isText = !flagged && isPlainText(keyWire, keyWant);
        entries.key = isText ? r.key() : r.item(flagged, keyWire, keyWant);
        entries.hasKey = true;
        if (stack.paused) break;
      }
      const value = r.item(((header >> 4) & FLAGGED) !== 0, entries.valueWire, valueWant);
      addEntry(r, entries, value);
      if (want === KEPT && header >= 0x40) r.noteNumber(entries.target, entries.key, value);
      if (r.pos === start) r.countEmpty();
      entries.hasKey = false;
      entries.left--;
      entries.leftInChunk--;
    }
  } catch (error) {
    throw within(error, entries.hasKey ? { key: entries.key } : undefined);
  }
  if (!stack.paused) stack.leave();
  else stack.defer(readEntries.bind(null, r, entries), { key: entries.key });
}

function addEntry(r: Decoder, entries: Entries, value: unknown): void {
  const { target, key } = entries;
  if (target instanceof Map) {
    checkKey(key, target.size === target.set(key, value).size);
  } else if (typeof key !== "string") {
    r.message.mixedMaps ??= new Set();
    r.message.mixedMaps.add(entries.offset);
  } else if (target[key] !== undefined) {
    checkKey(key, Object.hasOwn(target, key));
    define(target, key, value);
  } else {
    target[key] = value;
  }
}
