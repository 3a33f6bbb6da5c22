import { checkDense, checkDenseShape, isDoubles } from "../../dense/argument.js";
import { drive, RUN_CHECKS, type RunOptions, type Steps } from "../../runtime/driver.js";
import { ConvergenceError, InputError, Stop } from "../../runtime/errors.js";
import { type Checks, checkOptions, integerFrom, oneOf } from "../../runtime/options.js";
import type { Run } from "../../runtime/run.js";
import { type DenseMatrix, zeros } from "../../space/dense-matrix.js";
import { largestMagnitude, unitScale } from "../../space/scaling.js";
import { QrFactorization } from "./factorization.js";
import { SKETCHES } from "./pass.js";
import { StreamedTall } from "./streamed.js";
import { QR_METHODS, type QrMethod } from "./table.js";
import type { Tall } from "./tall.js";

export interface QrOptions extends RunOptions {
  /** The default, `"auto"`, is Cholesky QR where that is safe and TSQR elsewhere. */
  method?: QrMethod;
  /** Takes exactly this many passes, and returns Q however far from orthonormal it is. */
  passes?: number;
  /** `"mixed"` allows the float32 forms of `"svqr"` and `"dd-cholqr"`, which lose backward accuracy. */
  precision?: "double" | "mixed";
  /** For `"rand-cholqr"`. Default `"multisketch"`. */
  sketch?: "multisketch" | "gaussian" | "countsketch";
}

export interface QrResult {
  /** rows×cols, with orthonormal columns. */
  Q: DenseMatrix;
  /** cols×cols, upper triangular, with no negative entry on its diagonal. */
  R: DenseMatrix;
  passes: number;
  /** ‖I − QᵀQ‖₂, as measured. */
  orthogonalityError: number;
  method: QrMethod;
}

const CHECKS: Checks<QrOptions> = {
  method: oneOf(Object.keys(QR_METHODS)),
  passes: integerFrom(1),
  precision: oneOf(["double", "mixed"]),
  sketch: oneOf(SKETCHES),
  ...RUN_CHECKS,
};

/**
 * V = Q·R for a dense matrix with no more columns than rows. A method that cannot cope throws a `ConvergenceError`.
 *
 * @example
 * const { Q, R } = await qr({ rows: 3, cols: 2, data: Float64Array.of(3, 4, 0, 1, 1, 1) });
 */
export async function qr(V: DenseMatrix, options: QrOptions = {}): Promise<QrResult> {
  checkQrOptions(options);
  const { method = "auto" } = options;
  checkDenseShape(V, "V");
  const { rows, cols } = V;
  if (rows < cols) {
    throw new InputError(
      `V is ${rows}×${cols}, but qr needs no more columns than rows. Use householderQr of ritz/dense`,
    );
  }
  if (cols === 0) return { Q: zeros(rows, 0), R: zeros(0, 0), passes: 0, orthogonalityError: 0, method };
  if (!isDoubles(V.data)) checkDense(V, "V");
  const data = isDoubles(V.data) ? V.data : Float64Array.from(V.data);
  return drive(options, (run) => factor(run, { rows, cols, data }, { ...options, method }));
}

/** @internal */
export function checkQrOptions(options: QrOptions): void {
  checkOptions("qr", options, CHECKS);
  const { method = "auto", precision, sketch } = options;
  if (precision === "mixed" && method !== "svqr" && method !== "dd-cholqr") {
    throw new InputError(`Only "svqr" and "dd-cholqr" have a mixed-precision form, not "${method}"`);
  }
  if (sketch && method !== "rand-cholqr") throw new InputError(`sketch is for "rand-cholqr", not "${method}"`);
}

function* factor(run: Run, V: DenseMatrix, options: QrOptions & { method: QrMethod }): Steps<QrResult> {
  const tall = new StreamedTall(run, V);
  return yield* factorTall(tall, scaleColumns(tall, V), () => tall.toMatrix(), options);
}

/** @internal The columns of `tall` have been multiplied by `scales`. `exportQ` copies out what it then holds. */
export function* factorTall(
  tall: Tall,
  scales: Float64Array,
  exportQ: () => DenseMatrix,
  options: QrOptions & { method: QrMethod },
): Steps<QrResult> {
  const { method } = options;
  const factorization = new QrFactorization(tall, options);
  const result = (): QrResult => {
    const { R, passes } = factorization;
    const data = R.data.map((entry, at) => entry / scales[Math.floor(at / R.rows)]);
    if (!Number.isFinite(largestMagnitude(data)))
      throw new InputError("R is beyond the range of doubles: scale V down");
    return { orthogonalityError: factorization.error(), Q: exportQ(), R: { ...R, data }, passes, method };
  };
  try {
    yield* factorization.run();
    return result();
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    if (error.reason !== "breakdown") throw error.withPartial(result(), "Q may not be orthonormal yet");
    const message = `"${method}" cannot factor this matrix: ${error.message}. "auto", "tsqr" and "householder" take any`;
    throw new ConvergenceError(message, "breakdown", result());
  }
}

/** The Gram matrix, which most methods need anyway, shows whether any entry is not finite or any square out of range. */
function scaleColumns(tall: StreamedTall, V: DenseMatrix): Float64Array {
  const lengths = tall.lengths();
  if (lengths.every((length) => length > 1e-50 && length < 1e50)) return lengths.fill(1);
  checkDense(V, "V");
  const scales = lengths.map((_, j) => unitScale(largestMagnitude(V.data.subarray(j * V.rows, (j + 1) * V.rows))));
  tall.rewrite(({ space, block }) => space.combine(block, [scales, block]));
  return scales;
}
