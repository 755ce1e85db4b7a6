import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

/** The bytes of what `names` import from the package: bundled, minified and gzipped. */
export function sizeOf(names) {
  const stdin = { contents: `export ${names} from "fury-xlang";`, resolveDir: import.meta.dirname };
  const { outputFiles } = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}
