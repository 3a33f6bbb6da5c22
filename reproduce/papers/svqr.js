import { qr } from "../../dist/index.js";
import { MATRICES, METHODS, PASS_SETTING, passByPass, plain, show } from "../tall-matrices.js";

export const title =
  "Yamazaki, Tomov and Dongarra, Stability and performance of various singular value QR implementations on multicore CPU with a GPU, 2016";

export const setting = `${PASS_SETTING} The last rows give ‖V − QR‖, ours in the Frobenius norm, and must be at most 100 times the paper's.`;

export async function* reproduce() {
  yield* passByPass([
    ["Dependent", "CholQR", "5.8e2f, 2.8e2f, 1.9e2f, 1.5e2, 1, 4.7e-16"],
    ["Dependent", "SVQR", "1, 6.7e-13, 5.9e-15"],
    ["K30", "CholQR", "2.8e8f, 1.4e2f, 1f, 2.1e-12, 2.0e-14"],
    ["K30", "SVQR", "1, 1, 3.0e-13, 2.2e-14"],
    ["K30", "ds-SVQR", "2.5, 1.4e-13, 2.3e-14"],
    ["Hilbert", "CholQR", "1f, 1f, 1.5f, 3.8f, 4.5e-4, 1.4e-15"],
    ["Hilbert", "SVQR", "1, 1, 1.6e-7, 1.2e-14"],
    ["Hilbert", "ds-SVQR", "1.4, 8.3e-11, 1.4e-14"],
    ["Synthetic", "CholQR", "1f, 6.5e-15, 5.4e-16"],
    [
      "Synthetic",
      "SVQR",
      "1, 2.8e-8, 1.6e-14",
      {
        passes: 7,
        cause:
          "the columns differ only in their 48th digit, and a pass gains about 8 digits unless the first row happens to cancel exactly",
      },
    ],
    ["Synthetic", "ds-SVQR", "1, 1.0e-13, 1.1e-14"],
  ]);
  for (const [matrix, method, paper] of [
    ["K30", "SVQR", 2.5e-10],
    ["K30", "ds-SVQR", 6.5e-2],
    ["Hilbert", "SVQR", 1.2e-16],
    ["Hilbert", "ds-SVQR", 1.5e-7],
    ["Synthetic", "SVQR", 3.2e-15],
    ["Synthetic", "ds-SVQR", 1.2e-13],
  ]) {
    const { Q, R } = await qr(MATRICES[matrix], METHODS[method]);
    const error = plain.size(plain.minus(MATRICES[matrix], plain.times(Q, R)));
    yield {
      figure: `${matrix}, ${method}: backward error`,
      paper: paper.toExponential(1),
      ours: show(error),
      holds: error < 100 * paper,
    };
  }
}
