import { checkLimit } from "../limits.js";
import type { TypeDef } from "../model/defs.js";
import { flagsOf, writeName } from "../model/meta.js";
import type { Settings } from "../model/registry.js";
import type { TypeInfo } from "../model/types.js";
import { crc32 } from "../wire/checksums.js";
import { Id, Mode } from "../wire/constants.js";
import type { Output } from "../wire/output.js";
import { layoutOf } from "./layout.js";

/** Past this many bytes of defs a channel starts again, so that neither end keeps them for good. */
const MAX_SENT_BYTES = 256 << 10;

/** The defs and names that have been written: in one message, or on a channel. */
export class TypeTable {
  /** By the bytes of a def, or by a name. */
  private readonly indexes = new Map<string, number>();
  /** The defs that this message must list. */
  private listed: Uint8Array[] = [];
  private sent = { count: 0, bytes: 0, check: 0 };

  constructor(private readonly settings: Settings) {}

  /** Writes type meta (section 5). */
  write(out: Output, { id, def }: TypeInfo): void {
    const { mode } = this.settings;
    if (!def || def.kind !== id || (def.identity === undefined && id !== Id.Struct)) {
      out.byte(id);
    } else if (mode === Mode.MetaShare) {
      out.uvar32(Id.FirstUser + this.indexOf(def));
    } else {
      const { identity } = def;
      if (typeof identity === "string") this.writeName(out, identity);
      else out.uvar32(identity === undefined ? Id.Struct : Id.FirstUser + identity);
      if (mode === Mode.KeyValue) out.byte(flagsOf(def));
    }
  }

  private add(key: string): number {
    const count = this.indexes.set(key, this.indexes.size).size;
    checkLimit(this.settings, "maxTypeDefs", count - this.sent.count);
    return count - 1;
  }

  private indexOf(def: TypeDef): number {
    const { bytes, key } = layoutOf(def, this.settings);
    const index = this.indexes.get(key);
    if (index !== undefined) return index;
    this.listed.push(bytes);
    return this.add(key);
  }

  private writeName(out: Output, name: string): void {
    const index = this.indexes.get(name);
    out.byte(Id.Named);
    out.uvar32(index === undefined ? 0 : index + 1);
    if (index !== undefined) return;
    this.add(name);
    writeName(out, name);
  }

  /** Writes the meta section (section 11). */
  writeSection(out: Output): void {
    out.uvar32(this.sent.count);
    if (this.sent.count > 0) out.u32(this.sent.check);
    out.uvar32(this.listed.length);
    for (const def of this.listed) out.put(def);
  }

  /** Ends a message of a channel that was written, whose defs the reader will hold. */
  commit(): void {
    const { sent } = this;
    for (const def of this.listed.splice(0)) {
      sent.count++;
      sent.bytes += def.length;
      sent.check = crc32(def, sent.check);
    }
    if (sent.bytes > MAX_SENT_BYTES) this.restart();
  }

  /** Forgets what no reader holds: the defs of a message that failed, and names. */
  takeBack(): void {
    this.listed = [];
    if (this.indexes.size === this.sent.count) return;
    for (const [key, index] of this.indexes) if (index >= this.sent.count) this.indexes.delete(key);
  }

  restart(): void {
    this.sent = { count: 0, bytes: 0, check: 0 };
    this.takeBack();
  }
}
