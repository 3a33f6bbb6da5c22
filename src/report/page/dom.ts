import type { Table } from "../model.js";
import { grouped } from "../words.js";

type Child = Node | string | undefined | false;

/** An element. A string among its children is always text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== undefined && child !== false));
  return made;
}

export function card(title: string, className: string, ...children: Child[]): HTMLElement {
  return element("section", { className: `card ${className}` }, element("h2", {}, title), ...children);
}

export function note(text: string): HTMLElement {
  return element("p", { className: "note" }, text);
}

export function tableView({ title, headings, rows, total }: Table): HTMLElement {
  const line = (tag: "th" | "td", cells: string[]): HTMLElement =>
    element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = element("tbody", {}, ...rows.map((row) => line("td", row)));
  const table = element("table", {}, element("thead", {}, line("th", headings)), body);
  return card(
    title,
    "wide",
    element("div", { className: "scrolls", tabIndex: 0, role: "region", ariaLabel: title }, table),
    rows.length < total && note(`These are the first ${rows.length} of ${grouped(total)} rows.`),
  );
}

/** Calls `draw` when the box gets a width, and whenever that changes. */
export function onWidth(box: HTMLElement, draw: (width: number) => void): void {
  let last = 0;
  new ResizeObserver(() => {
    const width = box.clientWidth;
    if (width === last || width === 0) return;
    last = width;
    requestAnimationFrame(() => draw(width));
  }).observe(box);
}
