// The proof that nothing was skipped. If μ is an eigenvalue of B with unit left eigenvector w, then every polynomial q has
// |q(μ)|·|wᴴz| ≤ ‖q(B)·z‖, whether B is normal or not. Arnoldi from a random z supplies a q and that norm, so where |q| is
// large enough, an eigenvalue would need wᴴz to be unlikely small.

import { columnNorm } from "../../dense/small.js";
import type { KrylovSchur, RitzForm } from "../../krylov/krylov-schur.js";
import type { Ranking } from "./ranking.js";

/** For entries of z uniform in (−1, 1), |wᴴz| ≤ δ has a chance of at most 2·δ (Ball, Cube slicing in ℝⁿ, 1986). */
const LEAST_LIKELY_WEIGHT = 5e-7;
const MOST_PIECES = 4000;

/** Whether a run from one random vector has shown, but for a chance of 1e-6, that no eigenvalue is closer than `level`. */
export function rulesOut(basis: KrylovSchur, ritz: RitzForm, ranking: Ranking, level: number): boolean {
  const [re, im] = [
    [...basis.dropped.re, ...ritz.re],
    [...basis.dropped.im, ...ritz.im],
  ];
  const clearances = re.map((_, j) => ranking.distance(re[j], im[j]) - level);
  if (clearances.some((clearance) => !(clearance > 0))) return false;
  if (basis.width === 0) return true;
  const needed = basis.logLength + Math.log((columnNorm(ritz.direction, 0) * basis.startLength) / LEAST_LIKELY_WEIGHT);

  // With no root inside the region, |q| is least on its edge. Pieces of that are halved until each has a bound.
  const height = im.reduce((most, part) => Math.max(most, part), 0);
  const { length, at } = ranking.contour(level, height);
  const pieces = [[0, length]];
  for (let visited = 0; visited < MOST_PIECES; visited++) {
    const piece = pieces.pop();
    if (!piece) return true;
    const [middle, reach] = [(piece[0] + piece[1]) / 2, (piece[1] - piece[0]) / 2];
    const [x, y] = at(middle);
    let [atMiddle, bound] = [0, 0];
    for (let j = 0; j < re.length; j++) {
      const away = Math.sqrt((x - re[j]) ** 2 + (y - im[j]) ** 2);
      atMiddle += Math.log(away);
      bound += Math.log(Math.max(away - reach, clearances[j]));
    }
    if (!(atMiddle > needed)) return false;
    if (!(bound > needed)) pieces.push([middle, piece[1]], [piece[0], middle]);
  }
  return false;
}
