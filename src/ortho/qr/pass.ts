import { Stop } from "../../runtime/errors.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import type { Tall } from "./tall.js";

export const SKETCHES = ["multisketch", "gaussian", "countsketch"] as const;

export interface PassSettings {
  precision?: "double" | "mixed" | undefined;
  sketch?: (typeof SKETCHES)[number] | undefined;
}

/** Overwrites V with Q, and returns the R of V = Q·R, whose diagonal is not negative. It breaks down by throwing `Stop`. */
export type Pass = (V: Tall, settings: PassSettings) => DenseMatrix;

export function dependentColumn(column: number): Stop {
  return new Stop("breakdown", `column ${column} (counting from 0) depends too nearly on those before it`);
}
