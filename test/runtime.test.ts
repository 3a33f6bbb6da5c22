import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { laplace } from "../src/gallery/index.js";
import { ConvergenceError, eigsh } from "../src/index.js";
import { ARENA_LIMIT, Arena, arena } from "../src/runtime/arena.js";
import { kernelInstance } from "../src/runtime/kernels.js";
import { startThreads } from "../src/runtime/pool.js";
import { withScope } from "../src/runtime/scope.js";
import { needs } from "./support/environment.js";
import { gridValues, matrixFree, tridiagonal } from "./support/matrices.js";

const A = laplace(24, 25, 26);
const lowest = gridValues(24, 25, 26).slice(0, 6);

describe("the arena", () => {
  it("never hands out a byte twice, and is whole again once all is freed", () => {
    const property = fc.property(fc.array(fc.tuple(fc.nat(50_000), fc.nat()), { maxLength: 60 }), (requests) => {
      const [memory, live] = [new Arena(), []];
      for (const [bytes, choice] of requests) {
        const start = memory.allocate(bytes, "A test");
        expect(live.filter((range) => start < range.end && range.start < start + bytes)).toEqual([]);
        if (choice % 5 === 0) memory.shrink(start, bytes >> 1);
        live.push({ start, end: start + (choice % 5 === 0 ? bytes >> 1 : bytes) });
        if (choice % 3 === 0) memory.free(live.splice(choice % live.length, 1)[0].start);
      }
      for (const { start } of live) memory.free(start);
      expect(memory.used).toBe(0);
      memory.allocate(ARENA_LIMIT, "Everything");
    });
    fc.assert(property, { seed: 3, numRuns: 20 });
  });
});

describe("the same call gives the same bits", () => {
  it.each([{}, { blockSize: 4 }, { s: 6, transform: "none" }, { sigma: 0.3 }])(
    "on one, two and three threads, with %o",
    async (options) => {
      startThreads(3);
      const runs = [];
      for (const threads of [3, 2, 1, 3]) runs.push(await eigsh(A, { ...options, threads }));
      const bits = ({ values, vectors, residuals }) =>
        Buffer.concat([values, residuals, ...vectors].map((x) => Buffer.from(x.buffer)));
      for (const run of runs.slice(1)) expect(bits(run).equals(bits(runs[0]))).toBe(true);
    },
  );
});

describe("the back end", () => {
  it("is the system's BLAS, unless that is switched off", async (context) => {
    const isOff = process.env.RITZ_BLAS === "off";
    needs(context, isOff || kernelInstance().findBlas(), "an optimized BLAS");
    expect((await eigsh(A)).stats.backend).toMatch(isOff ? /^wasm$/ : /^wasm\+/);
  });
});

describe("the driver", () => {
  const failureOf = (promise) =>
    promise.then(
      () => expect.unreachable(),
      (error) => error,
    );

  it("stops at maxIterations with the best pairs so far", async () => {
    const error = await failureOf(eigsh(A, { maxIterations: 12 }));
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error).toMatchObject({ reason: "maxIterations", partial: { verified: false } });
    expect(error.partial.values[0]).toBeCloseTo(lowest[0], 3);
    expect(error.partial.convergedBy).toContain(null);
  });

  it("stops at a time limit", async () => {
    expect(await failureOf(eigsh(A, { timeLimit: 1e-9 }))).toMatchObject({ reason: "timeLimit" });
  });

  it("lets a timer cancel it", async () => {
    const signal = AbortSignal.timeout(1);
    const error = await failureOf(eigsh(matrixFree(tridiagonal(100_000)), { signal }));
    expect(error).toMatchObject({ reason: "aborted", cause: signal.reason });
  });

  it.each([{ factorize: false }, { sigma: 1 }, { interval: [1, 2] }])(
    "can be cancelled at any step of %o, and frees all",
    async (options) => {
      const T = tridiagonal(250);
      let steps = 0;
      await eigsh(T, { ...options, method: "lanczos", onProgress: () => steps++ });
      const used = arena().used;
      for (let last = 1; last <= steps; last += 3) {
        const control = new AbortController();
        const onProgress = ({ iteration }) => iteration === last && control.abort();
        const error = await failureOf(eigsh(T, { ...options, method: "lanczos", signal: control.signal, onProgress }));
        expect(error.reason).toBe("aborted");
        expect([...error.partial.values, ...error.partial.residuals].every(Number.isFinite)).toBe(true);
        expect(arena().used).toBe(used);
      }
    },
  );

  it("passes on what a callback throws, and frees all", async () => {
    await eigsh(tridiagonal(5));
    const [used, mine] = [arena().used, new Error("mine")];
    const raise = () => {
      throw mine;
    };
    expect(await failureOf(eigsh({ rows: 500, cols: 500, apply: raise }))).toBe(mine);
    expect(await failureOf(eigsh(tridiagonal(500), { onProgress: raise }))).toBe(mine);
    expect(() => withScope((scope) => scope.allocate(100, "A test") && raise())).toThrow(mine);
    expect(arena().used).toBe(used);
  });

  it("counts the products that a callback sees", async () => {
    let calls = 0;
    const { apply, ...shape } = matrixFree(tridiagonal(400));
    const { stats } = await eigsh({ ...shape, apply: (x, y) => calls++ >= 0 && apply(x, y) });
    expect(stats.products).toBe(calls);
    const { total, ...phases } = stats.seconds;
    expect(Object.values(phases).reduce((a, b) => a + b)).toBeCloseTo(total, 1);
  });
});
