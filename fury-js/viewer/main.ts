import { Fury, readRecords } from "fury-xlang";
import { decompress } from "fzstd";
import { count, quoted } from "./describe.js";
import { element, Tree } from "./tree.js";

const RECORDS_AT_ONCE = 200;
/** The first byte of a record file, which no message starts with. */
const RECORD_FILE = 0x89;

const fury = new Fury({ maxDepth: 1e6 });
const find = <E extends HTMLElement>(selector: string) => document.querySelector(selector) as E;
const [status, more, input] = [find("#status"), find("#more"), find<HTMLInputElement>("input")];

async function open(file: File): Promise<void> {
  // A file that is still being read keeps its own element, which is no longer on the page.
  const main = element("main", "");
  find("main").replaceWith(main);
  more.hidden = true;
  const report = (text: string) => {
    if (main.isConnected) {
      status.textContent = `${quoted(file.name)}: ${count(file.size, "byte")}, ${text}`;
    }
  };
  const onError = (error: unknown) => {
    main.append(
      element("div", "row error", error instanceof Error ? error.message : String(error)),
    );
  };
  const onFailure = (error: unknown) => {
    onError(error);
    report("not readable");
  };
  report("reading");
  try {
    const [first = RECORD_FILE] = new Uint8Array(await file.slice(0, 1).arrayBuffer());
    if (first !== RECORD_FILE) {
      const { root } = new Tree("message", fury.decode(await file.arrayBuffer()));
      root.setAttribute("open", "");
      main.append(root);
      report("a message");
      return;
    }
    const expand = (frame: Uint8Array, length: number) => decompress(frame, new Uint8Array(length));
    const records = readRecords(file.stream(), undefined, { fury, decompress: expand, onError });
    let read = 0;
    const readMore = async () => {
      more.hidden = true;
      let isDone = false;
      for (const end = read + RECORDS_AT_ONCE; read < end && !isDone; ) {
        const next = await records.next();
        isDone = next.done === true;
        if (!isDone) main.append(new Tree(String(read++), next.value).root);
      }
      report(`${isDone ? "" : "the first "}${count(read, "record")}`);
      if (!main.isConnected || isDone) return;
      more.hidden = false;
      more.onclick = () => readMore().catch(onFailure);
    };
    await readMore();
  } catch (error) {
    onFailure(error);
  }
}

input.addEventListener("change", () => {
  if (input.files?.[0]) open(input.files[0]);
  // The same file can then be chosen again.
  input.value = "";
});

for (const type of ["dragover", "dragleave", "drop"] as const) {
  window.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    const file = event.dataTransfer?.files[0];
    if (type === "drop" && file) open(file);
  });
}
