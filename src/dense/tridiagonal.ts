// The reduction of a symmetric matrix to tridiagonal form, in one stage or by way of a band.
import { kernels } from "../runtime/kernels.js";
import { factorQr, mirrorLower, subtractFromLower } from "./blocked.js";
import { PANEL, Reflectors, takeReflector } from "./reflectors.js";
import type { View } from "./view.js";

/** T = Qᵀ·A·Q, where `beside[i]` joins rows i and i + 1. Both arrays lie in the arena. */
export interface Tridiagonal {
  diagonal: Float64Array;
  beside: Float64Array;
  /** Z = Q·Z */
  backTransform(Z: View): View;
}

const BAND = 32;

/** Overwrites A, read from its lower triangle. Half the work is in products of the matrix with one vector. */
export function reduceInOneStage(A: View): Tridiagonal {
  const n = A.rows;
  const taus = A.space.vector(Math.max(0, n - 2));
  for (let first = 0; first < taus.length; first += PANEL) {
    const width = Math.min(PANEL, taus.length - first);
    const rest = A.part(first, first);
    A.space.briefly((space) => {
      // So far, the panel has changed the matrix by −V·Wᵀ − W·Vᵀ.
      const [V, W, overlaps] = [space.zeros(rest.rows, width), space.zeros(rest.rows, width), space.matrix(width, 1)];
      for (let j = 0; j < width; j++) {
        const [Vj, Wj] = [V.part(j, 0, V.rows - j, j), W.part(j, 0, W.rows - j, j)];
        rest
          .column(j, j)
          .addProduct(-1, Vj, Wj.part(0, 0, 1).t)
          .addProduct(-1, Wj, Vj.part(0, 0, 1).t);
        const [v, w, shares] = [V.column(j, j + 1), W.column(j, j + 1), overlaps.part(0, 0, j)];
        const tau = takeReflector(rest.column(j, j + 1), v);
        kernels().symmetricProduct(v.rows, tau, rest.at(j + 1, j + 1), A.ld, v.pointer, w.pointer);
        w.addProduct(-tau, Vj.part(1, 0), shares.addProduct(1, Wj.part(1, 0).t, v, 0));
        w.addProduct(-tau, Wj.part(1, 0), shares.addProduct(1, Vj.part(1, 0).t, v, 0));
        w.addProduct(-tau / 2, v, overlaps.part(0, 0, 1).addProduct(1, v.t, w, 0));
        taus[first + j] = tau;
      }
      subtractBothWays(rest.part(width, width), V.part(width, 0), W.part(width, 0));
    });
  }
  const Q = new Reflectors(A.part(Math.min(1, n), 0), taus);
  return { ...diagonalsOf(A, (i, j) => A.get(i, j)), backTransform: (Z) => Q.apply(Z) };
}

/** Overwrites A, read from its lower triangle. Nearly all the work is in matrix products, but Q costs twice as much. */
export function reduceInTwoStages(A: View): Tridiagonal {
  const n = A.rows;
  const toBand = reduceToBand(A);
  // With this leading dimension, the band and the bulges below it lie as in a full matrix, but close together.
  const ld = 2 * BAND;
  const band = A.space.vector((ld + 1) * n);
  for (let j = 0; j < n; j++) band.set(A.entries(j).subarray(j, j + BAND + 1), j + j * ld);
  const sweeps = A.space.matrix(n, Math.max(0, n - 2));
  for (let sweep = 0; sweep < sweeps.cols; sweep++) {
    kernels().chaseBand(sweep, n, BAND, band.byteOffset, ld, sweeps.at(0, sweep));
  }
  return {
    ...diagonalsOf(A, (i, j) => band[i + j * ld]),
    backTransform: (Z) => toBand.apply(applySweeps(sweeps, Z)),
  };
}

function reduceToBand(A: View): Reflectors {
  const n = A.rows;
  const taus = A.space.vector(Math.max(0, n - BAND));
  for (let first = 0; first + BAND < n; first += BAND) {
    const rest = A.part(first + BAND, first + BAND);
    const panel = factorQr(A.part(first + BAND, first, rest.rows, BAND));
    taus.set(panel.taus, first);
    A.space.briefly((space) => {
      const [V, T] = panel.compact(space, 0, panel.taus.length);
      mirrorLower(rest);
      const X = space.product(rest, space.product(V, T));
      subtractBothWays(rest, V, X.addProduct(-0.5, V, space.product(T.t, space.product(V.t, X))));
    });
  }
  return new Reflectors(A.part(Math.min(BAND, n), 0), taus);
}

/**
 * The reflectors at one step of neighbouring sweeps form a parallelogram, which is applied as a block. A reflector
 * overlaps the next step of earlier sweeps only, so the groups go last to first and their steps first to last.
 */
function applySweeps(sweeps: View, Z: View): View {
  const n = sweeps.rows;
  return Z.space.briefly((space) => {
    const [stored, taus] = [space.matrix(2 * BAND, BAND), space.vector(BAND)];
    for (let first = BAND * Math.floor(sweeps.cols / BAND); first >= 0; first -= BAND) {
      for (let row = first + 1; row < n; row += BAND) {
        const [rows, count] = [Math.min(2 * BAND - 1, n - row), Math.min(BAND, sweeps.cols - first, n - row)];
        stored.data.fill(0);
        for (let j = 0; j < count; j++) {
          const reflector = sweeps.part(row + j, first + j, Math.min(BAND, n - row - j), 1);
          taus[j] = stored.part(j, j, reflector.rows, 1).assign(reflector).get(0, 0);
        }
        new Reflectors(stored.part(0, 0, rows), taus.subarray(0, count)).apply(Z.part(row, 0, rows));
      }
    }
    return Z;
  });
}

/** C −= V·Wᵀ + W·Vᵀ in the lower triangle, as one product. */
function subtractBothWays(C: View, V: View, W: View): void {
  const { rows, cols } = V;
  const panels = V.space.matrix(rows, 3 * cols);
  for (const [i, part] of [V, W, V].entries()) panels.part(0, i * cols, rows, cols).assign(part);
  subtractFromLower(C, panels.part(0, 0, rows, 2 * cols), panels.part(0, cols));
}

function diagonalsOf(A: View, entry: (i: number, j: number) => number): Omit<Tridiagonal, "backTransform"> {
  const [diagonal, beside] = [A.space.vector(A.rows), A.space.vector(Math.max(0, A.rows - 1))];
  for (let i = 0; i < diagonal.length; i++) diagonal[i] = entry(i, i);
  for (let i = 0; i < beside.length; i++) beside[i] = entry(i + 1, i);
  return { diagonal, beside };
}
