// Singular value QR: Yamazaki, Tomov and Dongarra, Stability and performance of various singular value QR implementations
// on multicore CPU with a GPU, 2016. R comes from the Gram matrix's eigensystem with its small values raised, so no pass fails.
import { factorQr } from "../../dense/blocked.js";
import { makeDiagonalPositive } from "../../dense/factorizations.js";
import { symmetricEigen } from "../../dense/symmetric-eigen.js";
import { withWorkspace } from "../../dense/view.js";
import { EPSILON } from "../../space/scaling.js";
import { dependentColumn, type Pass } from "./pass.js";
import { divideInSingle, SINGLE_EPSILON } from "./single.js";

export const singularValueQr: Pass = (V, { precision }) => {
  const [n, lengths, G] = [V.cols, V.lengths(), V.gram()];
  const vanished = lengths.findIndex((length) => !(length > 1e-150));
  if (vanished >= 0) throw dependentColumn(vanished);
  const data = G.data.map((entry, at) => entry / lengths[at % n] / lengths[Math.floor(at / n)]);
  const { values, vectors } = symmetricEigen({ ...G, data });
  const floor = EPSILON * values[n - 1];

  const R = withWorkspace(V.space.run.threads, (space) => {
    const root = space.matrix(n, n);
    // The largest rows go first, where Householder QR keeps each to its own accuracy.
    for (let i = 0; i < n; i++) {
      const weight = Math.sqrt(Math.max(Math.abs(values[i]), floor));
      for (let j = 0; j < n; j++) root.set(n - 1 - i, j, weight * vectors.data[j + i * n] * lengths[j]);
    }
    makeDiagonalPositive(factorQr(root).stored);
    return root.toUpper();
  });
  // Once the Gram matrix has lost all its digits, a solve in doubles makes Q no more orthogonal than one in float32.
  if (precision === "mixed" && values[0] <= floor) divideInSingle(V, R, Math.sqrt(SINGLE_EPSILON / EPSILON));
  else V.divide(R);
  return R;
};
