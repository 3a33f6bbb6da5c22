// Blocked Cholesky, LU and QR in place, and solves with their triangles.
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import { PANEL, Reflectors } from "./reflectors.js";
import type { View } from "./view.js";

const WIDE_PANEL = 64;

/** The steps of a factorization with lookahead: the columns done before each, its chunks and its threads. */
function* panelSteps(A: View, width: number): Generator<[done: number, chunks: number, threads: number]> {
  for (let done = 0; done < A.cols && done - width < A.rows; done += width) {
    const chunks = done === 0 ? 1 : Math.ceil((A.cols - done) / width);
    yield [done, chunks, A.space.threadsFor((A.rows - done) * (A.cols - done) * width)];
  }
}

/**
 * Overwrites A's lower triangle with L, where A = L·Lᵀ, and any rows B below that square with B·L⁻ᵀ.
 * Returns the first pivot that is not positive, or −1.
 */
export function factorCholesky(A: View): number {
  for (const [done, chunks, threads] of panelSteps(A, WIDE_PANEL)) {
    parallel(threads, "choleskyStep", chunks, done, WIDE_PANEL, A.rows, A.cols, A.pointer, A.ld);
    for (let j = done; j < Math.min(done + WIDE_PANEL, A.cols); j++) if (!(A.get(j, j) > 0)) return j;
  }
  return -1;
}

/** Overwrites A with L, less its unit diagonal, and U. Returns the row of A that each row of L·U is. */
export function factorLu(A: View): Int32Array {
  const swaps = A.space.scope.i32(Math.min(A.rows, A.cols), "Pivots");
  for (const [done, chunks, threads] of panelSteps(A, WIDE_PANEL)) {
    parallel(threads, "luStep", chunks, done, WIDE_PANEL, A.rows, A.cols, A.pointer, A.ld, swaps.byteOffset);
  }
  for (let done = WIDE_PANEL; done < swaps.length; done += WIDE_PANEL) {
    kernels().swapRows(done, swaps.length, WIDE_PANEL, A.at(0, done - WIDE_PANEL), A.ld, swaps.byteOffset);
  }
  const order = Int32Array.from({ length: A.rows }, (_, i) => i);
  for (const [i, other] of swaps.entries()) [order[i], order[other]] = [order[other], order[i]];
  return order;
}

/** Overwrites A with R, and with Q's reflectors below it. */
export function factorQr(A: View): Reflectors {
  const taus = A.space.vector(Math.min(A.rows, A.cols));
  A.space.briefly((space) => {
    const room = A.cols > PANEL ? A.rows + PANEL : 0;
    let [finished, next] = [space.matrix(room, PANEL).pointer, space.matrix(room, PANEL).pointer];
    for (const [done, chunks, threads] of panelSteps(A, PANEL)) {
      parallel(
        threads,
        "qrStep",
        chunks,
        done,
        PANEL,
        A.rows,
        A.cols,
        A.pointer,
        A.ld,
        taus.byteOffset,
        finished,
        next,
      );
      [finished, next] = [next, finished];
    }
  });
  return new Reflectors(A, taus);
}

/** X = T⁻¹·X, or T⁻ᵀ·X, for one triangle of T. */
export function solveTriangular(T: View, triangle: "upper" | "lower" | "unit lower", X: View, transpose = false): View {
  const [isUpper, isUnit] = [triangle === "upper", triangle === "unit lower"];
  kernels().solveFromLeft(isUpper, transpose, isUnit, X.rows, X.cols, T.pointer, T.ld, X.pointer, X.ld);
  return X;
}

/** C −= X·Yᵀ in the lower triangle. The upper one is left undefined. X and Y have the same leading dimension. */
export function subtractFromLower(C: View, X: View, Y: View): void {
  const { rows, cols, ld } = X;
  const [threads, chunks] = [C.space.threadsFor(rows * rows * cols), cols === 0 ? 0 : Math.ceil(rows / WIDE_PANEL)];
  parallel(threads, "lowerUpdateChunk", chunks, WIDE_PANEL, rows, cols, X.pointer, Y.pointer, ld, C.pointer, C.ld);
}

/** Copies the lower triangle to the upper. */
export function mirrorLower(A: View): void {
  for (let first = 0; first < A.rows; first += 8) {
    const end = Math.min(first + 8, A.rows);
    for (let j = first; j < end; j++) for (let i = first; i < j; i++) A.set(i, j, A.get(j, i));
    A.part(first, end, end - first).assign(A.part(end, first, A.rows - end, end - first).t);
  }
}
