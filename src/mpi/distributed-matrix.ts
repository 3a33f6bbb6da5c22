import { defaultThreads } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import { checkOptions, describe, oneOf } from "../runtime/options.js";
import { Run } from "../runtime/run.js";
import { withScope } from "../runtime/scope.js";
import { Space } from "../space/space.js";
import { checkVectors } from "../space/vectors.js";
import { checkMatrix } from "../sparse/matrix-argument.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { checkIndices, checkLengths } from "../sparse/validate.js";
import { Distributed } from "./distributed.js";
import { checkSize, Layout } from "./layout.js";
import { repartition } from "./partition.js";
import { type AddEntry, assemble, type Rows } from "./rows.js";
import { SpreadRows } from "./spread-rows.js";
import { world } from "./world.js";

export interface DistributedOptions {
  /** `"half"` multiplies with one triangle of a symmetric matrix, on one thread a rank. Default `"full"`. */
  storage?: "full" | "half";
}

/**
 * A sparse matrix of which each rank holds some consecutive rows. Every solver takes it, and then takes and returns each
 * rank's own rows of a vector. All ranks must make the same calls in the same order.
 *
 * @example
 * const A = DistributedMatrix.fromTriplets(n, n, i, j, values);   // each rank gives its own elements' entries
 * const { values, vectors } = await eigsh(A, { k: 10 });          // vectors[0] has A.localRows entries
 */
export class DistributedMatrix extends Distributed {
  /** @internal */
  readonly spread: SpreadRows;

  private constructor(spread: SpreadRows) {
    super(spread.rows, spread.cols);
    this.spread = spread;
  }

  /** @internal */
  static adopt(matrix: Rows, options: DistributedOptions): DistributedMatrix {
    world().together(() => {
      checkOptions("a distributed matrix", options, { storage: oneOf(["full", "half"]) });
      const { indptr, indices, values } = matrix.own;
      for (let p = 0; p < values.length; p++) {
        if (Number.isFinite(values[p])) continue;
        const row = matrix.rows.firstRow + indptr.findLastIndex((start) => start <= p);
        throw new InputError(`Entry (${row}, ${indices[p]}) is ${values[p]}, counting from 0`);
      }
    });
    const spread = new SpreadRows(matrix, options.storage === "half");
    const fault = spread.isHalf && spread.asymmetry();
    if (fault) throw new InputError(`storage: "half" needs a symmetric matrix, but ${fault}`);
    return new DistributedMatrix(spread);
  }

  /** Stacks the ranks' matrices in their order. Each has all the columns, and any number of rows, or none. */
  static fromRows(own: SparseMatrix, options: DistributedOptions = {}): DistributedMatrix {
    world().together(() => {
      if (!(own instanceof SparseMatrix))
        throw new InputError(`A rank's rows must be a SparseMatrix, not ${describe(own)}`);
      checkMatrix(own, "The matrix");
    });
    const rows = Layout.of(own.rows);
    checkSize(rows.dimension, own.cols);
    const cols = rows.dimension === own.cols ? rows : Layout.even(own.cols);
    return DistributedMatrix.adopt({ rows, cols, own: own.csr }, options);
  }

  /** The sum of all ranks' entries, at global zero-based (`i[t]`, `j[t]`). The rows are shared out evenly. */
  static fromTriplets(
    rows: number,
    cols: number,
    i: ArrayLike<number>,
    j: ArrayLike<number>,
    values: ArrayLike<number>,
    options: DistributedOptions = {},
  ): DistributedMatrix {
    checkSize(rows, cols);
    world().together(() => {
      checkLengths({ i, j, values });
      checkIndices("i", i, rows);
      checkIndices("j", j, cols);
      if (values.length > 0) checkVectors([values], values.length, "values");
    });
    const list = (add: AddEntry): void => {
      for (let t = 0; t < values.length; t++) add(i[t], j[t], values[t]);
    };
    return DistributedMatrix.adopt(assemble(Layout.even(rows), Layout.even(cols), list), options);
  }

  /**
   * Renumbers square matrices alike, so that few entries of the first join different ranks. `origin[i]` is the former
   * number of this rank's row i. No rank gets more than about 3% above an even share.
   */
  static partition(...matrices: DistributedMatrix[]): { matrices: DistributedMatrix[]; origin: Int32Array } {
    world().together(() => {
      const isFit = (A: DistributedMatrix): boolean =>
        A instanceof DistributedMatrix && A.rows === A.cols && A.spread.rows.equals(matrices[0].spread.rows);
      if (matrices.length === 0 || !matrices.every(isFit))
        throw new InputError("partition takes square distributed matrices that give each rank the same rows");
    });
    const { moved, origin } = repartition(matrices.map(({ spread }) => spread));
    return {
      matrices: moved.map((rows, k) => new DistributedMatrix(new SpreadRows(rows, matrices[k].spread.isHalf))),
      origin,
    };
  }

  /** Writes this rank's part of A·x into y. Each call stores the matrix anew, so it is for checks and not for iterating. */
  apply(x: Float64Array, y: Float64Array): void {
    const { spread, localRows, localCols } = this;
    world().together(() => {
      checkVectors([x], localCols, "x");
      if (y?.length !== localRows) throw new InputError(`y must have this rank's ${localRows} entries`);
    });
    withScope((scope) => {
      const run = new Run(defaultThreads(), 0, scope);
      const [space, domain] = [new Space(run, localRows, spread.rows), new Space(run, localCols, spread.cols)];
      const [X, Y] = [domain.block(1), space.block(1)];
      X.entries(0).set(x);
      spread.operator(space, domain, { scale: 1, scope, counted: false }).apply(X, Y);
      y.set(Y.entries(0));
    });
  }
}
