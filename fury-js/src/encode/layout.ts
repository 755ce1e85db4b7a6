import { fail, type Step } from "../errors.js";
import { checkLimit } from "../limits.js";
import { type Field, hasFlag, type TypeDef } from "../model/defs.js";
import { defBytes, fieldInfo } from "../model/meta.js";
import type { Settings } from "../model/registry.js";
import { Id, Mode } from "../wire/constants.js";
import { fromCodeUnits } from "../wire/text.js";
import type { CompiledWriter } from "./compiled.js";

/** What stands before a value, and what the reader knows of it. */
export const enum Place {
  Bare = 0,
  Flag = 1,
  /** An object takes a ref id. */
  Tracked = 2,
  TypeMeta = 4,
  /** The message declares the type, and so the types of its elements (section 5). */
  Declared = 8,
}

export interface FieldLayout {
  field: Field;
  place: Place;
  /** Whether every object inherits a property of this name, which is no value of the field. */
  isInherited: boolean;

  /** In key-value mode, the field info of a described field. */
  info: Uint8Array | undefined;
  step: Step;
}

/** How the values of one def are written under one codec's settings. */
export interface Layout {
  settings: Settings;
  /** In the order of the wire. */
  fields: FieldLayout[];
  bareCount: number;
  /** The properties that hold fields. */
  names: Set<string>;
  /** In meta share, the def, as bytes and as a key for them. */
  bytes: Uint8Array;
  key: string;
  /** Whether some of the fields came with a message. */
  isForeign: boolean;
  uses: number;
  compiled: CompiledWriter | undefined;
}

export function layoutOf(def: TypeDef, settings: Settings): Layout {
  const last = def.lastLayout as Layout | undefined;
  if (last?.settings === settings) return last;
  if (!layouts.has(settings)) layouts.set(settings, new WeakMap());
  const known = layouts.get(settings) as WeakMap<TypeDef, Layout>;
  const layout = known.get(def) ?? makeLayout(def, settings);
  known.set(def, layout);
  def.lastLayout = layout;
  return layout;
}

const layouts = new WeakMap<Settings, WeakMap<TypeDef, Layout>>();

function makeLayout(def: TypeDef, settings: Settings): Layout {
  const { mode, refs } = settings;
  const sorted = def.sorted();
  def.byKey();
  checkLimit(settings, "maxFields", sorted.length);
  const isForeign = sorted.some(({ type }) => type.foreign);
  if (mode === Mode.Consistent && isForeign) {
    fail(
      "unsupported",
      "consistent mode cannot describe the fields of a record, or unknown fields",
    );
  }
  const isDescribed = (field: Field) => mode !== Mode.Consistent && def.describes(field);
  const bare = sorted.filter((field) => !isDescribed(field));
  const fields = [...bare, ...sorted.filter(isDescribed)].map((field) => {
    const { type, name } = field;
    const isAny = type.id === Id.Object;
    const tracked = refs && (type.tracked || isAny);
    const place =
      (isAny || hasFlag(type, tracked, isDescribed(field)) ? Place.Flag : 0) |
      (tracked ? Place.Tracked : 0) |
      (type.bringsMeta(mode) ? Place.TypeMeta : 0) |
      (isAny ? 0 : Place.Declared);
    return {
      field,
      place,

      isInherited: name in Object.prototype,
      info: mode === Mode.KeyValue && isDescribed(field) ? fieldInfo(field, refs) : undefined,
      step: { owner: def.name, field: name },
    };
  });
  const bytes = mode === Mode.MetaShare ? defBytes(def, refs) : new Uint8Array();
  const key = fromCodeUnits(bytes);
  const names = new Set(sorted.filter((field) => !field.isUnknown).map(({ name }) => name));
  return {
    settings,
    fields,
    bareCount: bare.length,
    names,
    bytes,
    key,
    isForeign,
    uses: 0,
    compiled: undefined,
  };
}
