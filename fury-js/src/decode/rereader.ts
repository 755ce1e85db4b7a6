import type { TypeInfo } from "../model/types.js";
import { Decoder, type Message, NO_REF, serves } from "./decoder.js";

/** Roughly the memory of a span. */
const SPAN_BYTES = 250;

/** Where a tracked value stands, and what it has been read as. */
interface Span {
  wire: TypeInfo | undefined;
  start: number;
  /** Known once the value has been read to its end. */
  after?: { pos: number; nextRef: number };
  readings: { type: TypeInfo; value: unknown }[];
}

/**
 * A decoder that reads a shared value again when a place wants it as another type. That is how an
 * object that first stands in a dropped field reaches a kept one. Most messages need none of this
 * bookkeeping, so the plain decoder has the first try.
 */
export class Rereader extends Decoder {
  private readonly spans: Span[] = [];
  private runStart = 0;

  constructor(message: Message) {
    super(message);
    // Reading each value once as it is skipped and once more as it is wanted is no copy.
    this.countCopied(-2 * message.bytes.length);
  }

  protected override tracked(wire: TypeInfo | undefined, want: TypeInfo): unknown {
    const ref = this.nextRef++;
    if (!this.spans[ref]) this.spend(SPAN_BYTES);
    this.spans[ref] ??= { wire, start: this.pos, readings: [] };
    const span = this.spans[ref];
    const known = span.readings.find(({ type }) => serves(type, want));
    if (known && span.after) {
      this.jump(span.after);
      return known.value;
    }
    // A known value that is still being read has no end yet, so only reading it gets past it.
    const value = this.value(wire ?? this.typeMeta(want), want, ref);
    this.stack.afterwards(() => {
      span.after = { pos: this.pos, nextRef: this.nextRef };
    });
    return known ? known.value : value;
  }

  protected override backReference(want: TypeInfo): unknown {
    const ref = this.refId();
    const span = this.spans[ref];
    const known = span.readings.find(({ type }) => serves(type, want));
    if (known) return known.value;
    const back = { pos: this.pos, nextRef: this.nextRef };
    this.jump({ pos: span.start, nextRef: ref });
    const value = this.tracked(span.wire, want);
    this.stack.afterwards(() => this.jump(back));
    return value;
  }

  override keep(ref: number, value: unknown, type: TypeInfo): void {
    if (ref === NO_REF) return;
    const span = this.spans[ref];
    if (span.readings.some((reading) => reading.type === type)) return;
    span.readings = span.readings.concat({ type, value });
  }

  private jump(to: { pos: number; nextRef: number }): void {
    this.countCopied(this.pos - this.runStart);
    this.pos = this.runStart = to.pos;
    this.nextRef = to.nextRef;
  }
}
