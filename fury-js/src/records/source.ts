import { toBytes } from "../wire/arrays.js";

/** Bytes at hand, or a stream of them: a web stream, or one of Node's. */
export type ByteSource =
  ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> | ArrayBufferView | ArrayBufferLike;

async function* chunksOf(source: ByteSource): AsyncGenerator<Uint8Array> {
  if ("getReader" in source) {
    // Not every browser can iterate over a stream.
    const reader = source.getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } finally {
      // If the stream has failed, `read` has thrown that error already.
      await reader.cancel().catch(() => {});
    }
  } else if (Symbol.asyncIterator in source) {
    yield* source;
  } else {
    yield toBytes(source);
  }
}

/** A stream of bytes that can be looked at before it is passed. */
export class Lookahead {
  /** What has arrived and has not been passed. */
  bytes: Uint8Array = new Uint8Array();
  /** Where that starts in the stream. */
  offset = 0;
  private readonly chunks: AsyncGenerator<Uint8Array>;

  constructor(source: ByteSource) {
    this.chunks = chunksOf(source);
  }

  /** Waits until there are `count` bytes. Returns false if the stream ends first. */
  async fill(count: number): Promise<boolean> {
    const parts = this.bytes.length > 0 ? [this.bytes] : [];
    let { length } = this.bytes;
    while (length < count) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      parts.push(toBytes(value));
      length += value.byteLength;
    }
    this.bytes = parts.length === 1 ? parts[0] : concat(parts, length);
    return length >= count;
  }

  /** Moves past bytes that have arrived. */
  pass(count: number): void {
    this.bytes = this.bytes.subarray(count);
    this.offset += count;
  }

  /** Moves past `count` bytes without holding them all. */
  async discard(count: number): Promise<void> {
    const end = this.offset + count;
    while (this.offset < end && (await this.fill(1))) {
      this.pass(Math.min(this.bytes.length, end - this.offset));
    }
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
  }
}

export function concat(parts: Uint8Array[], length: number): Uint8Array {
  const whole = new Uint8Array(length);
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
