// Times ml-matrix on a dense symmetric workload, checks its answer, and prints a line of JSON.
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { WORKLOADS } from "./workloads/index.js";

const workload = WORKLOADS[process.argv[2]];
const A = workload.build();
const matrix = Matrix.from1DArray(A.rows, A.cols, A.data);

const start = performance.now();
const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
const seconds = (performance.now() - start) / 1000;

const vectors = { ...A, data: Float64Array.from(eigenvectorMatrix.transpose().to1DArray()) };
if (!workload.isRight({ values: realEigenvalues, vectors }, A)) throw new Error("ml-matrix's answer is wrong");
console.log(JSON.stringify({ seconds }));
