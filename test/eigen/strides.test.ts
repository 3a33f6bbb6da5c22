import fc from "fast-check";
import { expect, test } from "vitest";
import { inStrides } from "../../src/eigen/transforms/strides.js";
import { eigsh, SparseMatrix } from "../../src/index.js";

function diagonal(values) {
  const places = values.map((_, i) => i);
  return SparseMatrix.fromTriplets(values.length, values.length, places, places, values);
}

test("a value maps beyond the strided edge exactly if it lies beyond the edge, however wrong the far end is", () => {
  const plain = { name: "none", operator: { cost: 1 }, image: (value) => -value };
  const within = (min, max) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(within(0.3, 2), within(-0.5, 3), fc.integer({ min: 3, max: 20 }), (highest, value, s) => {
      const { image, operator } = inStrides({ A: { lowest: 0, highest } }, plain, -0.01, [0.005], s);
      expect(operator.cost).toBeGreaterThan(2);
      if (Math.abs(value - 0.01) > 1e-9) expect(image(value) > image(0.01)).toBe(value < 0.01);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.for([
  ["smallest", 1, 6],
  ["largest", -1, 9],
])("the strided probe finds the %s copy that s-step Lanczos skips, in few sums", async ([which, sign, s]) => {
  const values = [...Array.from({ length: 1500 }, (_, i) => i + 1), 4].map((value) => sign * value);
  const expected = [1, 2, 3, 4, 4].map((value) => sign * value).sort((a, b) => a - b);
  const options = { k: 5, which, s, method: "lanczos", transform: "none", tol: 1e-6 };
  const rounded = (result) => Array.from(result.values, Math.round);
  expect(rounded(await eigsh(diagonal(values), { ...options, verify: false }))).not.toEqual(expected);

  const strides = [];
  const onProgress = ({ phase, products }) => phase === "verify" && strides.push(products);
  const result = await eigsh(diagonal(values), { ...options, verify: "probe", onProgress });
  expect(rounded(result)).toEqual(expected);
  expect(strides[1] - strides[0]).toBe(s % 2 ? s : s - 1);
});
