import { Stop } from "../../runtime/errors.js";
import type { PartialSchur } from "./partial-schur.js";
import type { Problem } from "./problem.js";
import type { Transform } from "./transform.js";

interface Setting {
  problem: Problem;
  transform: Transform;
  found: PartialSchur;
  k: number;
  basisSize?: number | undefined;
  blockSize?: number | undefined;
}

/** A basis doubles after this many restarts in which the residuals did not fall tenfold. */
const SLOW_RESTARTS = 15;
/** A round fails after the restarts that hold this many vectors, if the residuals did not fall at all. */
const IDLE_VECTORS = 8000;
const LARGEST_GROWN_BASIS = 240;
const ENTRIES_FOR_GROWTH = 2 ** 26;

/** How large the basis of a round is, when its Ritz values are worth computing, and when it has stalled. */
export class Pace {
  readonly blockSize: number;
  /** The size that the basis may grow to. */
  readonly capacity: number;
  size: number;
  restarts = 0;
  isSlow = false;
  private readonly setting: Setting;
  private work = 0;
  private best = { converged: 0, excess: Infinity, restart: 0 };
  private mark = { excess: Infinity, restart: 0 };

  constructor(setting: Setting) {
    const { problem, transform, found, k, basisSize, blockSize = 1 } = setting;
    this.setting = setting;
    this.blockSize = Math.min(blockSize, found.room);
    // Values inside the spectrum need polynomials of a much higher degree.
    const least = transform.ranking.kind === "nearest" ? 60 : 24;
    this.size = Math.min(found.room, basisSize ?? Math.max(least, 2 * k + 10) + 6 * (blockSize - 1));
    const grown = Math.min(LARGEST_GROWN_BASIS + 2 * k, Math.floor(ENTRIES_FOR_GROWTH / problem.space.share));
    this.capacity = Math.min(found.room, basisSize ?? Math.max(this.size, grown));
  }

  /** Counts a step. A look before the restart should cost a small part of the steps since the last one. */
  isWorthLooking(size: number): boolean {
    const { problem, transform, found } = this.setting;
    this.work += this.blockSize * (transform.operator.cost + 4 * (size + found.count) * problem.space.share);
    if (this.work < 400 * size ** 3 + 200_000) return false;
    this.work = 0;
    return true;
  }

  /** Takes in the state at a restart. */
  note(converged: number, excess: number, mayGiveUp: boolean): void {
    const { best, mark, restarts: restart } = this;
    if (converged > best.converged || excess < 0.9 * best.excess) this.best = { converged, excess, restart };
    this.isSlow = excess >= mark.excess / 10 && restart - mark.restart >= SLOW_RESTARTS;
    if (this.isSlow || excess < mark.excess / 10) this.mark = { excess, restart };
    if (this.isSlow) this.size = Math.min(this.capacity, 2 * this.size);
    const idle = restart - this.best.restart;
    if (mayGiveUp && idle > Math.max(2 * SLOW_RESTARTS, IDLE_VECTORS / this.size)) {
      const advice = "A sigma near the wanted values, or a larger basisSize, may help";
      throw new Stop("stagnation", `The residuals have not fallen in ${idle} restarts. ${advice}`);
    }
  }
}
