// Cuppen's divide and conquer for a symmetric tridiagonal matrix, with the stable vectors of Gu and Eisenstat (1995).
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import { EPSILON, largestMagnitude, unitScale } from "../space/scaling.js";
import { range } from "./small.js";
import { ascendingOrder, diagonalizeByQr } from "./tridiagonal-qr.js";
import type { View, Workspace } from "./view.js";

const LEAF = 32;

// Where a column of the two halves' eigenvectors has entries.
const TOP = 0;
const BOTH = 1;
const BOTTOM = 2;

/** Overwrites `diagonal` with the eigenvalues, in no order, and returns the eigenvectors. Both arrays lie in the arena. */
export function divideAndConquer(space: Workspace, diagonal: Float64Array, beside: Float64Array): View {
  const Q = space.zeros(diagonal.length, diagonal.length);
  solveBlock(diagonal, beside, Q);
  return Q;
}

function solveBlock(d: Float64Array, beside: Float64Array, Q: View): void {
  const n = d.length;
  if (n <= LEAF) {
    Q.space.briefly((space) => Q.assign(diagonalizeByQr(d, beside, space.identity(n))));
    return;
  }
  // The matrix is two blocks plus |coupling|·u·uᵀ, where u joins their nearest rows.
  const half = n >> 1;
  const coupling = beside[half - 1];
  d[half - 1] -= Math.abs(coupling);
  d[half] -= Math.abs(coupling);
  solveBlock(d.subarray(0, half), beside, Q.part(0, 0, half, half));
  solveBlock(d.subarray(half), beside.subarray(half), Q.part(half, half));
  const z = d.map((_, j) => Math.SQRT1_2 * (j < half ? Q.get(half - 1, j) : Math.sign(coupling) * Q.get(half, j)));
  Q.space.briefly((space) => merge(space, d, z, 2 * Math.abs(coupling), Q, half));
}

/** Diagonalizes diag(d) + rho·z·zᵀ in the basis Q. */
function merge(space: Workspace, d: Float64Array, z: Float64Array, rho: number, Q: View, half: number): void {
  const size = Math.max(largestMagnitude(d), rho);
  const support = Array.from(d, (_, j): number => (j < half ? TOP : BOTTOM));
  const active = deflate(d, z, rho, Math.max(4 * EPSILON * size, 1e-100), Q, support);
  const k = active.length;
  if (k === 0) return;

  const scale = unitScale(size);
  const [poles, weights, roots, S] = [space.vector(k), space.vector(k), space.vector(k), space.matrix(k, k)];
  for (const [i, j] of active.entries()) [poles[i], weights[i]] = [scale * d[j], z[j]];
  const threads = space.threadsFor(20 * k * k);
  parallel(
    threads,
    "secularRoot",
    k,
    k,
    poles.byteOffset,
    weights.byteOffset,
    scale * rho,
    roots.byteOffset,
    S.pointer,
  );
  weights.fill(1);
  parallel(1, "correctWeights", k, k, poles.byteOffset, S.pointer, weights.byteOffset);
  for (const [i, j] of active.entries()) weights[i] = Math.sign(z[j]) * Math.sqrt(Math.abs(weights[i]));

  // With the columns sorted by their support, each half of the product leaves out the other's zeros.
  const order = range(0, k).sort((a, b) => support[active[a]] - support[active[b]]);
  const places = space.scope.store(Int32Array.from(order), "An order");
  parallel(threads, "secularVector", k, k, weights.byteOffset, places, S.pointer);
  const basis = space.gather(
    Q,
    order.map((i) => active[i]),
  );
  const [tops, bottoms] = [TOP, BOTTOM].map((kind) => active.filter((j) => support[j] === kind).length);
  const vectors = space.matrix(Q.rows, k);
  vectors.part(0, 0, half).addProduct(1, basis.part(0, 0, half, k - bottoms), S.part(0, 0, k - bottoms), 0);
  vectors.part(half, 0).addProduct(1, basis.part(half, tops), S.part(tops, 0), 0);
  for (const [i, j] of active.entries()) {
    d[j] = roots[i] / scale;
    Q.column(j).assign(vectors.column(i));
  }
}

/**
 * The columns that the secular equation must move, by ascending d. The rest are eigenvectors already: those with a
 * negligible weight, and one of each pair with nearly equal values, once a rotation has given its weight to the other.
 */
function deflate(d: Float64Array, z: Float64Array, rho: number, tol: number, Q: View, support: number[]): number[] {
  const active: number[] = [];
  for (const j of ascendingOrder(d)) {
    if (rho * Math.abs(z[j]) <= tol) continue;
    const i = active.at(-1);
    if (i !== undefined) {
      const length = Math.sqrt(z[i] * z[i] + z[j] * z[j]);
      const [c, s, gap] = [z[j] / length, z[i] / length, d[j] - d[i]];
      if (Math.abs(gap * c * s) <= tol) {
        kernels().rotateColumns(Q.rows, Q.at(0, j), Q.at(0, i), c, s);
        d[i] += gap * s * s;
        d[j] -= gap * s * s;
        z[j] = length;
        if (support[i] !== support[j]) support[j] = BOTH;
        active.pop();
      }
    }
    active.push(j);
  }
  return active;
}
