import type { Block } from "../space/block.js";
import { applyStep, type Operator, type RecurrenceStep } from "../space/operator.js";

/** Fills each column of V after the first by one step of the recurrence, by the operator's own kernel if it has one. */
export function matrixPowers(A: Operator, steps: readonly RecurrenceStep[], V: Block): void {
  if (A.powers?.(steps, V)) return;
  for (const [j, step] of steps.entries())
    applyStep(A, step, V.column(j), V.column(Math.max(0, j - 1)), V.column(j + 1));
}
