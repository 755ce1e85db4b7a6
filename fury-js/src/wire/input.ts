import { fail } from "../errors.js";
import { MAX_BIGINT_BYTES } from "../limits.js";
import { narrow } from "./numbers.js";
import { fromCodeUnits, fromUtf8 } from "./text.js";

/** ASCII strings up to this length are cut from a window of decoded text. */
const SHORT_TEXT = 200;
const WINDOW_BYTES = 4096;
const windowWords = new Int32Array(WINDOW_BYTES / 4);
const windowBytes = new Uint8Array(windowWords.buffer);

/** Map keys met lately. The engine has interned them, which makes them quick as property names. */
const recentKeys = new Array<string>(1024).fill("");

/** Reads the numbers and text of section 1. */
export class Input {
  pos = 0;
  end: number;
  readonly view: DataView;
  private window = "";
  private windowStart = 0;

  constructor(readonly bytes: Uint8Array) {
    this.end = bytes.length;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Moves past `count` bytes, and returns where they start. */
  skip(count: number): number {
    const start = this.pos;
    if (count > this.end - start) fail("truncated", "the input ends early");
    this.pos = start + count;
    return start;
  }

  /** The next bytes, which are not copied. */
  take(count: number): Uint8Array {
    return this.bytes.subarray(this.skip(count), this.pos);
  }

  /** Moves past `expected` if it comes next. */
  eat(expected: Uint8Array): boolean {
    const { bytes, pos } = this;
    if (expected.length > this.end - pos) return false;
    for (let at = 0; at < expected.length; at++) if (bytes[pos + at] !== expected[at]) return false;
    this.pos += expected.length;
    return true;
  }

  expectEnd(): void {
    if (this.pos < this.end) fail("malformed", `${this.end - this.pos} bytes are left over`);
  }

  byte(): number {
    if (this.pos >= this.end) fail("truncated", "the input ends early");
    return this.bytes[this.pos++];
  }

  bool(): boolean {
    const byte = this.byte();
    return byte > 1 ? fail("malformed", "a bool is 0 or 1", this.pos - 1) : byte === 1;
  }

  float64(): number {
    return this.view.getFloat64(this.skip(8), true);
  }

  u32(): number {
    return this.view.getUint32(this.skip(4), true);
  }

  uvar32(): number {
    const first = this.byte();
    if (first < 0x80) return first;
    let value = first & 0x7f;
    for (let shift = 7; ; shift += 7) {
      const byte = this.byte();
      if (shift === 28 && byte > 0x0f) fail("malformed", "a varint overflows 32 bits");
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value >>> 0;
    }
  }

  var32(): number {
    const zigzag = this.uvar32();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  uvar64(): number | bigint {
    let value = 0;
    for (let shift = 0; shift < 28; shift += 7) {
      const byte = this.byte();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    return this.longVarint(value);
  }

  private longVarint(low: number): number | bigint {
    let high = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80 && scale <= 2 ** 28; scale *= 0x80) {
      byte = this.byte();
      high += (scale === 2 ** 28 ? byte : byte & 0x7f) * scale;
    }
    return high < 2 ** 25 ? high * 2 ** 28 + low : (BigInt(high) << 28n) | BigInt(low);
  }

  var64(): number | bigint {
    return fromZigzag(this.uvar64());
  }

  /** A `uvar64` that counts bytes or items. One that is not exact is too large for any input. */
  size(): number {
    return Number(this.uvar64());
  }

  sli64(signed: boolean): number | bigint {
    if (this.pos < this.end && this.bytes[this.pos] & 1) {
      if (this.byte() !== 1) fail("malformed", "an sli64 starts with an odd byte other than 01");
      return this.int64(signed);
    }
    return signed ? this.u32() >> 1 : this.u32() >>> 1;
  }

  int64(signed: boolean): number | bigint {
    const at = this.skip(8);
    const high = signed ? this.view.getInt32(at + 4, true) : this.view.getUint32(at + 4, true);
    const low = this.view.getUint32(at, true);
    const value = high * 2 ** 32 + low;
    return Number.isSafeInteger(value) ? value : (BigInt(high) << 32n) | BigInt(low);
  }

  bigint(): number | bigint {
    const head = BigInt(this.uvar64());
    if (!(head & 1n)) return fromZigzag(head >> 1n);
    if (head >> 2n > MAX_BIGINT_BYTES) {
      fail("limit", `an integer is longer than ${MAX_BIGINT_BYTES} bytes`);
    }
    const bytes = this.take(Number(head >> 2n));
    if (!bytes.at(-1)) fail("malformed", "the last byte of a big integer is zero or missing");
    const digits = Array.from(bytes, (byte) => (byte + 0x100).toString(16).slice(1));
    const magnitude = BigInt(`0x${digits.reverse().join("")}`);
    return narrow(head & 2n ? -magnitude : magnitude);
  }

  string(): string {
    const head = this.bytes[this.pos] < 0x80 ? this.byte() : this.size();
    if (head > 4 * SHORT_TEXT || (head & 3) !== 2) return this.anyText(head);
    const { bytes, view } = this;
    const start = this.skip(head >> 2);
    const end = this.pos;
    let bits = 0;
    if (end - start < 4) for (let at = start; at < end; at++) bits |= bytes[at];
    else {
      // The last word may overlap the one before.
      for (let at = start; at < end - 4; at += 4) bits |= view.getInt32(at, true);
      bits |= view.getInt32(end - 4, true);
    }
    if (bits & 0x80808080) return fromUtf8(bytes.subarray(start, end));
    if (start < this.windowStart || end > this.windowStart + this.window.length) {
      this.moveWindow(start);
    }
    return this.window.slice(start - this.windowStart, end - this.windowStart);
  }

  /** A string that is likely to come again. */
  key(): string {
    const { bytes, pos } = this;
    const length = bytes[pos] >> 2;
    if (pos + length >= this.end || (bytes[pos] & 0x83) !== 2) return this.string();
    const slot = (length * 97 + bytes[pos + 1] * 31 + bytes[pos + length] * 7) & 1023;
    const known = recentKeys[slot];
    if (known.length === length) {
      let at = 0;
      while (at < length && known.charCodeAt(at) === bytes[pos + 1 + at]) at++;
      if (at === length) {
        this.pos += length + 1;
        return known;
      }
    }
    const key = this.string();
    // Only in ASCII are the characters the bytes.
    if (key.length === length) recentKeys[slot] = key;
    return key;
  }

  /**
   * A call of the `TextDecoder` costs more than a short string does, so one call decodes a stretch
   * of the message. With the top bits cleared, each byte is one character, and ASCII stays as it is.
   */
  private moveWindow(start: number): void {
    const bytes = this.bytes.subarray(start, Math.min(start + WINDOW_BYTES, this.end));
    windowBytes.set(bytes);
    for (let at = (bytes.length - 1) >> 2; at >= 0; at--) windowWords[at] &= 0x7f7f7f7f;
    this.window = fromUtf8(windowBytes.subarray(0, bytes.length));
    this.windowStart = start;
  }

  private anyText(head: number): string {
    const encoding = head % 4;
    if (encoding === 3) fail("malformed", "the string encoding 3 is not defined");
    const bytes = this.take(Math.floor(head / 4));
    if (encoding === 2) return fromUtf8(bytes);
    if (encoding === 0) return fromCodeUnits(bytes);
    if (bytes.length % 2) fail("malformed", "UTF-16 text has an odd length");
    return fromCodeUnits(new Uint16Array(bytes.slice().buffer));
  }
}

function fromZigzag(zigzag: number | bigint): number | bigint {
  if (typeof zigzag === "bigint") return narrow((zigzag >> 1n) ^ -(zigzag & 1n));
  if (zigzag < 2 ** 31) return (zigzag >> 1) ^ -(zigzag & 1);
  return zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
}

/** Reads all of `bytes` with `read`. */
export function parse<T>(bytes: Uint8Array, read: (input: Input) => T): T {
  const input = new Input(bytes);
  const value = read(input);
  input.expectEnd();
  return value;
}
