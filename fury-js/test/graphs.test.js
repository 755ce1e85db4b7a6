// Sharing, cycles and depth.

import assert from "node:assert/strict";
import { test } from "node:test";
import { decode, encode, Fury, t } from "fury-xlang";
import { assertSameGraph, failure, MODES, seeded } from "./support.js";

const Package = t.struct(() => ({
  name: t.string,
  depends: t.list(Package),
  suggests: t.list(Package),
}));

function packages(count, seed) {
  const below = seeded(seed);
  const all = Array.from({ length: count }, (_, index) => ({ name: `p${index}` }));
  const some = () => Array.from({ length: below(4) }, () => all[below(count)]);
  for (const one of all) Object.assign(one, { depends: some(), suggests: some() });
  return all;
}

for (const mode of MODES) {
  const fury = new Fury({ mode, maxDepth: 1e6 });

  test(`a large graph keeps its identity, ${mode}`, () => {
    const all = packages(5000, 1);
    const message = fury.encode(all, t.list(Package));
    assertSameGraph(fury.decode(message, t.list(Package)), all);
    if (mode !== "consistent") assert.deepEqual(fury.encode(fury.decode(message)), message);
  });

  test(`every container nests as deep as maxDepth allows, ${mode}`, () => {
    const Link = t.struct(() => ({ next: t.nullable(Link), z: t.any }));
    const Case = t.union(() => ({ Next: t.nullable(Case) }));
    const chains = [
      [t.any, (next) => [next, 1]],
      [t.any, (next) => ({ next, z: 1 })],
      [
        t.any,
        (next) =>
          new Map([
            [1, next],
            [2, 3],
          ]),
      ],
      [t.any, (next) => new Map([[next, 1]])],
      [t.any, (next) => new Set([next, 1])],
      [Link, (next) => ({ next, z: 1 })],
      [Case, (value) => ({ kind: "Next", value })],
    ];
    const usual = new Fury({ mode });
    for (const [type, wrap] of chains) {
      const chain = (depth) => Array.from({ length: depth }).reduce(wrap, null);
      assertSameGraph(usual.decode(usual.encode(chain(10_000), type), type), chain(10_000));
      failure(() => usual.encode(chain(10_001), type), "limit", "maxDepth");
      failure(() => usual.decode(fury.encode(chain(10_001), type), type), "limit", "maxDepth");
    }
  });

  if (mode === "consistent") continue;

  test(`objects first seen in a dropped field are found, ${mode}`, () => {
    const Lean = t.struct(() => ({ name: t.string, suggests: t.list(Lean) }));
    for (const [count, seed] of [
      [5000, 1],
      ...Array.from({ length: 200 }, (_, seed) => [8, seed]),
    ]) {
      const all = packages(count, seed);
      const message = fury.encode(all, t.list(Package));
      for (const one of all) delete one.depends;
      const strict = new Fury({ maxDepth: 1e6, maxCopiedBytes: 0 });
      assertSameGraph((count > 8 ? strict : fury).decode(message, t.list(Lean)), all);
    }
  });
}

test("maxDepth can be raised far past what the stack holds", () => {
  const fury = new Fury({ maxDepth: 1e6, refs: false });
  let value = fury.decode(fury.encode(Array.from({ length: 2e5 }).reduce((next) => [next], 0)));
  let depth = 0;
  for (; value !== 0; value = value[0]) depth++;
  assert.equal(depth, 2e5);
});

test("an error deep inside has its whole path, and a short message", () => {
  const nest = (leaf) => Array.from({ length: 500 }).reduce((next) => [null, { k: next }], leaf);
  const Nest = t.oneOf(() => [t.list(t.nullable(t.map(t.string, Nest))), t.int]);
  for (const action of [() => encode(nest(Symbol())), () => decode(encode(nest("text")), Nest)]) {
    const { path, message } = failure(action);
    assert.equal(path, '[1]["k"]'.repeat(500));
    assert.ok(message.length < 200);
  }
});

test("with refs off, what is shared is copied and a cycle is an error", () => {
  const [fury, list] = [new Fury({ refs: false }), []];
  const [first, second] = fury.decode(fury.encode([list, list]));
  assert.notEqual(first, second);
  list.push(list);
  failure(() => fury.encode(list), "limit", "turn refs on");
});

test("a back-reference is never cast", () => {
  const list = [1, 2];
  const message = encode([list, list, list, list]);
  const back = decode(
    message,
    t.tuple([t.list(t.int), t.set(t.int), t.list(t.int), t.array("int8")]),
  );
  assert.deepEqual(back, [list, new Set(list), list, Int8Array.from(list)]);
  assert.equal(back[0], back[2]);
  const wrong = t.tuple([t.any, t.any, t.any, t.list(t.string)]);
  assert.equal(failure(() => decode(message, wrong), "type_mismatch").path, "[3][0]");
});

test("a cycle may close on a value that is first read as another type", () => {
  const Team = t.struct(() => ({ all: t.list(Team) }), { id: 1 });
  const all = [];
  all.push({ all }, { all });
  const back = new Fury({ types: [Team] }).decode(encode(all, t.list(Team)));
  assert.ok(
    back.length === 2 &&
      back.every((team, at) => team.all[at] === team && team.all === back[0].all),
  );
});

test("an object in places of two types is written for each", () => {
  const [point, Point] = [{ x: 1 }, t.struct({ x: t.int })];
  const Places = t.tuple([t.any, Point, Point, t.any]);
  const back = decode(encode([point, point, point, point], Places), Places);
  assert.ok(back[0] === back[3] && back[1] === back[2] && back[0] !== back[1]);
  failure(() => encode([point, point], t.tuple([Point, t.any])), "unregistered", "an id or a name");
});
