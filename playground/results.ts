// What the page shows of a job: its convergence as it goes, and then its report, comparison and downloads.
import type { Progress } from "../src/index.js";
import { asColumns } from "../src/io/contents.js";
import { writeCsv } from "../src/io/write/csv.js";
import { reportHtml } from "../src/report/html.js";
import { drawHistory, TRACE_COLOURS } from "../src/report/page/charts.js";
import { element, note, onWidth, tableView } from "../src/report/page/dom.js";
import { reportView } from "../src/report/page/view.js";
import { duration, grouped, tabulate } from "../src/report/words.js";
import type { Stats } from "../src/runtime/run.js";
import { byId } from "./form.js";
import type { Outcome } from "./worker.js";

let methods: string[] = [];
let traces: Progress[][] = [];
let outcomes: Outcome[] = [];

onWidth(byId("chart"), drawLive);

export function beginResults(names: string[]): void {
  [methods, traces, outcomes] = [names, names.map(() => []), []];
  for (const id of ["live", "comparison", "report"]) byId(id).hidden = true;
  byId("report").replaceChildren();
}

export function showHistory(run: number, history: Progress[]): void {
  traces[run] = history;
  byId("live").hidden = false;
  drawLive();
}

export function showOutcome(run: number, outcome: Outcome): void {
  outcomes[run] = outcome;
  showHistory(run, outcome.report.history);
  // Alone, a run has its history in its report.
  byId("live").hidden = methods.length === 1;
  if (run === 0) fill("report", reportWithDownloads(outcome));
  else fill("comparison", comparison());
}

function reportWithDownloads(outcome: Outcome): HTMLElement {
  const view = reportView(outcome.report, "h2");
  view.firstElementChild?.append(element("div", { className: "controls" }, ...downloads(outcome)));
  return view;
}

function fill(id: string, content: Node): void {
  byId(id).replaceChildren(content);
  byId(id).hidden = false;
}

function drawLive(): void {
  const entries = methods.map((method, run) => {
    const latest = traces[run].at(-1);
    const state = outcomes[run]?.report.isComplete
      ? "done"
      : latest
        ? `${latest.converged} of ${latest.wanted} converged`
        : "waiting";
    const swatch = element("span", { ariaHidden: "true" }, "━ ");
    swatch.style.color = TRACE_COLOURS[run];
    return element("span", {}, swatch, `${method}: ${state}`);
  });
  byId("legend").replaceChildren(...entries);
  byId("chart").replaceChildren(drawHistory(traces, 1e-8, "seconds", byId("chart").clientWidth));
}

function comparison(): HTMLElement {
  const results = outcomes.map(({ numbers }) => numbers as { method: string; stats: Stats });
  const view = tableView(
    tabulate("Comparison", outcomes.length, {
      method: (i) => (methods[i] === results[i].method ? methods[i] : `${methods[i]} (${results[i].method})`),
      outcome: (i) => (outcomes[i].report.isComplete ? "converged" : "stopped early"),
      time: (i) => duration(results[i].stats.seconds.total),
      products: (i) => grouped(results[i].stats.products),
      solves: (i) => grouped(results[i].stats.solves),
      "global sums": (i) => grouped(results[i].stats.reductions),
    }),
  );
  view.append(
    note("A method's first run includes compiling it, so run again for fairer times. The report is of the first."),
  );
  return view;
}

function downloads({ report, numbers, vectors, ids }: Outcome): HTMLElement[] {
  const asList = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value;
  const table = (): BlobPart[] => {
    const matrix = asColumns(vectors);
    return [...writeCsv({ matrix, vectors: true, ids: ids?.length === matrix.rows ? ids : undefined })] as BlobPart[];
  };
  return [
    saveButton("Download the report", "report.html", () => [reportHtml(report)]),
    saveButton("Result as JSON", "result.json", () => [JSON.stringify(numbers, asList)]),
    ...(vectors.length > 0 && report.isComplete ? [saveButton("Vectors as CSV", "vectors.csv", table)] : []),
  ];
}

function saveButton(label: string, download: string, content: () => BlobPart[]): HTMLElement {
  const onclick = (): void => {
    const href = URL.createObjectURL(new Blob(content()));
    element("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  return element("button", { type: "button", onclick }, label);
}
