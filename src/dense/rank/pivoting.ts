// QR with column pivoting. Yamazaki and others, Computing low-rank approximation of a dense matrix on multicore CPUs with a
// GPU and its application to solving a hierarchically semiseparable linear system of equations.
import { kernels } from "../../runtime/kernels.js";
import { EPSILON } from "../../space/scaling.js";
import { ConditionEstimate } from "../condition.js";
import { PANEL, Reflectors, takeReflector } from "../reflectors.js";
import { range } from "../small.js";
import type { Operand, View, Workspace } from "../view.js";

/** Whether to stop at `rank`, given the squared lengths of what is left of the other columns. */
export type Truncation = (rank: number, squares: Float64Array) => boolean;

/** A downdated square that has fallen to this share of the last exact one has few digits left. */
const STALE = Math.sqrt(EPSILON);

/** Overwrites A, its columns put in `order`, with `rank` rows of R, the reflectors, and what remains to be factored. */
export class ColumnPivoting {
  readonly order: number[];
  rank = 0;
  private readonly A: View;
  private readonly taus: Float64Array;

  constructor(A: View) {
    this.A = A;
    this.order = range(0, A.cols);
    this.taus = A.space.vector(Math.min(A.rows, A.cols));
  }

  /** The first `rank` columns of Q. */
  basis(space: Workspace): View {
    return this.reflectors(0).form(this.A.rows, this.rank, space);
  }

  /** QP3: the longest column goes next. A panel updates only its pivot rows, and the rest at its end. */
  byLength(isEnough: Truncation): this {
    const { A, taus } = this;
    const squares = Float64Array.from(this.order, (_, j) => A.length(j, this.rank) ** 2);
    const exact = squares.slice();
    const isDone = (): boolean => this.rank === taus.length || isEnough(this.rank, squares.subarray(this.rank));
    while (!isDone()) {
      A.space.briefly((space) => {
        // So far, the panel has changed A by −V·Fᵀ.
        const [V, F] = [space.zeros(A.rows, PANEL), space.zeros(A.cols, PANEL)];
        const [overlaps, row] = [space.matrix(PANEL, 1), space.matrix(A.cols, 1)];
        const stale: number[] = [];
        let j = 0;
        for (; j < PANEL && stale.length === 0 && !isDone(); j++) {
          const k = this.rank++;
          let pivot = k;
          for (let c = k + 1; c < A.cols; c++) if (squares[c] > squares[pivot]) pivot = c;
          this.swap(k, pivot);
          [squares[pivot], exact[pivot]] = [squares[k], exact[k]];
          const pending = row.part(0, 0, j).assign(F.part(pivot, 0, 1, j).t);
          for (let t = 0; t < j; t++) F.set(pivot, t, F.get(k, t));

          const [before, v, rest] = [V.part(k, 0, A.rows - k, j), V.column(j, k), F.part(k + 1, 0)];
          const tau = takeReflector(A.column(k, k).addProduct(-1, before, pending), v);
          const shares = overlaps.part(0, 0, j).addProduct(1, before.t, v, 0);
          rest
            .column(j)
            .addProduct(tau, A.part(k, k + 1).t, v, 0)
            .addProduct(-tau, rest.part(0, 0, rest.rows, j), shares);
          row.part(k + 1, 0).addProduct(1, rest.part(0, 0, rest.rows, j + 1), V.part(k, 0, 1, j + 1).t, 0);
          taus[k] = tau;
          for (let c = k + 1; c < A.cols; c++) {
            const entry = A.get(k, c) - row.data[c];
            A.set(k, c, entry);
            squares[c] -= entry * entry;
            if (squares[c] < STALE * exact[c]) stale.push(c);
          }
        }
        const { rank } = this;
        A.part(rank, rank).addProduct(-1, V.part(rank, 0, A.rows - rank, j), F.part(rank, 0, A.cols - rank, j).t);
        for (const c of stale) squares[c] = exact[c] = A.length(c, rank) ** 2;
      });
    }
    return this;
  }

  /**
   * Restricted pivoting: the longest column of a window goes next, so the columns beyond it need only block updates. When
   * that column would bring R's condition number above `limit`, the window is sent to the end, and left unfactored.
   */
  inWindows(limit: number): this {
    const { A, taus } = this;
    const width = PANEL + Math.ceil(Math.min(taus.length, Math.max(10, PANEL / 2 + 0.05 * A.cols)));
    const estimate = new ConditionEstimate();
    const trial = A.space.matrix(A.rows, 1);
    if (taus.length > 0) this.swap(0, this.longest(A.cols));
    for (let candidates = A.cols; this.rank < Math.min(A.rows, candidates); ) {
      const [first, end] = [this.rank, Math.min(candidates, this.rank + width)];
      let isRejected = false;
      for (let k = first; k < Math.min(first + PANEL, A.rows, end); k = ++this.rank) {
        this.swap(k, this.longest(end));
        taus[k] = kernels().makeReflector(A.rows - k, trial.assign(A.column(k)).at(k, 0));
        isRejected = !estimate.extend(trial.data, trial.data[k], limit);
        if (isRejected) break;
        A.column(k).assign(trial);
        kernels().reflectColumns(A.rows - k, end - k - 1, A.at(k, k), taus[k], A.at(k, k + 1), A.ld);
      }
      this.reflectors(first).apply(A.part(0, end), true);
      if (isRejected) for (let c = end - 1; c >= this.rank; c--) this.swap(c, --candidates);
    }
    return this;
  }

  private reflectors(first: number): Reflectors {
    return new Reflectors(this.A.part(first, first), this.taus.subarray(first, this.rank));
  }

  private longest(end: number): number {
    const lengths = range(this.rank, end).map((j) => this.A.length(j, this.rank));
    return this.rank + lengths.reduce((best, length, j) => (length > lengths[best] ? j : best), 0);
  }

  private swap(i: number, j: number): void {
    const { A, order } = this;
    if (i === j) return;
    A.swapColumns(i, j);
    [order[i], order[j]] = [order[j], order[i]];
  }
}

/** Stops once no column is longer than `share` of the longest at the start. */
export function belowLongest(share: number): Truncation {
  let first: number | undefined;
  return (_, squares) => {
    const longest = squares.reduce((a, b) => Math.max(a, b), 0);
    first ??= longest;
    return longest <= share * share * first;
  };
}

/** Stops once what is left has a Frobenius norm of at most `allowed`. */
export function belowNorm(allowed: number): Truncation {
  return (_, squares) => squares.reduce((a, b) => a + b, 0) <= allowed * allowed;
}

/** An orthonormal basis, in `space`, for A's columns up to the truncation. */
export function columnBasis(space: Workspace, A: Operand, isEnough: Truncation): View {
  return space.briefly((brief) => new ColumnPivoting(brief.copy(A)).byLength(isEnough).basis(space));
}
