import type { Csr } from "./csr.js";

/**
 * a·A + b·B. Its pattern is the union of theirs, whatever a and b are, so one analysis serves every shift.
 * Where A's pattern holds B's, as it mostly does, the result shares it. `allocate` gives the array for the values.
 */
export function addMatrices(
  a: number,
  A: Csr,
  b: number,
  B: Csr,
  allocate: (length: number) => Float64Array = (length) => new Float64Array(length),
): Csr {
  const { rows, cols, indptr, indices } = unionPattern(A, B);
  const values = allocate(indices.length);
  for (let row = 0, p = 0, q = 0, place = 0; row < rows; row++) {
    const endA = A.indptr[row + 1];
    const endB = B.indptr[row + 1];
    for (const end = indptr[row + 1]; place < end; place++) {
      const fromA = p < endA && A.indices[p] === indices[place] ? a * A.values[p++] : 0;
      values[place] = fromA + (q < endB && B.indices[q] === indices[place] ? b * B.values[q++] : 0);
    }
  }
  return { rows, cols, indptr, indices, values };
}

/** Where either matrix has an entry. */
export function unionPattern(A: Csr, B: Csr): Omit<Csr, "values"> {
  const count = mergePatterns(A, B);
  if (count === A.indices.length) return A;
  const union = { rows: A.rows, cols: A.cols, indptr: new Int32Array(A.rows + 1), indices: new Int32Array(count) };
  mergePatterns(A, B, union);
  return union;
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
