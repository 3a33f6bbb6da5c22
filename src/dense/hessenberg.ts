import { PANEL, Reflectors, reflect, takeReflector } from "./reflectors.js";
import type { View } from "./view.js";

/**
 * Overwrites A with the Hessenberg matrix H = Qᵀ·A·Q, and with Q's reflectors below it.
 * A panel's reflectors I − V·T·Vᵀ reach the rest of A together, through Y = A·V·T (Dongarra, Sorensen and Hammarling).
 */
export function reduceToHessenberg(A: View): Reflectors {
  const n = A.rows;
  const taus = A.space.vector(Math.max(0, n - 2));
  for (let first = 0; first < taus.length; first += PANEL) {
    const width = Math.min(PANEL, taus.length - first);
    const lower = A.part(first + 1, first);
    A.space.briefly((space) => {
      const [V, Y, T] = [space.zeros(lower.rows, width), space.matrix(lower.rows, width), space.zeros(width, width)];
      const [w, spare] = [space.matrix(width, 1), space.matrix(width, 1)];
      for (let j = 0; j < width; j++) {
        const [Vj, Yj, Tj] = [V.part(0, 0, V.rows, j), Y.part(0, 0, Y.rows, j), T.part(0, 0, j, j)];
        const [column, v, wj] = [lower.column(j), V.column(j, j), w.part(0, 0, j)];
        if (j > 0) {
          column.addProduct(-1, Yj, V.part(j - 1, 0, 1, j).t);
          column.addProduct(-1, Vj, spare.part(0, 0, j).addProduct(1, Tj.t, wj.addProduct(1, Vj.t, column, 0), 0));
        }
        const tau = takeReflector(lower.column(j, j), v);
        wj.addProduct(1, Vj.part(j, 0).t, v, 0);
        Y.column(j)
          .addProduct(tau, lower.part(0, j + 1), v, 0)
          .addProduct(-tau, Yj, wj);
        T.part(0, j, j, 1).addProduct(-tau, Tj, wj, 0);
        T.set(j, j, tau);
        taus[first + j] = tau;
      }
      const upper = A.part(0, first + 1, first + 1);
      upper.addProduct(-1, space.product(space.product(upper, V), T), V.t);
      const rest = lower.part(0, width).addProduct(-1, Y, V.part(width - 1, 0).t);
      reflect(V, T, rest, true);
    });
  }
  return new Reflectors(A.part(Math.min(1, n), 0), taus);
}
