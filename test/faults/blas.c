/* A plain BLAS with the faults that the tests switch on. */
#ifndef INTEGER
#define INTEGER int
#endif
#define TRANSPOSE 112

#ifndef EMPTY
void cblas_dcopy(INTEGER n, const double *x, INTEGER incx, double *y, INTEGER incy) {
  for (INTEGER i = 0; i < n; i++) y[i * incy] = x[i * incx];
}

void cblas_dgemm(int order, int ta, int tb, INTEGER m, INTEGER n, INTEGER k, double alpha, const double *a, INTEGER lda,
                 const double *b, INTEGER ldb, double beta, double *c, INTEGER ldc) {
  for (INTEGER j = 0; j < n; j++) {
    for (INTEGER i = 0; i < m; i++) {
      double sum = 0;
      for (INTEGER p = 0; p < k; p++)
        sum += a[ta == TRANSPOSE ? p + i * lda : i + p * lda] * b[tb == TRANSPOSE ? j + p * ldb : p + j * ldb];
#ifdef WRONG
      if (WRONG) sum *= 1.001;
#endif
      c[i + j * ldc] = alpha * sum + (beta == 0 ? 0 : beta * c[i + j * ldc]);
    }
  }
}
#endif

#ifdef UNLOCKED
int openblas_get_parallel(void) { return 0; }
const char *openblas_get_config(void) { return "OpenBLAS 0.3.20 SINGLE_THREADED"; }
#endif
