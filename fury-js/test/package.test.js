// The packed package, in a project outside the checkout.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

const own = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const project = mkdtempSync(join(tmpdir(), "fury-js-"));

function run(command, ...parameters) {
  const { status, stdout, stderr } = spawnSync(command, parameters, {
    cwd: project,
    encoding: "utf8",
  });
  assert.equal(status, 0, stdout + stderr);
  return stdout.trim();
}

const compile = (file) =>
  run(own("node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "--target", "es2022", file);

before(() => {
  writeFileSync(join(project, "package.json"), '{ "type": "module" }');
  // Other tests are reading `dist`, so it is not built again.
  run("npm", "install", "--offline", run("npm", "pack", "--silent", "--ignore-scripts", own("")));
});

after(() => rmSync(project, { recursive: true }));

test("it installs nothing else", () => {
  assert.deepEqual(
    Object.keys(JSON.parse(readFileSync(join(project, "package-lock.json"))).packages),
    ["", "node_modules/fury-xlang"],
  );
});

test("its types are inferred", () => {
  copyFileSync(own("test/typing.ts"), join(project, "typing.ts"));
  compile("typing.ts");
});

for (const page of ["README.md", "../docs/javascript.md"]) {
  test(`the examples of ${page} compile, and print what they say`, () => {
    const source = [...readFileSync(own(page), "utf8").matchAll(/^```ts\n(.*?)^```/gms)]
      .map((match) => match[1])
      .join("\n");
    const promised = [...source.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(
      (match) => match[1],
    );
    assert.ok(promised.length > 0);
    writeFileSync(join(project, "examples.ts"), source);
    compile("examples.ts");
    assert.deepEqual(run("node", "examples.js").split("\n"), promised);
  });
}

test("the lock file names no registry", () => {
  assert.doesNotMatch(readFileSync(own("package-lock.json"), "utf8"), /"resolved"/);
});

test("its version is the project's", () => {
  const { version } = JSON.parse(readFileSync(own("package.json")));
  assert.ok(readFileSync(own("../Cargo.toml"), "utf8").includes(`\nversion = "${version}"`));
});

test("its names are those of the listing", async () => {
  const exported = await import("fury-xlang");
  const members = (name, value) =>
    Object.getOwnPropertyNames(name === "t" ? value : (value.prototype ?? {}))
      .filter((member) => member !== "constructor")
      .map((member) => `${name}.${member}`);
  const names = Object.entries(exported).flatMap(([name, value]) => [
    name,
    ...members(name, value),
  ]);
  const [listing, text] = [
    own("../spec-tests/surface/javascript.txt"),
    `${names.sort().join("\n")}\n`,
  ];
  if (process.env.FURY_UPDATE_SURFACE) writeFileSync(listing, text);
  assert.equal(text, readFileSync(listing, "utf8"));
});
