import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { eigh, lu } from "../../src/dense/index.js";
import { laplace } from "../../src/gallery/index.js";
import {
  betweenness,
  bisect,
  cluster,
  embed,
  fiedler,
  Graph,
  resistance,
  spectralOrder,
  spectrum,
} from "../../src/graph/index.js";
import { InputError, SparseMatrix } from "../../src/index.js";
import { toDense } from "../../src/io/contents.js";
import { readMatrix } from "../../src/node/index.js";
import { isInterwoven } from "../../src/sparse/ordering/interwoven.js";
import { expectClose } from "../support/close.js";
import { expectEigenpairs } from "../support/eigenpairs.js";
import { expectedCases, matrixPath } from "../support/environment.js";
import { entriesOf, sequence } from "../support/matrices.js";
import { randomStream } from "../support/random.js";

const matrixOf = (n, edges) =>
  SparseMatrix.fromTriplets(
    n,
    n,
    edges.map(([a]) => a),
    edges.map(([, b]) => b),
    edges.map(([, , weight = 1]) => weight),
  );
const graphOf = (n, edges, options) => Graph.fromMatrix(matrixOf(n, edges), options);
const chain = (vertices) => vertices.slice(1).map((vertex, i) => [vertices[i], vertex]);
const run = (from, count) => sequence(count, (i) => from + i);
function uniformOf(seed) {
  const random = randomStream(seed);
  return () => Math.abs(1000 * random()) % 1;
}
function randomGraph(n, extra, seed) {
  const uniform = uniformOf(seed);
  const below = (count) => Math.floor(uniform() * count);
  const edges = [...run(1, n - 1).map((i) => [i, below(i)]), ...sequence(extra, () => [below(n), below(n)])];
  return graphOf(
    n,
    edges.map((edge) => [...edge, 0.5 + uniform()]),
    { weighted: true },
  );
}

describe("a graph", () => {
  const edges = [
    [0, 1, 2],
    [1, 0, 5],
    [2, 1, 3],
    [2, 2, 9],
    [3, 4, 1],
    [4, 3, 1],
    [0, 3, 0],
  ];

  it("counts each edge once with weight 1, drops loops, and says so", () => {
    const graph = graphOf(6, edges);
    expect(entriesOf(graph.adjacency).join(" ")).toBe("0,1,1 1,0,1 1,2,1 2,1,1 3,4,1 4,3,1");
    expect(graph.components.join(" ")).toBe("0,1,2 3,4 5");
    expect(graph.notes.join()).toMatch(/weights are ignored.*directions are ignored.*self-loops \(1\)/);
    expect(
      graphOf(2, [
        [0, 1],
        [1, 0],
      ]).notes,
    ).toEqual([]);
  });

  it("keeps weights and ids in its largest component", () => {
    const graph = graphOf(
      6,
      edges.map(([a, b, w]) => [5 - a, 5 - b, w]),
      { weighted: true, largestComponent: true, ids: [..."abcdef"] },
    );
    expect(graph.ids).toEqual(["d", "e", "f"]);
    expect(Array.from(toDense(graph.laplacian().csr).data)).toEqual([3, -3, 0, -3, 8, -5, 0, -5, 5]);
  });

  it("of points joins the nearest that a full search finds", () => {
    const property = fc.property(
      fc.nat(),
      fc.integer({ min: 8, max: 120 }),
      fc.integer({ min: 1, max: 5 }),
      (seed, rows, cols) => {
        const data = Float64Array.from({ length: rows * cols }, uniformOf(seed));
        const square = (a, b) =>
          run(0, cols).reduce((sum, d) => sum + (data[a + d * rows] - data[b + d * rows]) ** 2, 0);
        const expected = new Float64Array(rows * rows);
        for (const a of run(0, rows)) {
          for (const b of run(0, rows)
            .sort((x, y) => square(a, x) - square(a, y))
            .slice(1, 5))
            expected[a + b * rows] = expected[b + a * rows] = Math.exp(-square(a, b) / 0.7);
        }
        expectClose(
          toDense(Graph.fromPoints({ rows, cols, data }, { neighbours: 4, bandwidth: 0.7 }).adjacency.csr).data,
          expected,
        );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 20 });
    expect(Graph.fromPoints({ rows: 5000, cols: 2, data: new Float64Array(10_000) }).edges).toBeGreaterThan(25_000);
  });
});

