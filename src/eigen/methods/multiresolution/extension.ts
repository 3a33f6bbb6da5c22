// Extension (the paper's Algorithm 4): Lanczos on A_st⁻¹·M in the inner product of M, clear of the known vectors at every step.
import { addInto, range, selectColumns, submatrix } from "../../../dense/small.js";
import { symmetricEigen } from "../../../dense/symmetric-eigen.js";
import { orthonormalize } from "../../../ortho/orthonormalize.js";
import type { Steps } from "../../../runtime/driver.js";
import type { Scope } from "../../../runtime/scope.js";
import { zeros } from "../../../space/dense-matrix.js";
import { accuracy, type Compressed, type Pairs } from "./compressed.js";

const SPARE_VECTORS = 20;
const MOST_RESTARTS = 10;
const SOLVE_TOL = 3e-3;

/** Adds pairs to the known ones until one has μ below `threshold`, or there are `target`. */
export function* extend(
  problem: Compressed,
  known: Pairs,
  threshold: number,
  target: number,
  scope: Scope,
): Steps<Pairs> {
  const { space } = problem;
  const [old, room] = [known.V.cols, problem.dimension - known.V.cols];
  const wanted = Math.min(target - old, room);
  if (wanted <= 0) return known;
  const capacity = Math.min(room, 2 * wanted + SPARE_VECTORS);
  const stride = Math.max(1, Math.floor(Math.min(problem.dimension, target) / 10));
  const all = space.block(old + capacity + 1, scope);
  const [V, T] = [all.slice(old), zeros(capacity, capacity)];
  space.copy(all.slice(0, old), known.V);
  space.randomize(V.column(0));
  orthonormalize(problem, known.V, V.column(0));

  for (let size = 1, restarts = 0; ; size++) {
    const next = V.column(size);
    space.clear(next);
    yield* problem.applyInverse(V.column(size - 1), next, SOLVE_TOL);
    const { C, R } = orthonormalize(problem, all.slice(0, old + size), next);
    addInto(T, 0, size - 1, submatrix(C, old, 0, size, 1));
    if (size % stride !== 0 && size < capacity) continue;

    const { values, vectors } = symmetricEigen(submatrix(T, 0, 0, size, size));
    const order = range(0, size).reverse();
    const below = order.findIndex((j) => values[j] < threshold);
    const count = Math.min(wanted, below < 0 ? wanted : below + 1);
    const isSettled = (j: number): boolean =>
      Math.abs(R.data[0] * vectors.data[size - 1 + j * size]) <= accuracy(problem, values[j]);
    if (size >= count && (size === room || restarts === MOST_RESTARTS || order.slice(0, count).every(isSettled))) {
      space.transform(V.slice(0, size), selectColumns(vectors, order.slice(0, count)));
      return problem.rayleighRitz(all.slice(0, old + count));
    }
    if (size < capacity) continue;

    // Keeping the best Ritz vectors is the implicit restart with the other Ritz values as shifts.
    const kept = order.slice(0, Math.floor((count + capacity) / 2));
    space.transform(V.slice(0, size), selectColumns(vectors, kept));
    space.copy(V.column(kept.length), next);
    T.data.fill(0);
    for (const [i, j] of kept.entries()) T.data[i + i * capacity] = values[j];
    [size, restarts] = [kept.length, restarts + 1];
  }
}
