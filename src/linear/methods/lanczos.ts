// The Lanczos process with an L·D·Lᵀ factorization of its tridiagonal matrix, whose iterates are those of conjugate
// gradients. D'Azevedo, Eijkhout and Romine, "Reducing communication costs in the conjugate gradient algorithm on
// distributed memory multiprocessors", 1993.
import { type LanczosColumn, PreconditionedLanczos } from "../../krylov/preconditioned-lanczos.js";
import type { Block } from "../../space/block.js";
import { EPSILON } from "../../space/scaling.js";
import type { Method, System } from "../system.js";
import { INDEFINITE_PRECONDITIONER } from "./conjugate.js";

/** Takes a column of the tridiagonal matrix, updates its x, and returns the residual. It returns nothing when it cannot. */
export type Advance = (column: LanczosColumn) => number | undefined;

/** Makes the recurrence for one column of X. `length` is that of the right-hand side in the preconditioner's norm. */
export type Recurrence = (system: System, column: number, length: number) => Advance;

/** One Lanczos process serves every shift. */
export function overLanczos(recurrence: Recurrence): Method {
  return function* (system) {
    const { A, M, R, scope, shifts, monitor } = system;
    const process = new PreconditionedLanczos(A, M, R, scope);
    const advances = shifts.map((_, column) => recurrence(system, column, process.startLength));
    const [residuals, open] = [system.lengths.slice(), new Set(shifts.keys())];
    while (open.size > 0) {
      const column = process.startLength > 0 ? process.step() : undefined;
      if (!(column && column.below >= 0))
        return void monitor.fail("breakdown", INDEFINITE_PRECONDITIONER, "indefinite");
      for (const j of open) {
        const residual = advances[j]({ ...column, diagonal: column.diagonal - shifts[j] });
        residuals[j] = residual ?? residuals[j];
        if (residual === undefined || residual <= monitor.watch.targets[j]) open.delete(j);
      }
      if ((yield* monitor.step(residuals)) || column.below === 0) return;
    }
  };
}

export const lanczos: Method = overLanczos(({ space, scope, X, monitor }, column, length) => {
  const [x, p]: Block[] = [X.column(column), space.block(1, scope)];
  let [pivot, side] = [Number.POSITIVE_INFINITY, length];
  return ({ above, diagonal, below, vector, scale, stretch }) => {
    const multiplier = above / pivot;
    if (above > 0) side *= -multiplier;
    pivot = diagonal - multiplier * above;
    if (!(Math.abs(pivot) > 4 * EPSILON * (Math.abs(diagonal) + above + below))) {
      return void monitor.fail(
        "breakdown",
        "A pivot broke down: the matrix is indefinite, or the system inconsistent. Use minres",
        "indefinite",
      );
    }
    space.combine(p, [scale, vector], [-multiplier, p]);
    space.combine(x, [1, x], [side / pivot, p]);
    return Math.abs(side / pivot) * below * stretch;
  };
});
