import { choleskyQr, choleskyQrOrTsqr, choleskyQrWithFallback, shiftedCholeskyQr } from "./cholesky.js";
import { doubledCholeskyQr } from "./double-double.js";
import { classicalGramSchmidt, modifiedGramSchmidt } from "./gram-schmidt.js";
import { householder, tsqr } from "./householder.js";
import type { Pass } from "./pass.js";
import { sketchedQr } from "./sketch.js";
import { singularValueQr } from "./svqr.js";

export type QrMethod =
  | "auto"
  | "mgs"
  | "cgs"
  | "cgs2"
  | "householder"
  | "tsqr"
  | "cholqr"
  | "cholqr2"
  | "cholqr-iterated"
  | "shifted-cholqr3"
  | "dd-cholqr"
  | "svqr"
  | "rand-cholqr";

/** @internal */
export interface QrRecipe {
  passes: readonly Pass[];
  /** The last pass is repeated until Q is orthonormal. */
  repeats?: true;
  /** By its nature, the method loses orthogonality as the condition number grows. */
  isRough?: true;
}

/** @internal Every method of `qr`. The solvers' `orthogonalization` and the conformance tests read this table too. */
export const QR_METHODS: Record<QrMethod, QrRecipe> = {
  auto: { passes: [choleskyQrOrTsqr], repeats: true },
  mgs: { passes: [modifiedGramSchmidt], isRough: true },
  cgs: { passes: [classicalGramSchmidt(1)], isRough: true },
  cgs2: { passes: [classicalGramSchmidt(2)] },
  householder: { passes: [householder] },
  tsqr: { passes: [tsqr] },
  cholqr: { passes: [choleskyQr], isRough: true },
  cholqr2: { passes: [choleskyQr, choleskyQr] },
  "cholqr-iterated": { passes: [choleskyQrWithFallback], repeats: true },
  "shifted-cholqr3": { passes: [shiftedCholeskyQr, choleskyQr, choleskyQr] },
  "dd-cholqr": { passes: [doubledCholeskyQr], repeats: true },
  svqr: { passes: [singularValueQr], repeats: true },
  "rand-cholqr": { passes: [sketchedQr, choleskyQr] },
};
