import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Operator, RecurrenceStep } from "../space/operator.js";
import type { Space } from "../space/space.js";
import type { Csr } from "./csr.js";
import { storeByDiagonals } from "./diagonals.js";
import { storeBySortedRows } from "./sorted-rows.js";
import type { Storage } from "./storage.js";

const PRODUCT: RecurrenceStep = { product: 1, current: 0, previous: 0 };
const INTERLEAVED = 4;
/** For one product, interleaving repays its two copies only with this much work a row. */
const COST_PER_ROW_WORTH_INTERLEAVING = 30;

export interface StoredOptions {
  /** Multiplies every entry. Default 1. */
  scale?: number;
  /** Owns the storage. Default: the run's. */
  scope?: Scope;
  /** Whether its products count in `stats.products`, as those of the caller's matrix do. Default false. */
  counted?: boolean;
}

/** A sparse matrix in the arena, in the storage that suits its structure. `space` has its number of rows. */
export class StoredOperator implements Operator {
  readonly space: Space;
  readonly cost: number;
  readonly storage: Storage;
  readonly counted: boolean;
  /** A rectangular matrix has no x of the result's length, so its kernels read these zeros in that place. */
  private readonly zeros: Block | undefined;

  constructor(space: Space, matrix: Csr, { scale = 1, scope = space.run.scope, counted = false }: StoredOptions = {}) {
    this.space = space;
    this.counted = counted;
    this.storage = storeByDiagonals(matrix, scale, scope) ?? storeBySortedRows(matrix, scale, scope);
    this.cost = this.storage.cost;
    if (matrix.rows !== matrix.cols) {
      this.zeros = space.block(1, scope);
      space.clear(this.zeros);
    }
  }

  apply(X: Block, Y: Block): void {
    if (this.cost > COST_PER_ROW_WORTH_INTERLEAVING * X.rows && this.fusedRecurrence([PRODUCT], X, Y)) return;
    this.fusedStep(PRODUCT, X, X, Y);
  }

  fusedStep(step: RecurrenceStep, X: Block, previous: Block, Y: Block): void {
    const { run } = this.space;
    for (let j = 0; j < X.cols; j++) {
      const own = this.zeros?.pointer ?? X.columnPointer(j);
      const z = step.previous === 0 ? own : previous.columnPointer(j);
      this.storage.step(run.threads, step, X.columnPointer(j), own, z, Y.columnPointer(j));
    }
    if (this.counted) run.products += X.cols;
  }

  fusedRecurrence(steps: readonly RecurrenceStep[], X: Block, Y: Block): boolean {
    const { interleavedStep } = this.storage;
    if (!interleavedStep || this.zeros || X.cols < INTERLEAVED - 1) return false;
    const { run, chunks, chunkSize, padded, ld } = this.space;
    withScope((scope) => {
      const buffers = [0, 1].map(() =>
        scope.f64(INTERLEAVED * ld, "Interleaved vectors").fill(0, INTERLEAVED * padded),
      );
      for (let first = 0; first < X.cols; first += INTERLEAVED) {
        const cols = Math.min(INTERLEAVED, X.cols - first);
        let [current, other] = buffers.map((buffer) => buffer.byteOffset);
        parallel(run.threads, "interleaveChunk", chunks, chunkSize, padded, X.columnPointer(first), ld, cols, current);
        for (const step of steps) {
          interleavedStep(run.threads, step, current, step.previous === 0 ? current : other, other);
          [current, other] = [other, current];
        }
        parallel(run.threads, "separateChunk", chunks, chunkSize, padded, current, Y.columnPointer(first), ld, cols);
      }
    });
    if (this.counted) run.products += steps.length * X.cols;
    return true;
  }
}
