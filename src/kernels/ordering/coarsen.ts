// Coarsening by heavy-edge matching (Karypis and Kumar, "A fast and high quality multilevel scheme for partitioning
// irregular graphs", 1998).
import { Ints, ints, Region } from "../arrays";
import { Graph, newGraph, scramble } from "./graph";

/** Nodes are matched out of order, which keeps a grid from coarsening along one axis, but within a cached window. */
const WINDOW: i32 = 256;
const STRIDE: i32 = 157;

export function coarseningBytes(graph: Graph): f64 {
  return 12 * <f64>graph.nodes + 8 * <f64>graph.start[graph.nodes] + 128;
}

/** Merges pairs of neighbours. `coarseOf` receives each node's pair; `mate` and `place` are work arrays. */
export function coarsen(memory: Region, graph: Graph, heaviest: i32, coarseOf: Ints, mate: Ints, place: Ints): Graph {
  mate.fill(-1, graph.nodes);
  for (let first = 0; first < graph.nodes; first += WINDOW) matchWindow(graph, first, heaviest, mate);
  let nodes = 0;
  for (let node = 0; node < graph.nodes; node++) {
    const other = mate[node];
    coarseOf[node] = select<i32>(nodes, coarseOf[other], other >= node);
    nodes += <i32>(other >= node);
  }

  const coarse = newGraph(memory, nodes, graph.totalWeight);
  const bound = graph.start[graph.nodes] + 1;
  coarse.edgeWeight = coarse.neighbours.from(bound);
  coarse.start[0] = 0;
  place.fill(-1, nodes);
  for (let first = 0; first < graph.nodes; first += WINDOW) contractWindow(graph, first, coarse, coarseOf, mate, place);
  const edges = coarse.start[nodes];
  memory.ints(edges);
  ints(memory.next).copy(coarse.edgeWeight, edges);
  coarse.edgeWeight = memory.ints(edges);
  return coarse;
}

function matchWindow(graph: Graph, first: i32, heaviest: i32, mate: Ints): void {
  const neighbours = graph.neighbours;
  const weight = graph.weight;
  const edgeWeight = graph.edgeWeight;
  const offset = scramble(first + graph.nodes, WINDOW);
  for (let step = 0; step < WINDOW; step++) {
    const node = first + ((offset + step * STRIDE) & (WINDOW - 1));
    if (node >= graph.nodes || mate[node] >= 0) continue;
    const room = heaviest - weight[node];
    let best = node;
    let bestRating = 0;
    for (let p = graph.start[node], end = graph.start[node + 1]; p < end; p++) {
      const other = neighbours[p];
      // The low bits break ties at random.
      const strength = changetype<usize>(edgeWeight) ? min(edgeWeight[p], 1 << 26) : 1;
      const rating = (strength << 4) | ((p * 0x9e3779b1) >>> 28);
      const better = <i32>(mate[other] < 0) & <i32>(weight[other] <= room) & <i32>(rating > bestRating);
      best = select<i32>(other, best, better);
      bestRating = select<i32>(rating, bestRating, better);
    }
    mate[node] = best;
    mate[best] = node;
  }
}

/** `place` remembers where each coarse node was last listed as a neighbour. */
function contractWindow(graph: Graph, first: i32, coarse: Graph, coarseOf: Ints, mate: Ints, place: Ints): void {
  const neighbours = graph.neighbours;
  const edgeWeight = graph.edgeWeight;
  const targets = coarse.neighbours;
  const sums = coarse.edgeWeight;
  for (let node = first, last = min(graph.nodes, first + WINDOW); node < last; node++) {
    if (mate[node] < node) continue;
    const pair = coarseOf[node];
    const begin = coarse.start[pair];
    let edges = begin;
    let weight = 0;
    for (let member = node; ; member = mate[node]) {
      weight += graph.weight[member];
      for (let p = graph.start[member], end = graph.start[member + 1]; p < end; p++) {
        const other = coarseOf[neighbours[p]];
        if (other == pair) continue;
        const fresh = place[other] < begin;
        const at = select<i32>(edges, place[other], fresh);
        sums[edges] = 0;
        sums[at] += changetype<usize>(edgeWeight) ? edgeWeight[p] : 1;
        targets[at] = other;
        place[other] = at;
        edges += <i32>fresh;
      }
      if (member == mate[node]) break;
    }
    coarse.weight[pair] = weight;
    coarse.start[pair + 1] = edges;
  }
}
