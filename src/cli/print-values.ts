import type { EigshResult } from "../eigen/result.js";
import { describeWork, plural, printTable } from "./print.js";

type Values = Pick<EigshResult, "values" | "residuals" | "convergedBy" | "verified" | "stats">;

/** The table of converged eigenvalues or singular values, how they were checked, and what `how` cost. */
export function printValues(
  noun: string,
  result: Values,
  isComplete: boolean,
  how: string,
  columns: Record<string, Float64Array> = {},
): void {
  const { values, residuals, convergedBy, verified, stats } = result;
  // Exact values line up digit for digit with the computed ones. A spin reads better short.
  const further = (i: number): string[] =>
    Object.entries(columns).map(([name, column]) => {
      const digits = column[i].toPrecision(12);
      return name === "exact" ? digits : String(Number(digits));
    });
  const rows = convergedBy.flatMap((reason, i) =>
    reason ? [[String(i + 1), values[i].toPrecision(12), residuals[i].toExponential(1), reason, ...further(i)]] : [],
  );
  if (rows.length > 0) printTable(["#", noun, "residual", "converged by", ...Object.keys(columns)], rows);
  const checks = { inertia: "an inertia count shows none skipped", probe: "a random probe found none skipped" };
  const unchecked = isComplete ? "not checked for skipped values" : "stopped early, so some may be skipped";
  const check = verified ? checks[verified] : unchecked;
  console.log(`${rows.length > 0 ? "\n" : ""}${plural(rows.length, noun)}; ${check}.\n${how}: ${describeWork(stats)}.`);
}
