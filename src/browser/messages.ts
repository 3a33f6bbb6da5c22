// What passes between a page and its solver worker.
import type { Progress } from "../runtime/driver.js";
import { ConvergenceError, InputError, type StopReason } from "../runtime/errors.js";
import type { Csr } from "../sparse/csr.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";

export type Solver = (...args: never[]) => Promise<unknown>;

export interface Call {
  id: number;
  /** The arguments, with the options last. */
  args: unknown[];
  wantsProgress: boolean;
  isCancelled: boolean;
}

export type Request = Call | { cancel: number };

export type Reply =
  "ready" | { id: number; progress: Progress } | { id: number; result: unknown } | { id: number; failure: Failure };

/** A message keeps no class, so ritz's own errors travel as their fields. */
export type Failure =
  { input: string } | { message: string; reason: StopReason; partial: unknown } | { other: unknown };

const SPARSE = "ritz.sparse";

/** Whether a message can carry this: it holds no callback, and no object of a class that would be lost. */
export function isPortable(value: unknown): boolean {
  if (typeof value === "function" || typeof value === "symbol") return false;
  if (value instanceof SparseMatrix || isLeaf(value)) return true;
  const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return isPlain && Object.values(value as object).every(isPortable);
}

export function pack(value: unknown): unknown {
  return value instanceof SparseMatrix ? { [SPARSE]: value.csr } : mapParts(value, pack);
}

export function unpack(value: unknown): unknown {
  const csr = (value as { [SPARSE]?: Csr } | undefined)?.[SPARSE];
  return csr ? SparseMatrix.adopt(csr) : mapParts(value, unpack);
}

/** The buffers of a result, which can be handed over without a copy. */
export function buffersOf(value: unknown, found: Set<ArrayBuffer> = new Set()): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value) && value.buffer instanceof ArrayBuffer) found.add(value.buffer);
  if (!isLeaf(value)) for (const part of Object.values(value as object)) buffersOf(part, found);
  return found;
}

export function packError(error: unknown): Failure {
  if (error instanceof InputError) return { input: error.message };
  if (!(error instanceof ConvergenceError)) return { other: error };
  return { message: error.message, reason: error.reason, partial: error.partial };
}

export function unpackError(failure: Failure, signal: AbortSignal | undefined): unknown {
  if ("input" in failure) return new InputError(failure.input);
  if ("other" in failure) return failure.other;
  const { message, reason, partial } = failure;
  return new ConvergenceError(message, reason, partial, reason === "aborted" ? { cause: signal?.reason } : undefined);
}

function isLeaf(value: unknown): boolean {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return true;
  return Array.isArray(value) && typeof value[0] === "number";
}

function mapParts(value: unknown, change: (part: unknown) => unknown): unknown {
  if (isLeaf(value)) return value;
  if (Array.isArray(value)) return value.map(change);
  return Object.fromEntries(Object.entries(value as object).map(([name, part]) => [name, change(part)]));
}
