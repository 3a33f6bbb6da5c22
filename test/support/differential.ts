// Seeded problems for the solvers, to be held against dense LAPACK. RITZ_PROBLEMS=10000 runs many more, and
// RITZ_FIRST_PROBLEM says where to begin.
import { expect, test } from "vitest";
import { ConvergenceError, SparseMatrix } from "../../src/index.js";
import { arena } from "../../src/runtime/arena.js";
import { defaultThreads } from "../../src/runtime/driver.js";
import { startThreads } from "../../src/runtime/pool.js";
import { withScope } from "../../src/runtime/scope.js";
import { needsLapack } from "./lapack.js";
import { sequence } from "./matrices.js";
import { randomStream } from "./random.js";

/**
 * `draw(dice, number)` gives `{ label, run, check }`. A run must pass its check, or end in a `ConvergenceError`, which at most one
 * in a hundred may. The problems numbered in `onceFailed` are always run, and must all be solved.
 */
export function differentialTest(name, usualCount, onceFailed, draw) {
  const count = Number(process.env.RITZ_PROBLEMS ?? usualCount);
  const first = Number(process.env.RITZ_FIRST_PROBLEM ?? 0);
  if (onceFailed.length > 0) {
    test.for(onceFailed)(`${name} on problem %d`, async (number, context) => {
      needsLapack(context);
      await attempt(draw(diceOf(number), number));
    });
  }
  test(`${name} agrees with LAPACK on ${count} random problems`, { timeout: 60_000 + 200 * count }, async (context) => {
    needsLapack(context);
    const [wrong, refused] = [[], []];
    // Each worker keeps its scratch space, which is no leak.
    startThreads(defaultThreads());
    let used = 0;
    for (let number = first; number < first + count; number++) {
      const problem = draw(diceOf(number), number);
      try {
        await attempt(problem);
      } catch (error) {
        (error instanceof ConvergenceError ? refused : wrong).push(`${number}, ${problem.label}: ${error.message}`);
      }
      used ||= arena().used;
    }
    const tally = `${name}: ${count - wrong.length - refused.length} solved, ${refused.length} refused, ${wrong.length} wrong`;
    if (process.env.RITZ_PROBLEMS) console.log([...refused, tally].join("\n"));
    expect(wrong).toEqual([]);
    expect(refused.length, refused.join("\n")).toBeLessThanOrEqual(count / 100);
    expect(arena().used).toBe(used);
  });
}

async function attempt({ run, check }) {
  // Whatever is read before it is written then shows.
  withScope((scope) => scope.f64(1 << 17, "Free memory").fill(Number.NaN));
  check(await run());
}

export function diceOf(seed) {
  const random = randomStream(seed);
  const integer = (least, most) => least + Math.floor((most - least + 1) * random());
  const pick = (...choices) => choices[integer(0, choices.length - 1)];
  const [below, signed] = [(limit) => Math.floor(limit * random()), () => 2 * random() - 1];
  return {
    random,
    below,
    signed,
    integer,
    pick,
    sometimes: (...choices) => (random() < 0.25 ? pick(...choices) : undefined),
  };
}

export function atMost(what, value, bound) {
  if (!(value <= bound)) throw new Error(`${what} is ${value}, above ${bound}`);
}

export const SCALES = [1, 1, 1, 1e-200, 1e200, 3e-30, 7e9];
export const SPECTRA = ["even", "repeated", "clustered", "graded", "outliers"];
export const PATTERNS = ["diagonal", "banded", "scattered", "scattered", "full"];

/** n values from 1/condition to 1. */
export function drawSpectrum({ random, integer }, kind, n, condition) {
  const levels = sequence(integer(1, 6), () => condition ** -random());
  const level = () => levels[integer(0, levels.length - 1)];
  const width = 10 ** -integer(3, 12);
  const value = {
    even: () => 1 / condition + (1 - 1 / condition) * random(),
    repeated: level,
    clustered: () => level() * (1 + width * random()),
    graded: (i) => condition ** (-i / Math.max(1, n - 1)),
    outliers: (i) => (i < levels.length ? levels[i] : 0.5 + random() / 2),
  };
  return sequence(n, value[kind]);
}

/** The dense matrix U·diag(values)·Vᵀ for layers of plane rotations U and V, which are equal if it is to be symmetric. */
export function withSpectrum({ random, integer }, rows, cols, values, pattern, symmetric = false) {
  const data = new Float64Array(rows * cols);
  for (const [i, value] of values.entries()) data[i + i * rows] = value;
  const rotate = (p, q, step, count, angle) => {
    const [c, s] = [Math.cos(angle), Math.sin(angle)];
    for (let t = 0; t < count * step; t += step) {
      const x = data[p + t];
      data[p + t] = c * x + s * data[q + t];
      data[q + t] = c * data[q + t] - s * x;
    }
  };
  const layers = { diagonal: 0, banded: 2, scattered: 1, full: 5 }[pattern];
  for (let layer = 0; layer < layers; layer++) {
    for (const [side, n] of (symmetric ? [rows] : [rows, cols]).entries()) {
      for (let i = layer % 2; i < n - 1; i += pattern === "banded" ? 2 : 1) {
        const [j, angle] = [pattern === "banded" ? i + 1 : integer(i + 1, n - 1), 6.28 * random()];
        if (side === 0) rotate(i, j, rows, cols, angle);
        if (side === 1 || symmetric) rotate(i * rows, j * rows, 1, rows, angle);
      }
    }
  }
  for (let j = 0; symmetric && j < cols; j++) for (let i = 0; i < j; i++) data[i + j * rows] = data[j + i * rows];
  return { rows, cols, data };
}

/** A·x or Aᵀ·x for a dense A. */
export function denseTimes({ rows, cols, data }, x, transposed = false) {
  const y = new Float64Array(transposed ? cols : rows);
  for (let j = 0; j < cols; j++) {
    if (transposed) for (let i = 0; i < rows; i++) y[j] += data[i + j * rows] * x[i];
    else for (let i = 0; i < rows; i++) y[i] += data[i + j * rows] * x[j];
  }
  return y;
}

/** scale·A, in one of the forms that a solver takes. */
export function inForm(form, { rows, cols, data }, scale) {
  const dense = { rows, cols, data: data.map((entry) => scale * entry) };
  if (form === "dense") return dense;
  if (form === "sparse") return SparseMatrix.fromDense(dense);
  return {
    rows,
    cols,
    apply: (x, y) => y.set(denseTimes(dense, x)),
    applyTranspose: (x, y) => y.set(denseTimes(dense, x, true)),
  };
}

/** The largest entry of XᵀX − I for a list of vectors. */
export function departureFromOrthonormal(vectors) {
  let largest = 0;
  for (const [j, y] of vectors.entries()) {
    for (let i = 0; i <= j; i++) {
      let sum = i === j ? -1 : 0;
      for (let t = 0; t < y.length; t++) sum += vectors[i][t] * y[t];
      largest = Math.max(largest, Math.abs(sum));
    }
  }
  return largest;
}
