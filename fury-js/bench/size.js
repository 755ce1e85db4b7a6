import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

/** The bytes of the whole package, bundled, minified and gzipped. */
export function packageSize() {
  const entryPoints = [fileURLToPath(import.meta.resolve("fury-xlang"))];
  const options = { entryPoints, bundle: true, minify: true, format: "esm", write: false };
  return gzipSync(buildSync(options).outputFiles[0].contents).length;
}
