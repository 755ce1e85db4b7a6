// The JavaScript side of the exchanges. Each line of input is a request, and gets a line of output.

import { createInterface } from "node:readline";
import { Fury, readRecords, t } from "fury-xlang";
import { decompress } from "fzstd";
import { randomGraph } from "../random.js";
import { assertSameGraph, fromHex, toHex } from "../support.js";

const ACTIONS = {
  /** Reads a message and writes it again. */
  relay: (fury, type, { hex }) => toHex(fury.encode(fury.decode(fromHex(hex), type), type)),
  make: (fury, _, { seed }) => toHex(fury.encode(randomGraph(seed))),
  check: (fury, _, { seed, hex }) =>
    assertSameGraph(fury.decode(fromHex(hex)), randomGraph(seed)) ?? "",
  /** Reads a record file, and writes the list of its records and of the kinds of its errors. */
  async records(fury, type, { hex }) {
    const all = [];
    const options = {
      fury,
      decompress: (frame) => decompress(frame),
      onError: ({ kind }) => all.push(kind),
    };
    for await (const record of readRecords(new Blob([fromHex(hex)]).stream(), type, options))
      all.push(record);
    return toHex(fury.encode(all));
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const { action, module, type, mode, refs, ...request } = JSON.parse(line);
  const generated = module && (await import(`../../build/generated/${module}.js`));
  const fury = new Fury({ mode, refs, types: generated?.types });
  try {
    console.log(
      JSON.stringify({
        hex: await ACTIONS[action](fury, type ? (generated[type] ?? null) : t.any, request),
      }),
    );
  } catch (error) {
    console.log(JSON.stringify({ error: error.stack }));
  }
}
