// How `ritz graph` shows an answer, on the terminal or in a file.
import type { Graph } from "../graph/index.js";
import type { Finding } from "./graph-tasks.js";
import { saveFile } from "./output.js";
import { describeWork, plural, printTable } from "./print.js";

/** The headings, and then each row. */
function* tableOf(
  { ids }: Graph,
  { columns = {}, pairs }: Finding,
  showId: (id: string) => string,
  showNumber: (value: number) => string,
): Generator<string[]> {
  const data = Object.values(columns);
  yield [...(pairs ? ["from", "to"] : ["id"]), ...Object.keys(columns)];
  for (let i = 0; i < data[0].length; i++)
    yield [...(pairs?.[i] ?? [ids[i]]).map(showId), ...data.map((column) => showNumber(column[i]))];
}

export async function writeTable(path: string, graph: Graph, finding: Finding): Promise<void> {
  const [{ idCell, unicodeMark }, { encodeLines }] = await Promise.all([
    import("../io/write/csv.js"),
    import("../io/write/document.js"),
  ]);
  const lines = Array.from(tableOf(graph, finding, idCell, String), (cells) => cells.join(","));
  lines[0] = unicodeMark(graph.ids) + lines[0];
  await saveFile(path, encodeLines(lines));
}

export function printFinding(graph: Graph, finding: Finding, withTable: boolean): void {
  const { spectrum, columns, summary } = finding;
  if (columns && withTable) {
    // An id is the user's text, and must not steer the terminal.
    const showId = (id: string): string => (/\p{Cc}/u.test(id) ? JSON.stringify(id).replace(/\p{Cc}/gu, "?") : id);
    const [headings, ...rows] = tableOf(graph, finding, showId, (value) => String(Number(value.toPrecision(9))));
    printTable(headings, rows);
  } else if (spectrum && !columns) {
    const cells = (value: number, i: number): string[] => [String(i + 1), value === 0 ? "0" : value.toPrecision(12)];
    printTable(
      ["#", "eigenvalue"],
      Array.from(spectrum.values, cells).filter((_, i) => spectrum.convergedBy[i]),
    );
  }
  const lines = [
    `${graph.ids.length} vertices, ${plural(graph.edges, "edge")}, ${plural(graph.components.length, "component")}`,
  ];
  if (summary) lines.push(summary);
  if (spectrum) {
    const checks = {
      inertia: "An inertia count shows no eigenvalue skipped",
      probe: "A random probe found no eigenvalue skipped",
    };
    const check = spectrum.verified ? checks[spectrum.verified] : "Stopped early, so eigenvalues may be skipped";
    lines.push(
      spectrum.method === "none" && spectrum.verified
        ? "Each component gives one zero"
        : `${check}; ${describeWork(spectrum.stats)}`,
    );
  }
  console.log(`${withTable ? "\n" : ""}${lines.join(".\n")}.`);
}
