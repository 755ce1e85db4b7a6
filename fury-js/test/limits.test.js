import assert from "node:assert/strict";
import { test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { decode, encode, Fury, FuryError, t } from "fury-xlang";
import { failure, fromHex, MODES } from "./support.js";

const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const wide = (count, type = t.any) =>
  t.struct(Object.fromEntries(many(count, (n) => [`f${n}`, t.field(type, { tag: n })])));
const Empty = t.struct({});

function holdsBothWays(name, most, value, type, mode = "meta_share") {
  const [enough, tight] = [most, most - 1].map(
    (limit) => new Fury({ mode, refs: false, [name]: limit }),
  );
  const message = enough.encode(value, type);
  enough.decode(message, type);
  failure(() => tight.encode(value, type), "limit", name);
  failure(() => tight.decode(message, type), "limit", name);
}

test("writing counts as reading does", () => {
  holdsBothWays(
    "maxEmptyItems",
    100,
    many(100, () => ({})),
    t.list(Empty),
  );
  holdsBothWays("maxEmptyItems", 100, new Map(many(100, () => [{}, {}])), t.map(Empty, Empty));
  for (const mode of MODES.slice(0, 2)) {
    holdsBothWays("maxFields", 9, {}, wide(9), mode);
    holdsBothWays(
      "maxTypeDefs",
      3,
      many(3, () => ({})),
      t.tuple(many(3, (n) => t.struct({}, { name: `n${n}` }))),
      mode,
    );
  }
  holdsBothWays("maxDepth", 2, [[1], []], t.any);
});

test("a short message cannot claim a long list", () => {
  const message = new Fury({ refs: false }).encode([{}], t.list(Empty));
  const claim = Buffer.concat([fromHex("16 0e000000 ff0e ffffffff0f 0440"), message.subarray(10)]);
  failure(() => decode(claim), "limit", "maxEmptyItems");
  failure(() => decode(fromHex("06ff0e ffffffff0f 0407"), t.array("int8")), "truncated");
  failure(() => decode(fromHex("06ff14 ffffffffffffffffff")), "truncated");
});

test("copies of shared values are counted", () => {
  const list = many(1000, () => 1);
  const message = encode(many(20, () => list));
  const type = t.tuple(many(20, () => t.sized(t.list(t.int), 1000)));
  assert.equal(decode(message, type).length, 20);
  failure(
    () => new Fury({ maxCopiedBytes: 10_000 }).decode(message, type),
    "limit",
    "maxCopiedBytes",
  );
});

test("the fixed bounds hold", () => {
  assert.equal(decode(encode(2n ** 79_999n)), 2n ** 79_999n);
  failure(() => encode(2n ** 80_000n), "limit");
  failure(() => decode(fromHex("06ff2f c5b802")), "limit");
  failure(() => t.struct({}, { name: "n".repeat(1025) }), "limit");
  failure(
    () =>
      encode(
        { f: [] },
        t.struct({ f: many(65, () => t.list).reduce((type) => t.list(type), t.int) }),
      ),
    "limit",
  );
});

test("the untrusted preset has the limits of the other languages, and one that is given wins", () => {
  const deep = encode(many(1001, () => 0).reduce((next) => [next], 0));
  failure(() => new Fury({ untrusted: true }).decode(deep), "limit", "1000");
  new Fury({ untrusted: true, maxDepth: 1001 }).decode(deep);
  const empties = (count, padding) =>
    new Fury({ refs: false }).encode(
      [new Uint8Array(padding), many(count, () => ({}))],
      t.tuple([t.binary, t.list(Empty)]),
    );
  failure(() => new Fury({ untrusted: true }).decode(empties(5000, 0)), "limit", "maxEmptyItems");
  new Fury({ untrusted: true }).decode(empties(5000, 1000));
});

test("under the untrusted preset, a message takes at most 300 bytes for each of its own", () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const used = () => {
    collect();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  const write = (value, type, mode) => new Fury({ refs: false, mode }).encode(value, type);
  const fill = (type, make) => write(many(50_000, make), t.list(type));
  const Fixed = t.struct({}, { id: 1, evolving: false });
  const tree = (depth) => (depth ? t.map(tree(depth - 1), tree(depth - 1)) : Fixed);
  const nested = many(60, () => 0).reduce((type) => t.list(type), t.int);
  const defs = (mode, count, fields, type) =>
    write(
      many(count, () => ({})),
      t.tuple(
        many(count, (id) =>
          t.struct(
            Object.fromEntries(many(fields, (n) => [n, t.field(t.nullable(type), { tag: n })])),
            { id },
          ),
        ),
      ),
      mode,
    );
  const messages = {
    sets: fill(t.set(t.int), () => new Set()),
    tuples: fill(t.tuple([]), () => []),
    bytes: fill(t.binary, () => new Uint8Array()),
    halves: fill(t.array("float16"), () => new Float32Array()),
    records: fill(t.struct({ s: t.set(t.int) }), () => ({ s: new Set() })),
    "records in records": fill(t.struct({ r: t.struct({}) }), () => ({ r: {} })),
    notes: write({ all: many(50_000, () => [t.int8.of(1)]) }, t.struct({ all: t.any })),
    "empty items": write(
      [many(50_000, () => new Set()), many(50_000, () => ({}))],
      t.tuple([t.list(t.set(t.int)), t.list(Empty)]),
    ),
  };
  for (const mode of MODES.slice(0, 2)) {
    messages[`types, ${mode}`] = defs(mode, 4000, 0, t.int);
    messages[`fields, ${mode}`] = defs(mode, 200, 100, t.int);
    messages[`nested lists, ${mode}`] = defs(mode, 20, 50, nested);
    messages[`nested maps, ${mode}`] = defs(mode, 1, 1, tree(14));
  }
  const excess = Object.entries(messages).flatMap(([name, message]) => {
    const [fury, before] = [new Fury({ untrusted: true, maxCacheBytes: Infinity }), used()];
    const kept = [fury];
    try {
      kept.push(fury.decode(message));
    } catch (error) {
      assert.ok(error instanceof FuryError && error.kind === "limit", error);
    }
    const perByte = (used() - before - 2 ** 20) / message.length;
    return kept.length > 0 && perByte > 300 ? [`${name}: ${perByte}`] : [];
  });
  assert.deepEqual(excess, []);
});
