// What the viewer shows of each value.

import {
  Arrow,
  type Dtype,
  EnumCase,
  ExtBytes,
  FuryRecord,
  Handle,
  type Identity,
  identityOf,
  SparseTensor,
  Tensor,
  type TypedArray,
  t,
  UnionCase,
} from "fury-xlang";

/** The rows under a value. They are made on demand, since an array may have millions. */
export interface Children {
  length: number;
  at(index: number): [label: string, value: unknown] | undefined;
}

export interface Description {
  type?: string;
  text?: string;
  note?: string;
  children?: Children;
}

const SHOWN_CHARACTERS = 200;
const SHOWN_ITEMS = 12;
const NUMBERS = new Intl.NumberFormat("en");
const TUPLE = t.openTuple(t.any);
/** The items that a typed array's class does not tell. */
const MARKED: Dtype[] = ["bool", "uint8", "float16", "bfloat16"];

/** `text` in quotes, with escapes for what could hide or reorder other text. */
export function quoted(text: string): string {
  const spell = (character: string) => `\\u{${character.codePointAt(0)?.toString(16)}}`;
  return JSON.stringify(text).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, spell);
}

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${NUMBERS.format(number)} ${number === 1 ? noun : plural}`;
}

const name = (text: string) => (/^[\p{L}\p{N}_#$.-]+$/u.test(text) ? text : quoted(text));

function typeName(identity: Identity, kind: string): string {
  if (identity === undefined) return kind;
  return typeof identity === "number" ? `${kind} #${identity}` : name(identity);
}

function indexed(items: ArrayLike<unknown>): Children {
  return { length: items.length, at: (index) => [String(index), items[index]] };
}

function named(object: object): Children {
  return Object.entries(object).map(([key, value]): [string, unknown] => [name(key), value]);
}

function entries(map: Map<unknown, unknown>): Children {
  return [...map].flatMap(([key, value], index): [string, unknown][] => {
    const { text, children } = describe(key);
    if (text !== undefined && !children) return [[text, value]];
    return [
      [`key ${index}`, key],
      [`value ${index}`, value],
    ];
  });
}

function array(items: TypedArray): Description {
  const marked = MARKED.find((dtype) => t.array(dtype).is(items));
  const isBytes = !marked && items instanceof Uint8Array;
  const first = [...items.subarray(0, SHOWN_ITEMS)];
  const shown = first.map((item) => (isBytes ? item.toString(16).padStart(2, "0") : item));
  return {
    type: isBytes ? "bytes" : marked ? `${marked} array` : items.constructor.name,
    text: shown.join(" ") + (items.length > SHOWN_ITEMS ? " …" : ""),
    note: count(items.length, isBytes ? "byte" : "item"),
    children: items.length > SHOWN_ITEMS ? indexed(items) : undefined,
  };
}

/** The first text in a struct, which is likely to tell it from its neighbours. */
function caption(record: FuryRecord): string | undefined {
  const text = [record.name, ...Object.values(record)].find((value) => typeof value === "string");
  return text === undefined ? undefined : quoted(text.slice(0, 40) + (text.length > 40 ? "…" : ""));
}

export function describe(value: unknown): Description {
  if (typeof value === "string") {
    if (value.length <= SHOWN_CHARACTERS) return { text: quoted(value) };
    const pieces = value.match(new RegExp(`.{1,${SHOWN_CHARACTERS / 2}}`, "gsu")) ?? [];
    const note = count(value.length, "character");
    return { text: `${quoted(value.slice(0, 60))}…`, note, children: indexed(pieces) };
  }
  if (typeof value !== "object" || value === null) {
    return { text: Object.is(value, -0) ? "-0" : String(value) };
  }
  if (value instanceof FuryRecord) {
    const type = typeName(identityOf(value), "struct");
    return { type, text: caption(value), children: named(value) };
  }
  if (Array.isArray(value) || value instanceof Set) {
    const items = Array.isArray(value) ? value : [...value];
    const type = value instanceof Set ? "set" : TUPLE.is(value) ? "tuple" : "list";
    return { type, note: count(items.length, "item"), children: indexed(items) };
  }
  if (value instanceof Map || Object.getPrototypeOf(value) === Object.prototype) {
    const children = value instanceof Map ? entries(value) : named(value);
    const size = value instanceof Map ? value.size : children.length;
    return { type: "map", note: count(size, "entry", "entries"), children };
  }
  if (ArrayBuffer.isView(value)) return array(value as TypedArray);
  if (value instanceof Tensor || value instanceof SparseTensor) {
    const type = value instanceof Tensor ? "tensor" : `${value.layout} tensor`;
    const { items } = value;
    const children =
      value instanceof Tensor ? indexed(items) : named({ indexes: value.indexes, items });
    return { type, note: `${value.dtype}, shape [${value.shape.join(", ")}]`, children };
  }
  if (value instanceof EnumCase) {
    return { type: typeName(value.identity, "enum"), text: `case ${value.tag}` };
  }
  if (value instanceof UnionCase) {
    const children = value.value === null ? undefined : named({ value: value.value });
    return { type: typeName(value.identity, "union"), text: `case ${value.tag}`, children };
  }
  if (value instanceof ExtBytes) {
    return { ...array(value.bytes), type: typeName(value.identity, "ext") };
  }
  if (value instanceof Arrow) return { ...array(value.bytes), type: `arrow ${value.kind}` };
  if (value instanceof Handle) return { type: "handle", text: String(value.index) };
  return { text: value instanceof Date ? value.toISOString() : String(value) };
}
