import fc from "fast-check";
import { expect, test } from "vitest";
import { withWorkspace } from "../../src/dense/view.js";
import { bound, dense, flip, get, map, minus, random, size, times } from "./support.js";

/** alpha·A·B + beta·C on parts of larger matrices, whose borders of NaN must be neither read nor written. */
function expectGemm(m, n, k, flipA, flipB, beta) {
  const [A, B, C] = [random(m, k, 1), random(k, n, 2), beta ? random(m, n, 3) : dense(m, n, () => NaN)];
  withWorkspace(2, (space) => {
    const framed = (X) => {
      const whole = space.load(dense(X.rows + 3, X.cols + 2, () => NaN));
      return whole.part(1, 1, X.rows, X.cols).assign(space.load(X));
    };
    const operand = (X, isFlipped) => (isFlipped ? framed(flip(X)).t : framed(X));
    const result = framed(C).addProduct(-2, operand(A, flipA), operand(B, flipB), beta);
    const expected = map(times(A, B), (x, i, j) => -2 * x + (beta ? beta * get(C, i, j) : 0));
    expect(size(minus(result.toMatrix(), expected))).toBeLessThanOrEqual(bound(A) * (size(expected) + 1));
    expect(result.data.filter(Number.isNaN).length).toBe(result.data.length - m * n);
  });
}

test("products of every small shape", () => {
  const side = fc.integer({ min: 0, max: 21 });
  const beta = fc.constantFrom(0, 1, 0.5);
  fc.assert(fc.property(side, side, side, fc.boolean(), fc.boolean(), beta, expectGemm), { seed: 1, numRuns: 600 });
});

test.each([
  [203, 99, 261],
  [1543, 5, 37],
  [7, 3, 2049],
  [5, 1001, 9],
])("products of %i×%i×%i, which cross the edges of panels", (m, n, k) => {
  for (let form = 0; form < 4; form++) expectGemm(m, n, k, form & 1, form & 2, form % 3);
});

test("a Gram matrix", () => {
  const X = random(1031, 7);
  const G = withWorkspace(1, (space) => {
    const view = space.load(X);
    return space.product(view.t, view).toMatrix();
  });
  expect(size(minus(G, times(flip(X), X)))).toBeLessThan(1e-14 * size(G));
});
