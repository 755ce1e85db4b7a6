// Declared types, and their evolution.

import assert from "node:assert/strict";
import { test } from "node:test";
import { decode, EnumCase, encode, Fury, Tensor, t, UnionCase } from "fury-xlang";
import { assertSameGraph, failure, MODES } from "./support.js";

/** Calls `check` with a function that writes as one type and reads as another, for each way to. */
function evolving(name, check, types = []) {
  for (const mode of MODES.slice(0, 2)) {
    const fury = new Fury({ mode, types });
    test(`${name}, ${mode}`, () => {
      // The later rounds take the compiled readers.
      for (let round = 0; round < 60; round++) {
        check((value, from, to = from) => fury.decode(fury.encode(value, from), to), fury);
      }
    });
  }
}

evolving("fields are added, dropped, renamed and converted", (as) => {
  const Old = t.struct({
    name: t.field(t.string, { tag: 1 }),
    size: t.int32,
    comment: t.list(t.string),
    was: t.bool,
  });
  const New = t.struct({
    title: t.field(t.string, { tag: 1 }),
    size: t.float64,
    homepage: t.nullable(t.string),
    tags: t.field(t.list(t.string), { default: () => ["new"] }),
    is: t.field(t.bool, { aliases: ["was"] }),
  });
  const back = as({ name: "bash", size: 7, comment: ["x"], was: true }, Old, New);
  assertSameGraph(back, { title: "bash", size: 7, homepage: null, tags: ["new"], is: true });
});

evolving("what does not fit is an error with its path and offset", (as, fury) => {
  const sizes = (item, options) => t.struct({ all: t.list(item) }, { name: "Sizes", ...options });
  const Wide = sizes(t.nullable(t.int));
  const error = failure(() => as({ all: [7, 300] }, Wide, sizes(t.int8)), "inexact", "300");
  assert.equal(error.path, "Sizes.all[1]");
  assert.deepEqual(
    [...fury.encode({ all: [7, 300] }, Wide).subarray(error.offset, error.offset + 2)],
    [0xd8, 4],
  );
  failure(() => as({ all: [null] }, Wide, sizes(t.int)), "type_mismatch", "found null");
  failure(() => as({ all: [1] }, Wide, sizes(t.string)), "type_mismatch", "expected string");
  failure(() => as({ all: [] }, Wide, t.struct({ other: t.bool })), "missing_field", "other");
  failure(() => as({ all: [] }, Wide, t.struct({}, { strict: true })), "unknown", "all");
  failure(() => as({ all: [] }, Wide, sizes(t.int, { name: "Other" })), "type_mismatch", "Other");
  assert.equal(failure(() => as({ all: [1, "2"] }, Wide), "type_mismatch").path, "Sizes.all[1]");
  assert.equal(failure(() => as({}, Wide), "type_mismatch", "undefined").path, "Sizes.all");
});

evolving("collections convert into each other", (as) => {
  const forms = [
    [t.list(t.int), [1, 2]],
    [t.set(t.uint8), new Set([1, 2])],
    [t.tuple([t.int8, t.float64]), [1, 2]],
    [t.array("int64"), BigInt64Array.of(1n, 2n)],
    [t.sized(t.binary, 2), Uint8Array.of(1, 2)],
    [t.tensor("float32"), new Tensor([2], Float32Array.of(1, 2))],
  ];
  for (const [from, value] of forms) {
    for (const [to, expected] of forms) assert.deepEqual(as(value, from, to), expected);
  }
  for (const [to] of forms.slice(2, 5)) failure(() => as([1, 2, 0.5], t.any, to));
  failure(() => as([1, 1], t.any, t.set(t.int)), "malformed", "twice");
  failure(() => as(new Tensor([1, 1], Int8Array.of(1)), t.any, t.list(t.int)), "type_mismatch");
  assert.equal(as([1, 0.5], t.any, t.tensor()).dtype, "float64");
});

