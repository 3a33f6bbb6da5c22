import { barX, dot, lineY, type PlotOptions, plot, ruleX, ruleY, type ScaleOptions, text } from "@observablehq/plot";
import type { Progress } from "../../runtime/driver.js";
import type { Pattern, Report } from "../model.js";
import { duration, rough } from "../words.js";
import { element, onWidth } from "./dom.js";

const ACCENT = "var(--accent)";
export const TRACE_COLOURS = [ACCENT, "var(--rival)"];
const FRAME = {
  height: 250,
  marginLeft: 58,
  marginBottom: 38,
  marginTop: 28,
  style: { fontSize: "12px", fontFamily: "inherit" },
};

/** A plot that is drawn again to fit its box. */
function chart(label: string, options: (width: number) => PlotOptions): HTMLElement {
  const box = element("div", { className: "chart" });
  onWidth(box, (width) => box.replaceChildren(draw(label, options(width), width)));
  return box;
}

function draw(ariaLabel: string, options: PlotOptions, width: number): Element {
  return plot({ ...FRAME, ariaLabel, width, ...options });
}

/** A logarithmic axis from one power of ten to another, around the positive `values`. */
function decades(label: string, values: number[]): ScaleOptions {
  const powers = values.filter((value) => value > 0 && value < Infinity).map(Math.log10);
  const low = powers.length > 0 ? Math.floor(Math.min(...powers)) : -17;
  const high = Math.max(low + 1, Math.ceil(Math.max(...powers)));
  const step = Math.ceil((high - low) / 6);
  const ticks = Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, i) => 10 ** (high - i * step));
  const tickFormat = (value: number): string => `1e${Math.round(Math.log10(value))}`;
  return {
    type: "log",
    label,
    domain: [10 ** low, 10 ** high],
    clamp: true,
    grid: true,
    ticks,
    tickFormat,
    insetBottom: 6,
  };
}

function counting(label: string, count: number): PlotOptions["x"] {
  return {
    label,
    domain: [0.5, count + 0.5],
    ticks: Math.min(count, 8),
    tickFormat: (i) => (Number.isInteger(i) ? `${i}` : ""),
  };
}

function shortest(value: number): string {
  const rounded = Number(value.toPrecision(10));
  return rounded !== 0 && Math.abs(Math.log10(Math.abs(rounded)) - 1) > 5 ? rounded.toExponential() : String(rounded);
}

/** The residuals of one or two runs. */
export function drawHistory(traces: Progress[][], tol: number, x: "iteration" | "seconds", width: number): Element {
  const drawn = traces.map((trace) => trace.filter(({ residual }) => residual > 0 && residual < Infinity));
  const title = ({ phase, converged, wanted, products, residual }: Progress): string =>
    `${phase}: residual ${rough(residual)}\n${converged} of ${wanted} converged, ${products} products`;
  const marks = drawn.flatMap((trace, i) => [
    lineY(trace, { x, y: "residual", stroke: TRACE_COLOURS[i], strokeWidth: 1.75 }),
    dot(trace.length > 80 ? trace.slice(-1) : trace, { x, y: "residual", r: 2.5, fill: TRACE_COLOURS[i], title }),
  ]);
  return draw(
    "The estimated residual as the run goes on",
    {
      x: { label: x, zero: true, ticks: width / 90 },
      y: decades("estimated relative residual", [
        tol / 10,
        1,
        ...drawn.flat().map(({ residual }) => Math.max(residual, 1e-16)),
      ]),
      marks: [
        ruleY([tol], { strokeDasharray: "4 4", strokeOpacity: 0.6 }),
        text([tol], { y: Number, text: () => "tolerance", frameAnchor: "left", dx: 6, dy: 9, fillOpacity: 0.7 }),
        ...marks,
      ],
    },
    width,
  );
}

export function historyChart({ history, tol }: Report): HTMLElement {
  const box = element("div", { className: "chart" });
  onWidth(box, (width) => box.replaceChildren(drawHistory([history], tol, "iteration", width)));
  return box;
}

export function spectrumChart({ label, values, imag }: NonNullable<Report["spectrum"]>): HTMLElement {
  const style = { r: values.length > 100 ? 2 : 4, fill: ACCENT, title: (value: number) => String(value) };
  const axis = { grid: true, nice: true, ticks: 5, tickFormat: (value: number) => shortest(value), inset: 8 };
  return chart("The spectrum", () =>
    imag
      ? {
          x: { ...axis, label: "real part" },
          y: { ...axis, label: "imaginary part" },
          marks: [ruleY([0], { strokeOpacity: 0.4 }), dot(values, { ...style, x: values, y: imag })],
        }
      : {
          x: counting("number", values.length),
          y: { ...axis, label },
          marks: [dot(values, { ...style, x: (_, i) => i + 1, y: values })],
        },
  );
}

export function residualChart({ label, of, values }: NonNullable<Report["residuals"]>): HTMLElement {
  const y = decades(label, values);
  const [floor] = y.domain as number[];
  const place = { x: (_: number, i: number) => i + 1, y: (value: number) => Math.max(value, floor) };
  return chart("The true residuals", () => ({
    x: counting(of, values.length),
    y,
    marks: [
      ruleX(values, { x: place.x, y1: floor, y2: place.y, stroke: ACCENT, strokeOpacity: 0.35 }),
      dot(values, { ...place, r: values.length > 100 ? 2 : 4, fill: ACCENT, title: rough }),
    ],
  }));
}

export function phaseChart(phases: Report["phases"]): HTMLElement {
  const place = { x: ([, seconds]: [string, number]) => seconds, y: ([name]: [string, number]) => name };
  return chart("Time by phase", () => ({
    height: 28 * phases.length + 8,
    marginTop: 4,
    marginBottom: 4,
    marginLeft: 96,
    marginRight: 64,
    x: { axis: null },
    y: { label: null, tickSize: 0, domain: phases.map(place.y), padding: 0.3 },
    marks: [
      barX(phases, { ...place, fill: ACCENT, rx: 2 }),
      text(phases, { ...place, text: (phase) => duration(place.x(phase)), textAnchor: "start", dx: 6 }),
    ],
  }));
}

/** A cell is darker the more entries it holds. */
export function patternPicture({ width, height, counts }: Pattern): HTMLElement {
  const canvas = element("canvas", {
    width,
    height,
    className: "pattern",
    role: "img",
    ariaLabel: "The sparsity pattern",
  });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const most = counts.reduce((a, b) => Math.max(a, b), 1);
  context.fillStyle = "#3b7ddd";
  for (const [cell, count] of counts.entries()) {
    if (count === 0) continue;
    context.globalAlpha = 0.35 + (0.65 * Math.log1p(count)) / Math.log1p(most);
    context.fillRect(cell % width, Math.floor(cell / width), 1, 1);
  }
  return canvas;
}
