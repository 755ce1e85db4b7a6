import { fail, hex } from "../errors.js";
import { checkLimit } from "../limits.js";
import { mark, note } from "../model/marks.js";
import { flagsOf, readName, userId } from "../model/meta.js";
import type { Settings } from "../model/registry.js";
import { BUILTIN, isSubtype, mismatch, type TypeInfo } from "../model/types.js";
import { Stack } from "../stack.js";
import type { Identity } from "../values.js";
import { Flag, Header, Id, isSequence, Mode } from "../wire/constants.js";
import { Input } from "../wire/input.js";
import type { Cache } from "./cache.js";
import { readMap, readSequence } from "./collections.js";
import { convert, readLeaf } from "./leaves.js";
import { readStruct } from "./structs.js";
import { readUnion } from "./unions.js";
import { narrow, SKIPPED } from "./wanted.js";

/** What all passes over one message share. */
export interface Message {
  bytes: Uint8Array;
  header: number;
  settings: Settings;
  cache: Cache;
  /** The types of the meta section. */
  types: TypeInfo[];
  buffers: readonly Uint8Array[] | undefined;
  /** Where the maps start that turned out to have a key that is no string. */
  mixedMaps: Set<number> | undefined;
  /** Whether a back-reference wanted another type than its value was read as. */
  needsRereading: boolean;
}

/** The id of a value that is not tracked. */
export const NO_REF = -1;

/** Whether a value that was read as `type` serves a back-reference that wants `want`. */
export function serves(type: TypeInfo, want: TypeInfo): boolean {
  return type === want || want === SKIPPED || (type !== SKIPPED && isSubtype(type, want));
}

/** One pass over the value of a message. */
export class Decoder extends Input {
  readonly mode: Mode;
  readonly settings: Settings;
  readonly stack: Stack;
  protected nextRef = 0;
  /** The type of the last number that was read as `any`. */
  private numberId = Id.Object;
  /** The tracked values, each followed by the type that it was read as. */
  private readonly refs: unknown[] = [];
  private names: { name: string; offset: number }[] | undefined;
  private seenTypes: Set<object> | undefined;
  private usedSlots: Set<number> | undefined;
  private emptyItems = 0;
  private copiedBytes = 0;
  private spent = 0;

  constructor(readonly message: Message) {
    super(message.bytes);
    this.mode = message.header & (Header.MetaShare | Header.KeyValue);
    this.settings = message.settings;
    this.stack = new Stack(this.settings.maxDepth);
  }

  /** Reads what stands in one place. `wire` is its declared type, unless type meta is due. */
  item(flagged: boolean, wire: TypeInfo | undefined, want: TypeInfo): unknown {
    if (flagged) {
      const flag = this.byte();
      if (flag === Flag.Tracked) return this.tracked(wire, want);
      if (flag === Flag.Ref) return this.backReference(want);
      if (flag === Flag.Null) return want.nullable ? null : mismatch(want, "null", this.pos - 1);
      if (flag !== Flag.Untracked) fail("malformed", `unknown ref flag ${hex(flag)}`, this.pos - 1);
    }
    return this.value(wire ?? this.typeMeta(want), want, NO_REF);
  }

  protected tracked(wire: TypeInfo | undefined, want: TypeInfo): unknown {
    return this.value(wire ?? this.typeMeta(want), want, this.nextRef++);
  }

  protected backReference(want: TypeInfo): unknown {
    const ref = this.refId();
    if (!serves(this.refs[2 * ref + 1] as TypeInfo, want)) {
      this.message.needsRereading = true;
      fail("reference", "the value was read as another type");
    }
    return this.refs[2 * ref];
  }

  protected refId(): number {
    const ref = this.uvar32();
    if (ref >= this.nextRef) fail("malformed", `a back-reference to ${ref} comes before its value`);
    this.numberId = Id.Object;
    return ref;
  }

  /** Enters a value in the ref table. A container does this before it reads its content. */
  keep(ref: number, value: unknown, type: TypeInfo): void {
    if (ref === NO_REF) return;
    this.refs[2 * ref] = value;
    this.refs[2 * ref + 1] = type;
  }

  protected value(wire: TypeInfo, want: TypeInfo, ref: number): unknown {
    const { id } = wire;
    if (
      ref === NO_REF &&
      id <= Id.String &&
      (want.id === id || (want.id === Id.Object && !want.parts))
    ) {
      // The commonest leaves, which need no conversion.
      const start = this.pos;
      const raw = id === Id.String ? this.string() : readLeaf(this, id);
      this.numberId = id;
      if (!want.load) return raw;
      const end = this.pos;
      this.pos = start;
      const value = want.load(raw as never);
      this.pos = end;
      return value;
    }
    if (id === Id.Struct) return readStruct(this, wire, want, ref);

    const type = want.id === Id.Object ? narrow(wire, want, this.settings.registry) : want;
    let value: unknown;
    if (isSequence(id)) value = readSequence(this, wire, type, ref);
    else if (id === Id.Map) value = readMap(this, wire, type, ref);
    else if (id === Id.Union && type.id !== Id.Enum) value = readUnion(this, wire, type, ref);
    else return this.leaf(wire, want, type, ref);
    return type === want ? value : mark(value as object, type);
  }

