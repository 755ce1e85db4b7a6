// Finds the frames and blocks of a record file, and tells damage from a torn tail (section 12).

import { fail } from "../errors.js";
import { crc32 } from "../wire/checksums.js";
import { findSignature, SIGNATURE } from "./blocks.js";
import type { Lookahead } from "./source.js";

const FRAME_HEAD = 8;
const BLOCK_HEAD = 23;
const BLOCK_MARK = 0x42;
const CRC_BYTES = 4;
/** So many zeros at the end of a file are the trace of a loss of power. */
const MIN_ZEROS = 4;

/** What stands before the body of a frame or a block. */
export interface Head {
  length: number;
  bodyLength: number;
  count: number;
  /** Only a block has these. */
  block?: { compression: number; contentLength: number };
}

function u32(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

/** Whether the bytes from `start` to `end` are followed by their CRC. */
function isSound(bytes: Uint8Array, start: number, end: number): boolean {
  return end + CRC_BYTES <= bytes.length && crc32(bytes.subarray(start, end)) === u32(bytes, end);
}

function isBlockHead(bytes: Uint8Array, at: number): boolean {
  return (
    bytes[at + SIGNATURE.length] === BLOCK_MARK && isSound(bytes, at, at + BLOCK_HEAD - CRC_BYTES)
  );
}

/** Each fault is thrown once. The next call goes on behind it. */
export class Scanner {
  /** Where the last head starts, or the last fault. */
  offset = 0;
  /** The bytes of the last head's frame or block, until its body is asked for. */
  private unread = 0;
  /** 0 before the start of a file. */
  private version = 0;
  /** Whether this is a search for the end of some damage, which has been reported. */
  private isLost = false;

  constructor(
    private readonly input: Lookahead,
    private readonly maxZeros: number,
  ) {}

  /** The next head, or undefined at the end of the file. */
  async head(): Promise<Head | undefined> {
    const { input } = this;
    if (this.unread > 0) await input.discard(this.unread);
    for (this.unread = 0; ; ) {
      this.offset = input.offset;
      if (input.bytes.length === 0 && !(await input.fill(1))) return undefined;
      const size = this.sizeOfHead();
      const isWhole = input.bytes.length >= size || (await input.fill(size));
      if (isWhole && size !== this.sizeOfHead()) continue;
      const found = isWhole ? this.parse(size) : undefined;
      if (found) this.isLost = false;
      if (found === "start") input.pass(size);
      else if (found) {
        this.unread = found.length + found.bodyLength + CRC_BYTES;
        return found;
      } else if (this.isLost) input.pass(1);
      else await this.refuseHead(size, isWhole);
    }
  }

  private get hasSignature(): boolean {
    const { bytes } = this.input;
    return SIGNATURE.every((byte, at) => at >= bytes.length || bytes[at] === byte);
  }

  /** How long the head is that stands next, as far as the bytes at hand tell. */
  private sizeOfHead(): number {
    const kind = this.input.bytes[SIGNATURE.length];
    if (this.hasSignature) return kind === BLOCK_MARK ? BLOCK_HEAD : kind === 2 ? 8 : 6;
    if (this.isLost) return FRAME_HEAD;
    return [6, FRAME_HEAD, BLOCK_HEAD][this.version];
  }

  private parse(size: number): Head | "start" | undefined {
    const { bytes } = this.input;
    if (!this.hasSignature) {
      const isFrame = size === FRAME_HEAD && this.version !== 2 && isSound(bytes, 0, 4);
      if (isFrame) this.version = 1;
      return isFrame ? { length: size, bodyLength: u32(bytes, 0), count: 1 } : undefined;
    }
    const kind = bytes[SIGNATURE.length];
    if (isBlockHead(bytes, 0)) {
      this.version = 2;
      const block = { compression: bytes[6], contentLength: u32(bytes, 11) };
      return { length: size, bodyLength: u32(bytes, 15), count: u32(bytes, 7), block };
    }
    if (kind !== 1 && !(kind === 2 && (bytes[6] ^ bytes[7]) === 0xff)) return undefined;
    this.version = kind;
    return "start";
  }

  /** Throws the fault of a head that is not whole, or not sound. */
  private async refuseHead(size: number, isWhole: boolean): Promise<never> {
    const { bytes } = this.input;
    const zeros = bytes.indexOf(0);
    const isStart = SIGNATURE.every(
      (byte, at) => bytes[at] === byte || at >= (zeros < 0 ? bytes.length : zeros),
    );
    if ((this.version > 0 || isStart) && (!isWhole || (await this.endsInZeros(size)))) {
      this.torn();
    }
    this.isLost = true;
    if (this.version > 0) fail("damaged", "the head of a record fails its CRC");
    if (!this.hasSignature) fail("malformed", "this is no record file");
    const kind = bytes[SIGNATURE.length];
    if (kind === 2) fail("damaged", "the start of the file is damaged");
    fail("unsupported", `the record file is of version ${kind}, and not 1 or 2`);
  }

  async body(head: Head): Promise<Uint8Array> {
    const { input } = this;
    this.unread = 0;
    const end = head.length + head.bodyLength;
    const isWhole = input.bytes.length >= end + CRC_BYTES || (await input.fill(end + CRC_BYTES));
    const { bytes } = input;
    // No sound block holds the head of another. Looking for one first keeps a search linear.
    let next = head.block ? findSignature(bytes, 1) : -1;
    while (next >= 0 && !isBlockHead(bytes, next)) next = findSignature(bytes, next + 1);
    if ((next < 0 || next >= end) && isSound(bytes, head.length, end)) {
      input.pass(end + CRC_BYTES);
      return bytes.subarray(head.length, end);
    }
    if (isWhole ? await this.endsInZeros(end + CRC_BYTES) : next < 0) this.torn();
    // A block may have lost bytes, so the next is searched for. A frame's length is trusted.
    this.isLost = head.block !== undefined;
    input.pass(this.isLost ? 1 : end + CRC_BYTES);
    fail("damaged", `the ${head.block ? "block" : "record"} fails its CRC`);
  }

  /** Whether the byte before `end` lies in a run of zeros that reaches the end of the file. */
  private async endsInZeros(end: number): Promise<boolean> {
    const { input } = this;
    const isZero = (from: number) => input.bytes.subarray(from).every((byte) => byte === 0);
    while (isZero(end - 1) && input.bytes.length - end <= this.maxZeros) {
      if (!(await input.fill(2 * input.bytes.length))) return isZero(end - 1) && isZero(-MIN_ZEROS);
    }
    return false;
  }

  private torn(): never {
    const { length } = this.input.bytes;
    this.input.pass(length);
    fail("torn_tail", `the file has a torn tail of ${length} bytes`);
  }
}
