import type { Steps } from "../../runtime/driver.js";
import { kernels } from "../../runtime/kernels.js";
import type { Scope } from "../../runtime/scope.js";
import { denseRowLength, type StoredGraph } from "./graph.js";

const PIVOTS_PER_CALL = 128;

/** An approximate minimum degree ordering, new position → old row, as an array in `scope`. */
export function* minimumDegree(scope: Scope, { nodes, entries, indptr, indices }: StoredGraph): Steps<number> {
  const purpose = `Ordering a matrix with ${nodes} rows`;
  const order = scope.allocate(4 * nodes, purpose);
  const work = scope.allocate(kernels().quotientGraphBytes(nodes, entries), purpose);
  kernels().startMinimumDegree(work, nodes, indptr, indices, denseRowLength(nodes), order);
  while (kernels().continueMinimumDegree(work, PIVOTS_PER_CALL)) yield;
  scope.free(work);
  return order;
}
