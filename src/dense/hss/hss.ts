import { InputError } from "../../runtime/errors.js";
import { fraction, integerFrom } from "../../runtime/options.js";
import { Scope } from "../../runtime/scope.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { EPSILON } from "../../space/scaling.js";
import { checkDenseOptions, type DenseOptions, withColumns, withScaled } from "../argument.js";
import { belowNorm } from "../rank/pivoting.js";
import { type View, Workspace } from "../view.js";
import { compress, entriesOf, type HssNode, multiplyHss, nodesOf } from "./compress.js";
import { UlvFactor } from "./ulv.js";

export interface HssOptions extends DenseOptions {
  /** The error allowed, as a share of A's Frobenius norm. Default 1e-8. */
  tol?: number;
  /** The largest diagonal block that is kept in full. Default 64. */
  leafSize?: number;
}

/** A compressed matrix H. It lives in the arena until `dispose` is called. */
export interface HssMatrix extends Disposable {
  readonly rows: number;
  readonly cols: number;
  /** Numbers stored, not counting the factor that the first `solve` adds. */
  readonly entries: number;
  /** The highest rank of any basis. */
  readonly rank: number;
  /** H·B */
  multiply(B: DenseMatrix): DenseMatrix;
  /** H⁻¹·B */
  solve(B: DenseMatrix): DenseMatrix;
  dispose(): void;
}

/**
 * Compresses a square matrix into hierarchically semiseparable form. Products and solves then take time in proportion to
 * its order, if the blocks off its diagonal have low rank, as they do for a smooth kernel on ordered points.
 */
export function hss(A: DenseMatrix, options: HssOptions = {}): HssMatrix {
  const threads = checkDenseOptions("hss", options, { tol: fraction, leafSize: integerFrom(1) });
  const { tol = 1e-8, leafSize = 64 } = options;
  const space = new Workspace(new Scope(), threads);
  try {
    return withScaled(A, "square", threads, (copy, scale) => {
      const [n, norm] = [copy.rows, copy.norm()];
      // The bases' errors add in squares, and there are two for each of at most 4n/leafSize nodes.
      const allowed = (tol * norm) / Math.sqrt(Math.max(1, (8 * n) / leafSize));
      return expose(space, compress(space, copy, { leafSize, truncation: () => belowNorm(allowed) }), scale, norm);
    });
  } catch (error) {
    space.scope.release();
    throw error;
  }
}

function expose(space: Workspace, root: HssNode, scale: number, norm: number): HssMatrix {
  const nodes = nodesOf(root);
  let factor: UlvFactor | undefined;
  let isDisposed = false;
  const use = (B: DenseMatrix, work: (X: View) => View, unscale: number): DenseMatrix => {
    if (isDisposed) throw new InputError("This HSS matrix has been disposed of");
    return withColumns(B, root.size, space.threads, (X) => X.assign(work(X), unscale));
  };
  const solve = (X: View): View => {
    factor ??= new UlvFactor(space, root);
    if (factor.leastPivot <= EPSILON * norm)
      throw new InputError("The compressed matrix is singular to working precision");
    return factor.solve(X);
  };
  const dispose = (): void => {
    isDisposed = true;
    space.scope.release();
  };
  return {
    rows: root.size,
    cols: root.size,
    entries: entriesOf(...nodes.flatMap((node) => [node.U, node.V, ...(node.D ? [node.D] : [node.above, node.below])])),
    rank: nodes.reduce((most, { U, V }) => Math.max(most, U.cols, V.cols), 0),
    multiply: (B: DenseMatrix) => use(B, (X) => multiplyHss(root, X), 1 / scale),
    solve: (B: DenseMatrix) => use(B, solve, scale),
    dispose,
    [Symbol.dispose ?? Symbol.for("Symbol.dispose")]: dispose,
  } as unknown as HssMatrix;
}
