// Times ml-matrix's dense eigensolver on a symmetric workload, checks its answer, and prints a line of JSON.
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { WORKLOADS } from "./workloads/index.js";

const workload = WORKLOADS[process.argv[2]];
const input = workload.build();
const matrix = input.data ? Matrix.from1DArray(input.rows, input.cols, input.data) : densify(input.A);

const start = performance.now();
const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
const seconds = (performance.now() - start) / 1000;

if (input.data) {
  const vectors = { ...input, data: Float64Array.from(eigenvectorMatrix.transpose().to1DArray()) };
  if (!workload.isRight({ values: realEigenvalues, vectors }, input)) throw new Error("ml-matrix's answer is wrong");
}
console.log(JSON.stringify({ seconds, values: realEigenvalues.slice(0, workload.k) }));

function densify(A) {
  const { indptr, indices, values } = A.toCSR();
  const dense = Matrix.zeros(A.rows, A.cols);
  for (let row = 0; row < A.rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) dense.set(row, indices[p], values[p]);
  }
  return dense;
}
