import type { TypeInfo } from "../model/types.js";

/**
 * The first ref id of each object. Most tables never see an object twice, so until one does, a
 * `Set` finds that out with one look-up for each object, where a `Map` takes two.
 */
class Ids {
  #set = new Set<object>();
  #inOrder: number[] = [];
  #map: Map<object, number> | undefined;

  /** The id of `value`. If it has none, it gets `next`, and the result is undefined. */
  visit(value: object, next: number): number | undefined {
    if (!this.#map) {
      if (this.#set.size < this.#set.add(value).size) return void this.#inOrder.push(next);
      this.#map = new Map();
      for (const seen of this.#set) this.#map.set(seen, this.#inOrder[this.#map.size]);
    }
    const id = this.#map.get(value);
    if (id === undefined) this.#map.set(value, next);
    return id;
  }
}

/** The tracked objects of one message. */
export class Refs {
  /** By ref id: the type that the object was written as. */
  readonly types: TypeInfo[] = [];
  /** Arrays are many and seldom shared, so they have a table of their own. */
  readonly #arrays = new Ids();
  readonly #others = new Ids();
  /** From a ref id to the next one of the same object, which was written as another type. */
  #copies: Map<number, number> | undefined;

  /** The first id of `value`. If there is none, the caller adds its type. */
  first(value: object): number | undefined {
    return (Array.isArray(value) ? this.#arrays : this.#others).visit(value, this.types.length);
  }

  /** The id of the same object after `id`. If there is none, the caller adds its type. */
  after(id: number): number | undefined {
    this.#copies ??= new Map();
    const next = this.#copies.get(id);
    if (next === undefined) this.#copies.set(id, this.types.length);
    return next;
  }
}
