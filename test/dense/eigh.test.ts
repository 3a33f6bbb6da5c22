import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { eigh, tridiagonalize } from "../../src/dense/index.js";
import { symmetricEigen, tridiagonalEigen } from "../../src/dense/symmetric-eigen.js";
import { ascending, sequence, tridiagonalValues } from "../support/matrices.js";
import {
  bound,
  dense,
  EPS,
  expectClose,
  expectOrthonormal,
  expectProduct,
  eye,
  flip,
  get,
  graded,
  map,
  minus,
  orthonormal,
  random,
  scaleColumns,
  size,
  symmetrized,
  times,
} from "./support.js";

const tridiagonal = (n, middle, beside) =>
  dense(n, n, (i, j) => (i === j ? middle(i) : Math.abs(i - j) === 1 ? beside(Math.min(i, j)) : 0));
const wilkinson = (n) =>
  tridiagonal(
    n,
    (i) => Math.abs(i - (n - 1) / 2),
    () => 1,
  );
const glued = (glue) =>
  tridiagonal(
    105,
    (i) => Math.abs((i % 21) - 10),
    (i) => (i % 21 === 20 ? glue : 1),
  );

function withValues(values) {
  const Q = orthonormal(values.length, values.length);
  return symmetrized(times(scaleColumns(Q, values), flip(Q)));
}

function expectPairs(A, { values, vectors }) {
  expect(size(minus(times(A, vectors), scaleColumns(vectors, values)))).toBeLessThanOrEqual(bound(A) * size(A));
  expectOrthonormal(vectors);
  expect([...values]).toEqual(ascending(values));
  return values;
}

describe.each([1, 2])("the reduction in %i stages", (stages) => {
  test.each([0, 1, 2, 3, 32, 33, 34, 35, 65, 66, 67, 150])("of order %i", (n) => {
    const A = symmetrized(random(n, n));
    const { diagonal, offDiagonal, Q } = tridiagonalize(A, { stages });
    expectProduct(
      A,
      Q,
      tridiagonal(
        n,
        (i) => diagonal[i],
        (i) => offDiagonal[i],
      ),
      flip(Q),
    );
    expectOrthonormal(Q);
  });
});

describe.each(["divide-and-conquer", "qr", "bisection"])("%s", (method) => {
  const check = (A, options = {}) => expectPairs(A, eigh(A, { method, ...options }));

  test.each([1, 2, 33, 67, 131])("finds the known values of order %i", (n) => {
    const spectra = [
      tridiagonalValues(n),
      sequence(n, (i) => (i % 3) - 1),
      graded(n, 1e20),
      sequence(n, (i) => 1 + i * EPS),
    ];
    for (const [i, values] of spectra.entries()) {
      expectClose(check(withValues(values), { stages: 1 + (i % 2) }), ascending(values), (10 + n) * EPS * 4);
    }
  });

  test("Wilkinson's matrices, alone and glued", () => {
    // LAPACK gives the two largest values of W₂₁⁺.
    expectClose(check(wilkinson(21)).slice(19), [10.746194182903322, 10.746194182903393], 2e-14);
    check(wilkinson(101));
    for (const glue of [0, 1e-14, 1e-8, 1e-4]) check(glued(glue));
  });

  test("matrices graded either way, and at any scale", () => {
    for (const factors of [graded(90, 1e30), graded(90, 1e30).reverse(), graded(90, 1e150)]) {
      check(map(symmetrized(random(90, 90)), (a, i, j) => a * (factors[i] * factors[j])));
      check(
        tridiagonal(
          90,
          (i) => factors[i],
          (i) => factors[i],
        ),
      );
    }
    for (const c of [0, 1e-200, 1e200]) check(map(wilkinson(41), (a) => c * a));
    check(eye(70));
  });

  test("a subset, with and without vectors", () => {
    const A = withValues(tridiagonalValues(60));
    const expected = tridiagonalValues(60).slice(20, 25);
    expectClose(check(A, { subset: [20, 25] }), expected, 1e-14);
    const { values, vectors } = eigh(A, { method, subset: [20, 25], vectors: false });
    expectClose(values, expected, 1e-14);
    expect(vectors.cols).toBe(0);
  });

  test("tridiagonal matrices of a few repeated entries", () => {
    const entries = fc.array(fc.constantFrom(-1, 0, 1, 1, 1e-9, 1 + 1e-14), { minLength: 66, maxLength: 150 });
    const property = fc.property(entries, (a) => {
      check(
        tridiagonal(
          a.length >> 1,
          (i) => a[2 * i],
          (i) => a[2 * i + 1],
        ),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

test.each([7, 125])("the solvers' eigenproblems of order %i, whole and by rows", (n) => {
  const A = symmetrized(random(n, n));
  const whole = symmetricEigen(map(A, (a, i, j) => (i <= j ? a : 0)));
  expectPairs(A, whole);
  const lastRow = symmetricEigen(A, [n - 1]).vectors.data.map(Math.abs);
  expectClose(
    lastRow,
    sequence(n, (j) => Math.abs(get(whole.vectors, n - 1, j))),
    1e-12,
  );
  const T = tridiagonal(
    n,
    () => 2,
    () => -1,
  );
  expectClose(expectPairs(T, tridiagonalEigen(Array(n).fill(2), Array(n - 1).fill(-1))), tridiagonalValues(n), 1e-14);
});

test("eigh refuses what it cannot answer", () => {
  expect(() => eigh(random(3, 3))).toThrow(/not symmetric: entry \(0, 1\)/);
  expect(() => eigh(random(3, 2))).toThrow(/square/);
  expect(() => eigh(eye(3), { subset: [1, 4] })).toThrow(/only 3 eigenvalues/);
  expect(() => eigh(eye(3), { method: "jacobi" })).toThrow(/"bisection"/);
});
