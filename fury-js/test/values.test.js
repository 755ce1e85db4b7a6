// Values with no declared type.

import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import {
  Decimal,
  Duration,
  decode,
  EnumCase,
  encode,
  Fury,
  FuryRecord,
  identityOf,
  LocalDate,
  LocalTime,
  SparseTensor,
  Tensor,
  Timestamp,
  t,
  UnionCase,
  Uuid,
} from "fury-xlang";
import { randomGraph } from "./random.js";
import { assertSameGraph, failure, fromHex, golden, MODES, rows, toHex } from "./support.js";

const trip = (value, type) => decode(encode(value, type), type);
const plain = new Fury({ mode: "consistent", refs: false });

test("random graphs come back the same in each mode", () => {
  for (const mode of MODES) {
    const fury = new Fury({ mode });
    for (let seed = 0; seed < 300; seed++) {
      assertSameGraph(fury.decode(fury.encode(randomGraph(seed))), randomGraph(seed));
    }
  }
});

test("an integer is a number where that is exact, at each power of two", () => {
  const types = [t.any, t.int64, t.fixedInt64, t.sliInt64, t.uint64, t.fixedUint64, t.sliUint64];
  for (let power = 0n; power < 63n; power++) {
    for (const big of [-1n, 0n, 1n].flatMap((off) => [2n ** power + off, -(2n ** power) + off])) {
      const expected = Number.isSafeInteger(Number(big)) ? Number(big) : big;
      for (const type of big < 0 ? types.slice(0, 4) : types) {
        assert.equal(trip(big, type), expected);
        assert.deepEqual(encode(expected, type), encode(big, type));
      }
      assert.equal(trip(big, t.bigint), big);
    }
  }
});

test("a number that is no safe integer is a float", () => {
  assert.equal(toHex(plain.encode(2 ** 53 - 1)).slice(4, 6), "07");
  for (const number of [2 ** 53, -0, 0.5, Number.NaN]) {
    assert.equal(toHex(plain.encode(number)).slice(4, 6), "0b");
    assert.equal(trip(number), number);
  }
  assert.equal(toHex(plain.encode(t.float32.of(1))), "06ff0a0000803f");
});

test("a number that its type would change is refused", () => {
  const cases = [
    [t.int8, 128],
    [t.uint8, -1],
    [t.int32, 0.5],
    [t.int64, 2 ** 63],
    [t.float32, 0.1],
    [t.float16, 65_520],
    [t.bfloat16, 257],
    [t.float64, 2n ** 53n + 1n],
  ];
  for (const [type, value] of cases) failure(() => encode(value, type), "inexact");
  failure(() => decode(encode(2n ** 60n), t.int), "inexact", "t.int64");
});

test("every half-precision float keeps its value", () => {
  for (const [id, dtype] of [
    ["1b", "float16"],
    ["34", "bfloat16"],
  ]) {
    const bits = Uint16Array.from({ length: 65_536 }, (_, index) => index);
    const message = Buffer.concat([fromHex(`06ff${id}808008`), Buffer.from(bits.buffer)]);
    const floats = plain.decode(message);
    assert.ok(t.array(dtype).is(floats));
    assert.equal(floats[0x3c00], dtype === "float16" ? 1 : 2 ** -7);
    assert.equal(floats[1], dtype === "float16" ? 2 ** -24 : 2 ** -133);
    assert.ok(message.equals(plain.encode(floats)));
  }
});

test("text of any length keeps its characters", () => {
  for (const unit of ["a", "é", "漢", "😀", "\ud800", "\ufeff"]) {
    for (const length of [
      1, 2, 3, 4, 5, 10, 11, 15, 16, 31, 32, 64, 65, 200, 201, 2047, 2048, 4096, 5000,
    ]) {
      const texts = [
        unit.repeat(length),
        `${"x".repeat(length)}${unit}`,
        `${unit}${"x".repeat(length)}`,
      ];
      assert.deepEqual(trip(texts), texts);
    }
  }
});

test("a map is an object if all its keys are strings, even where it holds itself", () => {
  assert.deepEqual(trip(new Map([["a", 1]])), { a: 1 });
  const map = new Map(Array.from({ length: 200 }, (_, index) => [`k${index}`, index]));
  map.set("k0", map).set(1, [map]);
  assertSameGraph(trip(map), map);
});

test("no key or name of a message touches a prototype", () => {
  const names = ["__proto__", "constructor", "prototype", "toString", "hasOwnProperty"];
  const own = (make) => Object.fromEntries(names.map((name) => [name, make()]));
  const value = own(() => ({ polluted: true }));
  const Odd = t.struct(own(() => t.any));
  const Flexible = t.struct({}, { flexible: true });
  for (const mode of ["meta_share", "key_value"]) {
    const fury = new Fury({ mode });
    // So many that the struct's reader is compiled.
    for (let round = 0; round < 60; round++) {
      const struct = fury.encode(value, Odd);
      const relayed = fury.encode(fury.decode(struct, Flexible), Flexible);
      for (const back of [
        fury.decode(fury.encode(value)),
        fury.decode(struct),
        fury.decode(relayed, Odd),
      ]) {
        assert.deepEqual(Object.entries(back).sort(), Object.entries(value).sort());
        assert.equal(back.polluted, undefined);
      }
    }
  }
  assert.equal({}.polluted, undefined);
  assert.deepEqual(
    trip({}, Odd),
    own(() => null),
  );
});

test("a key that stands twice is refused", () => {
  failure(() => decode(fromHex("06ff1002 02880c07 066102 066104")), "malformed", "twice");
  failure(() => decode(fromHex("06ff1002 02880707 0202 0204")), "malformed", "twice");
  failure(() => decode(fromHex("06ff0f02 0407 02 02")), "malformed", "twice");
  failure(() => decode(encode([-0]), t.set(t.float64)), "inexact", "-0");
});

