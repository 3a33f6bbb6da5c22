import { arena } from "../../runtime/arena.js";
import type { Steps } from "../../runtime/driver.js";
import { kernels } from "../../runtime/kernels.js";
import { type Scope, withScope } from "../../runtime/scope.js";
import { denseRowLength, type StoredGraph } from "./graph.js";
import { type Piece, Pieces } from "./pieces.js";

/** Minimum degree does as well on pieces this small, and sooner. */
const LEAF_ROWS = 300;
/** A separator that leaves more than this share on one side has found no structure. */
const LARGEST_SIDE = 0.95;
const SMALLEST_FACE = 800;

/**
 * A multilevel nested dissection ordering, new position → old row, as an array in `scope`.
 * George, "Nested dissection of a regular finite element mesh", 1973.
 */
export function* nestedDissection(
  threads: number,
  scope: Scope,
  graph: StoredGraph,
  rowsPerNode: number = 1,
): Steps<number> {
  const order = scope.i32(graph.nodes, `Ordering a matrix with ${graph.nodes} rows`);
  const work = scope.child();
  const pieces = new Pieces(threads, work, graph, order);
  const leaves: Piece[] = [];
  for (let wave = [withoutDenseRows(graph, order)]; wave.length > 0; ) {
    const sides = yield* pieces.process(wave, false);
    wave = wave.flatMap(({ count }, i) => {
      const separated = sides[i][0].count + sides[i][1].count < count;
      const largest = separated ? LARGEST_SIDE * count : count - 1;
      const next = sides[i].map((side) => ({
        ...side,
        share: side.count * rowsPerNode > LEAF_ROWS && side.count <= largest ? 0.5 : 0,
      }));
      leaves.push(...next.filter((side) => side.share === 0 && side.count > 1));
      return next.filter((side) => side.share > 0);
    });
  }
  yield* pieces.process(leaves, false);
  work.release();
  return order.byteOffset;
}

/**
 * Whether the graph is a large mesh in three dimensions, where the widest level seen from the rim has about n^⅔ nodes.
 * A flat mesh has narrower levels, and a network far wider ones. On such a mesh minimum degree stands no chance.
 */
export function isSolidMesh({ nodes, indptr, indices }: StoredGraph): boolean {
  const face = Math.cbrt(nodes) ** 2;
  if (face < SMALLEST_FACE) return false;
  return withScope((scope) => {
    const [queue, seen] = [0, 1].map(() => scope.i32(nodes + 1, `Searching a graph of ${nodes} nodes`));
    const widest = (root: number): number =>
      kernels().widestLevel(nodes, indptr, indices, root, queue.byteOffset, seen.byteOffset) / face;
    const fits = (width: number, most: number): boolean => width > 0.5 && width < most;
    // The first search may start in the middle, where levels are whole shells.
    return fits(widest(0), 8) && fits(widest(queue[0]), 4);
  });
}

function withoutDenseRows(graph: StoredGraph, order: Int32Array): Piece {
  const indptr = arena().i32(graph.indptr, graph.nodes + 1);
  const dense = denseRowLength(graph.nodes);
  let [count, entries] = [0, 0];
  for (let row = 0, last = graph.nodes; row < graph.nodes; row++) {
    const length = indptr[row + 1] - indptr[row];
    if (length > dense) {
      order[--last] = row;
    } else {
      order[count++] = row;
      entries += length;
    }
  }
  return { first: 0, count, entries, share: count > 1 ? 0.5 : 0 };
}
