// A distributed multilevel partitioner. The ranks coarsen the graph together, rank 0 cuts the few nodes that are left,
// and all improve the cut on the way back.
import { finish } from "../runtime/driver.js";
import { Run } from "../runtime/run.js";
import { withScope } from "../runtime/scope.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { partition } from "../sparse/ordering/partition.js";
import { unionPattern } from "../sparse/sum.js";
import { GraphLevel } from "./graph-level.js";
import { Layout } from "./layout.js";
import { Lookup } from "./lookup.js";
import { assemble, eachEntry, placeIn, type Rows, type Split, scramble } from "./rows.js";
import { world } from "./world.js";

/** Rank 0 gets about this many nodes for each rank. */
const COARSEST_PER_RANK = 200;
/** How far a part may exceed an even share. */
const IMBALANCE = 0.03;
const REFINEMENTS = 12;

/** Renumbers the matrices so that each rank has one part of the first one's graph, unless they have a better one now. */
export function repartition(matrices: Split[]): { moved: Rows[]; origin: Int32Array } {
  const { own, rows } = matrices[0];
  const graph = assemble(rows, rows, (add) =>
    eachEntry(own, rows.firstRow, (row, col) => {
      if (row === col) return;
      add(row, col, 1);
      add(col, row, 1);
    }),
  );
  const [level, share] = [new GraphLevel(graph, new Float64Array(own.rows).fill(1)), rows.dimension / rows.processes];
  const [found, given] = [partsOf(level, share), Float64Array.from(level.numbers, (row) => rows.ownerOf(row))];
  const parts = rows.mostRows <= limitFor(share) && cutOf(level, given) <= cutOf(level, found) ? given : found;

  const members = world().parcels();
  for (let i = 0; i < own.rows; i++) members[parts[i]].push(rows.firstRow + i);
  const origin = Int32Array.from(
    world()
      .exchange(members)
      .flatMap((parcel) => Array.from(parcel)),
  );
  const layout = Layout.of(origin.length);
  const numbers = origin.map((_, i) => layout.firstRow + i);
  const renumbered = new Lookup(rows, origin).giveBack(numbers, new Float64Array(own.rows));
  const moved = matrices.map(({ own, coupling: { ghosts } }) => {
    const ofGhosts = new Lookup(rows, ghosts).fetch(renumbered);
    const rename = (col: number): number =>
      rows.has(col) ? renumbered[col - rows.firstRow] : ofGhosts[placeIn(ghosts, col)];
    return assemble(layout, layout, (add) =>
      eachEntry(own, 0, (row, col, value) => add(renumbered[row], rename(col), value)),
    );
  });
  return { moved, origin };
}

/** Each row's piece, by the partitioner of one process. */
export function cutIntoPieces(matrix: Csr, pieces: number, threads: number): Int32Array {
  if (pieces < 2) return new Int32Array(matrix.rows);
  return withScope((scope) =>
    finish(partition(new Run(threads, 0, scope), unionPattern(matrix, transpose(matrix)), pieces)),
  );
}

function limitFor(share: number): number {
  return Math.ceil((1 + IMBALANCE) * share);
}

function cutOf({ edges }: GraphLevel, parts: Float64Array): number {
  let cut = 0;
  eachEntry(edges, 0, (i, j, weight) => {
    if (parts[i] !== parts[j]) cut += weight;
  });
  return world().sum(Float64Array.of(cut))[0];
}

/** `share` is the weight that a part should have. */
function partsOf(level: GraphLevel, share: number): Float64Array {
  const { dimension, processes } = level.nodes;
  const next = dimension > COARSEST_PER_RANK * processes ? level.coarsen((IMBALANCE * share) / 2) : undefined;
  const isShrinking = next !== undefined && next.coarse.nodes.dimension < 0.95 * dimension;
  const parts = isShrinking ? next.inherit(partsOf(next.coarse, share)) : cutOnFirstRank(level);
  for (let pass = 0; pass < REFINEMENTS; pass++) refine(level, parts, limitFor(share), pass);
  return parts;
}

