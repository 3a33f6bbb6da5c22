// The oracle itself, against closed forms.
import { expect, it } from "vitest";
import {
  generalValues,
  hermitianValues,
  leastSquares,
  needsLapack,
  singularValues,
  symmetricPairs,
  symmetricValues,
} from "./support/lapack.js";
import { diagonal, fromEntries, sequence, times, tridiagonal, tridiagonalValues } from "./support/matrices.js";

const near = (values) => Array.from(values, (value) => expect.closeTo(value, 12));

it("gives the closed forms through every binding", (context) => {
  needsLapack(context);
  const [T, M] = [tridiagonal(9), diagonal(sequence(9, () => 4))];
  expect(symmetricValues(T)).toEqual(near(tridiagonalValues(9)));
  expect(symmetricValues(T, M)).toEqual(near(tridiagonalValues(9).map((value) => value / 4)));
  const { values, vectors } = symmetricPairs(T, M);
  expect([...times(T, vectors[3])]).toEqual(near(times(M, vectors[3]).map((entry) => values[3] * entry)));

  const turn = { rows: 2, cols: 2, data: [0, 3, -3, 0] };
  expect(hermitianValues(diagonal([1, 1]), turn)).toEqual(near([-2, 4]));
  expect(generalValues(turn).map(({ im }) => im)).toEqual(near([3, -3]));
  const leaning = { rows: 2, cols: 2, data: [1, 0, 1, 2] };
  expect(generalValues(leaning).map(({ condition }) => condition)).toEqual(near([Math.SQRT2, Math.SQRT2]));

  const wide = fromEntries(
    1,
    [
      [0, 0, 3],
      [0, 1, 4],
    ],
    2,
  );
  expect(singularValues(wide)).toEqual(near([5]));
  expect([...leastSquares(wide, [25])]).toEqual(near([3, 4]));
});
