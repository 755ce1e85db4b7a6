// Times the package beside its peers. Usage: node bench/main.js FOLDER [WORKLOAD...]

import v8 from "node:v8";
import * as cbor from "cbor-x";
import { Fury } from "fury-xlang";
import * as msgpackr from "msgpackr";
import { assertSameGraph } from "../test/support.js";
import { sizeOf } from "./size.js";
import { workloads } from "./workloads.js";

const ROUNDS = 9;
/** A round is this long at least, so that it bears its share of the collector's work. */
const ROUND_MS = 120;

/** Ours comes first. Sharing is kept on a graph, and elsewhere only where a column says so. */
function contenders({ type, isGraph = false }) {
  const ours = (refs, fury = new Fury({ refs })) => ({
    encode: (value) => fury.encode(value, type),
    decode: (bytes) => fury.decode(bytes, type),
  });
  const peer = (codec) => ({
    encode: (value) => codec.encode(value),
    decode: (bytes) => codec.decode(bytes),
  });
  const json = {
    encode: (value) => Buffer.from(JSON.stringify(value)),
    decode: (bytes) => JSON.parse(bytes.toString()),
  };
  return {
    ours: ours(isGraph),
    JSON: isGraph ? undefined : json,
    msgpackr: peer(new msgpackr.Packr({ structuredClone: isGraph })),
    "cbor-x": peer(new cbor.Encoder({ structuredClone: isGraph })),
    "v8.serialize": { encode: v8.serialize, decode: v8.deserialize },
    "Ours with tracking": isGraph ? undefined : ours(true),
  };
}

/** Milliseconds of processor time for one call, with those of the collector's threads. */
function time(action) {
  const [start, before] = [performance.now(), process.cpuUsage()];
  let calls = 0;
  for (let batch = 1; performance.now() - start < ROUND_MS; batch = Math.ceil(calls / 4)) {
    for (let call = 0; call < batch; call++) action();
    calls += batch;
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / calls;
}

/** A codec whose round trip has been checked, or why it has none. */
function prepare(codec, value) {
  if (!codec) return { note: "-" };
  try {
    const bytes = codec.encode(value);
    assertSameGraph(codec.decode(bytes), value);
    // A peer may write its next message over this one.
    const kept = Buffer.from(bytes);
    return {
      size: bytes.length,
      actions: [() => codec.encode(value), () => codec.decode(kept)],
      best: [],
    };
  } catch (error) {
    if (error instanceof RangeError) return { note: "stack overflow" };
    throw error;
  }
}

function duration(ms) {
  const [scale, unit] = ms < 1e-3 ? [1e6, "ns"] : ms < 1 ? [1e3, "µs"] : [1, "ms"];
  return `${(ms * scale).toPrecision(3)} ${unit}`;
}

const row = (cells) => console.log(`| ${cells.join(" | ")} |`);
const [folder, ...chosen] = process.argv.slice(2);
const peers = Object.keys(contenders({})).slice(1);

row(["Workload", "Bytes", "Our time", ...peers]);
console.log(`|---|${"--:|".repeat(peers.length + 2)}`);
for (const [name, make] of Object.entries(workloads(folder))) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  const workload = make();
  const entries = Object.values(contenders(workload)).map((codec) =>
    prepare(codec, workload.value),
  );
  for (let round = 0; round < ROUNDS; round++) {
    for (const { actions = [], best } of entries) {
      for (const [side, action] of actions.entries()) {
        best[side] = Math.min(best[side] ?? Infinity, time(action));
      }
    }
  }
  const [ours, ...others] = entries;
  const ratios = ({ note, best }) =>
    note ?? best.map((ms, side) => (ms / ours.best[side]).toFixed(2)).join(" / ");
  row([
    name,
    ours.size.toLocaleString("en"),
    ours.best.map(duration).join(" / "),
    ...others.map(ratios),
  ]);
}
const isNative = msgpackr.isNativeAccelerationEnabled && cbor.isNativeAccelerationEnabled;
console.log(`\nNode ${process.version}. The peers' native helpers are ${isNative ? "on" : "off"}.`);
for (const names of ["{ encode, decode, Fury }", "{ encode, decode, Fury, t }", "*"]) {
  console.log(
    `Importing ${names} takes ${sizeOf(names).toLocaleString("en")} bytes, minified and gzipped.`,
  );
}
