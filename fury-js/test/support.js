import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { FuryError } from "fury-xlang";

export const fromHex = (text) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));
export const toHex = (bytes) => Buffer.from(bytes).toString("hex");
export const MODES = ["meta_share", "key_value", "consistent"];

/** A file of `spec-tests`. */
export const golden = (path) => readFileSync(new URL(`../../spec-tests/${path}`, import.meta.url));

export const rows = (path) => golden(path).toString().trim().split("\n").map(JSON.parse);

/** The `FuryError` that `action` throws, which must be of this kind and mention `cause`. */
export function failure(action, kind, cause = "") {
  try {
    action();
  } catch (error) {
    assert.ok(error instanceof FuryError, error);
    if (kind) assert.equal(error.kind, kind, error.message);
    assert.ok(error.message.includes(cause), `no "${cause}" in: ${error.message}`);
    return error;
  }
  assert.fail("it did not fail");
}

/** A seeded generator of whole numbers below a bound. */
export function seeded(seed) {
  let state = seed * 2654435761 + 1;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** A stricter deep equality: the same sharing too, and no recursion. */
export function assertSameGraph(actual, expected) {
  const [partners, claimed] = [new Map(), new Set()];
  const contentOf = (value) =>
    value instanceof Set && [...value].every((item) => typeof item !== "object")
      ? [...value].sort()
      : value instanceof Map || value instanceof Set
        ? [...value.entries()].flat()
        : Object.values(value);
  for (const pending = [[actual, expected]]; pending.length > 0; ) {
    const [left, right] = pending.pop();
    if (typeof left !== "object" || left === null) {
      assert.equal(left, right);
    } else if (partners.has(left)) {
      assert.ok(partners.get(left) === right, "an object is shared in the result only");
    } else {
      assert.ok(!claimed.has(right), "an object is shared in the original only");
      partners.set(left, right);
      claimed.add(right);
      assert.equal(Object.getPrototypeOf(left), Object.getPrototypeOf(right));
      if (left instanceof Date || ArrayBuffer.isView(left)) {
        assert.deepEqual(left, right);
        continue;
      }
      assert.deepEqual(Object.keys(left), Object.keys(right));
      const [lefts, rights] = [contentOf(left), contentOf(right)];
      assert.equal(lefts.length, rights.length);
      for (const [index, item] of lefts.entries()) pending.push([item, rights[index]]);
    }
  }
}
