import type { Stats } from "../runtime/run.js";

/** Prints a result as JSON, without the `omitted` fields. Typed arrays become arrays. */
export function printJson(result: object, omitted: readonly string[]): void {
  const fields = Object.fromEntries(Object.entries(result).filter(([name]) => !omitted.includes(name)));
  console.log(
    JSON.stringify(fields, (_, value) => (ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value)),
  );
}

/** Prints right-aligned columns under their headings. */
export function printTable(headings: readonly string[], rows: readonly (readonly string[])[]): void {
  const widths = headings.map((heading, j) =>
    rows.reduce((width, row) => Math.max(width, row[j].length), heading.length),
  );
  const line = (cells: readonly string[]): string =>
    cells
      .map((cell, j) => cell.padStart(widths[j]))
      .join("  ")
      .trimEnd();
  console.log([headings, ...rows].map(line).join("\n"));
}

export function describeWork({ seconds, products, solves, threads, ranks }: Stats): string {
  const counts = [
    plural(products, "product"),
    ...(solves > 0 ? [plural(solves, "solve")] : []),
    ranks ? `${plural(ranks, "rank")} of ${plural(threads, "thread")}` : plural(threads, "thread"),
  ];
  return `${seconds.total.toFixed(2)} s, ${counts.join(", ")}`;
}

/** What `--verbose` adds, on standard error so that the output stays fit for a program. */
export function printDecisions(decisions: readonly string[], { seconds, backend, reductions, restarts }: Stats): void {
  const phases = Object.entries(seconds).map(([phase, time]) => `${phase} ${time.toFixed(3)}`);
  const work = `Back end ${backend}; ${plural(reductions, "global sum")}, ${plural(restarts, "restart")}`;
  console.error([...decisions, work, `Seconds: ${phases.join(", ")}`].map((line) => `${line}.`).join("\n"));
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
