// The coarse space of smoothed aggregation, for a matrix with a unit diagonal.
import type { Scope } from "../runtime/scope.js";
import { accumulate, type Csr } from "../sparse/csr.js";
import { RowWriter } from "../sparse/rows.js";

export interface Aggregates {
  count: number;
  /** Each row's aggregate, or −1 for a row with no strong neighbour, which smoothing alone deals with. */
  of: Int32Array;
}

/** The tentative prolongator, with the coarse near-null vectors that it maps to the fine ones. */
export interface Tentative {
  T: Csr;
  nearNull: Float64Array[];
  /** The aggregate of each coarse row. */
  nodes: Aggregates;
}

/**
 * The diagonal and the entries of at least `threshold` times their row's and column's largest. The rest are moved to the
 * diagonal so that the product with `vector` stays.
 */
export function strongPart(
  { rows, cols, indptr, indices, values }: Csr,
  threshold: number,
  vector: Float64Array,
  home: Scope | undefined,
): Csr {
  const roots = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    let largest = 0;
    for (let p = indptr[row]; p < indptr[row + 1]; p++)
      if (indices[p] !== row) largest = Math.max(largest, Math.abs(values[p]));
    roots[row] = Math.sqrt(threshold * largest);
  }
  const writer = new RowWriter(rows, indices.length + rows, home);
  for (let row = 0; row < rows; row++) {
    let diagonal = 0;
    let moved = 0;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      const col = indices[p];
      if (col === row) diagonal = values[p];
      else if (Math.abs(values[p]) > roots[row] * roots[col]) writer.add(col, values[p]);
      else moved += values[p] * vector[col];
    }
    writer.add(row, diagonal + (Math.abs(moved) <= 2 * Math.abs(vector[row]) && moved !== 0 ? moved / vector[row] : 0));
    writer.endRow();
  }
  return writer.finish(cols);
}

/** A row whose neighbours are all free founds an aggregate with them. Any other joins its strongest neighbour's. */
export function aggregate({ rows, indptr, indices, values }: Csr): Aggregates {
  const founded = new Int32Array(rows).fill(-1);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    let free = indptr[row + 1] - indptr[row] > 1;
    for (let p = indptr[row]; free && p < indptr[row + 1]; p++) free = founded[indices[p]] < 0;
    if (!free) continue;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) founded[indices[p]] = count;
    count++;
  }
  const of = founded.slice();
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row], strongest = 0; founded[row] < 0 && p < indptr[row + 1]; p++) {
      if (founded[indices[p]] < 0 || Math.abs(values[p]) <= strongest) continue;
      strongest = Math.abs(values[p]);
      of[row] = founded[indices[p]];
    }
  }
  return { count, of };
}

/** Orthonormalizes the vectors on each aggregate, leaving out those that depend on the others there. */
export function tentativeProlongator(
  { count, of }: Aggregates,
  vectors: readonly Float64Array[],
  home: Scope | undefined,
): Tentative {
  const { starts, members } = listMembers(count, of);
  const Q = vectors.map((vector) => vector.slice());
  const nearNull = vectors.map(() => new Float64Array(count * vectors.length));
  const [firstColumn, nodeOf] = [new Int32Array(count + 1), new Int32Array(count * vectors.length)];
  const dot = (x: Float64Array, y: Float64Array, group: number): number => {
    let sum = 0;
    for (let t = starts[group]; t < starts[group + 1]; t++) sum += x[members[t]] * y[members[t]];
    return sum;
  };
  for (let group = 0; group < count; group++) {
    const first = firstColumn[group];
    let rank = 0;
    for (let j = 0; j < Q.length; j++) {
      const before = dot(Q[j], Q[j], group);
      for (let i = 0; i < rank; i++) {
        const share = dot(Q[i], Q[j], group);
        nearNull[j][first + i] = share;
        for (let t = starts[group]; t < starts[group + 1]; t++) Q[j][members[t]] -= share * Q[i][members[t]];
      }
      const length = Math.sqrt(rank === 0 ? before : dot(Q[j], Q[j], group));
      if (!(length > 1e-7 * Math.sqrt(before))) continue;
      for (let t = starts[group]; t < starts[group + 1]; t++) Q[rank][members[t]] = Q[j][members[t]] / length;
      nearNull[j][first + rank] = length;
      nodeOf[first + rank++] = group;
    }
    firstColumn[group + 1] = first + rank;
  }

  const [cols, writer] = [firstColumn[count], new RowWriter(of.length, of.length * Q.length, home)];
  for (let row = 0; row < of.length; row++) {
    const group = of[row];
    for (let i = 0; group >= 0 && i < firstColumn[group + 1] - firstColumn[group]; i++)
      writer.add(firstColumn[group] + i, Q[i][row]);
    writer.endRow();
  }
  return {
    T: writer.finish(cols),
    nearNull: nearNull.map((vector) => vector.subarray(0, cols)),
    nodes: { count, of: nodeOf.subarray(0, cols) },
  };
}

function listMembers(count: number, of: Int32Array): { starts: Int32Array; members: Int32Array } {
  const starts = new Int32Array(count + 1);
  for (let row = 0; row < of.length; row++) if (of[row] >= 0) starts[of[row] + 1]++;
  accumulate(starts);
  const [next, members] = [starts.slice(), new Int32Array(starts[count])];
  for (let row = 0; row < of.length; row++) if (of[row] >= 0) members[next[of[row]]++] = row;
  return { starts, members };
}
