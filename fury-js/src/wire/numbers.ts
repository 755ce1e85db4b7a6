import { fail, shown } from "../errors.js";
import { Id, NAMES, WIDTHS } from "./constants.js";

/** A `number` where that is exact. */
export function narrow(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

export function safeInteger(value: number | bigint): number {
  return typeof value === "number"
    ? value
    : fail("inexact", `${value} is no safe integer: use t.int64`);
}

const single = new Float32Array(1);
const singleBits = new Uint32Array(single.buffer);

/** The bits of the float32 that equals a FLOAT16 or a BFLOAT16. */
export function widen(half: number, id: Id): number {
  if (id === Id.Bfloat16) return half << 16;
  const [sign, exponent, fraction] = [(half & 0x8000) << 16, (half >> 10) & 31, half & 0x3ff];
  if (exponent > 0) {
    return sign | ((exponent === 31 ? 255 : exponent + 112) << 23) | (fraction << 13);
  }
  single[0] = fraction * 2 ** -24;
  return sign | singleBits[0];
}

export function fromHalf(half: number, id: Id): number {
  singleBits[0] = widen(half, id);
  return single[0];
}

/** The bits of a FLOAT16 or a BFLOAT16 near `value`. They are exact if any are. */
export function toHalf(value: number, id: Id): number {
  single[0] = value;
  return shorten(singleBits[0], id);
}

/** The same for the bits of a float32, which keep the payload of a NaN. */
export function shorten(bits: number, id: Id): number {
  if (id === Id.Bfloat16) return bits >>> 16;
  const [sign, exponent] = [(bits >>> 16) & 0x8000, (bits >>> 23) & 255];
  singleBits[0] = bits;
  if (exponent <= 112) return sign | (Math.abs(single[0]) * 2 ** 24);
  return sign | (Math.min(exponent - 112, 31) << 10) | ((bits >>> 13) & 0x3ff);
}

/** For each integer type, its least value and the first one past its range. */
const RANGES = NAMES.map((name, id) => {
  const size = id === Id.BigInt ? Number.POSITIVE_INFINITY : 2 ** (8 * WIDTHS[id]);
  return name.includes("uint") ? [0, size] : [-size / 2, size / 2];
});

function isFloat(id: Id): boolean {
  return (id >= Id.Float16 && id <= Id.Float64) || id === Id.Bfloat16;
}

/** Whether the number type `id` holds `value` exactly. */
export function holds(id: Id, value: number | bigint): boolean {
  if (!isFloat(id)) {
    const isWhole = typeof value === "bigint" || Number.isInteger(value);
    return isWhole && value >= RANGES[id][0] && value < RANGES[id][1];
  }
  const number = Number(value);
  if (number < value || number > value) return false;
  if (id === Id.Float64 || Number.isNaN(number)) return true;
  return number === (id === Id.Float32 ? Math.fround(number) : fromHalf(toHalf(number, id), id));
}

/** `value` as the number type `id` gives it, if that holds it exactly. */
export function exactly(id: Id, value: number | bigint): number | bigint {
  if (!holds(id, value)) {
    const remedy = id === Id.Float32 ? ": round it with Math.fround, or declare float64" : "";
    fail("inexact", `${shown(String(value))} does not fit ${NAMES[id]}${remedy}`);
  }
  if (isFloat(id)) return Number(value);
  // Adding 0 turns -0 into 0.
  return Number.isSafeInteger(value) ? (value as number) + 0 : narrow(BigInt(value));
}
