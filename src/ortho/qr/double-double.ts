// Yamazaki, Tomov and Dongarra, Mixed-precision Cholesky QR factorization and its case studies on multicore CPU with
// multiple GPUs, 2015. With the Gram matrix and its factor in twice the data's precision, the loss is ε·κ, not ε·κ².
import { kernels } from "../../runtime/kernels.js";
import { parallel } from "../../runtime/pool.js";
import { withScope } from "../../runtime/scope.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { factorGram } from "./cholesky.js";
import type { Pass } from "./pass.js";
import { divideInSingle } from "./single.js";
import type { Tall } from "./tall.js";

export const doubledCholeskyQr: Pass = (V, { precision }) => {
  if (precision === "mixed") return inSingleAndDouble(V);
  const R = preciseFactor(V);
  V.divide(R);
  return R;
};

/** From a pivot that is not positive on, R's block is the identity. */
function preciseFactor(V: Tall): DenseMatrix {
  const n = V.cols;
  return withScope((scope) => {
    const bounds = scope.store(
      V.lengths().map((length) => 2 ** Math.ceil(Math.log2(1.01 * length))),
      "Column lengths",
    );
    const sums = V.reduceChunks((3 * n * (n + 1)) / 2, ({ space, block }, shares) => {
      const { chunks, chunkSize, rows, ld } = space;
      parallel(
        space.threadsFor(n * n),
        "preciseGramChunk",
        chunks,
        chunkSize,
        rows,
        ld,
        block.pointer,
        n,
        bounds,
        shares,
      );
    });
    const [gram, r] = [scope.store(sums, "A Gram matrix"), scope.f64(2 * n * n, "A triangle").fill(0)];
    for (let j = 0, sound = n; j < n; j++) {
      const column = gram + 12 * j * (j + 1);
      if (!kernels().preciseCholeskyColumn(j, Math.min(j + 1, sound), n, column, r.byteOffset)) sound = j;
      if (j >= sound) r[j + j * n] = 1;
    }
    return { rows: n, cols: n, data: r.slice(0, n * n) };
  });
}

/** The same one precision down: float32 data and solve, with the Gram matrix and its factor in doubles. */
function inSingleAndDouble(V: Tall): DenseMatrix {
  V.rewrite(({ space, block: { cols, rows, ld, pointer } }) =>
    parallel(space.threadsFor(cols), "roundToSingle", cols, rows, ld, pointer),
  );
  const { R } = factorGram(V, 0);
  divideInSingle(V, R, 0);
  return R;
}
