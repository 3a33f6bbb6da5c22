import fc from "fast-check";
import { expect, test } from "vitest";
import {
  bidiagonalize,
  cholesky,
  eigh,
  hessenberg,
  householderQr,
  lu,
  matmul,
  schur,
  svd,
} from "../../src/dense/index.js";
import { InputError } from "../../src/index.js";
import { arena } from "../../src/runtime/arena.js";
import { sequence } from "../support/matrices.js";
import {
  bound,
  dense,
  EPS,
  expectBand,
  expectClose,
  expectOrthonormal,
  expectProduct,
  eye,
  flip,
  get,
  graded,
  map,
  minus,
  random,
  scaleColumns,
  size,
  symmetrized,
  times,
  withSingularValues,
} from "./support.js";

const SHAPES = [
  [0, 0],
  [1, 1],
  [5, 1],
  [1, 5],
  [9, 9],
  [33, 32],
  [64, 64],
  [65, 65],
  [70, 131],
  [64, 200],
  [131, 70],
  [139, 139],
];
const ORDERS = [0, 1, 2, 3, 9, 34, 65, 139];
const definite = (n) => map(symmetrized(random(n, n)), (a, i, j) => a + (i === j ? 2 * Math.sqrt(n) : 0));

function expectSolves(A, factor) {
  for (const B of [random(A.rows, 1), random(A.rows, 11)]) {
    const X = factor.solve(B);
    expect(size(minus(times(A, X), B))).toBeLessThanOrEqual(bound(A) * size(A) * size(X));
  }
}

test("matmul transposes either side", () => {
  const [A, B] = [random(7, 5), random(3, 7)];
  expectProduct(matmul(A, B, { transposeA: true, transposeB: true }), flip(A), flip(B));
  expectProduct(matmul(B, A), B, A);
  expect(() => matmul(A, B)).toThrow(/7×5 matrix cannot multiply a 3×7/);
});

test.each(ORDERS)("Cholesky of order %i", (n) => {
  const A = definite(n);
  const factor = cholesky(A);
  expectProduct(A, factor.L, flip(factor.L));
  expectBand(factor.L, n, 0);
  expectSolves(A, factor);
});

test("Cholesky names the pivot that fails", () => {
  for (const bad of [0, -1]) {
    expect(() => cholesky(map(eye(100), (a, i) => (i === 70 ? bad * a : a)))).toThrow(/pivot 70 /);
  }
});

test.each(SHAPES)("LU and QR of %i×%i", (m, n) => {
  const A = random(m, n);
  const factor = lu(A);
  expectProduct(
    map(A, (_, i, j) => get(A, factor.rowOrder[i], j)),
    factor.L,
    factor.U,
  );
  expectBand(factor.L, m, 0);
  expectBand(factor.U, 0);
  expect(factor.L.data.every((entry) => Math.abs(entry) <= 1)).toBe(true);
  if (m === n) expectSolves(A, factor);

  const { Q, R } = householderQr(A);
  expectProduct(A, Q, R);
  expectOrthonormal(Q);
  expectBand(R, 0);
  for (let i = 0; i < R.rows; i++) expect(get(R, i, i)).toBeGreaterThan(0);
});

test("a singular matrix has an LU factorization, but no solve", () => {
  const A = dense(4, 4, () => 1);
  expectProduct(A, lu(A).L, lu(A).U);
  expect(() => lu(A).solve(random(4, 1))).toThrow(/singular: pivot 1 /);
});

test("QR keeps each column of a graded matrix to its own size", () => {
  const factors = graded(40, 1e250);
  const { Q, R } = householderQr(scaleColumns(random(60, 40), factors));
  expectOrthonormal(Q);
  expectProduct(
    random(60, 40),
    Q,
    map(R, (r, _, j) => r / factors[j]),
  );
});

test.each(ORDERS)("the Hessenberg form of order %i", (n) => {
  const A = random(n, n);
  const { H, Q } = hessenberg(A);
  expectProduct(A, Q, H, flip(Q));
  expectOrthonormal(Q);
  expectBand(H, 1);
});

test.each(SHAPES.filter(([m, n]) => m >= n))("the bidiagonal form of %i×%i", (m, n) => {
  const A = random(m, n);
  const { diagonal, offDiagonal, U, V } = bidiagonalize(A);
  expectProduct(
    A,
    U,
    dense(n, n, (i, j) => [diagonal, offDiagonal][j - i]?.[i] ?? 0),
    flip(V),
  );
  expectOrthonormal(U);
  expectOrthonormal(V);
});

function expectSvd(A) {
  const { values, U, V } = svd(A);
  expectProduct(A, scaleColumns(U, values), flip(V));
  expectOrthonormal(U);
  expectOrthonormal(V);
  expect([...values]).toEqual([...values].map(Math.abs).sort((a, b) => b - a));
  return values;
}

test.each(SHAPES)("the SVD of %i×%i with values from 1 to 1e-20", (m, n) => {
  const expected = graded(Math.min(m, n), 1e20);
  const A = withSingularValues(m, n, expected);
  expectClose(expectSvd(A), expected, 20 * EPS);
  expectClose(svd(A, { vectors: false }).values, expected, 20 * EPS);
});

test("the SVD of matrices graded either way, with repeated values, and at any scale", () => {
  for (const factors of [graded(50, 1e40), graded(50, 1e40).reverse()]) {
    expectSvd(map(random(50, 50), (a, i, j) => a * factors[i] * factors[j]));
    expectSvd(dense(50, 50, (i, j) => (j === i || j === i + 1 ? factors[i] : 0)));
  }
  expectSvd(
    withSingularValues(
      60,
      50,
      sequence(50, (i) => i % 3),
    ),
  );
  for (const c of [0, 1e-200, 1e200]) expectSvd(map(random(9, 7), (a) => c * a));
});

test("the SVD of small matrices of −1, 0 and 1", () => {
  const side = fc.integer({ min: 1, max: 6 });
  const entries = fc.array(fc.constantFrom(-1, 0, 0, 1), { minLength: 36, maxLength: 36 });
  const property = fc.property(side, side, entries, (m, n, a) => void expectSvd(dense(m, n, (i, j) => a[i + 6 * j])));
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("any number of threads gives the same bits", () => {
  const A = definite(270);
  const bits = (result) =>
    Buffer.concat(Object.values(result).flatMap((part) => (part.data ? [Buffer.from(part.data.buffer)] : [])));
  for (const routine of [cholesky, lu, householderQr, hessenberg, eigh]) {
    expect(bits(routine(A, { threads: 3 })).equals(bits(routine(A, { threads: 1 })))).toBe(true);
  }
});

test.each([cholesky, lu, householderQr, hessenberg, bidiagonalize, eigh, schur, svd])(
  "%o refuses bad input",
  (routine) => {
    routine(eye(2), { threads: 1 });
    const used = arena().used;
    expect(() => routine(map(eye(3), (a, i, j) => (i === 2 && j === 1 ? NaN : a)))).toThrow(/NaN at row 2, column 1/);
    expect(() => routine({ rows: 2, cols: 2, data: new Float64Array(3) })).toThrow(/must hold 4 numbers/);
    expect(() => routine({ rows: 1, cols: 1, data: ["1"] })).toThrow(/holds "1"/);
    expect(() => routine([[1]])).toThrow(InputError);
    expect(() => routine(eye(2), { thread: 1 })).toThrow(/Valid options/);
    expect(arena().used).toBe(used);
  },
);
