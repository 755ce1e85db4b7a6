// The viewer, in headless Chromium. `CHROMIUM` names the browser if `chromium` is not on the path.
// With `SCREENSHOT=file`, the picture of the manual is taken too.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, before, test } from "node:test";
import { Decimal, encode, Tensor, t } from "fury-xlang";
import { chromium } from "playwright-core";
import { golden } from "./support.js";

const PAGE = new URL("../build/viewer.html", import.meta.url).href;
let browser;
let page;
const surprises = [];

before(async () => {
  const executablePath =
    process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  page = await browser.newPage({ viewport: { width: 860, height: 620 } });
  page.on("request", (request) => request.url() === PAGE || surprises.push(request.url()));
  page.on("pageerror", (error) => surprises.push(error));
  page.on("console", (message) => surprises.push(message.text()));
  await page.goto(PAGE);
});

after(() => browser?.close());

/** Drops a file onto the page, and returns the status that the page comes to. */
async function drop(name, bytes) {
  const dispatch = ([name, base64]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  };
  await page.evaluate(dispatch, [name, Buffer.from(bytes).toString("base64")]);
  const status = page.locator("#status", { hasText: name, hasNotText: "reading" });
  const text = await status.textContent();
  assert.deepEqual(surprises, []);
  return text;
}

const expand = (text) =>
  page.locator("details:not([open]) > summary:visible", { hasText: text }).first().click();
const focused = () => page.evaluate(() => document.activeElement.textContent);

test("a shared object links to its first place", async () => {
  const Package = t.struct(
    () => ({ name: t.string, version: t.string, size: t.int, depends: t.list(Package) }),
    { name: "apt.Package" },
  );
  const make = (name, version, size, ...depends) => Package.of({ name, version, size, depends });
  const libc = make("libc6", "2.36-9", 2_757_936);
  const libgcc = make("libgcc-s1", "12.2.0-14", 49_856, libc);
  const tinfo = make("libtinfo6", "6.4-4", 332_000, libc);
  libc.depends.push(libgcc);
  const index = {
    built: new Date("2026-03-14T09:26:53Z"),
    packages: [make("bash", "5.2.15-2", 1_490_652, libc, tinfo), libc, libgcc, tinfo],
    checksum: 2n ** 64n - 59n,
    price: Decimal.parse("12.50"),
    downloads: new Tensor([4, 7], new Float32Array(28)),
  };
  assert.match(await drop("index.fury", encode(index)), /a message$/);
  for (const row of ["packages", "bash", "depends"]) await expand(row);
  await page.getByRole("button", { name: "→ packages › 1" }).click();
  assert.equal(await focused(), '1: apt.Package "libc6" shared by 4 places');
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
});

test("a link leads into the ranges of a long list, and to the root", async () => {
  const all = Array.from({ length: 25_000 }, (_, index) => [index]);
  const root = { all, last: [all[24_321]] };
  root.last.push(root);
  await drop("long.fury", encode(root));
  await expand("last");
  await page.getByRole("button", { name: "all › 24321" }).click();
  assert.match(await focused(), /^24321: list/);
  assert.ok((await page.locator("main summary").count()) < 300);
  await page.getByRole("button", { name: "the root" }).click();
  assert.match(await focused(), /^message: map/);
});

test("names and values stay text", async () => {
  const markup = '<img src="x" onerror="console.log(1)">';
  const Odd = t.struct({ [markup]: t.string }, { name: "<b>name</b>" });
  await drop("<i>odd.fury", encode(Odd.of({ [markup]: "</script><hr>\u202e" })));
  const text = await page.locator("main .row").textContent();
  assert.equal(text.trim(), `${JSON.stringify(markup)}: "</script><hr>\\u{202e}"`);
  assert.equal(await page.locator("img, b, i, hr").count(), 0);
});

test("record files of both versions are shown, with their faults", async () => {
  const points = golden("vectors/points.fury");
  assert.match(await drop("points.fury", points), /, 3 records$/);
  assert.match(await drop("torn.fury", points.subarray(0, -1)), /, 2 records$/);
  assert.match(await page.locator(".error").textContent(), /record 2.*torn tail/);
  assert.match(
    await drop("zstd.fury", golden("frozen/records/zstd.fury")),
    /the first 200 records$/,
  );
  await page.getByRole("button", { name: "Read more records" }).click();
  await page.locator("#status", { hasText: "the first 400 records" }).waitFor();
  assert.equal(await page.locator(".error").count(), 0);
});

test("a file can be chosen too, and one that is no message gets its error", async () => {
  const buffer = Buffer.from('{"a": 1}');
  await page.locator("input").setInputFiles({ name: "a.json", mimeType: "text/plain", buffer });
  assert.match(await page.locator(".error").textContent(), /byte 0/);
});