evolving("a flexible struct writes back what it does not know, also after a spread", (as, fury) => {
  const Order = t.struct({ id: t.int, coupon: t.string, extra: t.any }, { id: 1 });
  const Old = t.struct({ id: t.int }, { id: 1, flexible: true });
  const order = { id: 1, coupon: "SPRING", extra: t.float64.of(3) };
  const relayed = { ...as(order, Order, Old), id: 2 };
  assert.deepEqual(Object.keys(relayed), ["id"]);
  assert.deepEqual(
    fury.encode([relayed], t.list(Old)),
    fury.encode([{ ...order, id: 2 }], t.list(Order)),
  );
});

evolving("cases and bits that a type lacks are refused, or kept if it is flexible", (as) => {
  const cases = [
    [(names, options) => t.enum(names, options), "B", new EnumCase(1)],
    [
      (names, options) => t.enum(Object.fromEntries(names.map((n) => [n, `${n}!`])), options),
      "B",
      new EnumCase("B!"),
    ],
    [
      (names, options) => t.union(Object.fromEntries(names.map((n) => [n, t.int])), options),
      { kind: "B", value: 5 },
      new UnionCase(1, 5),
    ],
    [
      (names, options) =>
        t.flags(Object.fromEntries(names.map((n, bit) => [n, 1 << bit])), options),
      3,
      3,
    ],
  ];
  for (const [make, value, kept] of cases) {
    const [New, Old, Flexible] = [make(["A", "B"]), make(["A"]), make(["A"], { flexible: true })];
    failure(() => as(value, New, Old), "unknown");
    failure(() => as(value, Old), "unknown");
    assert.deepEqual(as(value, New, Flexible), kept);
    assert.deepEqual(as(kept, Flexible, New), value);
  }
});

evolving("an enum and a union read each other's cases that have no data", (as) => {
  const [Enum, Union] = [t.enum(["A", "B"]), t.union({ A: null, B: t.int })];
  assert.deepEqual(as("A", Enum, Union), { kind: "A" });
  assert.equal(as({ kind: "A" }, Union, Enum), "A");
  failure(() => as("B", Enum, Union), "type_mismatch");
  failure(() => as({ kind: "B", value: 1 }, Union, Enum), "type_mismatch");
});

class Pet {
  constructor(name) {
    this.name = name;
    Pet.made++;
  }
  static made = 0;
}
class Dog extends Pet {
  tricks = 3;
}
const PetType = t.struct({ name: t.string }, { class: Pet, name: "zoo.Pet" });
const DogType = t.struct({ tricks: t.int }, { class: Dog, name: "zoo.Dog", extends: PetType });

evolving(
  "instances keep their classes, and no constructor runs",
  (as, fury) => {
    const pets = [new Pet("Tom"), new Dog("Rex")];
    const { made } = Pet;
    for (const type of [t.any, t.list(PetType)]) assert.deepEqual(as(pets, type), pets);
    assert.equal(Pet.made, made);
    failure(
      () => fury.encode(new (class Cat extends Pet {})("Kit"), PetType),
      "unregistered",
      "Cat",
    );
  },
  [PetType, DogType],
);

test("a descendant that the reader lacks is read as its ancestor", () => {
  const message = new Fury({ types: [DogType] }).encode(new Dog("Rex"));
  assert.deepEqual(decode(message, PetType), new Pet("Rex"));
});

test("a plain descendant carries its type, and is refused once it has lost that", () => {
  const Shape = t.struct({ id: t.int }, { id: 1 });
  const Circle = t.struct({ radius: t.float64 }, { id: 2, extends: Shape });
  const [Shapes, Holder] = [t.list(Shape), t.struct({ shape: Shape })];
  for (const mode of MODES) {
    const fury = new Fury({ mode, types: [Circle] });
    const [circle] = fury.decode(fury.encode([Circle.of({ id: 1, radius: 2 })], Shapes), Shapes);
    assert.deepEqual(
      [circle, Circle.is(circle), Shape.is(circle)],
      [{ id: 1, radius: 2 }, true, true],
    );
    failure(() => fury.encode([{ ...circle }], Shapes), "unknown", "of()");
    const write = () => fury.encode({ shape: circle }, Holder);
    if (mode === "consistent") failure(write, "unsupported", "no type meta");
    else assert.deepEqual(fury.decode(write(), Holder), { shape: circle });
  }
});

