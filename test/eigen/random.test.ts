// RITZ_PROBLEMS=10000 runs many more.
import { expect, it } from "vitest";
import { eigsh } from "../../src/index.js";
import { expectEigenpairs, select } from "../support/eigenpairs.js";
import { sequence } from "../support/matrices.js";
import { randomProblem } from "./random-problems.js";

const count = Number(process.env.RITZ_PROBLEMS ?? 150);
const first = Number(process.env.RITZ_FIRST_PROBLEM ?? 0);

it.each(sequence(count, (i) => first + i))(
  "random problem %d has the spectrum that it was built from",
  async (number) => {
    const { A, input, options, spectrum, unit, label } = randomProblem(number);
    const result = await eigsh(input, options);
    const { M, tol, sigma, which } = options;
    const size = Math.max(unit, -spectrum[0], spectrum.at(-1));
    const allowed = (value) => 4 * tol * Math.abs(value) + 1e-11 * size;

    // Where two values tie for the last place from either side, each is right, so distances are compared.
    const distance = (value) =>
      sigma !== undefined ? Math.abs(value - sigma) : which === "magnitude" ? Math.abs(value) : value;
    const byDistance = (a, b) => distance(a) - distance(b);
    const [got, expected] = [Array.from(result.values).sort(byDistance), select(spectrum, options).sort(byDistance)];
    const wrong = expected.filter((value, i) => !(Math.abs(distance(got[i]) - distance(value)) <= allowed(value)));
    expect(wrong, label).toEqual([]);
    // A value within its own error of an interval's end may count as inside.
    const widened = options.interval?.map((end, side) => end + (side ? 1 : -1) * allowed(end));
    expect(got.length, label).toBeLessThanOrEqual(
      widened ? select(spectrum, { interval: widened }).length : expected.length,
    );
    expectEigenpairs(result, A, Array.from(result.values), { M, tol });
  },
);
