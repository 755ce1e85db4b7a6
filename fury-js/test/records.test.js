// Record files. `exchange/test_records.py` compares the handling of damage with Python's.

import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { test } from "node:test";
import zlib from "node:zlib";
import { Fury, identityOf, readRecords, t } from "fury-xlang";
import * as fzstd from "fzstd";
import { golden, rows } from "./support.js";
import { Color, point, types } from "./vector-values.js";

const decompress = (frame) => fzstd.decompress(frame);

async function all(source, type, options) {
  const records = [];
  for await (const record of readRecords(source, type, options)) records.push(record);
  return records;
}

/** A web stream that gives `bytes` in chunks of this size. */
function streamOf(bytes, size, cancel) {
  let at = 0;
  const pull = (controller) => {
    if (at < bytes.length) controller.enqueue(bytes.subarray(at, at + size));
    else controller.close();
    at += size;
  };
  return new ReadableStream({ pull, cancel });
}

test("the file of the vectors is read from every kind of source", async () => {
  const file = golden("vectors/points.fury");
  const sources = [
    file,
    Uint8Array.from(file).buffer,
    Readable.from([file]),
    streamOf(file, 1),
    streamOf(file, 7),
  ];
  for (const source of sources) {
    const records = await all(source, t.any, { fury: new Fury({ types }) });
    assert.deepEqual(records, [point(1, 2), null, [point(3, 4), Color.of("RED")]]);
  }
  assert.deepEqual(await all(new Uint8Array()), []);
});

for (const name of ["none", "zstd", "columns", "joined"]) {
  test(`the frozen file ${name} is read`, async () => {
    const asJson = (record) => {
      if (record instanceof Uint8Array) {
        return { "$fury.bytes": Buffer.from(record).toString("base64") };
      }
      return record?.user ? { "$fury.struct": identityOf(record), ...record } : record;
    };
    for (const size of [3, 1 << 16]) {
      const records = await all(streamOf(golden(`frozen/records/${name}.fury`), size), t.any, {
        decompress,
      });
      assert.deepEqual(records.map(asJson), rows("frozen/records/records.jsonl"));
    }
  });
}

test("zstd comes from the platform, or the error asks for it", async () => {
  const reading = all(golden("frozen/records/zstd.fury"));
  if (zlib.zstdDecompressSync) assert.equal((await reading).length, 565);
  else await assert.rejects(reading, { kind: "unsupported", message: /decompress/ });
});

test("a browser's zstd is used where there is one", async ({ mock }) => {
  if (process.getBuiltinModule) mock.method(process, "getBuiltinModule", () => undefined);
  const original = Object.getOwnPropertyDescriptor(globalThis, "DecompressionStream");
  globalThis.DecompressionStream = class extends TransformStream {
    constructor(format) {
      assert.equal(format, "zstd");
      super({ transform: (frame, output) => output.enqueue(decompress(frame)) });
    }
  };
  try {
    assert.equal((await all(golden("frozen/records/zstd.fury"))).length, 565);
  } finally {
    Object.defineProperty(globalThis, "DecompressionStream", original);
  }
});

test("a decompressor that fails, or gives another length, is an error", async () => {
  for (const decompress of [() => assert.fail("broken"), async () => new Uint8Array(3)]) {
    await assert.rejects(all(golden("frozen/records/zstd.fury"), t.any, { decompress }), {
      kind: "malformed",
    });
  }
});

test("an error names its record, and with onError the others are read", async () => {
  const [file, Point] = [golden("vectors/points.fury"), t.struct({ x: t.int })];
  await assert.rejects(all(file, Point), {
    kind: "type_mismatch",
    record: { number: 1, offset: 47 },
  });
  const errors = [];
  const onError = ({ record }) => errors.push(record.number);
  assert.deepEqual(
    await all(file, t.nullable(t.list(t.any)), { onError }).then((some) => some.length),
    2,
  );
  assert.deepEqual(errors, [0]);
});

test("what is longer than a limit is passed without being expanded", async () => {
  const kinds = [];
  const onError = ({ message }) => kinds.push(/max\w+/.exec(message)[0]);
  const options = (limits) => ({ fury: new Fury(limits), onError, decompress: assert.fail });
  assert.deepEqual(
    await all(streamOf(golden("vectors/points.fury"), 2), t.any, options({ maxFrameBytes: 1 })),
    [null],
  );
  await all(golden("frozen/records/zstd.fury"), t.any, options({ maxBlockBytes: 1 }));
  assert.deepEqual(new Set(kinds), new Set(["maxFrameBytes", "maxBlockBytes"]));
});

test("a record is given as soon as it has arrived, and stopping cancels the stream", async () => {
  let isCancelled = false;
  const start = (controller) => controller.enqueue(golden("vectors/points.fury").subarray(0, 47));
  const cancel = () => {
    isCancelled = true;
  };
  for await (const record of readRecords(new ReadableStream({ start, cancel }))) {
    assert.equal(record.y, 2);
    break;
  }
  assert.ok(isCancelled);
});

test("an error of the stream is passed on as it is", async () => {
  const error = new Error("the connection broke");
  const stream = new ReadableStream({ pull: (controller) => controller.error(error) });
  await assert.rejects(all(stream, t.any, { onError: assert.fail }), (thrown) => thrown === error);
});

test("other files are refused", async () => {
  await assert.rejects(all(Buffer.from("no record file")), { kind: "malformed" });
  await assert.rejects(all(Buffer.from("\x89FURY\x03....", "latin1")), { kind: "unsupported" });
});
