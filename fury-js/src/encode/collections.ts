// Lists, sets, tuples and maps (sections 6 and 7).

import { fail, within } from "../errors.js";
import { hasIdentity, notesOf, Typed } from "../model/marks.js";
import { BUILTIN, checkLength, describe, mismatch, type TypeInfo } from "../model/types.js";
import { Elements, Id, MAX_CHUNK, swapTypeBits } from "../wire/constants.js";
import type { Encoder } from "./encoder.js";
import { builtinOf, isOpen, OBJECT } from "./infer.js";
import { Place } from "./layout.js";

/** `value`, with its wire type if it is a number that still stands where it was read. */
export function asNoted(holder: object, key: unknown, value: unknown): unknown {
  const note = notesOf(holder)?.get(key);
  return note && Object.is(note.value, value) ? new Typed(BUILTIN[note.id] as never, value) : value;
}

/** How the elements of a list are written, or one side of a map's chunk. */
interface Run {
  /** In the form of a list's header. */
  header: number;
  place: Place;
  /** The type of all that are not null, if they have the same. */
  type: TypeInfo | undefined;
}

/** Declared strings or primitives, with no flags. */
const PLAIN_RUN: Run = { header: 0, place: Place.Declared, type: undefined };

/** Looks at `items` from `start` to `end`, which stand in a collection of this `type`. */
function survey(
  w: Encoder,
  items: unknown[],
  start: number,
  end: number,
  type: TypeInfo,
  side: number,
  isDeclared: Place,
): Run {
  const parts = type.parts?.();
  const element = type.items[side];
  const declared = element.id === Id.Object || type.id === Id.Tuple ? Place.Bare : isDeclared;
  if (declared && element.id <= Id.String && !element.nullable && !element.tracked)
    return PLAIN_RUN;
  const canTrack = w.settings.refs && (element.tracked || !declared);
  const isFixed = !parts && !isOpen(element);
  let common = isFixed ? w.typeOf(undefined, element, declared) : undefined;
  let isMixed = false;
  let nulls = 0;
  // Declared elements are tracked as their field info says, and others if one is an object.
  let tracked = canTrack && (declared !== 0 || (isFixed && element.tracked));
  for (let index = start; index < end && (!isFixed || element.nullable); index++) {
    const item = items[index];
    if (item === null || item === undefined) {
      nulls++;
    } else if (!isFixed) {
      tracked ||= canTrack && hasIdentity(item);
      if (isMixed) continue;
      try {
        const found = w.typeOf(item, parts?.[index] ?? element, declared);
        isMixed = common !== undefined && found !== common;
        common = found;
      } catch {
        // It fails again when it is written, and then with its path. Or it is a back-reference.
        isMixed = true;
      }
    }
  }
  const flags = tracked ? Elements.Tracked : nulls > 0 ? Elements.HasNull : 0;
  const place = declared | (flags ? Place.Flag : 0) | (tracked ? Place.Tracked : 0);
  const isSettled = element.foreign || (!isMixed && (common ?? element) === element);
  if (declared && isSettled && !element.bringsMeta(w.settings.mode)) {
    return { header: flags, place, type: isMixed ? undefined : common };
  }
  // Type meta is for the elements that are there, so nulls alone have none.
  if (isMixed || nulls === end - start) {
    const header = flags | Elements.Undeclared | Elements.Mixed;
    return { header, place: place | Place.TypeMeta, type: undefined };
  }
  return { header: flags | Elements.Undeclared, place, type: common };
}

function writeCommonType(w: Encoder, run: Run): void {
  if (run.header & Elements.Undeclared && run.type) w.table.write(w, run.type);
}

export function writeSequence(w: Encoder, value: unknown, type: TypeInfo, isDeclared: Place): void {
  const isSet = type.id === Id.Set;
  if (isSet ? builtinOf(value)?.id !== Id.Set : !Array.isArray(value)) {
    mismatch(type, describe(value));
  }
  let items = isSet ? [...(value as Set<unknown>)] : (value as unknown[]);
  const { length } = items;
  checkLength(type, length);
  w.uvar32(length);
  if (length === 0) return;
  if (w.hasForeign && type.items[0].id === Id.Object && notesOf(value as object)) {
    items = withNotes(value as object, items);
  }
  w.stack.enter();
  const run = survey(w, items, 0, length, type, 0, isDeclared);
  w.byte(run.header);
  writeCommonType(w, run);
  writeElements(w, items, 0, length, type, run);
}

