import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import { type Block, paddedRows } from "../space/block.js";
import type { Operator, RecurrenceStep } from "../space/operator.js";
import type { Space } from "../space/space.js";
import type { Csr } from "./csr.js";
import { storeByDiagonals } from "./diagonals.js";
import { findLocalNumbering } from "./locality.js";
import { type Renumbering, storeBySortedRows } from "./sorted-rows.js";
import type { Storage } from "./storage.js";
import { runRecurrence } from "./wavefront.js";

const PRODUCT: RecurrenceStep = { product: 1, current: 0, previous: 0 };
const INTERLEAVED = 4;
/** For one product, interleaving repays its two copies only with this much work a row. */
const COST_PER_ROW_WORTH_INTERLEAVING = 30;

/** A recurrence this long repays moving its vector into another numbering and back. */
const STEPS_WORTH_RENUMBERING = 6;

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
  /** A second copy of a scattered matrix, in a better numbering. The first long recurrence makes it. */
  private readonly renumbered: () => Renumbered | undefined;

  constructor(space: Space, matrix: Csr, { scale = 1, scope = space.run.scope, counted = false }: StoredOptions = {}) {
    this.space = space;
    this.counted = counted;
    this.storage = storeByDiagonals(matrix, scale, scope) ?? storeBySortedRows(matrix, scale, scope);
    this.cost = this.storage.cost;
    let made: { copy: Renumbered | undefined } | undefined;
    this.renumbered = () => {
      made ??= { copy: storeRenumbered(matrix, scale, scope) };
      return made.copy;
    };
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
    if (this.zeros) return false;
    const copy =
      this.storage.interleavedStep && steps.length >= STEPS_WORTH_RENUMBERING ? this.renumbered() : undefined;
    const { storage } = copy ?? this;
    const interleaves = storage.interleavedStep !== undefined && X.cols >= INTERLEAVED - 1;
    if (!interleaves && steps.length === 1) return false;
    withScope((scope) => {
      const moved = copy ? this.space.block(X.cols, scope) : Y;
      if (copy) this.permute(copy.order, X, Y);
      if (interleaves) this.runInterleaved(storage, steps, copy ? Y : X, moved, scope);
      else this.runSingly(storage, steps, copy ? Y : X, moved, scope);
      if (copy) this.permute(copy.position, moved, Y);
    });
    if (this.counted) this.space.run.products += steps.length * X.cols;
    return true;
  }

  powers(steps: readonly RecurrenceStep[], V: Block): boolean {
    if (this.zeros) return false;
    const { run } = this.space;
    runRecurrence(run.threads, this.storage, steps, (j) => [
      V.columnPointer(j),
      V.columnPointer(steps[j].previous === 0 ? j : j - 1),
      V.columnPointer(j + 1),
    ]);
    if (this.counted) run.products += steps.length;
    return true;
  }

  private runSingly(storage: Storage, steps: readonly RecurrenceStep[], X: Block, Y: Block, scope: Scope): void {
    const spare = this.space.block(1, scope).pointer;
    for (let j = 0; j < X.cols; j++) {
      // Two vectors take turns, so that the last step lands in Y.
      const after = (count: number): number =>
        count === 0 ? X.columnPointer(j) : (steps.length - count) % 2 === 0 ? Y.columnPointer(j) : spare;
      runRecurrence(this.space.run.threads, storage, steps, (i) => [
        after(i),
        after(steps[i].previous === 0 ? i : i - 1),
        after(i + 1),
      ]);
    }
  }

  private runInterleaved(storage: Storage, steps: readonly RecurrenceStep[], X: Block, Y: Block, scope: Scope): void {
    const { run, chunks, chunkSize, padded, ld } = this.space;
    const buffers = [0, 1].map(() => scope.f64(INTERLEAVED * ld, "Interleaved vectors").fill(0, INTERLEAVED * padded));
    for (let first = 0; first < X.cols; first += INTERLEAVED) {
      const cols = Math.min(INTERLEAVED, X.cols - first);
      let [current, other] = buffers.map((buffer) => buffer.byteOffset);
      parallel(run.threads, "interleaveChunk", chunks, chunkSize, padded, X.columnPointer(first), ld, cols, current);
      for (const step of steps) {
        storage.interleavedStep?.(run.threads, step, current, step.previous === 0 ? current : other, other);
        [current, other] = [other, current];
      }
      parallel(run.threads, "separateChunk", chunks, chunkSize, padded, current, Y.columnPointer(first), ld, cols);
    }
  }

  private permute(order: number, X: Block, Y: Block): void {
    const { run, chunks, chunkSize, rows } = this.space;
    for (let j = 0; j < X.cols; j++) {
      parallel(run.threads, "permuteChunk", chunks, chunkSize, rows, order, X.columnPointer(j), Y.columnPointer(j));
    }
  }
}

interface Renumbered extends Renumbering {
  storage: Storage;
}

function storeRenumbered(matrix: Csr, scale: number, scope: Scope): Renumbered | undefined {
  const local = findLocalNumbering(matrix);
  if (!local) return undefined;
  const [order, position] = [0, 1].map(() => scope.i32(paddedRows(matrix.rows), "The matrix"));
  order.set(local);
  const renumbering = { order: order.byteOffset, position: position.byteOffset };
  return { ...renumbering, storage: storeBySortedRows(matrix, scale, scope, renumbering) };
}
