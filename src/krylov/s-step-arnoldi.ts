import { hessenbergEigenvalues } from "../dense/schur.js";
import { addInto, divideByUpper, identity, multiply, submatrix } from "../dense/small.js";
import { type BlockScheme, extendBasis, pythagorean, pythagoreanCoefficients } from "../ortho/block-gram-schmidt.js";
import type { Coefficients } from "../ortho/orthonormalize.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import type { Operator, RecurrenceStep } from "../space/operator.js";
import { largestMagnitude } from "../space/scaling.js";
import { stackedColumns } from "./arnoldi.js";
import { matrixPowers } from "./matrix-powers.js";
import { BASES, type BasisName, monomialSteps } from "./polynomial-bases.js";

export interface SStepSettings {
  length: number;
  s: number;
  basis: BasisName;
  orthogonalize: BlockScheme;
  /** Whether that leaves a second stage to be done. */
  firstStage?: boolean;
}

/** Until there are Ritz values to fit a basis to, monomial blocks of this many vectors are safe. */
const FIRST_BLOCKS = 5;
/** A basis this near to orthonormal gives a residual as near to the least one. */
const NEARLY_ORTHONORMAL = 1e-6;

/**
 * The Arnoldi relation A·Q = Q₊·H, built s columns at a time. It holds whether or not Q is orthonormal, which is what lets
 * a second stage of orthogonalization wait. Where a block loses rank, its good columns are kept and s is shortened.
 */
export class SStepArnoldi {
  readonly Q: Block;
  readonly length: number;
  s: number;
  /** The columns of H so far. */
  steps = 0;
  /** The leading columns of Q that are orthonormal to working precision. */
  settled = 1;
  private H: DenseMatrix;
  private fitted: RecurrenceStep[] | undefined;
  private readonly A: Operator;
  private readonly settings: SStepSettings;

  constructor(A: Operator, settings: SStepSettings, scope: Scope) {
    [this.A, this.settings] = [A, settings];
    this.length = Math.min(settings.length, A.space.dimension);
    this.s = Math.min(settings.s, this.length);
    this.Q = A.space.block(this.length + 1, scope);
    this.H = zeros(this.length + 1, this.length);
    if (settings.basis === "monomial") this.fitted = monomialSteps(this.s);
  }

  start(r: Block, length: number): void {
    this.A.space.combine(this.Q.column(0), [1 / length, r]);
    this.H.data.fill(0);
    [this.steps, this.settled] = [0, 1];
  }

  /** The part of H that is filled. */
  hessenberg(): DenseMatrix {
    return submatrix(this.H, 0, 0, this.steps + 1, this.steps);
  }

  column(j: number): Float64Array {
    return this.H.data.subarray(j * this.H.rows, (j + 1) * this.H.rows);
  }

  /** Adds up to s columns. It adds none when the second stage must come first. */
  expand(): void {
    const { A, Q, steps: k, settings } = this;
    const recurrence = (this.fitted ?? monomialSteps(FIRST_BLOCKS)).slice(0, Math.min(this.s, this.length - k));
    const V = Q.slice(0, k + recurrence.length + 1);
    matrixPowers(A, recurrence, V.slice(k));
    const coefficients = settings.orthogonalize(A.space, V, k + 1);
    const kept = coefficients.R.cols;
    if (kept < recurrence.length) this.s = Math.max(kept, 1);
    if (kept > 0) {
      this.extendHessenberg(recurrence, coefficients);
      if (!settings.firstStage) this.settled = this.steps + 1;
    } else if (this.settled > k) {
      // Even the first product lies almost in the basis, so it takes an ordinary step, with all its safeguards.
      const single = extendBasis(A.space, V.slice(0, k + 2), k + 1, undefined, (w) => A.apply(Q.column(k), w));
      this.extendHessenberg(monomialSteps(1), single);
      this.settled = this.steps + 1;
    }
    if (!this.fitted && this.steps >= Math.min(settings.s, this.length)) {
      this.fitted = BASES[settings.basis](this.steps, hessenbergEigenvalues(this.hessenberg()));
    }
  }

  /** Whether the first stage alone has been enough, judged by the newest column, in which its errors have gathered. */
  seemsOrthonormal(): boolean {
    const { A, Q, steps } = this;
    if (this.settled > steps) return true;
    const { data } = A.space.gram(Q.slice(0, steps + 1), Q.column(steps));
    data[steps] -= 1;
    return largestMagnitude(data) < NEARLY_ORTHONORMAL;
  }

  /** The second stage. Columns that it cannot mend are given up, and then it returns false. */
  settle(): boolean {
    const { steps, settled } = this;
    if (settled > steps) return true;
    const T = this.changeOfBasis(pythagorean(this.A.space, this.Q.slice(0, steps + 1), settled));
    const kept = T.cols - 1;
    const H = divideByUpper(multiply(T, submatrix(this.H, 0, 0, kept + 1, kept)), T);
    this.H.data.fill(0);
    addInto(this.H, 0, 0, H);
    [this.steps, this.settled] = [kept, kept + 1];
    return kept === steps;
  }

  /**
   * The second stage for a basis that is about to be left, which spares changing Q: the matrix G for which A·Q has the
   * coordinates G in an orthonormal basis with the same first vector.
   */
  orthonormalImage(): DenseMatrix {
    const { steps, settled } = this;
    if (settled > steps) return this.hessenberg();
    const T = this.changeOfBasis(pythagoreanCoefficients(this.A.space, this.Q.slice(0, steps + 1), settled));
    return multiply(T, submatrix(this.H, 0, 0, T.cols, T.cols - 1));
  }

  /** The triangular T for which Q as it was is Q as it is times T. */
  private changeOfBasis({ C, R }: Coefficients): DenseMatrix {
    const T = zeros(C.rows + R.rows, C.rows + R.rows);
    addInto(T, 0, 0, identity(C.rows));
    addInto(T, 0, C.rows, C);
    addInto(T, C.rows, C.rows, R);
    return T;
  }

  /** The recurrence gives A·v in coordinates, and v is a known combination of Q's columns up to the newest. */
  private extendHessenberg(recurrence: readonly RecurrenceStep[], coefficients: Coefficients): void {
    const generated = stackedColumns(coefficients);
    const first = new Float64Array(generated[0].length);
    first[this.steps] = 1;
    const vectors = [first, ...generated];
    for (let j = 0; j < generated.length; j++) {
      const { product, current, previous } = recurrence[j];
      const [before, v, after] = [vectors[Math.max(0, j - 1)], vectors[j], vectors[j + 1]];
      const k = this.steps++;
      const h = this.column(k);
      for (let i = 0; i <= k + 1; i++) h[i] = (after[i] - current * v[i] - previous * before[i]) / product;
      for (let t = 0; t < k; t++) {
        const earlier = this.column(t);
        for (let i = 0; i <= t + 1; i++) h[i] -= v[t] * earlier[i];
      }
      for (let i = 0; i <= k + 1; i++) h[i] /= v[k];
    }
  }
}