function withNotes(holder: object, items: unknown[], keys?: unknown[]): unknown[] {
  return items.map((item, index) => asNoted(holder, keys ? keys[index] : index, item));
}

function writeElements(
  w: Encoder,
  items: unknown[],
  first: number,
  length: number,
  type: TypeInfo,
  run: Run,
): void {
  const { stack } = w;
  const parts = type.parts?.();
  const element = type.items[0];
  const isText =
    element.id === Id.String && !element.dump && !(run.place & (Place.Flag | Place.TypeMeta));
  let index = first;
  try {
    for (; index < length && !stack.paused; index++) {
      const start = w.pos;
      const item = items[index];
      if (isText && typeof item === "string") w.string(item);
      else w.item(item, parts ? parts[index] : element, run.place, run.type);
      if (w.pos === start) w.countEmpty();
    }
    if (items.length !== length) fail("custom", "the array changed while it was written");
  } catch (error) {
    throw within(error, index);
  }
  if (!stack.paused) stack.leave();
  else stack.defer(writeElements.bind(null, w, items, index, length, type, run), index - 1);
}

const TEXT_KEYS: Run = { header: Elements.Undeclared, place: Place.Bare, type: BUILTIN[Id.String] };

/** How far a map has been written. */
interface Entries {
  keys: unknown[];
  values: unknown[];
  type: TypeInfo;
  isDeclared: Place;
  /** Counts keys and values alike, since a pause can come between the two. */
  done: number;
  /** Where the current entry starts. */
  start: number;
  keyRun: Run | undefined;
  valueRun: Run | undefined;
}

export function writeMap(w: Encoder, value: unknown, type: TypeInfo, isDeclared: Place): void {
  const holder = type === OBJECT ? type : builtinOf(value);
  if (holder?.id !== Id.Map) mismatch(type, describe(value));
  const map = holder === OBJECT ? undefined : (value as Map<unknown, unknown>);
  const keys = map ? [...map.keys()] : Object.keys(value as object);
  w.uvar32(keys.length);
  if (keys.length === 0) return;
  let values = map ? [...map.values()] : Object.values(value as object);
  if (w.hasForeign && type.items[1].id === Id.Object && notesOf(value as object)) {
    values = withNotes(value as object, values, keys);
  }
  w.stack.enter();
  writeEntries(w, {
    keys,
    values,
    type,
    isDeclared,
    done: 0,
    start: 0,
    keyRun: undefined,
    valueRun: undefined,
  });
}

function writeEntries(w: Encoder, entries: Entries): void {
  const { stack } = w;
  const { keys, values, type, isDeclared } = entries;
  let { done } = entries;
  try {
    for (; done < 2 * keys.length && !stack.paused; done++) {
      const index = done >> 1;
      if (done % (2 * MAX_CHUNK) === 0) {
        const end = Math.min(index + MAX_CHUNK, keys.length);
        entries.keyRun =
          type === OBJECT ? TEXT_KEYS : survey(w, keys, index, end, type, 0, isDeclared);
        entries.valueRun = survey(w, values, index, end, type, 1, isDeclared);
        w.byte(end - index);
        w.byte(swapTypeBits(entries.keyRun.header) | (swapTypeBits(entries.valueRun.header) << 4));
        writeCommonType(w, entries.keyRun);
        writeCommonType(w, entries.valueRun);
      }
      if (done & 1) {
        const run = entries.valueRun as Run;
        w.item(values[index], type.items[1], run.place, run.type);
        if (w.pos === entries.start) w.countEmpty();
      } else {
        const run = entries.keyRun as Run;
        entries.start = w.pos;
        if (run === TEXT_KEYS) w.string(keys[index] as string);
        else w.item(keys[index], type.items[0], run.place, run.type);
      }
    }
  } catch (error) {
    throw within(error, { key: keys[done >> 1] });
  }
  entries.done = done;
  if (!stack.paused) stack.leave();
  else stack.defer(writeEntries.bind(null, w, entries), { key: keys[(done - 1) >> 1] });
}
