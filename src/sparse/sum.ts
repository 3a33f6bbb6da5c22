import type { Csr } from "./csr.js";

/**
 * a·A + b·B. Its pattern is the union of theirs, whatever a and b are, so one analysis serves every shift.
 * Where A's pattern holds B's, as it mostly does, the result shares it.
 */
export function addMatrices(a: number, A: Csr, b: number, B: Csr): Csr {
  const { rows, cols, indptr, indices } = unionPattern(A, B);
  return addInto({ rows, cols, indptr, indices, values: new Float64Array(indices.length) }, a, A, b, B);
}

/** Writes a·A + b·B into `sum`, whose pattern holds both of theirs. */
export function addInto(sum: Csr, a: number, A: Csr, b: number, B: Csr): Csr {
  sum.values.fill(0);
  addMultiple(sum, a, A);
  addMultiple(sum, b, B);
  return sum;
}

function addMultiple(sum: Csr, factor: number, { rows, indptr, indices, values }: Csr): void {
  const [places, sums] = [sum.indices, sum.values];
  if (places.length === indices.length) {
    for (let p = 0; p < values.length; p++) sums[p] += factor * values[p];
    return;
  }
  for (let row = 0, p = 0; row < rows; row++) {
    for (let place = sum.indptr[row], end = indptr[row + 1]; p < end; place++)
      if (places[place] === indices[p]) sums[place] += factor * values[p++];
  }
}

/** Where either matrix has an entry. */
export function unionPattern(A: Csr, B: Csr): Omit<Csr, "values"> {
  if (areEqual(A.indptr, B.indptr) && areEqual(A.indices, B.indices)) return A;
  const count = mergePatterns(A, B);
  if (count === A.indices.length) return A;
  const union = { rows: A.rows, cols: A.cols, indptr: new Int32Array(A.rows + 1), indices: new Int32Array(count) };
  mergePatterns(A, B, union);
  return union;
}

function areEqual(first: Int32Array, second: Int32Array): boolean {
  for (let i = 0; i < first.length; i++) if (first[i] !== second[i]) return false;
  return true;
}

function mergePatterns(A: Csr, B: Csr, union?: Pick<Csr, "indptr" | "indices">): number {
  let count = 0;
  for (let row = 0, p = 0, q = 0; row < A.rows; row++) {
    const endA = A.indptr[row + 1];
    const endB = B.indptr[row + 1];
    for (; p < endA || q < endB; count++) {
      const colA = p < endA ? A.indices[p] : A.cols;
      const colB = q < endB ? B.indices[q] : A.cols;
      if (colA <= colB) p++;
      if (colB <= colA) q++;
      if (union) union.indices[count] = Math.min(colA, colB);
    }
    if (union) union.indptr[row + 1] = count;
  }
  return count;
}

export function diagonalMatrix(values: Float64Array): Csr {
  const indptr = new Int32Array(values.length + 1);
  for (let i = 1; i < indptr.length; i++) indptr[i] = i;
  return { rows: values.length, cols: values.length, indptr, indices: indptr.subarray(0, values.length), values };
}
