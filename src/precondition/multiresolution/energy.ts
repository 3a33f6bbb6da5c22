// A diagonally dominant matrix as a sum of semidefinite energies: |aᵢⱼ|·(xᵢ ± xⱼ)² for each edge, and a multiple of xᵢ² for
// what is left of each diagonal entry.
import type { Csr } from "../../sparse/csr.js";
import { addMatrices, diagonalMatrix } from "../../sparse/sum.js";

/** A row may fall short of dominance by this share of its sum, as a Laplacian's does by rounding. */
const ROUNDING = 1e-10;
/** A patch whose factor takes more multiplications than this for each row is not examined. */
const MOST_WORK_PER_ROW = 20_000;

/** Of a patch's energy K and its vector φ: how many eigenvalues of K are negative, and φᵀ·K⁻¹·φ. */
interface Form {
  negative: number;
  value: number;
}

/** The first row whose diagonal entry is less than the sum of its other magnitudes, or −1. */
export function findUndominatedRow(A: Csr): number {
  const { loops, sums } = rowBalances(A);
  return loops.findIndex((loop, row) => loop < -ROUNDING * sums[row]);
}

/** A with each diagonal entry raised as far as dominance needs. */
export function madeDominant(A: Csr): Csr {
  return addMatrices(1, A, 1, diagonalMatrix(rowBalances(A).loops.map((loop) => Math.max(0, -loop))));
}

function rowBalances({ rows, indptr, indices, values }: Csr): { loops: Float64Array; sums: Float64Array } {
  const [loops, sums] = [new Float64Array(rows), new Float64Array(rows)];
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      loops[row] += indices[p] === row ? values[p] : -Math.abs(values[p]);
      sums[row] += Math.abs(values[p]);
    }
  }
  return { loops, sums };
}

/**
 * The energies of sets of rows. A patch's vector φ is `signs` on its rows, normalized. That is the lowest eigenvector of
 * its edges' energy wherever signs can suit all edges, and it makes the coarse spaces of nested patches nested too.
 */
export class Energy {
  readonly matrix: Csr;
  readonly signs: Float64Array;
  /** A bound on the matrix's norm, and on that of every closed energy. */
  readonly norm: number;
  private readonly loops: Float64Array;
  /** A row's place in the patch at hand, or −1. */
  private readonly place: Int32Array;
  private factor = new Float64Array(0);

  constructor(matrix: Csr) {
    const { loops, sums } = rowBalances(matrix);
    this.matrix = matrix;
    this.loops = loops.map((loop) => Math.max(0, loop));
    this.norm = sums.reduce((most, sum, row) => Math.max(most, sum + this.loops[row]), 0);
    this.place = new Int32Array(matrix.rows).fill(-1);
    this.signs = suitedSigns(matrix);
  }

  /** Whether ‖x − φφᵀx‖² ≤ ε·(the energy of the edges and loops inside) for every x on a connected patch. */
  hasErrorWithin(patch: readonly number[], epsilon: number): boolean {
    const form = this.form(patch, 1 / epsilon, 0);
    // Adding φφᵀ/ε lifts the one negative eigenvalue to zero or above exactly when 1 + φᵀK⁻¹φ/ε ≤ 0.
    return form !== undefined && (form.negative === 0 || 1 + form.value / epsilon <= 1e-7);
  }

  /** δ = 1/(φᵀ·K⁻¹·φ) for the closed energy K, which counts each edge that leaves the patch twice, as a loop. */
  conditionFactor(patch: readonly number[]): number {
    const form = this.form(patch, 0, 2);
    return form && form.negative === 0 ? 1 / form.value : 0;
  }

  /** By an LDLᵀ factorization within the envelope. Undefined at a second negative pivot or a zero one, or if too costly. */
  private form(patch: readonly number[], shift: number, cutWeight: number): Form | undefined {
    const order = this.sweep(this.sweep(patch).reverse()).reverse();
    for (let i = 0; i < order.length; i++) this.place[order[i]] = i;
    const form = this.eliminate(order, shift, cutWeight);
    for (const row of order) this.place[row] = -1;
    return form;
  }

  /** The patch breadth first, from its first row. */
  private sweep(patch: readonly number[]): number[] {
    const { indptr, indices } = this.matrix;
    const { place } = this;
    for (let i = 1; i < patch.length; i++) place[patch[i]] = 0;
    const order = [patch[0]];
    for (let head = 0; order.length < patch.length; head++) {
      for (let p = indptr[order[head]], end = indptr[order[head] + 1]; p < end; p++) {
        if (place[indices[p]] < 0) continue;
        place[indices[p]] = -1;
        order.push(indices[p]);
      }
    }
    return order;
  }

  private eliminate(order: readonly number[], shift: number, cutWeight: number): Form | undefined {
    const { indptr, indices, values } = this.matrix;
    const { place } = this;
    const n = order.length;
    // Entry (i, j) of the factor lies at offset[i] + j, for j from first[i] up to i.
    const [first, offset, pivots, solved]: number[][] = [[], [], [], []];
    let [size, work] = [0, 0];
    for (let i = 0; i < n; i++) {
      let least = i;
      for (let p = indptr[order[i]]; p < indptr[order[i] + 1]; p++)
        if (place[indices[p]] >= 0) least = Math.min(least, place[indices[p]]);
      first.push(least);
      offset.push(size - least);
      size += i - least;
      work += (i - least) ** 2 / 2;
    }
    if (work > MOST_WORK_PER_ROW * n && cutWeight === 0) return undefined;
    if (this.factor.length < size) this.factor = new Float64Array(2 * size);
    const L = this.factor.fill(0, 0, size);

    const form = { negative: 0, value: 0 };
    for (let i = 0; i < n; i++) {
      const row = order[i];
      const own = offset[i];
      let pivot = this.loops[row] - shift;
      for (let p = indptr[row]; p < indptr[row + 1]; p++) {
        const j = place[indices[p]];
        if (j !== i) pivot += (j < 0 ? cutWeight : 1) * Math.abs(values[p]);
        if (j >= 0 && j < i) L[own + j] = values[p];
      }
      for (let j = first[i]; j < i; j++) {
        let sum = L[own + j];
        for (let t = Math.max(first[i], first[j]), other = offset[j]; t < j; t++) sum -= L[own + t] * L[other + t];
        L[own + j] = sum;
      }
      let y = this.signs[row];
      for (let j = first[i]; j < i; j++) {
        const multiplier = L[own + j] / pivots[j];
        pivot -= multiplier * L[own + j];
        y -= multiplier * solved[j];
        L[own + j] = multiplier;
      }
      if (!(pivot > 0) && !(pivot < 0 && ++form.negative === 1)) return undefined;
      pivots.push(pivot);
      solved.push(y);
      form.value += (y * y) / pivot / n;
    }
    return form;
  }
}

/** Signs under which the edges of a spanning forest have no energy. */
function suitedSigns({ rows, indptr, indices, values }: Csr): Float64Array {
  const signs = new Float64Array(rows);
  for (let root = 0; root < rows; root++) {
    if (signs[root] !== 0) continue;
    signs[root] = 1;
    const reached = [root];
    for (const row of reached) {
      for (let p = indptr[row]; p < indptr[row + 1]; p++) {
        if (signs[indices[p]] !== 0 || values[p] === 0) continue;
        signs[indices[p]] = values[p] < 0 ? signs[row] : -signs[row];
        reached.push(indices[p]);
      }
    }
  }
  return signs;
}
