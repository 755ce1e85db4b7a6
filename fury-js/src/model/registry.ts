import { fail } from "../errors.js";
import type { ResolvedLimits } from "../limits.js";
import type { Identity } from "../values.js";
import type { Mode } from "../wire/constants.js";
import type { TypeInfo } from "./types.js";

/** The types that a codec finds where nothing declares them. */
export class Registry {
  readonly byIdentity = new Map<Identity, TypeInfo>();
  readonly byPrototype = new Map<object, TypeInfo>();

  constructor(types: readonly TypeInfo[]) {
    for (const type of new Set(types)) {
      const { def } = type;
      if (def?.identity === undefined) {
        fail("config", `give ${type} an id or a name to register it`);
      }
      if (this.byIdentity.has(def.identity) || this.byPrototype.has(def.class?.prototype)) {
        fail("config", `two types have the identity or the class of ${def}`);
      }
      this.byIdentity.set(def.identity, def.type);
      if (def.class) this.byPrototype.set(def.class.prototype, def.type);
    }
  }
}

export interface Settings extends ResolvedLimits {
  mode: Mode;
  refs: boolean;
  registry: Registry;
}
