// Finds a small vertex separator: the best of a multilevel one and of level sets from the graph's rim.
import { Ints, Region } from "../arrays";
import { coarsen, coarseningBytes } from "./coarsen";
import { Graph, scramble, search, searchAll, spread } from "./graph";
import { cutSearch, EXACT, recount, refine, Separator } from "./separator";

const COARSEST: i32 = 100;
const STARTS: i32 = 5;
/** On less, coarsening doubles an ordering's time to save a hundredth of its fill. */
const SMALLEST_WORTH_COARSENING: i32 = 2000;

/** `rim` is a node far from the graph's middle. `queue` receives the nodes, breadth first. */
export function bisect(memory: Region, graph: Graph, separator: Separator, rim: i32, queue: Ints, seen: Ints): void {
  const nodes = graph.nodes;
  const best = memory.ints(nodes);
  const isConnected = searchAll(graph, rim, queue, seen) == nodes;
  cutSearch(graph, separator, queue);
  refine(graph, separator);
  // In a mesh of bricks, the levels around a node are bent, but the last is a flat face, and so are the levels from there.
  const face = nodes - graph.lastLevel;
  if (isConnected && face > nodes / (4 * face)) {
    const cost = remember(graph, separator, best);
    queue.copy(queue.from(graph.lastLevel), face);
    seen.fill(0, nodes);
    for (let i = 0; i < face; i++) seen[queue[i]] = 1;
    spread(graph, queue, 0, face, seen);
    cutSearch(graph, separator, queue);
    refine(graph, separator);
    keepBetter(graph, separator, best, cost);
  }
  if (nodes < SMALLEST_WORTH_COARSENING && separator.strictness < EXACT) return;
  const cost = remember(graph, separator, best);
  bisectByLevels(memory, graph, separator, seen, memory.ints(nodes + 1));
  keepBetter(graph, separator, best, cost);
}

/** Copies the sides, and returns their cost. */
function remember(graph: Graph, separator: Separator, sides: Ints): f32 {
  sides.copy(separator.side, graph.nodes);
  return separator.cost();
}

function keepBetter(graph: Graph, separator: Separator, sides: Ints, cost: f32): void {
  if (separator.cost() <= cost) return;
  separator.side.copy(sides, graph.nodes);
  recount(graph, separator);
}

function bisectByLevels(memory: Region, graph: Graph, separator: Separator, first: Ints, second: Ints): void {
  const nodes = graph.nodes;
  if (nodes > COARSEST && coarseningBytes(graph) <= <f64>memory.free) {
    const coarseOf = memory.ints(nodes);
    const coarse = coarsen(memory, graph, 2 + (graph.totalWeight / COARSEST) * 2, coarseOf, first, second);
    if (coarse.nodes < nodes - nodes / 10) {
      bisectByLevels(memory, coarse, separator, first, second);
      // No node comes before its pair, so going down reads each side before it is overwritten.
      for (let node = nodes - 1; node >= 0; node--) separator.side[node] = separator.side[coarseOf[node]];
      recount(graph, separator);
      refine(graph, separator);
      return;
    }
  }
  let best = f32.MAX_VALUE;
  let bestStart = 0;
  for (let start = 0; start < STARTS; start++) {
    growFrom(graph, separator, start, second, first);
    if (separator.cost() >= best) continue;
    best = separator.cost();
    bestStart = start;
  }
  if (bestStart < STARTS - 1) growFrom(graph, separator, bestStart, second, first);
}

function growFrom(graph: Graph, separator: Separator, start: i32, queue: Ints, seen: Ints): void {
  searchAll(graph, scramble(start, graph.nodes), queue, seen);
  cutSearch(graph, separator, queue);
  refine(graph, separator);
}

/** Deals the components of a graph to two sides, each to the lighter, with nothing between. */
export function splitComponents(graph: Graph, separator: Separator, queue: Ints, seen: Ints): void {
  seen.fill(0, graph.nodes);
  let lead = 0;
  for (let node = 0, listed = 0; listed < graph.nodes; node++) {
    if (seen[node]) continue;
    const end = search(graph, node, queue, listed, seen);
    const side = <i32>(lead > 0);
    lead += side ? listed - end : end - listed;
    for (; listed < end; listed++) separator.side[queue[listed]] = side;
  }
  recount(graph, separator);
}
