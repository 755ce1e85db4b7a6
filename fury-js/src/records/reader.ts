import { Fury, shared } from "../codec.js";
import { FuryError, fail } from "../errors.js";
import { checkLimit, type ResolvedLimits } from "../limits.js";
import type { Type } from "../schema/type.js";
import { toBytes } from "../wire/arrays.js";
import { type Decompress, messagesOf, platformDecompressor, unescaped } from "./blocks.js";
import { type Head, Scanner } from "./scanner.js";
import { type ByteSource, Lookahead } from "./source.js";

/** How much longer than its last record a writer lets a block's content become. */
const BLOCK_SLACK = 2 << 20;

export interface RecordOptions {
  /** The codec whose types and limits hold. */
  fury?: Fury;
  /** Expands a zstd frame to `length` bytes. The default is the platform's zstd, if it has one. */
  decompress?: Decompress;
  /** Gets each `FuryError` that would be thrown, and reading goes on with the next sound record. */
  onError?: (error: FuryError) => void;
}

/** Reads a record file of either version, with only the current record or block in memory. */
export async function* readRecords<T>(
  source: ByteSource,
  type?: Type<T>,
  { fury = shared, decompress, onError }: RecordOptions = {},
): AsyncGenerator<T> {
  const limits = Fury.limitsOf(fury);
  const input = new Lookahead(source);
  const scanner = new Scanner(input, limits.maxFrameBytes);
  const frames = fury.channel();
  let number = 0;

  const report = (error: unknown) => {
    // An error of the stream is its own, and so is one that has been reported.
    if (!(error instanceof FuryError) || error.record) throw error;
    error.record = { number, offset: scanner.offset };
    error.message = `record ${number}, at byte ${scanner.offset} of the file: ${error.message}`;
    if (!onError) throw error;
    onError(error);
  };

  try {
    for (let end = 0; ; number = end) {
      try {
        const head = await scanner.head();
        if (!head) return;
        end += head.count;
        checkSizes(head, limits);
        const body = await scanner.body(head);
        const messages = head.block
          ? messagesOf(await expand(body, head.block, decompress), head.count)
          : [body];
        const channel = head.block ? fury.channel() : frames;
        for (const message of messages) {
          try {
            checkLimit(limits, "maxFrameBytes", message.length);
            yield channel.decode(message, type);
          } catch (error) {
            report(error);
          }
          number++;
        }
      } catch (error) {
        report(error);
      }
    }
  } finally {
    await input.close();
  }
}

/** Refuses a frame or a block before it is held, or expanded. */
function checkSizes({ block, bodyLength }: Head, limits: ResolvedLimits): void {
  // Escapes add at most a fifth to a body.
  const longest = block ? Math.max(block.contentLength, bodyLength / 2) - BLOCK_SLACK : bodyLength;
  checkLimit(limits, "maxFrameBytes", longest);
  if (block?.compression) checkLimit(limits, "maxBlockBytes", block.contentLength, bodyLength);
}

/** The content of a block. */
async function expand(
  body: Uint8Array,
  { compression, contentLength }: NonNullable<Head["block"]>,
  decompress: Decompress | undefined,
): Promise<Uint8Array> {
  if (compression > 1) fail("unsupported", `a block has the unknown compression ${compression}`);
  let content = unescaped(body);
  if (compression === 1) {
    const zstd = decompress ?? platformDecompressor();
    try {
      content = toBytes(await zstd(content, contentLength));
    } catch (cause) {
      throw new FuryError("malformed", `a block does not decompress: ${cause}`, { cause });
    }
  }
  if (content.length !== contentLength) {
    fail("malformed", `a block has ${content.length} bytes of content, and not ${contentLength}`);
  }
  return content;
}
