// A vertex separator, and its refinement by moves in the manner of Fiduccia and Mattheyses (Ashcraft and Liu, "A
// partition improvement algorithm for generalized nested dissection", 1994).
import { Ints, Region } from "../arrays";
import { Graph } from "./graph";
import { Heap, newHeap } from "./heap";

/** The sides are 0 and 1. */
export const BETWEEN: i32 = 2;
/** How much an uneven split costs beside a large separator: for an ordering, and for parts of given sizes. */
export const LENIENT: f32 = 2;
export const EXACT: f32 = 100;
const MOST_PASSES: i32 = 12;
const MOST_IDLE_MOVES: i32 = 200;

@unmanaged
export class Separator {
  side: Ints;
  /** The weight of either side, and of what lies between. */
  weights: Ints;
  /** The nodes between the sides. */
  members: Ints;
  count: i32;
  heap: Heap;
  /** The changes of one pass: a node that left the separator, or the complement of one that entered. */
  log: Ints;
  /** The share of the weight that side 0 should have, and what a miss costs. */
  share: f32;
  strictness: f32;

  /** The separator's weight, raised for imbalance. */
  // @inline
  cost(): f32 {
    const first = <f32>this.weights[0];
    const second = <f32>this.weights[1];
    const miss = (first + 1) / (first + second + 2) - this.share;
    const evenness = (first * second + <f32>0.001) / ((first + second + 1) * (first + second + 1));
    return (<f32>this.weights[BETWEEN] + 1) * (1 + (this.strictness * miss * miss) / evenness);
  }
}

export function newSeparator(memory: Region, nodes: i32, share: f32, strictness: f32): Separator {
  const separator = changetype<Separator>(memory.take(offsetof<Separator>()));
  separator.side = memory.ints(nodes);
  separator.weights = memory.ints(3);
  separator.members = memory.ints(nodes + 1);
  separator.heap = newHeap(memory, nodes);
  separator.log = memory.ints(2 * nodes);
  separator.share = share;
  separator.strictness = strictness;
  return separator;
}

/** Works out the weights and members from the sides. */
export function recount(graph: Graph, separator: Separator): void {
  const side = separator.side;
  let count = 0;
  let second = 0;
  let between = 0;
  for (let node = 0; node < graph.nodes; node++) {
    separator.members[count] = node;
    count += side[node] >> 1;
    second += graph.weight[node] * (side[node] & 1);
    between += graph.weight[node] * (side[node] >> 1);
  }
  separator.count = count;
  separator.weights[0] = graph.totalWeight - second - between;
  separator.weights[1] = second;
  separator.weights[BETWEEN] = between;
}

/** Cuts a breadth-first order where side 0 has its share. */
export function cutSearch(graph: Graph, separator: Separator, queue: Ints): void {
  const side = separator.side;
  let taken = 0;
  for (let left = <i32>(separator.share * <f32>graph.totalWeight); left > 0 && taken < graph.nodes; taken++) {
    left -= graph.weight[queue[taken]];
    side[queue[taken]] = 0;
  }
  for (let i = taken; i < graph.nodes; i++) side[queue[i]] = 1;
  // The nodes next to side 0 follow it in the order, without a gap.
  for (let touches = true; touches && taken < graph.nodes; taken++) {
    const node = queue[taken];
    touches = false;
    for (let p = graph.start[node]; p < graph.start[node + 1] && !touches; p++) touches = !side[graph.neighbours[p]];
    if (touches) side[node] = BETWEEN;
  }
  recount(graph, separator);
}

/** Pushes the separator towards either side in turn, until neither gains. */
export function refine(graph: Graph, separator: Separator): void {
  let to = <i32>(<f32>separator.weights[0] > separator.share * <f32>(separator.weights[0] + separator.weights[1]));
  for (let pass = 0, failures = 0; pass < MOST_PASSES && failures < 2; pass++, to = 1 - to) {
    failures = growSide(graph, separator, to) ? 0 : failures + 1;
  }
}

/** Moves nodes to side `to`, the most gainful first, and keeps the best state on the way. Returns whether it is new. */
function growSide(graph: Graph, separator: Separator, to: i32): bool {
  const side = separator.side;
  const weights = separator.weights;
  const heap = separator.heap;
  const log = separator.log;
  const neighbours = graph.neighbours;
  const weight = graph.weight;
  const from = 1 - to;
  heap.size = 0;
  for (let i = 0; i < separator.count; i++) {
    const node = separator.members[i];
    let gain = weight[node];
    for (let p = graph.start[node], end = graph.start[node + 1]; p < end; p++) {
      gain -= select<i32>(weight[neighbours[p]], 0, side[neighbours[p]] == from);
    }
    heap.push(node, gain);
  }

  const patience = min(2 * separator.count, MOST_IDLE_MOVES);
  let best = separator.cost();
  let kept = 0;
  let logged = 0;
  for (let idle = 0; heap.size > 0 && idle <= patience; idle++) {
    const node = heap.pop();
    side[node] = to;
    weights[to] += weight[node];
    weights[BETWEEN] -= weight[node];
    log[logged++] = node;
    for (let p = graph.start[node], end = graph.start[node + 1]; p < end; p++) {
      const pulled = neighbours[p];
      if (side[pulled] != from) continue;
      const own = weight[pulled];
      let gain = own;
      for (let q = graph.start[pulled], last = graph.start[pulled + 1]; q < last; q++) {
        const other = neighbours[q];
        gain -= select<i32>(weight[other], 0, side[other] == from);
        if (side[other] == BETWEEN) heap.raise(other, own);
      }
      side[pulled] = BETWEEN;
      weights[from] -= own;
      weights[BETWEEN] += own;
      log[logged++] = ~pulled;
      heap.push(pulled, gain);
    }
    const cost = separator.cost();
    if (cost < best) {
      best = cost;
      kept = logged;
      idle = 0;
    } else if (cost > 2 * best) {
      break;
    }
  }

  while (logged > kept) {
    const entered = log[--logged] < 0;
    const node = entered ? ~log[logged] : log[logged];
    weights[side[node]] -= weight[node];
    side[node] = entered ? from : BETWEEN;
    weights[side[node]] += weight[node];
  }
  let count = 0;
  for (let i = 0; i < separator.count + kept; i++) {
    const node = i < separator.count ? separator.members[i] : ~log[i - separator.count];
    if (node >= 0 && side[node] == BETWEEN) separator.members[count++] = node;
  }
  separator.count = count;
  return kept > 0;
}
