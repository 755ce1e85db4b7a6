// Values that hold no others: reading them, and converting them to the wanted type.

import { fail } from "../errors.js";
import { MAX_DECIMAL_SCALE } from "../limits.js";
import { mark } from "../model/marks.js";
import { BUILTIN, checkLength, mismatch, type TypeInfo } from "../model/types.js";
import {
  Arrow,
  Decimal,
  Duration,
  dtypeOf,
  EnumCase,
  ExtBytes,
  Handle,
  LocalDate,
  LocalTime,
  SparseTensor,
  Tensor,
  Timestamp,
  type TypedArray,
  Uuid,
} from "../values.js";
import {
  checkSparse,
  checkTensor,
  PACKINGS,
  type Packing,
  packingOf,
  repack,
  SPARSE_LAYOUTS,
  unpack,
} from "../wire/arrays.js";
import { Flag, Id, isNumber, isSequence } from "../wire/constants.js";
import { exactly, fromHalf } from "../wire/numbers.js";
import { addToSet } from "./collections.js";
import type { Decoder } from "./decoder.js";
import { caseWithoutData } from "./unions.js";
import { checkIdentity, elementOf, narrow } from "./wanted.js";

const WALL_CLOCK = 2 ** 31;
const MAX_DATE_MILLIS = 8.64e15;

/** Reads a value of the built-in type `id`. An enum gives its tag, and an ext its bytes. */
export function readLeaf(r: Decoder, id: Id): unknown {
  switch (id) {
    case Id.Bool:
      return r.bool();
    case Id.Int8:
      return r.view.getInt8(r.skip(1));
    case Id.Uint8:
      return r.byte();
    case Id.Int16:
      return r.view.getInt16(r.skip(2), true);
    case Id.Uint16:
      return r.view.getUint16(r.skip(2), true);
    case Id.Int32:
      return r.u32() | 0;
    case Id.Uint32:
      return r.u32();
    case Id.VarInt32:
      return r.var32();
    case Id.VarUint32:
    case Id.Enum:
      return r.uvar32();
    case Id.Int64:
    case Id.Uint64:
      return r.int64(id === Id.Int64);
    case Id.VarInt64:
      return r.var64();
    case Id.VarUint64:
      return r.uvar64();
    case Id.SliInt64:
    case Id.SliUint64:
      return r.sli64(id === Id.SliInt64);
    case Id.Float16:
    case Id.Bfloat16:
      return fromHalf(r.view.getUint16(r.skip(2), true), id);
    case Id.Float32:
      return r.view.getFloat32(r.skip(4), true);
    case Id.Float64:
      return r.float64();
    case Id.BigInt:
      return r.bigint();
    case Id.String:
      return r.string();
    default:
      return readObject(r, id);
  }
}

function readObject(r: Decoder, id: Id): unknown {
  switch (id) {
    case Id.Duration:
      return new Duration(r.var64(), checkNanos(r.u32(), 1e9));
    case Id.Timestamp: {
      const [seconds, bits] = [r.int64(true), r.u32()];
      const nanos = checkNanos(bits % WALL_CLOCK, 1e9);
      const millis = Number(seconds) * 1000 + nanos / 1e6;
      const isDate = bits < WALL_CLOCK && nanos % 1e6 === 0 && Math.abs(millis) <= MAX_DATE_MILLIS;
      return isDate ? new Date(millis) : new Timestamp(seconds, nanos, bits >= WALL_CLOCK);
    }
    case Id.Date:
      return new LocalDate(r.var64());
    case Id.Time:
      return new LocalTime(checkNanos(r.size(), 86_400e9));
    case Id.Decimal: {
      const scale = r.var32();
      if (Math.abs(scale) > MAX_DECIMAL_SCALE) fail("limit", `a decimal's scale is ${scale}`);
      return new Decimal(BigInt(r.bigint()), scale);
    }
    case Id.Uuid:
      return new Uuid(r.take(16));
    case Id.Handle:
      return new Handle(r.uvar32());
    case Id.Binary:
      return r.buffer();
    case Id.Ext:
      return r.take(r.size()).slice();
    case Id.ArrowRecordBatch:
    case Id.ArrowTable:
      return new Arrow(r.buffer(), id === Id.ArrowTable ? "table" : "record_batch");
    case Id.Union: {
      // Only a union that is read as an enum gets here.
      const tag = r.uvar32();
      return r.byte() === Flag.Null
        ? tag
        : fail("type_mismatch", "expected no data, found a value");
    }
    case Id.Tensor: {
      const [shape, packing] = [readShape(r), readPacking(r)];
      const tensor = new Tensor(shape, readArray(r, packing), packing.dtype);
      checkTensor(tensor);
      return tensor;
    }
    case Id.SparseTensor:
      return readSparse(r);
    default:
      return readArray(r, PACKINGS[id] as Packing);
  }
}

function checkNanos(nanos: number, bound: number): number {
  return nanos < bound ? nanos : fail("malformed", `${nanos} nanoseconds are out of range`);
}

