// The blocks of version 2 (section 12).

import { fail } from "../errors.js";
import { Header } from "../wire/constants.js";
import { Input } from "../wire/input.js";
import { concat, Lookahead } from "./source.js";

export const SIGNATURE = Uint8Array.of(0x89, 0x46, 0x55, 0x52, 0x59);
/** The header byte of the messages that a block may shorten, and their longest meta section. */
const SHORT_HEADER = Header.LittleEndian | Header.Xlang | Header.MetaShare;
const MAX_SHORT_SECTION = 10;

/** Expands one zstd frame, which must give `length` bytes. It should stop if there are more. */
export type Decompress = (frame: Uint8Array, length: number) => Uint8Array | Promise<Uint8Array>;

/** Where the signature next stands in `bytes`, or -1. */
export function findSignature(bytes: Uint8Array, from: number): number {
  let at = bytes.indexOf(SIGNATURE[0], from);
  while (at >= 0 && SIGNATURE.some((byte, index) => bytes[at + index] !== byte)) {
    at = bytes.indexOf(SIGNATURE[0], at + 1);
  }
  return at;
}

/** Removes the zero that follows each signature. */
export function unescaped(body: Uint8Array): Uint8Array {
  const parts = [];
  let start = 0;
  for (let at = findSignature(body, 0); at >= 0; at = findSignature(body, start)) {
    const end = at + SIGNATURE.length;
    if (body[end] !== 0) fail("malformed", "a block holds the signature with no zero after it");
    parts.push(body.subarray(start, end));
    start = end + 1;
  }
  return start === 0 ? body : concat([...parts, body.subarray(start)], body.length - parts.length);
}

interface NodeGlobals {
  process?: {
    getBuiltinModule?(name: "node:zlib"): {
      zstdDecompressSync?(frame: Uint8Array, options: { maxOutputLength: number }): Uint8Array;
    };
  };
}

/** The zstd of Node 22.15 and later, or that of a browser that has one. */
export function platformDecompressor(): Decompress {
  const zlib = (globalThis as NodeGlobals).process?.getBuiltinModule?.("node:zlib");
  const { zstdDecompressSync } = zlib ?? {};
  if (zstdDecompressSync) {
    return (frame, maxOutputLength) => zstdDecompressSync(frame, { maxOutputLength });
  }
  const open = () => new DecompressionStream("zstd" as CompressionFormat);
  try {
    open();
  } catch {
    fail("unsupported", "this platform has no zstd: pass a function as the option decompress");
  }
  return async (frame, length) => {
    const output = new Lookahead(new Blob([frame.slice()]).stream().pipeThrough(open()));
    await output.fill(length + 1);
    await output.close();
    return output.bytes;
  };
}

/** The messages of a block's content. */
export function* messagesOf(content: Uint8Array, count: number): Generator<Uint8Array> {
  const heads = new Input(content);
  const width = heads.byte();
  let total = width * count;
  for (let index = 0; index < count; index++) {
    total += Math.max(Math.floor(heads.size() / 2) - width, 0);
  }
  const columns = heads.pos;
  if (columns + total !== content.length) {
    fail("malformed", "a block's records do not add up to its content");
  }
  heads.pos = 1;
  let rest = columns + width * count;
  let section: Uint8Array | undefined;
  for (let index = 0; index < count; index++) {
    const head = heads.size();
    const [length, isShort] = [Math.floor(head / 2), head % 2 === 1];
    if (isShort && !section) {
      fail("malformed", "a short record has no whole message to complete it");
    }
    const start = isShort ? 5 : 0;
    const message = new Uint8Array(start + length + (isShort ? (section?.length ?? 0) : 0));
    const inColumns = Math.min(width, length);
    for (let at = 0; at < inColumns; at++) {
      message[start + at] = content[columns + at * count + index];
    }
    message.set(content.subarray(rest, rest + length - inColumns), start + inColumns);
    rest += length - inColumns;
    if (isShort && section) {
      message[0] = SHORT_HEADER;
      for (let at = 0; at < 4; at++) message[1 + at] = (start + length) >>> (8 * at);
      message.set(section, start + length);
    } else {
      section = shortSection(message);
    }
    yield message;
  }
}

/** The meta section of a whole message, if later records may borrow it. */
function shortSection(message: Uint8Array): Uint8Array | undefined {
  if (message[0] !== SHORT_HEADER || message.length < 5) return undefined;
  const offset = new DataView(message.buffer).getUint32(1, true);
  const fits = offset <= message.length && message.length - offset <= MAX_SHORT_SECTION;
  return fits ? message.slice(offset) : undefined;
}
