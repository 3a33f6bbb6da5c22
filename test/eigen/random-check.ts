import { eigsh } from "../../src/index.js";
import { memoryCheckpoint } from "../checkpoint/support.js";
import { expectEigenpairs, select } from "../support/eigenpairs.js";
import { randomProblem } from "./random-problems.js";

/** A call that takes this many seconds counts as not solved. */
const TIME_LIMIT = Number(process.env.RITZ_PROBLEMS) >= 1000 ? 3 : 30;

/** The `label` and `run` of a draw for `differentialTest`. One call in ten is stopped on the way and resumed. */
export function callOf(solver, input, options, description) {
  const solve = (extra) => solver(input, { ...options, timeLimit: TIME_LIMIT, ...extra });
  async function stopAndResume() {
    const checkpoint = memoryCheckpoint();
    await solve({ ...checkpoint.options, maxIterations: 1 + (options.seed % 71) }).catch(() => {});
    return solve(checkpoint.options);
  }
  const brief = (name, value) => (["M", "start", "deflate"].includes(name) ? (value.length ?? true) : value);
  return {
    label: `${description} ${JSON.stringify(options, brief).replaceAll('"', "")}`,
    run: options.seed % 10 === 9 ? stopAndResume : solve,
  };
}

export function randomCall(dice, number, isComplex = false) {
  const problem = randomProblem(dice, number, isComplex);
  const { input, options, label } = problem;
  return {
    ...callOf(eigsh, input, options, label),
    check(result) {
      checkValues(Array.from(result.values), problem);
      const real = isComplex ? inRealForm(result) : result;
      expectEigenpairs(real, problem.A, Array.from(real.values), { M: problem.M, tol: options.tol });
    },
  };
}

/** Each value is an eigenvalue, no more often than it occurs, and none that is left over is more wanted. */
function checkValues(values, { spectrum, options, errorOf }) {
  const { k, which, sigma, interval } = options;
  const fail = (fault) => {
    throw new Error(`${fault}: got ${values.slice(0, 9)} for ${select(spectrum, options).slice(0, 9)}`);
  };
  const distance = (value) => {
    if (interval) return Math.max(interval[0] - value, value - interval[1]);
    if (sigma !== undefined) return Math.abs(value - sigma);
    return which === "magnitude" ? -Math.abs(value) : which === "largest" ? -value : value;
  };
  let next = 0;
  for (const value of values) {
    while (spectrum[next] < value - errorOf(value)) next++;
    if (!(spectrum[next++] <= value + errorOf(value))) fail(`${value} is no eigenvalue, or came too often`);
  }
  if (values.some((value, i) => value < values[i - 1])) fail("The values do not ascend");
  if (interval && values.some((value) => distance(value) > errorOf(value))) fail("A value is outside the interval");
  if (!interval && values.length !== k) fail(`${values.length} values`);

  // Where values tie for the last place, each is right, so distances are compared. At an interval's end rounding decides.
  const byDistance = (a, b) => distance(a) - distance(b);
  const expected = select(spectrum, options).filter((value) => !interval || distance(value) < -errorOf(value));
  const got = values.toSorted(byDistance);
  for (const [i, value] of expected.sort(byDistance).entries()) {
    if (!(distance(got[i]) <= distance(value) + Math.max(errorOf(value), errorOf(got[i]))))
      fail(`${value} was skipped`);
  }
}

/** Each vector and i times it. They are orthonormal exactly when the complex vectors are. */
function inRealForm({ values, vectors, residuals, convergedBy, verified }) {
  const twice = (list) => Array.from(list).flatMap((item) => [item, item]);
  const pair = ({ re, im }) => [Float64Array.of(...re, ...im), Float64Array.of(...im.map((part) => -part), ...re)];
  return {
    values: twice(values),
    residuals: twice(residuals),
    convergedBy: twice(convergedBy),
    vectors: vectors.flatMap(pair),
    verified,
  };
}
