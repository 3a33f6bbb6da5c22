// Knyazev, Toward the optimal preconditioned eigensolver: locally optimal block preconditioned conjugate gradient
// method, 2001. The basis [X, P, W] is kept orthonormal, so the block may lose rank.
import { range } from "../../dense/small.js";
import type { Steps } from "../../runtime/driver.js";
import type { Descent } from "./descent/descent.js";
import { Subspace } from "./descent/subspace.js";

/** Vectors beyond those needed, which widen the last one's gap. */
const GUARDS = 3;

export function* lobpcg(descent: Descent): Steps<void> {
  const { tuning, tools, found } = descent.round;
  const width = Math.min(found.room, tuning.blockSize ?? descent.needed + GUARDS);
  const needed = Math.min(width, descent.needed);
  const T = yield* tools.preconditioning().fixed();
  const basis = new Subspace(descent, 3 * width);
  const [R, W] = [descent.block(width), descent.block(width)];

  basis.append(descent.fillStart(W));
  for (let active: number[] = []; ; ) {
    basis.keepWithDirections(width, active);
    const X = basis.V.slice(0, width);
    const converged = descent.countConverged(descent.residuals(X, basis.AV.slice(0, width), R));
    if (converged >= needed) return descent.lock(X.slice(0, converged));

    // Converged vectors stay in the basis, but get no new directions.
    active = range(converged, width);
    descent.precondition(T, R.slice(converged), W.slice(converged));
    basis.append(W.slice(converged));
    yield* descent.step(X.slice(0, needed));
  }
}
