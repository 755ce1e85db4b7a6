// The types of `spec-tests/vectors/README.md`, and the values of `messages.jsonl` in JavaScript.

import {
  Decimal,
  Duration,
  ExtBytes,
  LocalDate,
  LocalTime,
  SparseTensor,
  Tensor,
  Timestamp,
  t,
  Uuid,
} from "fury-xlang";

export const Point = t.struct({ x: t.int32, y: t.int32 }, { id: 1 });
export const Color = t.enum(["RED", "GREEN", "BLUE"], { id: 2 });
const Person = t.struct(
  {
    name: t.string,
    age: t.nullable(t.int32),
    tags: t.list(t.string),
    scores: t.map(t.string, t.int),
    home: Point,
    color: Color,
    extra: t.any,
  },
  { id: 3 },
);
const Node = t.struct(() => ({ label: t.string, next: t.nullable(Node) }), { id: 4 });
const Vec2 = t.struct({ x: t.float32, y: t.float32 }, { id: 5, evolving: false });
const Mixed = t.struct(
  { b: t.string, a: t.int32, note: t.field(t.string, { tag: 1 }) },
  { id: 6, evolving: false },
);
const Point3 = t.struct({ label: t.string, z: t.int16 }, { id: 8, extends: Point });
const Contact = t.union(
  {
    Nobody: null,
    Email: t.string,
    Phone: t.tuple([t.int, t.string]),
    Post: t.struct({ city: t.string }),
  },
  { id: 9 },
);
const Shape = t.struct(
  {
    origin: Vec2,
    outline: t.list(Vec2),
    anchors: t.list(t.nullable(Point)),
    owner: t.field(Contact, { tag: 200 }),
    raw: t.array("int32"),
  },
  { id: 7 },
);
const Money = t.ext({ id: 10 });
export const Hidden = t.struct({ on: t.bool });
const Holder = t.struct({ inner: Hidden }, { id: 11 });
const Team = t.struct({ members: t.list(Node) }, { id: 12 });
const Grid = t.struct(
  {
    rows: t.list(t.list(t.int32)),
    pair: t.tuple([t.int, t.string]),
    price: Money,
    notes: t.map(t.int32, t.nullable(t.string)),
  },
  { id: 13 },
);
export const Switch = t.enum(["OFF", "ON"]);
const Numbers = t.struct(
  {
    var_int32_: t.int32,
    bool_: t.bool,
    sli_int64_: t.sliInt64,
    int16_: t.int16,
    float32_: t.float32,
    var_int64_: t.int64,
    int8_: t.int8,
    float64_: t.float64,
    int32_: t.fixedInt32,
    int64_: t.fixedInt64,
    var_uint64_: t.uint64,
    maybe: t.nullable(t.float64),
  },
  { id: 32703 },
);
const Named = t.struct(
  { userName: t.string, Kind: t.string, ID: t.int32, größe: t.int32, x2: t.bool },
  { name: "example.Named" },
);

export const types = [
  Point,
  Color,
  Person,
  Node,
  Vec2,
  Mixed,
  Shape,
  Point3,
  Contact,
  Money,
  Holder,
  Team,
  Grid,
  Numbers,
  Named,
];

/** The type of each root that is pinned, or unregistered. */
export const DECLARED = {
  INT8: t.int8,
  INT16: t.int16,
  INT32: t.fixedInt32,
  INT64: t.fixedInt64,
  VAR_INT32: t.int32,
  VAR_INT64: t.int64,
  SLI_INT64: t.sliInt64,
  UINT8: t.uint8,
  UINT16: t.uint16,
  UINT32: t.fixedUint32,
  UINT64: t.fixedUint64,
  VAR_UINT32: t.uint32,
  VAR_UINT64: t.uint64,
  SLI_UINT64: t.sliUint64,
  FLOAT16: t.float16,
  FLOAT32: t.float32,
  BOOL_ARRAY: t.array("bool"),
  "anonymous root": Hidden,
  "unregistered enum": Switch,
};

export const point = (x, y) => Point.of({ x, y });
const bytes = (text) => new TextEncoder().encode(text);
const money = () => new ExtBytes(bytes("EUR5"), 10);
const trues = (length) => new Map(Array.from({ length }, (_, key) => [key, true]));
const mixedMap = () =>
  new Map([
    ["a", 1],
    ["b", null],
    ["c", "x"],
    [null, 2.5],
  ]);
const sparse = (layout, first) =>
  new SparseTensor(
    layout,
    [2, 3],
    [Int32Array.from(first), Int32Array.of(2, 0)],
    Float64Array.of(5, 7),
  );
const build = (make) => make();

