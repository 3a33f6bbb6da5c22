// What sets each method apart from the others.
import { describe, expect, it } from "vitest";
import { unrestarted } from "../../reproduce/eigen-parts.js";
import { applyShifts } from "../../src/dense/implicit-shifts.js";
import { SHIFT_RULES } from "../../src/eigen/methods/shift-rules.js";
import { laplace } from "../../src/gallery/index.js";
import { eigsh, factorize, InputError } from "../../src/index.js";
import { finish } from "../../src/runtime/driver.js";
import { expectEigenpairs, select } from "../support/eigenpairs.js";
import {
  diagonal,
  entriesOf,
  fromEntries,
  gridValues,
  matrixFree,
  scaled,
  sequence,
  tridiagonal,
  tridiagonalValues,
} from "../support/matrices.js";

const [A, spectrum] = [laplace(30, 31), gridValues(30, 31)];
const integers = sequence(1000, (i) => i + 1);

/** Solves, checks the pairs, and adds the residual after each iteration. */
async function run(matrix, values, options) {
  const history = [];
  const onProgress = ({ phase, residual }) => phase !== "verify" && history.push(residual);
  const result = await eigsh(matrix, { verify: false, ...options, onProgress });
  expectEigenpairs(result, matrix, select(values, options), { ...options, verified: options.verify !== undefined });
  return { ...result, ...result.stats, history, iterations: history.length };
}

describe("lanczos", () => {
  const plain = { k: 6, transform: "none", basisSize: 80, s: 1 };

  it.each(["periodic", "selective", "local"])(
    "with %s reorthogonalization is right, by one step or several",
    async (reorthogonalization) => {
      for (const s of [1, 4]) await run(A, spectrum, { ...plain, s, reorthogonalization });
    },
  );

  it("takes about the same products, and needs no refining, when it reorthogonalizes only now and then", async () => {
    const [full, periodic] = await Promise.all(
      ["full", "periodic"].map((reorthogonalization) => run(A, spectrum, { ...plain, reorthogonalization })),
    );
    expect(periodic.products).toBeLessThan(1.2 * full.products);
    expect(periodic.decisions.join()).not.toMatch(/refined/);
  });

  it("reorthogonalizes periodically about as seldom as in the table of Gustafsson, Demmel and Holmgren", async () => {
    // For 480 steps on 500 evenly spaced values, by s. Their model of rounding is not given, so a factor of three passes.
    for (const [s, theirs] of [
      [1, 21],
      [4, 19],
    ]) {
      const { largest, events } = await unrestarted(
        sequence(500, (i) => 1 + (99 * i) / 499),
        480,
        s,
        "newton",
        "periodic",
      );
      expect(largest).toBeCloseTo(100, 10);
      expect(Math.abs(Math.log(events / theirs))).toBeLessThan(Math.log(3));
    }
  });

  it("takes the copies of a much repeated value by blocks", async () => {
    const values = sequence(1500, (i) => (i < 120 ? 1 : 1e5 * i));
    const options = { k: 123, transform: "shift-invert", verify: true };
    const [free, single] = [
      await run(diagonal(values), values, options),
      await run(diagonal(values), values, { ...options, blockSize: 1 }),
    ];
    expect(free.reductions).toBeLessThan(0.6 * single.reductions);
  });

  it("has to cut a monomial basis short where a Newton basis holds", async () => {
    const [newton, monomial] = await Promise.all(
      ["newton", "monomial"].map((basis) => run(A, spectrum, { ...plain, s: 16, basis })),
    );
    expect(monomial.reductions).toBeGreaterThan(1.2 * newton.reductions);
  });
});

