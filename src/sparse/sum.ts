import { type Csr, entryAt } from "./csr.js";

/** a·A + b·B. Its pattern is the union of theirs, whatever a and b are, so one analysis serves every shift. */
export function addMatrices(a: number, A: Csr, b: number, B: Csr): Csr {
  const { rows, cols } = A;
  const indptr = new Int32Array(rows + 1);
  const most = A.indices.length + B.indices.length;
  const [indices, values] = [new Int32Array(most), new Float64Array(most)];
  let count = 0;
  for (let row = 0, p = 0, q = 0; row < rows; row++) {
    const endA = A.indptr[row + 1];
    const endB = B.indptr[row + 1];
    while (p < endA || q < endB) {
      const colA = p < endA ? A.indices[p] : cols;
      const colB = q < endB ? B.indices[q] : cols;
      indices[count] = Math.min(colA, colB);
      values[count++] = (colA <= colB ? a * A.values[p++] : 0) + (colB <= colA ? b * B.values[q++] : 0);
    }
    indptr[row + 1] = count;
  }
  return { rows, cols, indptr, indices: indices.subarray(0, count), values: values.subarray(0, count) };
}

export function diagonalOf(matrix: Csr): Float64Array {
  const diagonal = new Float64Array(Math.min(matrix.rows, matrix.cols));
  for (let i = 0; i < diagonal.length; i++) diagonal[i] = entryAt(matrix, i, i);
  return diagonal;
}

export function diagonalMatrix(values: Float64Array): Csr {
  const indptr = new Int32Array(values.length + 1);
  for (let i = 1; i < indptr.length; i++) indptr[i] = i;
  return { rows: values.length, cols: values.length, indptr, indices: indptr.subarray(0, values.length), values };
}
