import type { Steps } from "../../runtime/driver.js";
import { kernels } from "../../runtime/kernels.js";
import type { Run } from "../../runtime/run.js";
import { denseRowLength, type Pattern, storeGraph } from "./graph.js";

const PIVOTS_PER_CALL = 256;

/** An approximate minimum degree ordering: new position → old row. */
export function* minimumDegree(run: Run, pattern: Pattern): Steps<Int32Array> {
  const scope = run.scope.child();
  try {
    const { nodes, entries, indptr, indices } = storeGraph(scope, pattern);
    const purpose = `Ordering a matrix with ${nodes} rows`;
    const order = scope.i32(nodes, purpose);
    const work = scope.allocate(kernels().quotientGraphBytes(nodes, entries), purpose);
    kernels().startMinimumDegree(work, nodes, indptr, indices, denseRowLength(nodes), order.byteOffset);
    while (kernels().continueMinimumDegree(work, PIVOTS_PER_CALL)) yield;
    return order.slice();
  } finally {
    scope.release();
  }
}
