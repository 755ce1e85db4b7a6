// Makes `build/viewer.html`: one page that holds its script and its style, and may load nothing.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const bundle = (name, options) =>
  buildSync({ entryPoints: [path(name)], bundle: true, minify: true, write: false, ...options })
    .outputFiles[0].text;
const hash = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

const licence = readFileSync(path("../node_modules/fzstd/LICENSE"), "utf8").replaceAll("\r", "");
const script = bundle("main.ts", { banner: { js: `/* This page holds fzstd.\n\n${licence}*/` } });
const style = bundle("style.css");
const page = readFileSync(path("page.html"), "utf8")
  .replace("POLICY", `default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}`)
  .replace(/<link rel="stylesheet".*/, () => `<style>${style}</style>`)
  .replace(/<script src.*/, () => `<script>${script}</script>`);

mkdirSync(path("../build"), { recursive: true });
writeFileSync(path("../build/viewer.html"), page);
