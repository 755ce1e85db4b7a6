import { fail, finish } from "../errors.js";
import { checkLimit } from "../limits.js";
import { TypeDef } from "../model/defs.js";
import { hasIdentity, Typed } from "../model/marks.js";
import { validIdentity } from "../model/meta.js";
import type { Settings } from "../model/registry.js";
import { BUILTIN, describe, isSubtype, KEY, mismatch, type TypeInfo } from "../model/types.js";
import { Stack } from "../stack.js";
import type { Identity } from "../values.js";
import { Flag, Header, Id, isSequence, Mode } from "../wire/constants.js";
import { Output } from "../wire/output.js";
import { writeMap, writeSequence } from "./collections.js";
import { actualType, commonType, isOpen } from "./infer.js";
import { Place } from "./layout.js";
import { writeLeaf } from "./leaves.js";
import { Refs } from "./refs.js";
import { writeStruct, writeUnion } from "./structs.js";
import { TypeTable } from "./type-table.js";

/** Is offered each buffer, and returns true if it sends that beside the message. */
export type TakeBuffer = (buffer: Uint8Array) => boolean;

/** Writes messages, one at a time. It is kept between them for the sake of its buffer. */
export class Encoder extends Output {
  stack!: Stack;
  /** The place of a value that nothing declares: the root, or the data of a union. */
  readonly openPlace: Place;
  private readonly ownTable: TypeTable;
  table: TypeTable;
  /** Whether a value has come that may hold numbers with notes. Until then none are looked for. */
  hasForeign = false;
  private takeBuffer: TakeBuffer | undefined;
  private slots = 0;
  private emptyItems = 0;
  private refs: Refs | undefined;
  private foreignTypes: Map<string, TypeInfo> | undefined;

  constructor(readonly settings: Settings) {
    super(4096);
    this.openPlace = Place.Flag | Place.TypeMeta | (settings.refs ? Place.Tracked : 0);
    this.table = this.ownTable = new TypeTable(settings);
  }

  /** Writes one whole message (section 2). */
  message(value: unknown, type: TypeInfo, takeBuffer?: TakeBuffer, channel?: TypeTable) {
    const { mode, refs, maxDepth } = this.settings;
    this.stack = new Stack(maxDepth, refs ? "" : ", or turn refs on if they form a cycle");
    this.table = channel ?? this.ownTable;
    this.takeBuffer = takeBuffer;
    this.refs = refs ? new Refs() : undefined;
    this.pos = this.slots = this.emptyItems = 0;
    this.hasForeign = false;
    try {
      if ((value === null || value === undefined) && type.nullable) {
        return Uint8Array.of(Header.Null);
      }
      this.byte(Header.LittleEndian | Header.Xlang | mode | (takeBuffer ? Header.OutOfBand : 0));
      if (mode === Mode.MetaShare) this.skip(4);
      this.item(value, type, this.openPlace);
      this.stack.drain();
      if (mode === Mode.MetaShare) {
        if (this.pos >= 2 ** 32) fail("limit", "the value is over 4 GiB: use another mode");
        this.view.setUint32(1, this.pos, true);
        this.table.writeSection(this);
      }
      const result = this.result();
      channel?.commit();
      return result;
    } catch (error) {
      throw finish(error);
    } finally {
      this.table.takeBack();
      this.takeBuffer = undefined;
      this.refs = this.foreignTypes = undefined;
    }
  }

  /** The type that `value`, which is not null, is written as in a place of this type. */
  typeOf(value: unknown, declared: TypeInfo, place: Place): TypeInfo {
    if (declared.id === Id.Object && !declared.parts) {
      const common = commonType(value, declared);
      if (common) return common;
    }
    const type = isOpen(declared) ? actualType(this, value, declared) : declared;
    return type.asExt && !(place & Place.Declared) ? type.asExt : type;
  }

  /** Writes what stands in one place. `known` is the result of `typeOf`, if the caller has it. */
  item(value: unknown, declared: TypeInfo, place: Place, known?: TypeInfo): void {
    if (value === null || value === undefined) {
      if (!declared.nullable || !(place & Place.Flag)) mismatch(declared, describe(value));
      this.byte(Flag.Null);
      return;
    }
    const isTracked =
      place & Place.Tracked &&
      (place & Place.Declared ? typeof value === "object" : hasIdentity(value));
    if (isTracked && this.backReference(value as object, declared)) return;
    const type = known ?? this.typeOf(value, declared, place);
    if (type !== declared && !known && !(place & Place.TypeMeta) && !declared.foreign) {
      fail("unsupported", `${type} cannot stand for ${declared} in a field with no type meta`);
    }
    if (isTracked) this.refs?.types.push(type);
    if (place & Place.Flag) this.byte(isTracked ? Flag.Tracked : Flag.Untracked);
    if (place & Place.TypeMeta) this.table.write(this, type);

    const { id } = type;
    const content =
      type !== declared && typeof value === "object" && value instanceof Typed
        ? value.value
        : value;
    if (id === Id.String && typeof content === "string" && !type.dump) this.string(content);
    else if (id === Id.Float64 && typeof content === "number" && !type.dump) this.float64(content);
    else if (id === Id.Struct) writeStruct(this, content, type, declared);
    else if (isSequence(id)) writeSequence(this, content, type, place & Place.Declared);
    else if (id === Id.Map) writeMap(this, content, type, place & Place.Declared);
    else if (id === Id.Union) writeUnion(this, content, type);
    else writeLeaf(this, content, type);
  }

  /** Refers to `value` if it has been written as such a type. Otherwise it takes the next id. */
  private backReference(value: object, declared: TypeInfo): boolean {
    const refs = this.refs as Refs;
    let id = refs.first(value);
    while (
      id !== undefined &&
      refs.types[id] !== declared &&
      !this.serves(refs.types[id], declared)
    ) {
      id = refs.after(id);
    }
    if (id === undefined) return false;
    this.byte(Flag.Ref);
    this.uvar32(id);
    return true;
  }

  private serves(written: TypeInfo, declared: TypeInfo): boolean {
    if (declared.foreign && declared.id !== Id.Object) return written.id === declared.id;
    if (declared === KEY && written.id === Id.List) return false;
    const { def } = written;
    const isAnonymous = def?.kind === Id.Struct && def.identity === undefined && !def.foreign;
    if (isAnonymous && declared.id === Id.Object && !declared.parts) {
      const remedy = "declare its type here too, or give that an id or a name";
      fail("unregistered", `an object that is an anonymous struct stands under any: ${remedy}`);
    }
    return isSubtype(written, declared);
  }

  /** The type of an enum, a union or an ext that is known only by its identity. */
  foreignType(kind: Id, identity: Identity): TypeInfo {
    if (identity === undefined) return BUILTIN[kind];
    this.foreignTypes ??= new Map();
    const key = `${kind} ${typeof identity} ${identity}`;
    const type =
      this.foreignTypes.get(key) ?? new TypeDef(kind, [validIdentity(identity)], false, true).type;
    this.foreignTypes.set(key, type);
    return type;
  }

  /** Writes a buffer (section 8). */
  buffer(bytes: Uint8Array): void {
    if (this.takeBuffer) {
      const isTaken = this.takeBuffer(bytes);
      this.uvar32(isTaken ? ++this.slots : 0);
      if (isTaken) return;
    }
    this.uvar64(bytes.length);
    this.put(bytes);
  }

  countEmpty(): void {
    checkLimit(this.settings, "maxEmptyItems", ++this.emptyItems, this.pos);
  }
}