function readShape(r: Decoder): number[] {
  const shape = [];
  for (let rank = r.uvar32(); rank > 0; rank--) shape.push(r.size());
  return shape;
}

function readPacking(r: Decoder): Packing {
  return PACKINGS[r.uvar32()] ?? fail("malformed", "a tensor's data is no packed array");
}

function readArray(r: Decoder, packing: Packing): TypedArray {
  return remember(unpack(r.buffer(), packing), packing);
}

/** Marks an array whose class alone would have it written as another type. */
function remember(items: TypedArray, { dtype, id }: Packing): TypedArray {
  return dtype === "uint8" || dtype !== dtypeOf(items) ? mark(items, BUILTIN[id]) : items;
}

function readSparse(r: Decoder): SparseTensor {
  const layout = SPARSE_LAYOUTS[r.byte()] ?? fail("malformed", "unknown sparse layout");
  const shape = readShape(r);
  const indexes = [];
  while (indexes.length < (layout === "coo" ? shape.length : 2)) {
    const packing = readPacking(r);
    if (packing.item === Id.Bool) fail("malformed", "a sparse tensor's indexes are no integers");
    indexes.push(readArray(r, packing));
  }
  const packing = readPacking(r);
  const tensor = new SparseTensor(layout, shape, indexes, readArray(r, packing), packing.dtype);
  checkSparse(tensor);
  return tensor;
}

/** What `readLeaf` gave for `wire`, as a `type`. The value stays the same, or this fails. */
export function convert(r: Decoder, raw: unknown, wire: TypeInfo, type: TypeInfo): unknown {
  const { id } = wire;
  if (type.id === Id.Object) {
    if (id === Id.Enum) return new EnumCase(raw as number, wire.def?.identity);
    return id === Id.Ext ? new ExtBytes(raw as Uint8Array, wire.def?.identity) : raw;
  }
  checkIdentity(wire, type);
  if (id === Id.Ext && type.asExt) return convert(r, raw, wire, type.asExt);
  if (id === Id.Enum && type.id === Id.Union) return caseWithoutData(raw as number, type);
  if (wire.packing || id === Id.Binary || id === Id.Tensor || id === Id.SparseTensor) {
    return convertArray(r, raw as TypedArray | Tensor, wire, type);
  }
  const isNumeric = isNumber(id) && isNumber(type.id);
  if (id !== type.id && !isNumeric && !(id === Id.Union && type.id === Id.Enum)) {
    mismatch(type, wire);
  }
  const value = isNumeric && id !== type.id ? exactly(type.id, raw as number) : raw;
  return type.load ? type.load(value as never) : value;
}

/** How the items of a packed array, of bytes or of a tensor are held, if `type` says. */
export function packingIn(type: TypeInfo): Packing | undefined {
  return type.id === Id.Binary ? PACKINGS[Id.Uint8Array] : type.packing;
}

/** The value of `type` that is a flat array of these items. */
export function fromItems(items: TypedArray, packing: Packing, type: TypeInfo): unknown {
  checkLength(type, items.length);
  if (type.id === Id.Tensor) return new Tensor([items.length], items, packing.dtype);
  return type.id === Id.Binary ? items : remember(items, packing);
}

function convertArray(
  r: Decoder,
  raw: TypedArray | Tensor | SparseTensor,
  wire: TypeInfo,
  type: TypeInfo,
): unknown {
  const isTensor = "shape" in raw;
  const from = isTensor ? packingOf(raw.dtype) : (packingIn(wire) as Packing);
  const items = isTensor ? raw.items : raw;
  const isFlat = !isTensor || (wire.id === Id.Tensor && raw.shape.length === 1);
  const to = packingIn(type) ?? from;
  const fits = isSequence(type.id) || type.id === Id.Tensor || packingIn(type) !== undefined;
  if (wire.id !== type.id && (!isFlat || !fits || type.id === Id.SparseTensor)) {
    mismatch(type, wire);
  }
  if (isSequence(type.id)) return toSequence(r, items, BUILTIN[from.item], type);

  if ((from.item === Id.Bool) !== (to.item === Id.Bool)) mismatch(BUILTIN[to.item], from.dtype);
  const converted = to === from ? items : repack(items, to);
  if (!isTensor || wire.id !== type.id) return fromItems(converted, to, type);
  if (raw instanceof Tensor) return new Tensor(raw.shape, converted, to.dtype);
  return new SparseTensor(raw.layout, raw.shape, raw.indexes, converted, to.dtype);
}

function toSequence(r: Decoder, items: TypedArray, item: TypeInfo, type: TypeInfo): unknown {
  checkLength(type, items.length);
  const values = Array.from(items as ArrayLike<number | bigint>, (number, index) => {
    const raw = item.id === Id.Bool ? number === 1 : exactly(item.id, number);
    const want = elementOf(type, index);
    return convert(
      r,
      raw,
      item,
      want.id === Id.Object ? narrow(item, want, r.settings.registry) : want,
    );
  });
  if (type.id !== Id.Set) return values;
  const set = new Set();
  for (const value of values) addToSet(set, value);
  return set;
}