test("near relatives are written as what they stand for", () => {
  const bytes = Uint8Array.of(1, 2);
  for (const same of [Buffer.from(bytes), bytes.buffer, new DataView(bytes.buffer)]) {
    assert.deepEqual(trip(same), bytes);
  }
  assert.deepEqual(trip([undefined, Object.create(null)]), [null, {}]);
  const source = "[{ a: new Date(5) }, new Map([[1, new Set([2])]]), Int16Array.of(3)]";
  assert.deepEqual(trip(runInNewContext(source)), [
    { a: new Date(5) },
    new Map([[1, new Set([2])]]),
    Int16Array.of(3),
  ]);
});

test("what has no wire form is refused with its place", () => {
  assert.equal(
    failure(() => encode({ a: [1, () => {}] }), "unsupported", "function").path,
    '["a"][1]',
  );
  failure(() => encode(Symbol()), "unsupported");
  failure(() => encode(new Date(Number.NaN)), "unsupported", "invalid Date");
  for (const value of [new URL("a:b"), /x/, new Error("e"), Object.create({ inherited: 1 })]) {
    failure(() => encode([value]), "unregistered", "t.struct");
  }
  failure(() => encode(new Tensor([3], Int8Array.of(1))), "malformed", "shape");
  failure(
    () => encode(new SparseTensor("coo", [2], [Int8Array.of(2)], Int8Array.of(1))),
    "malformed",
  );
  failure(() => encode(new Duration(0, 1e9)), "inexact");
});

test("bytes that are read are a copy, and buffers that travel beside are views", () => {
  const message = Buffer.from(encode(Uint8Array.of(1, 2)));
  const bytes = decode(message);
  message.fill(0);
  assert.deepEqual(bytes, Uint8Array.of(1, 2));

  const [items, buffers] = [Float64Array.of(1, 2), []];
  const takeBuffer = (buffer) => buffers.push(buffer) > 0;
  const back = decode(encode(new Tensor([2], items), t.any, { takeBuffer }), t.any, { buffers });
  assert.equal(back.items.buffer, items.buffer);
});

test("a time is a Date only where that is exact", () => {
  for (const date of [new Date(-1), new Date(8.64e15), new Date(-8.64e15)]) {
    assert.deepEqual(trip(date), date);
  }
  for (const time of [new Timestamp(1, 1), new Timestamp(1, 0, true), new Timestamp(2n ** 62n)]) {
    assert.deepEqual(trip(time), time);
  }
});

test("the small classes print what they hold", () => {
  const texts = [
    [new Timestamp(0, 1), "1970-01-01T00:00:00.000000001Z"],
    [new Timestamp(60, 0, true), "1970-01-01T00:01:00"],
    [new Duration(-1, 5e8), "-0.5s"],
    [new Duration(100), "100s"],
    [new LocalDate(-1), "1969-12-31"],
    [new LocalTime(3_600_500_000_000), "01:00:00.5"],
    [Decimal.parse("-0.050"), "-0.050"],
    [Decimal.parse("12e3"), "12e3"],
    [new Uuid("00112233445566778899AABBCCDDEEFF"), "00112233-4455-6677-8899-aabbccddeeff"],
  ];
  for (const [value, text] of texts) assert.equal(String(value), text);
});

test("a record can be changed, but not extended", () => {
  const Point = t.struct({ x: t.int8, y: t.field(t.any, { tag: 3 }) }, { name: "geo.Point" });
  const record = decode(encode({ x: 1, y: t.float32.of(2) }, Point));
  assert.ok(record instanceof FuryRecord);
  assert.deepEqual([identityOf(record), { ...record }], ["geo.Point", { x: 1, "#3": 2 }]);
  record.x = 5;
  assert.deepEqual(encode(record), encode({ x: 5, y: t.float32.of(2) }, Point));
  failure(() => plain.encode(record), "unsupported", "consistent");
  assert.equal(
    failure(() => encode(Object.assign(record, { x: 300 })), "inexact").path,
    "geo.Point.x",
  );
  failure(() => encode(Object.assign(record, { x: 1, z: 0 })), "unknown", "no field z");
});

test("cases that no type knows pass through", () => {
  const cases = [new EnumCase(1), new EnumCase(2, 7), new UnionCase(3, [1], "app.Event")];
  for (const mode of MODES.slice(0, 2)) {
    assert.deepEqual(decode(new Fury({ mode }).encode(cases)), cases);
  }
  const named = new Fury({ mode: "key_value" }).encode(new EnumCase(1, "$case.On"));
  assert.equal(decode(named, t.enum(["Off", "On"], { id: 1 })), "On");
});

test("an array is a tuple as a key, even if it has been written as a list", () => {
  const pair = [1, 2];
  const [list, set] = trip([pair, new Set([pair])]);
  assert.deepEqual(
    [list, ...set].map((array) => t.openTuple(t.any).is(array)),
    [false, true],
  );
});

test("a number takes no ref id for having a type", () => {
  assert.equal(toHex(new Fury({ mode: "consistent" }).encode([t.int8.of(1)])), "06000e01040201");
});

test("the error for other data says what that is", () => {
  failure(() => decode(golden("vectors/points.fury")), "malformed", "readRecords");
  for (const { hex } of rows("fory/golden/python.jsonl")
    .filter(({ hex }) => hex)
    .slice(0, 20)) {
    failure(() => decode(fromHex(hex)), "malformed", "Apache Fory");
  }
});
