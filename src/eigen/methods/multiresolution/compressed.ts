// One level's eigenproblem: Θ = Ψ·A_st⁻¹·Ψᵀ has the eigenvalues μ of A_st⁻¹·M, where M = ΨᵀΨ.
import { symmetricEigen } from "../../../dense/symmetric-eigen.js";
import { type Geometry, innerProducts, orthonormalize } from "../../../ortho/orthonormalize.js";
import { galerkin } from "../../../precondition/multiresolution/compression.js";
import type { Level } from "../../../precondition/multiresolution/decomposition.js";
import { inverseByPcg, pcg } from "../../../precondition/multiresolution/pcg.js";
import type { Steps } from "../../../runtime/driver.js";
import type { Scope } from "../../../runtime/scope.js";
import type { Block } from "../../../space/block.js";
import type { Operator } from "../../../space/operator.js";
import type { Space } from "../../../space/space.js";
import type { Csr } from "../../../sparse/csr.js";
import { selectEntries } from "../../../sparse/rows.js";
import { StoredOperator } from "../../../sparse/stored-operator.js";
import { addMatrices, diagonalMatrix } from "../../../sparse/sum.js";

/** Vectors that are orthonormal in M, with their values of the inverse, descending. */
export interface Pairs {
  V: Block;
  mu: number[];
}

/** The paper's longest solve takes 78 steps. One cut short only slows the outer iteration, whose result is polished. */
const MOST_STEPS = 100;
const PANEL = 4;
/** M is at least the identity, so as a preconditioner it loses nothing with entries below this. */
const NEGLIGIBLE_MASS = 1e-3;

export class Compressed implements Geometry {
  readonly level: Level;
  readonly space: Space;
  readonly dimension: number;
  /** A_st + shift·M, which compresses A + shift·I. */
  readonly A: Operator;
  /** M. The finest level has none. */
  readonly metric: Operator | undefined;
  /** The steps of the longest solve so far. */
  longestSolve = 0;
  private readonly thinMass: Operator | undefined;

  constructor(level: Level, mass: Csr | undefined, shift: number, scope: Scope) {
    const { space, matrix } = level;
    const store = (entries: Csr): Operator => new StoredOperator(space, entries, { scope });
    [this.level, this.space, this.dimension] = [level, space, space.dimension];
    this.A = store(addMatrices(1, matrix, shift, mass ?? diagonalMatrix(new Float64Array(space.rows).fill(1))));
    this.metric = mass && store(mass);
    this.thinMass = mass && store(selectEntries(mass, (_row, _col, value) => Math.abs(value) > NEGLIGIBLE_MASS));
  }

  /**
   * Improves F towards A⁻¹·M·Q by the spectrum-preserving PCG. With M as its preconditioner, the steps stay clear of the
   * eigenvectors that the first residual is clear of, so only the rest of the spectrum sets their number.
   */
  *applyInverse(Q: Block, F: Block, tol: number): Steps<void> {
    const T = this.thinMass && inverseByPcg({ A: this.thinMass, tol: tol / 10, mostSteps: MOST_STEPS });
    this.longestSolve = Math.max(this.longestSolve, yield* this.solve(Q, F, T, tol, true));
  }

  /** Adds to F the part of A⁻¹·M·Q that the next level cannot see, by conjugate gradients on UᵀAU. */
  *addDetail(Q: Block, F: Block, tol: number): Steps<void> {
    yield* this.solve(Q, F, this.level.descent?.relax, tol, false);
  }

  /** Turns V into the Ritz vectors of its span. */
  rayleighRitz(V: Block): Pairs {
    orthonormalize(this, [], V);
    const { values, vectors } = symmetricEigen(innerProducts({ ...this, metric: this.A }, V, V));
    this.space.transform(V, vectors);
    return { V, mu: Array.from(values, (value) => 1 / value) };
  }

  private *solve(Q: Block, F: Block, T: Operator | undefined, tol: number, isAbsolute: boolean): Steps<number> {
    const { space, A, metric } = this;
    const scope = space.run.scope.child();
    try {
      const weighted = space.block(PANEL, scope);
      let longest = 0;
      for (let first = 0; first < Q.cols; first += PANEL) {
        const [q, f] = [Q, F].map((block) => block.slice(first, Math.min(Q.cols, first + PANEL)));
        const w = metric ? weighted.slice(0, q.cols) : q;
        metric?.apply(q, w);
        longest = Math.max(longest, yield* pcg({ A, T, tol, isAbsolute, mostSteps: MOST_STEPS }, w, f));
      }
      space.run.solves += Q.cols;
      return longest;
    } finally {
      scope.release();
    }
  }
}

/** Each level's M = ΨᵀΨ, for the product Ψ of the bases down to it. */
export function* massMatrices(levels: readonly Level[]): Steps<(Csr | undefined)[]> {
  const masses: (Csr | undefined)[] = [undefined];
  for (const { descent, space } of levels)
    if (descent) masses.push(yield* galerkin(descent.Psi, masses.at(-1), space.run.threads));
  return masses;
}

export function leading({ V, mu }: Pairs, count: number): Pairs {
  return { V: V.slice(0, Math.min(count, V.cols)), mu: mu.slice(0, count) };
}

export function countFrom(mu: readonly number[], threshold: number): number {
  return mu.filter((value) => value >= threshold).length;
}

/** A level's aim for the error in μ: a tenth of its compression error, but no more than the cut columns of Ψ can give. */
export function accuracy({ level }: Compressed, mu: number): number {
  return Math.max(0.1 * level.epsilon, 0.01 * mu);
}
