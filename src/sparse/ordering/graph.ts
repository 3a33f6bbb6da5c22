import type { Scope } from "../../runtime/scope.js";
import type { Csr } from "../csr.js";

/** Where a symmetric matrix has entries, in both triangles. The diagonal may be absent. */
export type Pattern = Pick<Csr, "rows" | "indptr" | "indices">;

/** A pattern in the arena. */
export interface StoredGraph {
  nodes: number;
  entries: number;
  indptr: number;
  indices: number;
}

export function storeGraph(scope: Scope, { rows, indptr, indices }: Pattern): StoredGraph {
  const purpose = `The pattern of a matrix with ${rows} rows`;
  return {
    nodes: rows,
    entries: indptr[rows],
    indptr: scope.store(indptr, purpose),
    indices: scope.store(indices, purpose),
  };
}

/** Rows longer than this are ordered last without a look: they would make the ordering quadratic. */
export function denseRowLength(nodes: number): number {
  return Math.max(16, Math.floor(10 * Math.sqrt(nodes)));
}