test("a oneOf finds its member by mark, by shape or by JavaScript type", () => {
  const event = (name, id) => t.struct({ type: t.literal(t.string, name) }, { id });
  const [Start, Stop, Level] = [event("start", 1), event("stop", 2), t.enum(["LOW"], { id: 3 })];
  const Mixed = t.list(t.oneOf([Start, Stop, Level, t.string, t.int8, t.float64, t.list(t.bool)]));
  const values = [{ type: "stop" }, { type: "start" }, Level.of("LOW"), "LOW", 1, 300, [true]];
  for (const mode of MODES) {
    const fury = new Fury({ mode });
    const back = fury.decode(fury.encode(values, Mixed), Mixed);
    assert.deepEqual(back, values);
    assert.ok(Stop.is(back[0]) && !Start.is(back[0]) && Level.is(back[2]));
  }
  failure(() => encode([true], Mixed), "type_mismatch", "boolean");
  failure(() => decode(encode([null]), Mixed), "type_mismatch", "null");
  failure(
    () => encode({ type: "start" }, t.oneOf([Start, event("start", 4)])),
    "type_mismatch",
    "of()",
  );
});

test("bare fields are read only by a reader that has opted in", () => {
  const [Bare, Evolving] = [false, true].map((evolving) => t.struct({ x: t.int }, { evolving }));
  failure(() => decode(encode({ x: 1 }, Bare), Evolving), "unsupported", "evolving: false");
  failure(() => decode(encode({ x: 1 }, Bare)), "unregistered");
  const consistent = new Fury({ mode: "consistent" }).encode({ x: 1 }, Evolving);
  failure(() => decode(consistent, Evolving), "unsupported", "consistent");
});

test("a custom serializer may call the codec, and what it throws is the cause", () => {
  const Link = t.ext({
    id: 1,
    class: URL,
    encode: (url) => fury.encode(url.href),
    decode: (bytes) => new URL(fury.decode(bytes)),
  });
  const fury = new Fury({ types: [Link] });
  const url = new URL("app:one");
  const message = fury.encode(["before", url, url]);
  const back = fury.decode(message);
  assert.ok(back[0] === "before" && back[1].href === "app:one" && back[1] === back[2]);
  assert.deepEqual(encode(decode(message)), message);
  message[message.indexOf(58)] = 32;
  const error = failure(() => fury.decode(message), "custom");
  assert.ok(error.cause instanceof TypeError && error.path === "[1]");
});

test("a channel sends each def once, and takes back those of a message that failed", () => {
  const [A, B] = [t.struct({ a: t.int }), t.struct({ b: t.int })];
  const [writer, reader] = [new Fury().channel(), new Fury().channel()];
  const send = (value, type) => {
    const message = writer.encode(value, type);
    assert.deepEqual(reader.decode(message, type), value);
    return message.length;
  };
  assert.ok(send({ a: 1 }, A) > send({ a: 2 }, A));
  failure(() => writer.encode({ b: "" }, B), "type_mismatch");
  send({ b: 1 }, B);
  failure(
    () => reader.decode(writer.encode({ c: 0.5 }, t.struct({ c: t.float64 })), A),
    "missing_field",
  );
  send(null, t.any);
  send({ b: 2 }, B);
});

