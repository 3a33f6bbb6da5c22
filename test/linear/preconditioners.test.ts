import { describe, expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { preconditioner, solve } from "../../src/index.js";
import { PRECONDITIONERS } from "../../src/precondition/table.js";
import { arena } from "../../src/runtime/arena.js";
import {
  diagonal,
  directSum,
  dot,
  entriesOf,
  fromEntries,
  laplacian,
  matrixFree,
  path,
  product,
  scaled,
  sequence,
  times,
  tridiagonal,
} from "../support/matrices.js";
import { randomStream } from "../support/random.js";
import { convection, expectSolved, noise, ones, relativeError } from "./support.js";

const weights = diagonal(sequence(900, (i) => 1 + (i % 7)));
const definite = product(weights, product(laplace(30, 30), weights));
const general = product(weights, convection(30, 1));

/** Calls `use` with the function x → M⁻¹·x. */
async function using(A, choice, use) {
  const M = await preconditioner(A, choice);
  const through = (apply) => (x) => {
    const y = new Float64Array(A.rows);
    apply(Float64Array.from(x), y);
    return y;
  };
  try {
    return use(through(M.apply), through(M.applyTranspose));
  } finally {
    M.dispose();
  }
}
const iterationsOf = async (A, choice, method = "cg", b = noise(A.rows)) =>
  (await solve(A, b, { method, preconditioner: choice })).iterations;

describe.each(Object.entries(PRECONDITIONERS))("%s", (name, row) => {
  const [A, b] = [row.symmetric ? definite : general, noise(900)];
  test("is symmetric and definite for a definite matrix, and saves iterations", async () => {
    await using(definite, name, (M) => {
      const [x, y] = [noise(900, 1), noise(900, 2)];
      expect(dot(x, M(y)) / dot(y, M(x))).toBeCloseTo(1, 8);
      expect(dot(x, M(x))).toBeGreaterThan(0);
    });
    expect(await iterationsOf(definite, name)).toBeLessThan(
      (name === "jacobi" ? 0.6 : 0.35) * (await iterationsOf(definite, "none")),
    );
  });

  test("has the right transpose", () =>
    using(A, name, (M, transposed) =>
      expect(dot(noise(900, 1), M(b)) / dot(b, transposed(noise(900, 1)))).toBeCloseTo(1, 8),
    ));

  test.each(["left", "right", "split"])("works on the %s", async (side) => {
    for (const method of ["gmres", "qmr"]) {
      const solving = solve(A, b, { method, preconditioner: name, side });
      if (side === "split" && ["polynomial", "amg", "amli", "hss", "multiresolution"].includes(name))
        await expect(solving).rejects.toThrow(/two factors/);
      else expectSolved(A, b, await solving);
    }
  });

  test("treats a block as it treats each column, on any number of threads", async () => {
    const sides = sequence(6, (j) => noise(900, j));
    const block = (threads) => solve(A, sides, { method: "lockstep-gmres", preconditioner: name, threads });
    const [one, three] = [await block(1), await block(3)];
    expect(three.x).toEqual(one.x);
    for (const j of [1, 5])
      expect(
        relativeError(one.x[j], (await solve(A, sides[j], { method: "gmres", preconditioner: name })).x),
      ).toBeLessThan(1e-9);
  });

  test("is built once and reused, and gives its memory back", async () => {
    const [huge, before] = [scaled(1e200, A), arena().used];
    const M = await preconditioner(huge, name);
    for (const side of [b, ones(900)]) {
      const result = await solve(huge, side, { method: "gmres", preconditioner: M });
      expectSolved(huge, side, result);
      expect([result.preconditioner, result.iterations]).toEqual([name, await iterationsOf(huge, name, "gmres", side)]);
    }
    M.dispose();
    expect(arena().used).toBeLessThanOrEqual(before);
    await expect(solve(huge, b, { preconditioner: M })).rejects.toThrow(/disposed/);
  });

  test("stays finite on zero, negative and missing pivots", async () => {
    // It is a complete factorization but for its compression, and refuses what is not definite.
    if (name === "hss") return expect(preconditioner(tridiagonal(150, 0), name)).rejects.toThrow(/positive definite/);
    for (const matrix of [
      tridiagonal(150, 0),
      tridiagonal(150, 0.3),
      path(150),
      scaled(-1, laplace(12, 12)),
      directSum(path(120), fromEntries(5, [])),
      fromEntries(120, []),
      diagonal([2]),
    ]) {
      const applied = using(matrix, name, (M) => expect(M(noise(matrix.rows)).every(Number.isFinite)).toBe(true));
      // hss compresses a complete Cholesky factor, so it refuses a matrix that has none.
      await (name === "hss"
        ? applied.catch((error) => expect(error.message).toMatch(/needs a positive definite/))
        : applied);
    }
  });
});

test.each([
  ["ic0", tridiagonal(50)],
  [
    "ilu0",
    fromEntries(
      50,
      entriesOf(tridiagonal(50, 3)).map(([i, j, value]) => [i, j, j > i ? 0.5 : value]),
    ),
  ],
  [{ name: "ict", drop: 0 }, definite],
  [{ name: "ildlt", drop: 0 }, definite],
  [{ name: "ilut", drop: 0, fill: 900 }, general],
  [{ name: "ssor", blocks: 50 }, diagonal(sequence(50, (i) => i + 1))],
])("%o is exact when it drops nothing", (choice, A) =>
  using(A, choice, (M) => expect(relativeError(M(times(A, noise(A.rows))), noise(A.rows))).toBeLessThan(1e-10)),
);

test("ssor is its formula, on the whole matrix and by blocks", async () => {
  for (const [omega, blocks] of [
    [1, 1],
    [1.4, 1],
    [1, 4],
  ]) {
    const inside = entriesOf(general).filter(
      ([i, j]) => Math.floor((i * blocks) / 900) === Math.floor((j * blocks) / 900),
    );
    const part = (keeps) =>
      fromEntries(
        900,
        inside.filter(keeps).map(([i, j, value]) => [i, j, i === j ? value / omega : value]),
      );
    const inverseD = fromEntries(
      900,
      inside.filter(([i, j]) => i === j).map(([i, j, value]) => [i, j, omega / value]),
    );
    const b = [part(([i, j]) => j >= i), inverseD, part(([i, j]) => j <= i)].reduce(
      (x, factor) => times(factor, x),
      noise(900),
    );
    await using(general, { name: "ssor", omega, blocks }, (M) =>
      expect(relativeError(M(b), noise(900))).toBeLessThan(1e-12),
    );
  }
});

test("block-jacobi sweeps red rows, then black ones", async () => {
  // From a black row, the way back reaches its red neighbours and no further.
  await using(tridiagonal(9), { name: "block-jacobi", blocks: 1 }, (M) => {
    expect(relativeError(M(sequence(9, (i) => Number(i === 3))), [0, 0, 0.25, 0.5, 0.25, 0, 0, 0, 0])).toBeLessThan(
      1e-15,
    );
  });
});

test("Eisenstat's trick has the iterations of ssor without its products", async () => {
  for (const choice of [
    { name: "ssor", omega: 1.5 },
    { name: "ssor", blocks: 4 },
  ]) {
    const [usual, tricked] = await Promise.all(
      ["right", "split"].map((side) => solve(definite, noise(900), { method: "cg", preconditioner: choice, side })),
    );
    expectSolved(definite, noise(900), tricked);
    expect(Math.abs(tricked.iterations - usual.iterations)).toBeLessThanOrEqual(5);
    expect(tricked.stats.products).toBeLessThanOrEqual(3);
  }
});

test("a failed pivot shifts ic0 on Kershaw's matrix, while the compensation of ict needs no shift", async () => {
  const kershaw = { rows: 4, cols: 4, data: Float64Array.of(3, -2, 0, 2, -2, 3, -2, 0, 0, -2, 3, -2, 2, 0, -2, 3) };
  expect((await solve(kershaw, [1, 2, 3, 4], { preconditioner: "ic0" })).decisions.join()).toMatch(
    /ic0: a pivot failed/,
  );
  const plate = product(laplace(25, 25), laplace(25, 25));
  const counts = [];
  for (const settings of [{ drop: 0.3 }, { drop: 1e-2 }, { drop: 1e-4, postDrop: 1e-2 }, { drop: 1e-4 }]) {
    const result = await solve(plate, noise(625), { method: "cg", preconditioner: { name: "ict", ...settings } });
    expect(result.decisions).toEqual([]);
    counts.push(result.iterations);
  }
  expect(counts).toEqual([...counts].sort((a, b) => b - a));
  expect(counts[3]).toBeLessThan(counts[2]);
});

test("ildlt leaves an indefinite matrix the two eigenvalues ±1", async () => {
  const A = fromEntries(400, [...entriesOf(laplace(20, 20)), ...sequence(400, (i) => [i, i, -0.31])]);
  expect(await iterationsOf(A, { name: "ildlt", drop: 0 }, "minres")).toBeLessThanOrEqual(3);
  expect(await iterationsOf(A, "ildlt", "minres")).toBeLessThan(0.5 * (await iterationsOf(A, "none", "minres")));
});

test("a polynomial trades global sums for products, also without entries", async () => {
  const A = laplace(60, 60);
  const plain = await solve(A, noise(3600), { method: "cg" });
  for (const degree of [3, 8, 30]) {
    const { iterations } = await solve(matrixFree(A), noise(3600), {
      method: "cg",
      preconditioner: { name: "polynomial", degree },
    });
    // No polynomial beats that of conjugate gradients itself, but this one is within a factor of two.
    expect(iterations * (degree + 1)).toBeGreaterThanOrEqual(plain.iterations);
    expect(iterations * (degree + 1)).toBeLessThan(2 * plain.iterations);
  }
});

describe.each(["amg", "amli"])("%s", (name) => {
  test("needs hardly more iterations on a grid 64 times as large", async () => {
    const [small, large] = [await iterationsOf(laplace(32, 32), name), await iterationsOf(laplace(256, 256), name)];
    expect(large).toBeLessThanOrEqual(Math.min(small + 10, 30));
  });

  test("copes with a graph Laplacian that has hubs, several components and isolated vertices", async () => {
    const random = randomStream(2);
    const hubs = laplacian(
      3000,
      sequence(5000, (t) => [1 + (t % 2999), Math.floor((1 + (t % 2999)) * random() ** 4)]),
    );
    const mesh = laplacian(
      3600,
      entriesOf(laplace(60, 60)).filter(([i, j]) => i < j),
    );
    const A = directSum(hubs, mesh, path(2000), fromEntries(3, []), ...sequence(150, () => path(3)));
    const b = times(A, noise(A.rows));
    const result = await solve(A, b, { method: "cg", preconditioner: name });
    expectSolved(A, b, result);
    expect(result.iterations).toBeLessThan(0.1 * (await iterationsOf(A, "jacobi", "cg", b)));
  });
});

test("amg needs its near-null vectors", async () => {
  const signs = sequence(4096, (i) => (Math.sin(i * i) > 0 ? 1 : -1));
  const flipped = product(diagonal(signs), product(laplace(64, 64), diagonal(signs)));
  expect(await iterationsOf(flipped, { name: "amg", nearNull: signs })).toBeLessThan(
    0.3 * (await iterationsOf(flipped, "amg")),
  );

  // A truss of springs, fixed at one end, with its rigid-body modes.
  const [long, high] = [100, 10];
  const nodes = sequence(long * high, (node) => [Math.floor(node / high), node % high]);
  const springs = nodes.flatMap(([x, y], node) =>
    [
      [1, 0],
      [0, 1],
      [1, 1],
      [1, -1],
    ]
      .filter(([dx, dy]) => x + dx < long && y + dy >= 0 && y + dy < high)
      .flatMap(([dx, dy]) => {
        const other = node + dx * high + dy;
        const stretch = [
          [2 * node, -dx],
          [2 * node + 1, -dy],
          [2 * other, dx],
          [2 * other + 1, dy],
        ];
        return stretch.flatMap(([i, a]) => stretch.map(([j, c]) => [i, j, a * c]));
      }),
  );
  const truss = fromEntries(2000, [...springs, ...sequence(2 * high, (i) => [i, i, 1])]);
  const nearNull = [nodes.flatMap(() => [1, 0]), nodes.flatMap(() => [0, 1]), nodes.flatMap(([x, y]) => [-y, x])];
  const informed = await iterationsOf(truss, { name: "amg", nearNull });
  expect(informed).toBeLessThan(Math.min(30, 0.3 * (await iterationsOf(truss, "amg"))));
});
