import { fail } from "../errors.js";
import { MAX_BIGINT_BYTES } from "../limits.js";
import { LONE_SURROGATE, utf8Encoder } from "./text.js";

/** Up to this length, a loop copies ASCII sooner than the `TextEncoder` does. */
const SHORT_TEXT = 64;
/** Looking it up on each string is slow, since the engine has many kinds of string. */
const { charCodeAt } = String.prototype;

/** Writes the numbers and text of section 1 into a buffer that grows. */
export class Output {
  pos = 0;
  bytes: Uint8Array<ArrayBuffer>;
  view: DataView;

  constructor(capacity = 64) {
    this.bytes = new Uint8Array(capacity);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Makes room for `count` more bytes, which may replace `bytes` and `view`. */
  reserve(count: number): void {
    if (this.pos + count > this.bytes.length) this.grow(this.pos + count);
  }

  private grow(needed: number): void {
    const written = this.bytes.subarray(0, this.pos);
    try {
      this.bytes = new Uint8Array(Math.max(needed, Math.min(2 * needed, 2 ** 32)));
    } catch {
      fail("limit", `a message of ${needed} bytes is more than this engine holds`);
    }
    this.bytes.set(written);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Moves past `count` bytes that the caller fills, and returns where they start. */
  skip(count: number): number {
    this.reserve(count);
    this.pos += count;
    return this.pos - count;
  }

  /** A copy of what was written. */
  result(): Uint8Array<ArrayBuffer> {
    return this.bytes.slice(0, this.pos);
  }

  put(bytes: Uint8Array): void {
    const at = this.skip(bytes.length);
    this.bytes.set(bytes, at);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.pos++] = value;
  }

  u16(value: number): void {
    this.byte(value);
    this.byte(value >> 8);
  }

  u32(value: number): void {
    const at = this.skip(4);
    this.view.setUint32(at, value, true);
  }

  float32(value: number): void {
    const at = this.skip(4);
    this.view.setFloat32(at, value, true);
  }

  float64(value: number): void {
    const at = this.skip(8);
    this.view.setFloat64(at, value, true);
  }

  int64(value: number | bigint): void {
    const isBig = typeof value === "bigint";
    this.u32(isBig ? Number(value & 0xffffffffn) : value);
    this.u32(isBig ? Number(value >> 32n) : Math.floor(value / 2 ** 32));
  }

  uvar32(value: number): void {
    this.reserve(5);
    const { bytes } = this;
    let { pos } = this;
    let rest = value >>> 0;
    for (; rest >= 0x80; rest >>>= 7) bytes[pos++] = rest | 0x80;
    bytes[pos] = rest;
    this.pos = pos + 1;
  }

  var32(value: number): void {
    this.uvar32((value << 1) ^ (value >> 31));
  }

  uvar64(value: number | bigint): void {
    if (typeof value === "number" && value < 2 ** 32) this.uvar32(value);
    else if (typeof value === "number") {
      this.longVarint(value % 2 ** 28, Math.floor(value / 2 ** 28));
    } else if (value < 2 ** 32) this.uvar32(Number(value));
    else this.longVarint(Number(value & 0xfffffffn), Number(value >> 28n));
  }

  private longVarint(low: number, high: number): void {
    for (let shift = 0; shift < 28; shift += 7) this.byte((low >> shift) | 0x80);
    let rest = high;
    for (let count = 4; count < 8 && rest >= 0x80; count++) {
      this.byte(rest | 0x80);
      rest = Math.floor(rest / 0x80);
    }
    this.byte(rest);
  }

  var64(value: number | bigint): void {
    if (typeof value === "number" && (value | 0) === value) this.var32(value);
    else if (typeof value === "number" && Math.abs(value) < 2 ** 52) {
      this.uvar64(value < 0 ? -2 * value - 1 : 2 * value);
    } else this.uvar64(zigzag(BigInt(value)));
  }

  sli64(value: number | bigint, signed: boolean): void {
    if (signed ? value >= -(2 ** 30) && value < 2 ** 30 : value < 2 ** 31) {
      this.u32(Number(value) << 1);
    } else {
      this.byte(1);
      this.int64(value);
    }
  }

  bigint(value: bigint): void {
    if (zigzag(value) < 2n ** 63n) {
      this.uvar64(zigzag(value) << 1n);
      return;
    }
    const digits = (value < 0 ? -value : value).toString(16);
    const length = (digits.length + 1) >> 1;
    if (length > MAX_BIGINT_BYTES) {
      fail("limit", `an integer is longer than ${MAX_BIGINT_BYTES} bytes`);
    }
    this.uvar32((length << 2) | (value < 0 ? 3 : 1));
    for (let end = digits.length; end > 0; end -= 2) {
      this.byte(Number.parseInt(digits.substring(end - 2, end), 16));
    }
  }

  string(text: string): void {
    const { length } = text;
    const start = this.pos;
    if (length <= SHORT_TEXT) {
      this.reserve(length + 5);
      if (length < 32) this.bytes[this.pos++] = (length << 2) | 2;
      else this.uvar32((length << 2) | 2);
      const { bytes } = this;
      let { pos } = this;
      let bits = 0;
      for (let at = 0; at < length; at++) {
        const code = charCodeAt.call(text, at);
        bits |= code;
        bytes[pos++] = code;
      }
      this.pos = bits < 0x80 ? pos : start;
      if (bits < 0x80) return;
    }
    this.anyText(text);
  }

  private anyText(text: string): void {
    const start = this.pos;
    // The header is right if the text is ASCII. Otherwise it may grow by a byte.
    this.uvar64(text.length * 4 + 2);
    this.reserve(text.length * 3 + 6);
    const body = this.pos;
    const room = this.bytes.subarray(body, body + text.length * 3);
    const { written } = utf8Encoder.encodeInto(text, room);
    if (written !== text.length) {
      this.pos = start;
      if (LONE_SURROGATE.test(text)) {
        this.uvar64(text.length * 8 + 1);
        for (let at = 0; at < text.length; at++) this.u16(text.charCodeAt(at));
        return;
      }
      if (written * 4 >= 0x80 ** (body - start)) {
        this.bytes.copyWithin(body + 1, body, body + written);
      }
      this.uvar64(written * 4 + 2);
    }
    this.pos += written;
  }
}

function zigzag(value: bigint): bigint {
  return value < 0 ? -2n * value - 1n : 2n * value;
}

/** The bytes that `write` writes. */
export function collect(write: (output: Output) => void): Uint8Array<ArrayBuffer> {
  const output = new Output();
  write(output);
  return output.result();
}
