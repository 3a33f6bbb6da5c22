// What a caller can do to a solver while it runs.
import { describe, expect, test, vi } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { ConvergenceError, factorize, InputError, preconditioner } from "../../src/index.js";
import { diagonal, sequence } from "../support/matrices.js";
import { bitsOf, callsOn, failureOf, numbersIn, signalAfter, spread, watched } from "./calls.js";

const calls = callsOn(14, 15);
const each = (names) => describe.each(names.map((name) => [name, calls[name]]));
const identity = diagonal(sequence(210, () => 1));
const mine = new InputError("The caller's own, which must not pass for a failed plan");

each(Object.keys(calls))("%s", (name, { run, check }) => {
  test("can be cancelled wherever it looks at the signal", async () => {
    const never = signalAfter(Infinity);
    await run({ signal: never });
    expect(never.looks).toBeGreaterThan(0);
    for (const looks of spread(never.looks, 5)) {
      // A solve that has just converged returns its answer.
      const error = await failureOf(
        () => run({ signal: signalAfter(looks) }),
        name.startsWith("solve") ? check : undefined,
      );
      if (!error && looks > 0) continue;
      expect([error instanceof ConvergenceError, error.reason]).toEqual([true, "aborted"]);
      expect(numbersIn(error.partial).filter(Number.isNaN)).toEqual([]);
    }
    check(await run());
  });

  if (name === "factorize") return;

  test("passes on what onProgress throws", async () => {
    const onProgress = () => {
      throw mine;
    };
    expect(await failureOf(() => run({ onProgress }))).toBe(mine);
  });
});

const withOperator = (name) => [
  `${name}, as A`,
  calls[name].check,
  (spy) => calls[name].run({}, watched(calls[name].matrix, spy)),
];
const withPreconditioner = (name) => [
  `${name}, as the preconditioner`,
  calls[name].check,
  (spy) => calls[name].run({ preconditioner: watched(identity, spy) }),
];

describe.each([
  ...["eigsh by products", "eigs", "svds", "solve"].map(withOperator),
  ...["eigsh by descent", "solve", "solve by gmres"].map(withPreconditioner),
])("a callback of %s", (_, check, run) => {
  test("that throws or writes NaN, early or late, ends the call with the cause", async () => {
    let products = 0;
    await run(() => products++);
    for (const last of spread(products, 3)) {
      const throwing = (_y, count) => {
        if (count === last) throw mine;
      };
      expect(await failureOf(() => run(throwing))).toBe(mine);
      const error = await failureOf(() => run((y, count) => count === last && y.fill(Number.NaN, 3, 4)));
      expect([error instanceof InputError, error.message]).toEqual([
        true,
        expect.stringMatching(/wrote NaN at entry 3/),
      ]);
    }
  });

  test("may call ritz itself, and changes no bit", async () => {
    const [factor, inner] = [await factorize(laplace(20, 20)), []];
    const result = await run((_y, count) => {
      if (count % 40 !== 1) return;
      factor.solve(new Float64Array(400).fill(count));
      inner.push(calls.qr.run());
    });
    factor.dispose();
    check(result);
    expect(bitsOf(result)).toBe(bitsOf(await run(() => {})));
    expect(inner.length).toBeGreaterThan(0);
    (await Promise.all(inner)).forEach(calls.qr.check);
  });
});

test("a preconditioner that is disposed of during a solve serves until its end", async () => {
  const { matrix, run, check } = calls.solve;
  const use = async (isDisposed) => {
    const M = await preconditioner(matrix, "ic0");
    const onProgress = () => {
      if (isDisposed) M.dispose();
      // This takes whatever memory is free.
      void calls.qr.run();
    };
    return run({ preconditioner: M, onProgress }).finally(() => M.dispose());
  };
  const kept = await use(false);
  check(kept);
  expect(
    await failureOf(
      () => use(true),
      (result) => expect(bitsOf(result)).toBe(bitsOf(kept)),
    ),
  ).toBeUndefined();
});

test("twenty-four calls at once, taking turns at every step, give the bits that each gives alone", async () => {
  const list = [...Object.values(calls), ...Object.values(calls)];
  const alone = [];
  for (const { run } of Object.values(calls)) alone.push(bitsOf(await run()));
  // The driver gives way when its clock says so.
  let now = performance.now();
  const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += 30));
  const results = await Promise.all(list.map(({ run }) => run())).finally(() => clock.mockRestore());
  list.forEach(({ check }, i) => void check(results[i]));
  expect(results.map(bitsOf)).toEqual([...alone, ...alone]);
});
