// Davidson, The iterative calculation of a few of the lowest eigenvalues and corresponding eigenvectors of large
// real-symmetric matrices, 1975; for any preconditioner, Morgan and Scott, Generalizations of Davidson's method, 1986.
import { range, selectColumns } from "../../dense/small.js";
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import type { Descent, Estimate } from "./descent/descent.js";
import { Subspace } from "./descent/subspace.js";

/** What sets the methods of Davidson's kind apart. */
export interface DavidsonVariant {
  basisSize: number;
  /** Orthonormal coefficients for the basis, the best first. */
  extract(basis: Subspace): DenseMatrix;
  /** Writes the next direction into t, for the vector u with residual r. */
  correct(estimate: Estimate, u: Block, r: Block, t: Block): Steps<void>;
}

export function davidson(descent: Descent): Steps<void> {
  const { tuning, tools } = descent.round;
  return expandByCorrections(descent, {
    basisSize: tuning.basisSize ?? 40,
    extract: (basis) => basis.ritz().vectors,
    *correct({ value }, _, r, t) {
      descent.precondition(yield* tools.preconditioning().following(descent.sign * value), r, t);
    },
  });
}

export function* expandByCorrections(descent: Descent, { basisSize, extract, correct }: DavidsonVariant): Steps<void> {
  const basis = new Subspace(descent, basisSize);
  const [u, Au, r, t] = range(0, 4).map(() => descent.block(1));
  basis.append(descent.fillStart(t));
  for (;;) {
    const S = extract(basis);
    basis.combine(S, 0, u, Au);
    const estimates = descent.residuals(u, Au, r);
    if (descent.countConverged(estimates) === 1) {
      descent.lock(u);
      if (descent.needed <= 0) return;
      basis.compress(selectColumns(S, range(1, S.cols)));
      // A fresh vector brings in the other copies of a repeated value, which the corrections alone would not.
      descent.fillStart(t);
    } else {
      if (basis.size >= basisSize) {
        basis.compress(selectColumns(S, range(0, Math.min(S.cols, Math.floor(basisSize / 2)))));
        descent.space.run.restarts++;
      }
      yield* correct(estimates[0], u, r, t);
      yield* descent.step(u);
    }
    basis.append(t);
  }
}
