import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import type { LinearOperator } from "../space/callback-operator.js";
import type { Placement } from "../sparse/spread.js";
import { checkIndices, checkShape } from "../sparse/validate.js";
import { Distributed } from "./distributed.js";
import { checkSize, Layout } from "./layout.js";
import { Lookup } from "./lookup.js";
import { world } from "./world.js";

/**
 * A matrix known only by its action, of which each rank computes some consecutive rows.
 *
 * @example
 * // x holds this rank's n entries, and then the entries that its neighbours hold at the ends.
 * const A = new DistributedOperator({ rows: n, cols: n + 2, apply: (x, y) => stencil(x, y) }, [left, right]);
 */
export class DistributedOperator extends Distributed {
  /** @internal */
  readonly spread: Placement;
  /** Writes this rank's part of A·x into y. */
  readonly apply: (x: Float64Array, y: Float64Array) => void;
  /** Present where every rank's operator has it. */
  readonly applyTranspose?: (x: Float64Array, y: Float64Array) => void;

  /**
   * `own` gives this rank's rows. Its x is this rank's entries, followed by those at the global, zero-based `ghosts`,
   * which are fetched before each product. The ranks' rows and entries are stacked in their order.
   */
  constructor(own: Pick<LinearOperator, "rows" | "cols" | "apply" | "applyTranspose">, ghosts: ArrayLike<number> = []) {
    world().together(() => {
      if (typeof own?.apply !== "function")
        throw new InputError(`A rank's operator must be { rows, cols, apply }, not ${describe(own)}`);
      checkShape(own.rows, own.cols);
      if (!(ghosts?.length <= own.cols))
        throw new InputError(`ghosts must be a list, and count among the operator's ${own.cols} columns`);
    });
    const [rows, cols] = [Layout.of(own.rows), Layout.of(own.cols - ghosts.length)];
    checkSize(rows.dimension, cols.dimension);
    if (rows.dimension === cols.dimension && !rows.equals(cols))
      throw new InputError("A square operator must have, on each rank, as many columns as rows and ghosts together");
    world().together(() => checkIndices("ghosts", ghosts, cols.dimension));
    super(rows, cols);
    this.spread = { rows, cols };

    const lookup = new Lookup(cols, Int32Array.from(ghosts));
    const extended = new Float64Array(own.cols);
    const [inside, outside] = [extended.subarray(0, cols.rows), extended.subarray(cols.rows)];
    // What a callback returns is passed on, since the solvers tell some mistakes by it.
    this.apply = (x, y) => {
      inside.set(x);
      lookup.fetch(x, outside);
      return own.apply(extended, y);
    };
    if (world().any(typeof own.applyTranspose !== "function")) return;
    this.applyTranspose = (x, y) => {
      const returned: unknown = own.applyTranspose?.(x, extended.fill(0));
      y.set(lookup.giveBack(outside, inside));
      return returned === extended ? y : returned;
    };
  }
}
