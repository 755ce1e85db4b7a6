// What the compiler infers. `package.test.js` checks this file against the packed package.

import {
  decode,
  type EnumCase,
  encode,
  type Infer,
  readRecords,
  type Tensor,
  type Type,
  type Typed,
  t,
  type UnionCase,
} from "fury-xlang";

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const holds =
  <Expected>() =>
  <T>(_: Type<T>, ..._wrong: Same<T, Expected> extends true ? [] : [never]) => {};

const Pet = t.struct({ name: t.string, age: t.field(t.nullable(t.int), { default: null }) });
const Dog = t.struct({ tricks: t.set(t.char) }, { extends: Pet });
const Level = t.enum(["LOW", "HIGH"]);

holds<{ name: string; age: number | null }>()(Pet);
holds<{ name: string; age: number | null; tricks: Set<string> }>()(Dog);
holds<"LOW" | "HIGH">()(Level);
holds<"A" | EnumCase>()(t.enum({ A: 1 }, { flexible: true }));
holds<{ kind: "A" } | { kind: "B"; value: bigint } | UnionCase>()(
  t.union({ A: null, B: t.bigint }, { flexible: true }),
);
holds<[number | bigint, Float32Array]>()(t.tuple([t.int64, t.array("float16")]));
holds<{ [key: string]: boolean[] }>()(t.map(t.string, t.list(t.bool)));
holds<Map<"LOW" | "HIGH", Tensor<Int8Array>>>()(t.map(Level, t.tensor("int8")));
holds<string | Typed<"LOW"> | Typed<"HIGH">>()(t.oneOf([t.string, Level]));
holds<"on" | "off">()(t.literal(t.string, "on", "off"));
holds<URL>()(
  t.ext({
    encode: (url: URL) => encode(url.href),
    decode: (bytes) => new URL(decode(bytes, t.string)),
  }),
);

class Point {
  x = 0;
  norm = () => this.x;
}
holds<Point>()(t.struct({ x: t.float64 }, { class: Point }));

const bytes = encode({ name: "Tom", age: null }, Pet);
export const pet: Infer<typeof Pet> = decode(bytes, Pet);
export const pets: AsyncIterable<typeof pet> = readRecords(new Blob([bytes]).stream(), Pet);

// @ts-expect-error: a field is missing.
encode({ name: "Tom" }, Pet);
// @ts-expect-error: it is no case.
encode("MID", Level);
// @ts-expect-error: with no type, nothing is known of the value.
decode(bytes).name;
// @ts-expect-error: the default is of another type.
t.field(t.int, { default: "one" });
// @ts-expect-error: the class lacks the field.
t.struct({ y: t.float64 }, { class: Point });
// @ts-expect-error: this check can fail.
holds<string>()(t.int);
