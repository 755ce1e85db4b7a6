import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { t } from "fury-xlang";

const fields = (edge) => ({
  name: t.string,
  version: t.string,
  section: t.string,
  priority: t.string,
  installed_kib: t.nullable(t.int),
  size: t.int,
  essential: t.bool,
  depends: t.list(edge),
  recommends: t.list(edge),
});
const Row = t.struct(fields(t.string));
const Package = t.struct(() => fields(Package));

/** The values that are timed, each made when it is asked for. `folder` holds the inputs. */
export function workloads(folder) {
  const text = (name) => gunzipSync(readFileSync(`${folder}/${name}`)).toString();
  const rows = () =>
    text("debian-packages.jsonl.gz")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  const graph = () => {
    const packages = new Map(rows().map((row) => [row.name, row]));
    for (const one of packages.values()) {
      one.depends = one.depends.map((name) => packages.get(name));
      one.recommends = one.recommends.map((name) => packages.get(name));
    }
    return [...packages.values()];
  };
  return {
    citm: () => ({ value: JSON.parse(text("citm_catalog.json.gz")) }),
    canada: () => ({ value: JSON.parse(text("canada.json.gz")) }),
    rows: () => ({ value: rows(), type: t.list(Row) }),
    "rows, untyped": () => ({ value: rows() }),
    // Four dependencies is the mean.
    single: () => ({ value: rows().find(({ depends }) => depends.length === 4), type: Row }),
    graph: () => ({ value: graph(), type: t.list(Package), isGraph: true }),
    "graph, untyped": () => ({ value: graph(), isGraph: true }),
  };
}
