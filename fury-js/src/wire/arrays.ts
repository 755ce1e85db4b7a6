// Packed arrays and tensors (section 4), apart from where their bytes travel.

import { fail } from "../errors.js";
import type { Dtype, SparseTensor, Tensor, TypedArray } from "../values.js";
import { Id, NAMES, WIDTHS } from "./constants.js";
import { exactly, shorten, widen } from "./numbers.js";

interface ArrayClass {
  new (buffer: ArrayBufferLike, offset: number, length: number): TypedArray;
  new (length: number): TypedArray;
}

/** One type of packed array. */
export interface Packing {
  dtype: Dtype;
  id: Id;
  item: Id;
  holder: ArrayClass;
}

const HOLDERS: Record<Dtype, ArrayClass> = {
  bool: Uint8Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  float16: Float32Array,
  bfloat16: Float32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** By the id of the array. */
export const PACKINGS = NAMES.map((name, id): Packing | undefined => {
  if (!name.endsWith("_array")) return undefined;
  const dtype = name.replace("_array", "") as Dtype;
  return { dtype, id, item: NAMES.indexOf(dtype), holder: HOLDERS[dtype] };
});

export const SPARSE_LAYOUTS = ["coo", "csr", "csc"] as const;

export function packingOf(dtype: Dtype): Packing {
  return PACKINGS[NAMES.indexOf(`${dtype}_array`)] ?? fail("unsupported", `${dtype} is no dtype`);
}

const isHalf = (item: Id) => item === Id.Float16 || item === Id.Bfloat16;

function checkBools(bytes: Uint8Array): void {
  if (bytes.some((byte) => byte > 1)) fail("malformed", "a bool is 0 or 1");
}

/** A plain view of the same memory. A subclass will not do: a `Buffer`'s `slice` makes no copy. */
export function toBytes(data: ArrayBufferView | ArrayBufferLike): Uint8Array {
  if (data?.constructor === Uint8Array) return data as Uint8Array;
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  }
  if (typeof data?.byteLength === "number") return new Uint8Array(data);
  fail("type_mismatch", `expected bytes, found ${data === null ? "null" : typeof data}`);
}

/** The items of a buffer. They are a view of it if they can be. */
export function unpack(buffer: Uint8Array, { dtype, item, holder }: Packing): TypedArray {
  const count = buffer.length / WIDTHS[item];
  if (count % 1) fail("malformed", `${buffer.length} bytes are not whole items of ${dtype}`);
  if (item === Id.Bool) checkBools(buffer);
  const aligned = buffer.byteOffset % WIDTHS[item] ? buffer.slice() : buffer;
  if (!isHalf(item)) return new holder(aligned.buffer, aligned.byteOffset, count);
  const halves = new Uint16Array(aligned.buffer, aligned.byteOffset, count);
  return new Float32Array(new Uint32Array(halves).map((half) => widen(half, item)).buffer);
}

/** The buffer of an array that has the class that `packing` asks for. */
export function pack(items: TypedArray, { dtype, item }: Packing): Uint8Array {
  if (item === Id.Bool) checkBools(toBytes(items));
  if (!isHalf(item)) return toBytes(items);
  const half = (bits: number, at: number) =>
    widen(shorten(bits, item), item) === bits
      ? shorten(bits, item)
      : fail("inexact", `${items[at]} does not fit ${dtype}`);
  return toBytes(
    Uint16Array.from(new Int32Array(items.buffer, items.byteOffset, items.length), half),
  );
}

/** The array of `packing` that holds exactly these numbers or booleans. */
export function repack(values: ArrayLike<unknown>, { item, holder }: Packing): TypedArray {
  const items = new holder(values.length);
  const isBig = item === Id.Int64 || item === Id.Uint64;
  for (let at = 0; at < values.length; at++) {
    const value = item === Id.Bool ? Number(values[at]) : exactly(item, values[at] as number);
    items[at] = isBig ? BigInt(value) : value;
  }
  return items;
}

function checkShape(shape: number[]): void {
  if (!shape.every((axis) => Number.isSafeInteger(axis) && axis >= 0)) {
    fail("malformed", "an axis of a tensor's shape is not from 0 to 2^53 - 1");
  }
}

export function checkTensor({ shape, items }: Tensor): void {
  checkShape(shape);
  const size = shape.includes(0) ? 0 : shape.reduce((size, axis) => size * axis, 1);
  if (size !== items.length) {
    fail("malformed", `a tensor's shape has ${size} items, its data ${items.length}`);
  }
}

export function checkSparse({ layout, shape, indexes, items }: SparseTensor): void {
  checkShape(shape);
  const within = (array: TypedArray, axis: number) =>
    array.length === items.length && array.every((index) => index >= 0 && index < axis);
  const partitions = (pointers: TypedArray, axis: number) =>
    pointers.length === axis + 1 &&
    Number(pointers[0]) === 0 &&
    Number(pointers[axis]) === items.length &&
    pointers.every((pointer, at) => at === 0 || pointer >= pointers[at - 1]);
  const [outer, inner] = layout === "csr" ? shape : [shape[1], shape[0]];
  const fits =
    indexes.length === shape.length &&
    indexes.every((array) => !array[Symbol.toStringTag].startsWith("Float")) &&
    (layout === "coo"
      ? indexes.every((array, axis) => within(array, shape[axis]))
      : shape.length === 2 && partitions(indexes[0], outer) && within(indexes[1], inner));
  if (!fits) fail("malformed", "a sparse tensor's indexes do not fit its shape and values");
}