  /** `type` is `want`, or what that has been narrowed to. */
  private leaf(wire: TypeInfo, want: TypeInfo, type: TypeInfo, ref: number): unknown {
    const start = this.pos;
    const raw = readLeaf(this, wire.id);
    // An error of the conversion points at the start of the value.
    const end = this.pos;
    this.pos = start;
    let value = convert(this, raw, wire, type);
    this.pos = end;
    this.numberId = wire.id;
    const isPlainExt = type.id === Id.Ext && !type.def?.class && typeof value === "object";
    if (isPlainExt || (type !== want && type.def && !type.def.class)) value = type.of(value);
    this.keep(ref, value, type.isBoxed ? want : type);
    return value;
  }

  /** Remembers the type of a number that was just read, if `any` would write it as another. */
  noteNumber(holder: object, key: unknown, value: unknown): void {
    if (typeof value !== "number" && typeof value !== "bigint") return;
    const usual =
      typeof value === "bigint" || Number.isSafeInteger(value) ? Id.VarInt64 : Id.Float64;
    if (this.numberId !== usual && this.numberId !== Id.Object) {
      note(holder, key, this.numberId, value);
    }
  }

  /** Reads type meta (section 5). */
  typeMeta(want: TypeInfo): TypeInfo {
    const start = this.pos;
    const id: Id = this.uvar32();
    const isIdentity = id === Id.Struct || id === Id.Named;
    if (id < BUILTIN.length && id !== Id.Object && !isIdentity) return BUILTIN[id];
    if (id === Id.Object) fail("malformed", "OBJECT cannot stand as type meta", start);
    if (this.mode === Mode.MetaShare) {
      if (isIdentity) {
        fail("malformed", "an identity cannot stand as type meta in meta share", start);
      }
      const index = id < Id.FirstUser ? userId(id) : id - Id.FirstUser;
      const type = this.message.types[index];
      return type ?? fail("malformed", `the meta section has no type def ${index}`, start);
    }
    const identity = id === Id.Named ? this.name() : id === Id.Struct ? undefined : userId(id);
    const flags = this.mode === Mode.KeyValue ? this.byte() : this.ownFlags(identity, want);
    const type = this.message.cache.byIdentity(identity, flags);
    this.countType(type);
    return type;
  }

  private name(): string {
    this.names ??= [];
    const number = this.uvar32();
    if (number > 0) {
      return this.names[number - 1]?.name ?? fail("malformed", `the message has no name ${number}`);
    }
    const [offset, name] = [this.pos, readName(this)];
    // Bytes that are read again give no new number.
    if (offset > (this.names.at(-1)?.offset ?? 0)) this.names.push({ name, offset });
    checkLimit(this.settings, "maxTypeDefs", this.names.length);
    return name;
  }

  /** In consistent mode, only the reader knows what kind of type an identity stands for. */
  private ownFlags(identity: Identity, want: TypeInfo): number {
    if (identity === undefined) return 0;
    const declared = (want.id === Id.Object ? want.parts?.() : undefined) ?? [want];
    const def =
      declared.find((type) => type.def?.identity === identity)?.def ??
      this.settings.registry.byIdentity.get(identity)?.def ??
      want.def;
    if (def) return flagsOf(def);
    const name = this.message.cache.byIdentity(identity, 0);
    fail("unregistered", `consistent mode does not describe ${name}: add its type to the codec's`);
  }

  /** The bytes of a buffer (section 8): a copy of those in band, and a view of others. */
  buffer(): Uint8Array {
    const slot = this.message.header & Header.OutOfBand ? this.uvar32() : 0;
    if (slot === 0) return this.take(this.size()).slice();
    const buffer = this.message.buffers?.[slot - 1];
    if (!buffer) fail("malformed", `out-of-band buffer ${slot} is missing`);
    this.usedSlots ??= new Set();
    if (this.usedSlots.has(slot)) this.countCopied(buffer.byteLength);
    this.usedSlots.add(slot);
    return buffer.subarray();
  }

  /** Counts memory for bookkeeping, which is more than the few bytes that call for it pay for. */
  spend(bytes: number): void {
    this.message.cache.weight += bytes;
    this.spent += bytes;
    if (this.settings.untrusted && this.spent > (768 << 10) + 80 * this.bytes.length) {
      fail("limit", "the message takes too much memory for its length: read it without untrusted");
    }
  }

  countType(type: object): void {
    this.seenTypes ??= new Set();
    checkLimit(this.settings, "maxTypeDefs", this.seenTypes.add(type).size);
  }

  countEmpty(): void {
    checkLimit(this.settings, "maxEmptyItems", ++this.emptyItems, this.bytes.length);
  }

  countCopied(bytes: number): void {
    this.copiedBytes += bytes;

    checkLimit(this.settings, "maxCopiedBytes", this.copiedBytes, this.bytes.length);
  }
}
