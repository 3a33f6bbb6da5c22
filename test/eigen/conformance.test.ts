// Every method of the table, on the same problems.
import { describe, expect, it } from "vitest";
import { METHODS } from "../../src/eigen/methods/table.js";
import { laplace } from "../../src/gallery/index.js";
import { eigsh, InputError } from "../../src/index.js";
import { arena } from "../../src/runtime/arena.js";
import { expectEigenpairs, select } from "../support/eigenpairs.js";
import {
  ascending,
  diagonal,
  directSum,
  gridValues,
  matrixFree,
  path,
  pathValues,
  scaled,
  sequence,
  tridiagonal,
  tridiagonalValues,
} from "../support/matrices.js";

const [T, M] = [tridiagonal(120), tridiagonal(120, 4 / 6, 1 / 6)];
const halfMassless = diagonal(sequence(120, (i) => i % 2));

/** Each is [A, its ascending spectrum, options, what it demands of a method]. */
const PROBLEMS = {
  "repeated eigenvalues": [laplace(45, 45), gridValues(45, 45), { k: 8 }, []],
  "a pencil": [T, tridiagonalValues(120).map((value) => value / (1 - value / 6)), { k: 4, M }, ["mass"]],
  "a singular matrix": [
    directSum(path(40), path(50), path(60)),
    ascending([40, 50, 60].flatMap(pathValues)),
    { k: 5 },
    [],
  ],
  "a tiny scale": [scaled(1e-200, T), tridiagonalValues(120).map((value) => 1e-200 * value), { k: 3 }, []],
  "a huge scale": [scaled(1e200, T), tridiagonalValues(120).map((value) => 1e200 * value), { k: 3 }, []],
  "all of a tiny matrix": [tridiagonal(5), tridiagonalValues(5), { k: 5 }, []],
  "the identity": [diagonal(sequence(50, () => 1)), sequence(50, () => 1), { k: 3 }, []],
  "a tolerance below rounding": [T, tridiagonalValues(120), { k: 2, tol: 1e-20 }, []],
  "the 3 largest of 5": [
    tridiagonal(5),
    [2 - Math.sqrt(3), 1, 2, 3, 2 + Math.sqrt(3)],
    { k: 3, which: "largest" },
    ["largest"],
  ],
  "the largest values": [laplace(12, 12), gridValues(12, 12), { k: 4, which: "largest" }, ["largest"]],
  "an indefinite matrix": [
    tridiagonal(120, 1),
    tridiagonalValues(120).map((value) => value - 1),
    { k: 3 },
    ["indefinite"],
  ],
  "interior values": [laplace(14, 14), gridValues(14, 14), { k: 5, sigma: 1.1 }, ["sigma"]],
  "interior values of a pencil": [
    T,
    tridiagonalValues(120).map((value) => value / (1 - value / 6)),
    { k: 3, M, sigma: 0.8 },
    ["sigma"],
  ],
  "a singular mass": [
    T,
    sequence(60, (j) => 1 - Math.cos((2 * (j + 1) * Math.PI) / 121)),
    { k: 4, M: halfMassless },
    ["singular M"],
  ],
  "no factorization": [laplace(15, 15), gridValues(15, 15), { k: 4, factorize: false }, ["no factorization"]],
  "a matrix-free operator": [
    laplace(10, 11),
    gridValues(10, 11),
    { k: 3, isFree: true },
    ["no factorization", "matrix-free"],
  ],
};

/** A method that only refines gets rough versions of the right vectors. */
async function optionsFor(method, A, options) {
  if (!METHODS[method].refinesOnly) return { ...options, method };
  const { vectors } = await eigsh(A, options);
  const rough = vectors.map((x, j) => x.map((entry, i) => entry * (1 + 1e-3 * Math.sin(i * i + j))));
  return { ...options, method, start: rough };
}

describe.each(Object.keys(METHODS))("%s", (method) => {
  it.each(Object.entries(PROBLEMS))(
    "solves or refuses %s",
    async (_, [A, spectrum, { isFree, ...options }, demands]) => {
      const used = (await eigsh(tridiagonal(3))) && arena().used;
      const call = eigsh(isFree ? matrixFree(A) : A, { ...(await optionsFor(method, A, options)), threads: 1 });
      if (demands.every((demand) => METHODS[method].meets.includes(demand))) {
        const result = await call;
        expectEigenpairs(result, A, select(spectrum, options), options);
        expect(result.method).toBe(method);
      } else {
        await expect(call).rejects.toThrow(InputError);
        await expect(call).rejects.toThrow(new RegExp(`"${method}" cannot .* use one of: lanczos`));
      }
      expect(arena().used).toBe(used);
    },
  );

  it("leaves deflated vectors out", async () => {
    const options = await optionsFor(method, path(80), { k: 2, deflate: [sequence(80, () => 1)] });
    expectEigenpairs(await eigsh(path(80), options), path(80), pathValues(80).slice(1, 3));
  });

  it("can be cancelled, with a finite partial result", async () => {
    const options = await optionsFor(method, T, { k: 3, threads: 1 });
    const used = arena().used;
    for (const last of [1, 2, 3]) {
      const control = new AbortController();
      const onProgress = ({ iteration }) => iteration === last && control.abort();
      const error = await eigsh(T, { ...options, signal: control.signal, onProgress }).catch((thrown) => thrown);
      expect(error.reason).toBe("aborted");
      expect(error.partial.values.length).toBeGreaterThan(0);
      expect([...error.partial.values, ...error.partial.residuals].every(Number.isFinite)).toBe(true);
      expect(arena().used).toBe(used);
    }
  });
});
