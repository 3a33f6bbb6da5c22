import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { rounds } from "../../src/factor/schedule.js";
import { analyze } from "../../src/factor/symmetric.js";
import { elasticBlock } from "../../src/gallery/block.js";
import { laplace } from "../../src/gallery/laplace.js";
import { arena } from "../../src/runtime/arena.js";
import { finish } from "../../src/runtime/driver.js";
import { compress } from "../../src/sparse/ordering/compress.js";
import { storeGraph } from "../../src/sparse/ordering/graph.js";
import { minimumDegree } from "../../src/sparse/ordering/minimum-degree.js";
import { nestedDissection } from "../../src/sparse/ordering/nested-dissection.js";
import { partition } from "../../src/sparse/ordering/partition.js";
import { reverseCuthillMcKee } from "../../src/sparse/ordering/reverse-cuthill-mckee.js";
import { sequence } from "../support/matrices.js";
import { randomStream } from "../support/random.js";
import { lowerEntries, symmetric, withRun } from "./support.js";

const inArena =
  (ordering) =>
  (pattern, threads = 1) =>
    withRun(threads, (run) =>
      arena()
        .i32(finish(ordering(run, storeGraph(run.scope, pattern))), pattern.rows)
        .slice(),
    );
const ORDERINGS = {
  "minimum degree": inArena((run, graph) => minimumDegree(run.scope, graph)),
  "nested dissection": inArena((run, graph) => nestedDissection(run.threads, run.scope, graph)),
  "reverse Cuthill-McKee": reverseCuthillMcKee,
};

const graphOf = (n, edges) =>
  symmetric(
    n,
    edges.map(([i, j]) => [i, j, 1]),
  );

function shuffled(pattern, seed) {
  const random = randomStream(seed);
  const names = sequence(pattern.rows, (i) => [random(), i]).sort((a, b) => a[0] - b[0]);
  return graphOf(
    pattern.rows,
    lowerEntries(pattern).map(([i, j]) => [names[i][1], names[j][1]]),
  );
}

function renumberedEdges(pattern, order) {
  const place = [];
  for (const [position, row] of order.entries()) place[row] = position;
  return lowerEntries(pattern).map(([i, j]) => [Math.max(place[i], place[j]), Math.min(place[i], place[j])]);
}

/** The entries of L, by the definition: each column hands its rows on to the first of them. */
function fill(pattern, order) {
  const columns = sequence(pattern.rows, () => new Set());
  for (const [i, j] of renumberedEdges(pattern, order)) if (i > j) columns[j].add(i);
  return columns.reduce((entries, column) => {
    const parent = Math.min(...column);
    for (const row of column) if (row > parent) columns[parent].add(row);
    return entries + column.size + 1;
  }, 0);
}

/** Near neighbours, far ones, hubs and loose nodes, in any mixture. */
const randomGraph = (most) =>
  fc
    .tuple(fc.nat(most), fc.nat(5), fc.constantFrom(3, 40, most), fc.nat(2), fc.nat())
    .map(([n, degree, reach, hubs, seed]) => {
      const random = randomStream(seed);
      const near = sequence(n * degree, () => Math.floor(n * random())).map((i) => [
        i,
        (i + Math.floor(reach * random())) % n,
      ]);
      const spokes = sequence(n * hubs, (t) => [t % n, Math.floor(t / n) % n]).filter(() => random() < 0.6);
      return graphOf(n, [...near, ...spokes]);
    });