/** By the name of the vector. Those of a pinned number are worked out from their text. */
const VALUES = {
  null: null,
  true: true,
  "-0.0": -0,
  "float('inf')": Number.POSITIVE_INFINITY,
  "''": "",
  "'hello'": "hello",
  "'é漢😀'": "é漢😀",
  "'x' * 32": "x".repeat(32),
  "'a\\ud800'": "a\ud800",
  "b'\\x00\\xff'": Uint8Array.of(0, 255),
  "2**64": 2n ** 64n,
  "-2**70": -(2n ** 70n),
  "Decimal('-12.50')": new Decimal(-1250n, 2),
  "Decimal('1234567890123456789012E-3')": Decimal.parse("1234567890123456789012E-3"),
  "timedelta(microseconds=-500000)": new Duration(-1, 5e8),
  "datetime(1969, 12, 31, 23, 59, 59, 250000, UTC)": new Date("1969-12-31T23:59:59.250Z"),
  "datetime(2024, 3, 30, 12)": new Timestamp(Date.UTC(2024, 2, 30, 12) / 1000, 0, true),
  "date(1969, 12, 31)": new LocalDate(-1),
  "time(23, 59, 59, 999999)": new LocalTime(86_399_999_999_000),
  "UUID('00112233-4455-6677-8899-aabbccddeeff')": new Uuid("00112233-4455-6677-8899-aabbccddeeff"),
  "array('i', [1, -1])": Int32Array.of(1, -1),
  "array('d', [])": new Float64Array(),
  "array('H', [513])": Uint16Array.of(513),
  "[]": [],
  "[1, 2, 3]": [1, 2, 3],
  "[1, None]": [1, null],
  "[None, None]": [null, null],
  "[1, 'a', None]": [1, "a", null],
  "[[1], [], ['a']]": [[1], [], ["a"]],
  "(1, 'a')": t.openTuple(t.any).of([1, "a"]),
  "{'only'}": new Set(["only"]),
  "{}": {},
  "{'a': 1, 'b': 2}": { a: 1, b: 2 },
  "{i: True for i in range(128)}": trues(128),
  "Tensor((2, 3), array('f', range(6)))": new Tensor([2, 3], Float32Array.of(0, 1, 2, 3, 4, 5)),
  "Tensor((), array('q', [7]))": new Tensor([], BigInt64Array.of(7n)),
  "bool array": Uint8Array.of(1, 0),
  "sparse csr": sparse("csr", [0, 1, 2]),
  "sparse coo": sparse("coo", [0, 1]),
  "mixed map, one chunk": mixedMap(),
  "mixed map, a chunk a pair": mixedMap(),
  "streamed map": trues(130),
  "out of band": [bytes("ab"), bytes("abcdef"), Int32Array.of(1, 2)],
  "shared list": build((list = [1]) => [list, list, "x"]),
  "dict that holds itself": build((map = {}) => Object.assign(map, { me: map })),
  "cycle of two": build((a = Node.of({ label: "a" })) =>
    Object.assign(a, { next: { label: "b", next: a } }),
  ),
  "tracked elements": build((a = { label: "a", next: null }) => Team.of({ members: [a, a] })),
  point: point(1, -2),
  enum: Color.of("BLUE"),
  points: [point(1, 2), point(3, 4)],
  ext: money(),
  person: Person.of({
    name: "Ada",
    age: 36,
    tags: ["x", "y"],
    scores: { m: 9 },
    home: { x: 1, y: 2 },
    color: "GREEN",
    extra: [1.5],
  }),
  "empty person": Person.of({
    name: "",
    age: null,
    tags: [],
    scores: {},
    home: { x: 0, y: 0 },
    color: "RED",
    extra: null,
  }),
  "field order": Numbers.of({
    var_int32_: 1,
    bool_: true,
    sli_int64_: 3,
    int16_: 4,
    float32_: 5,
    var_int64_: 6,
    int8_: 7,
    float64_: 8,
    int32_: 9,
    int64_: 10,
    var_uint64_: 11,
    maybe: 12,
  }),
  names: [
    Named.of({ userName: "u", Kind: "k", ID: 1, größe: 2, x2: true }),
    Color.of("RED"),
    Named.of({ userName: "", Kind: "", ID: 0, größe: 0, x2: false }),
  ],
  "bare then tagged": Mixed.of({ b: "b", a: 1, note: "n" }),
  "two layers": Point3.of({ x: 1, y: 2, label: "p", z: 3 }),
  anonymous: Holder.of({ inner: { on: true } }),
  "anonymous root": { on: true },
  "unregistered enum": "ON",
  "case with named fields": Contact.of({ kind: "Post", value: { city: "Oslo" } }),
  "nested collections": Grid.of({
    rows: [[1, 2], []],
    pair: [1, "a"],
    price: money(),
    notes: new Map([
      [1, "x"],
      [2, null],
    ]),
  }),
  unions: [
    Contact.of({ kind: "Nobody" }),
    Contact.of({ kind: "Email", value: "a@example.org" }),
    Contact.of({ kind: "Phone", value: [49, "555"] }),
  ],
  shape: Shape.of({
    origin: { x: 1, y: 2 },
    outline: [{ x: 0.5, y: 0 }],
    anchors: [null, { x: 1, y: 1 }],
    owner: { kind: "Email", value: "e" },
    raw: Int32Array.of(5),
  }),
  "latin-1": "cé",
  "utf-16": "😀",
  "padded varint": 1,
  "tracked integer": 1,
  "jagged array": [Int32Array.of(1), new Int32Array()],
};

export function valueIn({ name, value, type }) {
  if (name in VALUES) return VALUES[name];
  if (!type) throw new Error(`the vector ${name} has no value here`);
  return value.includes(".") || Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(value);
}
