import type { Report } from "../model.js";
import { historyChart, patternPicture, phaseChart, residualChart, spectrumChart } from "./charts.js";
import { card, element, note, tableView } from "./dom.js";
import { sceneView } from "./scene-view.js";

const RESIDUALS = "True residuals, in the matrix's units. The tolerance is relative to each value.";
const ENDS_HIGH = "The line ends above the tolerance because the step that finished the run reports no estimate.";
const JUMPS = "The line jumps when one result converges and the solver turns to the next.";

/** A whole report, under a heading of the given level. */
export function reportView(report: Report, heading: "h1" | "h2"): HTMLElement {
  const {
    title,
    headline,
    isComplete,
    scene,
    spectrum,
    residuals,
    pattern,
    method,
    decisions,
    history,
    check,
    phases,
  } = report;
  const reasons = decisions.map((decision) => element("li", {}, `${decision}.`));
  return element(
    "article",
    { className: "report" },
    element(
      "header",
      { className: "wide" },
      element(heading, { className: "title" }, title),
      element(
        "p",
        { className: `outcome ${isComplete ? (report.isDoubtful ? "doubtful" : "done") : "stopped"}` },
        headline,
      ),
    ),
    scene && sceneView(scene),
    !!spectrum?.values.length && card("Spectrum", "", spectrumChart(spectrum)),
    !!residuals?.values.length && card("Residuals", "", residualChart(residuals), spectrum && note(RESIDUALS)),
    card(
      "Problem",
      "",
      element("div", { className: "beside" }, factList(report.facts), pattern && patternPicture(pattern)),
    ),
    method.length > 0 && card("Method", "", factList(method), element("ul", {}, ...reasons)),
    card(
      "Convergence",
      "",
      history.length > 0 ? historyChart(report) : note("No iteration ran."),
      history.some(({ wanted }) => wanted > 1) && note(JUMPS),
      isComplete && (history.at(-1)?.residual ?? 0) > 100 * report.tol && note(ENDS_HIGH),
    ),
    phases.length > 0 && card("Time by phase", "", phaseChart(phases)),
    check !== "" && card(spectrum ? "Completeness" : "Check", "wide", element("p", {}, check)),
    ...report.tables.filter(({ total }) => total > 0).map(tableView),
  );
}

function factList(facts: Report["facts"]): HTMLElement {
  return element("dl", {}, ...facts.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
}
