// Values that hold no others.

import { fail } from "../errors.js";
import { MAX_DECIMAL_SCALE } from "../limits.js";
import { checkLength, describe, mismatch, type TypeInfo } from "../model/types.js";
import {
  type Arrow,
  type Decimal,
  type Dtype,
  type Duration,
  dtypeOf,
  EnumCase,
  ExtBytes,
  type Handle,
  type LocalDate,
  type LocalTime,
  type SparseTensor,
  type Tensor,
  Timestamp,
  type TypedArray,
  type Uuid,
} from "../values.js";
import {
  checkSparse,
  checkTensor,
  type Packing,
  pack,
  packingOf,
  SPARSE_LAYOUTS,
  toBytes,
} from "../wire/arrays.js";
import { Id, isNumber } from "../wire/constants.js";
import { exactly, toHalf } from "../wire/numbers.js";
import type { Encoder } from "./encoder.js";
import { builtinOf } from "./infer.js";

export function writeLeaf(w: Encoder, given: unknown, type: TypeInfo): void {
  const { id } = type;
  const value = type.dump ? type.dump(given as never) : given;
  if (typeof value === "number" && id === Id.VarInt64 && (value | 0) === value) w.var32(value);
  else if (typeof value === "boolean" && id === Id.Bool) w.byte(value ? 1 : 0);
  else if (typeof value === "string" && id === Id.String) w.string(value);
  else if ((typeof value === "number" || typeof value === "bigint") && isNumber(id)) {
    writeNumber(w, value, id);
  } else if (id === Id.Enum && (type.dump || value instanceof EnumCase)) {
    writeNumber(w, (value instanceof EnumCase ? value.tag : value) as number, Id.VarUint32);
  } else if (id === Id.Ext && (type.dump || value instanceof ExtBytes)) {
    const bytes = value instanceof ExtBytes ? value.bytes : value;
    if (!ArrayBuffer.isView(bytes)) fail("custom", `${type} gave ${describe(bytes)} for bytes`);
    w.uvar64(bytes.byteLength);
    w.put(toBytes(bytes));
  } else if (type.packing && id === type.packing.id) {
    w.buffer(packed(value, type.packing, type));
    checkLength(type, (value as TypedArray).length);
  } else if (typeof value === "object" && builtinOf(value)?.id === id) writeObject(w, value, type);
  else mismatch(type, describe(given));
}

function writeNumber(w: Encoder, given: number | bigint, id: Id): void {
  const value = exactly(id, given) as number;
  switch (id) {
    case Id.Int8:
    case Id.Uint8:
      w.byte(value);
      break;
    case Id.Int16:
    case Id.Uint16:
      w.u16(value);
      break;
    case Id.Int32:
    case Id.Uint32:
      w.u32(value);
      break;
    case Id.VarInt32:
      w.var32(value);
      break;
    case Id.VarUint32:
    case Id.VarUint64:
      w.uvar64(value);
      break;
    case Id.Int64:
    case Id.Uint64:
      w.int64(value);
      break;
    case Id.VarInt64:
      w.var64(value);
      break;
    case Id.SliInt64:
    case Id.SliUint64:
      w.sli64(value, id === Id.SliInt64);
      break;
    case Id.Float16:
    case Id.Bfloat16:
      w.u16(toHalf(value, id));
      break;
    case Id.Float32:
      w.float32(value);
      break;
    case Id.Float64:
      w.float64(value);
      break;
    default:
      w.bigint(BigInt(value));
  }
}

function checkNanos(nanos: number, bound: number): number {
  if (Number.isInteger(nanos) && nanos >= 0 && nanos < bound) return nanos;
  fail("inexact", `${nanos} nanoseconds are out of range`);
}

function toTimestamp(time: Date | Timestamp): Timestamp {
  if (time instanceof Timestamp) return time;
  const millis = time.getTime();
  if (Number.isNaN(millis)) fail("unsupported", "an invalid Date cannot be written");
  const rest = ((millis % 1000) + 1000) % 1000;
  return new Timestamp((millis - rest) / 1000, rest * 1e6);
}

/** `value` is of the class that stands for `type`. */
function writeObject(w: Encoder, value: unknown, type: TypeInfo): void {
  switch (type.id) {
    case Id.Duration: {
      const { seconds, nanos } = value as Duration;
      writeNumber(w, seconds, Id.VarInt64);
      w.u32(checkNanos(nanos, 1e9));
      break;
    }
    case Id.Timestamp: {
      const { seconds, nanos, wallClock } = toTimestamp(value as Date);
      writeNumber(w, seconds, Id.Int64);
      w.u32(checkNanos(nanos, 1e9) + (wallClock ? 2 ** 31 : 0));
      break;
    }
    case Id.Date:
      writeNumber(w, (value as LocalDate).days, Id.VarInt64);
      break;
    case Id.Time:
      w.uvar64(checkNanos((value as LocalTime).nanos, 86_400e9));
      break;
    case Id.Decimal: {
      const { unscaled, scale } = value as Decimal;
      if (Math.abs(scale) > MAX_DECIMAL_SCALE) fail("limit", `a decimal's scale is ${scale}`);
      writeNumber(w, scale, Id.VarInt32);
      writeNumber(w, unscaled, Id.BigInt);
      break;
    }
    case Id.Uuid: {
      const pairs = (value as Uuid).text.match(/\w\w/g) ?? [];
      w.put(Uint8Array.from(pairs, (pair) => Number.parseInt(pair, 16)));
      break;
    }
    case Id.Handle:
      writeNumber(w, (value as Handle).index, Id.VarUint32);
      break;
    case Id.Binary: {
      const bytes = toBytes(value as Uint8Array);
      checkLength(type, bytes.length);
      w.buffer(bytes);
      break;
    }
    case Id.Tensor:
    case Id.SparseTensor:
      writeTensor(w, value as Tensor, type);
      break;
    default:
      w.buffer((value as Arrow).bytes);
  }
}

function packed(value: unknown, packing: Packing, type: TypeInfo): Uint8Array {
  const tag = ArrayBuffer.isView(value) ? (value as TypedArray)[Symbol.toStringTag] : undefined;
  if (String(tag) === "Float16Array" && packing.dtype === "float16") {
    return toBytes(value as TypedArray);
  }
  if (tag?.replace("Clamped", "") !== packing.holder.name) {
    mismatch(type, `${describe(value)} where ${packing.dtype} takes a ${packing.holder.name}`);
  }
  return pack(value as TypedArray, packing);
}

function writeTensor(w: Encoder, tensor: Tensor | SparseTensor, type: TypeInfo): void {
  const writeArray = (items: TypedArray, dtype: Dtype) => {
    const packing = packingOf(dtype);
    w.byte(packing.id);
    w.buffer(packed(items, packing, type));
  };
  if (type.packing && type.packing.dtype !== tensor.dtype) {
    fail("type_mismatch", `expected items of ${type.packing.dtype}, found ${tensor.dtype}`);
  }
  const isSparse = "layout" in tensor;
  if (isSparse) {
    checkSparse(tensor);
    writeNumber(w, SPARSE_LAYOUTS.indexOf(tensor.layout), Id.Uint8);
  } else checkTensor(tensor);
  w.uvar32(tensor.shape.length);
  for (const axis of tensor.shape) w.uvar64(axis);
  if (isSparse) for (const indexes of tensor.indexes) writeArray(indexes, dtypeOf(indexes));
  writeArray(tensor.items, tensor.dtype);
}
