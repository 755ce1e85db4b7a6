import { Cache, HeldDefs } from "./decode/cache.js";
import { readMessage } from "./decode/message.js";
import { Encoder } from "./encode/encoder.js";
import { TypeTable } from "./encode/type-table.js";
import { fail } from "./errors.js";
import { type Limits, type ResolvedLimits, resolveLimits } from "./limits.js";
import { markOf } from "./model/marks.js";
import { Registry, type Settings } from "./model/registry.js";
import { ANY } from "./model/types.js";
import { infoOf, type Type } from "./schema/type.js";
import type { Identity } from "./values.js";
import { toBytes } from "./wire/arrays.js";
import { Mode } from "./wire/constants.js";

const MODES = new Map([
  ["meta_share", Mode.MetaShare],
  ["key_value", Mode.KeyValue],
  ["consistent", Mode.Consistent],
]);

export interface FuryOptions extends Partial<Limits> {
  /** How messages describe their structs. The default is `meta_share`. */
  mode?: "meta_share" | "key_value" | "consistent";
  /** Whether sharing and cycles are kept. The default is true. */
  refs?: boolean;
  /** The types to find by their ids, names and classes where nothing declares them. */
  types?: readonly Type[];
  /** Sets every limit to a value that is safe for a service. One that is given as well wins. */
  untrusted?: boolean;
}

export interface EncodeOptions {
  /** Is offered a view of each buffer, and returns true if it sends that beside the message. */
  takeBuffer?: (buffer: Uint8Array) => boolean;
}

export interface DecodeOptions {
  /** The buffers that were sent beside the message. The arrays that are read are views of them. */
  buffers?: readonly (ArrayBufferView | ArrayBufferLike)[];
}

/** One end of a connection on which each type def is sent once. Messages must arrive in order. */
export interface Channel {
  encode<T>(value: NoInfer<T>, type?: Type<T>, options?: EncodeOptions): Uint8Array<ArrayBuffer>;
  decode<T>(bytes: ArrayBufferView | ArrayBufferLike, type?: Type<T>, options?: DecodeOptions): T;
  /** Has the next message send its type defs again, as after one was lost. */
  restart(): void;
}

/** A codec. Keep it, since it holds what it has worked out about types. */
export class Fury {
  readonly #settings: Settings;
  #cache = new Cache();
  /** It is taken out while in use, so that a custom serializer can call the codec. */
  #encoder: Pick<WeakRef<Encoder>, "deref"> | undefined;

  constructor(options: FuryOptions = {}) {
    const { mode = "meta_share", refs = true, types = [], untrusted = false, ...limits } = options;
    this.#settings = {
      ...resolveLimits(limits, untrusted),
      mode: MODES.get(mode.replace("-", "_")) ?? fail("config", `there is no mode ${mode}`),
      refs,
      registry: new Registry(types.map(infoOf)),
    };
  }

  /** Writes `value` as one message. Without a type, each value is written as what it is. */
  encode<T>(value: NoInfer<T>, type?: Type<T>, options?: EncodeOptions): Uint8Array<ArrayBuffer> {
    return this.#encode(value, type, options);
  }

  /** Reads one message. Without a type, each value is read as what it was written as. */
  decode<T>(bytes: ArrayBufferView | ArrayBufferLike, type?: Type<T>, options?: DecodeOptions): T {
    return this.#decode(bytes, type, options);
  }

  channel(): Channel {
    const [sent, held] = [new TypeTable(this.#settings), new HeldDefs()];
    return {
      encode: (value, type, options) => this.#encode(value, type, options, sent),
      decode: (bytes, type, options) => this.#decode(bytes, type, options, held),
      restart: () => sent.restart(),
    };
  }

  /** @internal */
  static limitsOf(fury: Fury): ResolvedLimits {
    return fury.#settings;
  }

  #encode(value: unknown, type?: Type, options?: EncodeOptions, sent?: TypeTable) {
    const encoder = this.#encoder?.deref() ?? new Encoder(this.#settings);
    this.#encoder = undefined;
    try {
      return encoder.message(
        value,
        type === undefined ? ANY : infoOf(type),
        options?.takeBuffer,
        sent,
      );
    } finally {
      // A large buffer is left to the collector, but serves again if it is still there.
      const isLarge = encoder.bytes.length > this.#settings.maxCacheBytes;
      this.#encoder = isLarge ? new WeakRef(encoder) : { deref: () => encoder };
    }
  }

  #decode<T>(
    bytes: ArrayBufferView | ArrayBufferLike,
    type?: Type<T>,
    options?: DecodeOptions,
    held?: HeldDefs,
  ): T {
    const want = type === undefined ? ANY : infoOf(type);
    const buffers = options?.buffers?.map(toBytes);
    try {
      return readMessage(toBytes(bytes), want, this.#settings, this.#cache, buffers, held) as T;
    } finally {
      if (this.#cache.weight > this.#settings.maxCacheBytes) this.#cache = new Cache();
    }
  }
}

/** @internal */
export const shared = new Fury();

/** {@link Fury.encode}, with the default settings. */
export const encode: Fury["encode"] = shared.encode.bind(shared);
/** {@link Fury.decode}, with the default settings. */
export const decode: Fury["decode"] = shared.decode.bind(shared);

/** The id or the name under which a record was written, if it had one. */
export function identityOf(record: object): Identity {
  return markOf(record)?.def?.identity;
}