describe("the restarts", () => {
  it("exact shifts split their values off a tridiagonal matrix", () => {
    const T = { rows: 8, cols: 8, data: new Float64Array(64) };
    for (const [i, j, value] of entriesOf(tridiagonal(8))) T.data[i + 8 * j] = value;
    applyShifts(T, tridiagonalValues(8).slice(5));
    expect(Math.abs(T.data[5 + 8 * 4])).toBeLessThan(1e-10);
    expect(sequence(5, (i) => T.data[9 * i]).reduce((a, b) => a + b)).toBeCloseTo(
      tridiagonalValues(8)
        .slice(0, 5)
        .reduce((a, b) => a + b),
      10,
    );
  });

  it("an implicit one keeps what an explicit one throws away", async () => {
    const options = { k: 6, transform: "none", basisSize: 24 };
    const [implicit, explicit] = await Promise.all(
      ["implicit-restart", "explicit-restart"].map((method) => run(A, spectrum, { ...options, method })),
    );
    expect(implicit.products).toBeLessThan(0.7 * explicit.products);
    // Every cycle of the explicit form builds a whole basis.
    expect(explicit.iterations).toBeGreaterThanOrEqual(24 * explicit.restarts);
    expect(implicit.iterations).toBeLessThan(18 * implicit.restarts + 24);
  });

  it("the lowest-states driver inverts at twice a negative ground state", async () => {
    const { decisions } = await run(
      tridiagonal(500, 1),
      tridiagonalValues(500).map((v) => v - 1),
      { k: 1, method: "explicit-restart" },
    );
    expect(Number(/shift-invert at (\S+),/.exec(decisions.join())[1])).toBeCloseTo(-2, 1);
  });

  it.each([
    [{ k: 4 }, "cg"],
    [{ k: 4, which: "largest" }, "cg"],
    [{ k: 4, sigma: 0.5 }, "symmlq"],
  ])("shift-invert without a factorization serves %o by inner %s", async (request, inner) => {
    const options = {
      ...request,
      method: "implicit-restart",
      transform: "shift-invert",
      factorize: false,
      verify: true,
    };
    const { decisions, solves, products } = await run(A, spectrum, options);
    expect(decisions.join()).toContain(`by inner ${inner}`);
    expect(products).toBeGreaterThan(5 * solves);
  });

  it("a singular M without a factorization takes that route by itself", async () => {
    const expected = sequence(50, (j) => 1 - Math.cos((2 * (j + 1) * Math.PI) / 101));
    await run(tridiagonal(100), expected, {
      k: 3,
      M: diagonal(sequence(100, (i) => i % 2)),
      factorize: false,
      verify: true,
    });
  });
});

describe("the block methods", () => {
  it("lobpcg with multigrid takes about as many iterations on a grid 25 times as large", async () => {
    const [small, large] = await Promise.all(
      [20, 100].map((n) => run(laplace(n, n + 1), gridValues(n, n + 1), { k: 3, method: "lobpcg" })),
    );
    expect(large.iterations).toBeLessThan(1.6 * small.iterations);
  });

  it("lobpcg gains a square root over steepest descent, which would need about 3,000 iterations", async () => {
    // The relative gap is 0.0037, so ten digits take 23/(2·0.0037) steps of descent, or 190 of an ideal Krylov method.
    expect(
      (await run(A, spectrum, { k: 1, blockSize: 1, method: "lobpcg", preconditioner: "none" })).iterations,
    ).toBeLessThan(3 * 190);
  });

  it("lobpcg goes on when its start has lost rank, or is an answer already", async () => {
    const { vectors } = await eigsh(A, { k: 2 });
    await run(A, spectrum, {
      k: 4,
      method: "lobpcg",
      start: [vectors[1], vectors[1], vectors[0], vectors[0].map(() => 0)],
    });
  });

  it("bsppcg finds k pairs in one run of a smaller block", async () => {
    const widths = new Set();
    const factor = await factorize(A);
    const inverse = { rows: A.rows, cols: A.cols, apply: (x, y) => y.set(factor.solve(x)) };
    const applyBlock = (X, Y) => {
      widths.add(X.cols);
      for (let j = 0; j < X.cols; j++)
        inverse.apply(X.data.subarray(j * A.rows, (j + 1) * A.rows), Y.data.subarray(j * A.rows, (j + 1) * A.rows));
    };
    await run(A, spectrum, { k: 12, blockSize: 4, method: "bsppcg", preconditioner: { ...inverse, applyBlock } });
    expect(Math.max(...widths)).toBe(4);
    factor.dispose();
  });

  it("bsppcg refuses a matrix that turns out to be indefinite", async () => {
    await expect(eigsh(tridiagonal(400, 1.999), { method: "bsppcg" })).rejects.toThrow(
      /cannot take an indefinite A.*lobpcg/,
    );
  });
});

