// The steps of nested dissection and of recursive bisection. A piece is a stretch of the order, rearranged in place.
import { claim, Ints, ints, Region } from "../arrays";
import { bisect, splitComponents } from "./bisect";
import { extractGraph, Graph, search, searchAll, spread } from "./graph";
import { continueMinimumDegree } from "./minimum-degree";
import { emptyQuotientGraph, linkVariables, quotientGraphBytes } from "./quotient-graph";
import { BETWEEN, EXACT, LENIENT, newSeparator, recount, Separator } from "./separator";

/** `sparse/ordering/pieces.ts` fills it, and reads the sizes of the sides. */
@unmanaged
class Piece {
  first: i32;
  count: i32;
  /** The length of its rows together. */
  entries: i32;
  /** Side 0's share of the nodes. With 0, the piece is ordered by minimum degree. */
  share: i32;
  firstSide: i32;
  secondSide: i32;
  firstEntries: i32;
  secondEntries: i32;
}

/** One thread's memory. */
@unmanaged
class Bench {
  taken: i32;
  /** −1 for each node of the whole graph. */
  local: Ints;
  next: usize;
  end: usize;
}

export function pieceBytes(nodes: i32, entries: i32): f64 {
  return 4096 + 96 * <f64>nodes + 28 * <f64>entries;
}

export function leafBytes(nodes: i32, entries: i32, halo: i32): f64 {
  return 8 * <f64>(nodes + halo + 2) + quotientGraphBytes(nodes + halo, 2 * entries);
}

/** Works on one piece, in whichever of the workspaces is free. Each is a flag, a `local` array and a region. */
export function dissectPiece(
  chunk: i32,
  pieces: usize,
  benches: usize,
  count: i32,
  indptr: usize,
  indices: usize,
  order: usize,
  dense: i32,
  exact: bool,
): void {
  const record = claim(benches, count, 128);
  const bench = changetype<Bench>(record);
  const piece = changetype<Piece>(pieces + <usize>chunk * offsetof<Piece>());
  const members = ints(order).from(piece.first);
  const memory = changetype<Region>(record + offsetof<Bench>("next"));
  const start = bench.next;
  if (piece.share == 0) {
    orderLeaf(memory, ints(indptr), ints(indices), members, piece, bench.local, dense);
  } else {
    // How far coarsening goes must not depend on which other pieces the workspace was sized for.
    const end = bench.end;
    memory.reset(start, <usize>pieceBytes(piece.count, piece.entries));
    split(memory, ints(indptr), ints(indices), members, piece, bench.local, exact);
    bench.end = end;
  }
  bench.next = start;
  atomic.store<i32>(record, 0);
}

/** Rearranges a piece into side 0, side 1 and the separator, each breadth first. With `exact`, see `lineUp`. */
function split(
  memory: Region,
  indptr: Ints,
  indices: Ints,
  members: Ints,
  piece: Piece,
  local: Ints,
  exact: bool,
): void {
  const count = piece.count;
  const graph = extractGraph(memory, indptr, indices, members, count, local);
  const separator = newSeparator(memory, count, <f32>piece.share / 65536, exact ? EXACT : LENIENT);
  const queue = memory.ints(count + 1);
  const spare = memory.ints(count);
  const reached = searchAll(graph, count / 2, queue, spare);
  // A few stray nodes are not worth a split of their own.
  if (!exact && reached < count - count / 8) splitComponents(graph, separator, queue, spare);
  else bisect(memory, graph, separator, queue[reached - 1], queue, spare);

  if (exact) lineUp(graph, separator, queue, spare);

  const next = separator.weights;
  piece.firstSide = next[0];
  piece.secondSide = next[1];
  piece.firstEntries = piece.secondEntries = 0;
  next[0] = 0;
  next[1] = piece.firstSide;
  next[BETWEEN] = piece.firstSide + piece.secondSide;
  spare.copy(members, count);
  for (let i = 0; i < count; i++) {
    const side = separator.side[queue[i]];
    const node = spare[queue[i]];
    members[next[side]++] = node;
    const length = indptr[node + 1] - indptr[node];
    piece.firstEntries += select<i32>(length, 0, side == 0);
    piece.secondEntries += select<i32>(length, 0, side == 1);
  }
}

/**
 * Orders the nodes for a cut at exactly side 0's share. The side that is short takes in the separator, and then the other
 * side's nearest nodes. All then count as one side, so that the order stands.
 */
function lineUp(graph: Graph, separator: Separator, queue: Ints, seen: Ints): void {
  const nodes = graph.nodes;
  const side = separator.side;
  const short = <i32>(<f32>separator.weights[0] > separator.share * <f32>nodes);
  let tail = 0;
  for (let node = 0; node < nodes; node++) {
    seen[node] = <i32>(side[node] == short);
    if (seen[node]) queue[tail++] = node;
  }
  tail = spread(graph, queue, 0, tail, seen);
  for (let node = 0; tail < nodes; node++) if (!seen[node]) tail = search(graph, node, queue, tail, seen);
  if (short == 1) {
    seen.copy(queue, nodes);
    for (let i = 0; i < nodes; i++) queue[i] = seen[nodes - 1 - i];
  }
  side.fill(0, nodes);
  recount(graph, separator);
}

/**
 * Minimum degree on a piece, with the separators around it counted in the degrees (Pellegrini, Roman and Amestoy,
 * "Hybridizing nested dissection and halo approximate minimum degree for efficient sparse matrix ordering", 2000).
 */
function orderLeaf(
  memory: Region,
  indptr: Ints,
  indices: Ints,
  members: Ints,
  piece: Piece,
  local: Ints,
  dense: i32,
): void {
  const inner = piece.count;
  const order = memory.ints(inner);
  const nodeAt = ints(memory.next);
  let nodes = inner;
  nodeAt.copy(members, inner);
  for (let i = 0; i < inner; i++) local[members[i]] = i;
  for (let i = 0; i < inner; i++) {
    for (let p = indptr[members[i]], end = indptr[members[i] + 1]; p < end; p++) {
      const other = indices[p];
      if (local[other] >= 0 || indptr[other + 1] - indptr[other] > dense) continue;
      nodeAt[nodes] = other;
      local[other] = nodes++;
    }
  }
  memory.ints(nodes);

  const work = memory.next;
  const graph = emptyQuotientGraph(work, nodes, inner, 2 * piece.entries, order);
  const lists = graph.lists;
  let used = 0;
  for (let i = 0; i < inner; i++) {
    graph.start[i] = used;
    for (let p = indptr[members[i]], end = indptr[members[i] + 1]; p < end; p++) {
      const other = local[indices[p]];
      if (other < 0 || other == i) continue;
      lists[used++] = other;
      if (other >= inner) graph.length[other]++;
    }
    graph.length[i] = used - graph.start[i];
  }
  const innerEntries = used;
  for (let i = inner; i < nodes; i++) graph.start[i] = used += graph.length[i];
  for (let i = inner - 1, p = innerEntries - 1; p >= 0; p--) {
    while (graph.start[i] > p) i--;
    if (lists[p] >= inner) lists[--graph.start[lists[p]]] = i;
  }
  graph.used = used;
  linkVariables(graph);
  while (continueMinimumDegree(work, 256));
  for (let i = 0; i < inner; i++) members[i] = nodeAt[order[i]];
  for (let i = 0; i < nodes; i++) local[nodeAt[i]] = -1;
}
