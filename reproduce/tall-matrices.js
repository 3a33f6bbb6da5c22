// The test matrices of the papers on tall-skinny QR, and their pass-by-pass tables.
import { laplace } from "../dist/gallery.js";
import { qr } from "../dist/index.js";
import { internal, randomStream, sequence, times } from "./support.js";

export const plain = await internal("test/dense/arithmetic.ts");
const { dense, get } = plain;

/** The powers of a quarter of the 33×33 grid's Laplacian, on a vector of ones. */
function krylov(cols) {
  const [A, powers] = [laplace(33, 33), [new Float64Array(1089).fill(1)]];
  while (powers.length < cols) powers.push(times(A, powers.at(-1)).map((entry) => entry / 4));
  return dense(1089, cols, (i, j) => powers[j][i]);
}

const random = randomStream(1);
const [uniform, tiny] = [dense(1000, 15, random), sequence(100, () => random() * Number.EPSILON ** 3)];

export const MATRICES = {
  Dependent: dense(1000, 15, (i, j) =>
    j % 3 < 2
      ? get(uniform, i, j)
      : Number.EPSILON * get(uniform, i, j) + get(uniform, i, j - 1) + get(uniform, i, j - 2),
  ),
  K20: krylov(20),
  K30: krylov(30),
  Hilbert: dense(100, 100, (i, j) => 1 / (i + j + 1)),
  Synthetic: dense(101, 100, (i, j) => (i === 0 ? 1 : i === j + 1 ? tiny[j] : 0)),
};

export const METHODS = {
  CholQR: { method: "cholqr-iterated" },
  "dd-CholQR": { method: "dd-cholqr" },
  SVQR: { method: "svqr" },
  "ds-SVQR": { method: "svqr", precision: "mixed" },
  MGS: { method: "mgs" },
  CGS: { method: "cgs" },
  CAQR: { method: "tsqr" },
};

export const PASS_SETTING =
  "‖I − QᵀQ‖₂ after each pass, until it is below 1e-13. An f marks a failed Cholesky pivot in the paper's run. " +
  "These matrices are singular to working precision, so a row is as expected when it takes at most one pass more than the paper's.";

export const show = (value) => value.toExponential(0).replace("e+", "e");

/** `table` has rows of [matrix, method, the paper's errors], and for a known difference its passes and cause. */
export async function* passByPass(table) {
  for (const [matrix, method, paper, difference] of table) {
    const allowed = difference?.passes ?? Number(/pass (\d+): \S+$/.exec(paper)?.[1] ?? paper.split(", ").length) + 1;
    const errors = [];
    for (let passes = 1; passes <= allowed + 2 && !(errors.at(-1) < 1e-13); passes++) {
      errors.push((await qr(MATRICES[matrix], { ...METHODS[method], passes })).orthogonalityError);
    }
    const holds = errors.length <= allowed && errors.at(-1) < 1e-13;
    const cause =
      difference?.cause ?? (errors.length === allowed ? "rounding decides how much the first passes gain" : "");
    yield { figure: `${matrix}, ${method}`, paper, ours: errors.map(show).join(", "), holds, cause };
  }
}