describe("the methods of Davidson's kind", () => {
  const dominant = fromEntries(1000, [...entriesOf(diagonal(integers)), ...entriesOf(tridiagonal(1000, 0, 0.5))]);

  it("davidson needs a handful of products for a diagonally dominant matrix, where Lanczos needs hundreds", async () => {
    const options = { k: 1, verify: false, start: integers.map((i) => 1 / i ** 2) };
    const [davidson, lanczos] = await Promise.all(
      [{ method: "davidson", preconditioner: "jacobi" }, { transform: "none" }].map((route) =>
        eigsh(dominant, { ...options, ...route }),
      ),
    );
    expect(davidson.values[0]).toBeCloseTo(lanczos.values[0], 10);
    expect(davidson.stats.products).toBeLessThan(lanczos.stats.products / 4);
  });

  it.each(["cg", "cgs"])("jacobi-davidson moves the work into inner %s solves", async (inner) => {
    const [plain, corrected] = await Promise.all(
      [{ method: "davidson" }, { method: "jacobi-davidson", inner }].map((route) =>
        run(A, spectrum, { k: 3, ...route }),
      ),
    );
    expect(corrected.iterations).toBeLessThan(plain.iterations / 2);
    expect(corrected.solves).toBe(corrected.iterations);
  });

  it("jacobi-davidson finds the value on its target", () =>
    run(diagonal(integers.slice(0, 60)), integers, {
      k: 3,
      sigma: 27,
      method: "jacobi-davidson",
      preconditioner: "none",
      verify: true,
    }));
});

describe("the single-vector methods", () => {
  it("dacg takes one product an iteration, and far fewer iterations than steepest descent's 3,000", async () => {
    const { products, iterations } = await run(A, spectrum, { k: 1, method: "dacg", preconditioner: "none" });
    expect(iterations).toBeLessThan(400);
    expect(products).toBeLessThan(1.05 * iterations + 12);
  });

  it("preconditioned-lanczos converges quadratically in its outer iteration", async () => {
    const { history } = await run(A, spectrum, { k: 1, method: "preconditioned-lanczos", tol: 1e-11 });
    expect(history.length).toBeLessThan(10);
    expect(history.at(-1)).toBeLessThan(10 * history.at(-2) ** 1.7);
  });

  it("inverse-free takes about as long by either deflation, and solves nothing", async () => {
    const options = {
      k: 3,
      method: "inverse-free",
      preconditioner: "none",
      M: scaled(2, diagonal(sequence(A.rows, () => 1))),
    };
    const halves = spectrum.map((value) => value / 2);
    const [restricted, raised] = await Promise.all(
      ["restriction", "wielandt"].map((deflation) => run(A, halves, { ...options, deflation })),
    );
    expect(Math.abs(Math.log(raised.iterations / restricted.iterations))).toBeLessThan(0.5);
    expect(restricted.solves + raised.solves).toBe(0);
    expect((await run(A, halves, { ...options, preconditioner: "ildlt" })).iterations).toBeLessThan(
      restricted.iterations / 2,
    );
  });

  it.each([{}, { inner: "symmlq" }])(
    "rqi converges cubically to the pair nearest its start, with %o",
    async (route) => {
      const start = sequence(200, (i) => Math.sin((40 * Math.PI * (i + 1)) / 201) + 0.02 * Math.cos(i * i));
      const history = [];
      const result = await eigsh(tridiagonal(200), {
        method: "rqi",
        start,
        tol: 1e-13,
        ...route,
        onProgress: ({ phase }) => phase === "iterate" && history.push(0),
      });
      expectEigenpairs(result, tridiagonal(200), [tridiagonalValues(200)[39]], { tol: 1e-13, verified: false });
      expect(history.length).toBeLessThanOrEqual(4);
      await expect(eigsh(tridiagonal(200), { method: "rqi", start, which: "smallest" })).rejects.toThrow(
        /other pairs than those asked for/,
      );
    },
  );

  it.each(["newton", "fourth-order", "secant"])("lanczos-rqi is right by the %s rule", (shiftRule) =>
    run(tridiagonal(256), tridiagonalValues(256), { k: 8, method: "lanczos-rqi", shiftRule, verify: true }),
  );

  it("the shift rules have their orders of convergence", () => {
    function* logDeterminant(t) {
      yield;
      return Math.log(Math.abs((1 - t) * (3 - t) * (4 - t)));
    }
    const errorAfter = (name, ...errors) => {
      const rule = SHIFT_RULES[name](logDeterminant);
      return errors
        .map((error) => Math.abs(1 - finish(rule(1 - error, finish(logDeterminant(1 - error)), error))))
        .at(-1);
    };
    const order = (name) => Math.log2(errorAfter(name, 0.1) / errorAfter(name, 0.05));
    expect(order("newton")).toBeCloseTo(2, 0);
    expect(order("fourth-order")).toBeCloseTo(4, 0);
    // The secant's error is the product of the last two, times d″/2d′ = 5/6.
    expect(errorAfter("secant", 0.01, 0.001) / 1e-5).toBeCloseTo(5 / 6, 1);
  });
});

