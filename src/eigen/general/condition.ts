import type { SchurForm } from "../../dense/schur.js";
import { schurEigenvector } from "../../dense/schur-vectors.js";
import { EPSILON } from "../../space/scaling.js";

/**
 * The largest condition number, 1/|yᴴx|, among the first `count` eigenvalues of a Schur form. Values that differ and are
 * coupled by no more than `negligible` are copies of one, which do not count against each other.
 */
export function worstCondition(form: SchurForm, count: number, negligible: (modulus: number) => number): number {
  const { T, re, im } = form;
  const n = T.rows;
  // Mirrored in its other diagonal, T is a Schur form again, whose right eigenvectors are T's left ones backwards.
  const data = T.data.map((_, p) => T.data[n - 1 - Math.floor(p / n) + (n - 1 - (p % n)) * n]);
  const mirror = { ...form, T: { ...T, data }, re: re.toReversed(), im: im.toReversed().map((part) => -part) };
  let least = 1;
  for (let j = 0; j < count; j += im[j] > 0 ? 2 : 1) {
    const allowed = negligible(Math.hypot(re[j], im[j]));
    const x = schurEigenvector(form, j, allowed);
    const y = schurEigenvector(mirror, n - j - x.cols, allowed);
    const product = (p: number, q: number): number =>
      Math.max(p, q) < x.cols ? re.reduce((sum, _, i) => sum + x.data[i + p * n] * y.data[n - 1 - i + q * n], 0) : 0;
    least = Math.min(least, Math.hypot(product(0, 0) - product(1, 1), product(0, 1) + product(1, 0)));
  }
  return 1 / Math.max(least, EPSILON);
}
