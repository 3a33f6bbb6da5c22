// Non-symmetric matrices with known spectra, and checks that do not go through ritz's kernels.
import { expect } from "vitest";
import { SparseMatrix } from "../../src/index.js";
import { congruent, entriesOf, fromEntries, norm, randomRotation, sequence, times } from "../support/matrices.js";
import { randomStream } from "../support/random.js";

/** A rotated block triangle with these values, as [re, im]. One with im > 0 brings its conjugate. */
export function withSpectrum(values, { coupling = 0.1, seed = 1 } = {}) {
  const random = randomStream(seed);
  const [entries, spectrum] = [[], []];
  for (const [re, im] of values) {
    const at = spectrum.length;
    entries.push([at, at, re]);
    spectrum.push([re, im]);
    if (im === 0) continue;
    entries.push([at + 1, at + 1, re], [at, at + 1, 1.5 * im], [at + 1, at, -im / 1.5]);
    spectrum.push([re, -im]);
  }
  const n = spectrum.length;
  // Coupling the first half to the second makes it non-normal. Equal values stay uncoupled, and so keep their vectors.
  for (let i = 0; i < n / 2 - 1; i++) {
    const j = Math.min(n - 1, Math.ceil(n / 2 + 1 + (random() * n) / 2));
    if (Math.abs(spectrum[i][0] - spectrum[j][0]) > coupling) entries.push([i, j, coupling * random()]);
  }
  return { A: congruent(randomRotation(n, 2, random), fromEntries(n, entries)), spectrum };
}

function distanceFor({ which = "magnitude", sigma }) {
  if (sigma !== undefined) return ([re, im]) => Math.hypot(re - (sigma.re ?? sigma), im - (sigma.im ?? 0));
  return { magnitude: ([re, im]) => -Math.hypot(re, im), largest: ([re]) => -re, smallest: ([re]) => re }[which];
}

/** A·x for a complex x and a real or complex A. A missing A is the identity. */
export function complexTimes(A, x) {
  const [re, im] = [times(A, x.re), times(A, x.im)];
  if (!A?.isComplex) return { re, im };
  const B = SparseMatrix.fromCSR(A.rows, A.cols, A.csr.indptr, A.csr.indices, A.csr.imag);
  const [Bre, Bim] = [times(B, x.re), times(B, x.im)];
  return { re: re.map((part, i) => part - Bim[i]), im: im.map((part, i) => part + Bre[i]) };
}

export const complexNorm = ({ re, im }) => Math.hypot(norm(re), norm(im));

/** ‖y − (re + i·im)·x‖ */
export const misfit = (y, [re, im], x) =>
  complexNorm({
    re: y.re.map((part, i) => part - re * x.re[i] + im * x.im[i]),
    im: y.im.map((part, i) => part - re * x.im[i] - im * x.re[i]),
  });

export const listed = ({ re, im }) => sequence(re.length, (i) => [re[i], im[i]]);

/** The result holds the k most wanted of `spectrum`, each as often as it occurs, with true residuals in order. */
export function expectWanted(A, result, spectrum, options, accuracy = 1e-6, condition = 1) {
  const { k = 6, tol = 1e-8 } = options;
  const values = listed(result.values);
  const size = norm(A.csr.values) + Math.abs(options.sigma?.im ?? 0);
  const distance = distanceFor(options);
  const margin = (value) => condition * (accuracy * Math.hypot(...value) + 1e-12 * size);
  expect(values).toEqual(values.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]));
  if (A.isComplex || options.sigma?.im) expect(values.length).toBe(k);
  else {
    const farthest = Math.max(...values.map(distance));
    const endsInPair = values.some((value) => value[1] !== 0 && distance(value) >= farthest - margin(value));
    expect(values.length === k || (values.length === k + 1 && endsInPair)).toBe(true);
    for (const [re, im] of values) expect(values).toContainEqual([re, 0 - im]);
  }

  const unused = [...spectrum];
  for (const [i, value] of values.entries()) {
    const gaps = unused.map(([re, im]) => Math.hypot(re - value[0], im - value[1]));
    expect(Math.min(...gaps), `${value} is no eigenvalue, or came too often`).toBeLessThanOrEqual(margin(value));
    unused.splice(gaps.indexOf(Math.min(...gaps)), 1);
    const x = result.vectors[i];
    const residual = misfit(complexTimes(A, x), value, x);
    expect(complexNorm(x)).toBeCloseTo(1, 12);
    expect(Math.abs(residual - result.residuals[i])).toBeLessThanOrEqual(1e-14 * size);
    const allowed = result.convergedBy[i] === "tolerance" ? tol * Math.hypot(...value) : 2e-13 * size;
    expect(result.residuals[i]).toBeLessThanOrEqual(allowed);
  }
  const last = Math.max(...values.map(distance));
  expect(unused.filter((value) => distance(value) < last - margin(value))).toEqual([]);
}

/** A complex matrix from a list of [row, column, re, im]. */
export function fromComplexEntries(rows, entries, cols = rows) {
  const [i, j, re, im] = [0, 1, 2, 3].map((part) => entries.map((entry) => entry[part]));
  return SparseMatrix.fromTriplets(rows, cols, i, j, { re, im });
}

/** e^(i·turn)·D·A·Dᴴ for a diagonal D of phases. Its values are A's, turned by that angle. */
export function gauged(A, turn = 0) {
  const angle = (i, j) => i * i - j * j + turn;
  const entries = entriesOf(A).map(([i, j, a]) => [i, j, a * Math.cos(angle(i, j)), a * Math.sin(angle(i, j))]);
  return fromComplexEntries(A.rows, entries, A.cols);
}

/** A cycle's Laplacian with a phase on each edge. Its values are 2 − 2·cos(2πj/n + phase). */
export function ring(n, phase) {
  const [c, s] = [Math.cos(phase), Math.sin(phase)];
  const rows = sequence(n, (i) => [
    [i, i, 2, 0],
    [i, (i + 1) % n, -c, -s],
    [(i + 1) % n, i, -c, s],
  ]);
  return fromComplexEntries(n, rows.flat());
}
