// How `ritz modes` shows an answer.
import type { BucklingResult, ModesResult } from "../modal/options.js";
import { describeWork, plural, printTable } from "./print.js";

export function printModes(result: ModesResult, exact: Float64Array | undefined): void {
  const { frequencies, rigid, below, convergedBy } = result;
  const directions = Object.entries(result.participation);
  const rows = convergedBy.flatMap((reason, i) => {
    const cells = [
      String(below + i + 1),
      i < rigid ? "0 (rigid body)" : frequencies[i].toPrecision(9),
      ...(exact ? [exact[i] === 0 ? "0" : exact[i].toPrecision(9)] : []),
      ...directions.flatMap(([, { factors, cumulative, totalMass }]) => [
        // What symmetry makes zero should read as zero.
        factors[i] ** 2 <= 1e-14 * totalMass ? "0" : factors[i].toPrecision(4),
        `${(100 * cumulative[i]).toFixed(1)}%`,
      ]),
    ];
    return reason ? [cells] : [];
  });
  const headings = directions.flatMap(([name]) => [`factor ${name}`, `Σ mass ${name}`]);
  if (rows.length === 0) return;
  printTable(["mode", "frequency (Hz)", ...(exact ? ["exact (Hz)"] : []), ...headings], rows);
  const totals = directions.map(([name, { totalMass }]) => `${name} ${totalMass.toPrecision(6)}`);
  console.log(totals.length > 0 ? `\nMass free to move: ${totals.join(", ")}.` : "");
}

export function printLoads({ loadFactors, convergedBy }: BucklingResult): void {
  const rows = convergedBy.flatMap((reason, i) => (reason ? [[String(i + 1), loadFactors[i].toPrecision(9)]] : []));
  if (rows.length === 0) return;
  printTable(["mode", "load factor"], rows);
  console.log(loadFactors.some((factor) => factor < 0) ? "\nA negative factor buckles under the reversed load." : "");
}

export function printSummary(result: ModesResult | BucklingResult, range: readonly number[] | undefined): void {
  const count = result.convergedBy.filter(Boolean).length;
  const rigid = "rigid" in result && result.rigid > 0 ? `, ${result.rigid} of them rigid` : "";
  const check = result.verified === "inertia" ? "An inertia count" : "A random probe";
  let finding = "shows none missing below the last";
  if (range && "below" in result) {
    const lower = range[0] > 0 ? `${result.below} below ${range[0]} Hz and ` : "";
    finding = `finds ${lower}${result.below + count} up to ${range[1]} Hz, so none is missing`;
  } else if (range) finding = `shows none missing from ${range[0]} to ${range[1]}`;
  const verdict = result.verified ? `${check} ${finding}` : "The run stopped early, so some may be missing";
  console.log(`${plural(count, "mode")}${rigid}. ${verdict}.\n${describeWork(result.stats)}.`);
}
