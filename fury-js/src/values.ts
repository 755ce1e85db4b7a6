// The values for which JavaScript has no type of its own that loses nothing.

import { fail, hex, shown } from "./errors.js";
import { MAX_DECIMAL_SCALE } from "./limits.js";

/** What a user type is known by: its id or its name. An anonymous type has neither. */
export type Identity = number | string | undefined;

const BILLION = 1e9;
const SECONDS_A_DAY = 86_400;

/** The digits after a decimal point, with no zeros at the end. */
function fraction(nanos: number): string {
  return `.${String(nanos).padStart(9, "0")}`.replace(/\.?0*$/, "");
}

/** A day with no time and no zone. */
export class LocalDate {
  /** @param days Days since 1970-01-01. */
  constructor(readonly days: number | bigint) {}

  toString(): string {
    const date = new Date(Number(this.days) * SECONDS_A_DAY * 1000);
    return Number.isNaN(date.getTime()) ? `day ${this.days}` : date.toISOString().split("T")[0];
  }
}

/** A time of day with no zone. */
export class LocalTime {
  /** @param nanos Nanoseconds since midnight. */
  constructor(readonly nanos: number) {}

  toString(): string {
    const clock = new Date(Math.floor(this.nanos / BILLION) * 1000).toISOString().slice(11, 19);
    return clock + fraction(this.nanos % BILLION);
  }
}

/** A point in time that a `Date` cannot hold exactly. */
export class Timestamp {
  /**
   * @param seconds Seconds since 1970, rounded down.
   * @param nanos Nanoseconds to add, from 0 to 999,999,999.
   * @param wallClock Whether it is a time with no zone, and not one in UTC.
   */
  constructor(
    readonly seconds: number | bigint,
    readonly nanos = 0,
    readonly wallClock = false,
  ) {}

  /** The time cut to milliseconds. A wall-clock time is taken for one in UTC. */
  toDate(): Date {
    return new Date(Number(this.seconds) * 1000 + Math.floor(this.nanos / 1e6));
  }

  toString(): string {
    const whole = this.toDate().toJSON()?.slice(0, -5) ?? `second ${this.seconds}`;
    return whole + fraction(this.nanos) + (this.wallClock ? "" : "Z");
  }
}

/** A span of time. */
export class Duration {
  /**
   * @param seconds Whole seconds, rounded down.
   * @param nanos Nanoseconds to add, from 0 to 999,999,999.
   */
  constructor(
    readonly seconds: number | bigint,
    readonly nanos = 0,
  ) {}

  toString(): string {
    const seconds = new Decimal(BigInt(this.seconds) * BigInt(BILLION) + BigInt(this.nanos), 9);
    return `${String(seconds).replace(/\.?0*$/, "")}s`;
  }
}

/** The number `unscaled` × 10^-`scale`. */
export class Decimal {
  constructor(
    readonly unscaled: bigint,
    readonly scale: number,
  ) {}

  /** Reads text such as `-12.50` or `1e-3`, and keeps its number of digits. */
  static parse(text: string): Decimal {
    const [, whole, digits = "", exponent = 0] =
      /^([+-]?\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(text) ??
      fail("malformed", `"${shown(text)}" is no decimal number`);
    return new Decimal(BigInt(whole + digits), digits.length - Number(exponent));
  }

  toString(): string {
    const { unscaled, scale } = this;
    if (scale === 0) return String(unscaled);
    if (scale < 0 || scale > MAX_DECIMAL_SCALE) return `${unscaled}e${-scale}`;
    const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
    return `${unscaled < 0 ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  }
}

export class Uuid {
  /** In lower case, with hyphens. */
  readonly text: string;

  /** @param value The usual text form, or 16 bytes. */
  constructor(value: string | Uint8Array) {
    const text = typeof value === "string" ? value.toLowerCase() : Array.from(value, hex).join("");
    const groups =
      /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/.exec(text) ??
      fail("malformed", `"${shown(text)}" is no UUID`);
    this.text = groups.slice(1).join("-");
  }

  toString(): string {
    return this.text;
  }
}

/** The typed array that holds each type of item. A bool is 0 or 1. */
export interface ArrayOf {
  bool: Uint8Array;
  int8: Int8Array;
  int16: Int16Array;
  int32: Int32Array;
  int64: BigInt64Array;
  uint8: Uint8Array;
  uint16: Uint16Array;
  uint32: Uint32Array;
  uint64: BigUint64Array;
  float16: Float32Array;
  bfloat16: Float32Array;
  float32: Float32Array;
  float64: Float64Array;
}

export type Dtype = keyof ArrayOf;
export type TypedArray = ArrayOf[Dtype];

/** An array with a shape: what numpy calls an `ndarray`. */
export class Tensor<A extends TypedArray = TypedArray> {
  readonly dtype: Dtype;

  /**
   * @param items In row-major order.
   * @param dtype The type of the items on the wire. By default it is that of the array.
   */
  constructor(
    readonly shape: number[],
    readonly items: A,
    dtype?: Dtype,
  ) {
    this.dtype = dtype ?? dtypeOf(items);
  }
}

/** A tensor that lists only some of its items. */
export class SparseTensor<A extends TypedArray = TypedArray> {
  readonly dtype: Dtype;

  /** @param indexes For `coo`, an array for each axis. Otherwise the pointers and the indices. */
  constructor(
    readonly layout: "coo" | "csr" | "csc",
    readonly shape: number[],
    readonly indexes: TypedArray[],
    readonly items: A,
    dtype?: Dtype,
  ) {
    this.dtype = dtype ?? dtypeOf(items);
  }
}

/** @internal */
export function dtypeOf(array: TypedArray): Dtype {
  return array[Symbol.toStringTag].replace(/Big|Clamped|Array/g, "").toLowerCase() as Dtype;
}

/** An Arrow table or record batch, as the bytes of its IPC stream. */
export class Arrow {
  constructor(
    readonly bytes: Uint8Array,
    readonly kind: "table" | "record_batch" = "table",
  ) {}
}

/** An index into the file descriptors that travel beside a message. */
export class Handle {
  constructor(readonly index: number) {}
}

/** A struct with no type at hand. Its fields are its properties, and a tagged one is `#tag`. */
export class FuryRecord {
  [field: string]: unknown;

  /** Records come from decoding. */
  private constructor() {}

  /** @internal */
  static create(): FuryRecord {
    return new FuryRecord();
  }
}

/** A case of an enum that the reader does not know. It is a name if the enum goes by name. */
export class EnumCase {
  constructor(
    readonly tag: number | string,
    readonly identity?: Identity,
  ) {}
}

/** A case of a union that the reader does not know. */
export class UnionCase {
  /** Known cases have a `kind`, so a `switch` on that tells this one apart. */
  declare readonly kind?: undefined;

  constructor(
    readonly tag: number,
    public value: unknown,
    readonly identity?: Identity,
  ) {}
}

/** The bytes of a custom serializer that the reader does not have. */
export class ExtBytes {
  constructor(
    readonly bytes: Uint8Array,
    readonly identity?: Identity,
  ) {}
}
