// What the scripts that run on ranks share.
import assert from "node:assert/strict";
import { SparseMatrix } from "../../src/index.js";
import { DistributedMatrix, DistributedOperator, ranks } from "../../src/mpi/index.js";

export const { rank, size, sum } = ranks();

/** Uneven shares, so that a choice that rests on a rank's own rows shows. Of three ranks, the middle one may have none. */
export function edgesOf(n, withEmpty = false) {
  const cuts = [[], [0.3], withEmpty ? [0.6, 0.6] : [0.15, 0.7]][size - 1];
  return [0, ...cuts.map((cut) => Math.floor(cut * n)), n];
}

export function distribute(whole, { withEmpty, ...options } = {}) {
  const { indptr, indices, values } = whole.toCSR();
  const [first, end] = edgesOf(whole.rows, withEmpty).slice(rank);
  const [from, to] = [indptr[first], indptr[end]];
  const starts = indptr.slice(first, end + 1).map((start) => start - from);
  const own = SparseMatrix.fromCSR(end - first, whole.cols, starts, indices.slice(from, to), values.slice(from, to));
  return DistributedMatrix.fromRows(own, options);
}

/** The same rows as callbacks. The ghosts are listed as they are met, and so in no order. */
export function distributeAction(whole, withEmpty = false) {
  const { indptr, indices, values } = whole.toCSR();
  const [[first, end], [from, to]] = [whole.rows, whole.cols].map((n) => edgesOf(n, withEmpty).slice(rank));
  const ghosts = [...new Set(indices.subarray(indptr[first], indptr[end]))]
    .filter((j) => j < from || j >= to)
    .reverse();
  const places = indices.map((j) => (j < from || j >= to ? to - from + ghosts.indexOf(j) : j - from));
  const eachEntry = (visit) => {
    for (let i = first; i < end; i++)
      for (let p = indptr[i]; p < indptr[i + 1]; p++) visit(i - first, places[p], values[p]);
  };
  const apply = (x, y) => eachEntry((i, j, entry) => (y[i] += entry * x[j]));
  const applyTranspose = (x, y) => eachEntry((i, j, entry) => (y[j] += entry * x[i]));
  return new DistributedOperator({ rows: end - first, cols: to - from + ghosts.length, apply, applyTranspose }, ghosts);
}

export const partOf = (A, whole) => whole.slice(A.firstRow, A.firstRow + A.localRows);

export function gather(part) {
  const lengths = sum(Array.from({ length: size }, (_, other) => (other === rank ? part.length : 0)));
  const total = (list) => list.reduce((a, b) => a + b, 0);
  const whole = new Float64Array(total(lengths));
  whole.set(part, total(lengths.subarray(0, rank)));
  return sum(whole);
}

export function times({ csr: { rows, indptr, indices, values } }, x) {
  return Float64Array.from({ length: rows }, (_, row) => {
    let total = 0;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) total += values[p] * x[indices[p]];
    return total;
  });
}

export const dot = (x, y) => x.reduce((total, entry, i) => total + entry * y[i], 0);
export const wave = (n, seed = 1) => Float64Array.from({ length: n }, (_, i) => Math.sin(seed * (i + 1) ** 1.5));

export function assertClose(actual, expected, tol, what = "") {
  assert.equal(actual.length, expected.length, what);
  for (let i = 0; i < actual.length; i++)
    assert.ok(Math.abs(actual[i] - expected[i]) <= tol, `${what} entry ${i}: ${actual[i]}, not ${expected[i]}`);
}

/** Runs the cases whose names match the first argument. Rank 0 prints each one's name and figures as a line of JSON. */
export async function runCases(cases) {
  const wanted = new RegExp(process.argv[2] ?? "");
  for (const [name, check] of Object.entries(cases).filter(([name]) => wanted.test(name))) {
    const start = performance.now();
    const figures = await check();
    if (rank === 0) console.log(JSON.stringify({ name, figures, milliseconds: Math.round(performance.now() - start) }));
  }
}
