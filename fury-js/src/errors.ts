/** The broad cause of a {@link FuryError}. Rust and Python have the same kinds. */
export type ErrorKind =
  | "truncated"
  | "malformed"
  | "type_mismatch"
  | "inexact"
  | "missing_field"
  | "unknown"
  | "unregistered"
  | "reference"
  | "unsupported"
  | "limit"
  | "config"
  | "custom"
  | "torn_tail"
  | "damaged"
  | "lost_defs";

/** A failure to encode or decode: what went wrong, at which byte, and in which field. */
export class FuryError extends Error {
  override name = "FuryError";
  kind: ErrorKind;
  /** The byte of the message at which reading failed. */
  offset: number | undefined;
  /** The way from the root to the value, such as `Package.depends[3].name`. */
  path = "";
  /** In a record file: how many records and how many bytes come before the one that failed. */
  record: { number: number; offset: number } | undefined;

  constructor(kind: ErrorKind, message: string, options?: ErrorOptions) {
    super(message, options);
    this.kind = kind;
  }
}

/** One step of a path: an index, a map's key, or a field and the name of its struct. */
export type Step = number | { key: unknown } | { owner: string; field: string };

/** The steps that each error has gathered on its way outwards, innermost first. */
const trails = new WeakMap<FuryError, Step[]>();
const SHOWN_STEPS = 8;
const SHOWN_TEXT = 64;

export function fail(kind: ErrorKind, message: string, offset?: number): never {
  throw Object.assign(new FuryError(kind, message), { offset });
}

/** `text`, short and with no control characters, for a message. */
export function shown(text: string): string {
  const escaped = JSON.stringify(text.slice(0, SHOWN_TEXT)).slice(1, -1);
  return text.length > SHOWN_TEXT ? `${escaped}...` : escaped;
}

export function hex(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}

/** Wraps what the engine or the user's own code threw. */
function wrap(cause: unknown): FuryError {
  // One that has an offset or a path in its message comes from a call inside the user's code.
  if (cause instanceof FuryError && !finished.has(cause)) return cause;
  const message = cause instanceof Error ? cause.message : "the program's own code threw";
  return new FuryError("custom", message, { cause });
}

const finished = new WeakSet<FuryError>();

/** Adds a step to the path of an error that is on its way out. */
export function within(cause: unknown, step: Step | undefined): FuryError {
  const error = wrap(cause);
  if (!trails.has(error)) trails.set(error, []);
  if (step !== undefined) trails.get(error)?.push(step);
  return error;
}

function spell(step: Step, index: number): string {
  if (typeof step === "number") return `[${step}]`;
  if ("field" in step) return `${index === 0 ? step.owner : ""}.${shown(step.field)}`;
  if (typeof step.key === "string") return `["${shown(step.key)}"]`;
  return `[${typeof step.key === "object" ? "..." : shown(String(step.key))}]`;
}

/** Completes an error that leaves a call. `offset` is where the reader stands. */
export function finish(cause: unknown, offset?: number): FuryError {
  const error = wrap(cause);
  const steps = (trails.get(error) ?? []).reverse().map(spell);
  const join = () => steps.join("").replace(/^\./, "");
  error.offset ??= offset;
  error.path = join();
  if (steps.length > 2 * SHOWN_STEPS) {
    steps.splice(SHOWN_STEPS, steps.length - 2 * SHOWN_STEPS, " ... ");
  }
  const place = [join(), error.offset === undefined ? "" : `byte ${error.offset}`].filter(Boolean);
  if (place.length > 0) error.message += ` (at ${place.join(", ")})`;
  finished.add(error);
  return error;
}
