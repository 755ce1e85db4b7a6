import { fail, finish } from "../errors.js";
import type { Settings } from "../model/registry.js";
import { mismatch, type TypeInfo } from "../model/types.js";
import { Header } from "../wire/constants.js";
import { type Cache, type HeldDefs, readSection } from "./cache.js";
import { Decoder, type Message } from "./decoder.js";
import { Rereader } from "./rereader.js";

function checkHeader(header: number): void {
  const refuse = (why: string) => fail("malformed", why, 0);
  if (header === 0x89) {
    refuse("this looks like a record file, and not one message: use readRecords");
  }
  if (header & Header.Reserved) {
    refuse("a reserved bit is set in the header: this is no Fury message");
  }
  if (!(header & Header.Xlang)) {
    refuse("the header is of the Java-only format, or of Apache Fory's");
  }
  if (!(header & Header.LittleEndian)) refuse("the message is big endian");
  if (header & Header.MetaShare) {
    if (header & Header.KeyValue) refuse("the header says both meta share and key-value");
    if (header & Header.Streamed) refuse("the header says both meta share and streamed");
  }
}

/** Reads one whole message (section 2). */
export function readMessage(
  bytes: Uint8Array,
  want: TypeInfo,
  settings: Settings,
  cache: Cache,
  buffers?: readonly Uint8Array[],
  held?: HeldDefs,
): unknown {
  const message: Message = {
    bytes,
    header: bytes[0],
    settings,
    cache,
    types: [],
    buffers,
    mixedMaps: undefined,
    needsRereading: false,
  };
  let decoder = new Decoder(message);
  try {
    const header = decoder.byte();
    if (header !== Header.Null || bytes.length > 1) checkHeader(header);
    if (header & Header.Null) {
      decoder.expectEnd();
      return want.nullable ? null : mismatch(want, "null", 0);
    }
    const end = header & Header.MetaShare ? decoder.u32() : bytes.length;
    const start = decoder.pos;
    if (header & Header.MetaShare) {
      if (end < start || end > bytes.length) {
        fail(end < start ? "malformed" : "truncated", `the meta offset ${end} is out of range`, 1);
      }
      decoder.pos = end;
      message.types = readSection(decoder, cache, settings, held);
    }
    // A pass can show that a map or a shared value needed another reading. Each happens once.
    for (; ; decoder = message.needsRereading ? new Rereader(message) : new Decoder(message)) {
      const [mixedMaps, isRereading] = [message.mixedMaps?.size, message.needsRereading];
      decoder.pos = start;
      decoder.end = end;
      try {
        const value = decoder.item(true, undefined, want);
        decoder.stack.drain();
        decoder.expectEnd();
        if (message.mixedMaps?.size === mixedMaps) return value;
      } catch (error) {
        if (message.needsRereading === isRereading) throw error;
      }
    }
  } catch (error) {
    throw finish(error, decoder.pos);
  }
}
