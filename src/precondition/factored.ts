// Preconditioners that are a pair of triangular factors, and the remedy for a failed pivot.
import { type Numbering, triangularInverse } from "../factor/triangular.js";
import type { Steps } from "../runtime/driver.js";
import { Stop } from "../runtime/errors.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { type Transposable, withTranspose } from "../space/transposable.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { scaleEntries } from "../sparse/rows.js";
import type { Preconditioner, Site, Split } from "./preconditioner.js";

/** (D + lower)·D⁻¹·(D + upper), with the pivots on D. */
export interface Factors extends Numbering {
  lower: Csr;
  pivots: Float64Array;
  upper: Csr;
}

/** A pivot below this share of its row's size has failed. */
export const LEAST_PIVOT = 1e-10;
/** Rows between two chances to stop. */
export const ROWS_AT_ONCE = 4096;
const FIRST_SHIFT = 1e-3;
const LAST_SHIFT = 1e6;
/** Good pivots can still give a substitution that grows without bound. */
const MOST_GROWTH = 1e14;

/** The inverse of the factors' product. Each triangle takes the root of D. */
export function fromFactors(
  { space, scope }: Site,
  { lower, pivots, upper, ...numbering }: Factors,
): Preconditioner & { split(): Split } {
  const roots = pivots.map((pivot) => Math.sqrt(Math.abs(pivot)));
  const [columns, rows] = [roots.map((root, i) => root / pivots[i]), roots.map((root) => 1 / root)];
  const diagonal = roots.map((root, i) => Math.sign(pivots[i]) * root);
  return fromTriangles(
    triangularInverse(
      space,
      { strict: scaleEntries(lower, undefined, columns), diagonal: roots, upper: false, ...numbering },
      scope,
    ),
    triangularInverse(
      space,
      { strict: scaleEntries(upper, rows, undefined), diagonal, upper: true, ...numbering },
      scope,
    ),
  );
}

/** (L·Lᵀ)⁻¹, given the strict part of Lᵀ. */
export function fromCholesky(
  { space, scope }: Site,
  strict: Csr,
  diagonal: Float64Array,
  order?: Int32Array,
): Preconditioner & { split(): Split } {
  return fromTriangles(
    triangularInverse(space, { strict: transpose(strict), diagonal, upper: false, order }, scope),
    triangularInverse(space, { strict, diagonal, upper: true, order }, scope),
  );
}

function fromTriangles(left: Transposable, right: Transposable): Preconditioner & { split(): Split } {
  const { space } = left;
  const cost = left.cost + right.cost;
  const both = (first: Pick<Transposable, "apply">, second: Pick<Transposable, "apply">) => (X: Block, Y: Block) => {
    first.apply(X, Y);
    second.apply(Y, Y);
  };
  return withTranspose({ space, cost, apply: both(left, right), split: () => ({ left, right }) }, () => ({
    space,
    cost,
    apply: both(right.transposed(), left.transposed()),
  }));
}

/**
 * Factors with ever larger shifts of the diagonal until no pivot fails (Manteuffel, "An incomplete factorization
 * technique for positive definite linear systems", 1980). `attempt` returns nothing when one does.
 */
export function* withShifts(
  site: Site,
  name: string,
  attempt: (site: Site, shift: number) => Steps<Preconditioner | undefined>,
): Steps<Preconditioner> {
  for (let shift = 0; shift < LAST_SHIFT; shift = Math.max(FIRST_SHIFT, 3 * shift)) {
    const scope = site.scope.child();
    const M = yield* attempt({ ...site, scope }, shift);
    if (M && growthOf(site, M) < MOST_GROWTH) {
      if (shift > 0)
        site.space.run.decisions.push(
          `${name}: a pivot failed, so the diagonal was raised by ${shift.toPrecision(2)} of its size`,
        );
      return M;
    }
    scope.release();
  }
  throw new Stop("breakdown", `No shift of the diagonal gave ${name} a stable factor`);
}

/** ‖M·A·x‖/‖x‖ for a random x, which is near one for a good preconditioner. */
function growthOf({ space, subject }: Site, M: Preconditioner): number {
  return withScope((scope) => {
    const [x, y, z] = [0, 1, 2].map(() => space.block(1, scope));
    space.randomize(x);
    subject.operator.apply(x, y);
    M.apply(y, z);
    const [before, after] = space.dots([x, x], [z, z]);
    return Math.sqrt(after / before);
  });
}
