import { fail } from "../errors.js";
import { checkLimit, type ResolvedLimits } from "../limits.js";
import type { TypeDef } from "../model/defs.js";
import { foreignDef, readDef } from "../model/meta.js";
import type { TypeInfo } from "../model/types.js";
import type { Identity } from "../values.js";
import { crc32 } from "../wire/checksums.js";
import type { Mode } from "../wire/constants.js";
import type { Input } from "../wire/input.js";
import type { Plan } from "./plan.js";

/** Roughly the memory that a parsed def takes for each of its bytes. */
export const WEIGHT_PER_BYTE = 100;
/** The most bytes of defs that a message of a channel may build on. */
const MAX_HELD_BYTES = 1 << 20;

interface ParsedDef {
  bytes: Uint8Array;
  type: TypeInfo;
}

/** What a codec has worked out about the types of earlier messages. */
export class Cache {
  /** Roughly the memory held, in bytes. */
  weight = 0;
  /** By the written type, and then by the mode and the wanted type. */
  readonly plans = new Map<TypeDef, Map<`${Mode}${string}`, Plan>>();
  /** The defs that key-value messages have spelled out, by their identity and field info. */
  readonly inlineDefs = new Map<string, TypeDef>();
  /** By 32 bits of their hash. */
  private readonly defs = new Map<number, ParsedDef>();
  private readonly named = new Map<Identity, TypeInfo[]>();

  def(input: Input, limits: ResolvedLimits): ParsedDef {
    const start = input.skip(8);
    const hash = input.view.getInt32(start + 1, true);
    input.pos = start;
    const known = this.defs.get(hash);
    if (known && input.eat(known.bytes)) return known;
    const { type } = readDef(input, limits);
    const parsed = { bytes: input.bytes.slice(start, input.pos), type };
    this.defs.set(hash, parsed);
    this.weight += WEIGHT_PER_BYTE * parsed.bytes.length;
    return parsed;
  }

  /** The type that a message gives by its identity and flags, with no def. */
  byIdentity(identity: Identity, flags: number): TypeInfo {
    // Such a name only tells serde the case of an anonymous enum or union (section 5).
    const isCase = flags === 0x20 || flags === 0x40;
    if (isCase && String(identity).startsWith("$case.")) return this.byIdentity(undefined, flags);
    if (!this.named.has(identity)) this.named.set(identity, []);
    const types = this.named.get(identity) as TypeInfo[];
    if (flags & 15 || !types[flags >> 4]) {
      types[flags >> 4] = foreignDef(flags, [identity]).type;
      this.weight += 1024 + String(identity).length;
    }
    return types[flags >> 4];
  }
}

/** The defs that the reading end of a channel holds (section 11). */
export class HeldDefs {
  readonly types: TypeInfo[] = [];
  /** For each def: the check and the bytes of all up to it. */
  private readonly totals: { check: number; bytes: number }[] = [];

  /** Drops all but the `count` defs that a message builds on. */
  keep(count: number, input: Input): void {
    if (count > 0) {
      const [check, total] = [input.u32(), this.totals[count - 1]];
      if (total?.check !== check) {
        const needed = total ? "other type defs than those" : `${count} type defs, more than those`;
        const lost = "an earlier message of the channel is missing";
        fail("lost_defs", `${lost}: this one needs ${needed} that have arrived`);
      }
      if (total.bytes > MAX_HELD_BYTES) {
        fail("limit", `the channel has more than ${MAX_HELD_BYTES} bytes of type defs`);
      }
    }
    this.types.length = this.totals.length = count;
  }

  add({ bytes, type }: ParsedDef): void {
    const total = this.totals.at(-1) ?? { check: 0, bytes: 0 };
    this.totals.push({ check: crc32(bytes, total.check), bytes: total.bytes + bytes.length });
    this.types.push(type);
  }
}

/** Reads a meta section, and returns the types by their indexes. */
export function readSection(
  input: Input,
  cache: Cache,
  limits: ResolvedLimits,
  held?: HeldDefs,
): TypeInfo[] {
  const first = input.uvar32();
  if (held) held.keep(first, input);
  else if (first > 0) {
    fail("malformed", "the message needs type defs from earlier ones of a channel");
  }
  const count = input.uvar32();
  checkLimit(limits, "maxTypeDefs", count);
  const types = held?.types ?? [];
  while (types.length < first + count) {
    const def = cache.def(input, limits);
    if (held) held.add(def);
    else types.push(def.type);
  }
  input.expectEnd();
  return types;
}
