export { type Factor, type FactorizeOptions, factorize } from "./factor/factorize.js";
export type { Progress } from "./runtime/driver.js";
export { ConvergenceError, InputError } from "./runtime/errors.js";
export type { Stats } from "./runtime/run.js";
export type { DenseMatrix } from "./space/dense-matrix.js";
export { SparseMatrix } from "./sparse/sparse-matrix.js";
