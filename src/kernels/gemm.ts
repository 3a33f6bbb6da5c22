// The dense matrix product: the system's BLAS when there is one, or else tiles that stay in registers.
import { innerProducts } from "./dense/inner-products";
import { multiplyPacked, multiplyUnpacked } from "./dense/panels";
import { gemv, gemvTransposed } from "./gemv";
import { blasGemm, hasBlas } from "./host";
import { scale } from "./level1";
import { entry } from "./memory";

/** Below this many multiplications, the call costs more than the BLAS saves. */
const BLAS_FROM: f64 = 8000;
/** With no more columns than this, an entry of A is used too few times to repay packing it. */
const FEW_COLUMNS: i32 = 12;

/**
 * C = alpha·op(A)·op(B) + beta·C for an m×n matrix C, column-major, as in the BLAS. With beta = 0, C may hold anything.
 * The route depends on the shape alone, so the same call gives the same bits on any thread.
 */
export function gemm(
  transposeA: bool,
  transposeB: bool,
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: usize,
  lda: i32,
  b: usize,
  ldb: i32,
  beta: f64,
  c: usize,
  ldc: i32,
): void {
  if (m == 0 || n == 0) return;
  if (n > 1 && <f64>m * <f64>n * <f64>k >= BLAS_FROM && hasBlas()) {
    blasGemm(transposeA, transposeB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
    return;
  }
  const byInnerProducts = transposeA && !transposeB && (n == 1 || k >= 8 * min(m, n) || (k >= 256 && n <= 128));
  const byTiles = k > 0 && !byInnerProducts && (n > 1 || transposeA);
  if (beta != 1 && !(byTiles && beta == 0)) {
    for (let j = 0; j < n; j++) scale(m, beta, entry(c, ldc, 0, j), entry(c, ldc, 0, j));
  }
  if (byTiles) {
    if (transposeA || transposeB || n > FEW_COLUMNS) {
      multiplyPacked(transposeA, transposeB, m, n, k, alpha, a, lda, b, ldb, beta != 0, c, ldc);
    } else multiplyUnpacked(m, n, k, alpha, a, lda, b, ldb, beta != 0, c, ldc);
  } else if (!byInnerProducts) gemv(m, k, alpha, a, lda, b, transposeB ? ldb : 1, c);
  else if (n == 1) gemvTransposed(k, m, alpha, a, lda, b, c);
  else innerProducts(m, n, k, alpha, a, lda, b, ldb, c, ldc, beta == 0 && a == b && lda == ldb && m == n);
}
