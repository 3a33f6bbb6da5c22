import type { Table } from "./model.js";

const MOST_ROWS = 200;

export const grouped = (count: number): string => count.toLocaleString("en");
export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
export const digits = (value: number): string => (value === 0 ? "0" : value.toPrecision(10));
export const rough = (value: number): string => (value === 0 ? "0" : value.toExponential(1));
export const duration = (seconds: number): string =>
  seconds < 0.9995 ? `${Number((1000 * seconds).toPrecision(3))} ms` : `${Number(seconds.toPrecision(3))} s`;

/** The first rows of a table. Each column gives its cell in row i, and one that is absent is left out. */
export function tabulate(
  title: string,
  total: number,
  columns: Record<string, ((i: number) => string) | undefined>,
): Table {
  const present = Object.entries(columns).flatMap(([heading, cell]) => (cell ? [{ heading, cell }] : []));
  const rows = Array.from({ length: Math.min(total, MOST_ROWS) }, (_, i) => present.map(({ cell }) => cell(i)));
  return { title, headings: present.map(({ heading }) => heading), rows, total };
}
