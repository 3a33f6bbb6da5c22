// Dense LAPACK as an oracle. It binds the system's library itself, so it shares no code with ritz and ignores RITZ_BLAS.
// Matrices go in as a `SparseMatrix` or a column-major `{ rows, cols, data }`, and are never changed.
import { createRequire } from "node:module";
import { needs } from "./environment.js";

const LIBRARIES = ["libopenblas.so.0", "liblapack.so.3", "/System/Library/Frameworks/Accelerate.framework/Accelerate"];

const library = load();

function load() {
  const threads = process.env.OPENBLAS_NUM_THREADS;
  // The library is shared with ritz, which needs it to have no threads of its own.
  process.env.OPENBLAS_NUM_THREADS = "1";
  try {
    for (const name of LIBRARIES) {
      try {
        const candidate = createRequire(import.meta.url)("koffi").load(name);
        candidate.func("dsyev_", "void", []);
        return candidate;
      } catch {
        // Try the next.
      }
    }
    return undefined;
  } finally {
    if (threads === undefined) delete process.env.OPENBLAS_NUM_THREADS;
    else process.env.OPENBLAS_NUM_THREADS = threads;
  }
}

/** Skips the test, saying so, where there is no LAPACK. */
export const needsLapack = (context) => needs(context, library !== undefined, "LAPACK (OpenBLAS) and koffi");

const routines = new Map();

/**
 * Calls a routine with the arguments of its Fortran page, less the last, INFO: a string for each character, a number for
 * each integer, and a typed array for anything else. Throws unless INFO is zero.
 */
export function lapack(name, ...args) {
  const info = new Int32Array(1);
  const pointers = args.map((arg) =>
    typeof arg === "string" ? Buffer.from(arg) : typeof arg === "number" ? Int32Array.of(arg) : arg,
  );
  // Fortran takes the length of each character argument at the end.
  const lengths = args.filter((arg) => typeof arg === "string").map(() => 1);
  if (!routines.has(name)) {
    const types = [...Array(args.length + 1).fill("void *"), ...lengths.map(() => "size_t")];
    routines.set(name, library.func(`${name}_`, "void", types));
  }
  routines.get(name)(...pointers, info, ...lengths);
  if (info[0] !== 0) throw new Error(`LAPACK's ${name} gave INFO = ${info[0]}`);
}

/** A fresh column-major copy of the entries. */
export function denseEntries(A) {
  if (A.data) return Float64Array.from(A.data);
  const { indptr, indices, values } = A.csr;
  const data = new Float64Array(A.rows * A.cols);
  for (let row = 0; row < A.rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) data[row + A.rows * indices[p]] += values[p];
  }
  return data;
}

const doubles = (length) => new Float64Array(Math.max(1, length));
/** WORK and LWORK, ample for the blocked forms of the routines here. */
const workspace = (size) => [doubles(70 * size + 70), 70 * size + 70];

/** The ascending eigenvalues of a symmetric A, or of a pencil with a positive definite M. */
export function symmetricValues(A, M) {
  const [n, values] = [A.rows, doubles(A.rows)];
  if (M) lapack("dsygv", 1, "N", "L", n, denseEntries(A), n, denseEntries(M), n, values, ...workspace(n));
  else lapack("dsyev", "N", "L", n, denseEntries(A), n, values, ...workspace(n));
  return Array.from(values);
}

/** As `symmetricValues`, with `vectors[i]` orthonormal, in M if it is given. */
export function symmetricPairs(A, M) {
  const [n, values, data] = [A.rows, doubles(A.rows), denseEntries(A)];
  if (M) lapack("dsygv", 1, "V", "L", n, data, n, denseEntries(M), n, values, ...workspace(n));
  else lapack("dsyev", "V", "L", n, data, n, values, ...workspace(n));
  return { values: Array.from(values), vectors: Array.from(values, (_, j) => data.slice(j * n, (j + 1) * n)) };
}

/** The ascending eigenvalues of the Hermitian matrix with these real and imaginary parts. */
export function hermitianValues(re, im) {
  const [n, values, parts] = [re.rows, doubles(re.rows), [denseEntries(re), denseEntries(im)]];
  const data = doubles(2 * n * n).map((_, p) => parts[p % 2][p >> 1]);
  lapack("zheev", "N", "L", n, data, n, values, doubles(140 * n), 70 * n, doubles(3 * n));
  return Array.from(values);
}

/**
 * The eigenvalues of a real square matrix, as `{ re, im, condition }` in no order. An error in A moves a value by up to
 * `condition` times as much.
 */
export function generalValues(A) {
  const n = A.rows;
  const [re, im, reciprocals] = [doubles(n), doubles(n), doubles(n)];
  const vectors = [doubles(n * n), n, doubles(n * n), n];
  const balancing = [new Int32Array(1), new Int32Array(1), doubles(n), doubles(1)];
  const rest = [reciprocals, doubles(n), ...workspace(n), new Int32Array(2 * n)];
  lapack("dgeevx", "N", "V", "V", "E", n, denseEntries(A), n, re, im, ...vectors, ...balancing, ...rest);
  return Array.from(re, (_, i) => ({ re: re[i], im: im[i], condition: 1 / reciprocals[i] }));
}

/** The descending singular values. */
export function singularValues(A) {
  const { rows, cols } = A;
  const values = doubles(Math.min(rows, cols));
  const noVectors = [doubles(1), 1, doubles(1), 1];
  lapack("dgesvd", "N", "N", rows, cols, denseEntries(A), rows, values, ...noVectors, ...workspace(rows + cols));
  return Array.from(values);
}

/** The shortest x that minimizes ‖b − Ax‖. Singular values below `cutoff` times the largest count as zero. */
export function leastSquares(A, b, cutoff = 1e-14) {
  const { rows, cols } = A;
  const x = doubles(Math.max(rows, cols));
  x.set(b);
  const rest = [doubles(rows), Float64Array.of(cutoff), new Int32Array(1), ...workspace(rows + cols)];
  lapack("dgelss", rows, cols, 1, denseEntries(A), rows, x, x.length, ...rest);
  return x.slice(0, cols);
}

/** The `count` eigenvalues of a symmetric pencil with a singular M that are not infinite, ascending, by the QZ algorithm. */
export function finiteValues(A, M, count) {
  const n = A.rows;
  const [re, im, divisors] = [doubles(n), doubles(n), doubles(n)];
  const noVectors = [doubles(1), 1, doubles(1), 1];
  lapack("dggev", "N", "N", n, denseEntries(A), n, denseEntries(M), n, re, im, divisors, ...noVectors, ...workspace(n));
  const size = (i) => Math.hypot(re[i], im[i]) / Math.abs(divisors[i]);
  const order = Array.from(re.keys()).sort((i, j) => size(i) - size(j) || 0);
  return order
    .slice(0, count)
    .map((i) => re[i] / divisors[i])
    .sort((a, b) => a - b);
}
