// A singular M cannot see its null space, so there the Lanczos vectors can grow unchecked until rounding ruins their
// inner products (Nour-Omid, Parlett, Ericsson and Jensen, How to implement the spectral transformation, 1987).
// Nothing depends on that part until the vectors are purified, so it can simply be taken out.
import { analyze, factorSymmetric } from "../factor/symmetric.js";
import type { Geometry } from "../ortho/orthonormalize.js";
import { finish } from "../runtime/driver.js";
import { withScope } from "../runtime/scope.js";
import type { Operator } from "../space/operator.js";
import type { Space } from "../space/space.js";
import { addMatrices, diagonalMatrix } from "../sparse/sum.js";
import type { SymmetricMatrix, Weight } from "./problem.js";

/** τ(M + τD)⁻¹D keeps M's null space and shrinks the rest by about τ. Applied twice, it leaves only the null space. */
const TAU = 1e-11;
/** Growth by this factor costs the inner products three digits. */
const TOLERATED_GROWTH = 30;

export function nullSpaceTrimmer(
  space: Space,
  M: SymmetricMatrix,
  { roots, rank, hasHiddenNullSpace }: Weight,
): Geometry["trim"] {
  if (rank === space.dimension) return undefined;
  const [mask, diagonal] = [space.block(1), space.block(1)];
  mask.entries(0).set(roots.entries(0).map(Math.sign));
  const { entries } = M;
  if (!entries || !hasHiddenNullSpace) return (W) => space.scaleRows(W, mask, W);

  const squares = roots.entries(0).map((root) => TAU * (root * root || 1));
  diagonal.entries(0).set(squares);
  let inverse: Operator | undefined;
  const factor = (): Operator => {
    const { run } = space;
    const raised = addMatrices(M.scale, entries, 1, diagonalMatrix(squares));
    return finish(factorSymmetric(run, run.scope, finish(analyze(run, raised)), raised)).inverse(space);
  };

  return (W, length) =>
    withScope((scope) => {
      const part = space.block(W.cols, scope);
      space.scaleRows(W, mask, W);
      space.scaleRows(part, roots, W);
      if (Math.max(...space.norms(part)) <= TOLERATED_GROWTH * length) return;
      inverse ??= factor();
      for (const source of [W, part]) {
        space.scaleRows(part, diagonal, source);
        inverse.apply(part, part);
      }
      space.combine(W, [1, W], [-1, part]);
    });
}
