// Fialko and Karpilovskiy, Block subspace projection preconditioned conjugate gradient method for structural modal
// analysis, 2017. A converged vector leaves the block and a fresh one joins, so the block can be smaller than k.
import { range } from "../../dense/small.js";
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import type { ShiftedPreconditioner } from "../preconditioning.js";
import { type Descent, FoundIndefinite } from "./descent/descent.js";
import { Subspace } from "./descent/subspace.js";

const BLOCK_SIZE = 16;
const SHIFT_STEPS = 2;
/** The shift is renewed after a convergence, or after this many iterations without one. */
const SHIFT_LIFE = 5;
/** A rigid mode read from a file may be this far below zero. */
const NEGATIVE = 1e-7;

export function* bsppcg(descent: Descent): Steps<void> {
  const { tuning, tools, found } = descent.round;
  const blockSize = tuning.blockSize ?? Math.min(BLOCK_SIZE, descent.needed + 3);
  const T = yield* tools.preconditioning().fixed();
  const basis = new Subspace(descent, 3 * blockSize);
  const isSingular = descent.geometry.trim !== undefined;
  const mayFill = isSingular && found.room - descent.needed < 3 * blockSize;
  const [R, Z, spare] = range(0, 3).map(() => descent.block(mayFill ? 3 * blockSize : blockSize));

  basis.append(descent.fillStart(Z.slice(0, blockSize)));
  for (let [moved, shift, age] = [0, 0, 0]; ; age++) {
    const fills = mayFill && found.room <= 3 * blockSize;
    const width = fills ? found.room : Math.min(blockSize, found.room);
    if (basis.size < width) basis.append(descent.fillStart(Z.slice(0, width - basis.size), basis.size));
    basis.keepWithDirections(width, range(0, moved));
    const estimates = descent.residuals(basis.V.slice(0, width), basis.AV.slice(0, width), R.slice(0, width));
    if (estimates[0].value < -Math.max(estimates[0].floor, NEGATIVE * descent.scale)) throw new FoundIndefinite();
    const converged = descent.countConverged(estimates);
    descent.lock(basis.V.slice(0, converged));
    if (descent.needed <= 0) return;
    basis.dropLeading(converged);

    moved = width - converged;
    if (fills) {
      // A basis that fills M's range has no room for corrections, yet may be wrong where M is blind. So they replace it.
      const X = Z.slice(0, moved);
      descent.precondition(T, R.slice(converged, width), X);
      descent.space.combine(X, [1, basis.V], [-1, X]);
      basis.clear();
      basis.append(X);
      yield* descent.step(basis.V);
      continue;
    }
    if (moved > 0 && (converged > 0 || age >= SHIFT_LIFE))
      [shift, age] = [estimates[converged + ((moved - 1) >> 2)].value - T.shift, 0];
    preconditionShifted(descent, T, shift, R.slice(converged, width), Z.slice(0, moved), spare.slice(0, moved));
    descent.fillStart(Z.slice(moved, width), moved);
    basis.append(Z.slice(0, width));
    yield* descent.step(basis.V.slice(0, moved));
  }
}

/** Z ≈ (T⁻¹ − shift·M)⁻¹·R by a few steps of Z ← T·(R + shift·M·Z), which separates close values without a new factor. */
function preconditionShifted(
  descent: Descent,
  T: ShiftedPreconditioner,
  shift: number,
  R: Block,
  Z: Block,
  spare: Block,
): void {
  descent.precondition(T, R, Z);
  for (let step = 0; step < SHIFT_STEPS && shift > 0 && T.operator; step++) {
    descent.space.combine(spare, [1, R], [shift, descent.weigh(Z, spare)]);
    descent.projectResidual(spare);
    descent.precondition(T, spare, Z);
  }
}
