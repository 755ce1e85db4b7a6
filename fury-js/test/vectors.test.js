import assert from "node:assert/strict";
import { test } from "node:test";
import { decode, Fury, FuryError, t } from "fury-xlang";
import { assertSameGraph, failure, fromHex, golden, rows, seeded, toHex } from "./support.js";
import { Color, DECLARED, Hidden, point, types, valueIn } from "./vector-values.js";

const MESSAGES = rows("vectors/messages.jsonl");

function setUp(vector) {
  const fury = new Fury({ mode: vector.mode, refs: vector.refs ?? false, types });
  const type = DECLARED[vector.type ?? vector.name];
  const options = { buffers: vector.buffers?.map(fromHex) };
  return { fury, type, read: (bytes) => fury.decode(bytes, type, options) };
}

for (const vector of MESSAGES) {
  test(`${vector.name}, ${vector.mode}`, () => {
    const { fury, type, read } = setUp(vector);
    const [bytes, value] = [fromHex(vector.hex), valueIn(vector)];
    assertSameGraph(read(bytes), value);
    if (vector.type) assertSameGraph(decode(bytes), value);
    if (vector.exact) {
      assert.equal(toHex(fury.encode(value, type)), vector.hex);
      assert.equal(toHex(fury.encode(read(bytes), type)), vector.hex);
    }
    assertSameGraph(read(fury.encode(value, type)), value);
    for (let end = 0; end < bytes.length; end++) failure(() => read(bytes.subarray(0, end)));
  });
}

test("a standard struct shows its fields, and is written back as it came", () => {
  const fury = new Fury({ refs: false });
  const values = {};
  for (const { name, hex } of rows("vectors/standard.jsonl")) {
    values[name] = fury.decode(fromHex(hex));
    assert.equal(toHex(fury.encode(values[name])), hex);
  }
  assert.equal(values.path.path, "/etc/hosts");
  assert.deepEqual([values.complex.re, values.complex.im], [1.5, -2]);
  assert.equal(values.zoned_date_time.zone, "Europe/Paris");
  assert.equal(values.allowed.size, 3);
});

test("with no types at hand, a message is written back as it came", () => {
  const hasBareFields = ({ name }) => name === "bare then tagged" || name === "shape";
  const described = MESSAGES.filter((v) => v.exact && v.mode !== "consistent" && !hasBareFields(v));
  assert.ok(described.length > 30);
  for (const { mode, refs = false, hex } of described) {
    const fury = new Fury({ mode, refs });
    assert.equal(toHex(fury.encode(fury.decode(fromHex(hex)))), hex);
  }
});

test("buffers are written out of band", () => {
  const vector = MESSAGES.find(({ buffers }) => buffers);
  const taken = [];
  const takeBuffer = (buffer) => buffer.length > 2 && taken.push(toHex(buffer)) > 0;
  assert.equal(
    toHex(setUp(vector).fury.encode(valueIn(vector), t.any, { takeBuffer })),
    vector.hex,
  );
  assert.deepEqual(taken, vector.buffers);
});

const CAUSES = JSON.parse(golden("causes.json"));

for (const { name, hex } of rows("vectors/rejected.jsonl")) {
  test(`rejected: ${name}`, () => {
    const read = () => new Fury({ mode: "consistent", types }).decode(fromHex(hex));
    const { offset } = failure(read, undefined, CAUSES[name]);
    assert.ok(offset >= 0 && offset <= hex.length / 2);
  });
}

test("names are packed as meta strings", () => {
  for (const { text, encoding, hex } of rows("vectors/meta_strings.jsonl").filter(
    (row) => row.text,
  )) {
    const Switch = t.enum(["OFF", "ON"], { name: text });
    const message = Uint8Array.of(
      6,
      0xff,
      0x23,
      0,
      (hex.length << 2) | encoding,
      ...fromHex(hex),
      1,
    );
    const fury = new Fury({ mode: "consistent", refs: false, types: [Switch] });
    assert.deepEqual(fury.encode("ON", Switch), message, text);
    assert.equal(fury.decode(message).value, "ON");
  }
});

test("a channel writes and reads its messages", () => {
  const fury = new Fury({ refs: false, types });
  const [writer, reader] = [fury.channel(), fury.channel()];
  const values = [point(1, 2), point(3, 4), Color.of("RED"), { on: true }, { on: false }];
  for (const [index, { restart, hex }] of rows("vectors/channel.jsonl").entries()) {
    const type = index < 3 ? t.any : Hidden;
    if (restart) writer.restart();
    assert.equal(toHex(writer.encode(values[index], type)), hex);
    assert.deepEqual(reader.decode(fromHex(hex), type), values[index]);
  }
});

test("a channel notices a lost restart", () => {
  const messages = rows("vectors/channel.jsonl").map(({ hex }) => fromHex(hex));
  const reader = new Fury({ types }).channel();
  for (const message of messages.slice(0, 3)) reader.decode(message);
  failure(() => reader.decode(messages[4]), "lost_defs", "other type defs");
});

test("a damaged message gives a value that can be written, or an error of our own", () => {
  const random = seeded(1);
  const expectOurs = (error) =>
    assert.ok(error instanceof FuryError && !error.cause, error.cause ?? error);
  for (const vector of MESSAGES) {
    const { fury, read } = setUp({ ...vector, refs: true });
    for (let round = 0; round < 150; round++) {
      const bytes = fromHex(vector.hex);
      for (let count = random(3); count >= 0; count--) {
        bytes[random(bytes.length)] = [random(256), random(64), 0, 0xfe][random(4)];
      }
      try {
        fury.encode(round % 2 ? read(bytes) : decode(bytes));
      } catch (error) {
        expectOurs(error);
      }
    }
  }
});
