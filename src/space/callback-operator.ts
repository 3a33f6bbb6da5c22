import { InputError } from "../runtime/errors.js";
import type { Block } from "./block.js";
import { type DenseMatrix, zeros } from "./dense-matrix.js";
import type { Operator } from "./operator.js";
import { unitScale } from "./scaling.js";
import type { Space } from "./space.js";

/**
 * A matrix known only by its action. The callbacks are synchronous, run on the caller's thread, and must neither change
 * `x` nor keep `x` or `y`. `y` starts as zeros.
 */
export interface LinearOperator {
  rows: number;
  cols: number;
  /** Writes A·x into y. */
  apply(x: Float64Array, y: Float64Array): void;
  /** Writes A·X into Y. Worth giving when several vectors cost little more than one. */
  applyBlock?(X: DenseMatrix, Y: DenseMatrix): void;
  /** Writes Aᵀ·x into y. */
  applyTranspose?(x: Float64Array, y: Float64Array): void;
}

/** Nothing is known of a callback's cost without a clock, so it is taken for a short loop over each row. */
const COST_PER_ROW = 30;

/** @internal The caller's callbacks as an operator, with every number that they return checked. */
export class CallbackOperator implements Operator {
  readonly space: Space;
  readonly cost: number;
  /** Multiplies what the callbacks return. */
  scale = 1;
  private readonly callbacks: LinearOperator;
  private readonly name: string;
  private readonly counted: boolean;
  private readonly callback: "apply" | "applyTranspose";

  constructor(space: Space, callbacks: LinearOperator, name: string, counted: boolean, transposed: boolean = false) {
    this.callback = transposed ? "applyTranspose" : "apply";
    this.space = space;
    this.cost = COST_PER_ROW * space.share;
    this.callbacks = callbacks;
    this.name = name;
    this.counted = counted;
  }

  apply(X: Block, Y: Block): void {
    const { callbacks } = this;
    if (this.counted) this.space.run.products += X.cols;
    if (callbacks.applyBlock && X.cols > 1 && this.callback === "apply") {
      const [input, output] = [zeros(X.rows, X.cols), zeros(Y.rows, Y.cols)];
      for (let j = 0; j < X.cols; j++) input.data.set(this.argument(X, j), j * X.rows);
      const returned: unknown = callbacks.applyBlock(input, output);
      for (let j = 0; j < Y.cols; j++) {
        Y.entries(j).set(output.data.subarray(j * Y.rows, (j + 1) * Y.rows));
        this.accept("applyBlock", returned, output, Y.entries(j));
      }
      return;
    }
    for (let j = 0; j < X.cols; j++) {
      const y = Y.entries(j).fill(0);
      this.accept(this.callback, callbacks[this.callback]?.(this.argument(X, j), y), y, y);
    }
  }

  /** A vast or tiny matrix gets half of its scaling beforehand, so that no product leaves the range of doubles. */
  private get early(): number {
    return Math.abs(Math.log10(Math.abs(this.scale))) > 100 ? unitScale(1 / Math.sqrt(Math.abs(this.scale))) : 1;
  }

  private argument(X: Block, j: number): Float64Array {
    const { early } = this;
    return early === 1 ? X.entries(j) : X.entries(j).map((entry) => early * entry);
  }

  private accept(callback: string, returned: unknown, output: unknown, y: Float64Array): void {
    const who = `${this.name}.${callback}`;
    if (returned instanceof Promise) throw new InputError(`${who} must be synchronous, but it returned a promise`);
    const isOtherArray = returned !== output && (Array.isArray(returned) || ArrayBuffer.isView(returned));
    if (isOtherArray && y.every((entry) => entry === 0) && Array.from(returned as number[]).some(Boolean)) {
      throw new InputError(`${who} must write the product into its second argument, not return it`);
    }
    const scale = this.scale / this.early;
    for (let i = 0; i < y.length; i++) {
      if (!Number.isFinite(y[i])) throw new InputError(`${who} wrote ${y[i]} at entry ${i} (counting from 0)`);
      y[i] *= scale;
    }
  }
}
