// Seeded random graphs of every kind of value that needs no type.

import { Decimal, Duration, LocalDate, LocalTime, Tensor, Timestamp, Uuid } from "fury-xlang";
import { seeded } from "./support.js";

const ARRAYS = [
  Int8Array,
  Int16Array,
  Int32Array,
  Uint16Array,
  Uint32Array,
  Float32Array,
  Float64Array,
];
const CHARACTERS = ["a", "Z", "_", " ", "\0", "é", "\u0085", "漢", "\ufeff", "😀"];

export function randomGraph(seed) {
  const below = seeded(seed);
  const pick = (choices) => choices[below(choices.length)];
  const several = (make, most = 5) => Array.from({ length: below(most) }, make);
  const text = () =>
    several(() => pick(below(3) ? "abc" : CHARACTERS), pick([4, 4, 40, 300])).join("");
  const integer = () => {
    const value = BigInt(pick([1, -1])) * 2n ** BigInt(below(70)) + BigInt(below(3) - 1);
    return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  };
  const leaves = [
    text,
    integer,
    () => null,
    () => below(2) === 1,
    () => pick([below(1e9) / 7e4 + 2 ** -20, -0, 1e300, Number.NaN, Number.NEGATIVE_INFINITY]),
    () => new Date(below(4e12) - 2e12),
    () => new Timestamp(below(4e9), below(1e6) * 1000, true),
    () => new Duration(below(2e6) - 1e6, below(1e6) * 1000),
    () => new LocalDate(below(1e5) - 5e4),
    () => new LocalTime(below(86_400e6) * 1000),
    () => new Decimal(BigInt(integer()), below(20) - 5),
    () => new Uuid(Uint8Array.from({ length: 16 }, () => below(256))),
    () => Uint8Array.from(several(() => below(256))),
    () => pick(ARRAYS).from(several(() => below(100))),
    () =>
      new Tensor(
        [2, 3],
        pick(ARRAYS).from({ length: 6 }, () => below(100)),
      ),
  ];
  const containers = [];
  const fill = (container, add, depth) => {
    containers.push(container);
    // A long one has several chunks, if it is a map.
    const length = depth === 3 && below(8) === 0 ? 300 : below(6);
    const make = below(2) ? pick(leaves) : () => value(length > 6 ? 0 : depth - 1);
    for (let index = 0; index < length; index++) add(container, make(), index);
    return container;
  };
  const value = (depth) => {
    if (containers.length > 0 && below(6) === 0) return pick(containers);
    switch (depth > 0 ? below(5) : -1) {
      case 0:
      case 1:
        return fill([], (list, item) => list.push(item), depth);
      case 2:
        return fill(
          {},
          (object, item, index) => Reflect.set(object, `${text()}k${index}`, item),
          depth,
        );
      case 3: {
        const map = fill(
          new Map(),
          (map, item, index) => map.set(below(2) ? index : `k${index}`, item),
          depth,
        );
        return map.set(-1, new Set(several(pick([text, integer]))));
      }
      default:
        return pick(leaves)();
    }
  };
  return [value(3), value(3)];
}