describe("the spectrum", () => {
  it("has an exact zero for each component", async () => {
    const graph = graphOf(110, [run(0, 20), run(20, 25), run(45, 30), run(75, 35)].flatMap(chain));
    const result = await spectrum(graph);
    expectEigenpairs(result, graph.laplacian(), [0, 0, 0, 0, 0.00805141201, 0.010956209263]);
    expect(Array.from(result.values.slice(0, 4))).toEqual([0, 0, 0, 0]);
    expect((await spectrum(graph, { k: 3 })).stats.products).toBe(0);
  });

  it("is that of a dense solve, for any small graph", async () => {
    const edge = fc.tuple(fc.nat(14), fc.nat(14), fc.integer({ min: 1, max: 3 }));
    const property = fc.asyncProperty(
      fc.array(edge, { maxLength: 30, size: "max" }),
      fc.integer({ min: 1, max: 15 }),
      fc.boolean(),
      async (edges, k, normalized) => {
        const graph = graphOf(15, [[0, 1], ...edges], { weighted: true });
        const L = graph.laplacian({ normalized });
        const expected = Array.from(eigh(toDense(L.csr)).values.slice(0, k));
        expectEigenpairs(await spectrum(graph, { k, normalized }), L, expected);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it("of a large random graph is found without an ordering, unlike a tree's or a mesh's", async () => {
    const graphs = [randomGraph(40_000, 160_000, 1), randomGraph(100_000, 0, 1), Graph.fromMatrix(laplace(40, 40, 40))];
    expect(graphs.map((graph) => isInterwoven(graph.laplacian().csr))).toEqual([true, false, false]);
    const { stats, method } = await spectrum(graphs[0], { k: 2, tol: 1e-3 });
    expect([method, stats.seconds.order]).toEqual(["lanczos", undefined]);
  });

  it("of such a graph with a hub is found with the diagonal for a preconditioner", async () => {
    // Joining a new vertex to all others raises every value but the first by 1.
    const rim = Graph.fromMatrix(randomGraph(40_000, 160_000, 1).adjacency);
    const { indptr, indices } = rim.adjacency.toCSR();
    const rows = sequence(40_000, (i) => i);
    const from = [...rows.flatMap((i) => Array(indptr[i + 1] - indptr[i]).fill(i)), ...rows];
    const to = [...indices, ...rows.map(() => 40_000)];
    const cone = Graph.fromMatrix(
      SparseMatrix.fromTriplets(
        40_001,
        40_001,
        from,
        to,
        from.map(() => 1),
      ),
    );
    const [without, withHub] = [await spectrum(rim, { k: 2, tol: 1e-4 }), await spectrum(cone, { k: 2, tol: 1e-4 })];
    expect(withHub.values[1]).toBeCloseTo(without.values[1] + 1, 5);
    expect([withHub.method, withHub.verified, withHub.stats.seconds.order]).toEqual(["lobpcg", "probe", undefined]);
  });

  it("of a star's normalized Laplacian is 0, 1, …, 1, 2", async () => {
    const star = graphOf(
      6,
      run(1, 5).map((leaf) => [0, leaf]),
    );
    expectClose((await spectrum(star, { normalized: true })).values, [0, 1, 1, 1, 1, 2]);
  });

  it("is right for the public graphs", { timeout: 120_000 }, async (context) => {
    for (const { matrix, k, normalized, values } of expectedCases(context, "graph")) {
      const graph = Graph.fromMatrix(await readMatrix(matrixPath(context, matrix)), { largestComponent: true });
      const result = await spectrum(graph, { k, normalized });
      expectClose(result.values, values, 0, 1e-6 * values.at(-1));
      expect(result.verified).toBeTruthy();
    }
  });
});

describe("order and parts", () => {
  const shuffled = sequence(50, (i) => (17 * i) % 50);

  it("the Fiedler vector of a path is a half cosine", async () => {
    const { value, vector } = await fiedler(graphOf(50, chain(run(0, 50))));
    expect(value).toBeCloseTo(2 - 2 * Math.cos(Math.PI / 50), 12);
    expectClose(
      vector,
      sequence(50, (i) => Math.cos(((i + 0.5) * Math.PI) / 50) / 5),
      0,
      1e-7,
    );
  });

  it("the spectral order untangles each path, the longest first", async () => {
    const order = Array.from(await spectralOrder(graphOf(56, [...chain(shuffled), [50, 52], [52, 51], [53, 54]])));
    expect([shuffled, shuffled.toReversed()]).toContainEqual(order.slice(0, 50));
    expect([order[51], ...order.slice(53)]).toEqual([52, 53, 54, 55]);
  });

  it("bisection keeps the sizes, and takes the end with the lighter cut", async () => {
    const weak = graphOf(
      50,
      chain(shuffled).map(([a, b], i) => [a, b, i === 9 ? 0.5 : 1]),
      { weighted: true },
    );
    for (const sizes of [
      [10, 40],
      [40, 10],
    ]) {
      const { parts, cut } = await bisect(weak, { sizes });
      expect([cut, parts.filter(Boolean).length]).toEqual([0.5, sizes[1]]);
    }
    expect((await bisect(Graph.fromMatrix(laplace(20, 7)))).cut).toBe(7);
  });

  it("bisection finds the karate club's factions to within two members", async (context) => {
    const graph = Graph.fromMatrix(await readMatrix(matrixPath(context, "graph/karate.mtx.gz")));
    const instructor = [1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14, 17, 18, 20, 22];
    for (const sizes of [undefined, [16, 18]]) {
      const { parts } = await bisect(graph, { sizes });
      expect(
        run(0, 34).filter((i) => (parts[i] === parts[0]) !== instructor.includes(i + 1)).length,
      ).toBeLessThanOrEqual(2);
    }
  });

  it.each([false, true])("a ring is embedded as a circle (normalized: %s)", async (normalized) => {
    const {
      coordinates: [x, y],
    } = await embed(graphOf(50, chain([...shuffled, 0])), { normalized });
    expectClose(
      x.map((_, i) => x[i] ** 2 + y[i] ** 2),
      Array(50).fill(normalized ? 1 / 50 : 2 / 50),
      1e-6,
    );
  });

  it("clustering finds unequal cliques on a ring, and their normalized cut", async () => {
    const cliques = [run(0, 5), run(5, 12), run(17, 7), run(24, 20)];
    const inner = cliques.flatMap((clique) => clique.flatMap((a) => clique.map((b) => [a, b])));
    const result = await cluster(graphOf(44, [...inner, ...chain([0, 5, 17, 24, 0])]), { clusters: 4 });
    expect(Array.from(result.parts)).toEqual(cliques.flatMap((clique, part) => clique.map(() => part)));
    expect(result.cut).toBe(4);
    expect(result.normalizedCut).toBeCloseTo(2 / 22 + 2 / 134 + 2 / 44 + 2 / 382, 12);
  });

  it("clustering separates rings of points that k-means alone cannot", async () => {
    const data = Float64Array.from(
      [Math.cos, Math.sin].flatMap((wave) => sequence(300, (i) => (1 + (i % 3)) * wave(i))),
    );
    const { parts } = await cluster(Graph.fromPoints({ rows: 300, cols: 2, data }, { neighbours: 6 }), { clusters: 3 });
    expect(Array.from(parts)).toEqual(sequence(300, (i) => i % 3));
  });
});

describe("currents", () => {
  const graph = randomGraph(40, 50, 3);
  const n = 40;
  // L + 11ᵀ has the voltage differences of L⁺, and an LU factorization inverts it without any eigenvector.
  const grounded = lu({ rows: n, cols: n, data: toDense(graph.laplacian().csr).data.map((entry) => entry + 1) });
  const G = grounded.solve({
    rows: n,
    cols: n,
    data: Float64Array.from({ length: n * n }, (_, t) => +(t % (n + 1) === 0)),
  }).data;
  const voltage = (v, s, t) => G[v + s * n] - G[v + t * n];
  const exact = new Float64Array(n);
  for (const [u, v, weight] of entriesOf(graph.adjacency)) {
    for (const s of run(0, n)) {
      for (const t of run(0, s).filter((t) => s !== u && t !== u))
        exact[u] += (weight * Math.abs(voltage(u, s, t) - voltage(v, s, t))) / ((n - 1) * (n - 2));
    }
  }

  it("resistances are exact with every pair, and bracketed by the two tails before that", async () => {
    const pairs = [
      [0, 39],
      [5, 6],
      [7, 30],
      [4, 4],
    ];
    const truth = pairs.map(([s, t]) => voltage(s, s, t) - voltage(t, s, t));
    const of = async (options) => (await resistance(graph, pairs, options)).resistances;
    expectClose(await of({}), truth, 1e-8);
    const [low, middle, high] = [
      await of({ k: 10, tail: "none" }),
      await of({ k: 10 }),
      await of({ k: 10, tail: "last" }),
    ];
    for (const i of [0, 1, 2])
      expect([truth[i], middle[i]].every((value) => low[i] < value && value < high[i])).toBe(true);
    const series = graphOf(
      3,
      [
        [0, 1, 2],
        [1, 2, 4],
      ],
      { weighted: true, ids: ["a", "b", "c"] },
    );
    expectClose((await resistance(series, [["a", "c"]])).resistances, [0.75]);
  });

  it("betweenness approaches the exact value as k grows, and sooner with the tail", async () => {
    const error = async (options) =>
      Math.hypot(...(await betweenness(graph, options)).centralities.map((value, i) => value - exact[i])) /
      Math.hypot(...exact);
    const errors = [];
    for (const k of [4, 10, 20, 30, 40]) errors.push(await error({ k }));
    expect(errors).toEqual(errors.toSorted((a, b) => b - a));
    expect(errors[4]).toBeLessThan(1e-8);
    expect(errors[2]).toBeLessThan((await error({ k: 20, tail: "none" })) / 2);
    expect(await error({ samples: 30 })).toBeLessThan(0.2);
  });

  it("betweenness stops when cancelled", async () => {
    const failure = betweenness(Graph.fromMatrix(laplace(200, 100)), { k: 3, timeLimit: 0.5 });
    await expect(failure).rejects.toMatchObject({ reason: "timeLimit" });
  });
});

const apart = graphOf(6, [
  [0, 1],
  [2, 3],
  [4, 5],
]);
it.each([
  [
    () => graphOf(3, [[0, 2, -1]], { weighted: true, ids: ["a", "b", "c"] }),
    /from "a" to "c" has the negative weight -1/,
  ],
  [() => graphOf(3, [[1, 1]]), /graph is empty/],
  [() => graphOf(0, []), /graph is empty/],
  [() => Graph.fromMatrix(SparseMatrix.fromDense([[1, 1]])), /1×2/],
  [() => Graph.fromPoints({ rows: 2, cols: 1, data: Float64Array.of(1, NaN) }), /Point "1" has the coordinate NaN/],
  [() => Graph.fromPoints({ rows: 2, cols: 1, data: Float64Array.of(1, 2) }, { neighbours: 2 }), /only 1 others/],
  [() => spectrum(laplace(3)), /Graph.fromMatrix/],
  [() => spectrum(apart, { k: 7 }), /only 6 vertices/],
  [() => embed(apart), /3 components.*--largest-component/],
  [() => cluster(apart), /3 components, more than the 2 clusters/],
  [() => bisect(apart, { sizes: [2, 3] }), /add up to the graph's 6/],
  [() => resistance(graphOf(2, [[0, 1]]), [["0", "x"]]), /no vertex "x"/],
])("refuses case %#", async (call, message) => {
  const failure = Promise.resolve().then(call);
  await expect(failure).rejects.toThrow(InputError);
  await expect(failure).rejects.toThrow(message);
});