function cutOnFirstRank({ nodes, edges, weights, numbers }: GraphLevel): Float64Array {
  const root = Layout.of(nodes.process === 0 ? nodes.dimension : 0);
  const { own } = assemble(root, root, (add) =>
    eachEntry(edges, nodes.firstRow, (row, j, weight) => add(row, numbers[j], weight)),
  );
  const all = new Int32Array(own.rows).map((_, i) => i);
  const allWeights = new Lookup(nodes, all).fetch(weights);
  const parts = world().together(() => {
    const cut = cutIntoPieces(own, own.rows > 0 ? nodes.processes : 1, 1);
    balance(own, allWeights, cut, all, 0, nodes.processes);
    return cut;
  });
  return new Lookup(root, numbers).fetch(parts);
}

/**
 * That partitioner counts nodes and not their weights. This evens out the two halves of the parts from `first` to below
 * `end`, which hold `members`, by the moves that cut the fewest edges, and then each half likewise.
 */
function balance(
  graph: Csr,
  weights: Float64Array,
  parts: Int32Array,
  members: Int32Array,
  first: number,
  end: number,
): void {
  if (end - first < 2) return;
  const { indptr, indices, values } = graph;
  const middle = first + ((end - first) >> 1);
  const sideOf = (i: number): number => (parts[i] < first || parts[i] >= end ? 0 : parts[i] < middle ? 1 : -1);
  const due = (middle - first) / (end - first);
  let excess = members.reduce((sum, i) => sum + weights[i] * (Number(sideOf(i) > 0) - due), 0);
  for (;;) {
    const heavy = Math.sign(excess);
    let best = { node: -1, gain: -Infinity, part: 0 };
    for (const node of members) {
      if (sideOf(node) !== heavy || weights[node] >= 2 * Math.abs(excess) - 1e-6) continue;
      let [gain, part] = [0, heavy > 0 ? middle : first];
      for (let p = indptr[node]; p < indptr[node + 1]; p++) {
        gain -= heavy * sideOf(indices[p]) * values[p];
        if (sideOf(indices[p]) === -heavy) part = parts[indices[p]];
      }
      if (gain > best.gain) best = { node, gain, part };
    }
    if (best.node < 0) break;
    parts[best.node] = best.part;
    excess -= heavy * weights[best.node];
  }
  const [lower, upper] = [1, -1].map((side) => members.filter((i) => sideOf(i) === side));
  balance(graph, weights, parts, lower, first, middle);
  balance(graph, weights, parts, upper, middle, end);
}

/**
 * Nodes ask to join the part that they have most edges to, and that part's rank admits the best while it stays within
 * `limit`. All moves of a pass go one way, up or down the parts' numbers, so that no two neighbours swap.
 */
function refine(level: GraphLevel, parts: Float64Array, limit: number, pass: number): void {
  const { nodes, edges, weights, numbers } = level;
  const { indptr, indices, values } = edges;
  const [loads, ties] = [new Float64Array(nodes.processes), new Float64Array(nodes.processes)];
  const [movers, offers] = [world().parcels(), world().parcels()];
  const direction = pass % 2 === 0 ? 1 : -1;
  for (let i = 0; i < nodes.rows; i++) {
    const home = parts[i];
    let best = home;
    loads[home] += weights[i];
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const part = parts[indices[p]];
      ties[part] += values[p];
      if (direction * (part - home) > 0 && (best === home || ties[part] > ties[best])) best = part;
    }
    const gain = ties[best] - ties[home];
    for (let p = indptr[i]; p < indptr[i + 1]; p++) ties[parts[indices[p]]] = 0;
    // Some moves without a gain open the way for others.
    if (best === home || gain < 0 || (gain === 0 && scramble(numbers[i] + scramble(pass)) % 4 === 0)) continue;
    movers[best].push(i);
    offers[best].push(gain, weights[i]);
  }

  let room = limit - world().sum(loads)[nodes.process];
  const received = world().exchange(offers);
  const queue = received.flatMap((offer, rank) =>
    Array.from({ length: offer.length / 2 }, (_, k) => ({ rank, k, gain: offer[2 * k], weight: offer[2 * k + 1] })),
  );
  const admitted = world().parcels();
  for (const { rank, k, weight } of queue.sort((a, b) => b.gain / b.weight - a.gain / a.weight)) {
    if (weight > room) continue;
    room -= weight;
    admitted[rank].push(k);
  }
  for (const [part, list] of world().exchange(admitted).entries()) for (const k of list) parts[movers[part][k]] = part;
  level.refresh(parts);
}
