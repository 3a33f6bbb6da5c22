import { PANEL, Reflectors, takeReflector } from "./reflectors.js";
import type { View } from "./view.js";

/** B = Qᵀ·A·P, where `above[i]` is B's entry (i, i + 1). Both arrays lie in the arena. */
export interface Bidiagonal {
  diagonal: Float64Array;
  above: Float64Array;
  Q: Reflectors;
  P: Reflectors;
}

/** Overwrites A, which has no more columns than rows. A panel's reflectors reach the rest of A together. */
export function reduceToBidiagonal(A: View): Bidiagonal {
  const [n, fewer] = [A.cols, Math.max(0, A.cols - 1)];
  const Q = new Reflectors(A, A.space.vector(n));
  const P = new Reflectors(A.space.matrix(fewer, fewer), A.space.vector(fewer));
  const [diagonal, above] = [A.space.vector(n), A.space.vector(fewer)];
  for (let first = 0; first < n; first += PANEL) {
    const width = Math.min(PANEL, n - first);
    const rest = A.part(first, first);
    A.space.briefly((space) => {
      // So far, the panel has changed the matrix by −L·Rᵀ. Each reflector adds a column to both.
      const [L, R] = [space.zeros(rest.rows, 2 * width), space.zeros(rest.cols, 2 * width)];
      const overlaps = space.matrix(2 * width, 1);
      const before = (X: View, row: number, count: number): View => X.part(row, 0, X.rows - row, count);
      for (let j = 0; j < width; j++) {
        const [i, left, right] = [first + j, 2 * j, 2 * j + 1];
        const column = rest.column(j, j).addProduct(-1, before(L, j, left), R.part(j, 0, 1, left).t);
        const u = L.column(left, j);
        Q.taus[i] = takeReflector(column, u);
        diagonal[i] = column.get(0, 0);
        if (i === n - 1) break;
        const shares = overlaps.part(0, 0, left).addProduct(1, before(L, j, left).t, u, 0);
        const y = R.column(left, j + 1).addProduct(Q.taus[i], rest.part(j, j + 1).t, u, 0);
        y.addProduct(-Q.taus[i], before(R, j + 1, left), shares);

        const row = P.stored.column(i, i).assign(rest.part(j, j + 1, 1).t);
        const v = R.column(right, j + 1);
        P.taus[i] = takeReflector(row.addProduct(-1, before(R, j + 1, right), L.part(j, 0, 1, right).t), v);
        above[i] = row.get(0, 0);
        const rowShares = overlaps.part(0, 0, right).addProduct(1, before(R, j + 1, right).t, v, 0);
        const x = L.column(right, j + 1).addProduct(P.taus[i], rest.part(j + 1, j + 1), v, 0);
        x.addProduct(-P.taus[i], before(L, j + 1, right), rowShares);
      }
      rest.part(width, width).addProduct(-1, L.part(width, 0), R.part(width, 0).t);
    });
  }
  return { diagonal, above, Q, P };
}