describe("the preconditioned probe", () => {
  it.each(["none", "jacobi", "amg"])("with %s finds a value that an exact start hides", async (preconditioner) => {
    const values = [3 - 1e-5, ...integers.slice(0, 300)];
    const start = [1, 2, 3].map((place) => values.map((_, i) => (i === place ? 1 : 0)));
    const options = { k: 3, method: "dacg", start, preconditioner };
    expect((await eigsh(diagonal(values), { ...options, verify: false })).values[2]).toBe(3);
    expectEigenpairs(await eigsh(diagonal(values), { ...options, verify: "probe" }), diagonal(values), [
      1,
      2,
      3 - 1e-5,
    ]);
  });
});

describe("auto", () => {
  it("takes LOBPCG with multigrid when a filter is slow and a factor forbidden", async () => {
    const result = await run(tridiagonal(30_000), tridiagonalValues(30_000), { k: 3, factorize: false, verify: true });
    expect(result.method).toBe("lobpcg");
  });

  it("takes LOBPCG for a preconditioner that is named", async () => {
    expect((await run(A, spectrum, { k: 3, preconditioner: { name: "ssor", omega: 1.5 } })).method).toBe("lobpcg");
  });
});

it.each([
  [{ method: "dacg", blockSize: 2 }, /has no option blockSize. It belongs to: lanczos, lobpcg, bsppcg/],
  [{ method: "lobpcg", transform: "chebyshev" }, /takes no transform/],
  [{ method: "lobpcg", preconditioner: "ilut" }, /one of .*"amg"/],
  [
    { method: "lobpcg", preconditioner: matrixFree(fromEntries(930, [...entriesOf(A), [0, 5, 9]])) },
    /symmetric positive definite/,
  ],
  [{ method: "dacg", preconditioner: scaled(-1, A) }, /not positive definite/],
  [{ method: "rqi" }, /needs start/],
  [{ blockSize: 2, reorthogonalization: "local" }, /A block needs/],
])("refuses bad settings %#", async (options, message) => {
  const failure = eigsh(A, { k: 1, ...options });
  await expect(failure).rejects.toThrow(InputError);
  await expect(failure).rejects.toThrow(message);
});
