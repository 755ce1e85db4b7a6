// The packed names of types and fields (section 10).

import { fail, shown } from "../errors.js";
import { MAX_NAME_BYTES } from "../limits.js";
import { fromUtf8, LONE_SURROGATE, utf8Encoder } from "./text.js";

const enum Encoding {
  Lower,
  FirstCapital,
  Capitals,
  SixBits,
  Utf8,
}

const LETTERS = "abcdefghijklmnopqrstuvwxyz";
const FIVE_BITS = `${LETTERS}._$|`;
const SIX_BITS = `${LETTERS}${LETTERS.toUpperCase()}0123456789._`;

function pack(text: string, alphabet: string, width: number): Uint8Array {
  const bits = 1 + text.length * width;
  const bytes = new Uint8Array((bits + 7) >> 3);
  if (bytes.length * 8 - bits >= width) bytes[0] = 0x80;
  for (let bit = 1; bit < bits; bit++) {
    const code = alphabet.indexOf(text[Math.floor((bit - 1) / width)]);
    bytes[bit >> 3] |= ((code >> (width - 1 - ((bit - 1) % width))) & 1) << (7 - (bit & 7));
  }
  return bytes;
}

function unpack(bytes: Uint8Array, alphabet: string, width: number): string {
  const count = Math.floor((bytes.length * 8 - 1) / width) - (bytes[0] >> 7);
  const characters = [];
  for (let bit = 1; characters.length < count; bit += width) {
    const pair = (bytes[bit >> 3] << 8) | (bytes[(bit >> 3) + 1] ?? 0);
    const code = (pair >> (16 - width - (bit & 7))) & ((1 << width) - 1);
    characters.push(alphabet[code] ?? fail("malformed", `a name has the 5-bit code ${code}`));
  }
  return characters.join("");
}

function checkLength(bytes: number, most = MAX_NAME_BYTES): void {
  if (bytes > most) fail("limit", `a name is longer than ${MAX_NAME_BYTES} bytes`);
}

export function packName(name: string): [encoding: number, bytes: Uint8Array] {
  const utf8 = utf8Encoder.encode(name);
  checkLength(utf8.length);
  if (LONE_SURROGATE.test(name)) fail("unsupported", `the name ${shown(name)} is not Unicode`);
  if (/^[a-z._$|]+$/.test(name)) return [Encoding.Lower, pack(name, FIVE_BITS, 5)];
  const lowered = name.replace(/[A-Z]/g, (capital) => `|${capital.toLowerCase()}`);
  if (/^[A-Z][a-z._$]*$/.test(name)) {
    return [Encoding.FirstCapital, pack(lowered.slice(1), FIVE_BITS, 5)];
  }
  const fitsSixBits = /^[\w.]+$/.test(name);
  if (/^[a-zA-Z._$]+$/.test(name) && (!fitsSixBits || lowered.length * 5 < name.length * 6)) {
    return [Encoding.Capitals, pack(lowered, FIVE_BITS, 5)];
  }
  return fitsSixBits ? [Encoding.SixBits, pack(name, SIX_BITS, 6)] : [Encoding.Utf8, utf8];
}

export function unpackName(encoding: Encoding, bytes: Uint8Array): string {
  if (encoding > Encoding.Utf8) fail("malformed", `a name has the unknown encoding ${encoding}`);
  // A capital takes ten bits at most.
  checkLength(bytes.length, encoding === Encoding.Utf8 ? MAX_NAME_BYTES : 2 * MAX_NAME_BYTES);
  if (encoding === Encoding.Utf8) return fromUtf8(bytes);
  let name =
    encoding === Encoding.SixBits ? unpack(bytes, SIX_BITS, 6) : unpack(bytes, FIVE_BITS, 5);
  if (encoding === Encoding.FirstCapital) name = name.charAt(0).toUpperCase() + name.slice(1);
  if (encoding === Encoding.Capitals) name = name.replace(/\|(.?)/g, (_, c) => c.toUpperCase());
  checkLength(name.length);
  return name;
}
