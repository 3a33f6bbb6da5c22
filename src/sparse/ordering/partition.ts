import type { Steps } from "../../runtime/driver.js";
import type { Run } from "../../runtime/run.js";
import { type Pattern, storeGraph } from "./graph.js";
import { Pieces } from "./pieces.js";

/** A stretch of the order that is to become the parts from `part` on. */
interface Share {
  first: number;
  count: number;
  part: number;
  parts: number;
}

/**
 * Cuts a graph into `parts` with few edges between them, by recursive multilevel bisection, and returns each node's
 * part. The parts' sizes differ by one at most.
 */
export function* partition(run: Run, pattern: Pattern, parts: number): Steps<Int32Array> {
  const { rows, indptr } = pattern;
  const scope = run.scope.child();
  try {
    const order = scope.i32(rows, `Partitioning a graph of ${rows} nodes`);
    for (let node = 0; node < rows; node++) order[node] = node;
    const pieces = new Pieces(run.threads, scope, storeGraph(scope, pattern), order);
    const partOf = new Int32Array(rows);
    const share = (part: number, count: number): Share => {
      const [first, end] = [part, part + count].map((index) => Math.floor((index * rows) / parts));
      return { first, count: end - first, part, parts: count };
    };
    for (let wave = [share(0, parts)]; wave.length > 0; ) {
      for (const { first, count, part } of wave) for (let i = first; i < first + count; i++) partOf[order[i]] = part;
      wave = wave.filter(({ count, parts }) => count > 0 && parts > 1);
      const work = wave.map(({ first, count, parts }) => {
        const entries = order
          .subarray(first, first + count)
          .reduce((sum, node) => sum + indptr[node + 1] - indptr[node], 0);
        return { first, count, entries, share: (parts >> 1) / parts };
      });
      yield* pieces.process(work, true);
      wave = wave.flatMap(({ part, parts }) => [
        share(part, parts >> 1),
        share(part + (parts >> 1), parts - (parts >> 1)),
      ]);
    }
    return partOf;
  } finally {
    scope.release();
  }
}
