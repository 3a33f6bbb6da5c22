// One front [F₁₁ F₂₁ᵀ; F₂₁ F₂₂] of the hss preconditioner, where F₁₁ = L·Lᵀ and W = F₂₁·L⁻ᵀ.
import { factorCholesky, mirrorLower, solveTriangular, subtractFromLower } from "../dense/blocked.js";
import { compress, entriesOf } from "../dense/hss/compress.js";
import { UlvFactor } from "../dense/hss/ulv.js";
import { belowLongest, columnBasis } from "../dense/rank/pivoting.js";
import { range } from "../dense/small.js";
import { type View, Workspace } from "../dense/view.js";

/** The two sweeps of a solve, on the entries that a front eliminates and on those that it updates. */
export interface FrontFactor {
  pivots: number;
  /** The order in which the sweeps want their own entries, if not the front's. */
  order?: number[];
  entries: number;
  /** Whether F₁₁ is kept in HSS form. */
  isHss?: boolean;
  forward(own: View, below: View): void;
  backward(own: View, below: View): void;
}

/** Fewer pivots than this leave too little to compress. */
const LARGE_FRONT = 24;
const LEAF_SIZE = 32;
const NEIGHBOURS = 6;

/** Leaves the Schur complement in F₂₂'s lower triangle. Returns nothing if F₁₁ is not positive definite. */
export function eliminateFront(kept: Workspace, F: View, pivots: number, drop: number): FrontFactor | undefined {
  const [panel, rest] = [F.part(0, 0, F.rows, pivots), F.part(pivots, pivots)];
  if (pivots >= LARGE_FRONT) return kept.briefly((brief) => eliminateCompressed(kept, brief, panel, rest, drop));
  if (factorCholesky(panel) >= 0) return undefined;
  subtractFromLower(rest, panel.part(pivots, 0), panel.part(pivots, 0));
  return exactFactor(kept.copy(panel));
}

function exactFactor(panel: View): FrontFactor {
  const W = panel.part(panel.cols, 0);
  return {
    pivots: panel.cols,
    entries: entriesOf(panel),
    forward: (own, below) => below.addProduct(-1, W, solveTriangular(panel, "lower", own)),
    backward: (own, below) => solveTriangular(panel, "lower", own.addProduct(-1, W.t, below), true),
  };
}

/**
 * W becomes X·Yᵀ by projection on an orthonormal Y. That only adds to the Schur complement, which so stays definite.
 * The sweeps then need F₂₁·F₁₁⁻¹ = X·Gᵀ, with G = L⁻ᵀ·Y, and one solve with F₁₁.
 */
function eliminateCompressed(
  kept: Workspace,
  brief: Workspace,
  front: View,
  rest: View,
  drop: number,
): FrontFactor | undefined {
  const pivots = front.cols;
  mirrorLower(front.part(0, 0, pivots));
  const order = clusteredOrder(front.part(0, 0, pivots));
  const panel = brief.gather(front, order);
  const [L, W] = [panel.part(0, 0, pivots), panel.part(pivots, 0)];
  const F11 = brief.gather(brief.copy(L.t), order);
  L.assign(F11);
  if (factorCholesky(panel) >= 0) return undefined;

  const Y = columnBasis(brief, W.t, belowLongest(drop));
  const X = brief.product(W, Y);
  if (W.rows > 0 && entriesOf(X, Y) >= entriesOf(W)) {
    subtractFromLower(rest, W, W);
    return { ...exactFactor(kept.copy(panel)), order };
  }
  subtractFromLower(rest, X, X);
  const [coupling, G] = [kept.copy(X), solveTriangular(L, "lower", kept.copy(Y), true)];
  const shares = kept.matrix(Y.cols, 1);
  const inverse = invertBlock(kept, F11, L, drop);
  return {
    pivots,
    order,
    isHss: inverse instanceof UlvFactor,
    entries: entriesOf(coupling, G) + inverse.entries,
    forward: (own, below) => below.addProduct(-1, coupling, shares.addProduct(1, G.t, own, 0)),
    backward: (own, below) => inverse.solve(own).addProduct(-1, G, shares.addProduct(1, coupling.t, below, 0)),
  };
}

/** F₁₁⁻¹ through its HSS form, or through L where that is smaller. */
function invertBlock(kept: Workspace, F11: View, L: View, drop: number): Pick<UlvFactor, "entries" | "solve"> {
  if (L.rows > 2 * LEAF_SIZE) {
    const trial = new Workspace(kept.scope.child(), kept.threads);
    // These errors may have either sign, so they are kept smaller than W's.
    const compression = { leafSize: LEAF_SIZE, truncation: () => belowLongest(drop / 10) };
    const factor = kept.briefly((brief) => new UlvFactor(trial, compress(brief, F11, compression)));
    if (factor.entries < entriesOf(L)) return factor;
    trial.scope.release();
  }
  const stored = kept.copy(L);
  return {
    entries: entriesOf(L),
    solve: (x) => solveTriangular(stored, "lower", solveTriangular(stored, "lower", x), true),
  };
}

/** An order whose halves, quarters and so on are compact in the graph of the strongest couplings, so that ranks are low. */
function clusteredOrder(A: View): number[] {
  const neighbours = range(0, A.rows).map((): number[] => []);
  for (let j = 0; j < A.rows; j++) {
    const sizes = A.entries(j)
      .map(Math.abs)
      .fill(0, j, j + 1);
    for (let count = 0; count < NEIGHBOURS; count++) {
      let best = j;
      for (let i = 0; i < sizes.length; i++) if (sizes[i] > sizes[best]) best = i;
      sizes[best] = 0;
      neighbours[j].push(best);
      neighbours[best].push(j);
    }
  }
  const breadthFirst = (nodes: readonly number[]): number[] => {
    const [unseen, order]: [Set<number>, number[]] = [new Set(nodes), []];
    for (const start of nodes) {
      if (!unseen.delete(start)) continue;
      for (let next = order.push(start) - 1; next < order.length; next++) {
        for (const other of neighbours[order[next]]) if (unseen.delete(other)) order.push(other);
      }
    }
    return order;
  };
  const bisect = (nodes: number[]): number[] => {
    if (nodes.length <= LEAF_SIZE) return nodes;
    const fromFarEnd = breadthFirst(breadthFirst(nodes).reverse());
    return [...bisect(fromFarEnd.splice(0, nodes.length >> 1)), ...bisect(fromFarEnd)];
  };
  return bisect(range(0, A.rows));
}
