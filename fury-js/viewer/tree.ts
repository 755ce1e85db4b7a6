// Shows a value as a tree whose rows are made as they are opened.

import { Tensor } from "fury-xlang";
import { type Children, count, type Description, describe } from "./describe.js";

/** A longer run of rows is cut into ranges. */
const ROWS = 100;
const SHOWN_STEPS = 6;

/** Where an object is shown in full: the first place that holds it, level by level. */
interface Place {
  parent: Place | undefined;
  holder: unknown;
  index: number;
  label: string;
  /** How many places hold it. */
  uses: number;
}

/** The rows under a `details` that has been opened, by the range of indexes that each covers. */
const rowsOf = new WeakMap<Element, () => { end: number; row: Element; isRange: boolean }[]>();

/** Text from a file reaches the page only through here, and so never as markup. */
export function element(
  tag: string,
  className: string,
  ...content: (Node | string)[]
): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...content);
  return made;
}

function findPlaces(label: string, root: unknown): Map<unknown, Place> {
  const places = new Map<unknown, Place>();
  places.set(root, { parent: undefined, holder: undefined, index: 0, label, uses: 1 });
  // The loop also comes to the entries that it adds.
  for (const [holder, parent] of places) {
    const { children = [] } =
      ArrayBuffer.isView(holder) || holder instanceof Tensor ? {} : describe(holder);
    for (let index = 0; index < children.length; index++) {
      const [label = "", child] = children.at(index) ?? [];
      if (typeof child !== "object" || child === null) continue;
      const known = places.get(child);
      if (known) known.uses++;
      else places.set(child, { parent, holder, index, label, uses: 1 });
    }
  }
  return places;
}

/** The steps from the root down to `place`. */
function pathTo(place: Place): Place[] {
  const path = [];
  for (let step = place; step.parent; step = step.parent) path.push(step);
  return path.reverse();
}

export class Tree {
  readonly root: HTMLElement;
  private readonly places: Map<unknown, Place>;

  constructor(label: string, value: unknown) {
    this.places = findPlaces(label, value);
    this.root = this.row(label, value, true);
  }

  private row(label: string, value: unknown, isFirstPlace: boolean): HTMLElement {
    const description = describe(value);
    const { children } = description;
    const place = this.places.get(value);
    const line = lineOf(label, description);
    if (place && !isFirstPlace && place.uses > 1) {
      return element("div", "row", ...line, this.link(place));
    }
    if (place && place.uses > 1) {
      line.push(element("span", "note", `shared by ${count(place.uses, "place")}`));
    }
    if (!children?.length) return Object.assign(element("div", "row", ...line), { tabIndex: -1 });
    return this.folder(line, value, children, 0, children.length);
  }

  /** A row that opens to the children from `start` to `end`. */
  private folder(
    line: (Node | string)[],
    holder: unknown,
    children: Children,
    start: number,
    end: number,
  ) {
    const folder = element("details", "", element("summary", "", ...line));
    const rows: { end: number; row: Element; isRange: boolean }[] = [];
    const fill = () => {
      if (rows.length > 0) return rows;
      let step = 1;
      while (end - start > step * ROWS) step *= ROWS;
      for (let index = start; index < end; index += step) {
        const next = Math.min(index + step, end);
        const row =
          step > 1
            ? this.folder(
                [element("span", "note", `${index} … ${next - 1}`)],
                holder,
                children,
                index,
                next,
              )
            : this.child(holder, children, index);
        rows.push({ end: next, row, isRange: step > 1 });
      }
      folder.append(element("div", "", ...rows.map(({ row }) => row)));
      return rows;
    };
    folder.addEventListener("toggle", fill);
    rowsOf.set(folder, fill);
    return folder;
  }

  private child(holder: unknown, children: Children, index: number): HTMLElement {
    const [label = "", value] = children.at(index) ?? [];
    const place = this.places.get(value);
    return this.row(label, value, place?.holder === holder && place?.index === index);
  }

  private link(place: Place): HTMLElement {
    const labels = pathTo(place).map(({ label }) => label);
    if (labels.length > SHOWN_STEPS) labels.splice(1, labels.length - SHOWN_STEPS, "…");
    const link = element("button", "", `→ ${labels.join(" › ") || "the root"}`);
    link.addEventListener("click", () => this.reveal(place));
    return link;
  }

  /** Opens the way to `place`, and moves there. */
  private reveal(place: Place): void {
    let row: Element = this.root;
    for (const { index } of pathTo(place)) {
      for (let isRange = true; isRange; ) {
        row.setAttribute("open", "");
        const found = rowsOf
          .get(row)?.()
          .find(({ end }) => index < end);
        if (!found) return;
        ({ row, isRange } = found);
      }
    }
    row.setAttribute("open", "");
    (row.querySelector("summary") ?? (row as HTMLElement)).focus();
  }
}

function lineOf(label: string, { type, text, note }: Description): (Node | string)[] {
  const parts = { type, [text?.startsWith('"') ? "text" : "scalar"]: text, note };
  const spans = Object.entries(parts).flatMap(([kind, part]) =>
    part ? [element("span", kind, part), " "] : [],
  );
  return [element("span", "label", label), ": ", ...spans];
}
