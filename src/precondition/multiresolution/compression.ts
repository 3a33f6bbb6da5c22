// Operator compression: the basis Ψ = A⁻¹Φ(ΦᵀA⁻¹Φ)⁻¹, whose column j has the least energy among vectors with Φᵀψ = eⱼ.
// It decays exponentially, so each column is found by relaxing only the patches where that still gains something.
import type { Steps } from "../../runtime/driver.js";
import { type Csr, canonicalize, entryAt, transpose } from "../../sparse/csr.js";
import { multiplySparse } from "../../sparse/product.js";
import { RowWriter } from "../../sparse/rows.js";
import { SparseRow } from "../sparse-row.js";
import type { Patch } from "./patches.js";

/** A level's unknowns, split into Φ and its complement U. */
export interface Splitting {
  patches: readonly Patch[];
  patchOf: Int32Array;
  /** Each unknown's entry in its patch's unit vector φ. */
  phi: Float64Array;
  /** U·(the diagonal blocks of UᵀAU)⁻¹·Uᵀ, which does not depend on the basis U, so none is formed. */
  relaxation: Csr;
}

const COLUMNS_BETWEEN_YIELDS = 64;
/** Gains below this share of a column's first energy, or of 1/ε, are rounding. */
const NEGLIGIBLE = 1e-24;

/** `smooth` holds the coordinates, on this level, of the vector whose pieces are the φ. */
export function split(A: Csr, patches: readonly Patch[], smooth: Float64Array, epsilon: number): Splitting {
  const [patchOf, phi] = [new Int32Array(A.rows), new Float64Array(A.rows)];
  const blocks = patches.map(({ rows, members }, index) => {
    for (const member of members) [patchOf[member], phi[member]] = [index, smooth[member] / Math.sqrt(rows.length)];
    return constrainedInverse(A, members, phi, 1 / epsilon);
  });
  const writer = new RowWriter(A.rows, 8 * A.rows);
  for (let row = 0; row < A.rows; row++) {
    const { members } = patches[patchOf[row]];
    const [block, first] = [blocks[patchOf[row]], members.indexOf(row) * members.length];
    if (members.length > 1) for (let j = 0; j < members.length; j++) writer.add(members[j], block[first + j]);
    writer.endRow();
  }
  return { patches, patchOf, phi, relaxation: writer.finish(A.rows) };
}

/** The leading block of the inverse of [A + lift·φφᵀ, φ; φᵀ, 0], by Gauss-Jordan sweeps. The lift only keeps pivots positive. */
function constrainedInverse(A: Csr, members: readonly number[], phi: Float64Array, lift: number): Float64Array {
  const n = members.length;
  const m = n + 1;
  const K = new Float64Array(m * m);
  for (let i = 0; i < n; i++) {
    K[i * m + n] = K[n * m + i] = phi[members[i]];
    for (let j = 0; j <= i; j++)
      K[i * m + j] = K[j * m + i] = entryAt(A, members[i], members[j]) + lift * phi[members[i]] * phi[members[j]];
  }
  for (let t = 0; t < m; t++) {
    const pivot = K[t * m + t];
    for (let i = 0; i < m; i++) {
      if (i === t) continue;
      const factor = K[i * m + t] / pivot;
      for (let j = 0; j < m; j++) if (j !== t) K[i * m + j] -= factor * K[t * m + j];
    }
    for (let i = 0; i < m; i++) K[t * m + i] = K[i * m + t] = K[i * m + t] / pivot;
    K[t * m + t] = -1 / pivot;
  }
  const block = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) block[i * n + j] = block[j * n + i] = -K[i * m + j];
  return block;
}

/** Ψᵀ. A patch is relaxed while that lowers the column's energy by more than the share `cutoff`² of it. */
export function* localizedBasis(A: Csr, splitting: Splitting, epsilon: number, cutoff: number): Steps<Csr> {
  const column = new Column(A, splitting);
  const writer = new RowWriter(splitting.patches.length, 16 * A.rows);
  for (let patch = 0; patch < splitting.patches.length; patch++) {
    column.minimize(patch, cutoff, 1 / epsilon);
    for (const row of column.psi.sorted()) writer.add(row, column.psi.dense[row]);
    writer.endRow();
    if (patch % COLUMNS_BETWEEN_YIELDS === 0) yield;
  }
  return writer.finish(A.rows);
}

