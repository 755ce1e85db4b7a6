import { fail, type Step, within } from "./errors.js";

/** How many levels of a value may be on the engine's stack at once. */
const SEGMENT = 100;

/**
 * Lets the encoder and the decoder recurse to any depth on a small stack.
 *
 * Every {@link SEGMENT} levels, `enter` sets `paused`. Each loop that sees this hands its remaining
 * work to `defer` and returns, until the stack is empty. `drain` then runs that work, innermost
 * first. A container exists before its content, so its parent can store it while it is unfinished.
 */
export class Stack {
  paused = false;
  private depth = 0;
  private pauseAt: number;
  private deferred: { resume: () => void; step: Step | undefined }[] = [];

  constructor(
    private readonly maxDepth: number,
    private readonly advice = "",
  ) {
    this.pauseAt = Math.min(SEGMENT, maxDepth);
  }

  enter(): void {
    if (++this.depth <= this.pauseAt) return;
    if (this.depth > this.maxDepth) {
      fail("limit", `values nest deeper than ${this.maxDepth}: raise maxDepth${this.advice}`);
    }
    this.paused = true;
  }

  leave(): void {
    this.depth--;
  }

  /** `step` leads to the child that is unfinished, for the path of an error inside that. */
  defer(resume: () => void, step?: Step): void {
    this.deferred.push({ resume, step });
  }

  /** Runs `action` once the value that was just begun is complete. */
  afterwards(action: () => void, step?: Step): void {
    if (this.paused) this.defer(action, step);
    else action();
  }

  drain(): void {
    if (!this.paused) return;
    const waiting = this.deferred.splice(0).reverse();
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      this.paused = false;
      this.pauseAt = Math.min(this.depth + SEGMENT, this.maxDepth);
      try {
        next.resume();
      } catch (error) {
        throw waiting.reduceRight((inner, outer) => within(inner, outer.step), error);
      }
      waiting.push(...this.deferred.splice(0).reverse());
    }
  }
}