test.each(Object.keys(ORDERINGS))("%s orders every node once, on any number of threads", (name) => {
  const property = fc.property(randomGraph(5000), (graph) => {
    const order = ORDERINGS[name](graph);
    expect(order.toSorted().every((row, i) => row === i) && order.length).toBe(graph.rows);
    expect(ORDERINGS[name](graph, 3).join()).toBe(order.join());
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test("minimum degree fills nothing in a tree, nor in an arrow whose point is dense", () => {
  const random = randomStream(2);
  const tree = graphOf(
    3000,
    sequence(2999, (i) => [i + 1, Math.floor((i + 1) * random())]),
  );
  const arrow = graphOf(
    3000,
    sequence(2999, (i) => [i + 1, 0]),
  );
  for (const graph of [tree, arrow]) expect(fill(graph, ORDERINGS["minimum degree"](graph))).toBe(2 * 3000 - 1);
});

test("nested dissection ends in a separator no longer than a grid's side, and fills less than George's bound", () => {
  const side = 90;
  const grid = shuffled(laplace(side, side).csr, 3);
  const order = ORDERINGS["nested dissection"](grid);
  const component = sequence(grid.rows, (i) => i);
  const find = (i) => {
    while (component[i] !== i) i = component[i] = component[component[i]];
    return i;
  };
  for (const [i, j] of renumberedEdges(grid, order)) if (i < grid.rows - side) component[find(i)] = find(j);
  const sizes = new Int32Array(grid.rows);
  for (let i = 0; i < grid.rows; i++) sizes[find(i)]++;
  expect(Math.max(...sizes)).toBeLessThan((2 / 3) * grid.rows);
  // The leading term for the nine-point grid is 31/4·k²·log₂k, and half of that serves for five points.
  expect(fill(grid, order)).toBeLessThan((31 / 8) * side ** 2 * Math.log2(side));
});

test("reverse Cuthill-McKee recovers the band of a shuffled strip", () => {
  const strip = shuffled(laplace(8, 500).csr, 4);
  expect(Math.max(...renumberedEdges(strip, reverseCuthillMcKee(strip)).map(([i, j]) => i - j))).toBeLessThanOrEqual(9);
});

describe("the analysis", () => {
  const analysisOf = (pattern, effort) => withRun(2, (run) => finish(analyze(run, pattern, effort)));

  test("predicts the fill of its own order exactly", () => {
    const property = fc.property(randomGraph(250), (graph) => {
      const { factorEntries, plan } = analysisOf(graph);
      expect(factorEntries).toBe(fill(graph, plan.tree.rowOf));
    });
    fc.assert(property, { seed: 5, numRuns: 60 });
  });

  test.each([[[25, 26, 27]], [[32, 33, 34]]])("dissects a grid of %j, unless it is to be quick", (sides) => {
    const [quick, best] = ["quick", "best"].map((effort) => analysisOf(laplace(...sides).csr, effort));
    expect([quick.ordering, best.ordering]).toEqual(["minimum-degree", "nested-dissection"]);
    expect(best.factorEntries).toBeLessThan(0.8 * quick.factorEntries);
  });
});

test("the analysis takes the band ordering where it fills least", () => {
  const [n, width, random] = [2000, 600, randomStream(8)];
  const band = sequence(n, (i) => sequence(Math.min(i, width), (d) => [i, i - d - 1]).filter(() => random() < 0.1));
  const { ordering, factorEntries } = withRun(2, (run) => finish(analyze(run, graphOf(n, band.flat()))));
  expect(ordering).toBe("reverse-cuthill-mckee");
  expect(factorEntries).toBeLessThan(n * width);
});

test("rounds run each task after its inputs, and hold far less at once than whole waves", () => {
  const { schedule } = withRun(2, (run) => finish(analyze(run, laplace(40, 41, 42).csr))).plan;
  const mostHeld = (groups) => {
    const turnOf = new Map(groups.flatMap((group, turn) => group.map(({ index }) => [index, turn])));
    const held = groups.map(() => 0);
    for (const { index, readers, needs } of schedule.tasks) {
      const turns = readers.map((reader) => turnOf.get(reader));
      expect(Math.min(...turns)).toBeGreaterThan(turnOf.get(index));
      for (let turn = turnOf.get(index); turn <= Math.max(...turns); turn++) held[turn] += needs.output;
    }
    return Math.max(...held);
  };
  expect(mostHeld(rounds(schedule, 1))).toBeLessThan(0.75 * mostHeld(schedule.waves));
});

describe("a mesh with three unknowns to a node", () => {
  const solid = elasticBlock([24, 9, 11]).A.csr;

  test("compresses to its nodes, however the unknowns are numbered", () => {
    const small = shuffled(elasticBlock([4, 3, 2]).A.csr, 3);
    const { pattern, expand } = compress(small);
    expect(pattern.rows).toBe(4 * 4 * 3);
    const order = expand(Int32Array.from(sequence(pattern.rows, (i) => pattern.rows - 1 - i)));
    expect(new Set(order).size).toBe(small.rows);
    const rowAt = (i) => small.indices.subarray(small.indptr[order[i]], small.indptr[order[i] + 1]).join();
    for (let i = 0; i < small.rows; i++) expect(rowAt(i)).toBe(rowAt(i - (i % 3)));
    expect(compress(laplace(9, 9).csr)).toBeUndefined();
  });

  test("is cut last by a plane of nodes", () => {
    const { ordering, plan } = withRun(2, (run) => finish(analyze(run, solid)));
    expect(ordering).toBe("nested-dissection");
    const { rowOf } = plan.tree;
    const plane = new Set(rowOf.subarray(-3 * 10 * 12));
    const apart = lowerEntries(solid).filter(([i, j]) => !plane.has(i) && !plane.has(j));
    const part = sequence(solid.rows, (i) => i);
    const root = (i) => {
      for (; part[i] !== i; i = part[i]) part[i] = part[part[i]];
      return i;
    };
    for (const [i, j] of apart) part[root(i)] = root(j);
    expect(new Set(sequence(solid.rows, root)).size).toBe(plane.size + 2);
  });
});

describe("the partitioner", () => {
  const partsOf = (pattern, parts) => withRun(2, (run) => finish(partition(run, pattern, parts)));

  test("makes parts of equal size", () => {
    const property = fc.property(randomGraph(1500), fc.integer({ min: 1, max: 9 }), (graph, parts) => {
      const sizes = new Array(parts).fill(0);
      for (const part of partsOf(graph, parts)) sizes[part]++;
      expect(sizes).toHaveLength(parts);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    });
    fc.assert(property, { seed: 6, numRuns: 40 });
  });

  test.each([2, 3, 6])("cuts a shuffled strip into %d with at most twice the edges of straight cuts", (parts) => {
    const strip = shuffled(laplace(20, 360).csr, 7);
    const partOf = partsOf(strip, parts);
    const cut = lowerEntries(strip).filter(([i, j]) => partOf[i] !== partOf[j]).length;
    expect(cut).toBeLessThanOrEqual(2 * 20 * (parts - 1));
  });
});
