export type { DenseOptions } from "./argument.js";
export { type EighOptions, type EighResult, eigh } from "./eigh.js";
export {
  type CholeskyFactor,
  cholesky,
  householderQr,
  type LuFactor,
  lu,
  type MatmulOptions,
  matmul,
} from "./factorizations.js";
export { type HssMatrix, type HssOptions, hss } from "./hss/hss.js";
export {
  type LowRank,
  type LowRankOptions,
  lowRank,
  type PivotedQr,
  type PivotedQrOptions,
  pivotedQr,
} from "./rank/front-doors.js";
export { bidiagonalize, hessenberg, tridiagonalize } from "./reductions.js";
export { type SchurResult, schur } from "./schur.js";
export { type SvdOptions, type SvdResult, svd } from "./svd.js";