class Column {
  readonly psi: SparseRow;
  private readonly A: Csr;
  private readonly splitting: Splitting;
  /** A·ψ */
  private readonly image: Float64Array;
  private readonly step: Float64Array;
  /** The patches on which the image is not zero, and those on which it has changed since they were last looked at. */
  private readonly reached: SparseRow;
  private readonly isStale: Uint8Array;

  constructor(A: Csr, splitting: Splitting) {
    [this.A, this.splitting] = [A, splitting];
    [this.psi, this.reached] = [new SparseRow(A.rows), new SparseRow(splitting.patches.length)];
    [this.image, this.step] = [new Float64Array(A.rows), new Float64Array(A.rows)];
    this.isStale = new Uint8Array(splitting.patches.length);
  }

  minimize(own: number, cutoff: number, scale: number): void {
    const { psi, image, step, reached, isStale } = this;
    const { patches, phi } = this.splitting;
    for (let t = 0; t < reached.count; t++) for (const row of patches[reached.pattern[t]].members) image[row] = 0;
    psi.clear();
    reached.clear();

    const { members } = patches[own];
    for (const row of members) step[row] = phi[row];
    this.advance(members);
    let energy = members.reduce((sum, row) => sum + phi[row] * image[row], 0);
    const floor = NEGLIGIBLE * Math.max(energy, scale);
    for (let hasMoved = true; hasMoved; ) {
      hasMoved = false;
      for (let t = 0; t < reached.count; t++) {
        const patch = reached.pattern[t];
        if (!isStale[patch]) continue;
        const gain = this.propose(patches[patch].members);
        if (gain > floor + cutoff ** 2 * Math.abs(energy)) {
          this.advance(patches[patch].members);
          energy -= gain;
          hasMoved = true;
        }
        isStale[patch] = 0;
      }
    }
  }

  /** Sets the best step within one patch, and returns the energy that it would save. */
  private propose(members: readonly number[]): number {
    const { image, step } = this;
    const { indptr, indices, values } = this.splitting.relaxation;
    let gain = 0;
    for (let i = 0; i < members.length; i++) {
      const row = members[i];
      let sum = 0;
      for (let p = indptr[row], end = indptr[row + 1]; p < end; p++) sum += values[p] * image[indices[p]];
      step[row] = -sum;
      gain += sum * image[row];
    }
    return gain;
  }

  private advance(members: readonly number[]): void {
    const { image, step, reached, isStale } = this;
    const { indptr, indices, values } = this.A;
    const { patchOf } = this.splitting;
    for (let i = 0; i < members.length; i++) {
      const row = members[i];
      const amount = step[row];
      this.psi.add(row, amount);
      for (let p = indptr[row], end = indptr[row + 1]; p < end; p++) {
        const col = indices[p];
        image[col] += amount * values[p];
        if (isStale[patchOf[col]]) continue;
        isStale[patchOf[col]] = 1;
        reached.touch(patchOf[col]);
      }
    }
  }
}

/**
 * Makes Ψ·weights equal `exact`, by a change to each column within its own patch. Without this, cutting the columns short
 * would add the same energy to every vector, which is too much for the smoothest.
 */
export function restoreSum(basis: Csr, { patchOf }: Splitting, weights: Float64Array, exact: Float64Array): void {
  const { rows, indptr, indices, values } = basis;
  const defect = exact.slice();
  for (let j = 0; j < rows; j++)
    for (let p = indptr[j]; p < indptr[j + 1]; p++) defect[indices[p]] -= weights[j] * values[p];
  for (let j = 0; j < rows; j++) {
    for (let p = indptr[j]; p < indptr[j + 1]; p++)
      if (patchOf[indices[p]] === j) values[p] += defect[indices[p]] / weights[j];
  }
}

/** Ψᵀ·A·Ψ, where a missing A is the identity. */
export function* galerkin(Psi: Csr, A: Csr | undefined, threads: number): Steps<Csr> {
  const image = A ? multiplySparse(A, Psi, threads) : Psi;
  yield;
  return canonicalize(multiplySparse(transpose(Psi), image, threads));
}
