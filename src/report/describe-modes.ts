import type { BucklingResult, ModesResult } from "../modal/options.js";
import { describeValues, type Findings } from "./describe.js";
import { shapesScene } from "./shapes.js";
import type { Subject } from "./subject.js";
import { counted } from "./words.js";

export function describeModes(subject: Subject, result: ModesResult | BucklingResult): Findings {
  if ("loadFactors" in result) {
    const { loadFactors, shapes } = result;
    const nameOf = (i: number): string => `${i + 1}: load factor ${loadFactors[i].toPrecision(5)}`;
    return {
      title: "Buckling loads",
      ...describeValues(result, "load factor", loadFactors, "‖Kφ − λGφ‖"),
      scene: shapesScene(subject, "Buckled shapes", shapes, nameOf, false),
    };
  }
  const { frequencies, shapes, rigid, below, doubtful, participation } = result;
  const masses = Object.entries(participation).map(([direction, { cumulative }]) => [
    `Σ mass ${direction}`,
    (i: number) => `${(100 * cumulative[i]).toFixed(1)}%`,
  ]);
  const columns = { "#": (i: number) => String(below + i + 1), ...Object.fromEntries(masses) };
  const nameOf = (i: number): string =>
    `Mode ${below + i + 1}: ${i < rigid ? "rigid body" : `${Number(frequencies[i].toPrecision(5))} Hz`}`;
  const findings = describeValues(result, "mode", frequencies, "‖Kφ − ω²Mφ‖", columns, "frequency (Hz)");
  const doubt = ` The rounding of K's entries could account for the lowest ${counted(doubtful, "elastic mode")}.`;
  return {
    title: "Vibration modes",
    ...findings,
    check: findings.check + (doubtful > 0 ? doubt : ""),
    scene: shapesScene(subject, "Mode shapes", shapes, nameOf, true),
  };
}