test("mistakes in a declaration are errors", () => {
  const mistakes = [
    () => t.struct({}, { id: 32_704 }),
    () => t.struct({}, { id: 1, name: "both" }),
    () => t.struct({}, { flexible: true, strict: true }),
    () => t.enum({ A: 1, B: 1 }),
    () => t.list(undefined),
    () => t.field(t.list(t.int), { default: [] }),
    () => encode({}, t.struct({ a: t.int, b: t.field(t.int, { rename: "a" }) })),
    () => new Fury({ types: [t.struct({})] }),
    () => new Fury({ types: [t.struct({}, { id: 1 }), t.enum([], { id: 1 })] }),
    () => new Fury({ max_depth: 1 }),
    () => new Fury({ maxDepth: Number.NaN }),
    () => new Fury({ mode: "fory" }),
  ];
  for (const mistake of mistakes) failure(mistake, "config");
});

test("members of a oneOf that a reader could not tell apart are refused", () => {
  const [A, B] = [t.struct({ x: t.int }), t.struct({ x: t.int })];
  failure(() => encode(B.of({ x: 1 }), t.oneOf([A, B])), "config", "an id or a name");
  failure(() => encode("A", t.oneOf([t.enum({ A: "A" }), t.string])), "config");
});

test("any value can be given a type, and an ext may stand for one that is no object", () => {
  const Point = t.struct({ x: t.int }, { id: 1 });
  assert.deepEqual(encode(Point.of(Object.freeze({ x: 1 }))), encode({ x: 1 }, Point));
  assert.deepEqual(decode(encode([t.any.of([1]), t.nullable(t.int).of(null)])), [[1], null]);
  const Digit = t.ext({ encode: (digit) => Uint8Array.of(digit), decode: (bytes) => bytes[0] });
  assert.equal(decode(encode(7, Digit), Digit), 7);
});

test("a property is not dropped for a type that the caller has not declared", () => {
  const Point = t.struct({ x: t.nullable(t.int) }, { id: 1 });
  const point = Object.assign(decode(encode({ x: 1 }, Point), Point), { label: "new" });
  assert.deepEqual(decode(encode(point, Point), Point), { x: 1 });
  failure(() => encode([point]), "unknown", "label");
  const record = Object.assign(decode(encode({ x: 1 }, Point)), { y: 1 });
  delete record.x;
  failure(() => encode(record), "unknown", "no field y");
});

test("an array is a tuple where any key is declared", () => {
  const [[key]] = decode(encode(new Map([[[1], 2]]), t.map(t.any, t.int)));
  assert.ok(t.openTuple(t.any).is(key));
});

test("a struct gives the same bytes and errors once its code has been compiled", () => {
  const types = {
    flag: t.bool,
    small: t.int32,
    large: t.int,
    real: t.float64,
    text: t.string,
    letter: t.char,
  };
  const good = { flag: true, small: -5, large: 2 ** 40, real: 0.5, text: "é", letter: "x" };
  const bad = { flag: 1, small: 2 ** 31, large: 0.5, real: "1", text: 1, letter: "xy" };
  for (const mode of MODES) {
    for (const wrap of [(type) => type, t.nullable]) {
      const fields = Object.entries(types).map(([name, type]) => [name, wrap(type)]);
      const [fury, All] = [
        new Fury({ mode }),
        t.struct(Object.fromEntries(fields), { evolving: false }),
      ];
      const attempt = (action) => {
        try {
          return action();
        } catch ({ message }) {
          return message;
        }
      };
      const changes = Object.keys(good).flatMap((name) => [
        { [name]: bad[name] },
        { [name]: null },
      ]);
      const values = [{}, { large: 2n ** 60n }, ...changes].map((change) => ({
        ...good,
        ...change,
      }));
      const outcomes = (round) => {
        const value = values[round % values.length];
        return [
          attempt(() => fury.encode(value, All)),
          attempt(() => fury.decode(fury.encode(value, All), All)),
        ];
      };
      const all = Array.from({ length: 60 * values.length }, (_, round) => outcomes(round));
      assert.deepEqual(all[0][1], good);
      assert.deepEqual(all.slice(-values.length), all.slice(0, values.length));
    }
  }
});
