// Models of what a factorization costs, in the units of `Operator.cost`. They rest on counts, never on a clock.
import type { Analysis } from "../../factor/symmetric.js";
import { ARENA_LIMIT } from "../../runtime/arena.js";
import type { Csr } from "../../sparse/csr.js";

export type Fill = Pick<Analysis, "flops" | "factorEntries">;

const PER_FLOP = 0.2;
const PER_FACTOR_ENTRY = 20;
const ANALYSIS_PER_ENTRY = 300;
const ANALYSIS_PER_ROW = 1500;

export function analysisCost({ rows, indices }: Csr): number {
  return ANALYSIS_PER_ENTRY * indices.length + ANALYSIS_PER_ROW * rows;
}

export function factorCost({ flops, factorEntries }: Fill, rows: number): number {
  return PER_FLOP * flops + PER_FACTOR_ENTRY * factorEntries + ANALYSIS_PER_ROW * rows;
}

/** One factorization, then Lanczos and the check for k pairs. */
export function shiftInvertCost(fill: Fill, rows: number, k: number): number {
  return factorCost(fill, rows) + (3 * k + 50) * (2 * fill.factorEntries + (3 * k + 80) * rows);
}

/** LOBPCG with multigrid for k pairs. A cycle costs about seven products, and a solve about fifty iterations. */
export function multigridCost(
  { rows, indices }: Csr,
  productCost: number,
  k: number,
): { total: number; perIteration: number } {
  const perIteration = (k + 3) * (7 * productCost + (8 * k + 60) * rows);
  return { total: 1000 * indices.length + 50 * perIteration, perIteration };
}

/** Whether the factor leaves room for the basis and the result. */
export function fitsInArena({ bytes }: Analysis, rows: number, k: number): boolean {
  return bytes + 8 * rows * (4 * k + 80) < 0.95 * ARENA_LIMIT;
}

/**
 * A low guess at the fill, for the price of one sweep over the pattern. In a mesh, the widest level of a breadth-first
 * search is like the first separator, whose dense block dominates. A graph with hubs has no such rule, and gets none.
 */
export function roughFill({ rows, indptr, indices }: Csr): Fill {
  const [queue, seen] = [new Int32Array(rows), new Uint8Array(rows)];
  const hub = 10 + (10 * indices.length) / rows;
  let widest = 0;
  for (let root = 0, head = 0, tail = 0; root < rows; root++) {
    if (seen[root]) continue;
    seen[root] = 1;
    queue[tail++] = root;
    while (head < tail) {
      widest = Math.max(widest, tail - head);
      for (const levelEnd = tail; head < levelEnd; head++) {
        const row = queue[head];
        if (indptr[row + 1] - indptr[row] > hub) return { flops: 0, factorEntries: 0 };
        for (let p = indptr[row]; p < indptr[row + 1]; p++) {
          if (seen[indices[p]]) continue;
          seen[indices[p]] = 1;
          queue[tail++] = indices[p];
        }
      }
    }
  }
  return { flops: 3 * widest ** 3, factorEntries: 4 * widest ** 2 };
}
