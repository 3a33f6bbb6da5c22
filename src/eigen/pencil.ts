import { type Analysis, analyze, factorSparsely, factorSymmetric, type SymmetricFactor } from "../factor/symmetric.js";
import type { Steps } from "../runtime/driver.js";
import { InputError, OutOfMemory } from "../runtime/errors.js";
import type { Scope } from "../runtime/scope.js";
import { once } from "../space/transposable.js";
import type { Csr } from "../sparse/csr.js";
import { addInto, diagonalMatrix, unionPattern } from "../sparse/sum.js";
import type { Problem } from "./problem.js";
import type { Scales } from "./scales.js";

/** A factor of A − shift·M that has no zero pivot. */
export interface ShiftedFactor {
  shift: number;
  factor: SymmetricFactor;
  /** As `Pencil.countBelow`. */
  below: number;
}

/** A shift this far beyond the diagonal's ratios is beyond every finite eigenvalue that doubles can resolve. */
const FAR = 1e7;
/** Where rounding gives M's null space a little mass, the shift must not be so far that this mass counts. */
const FAR_BUT_NOT_ROUNDING = 1e9;
/** A shift this far from a vanishing diagonal, relative to a typical one, gives pivots that need no delay. */
const ASIDE = 1e-4;

/** A − shift·M for stored matrices: its factorizations, which share one analysis, and the counts that they give. */
export class Pencil {
  /** Set once `analyze` has run. */
  analysis: Analysis | undefined;
  private readonly problem: Problem;
  private readonly A: Csr;
  private readonly mass: () => Csr;
  private readonly pattern: () => Omit<Csr, "values">;
  private readonly counts = new Map<number, number>();
  private readonly measureScales: () => Scales;

  constructor(problem: Problem, A: Csr, M: Csr | undefined, scales: () => Scales) {
    this.measureScales = scales;
    this.problem = problem;
    this.A = A;
    this.mass = once(() => M ?? diagonalMatrix(new Float64Array(A.rows).fill(1)));
    this.pattern = once(() => unionPattern(A, this.mass()));
  }

  get scales(): Scales {
    return this.measureScales();
  }

  *analyze(): Steps<Analysis> {
    const { run } = this.problem;
    this.analysis ??= yield* run.during("order", analyze(run, this.pattern()));
    return this.analysis;
  }

  /**
   * Factors at `shift`, or, where that is an eigenvalue to rounding, a growing multiple of `step` beside it.
   * Without a scope only the inertia is kept. Where delayed pivots would make the factor dense, one with a scope moves
   * further aside, and a count that is `optional` throws `OutOfMemory`.
   */
  *factorNear(shift: number, step: number, scope?: Scope, optional: boolean = false): Steps<ShiftedFactor> {
    for (const multiple of [0, 1, 1e2, 1e4, 1e7, 1e10]) {
      const point = shift + multiple * step;
      let factored = yield* this.factorAt(point, scope, scope || optional ? factorSparsely : factorSymmetric);
      if (factored === "dense") {
        if (optional) throw new OutOfMemory("Delayed pivots would make the factor dense");
        factored = yield* this.factorAt(shift + Math.sign(step) * ASIDE * this.scales.typical, scope, factorSparsely);
        if (typeof factored === "string") factored = yield* this.factorAt(point, scope, factorSymmetric);
      }
      if (typeof factored !== "string") return factored;
    }
    throw new InputError("The pencil is singular: A and M share a null vector, so every number is an eigenvalue");
  }

  /**
   * The number of finite eigenvalues below `point`, plus a constant (Sylvester's law of inertia). Where `point` is an
   * eigenvalue to rounding, the count is for one a little towards `step`, and that is returned with it.
   */
  *countBelow(point: number, step: number, optional?: boolean): Steps<{ point: number; below: number }> {
    const { geometry, space, A, weight } = this.problem;
    if (!Number.isFinite(point)) {
      const isDefinite = geometry.dimension === space.dimension && geometry.metric !== A.operator;
      if (isDefinite) return { point, below: point < 0 ? 0 : space.dimension };
      const { typical, most } = this.scales;
      // Upwards it must still pass the stiffest values, as far as rounding lets it.
      const top = point > 0 ? (1e3 * A.norm) / (this.problem.M?.norm ?? 1) : 0;
      const guarded = FAR_BUT_NOT_ROUNDING * typical;
      const far =
        Math.sign(point) * (weight?.hasHiddenNullSpace ? Math.max(guarded, Math.min(top, 1e3 * guarded)) : FAR * most);
      if (!this.counts.has(point)) this.counts.set(point, (yield* this.factorNear(far, -far / 1.001e10)).below);
    }
    const known = this.counts.get(point);
    if (known !== undefined) return { point, below: known };
    const { shift, below } = yield* this.factorNear(point, step, undefined, optional);
    return { point: shift, below };
  }

  private *factorAt(
    shift: number,
    scope: Scope | undefined,
    method: typeof factorSparsely,
  ): Steps<ShiftedFactor | "dense" | "singular"> {
    const { run, geometry, A } = this.problem;
    const analysis = yield* this.analyze();
    const [kept, entries] = [(scope ?? run.scope).child(), run.scope.child()];
    const options = { inertiaOnly: !scope, isInArena: true };
    const factor = yield* run.during("factorize", method(run, kept, analysis, this.shifted(shift, entries), options));
    entries.release();
    if (!factor || factor.inertia.zero > 0 || !scope) kept.release();
    if (!factor || factor.inertia.zero > 0) return factor ? "singular" : "dense";
    // Under buckling, the negative pivots count the values between zero and the shift.
    const below = factor.inertia.negative * (geometry.metric === A.operator ? Math.sign(shift) : 1);
    this.counts.set(shift, below);
    return { shift, factor, below };
  }

  /** The values lie in the arena, so that their memory serves again at once. */
  private shifted(shift: number, scope: Scope): Csr {
    const { A, M } = this.problem;
    const pattern = this.pattern();
    const values = scope.f64(pattern.indices.length, "A shifted matrix");
    return addInto({ ...pattern, values }, A.scale, this.A, -shift * (M?.scale ?? 1), this.mass());
  }
}
