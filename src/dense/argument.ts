// What every dense front door does first.
import { defaultThreads } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import { type Checks, checkOptions, describe, integerFrom } from "../runtime/options.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import { type View, withWorkspace } from "./view.js";

export interface DenseOptions {
  /** Threads to use, the caller's included. The result does not depend on it. Default: the cores, up to 8. */
  threads?: number;
}

/** @internal */
export type Shape = "any" | "square" | "symmetric";

/** Mirror entries may differ by this share of the largest entry. */
const ROUNDING = 1e-12;

/** @internal */
export function checkDenseShape(A: DenseMatrix, name: string): void {
  if (!(ArrayBuffer.isView(A?.data) || Array.isArray(A?.data))) {
    throw new InputError(`${name} must be { rows, cols, data } with a column-major Float64Array, not ${describe(A)}`);
  }
  const { rows, cols, data } = A;
  if (![rows, cols].every((side) => Number.isSafeInteger(side) && side >= 0)) {
    throw new InputError(`${name} must have whole numbers of rows and cols, not ${describe([rows, cols])}`);
  }
  if (data.length !== rows * cols) {
    throw new InputError(
      `${name} is ${rows}×${cols}, so its data must hold ${rows * cols} numbers, not ${data.length}`,
    );
  }
}

/** @internal Refuses a malformed matrix or one that is not finite, and returns its largest magnitude. */
export function checkDense(A: DenseMatrix, name: string, shape: Shape = "any"): number {
  checkDenseShape(A, name);
  const { rows, cols, data } = A;
  if (shape !== "any" && rows !== cols) throw new InputError(`${name} must be square, not ${rows}×${cols}`);
  const largest = isDoubles(data) || data.every(Number.isFinite) ? largestMagnitude(data) : Number.NaN;
  if (!Number.isFinite(largest)) {
    const at = data.findIndex((entry) => !Number.isFinite(entry));
    const place = `row ${at % rows}, column ${Math.floor(at / rows)} (counting from 0)`;
    throw new InputError(`${name} holds ${describe(data[at])} at ${place}`);
  }
  if (shape === "symmetric") checkSymmetry(A, name, ROUNDING * largest);
  return largest;
}

/** @internal A plain array passes for a matrix's data too, but may hold things other than numbers. */
export function isDoubles(data: unknown): boolean {
  return data instanceof Float64Array;
}

function checkSymmetry({ rows, data }: DenseMatrix, name: string, allowed: number): void {
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < j; i++) {
      if (Math.abs(data[i + j * rows] - data[j + i * rows]) <= allowed) continue;
      const entries = `entry (${i}, ${j}) is ${data[i + j * rows]}, but (${j}, ${i}) is ${data[j + i * rows]}`;
      throw new InputError(`${name} is not symmetric: ${entries}, counting from 0`);
    }
  }
}

/** @internal Checks the options, and returns the threads to use. */
export function checkDenseOptions<Options extends DenseOptions>(
  caller: string,
  options: Options,
  checks?: Checks<Omit<Options, "threads">>,
): number {
  checkOptions(caller, options, { ...checks, threads: integerFrom(1) } as Checks<Options>);
  return options.threads ?? defaultThreads();
}

/** @internal Checks A, and runs `work` on a copy in the arena that `scale`, a power of four, has brought near one. */
export function withScaled<Result>(
  A: DenseMatrix,
  shape: Shape,
  threads: number,
  work: (copy: View, scale: number) => Result,
): Result {
  const scale = unitScale(checkDense(A, "A", shape));
  return withWorkspace(threads, (space) => work(space.load(A, scale), scale));
}

/** @internal Checks a right-hand side, and runs `work` on a copy in the arena, which it returns. */
export function withColumns(B: DenseMatrix, rows: number, threads: number, work: (copy: View) => View): DenseMatrix {
  checkDense(B, "B");
  if (B.rows !== rows) throw new InputError(`B must have ${rows} rows to match the matrix, not ${B.rows}`);
  const result = withWorkspace(threads, (space) => work(space.load(B)).toMatrix());
  if (!Number.isFinite(largestMagnitude(result.data))) {
    throw new InputError("The result overflows: the matrix is singular, or B is too large for it");
  }
  return result;
}
