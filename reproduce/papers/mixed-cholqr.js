import { PASS_SETTING, passByPass } from "../tall-matrices.js";

export const title =
  "Yamazaki, Tomov and Dongarra, Mixed-precision Cholesky QR factorization and its case studies on multicore CPU with multiple GPUs, 2015";

export const setting = PASS_SETTING;

const COLUMNS = ["K20", "K30", "Hilbert", "Synthetic"];
const TABLE = {
  "dd-CholQR": ["1e-4, 1e-15", "1f, 9e-12, 1e-15", "1f, 1f, 2e-10, 1e-15", "3e-15, 3e-16"],
  CholQR: ["6f, 2, 6e-15", "2e9f, 2e2f, 1, 2e-9, 5e-15", "1f, 1f, 1f, 1f, 5e-4, 1e-15", "1f, 7e-15, 5e-16"],
  SVQR: ["7, 9e-7, 7e-15", "3, 1, 8e-13, 7e-15", "1, 4, 2e-9, 1e-14", "1, 2e-8, 3e-14, 9e-15"],
  MGS: ["2e-4, 1e-15", "0.9, 1e-15", "0.1, 3e-14, 9e-16", "7e-16"],
  CGS: ["9, 4, 2e-6, 1e-15", "pass 6: 1e-15", "pass 8: 4e-14; pass 9: 1e-15", "20, 3e-14, 6e-16"],
  CAQR: ["2e-15", "2e-16", "2e-15", "4e-15"],
};

export function reproduce() {
  return passByPass(
    COLUMNS.flatMap((matrix, j) => Object.entries(TABLE).map(([method, row]) => [matrix, method, row[j]])),
  );
}
