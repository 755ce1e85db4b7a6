import { fail } from "../errors.js";

export const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export const LONE_SURROGATE = /\p{Surrogate}/u;

export function fromUtf8(bytes: Uint8Array): string {
  try {
    return utf8Decoder.decode(bytes);
  } catch (error) {
    if ((error as Error).name === "TypeError") fail("malformed", "the text is invalid UTF-8");
    fail("limit", `a string of ${bytes.length} bytes is more than this engine holds`);
  }
}

/** Latin-1 or UTF-16. A `TextDecoder` would change C1 controls and lone surrogates. */
export function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = "";
  for (let at = 0; at < units.length; at += 1024) {
    text += Reflect.apply(String.fromCharCode, null, units.subarray(at, at + 1024));
  }
  return text;
}
