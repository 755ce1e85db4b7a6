import { fail } from "./errors.js";

/** The bounds on one message. `docs/limits.md` describes each. */
export interface Limits {
  /** Structs, unions and non-empty collections inside each other. */
  maxDepth: number;
  /** Values that take no bytes, such as empty structs in a list. */
  maxEmptyItems: number;
  /** Bytes that are read again to copy a shared value into a place of another type. */
  maxCopiedBytes: number;
  /** Types that one message describes or names. */
  maxTypeDefs: number;
  /** Fields of one struct. */
  maxFields: number;
  /** Memory that a codec keeps between messages. */
  maxCacheBytes: number;
  /** One record of a record file. */
  maxFrameBytes: number;
  /** What a compressed block of a record file expands to. */
  maxBlockBytes: number;
}

export interface ResolvedLimits extends Limits {
  untrusted: boolean;
  /** What each byte of the input adds to a limit. */
  perByte: Partial<Limits>;
}

const DEFAULTS: Limits = {
  maxDepth: 10_000,
  maxEmptyItems: 1 << 20,
  maxCopiedBytes: 64 << 20,
  maxTypeDefs: 65_536,
  maxFields: 4096,
  maxCacheBytes: 4 << 20,
  maxFrameBytes: 2 ** 32 - 1,
  maxBlockBytes: 1 << 30,
};

const UNTRUSTED: Limits = {
  maxDepth: 1000,
  maxEmptyItems: 4096,
  maxCopiedBytes: 256 << 10,
  maxTypeDefs: 4096,
  maxFields: 4096,
  maxCacheBytes: 1 << 20,
  maxFrameBytes: 256 << 20,
  maxBlockBytes: 4 << 20,
};

/** A limit that is given wins over the preset. */
export function resolveLimits(given: Partial<Limits>, untrusted: boolean): ResolvedLimits {
  const limits = { ...(untrusted ? UNTRUSTED : DEFAULTS) };
  const perByte: Partial<Limits> = untrusted
    ? { maxEmptyItems: 1, maxCopiedBytes: 64, maxBlockBytes: 32 }
    : {};
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(limits, name)) fail("config", `a codec has no option ${name}`);
    if (value === undefined) continue;
    if (typeof value !== "number" || !(value >= 0)) fail("config", `${name} cannot be ${value}`);
    limits[name as keyof Limits] = value;
    perByte[name as keyof Limits] = 0;
  }
  return { ...limits, untrusted, perByte };
}

export const MAX_TYPE_ID = 32_703;
export const MAX_NAME_BYTES = 1024;
export const MAX_TYPE_NESTING = 64;
export const MAX_BIGINT_BYTES = 10_000;
export const MAX_DECIMAL_SCALE = 10_000;

const COUNTED = {
  maxEmptyItems: "items that take no bytes",
  maxCopiedBytes: "bytes copied from shared values",
  maxTypeDefs: "types in a message",
  maxFields: "fields in a struct",
  maxFrameBytes: "bytes in a record",
  maxBlockBytes: "bytes in an expanded block",
};

/** `length` is that of the input, with which some limits grow. */
export function checkLimit(
  limits: ResolvedLimits,
  name: keyof typeof COUNTED,
  count: number,
  length = 0,
) {
  const most = limits[name] + length * (limits.perByte[name] ?? 0);
  if (count > most) fail("limit", `there are more than ${most} ${COUNTED[name]}: raise ${name}`);
}
