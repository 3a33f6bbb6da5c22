// Every eigenvalue in an interval: by slices that the inertia counts, or else by ever more of the values nearest its middle.
import type { Steps } from "../runtime/driver.js";
import { InputError, Stop } from "../runtime/errors.js";
import { EPSILON } from "../space/scaling.js";
import type { Found } from "./found.js";
import type { Pencil } from "./pencil.js";
import { fitsInArena } from "./plan/costs.js";
import type { Planner } from "./plan/planner.js";
import type { ShiftPlanner } from "./plan/shifts.js";
import type { Problem } from "./problem.js";
import { type Search, search, within } from "./search.js";
import { hasStandardForm } from "./transforms/standard.js";
import { EXTREMES, type Interval, nearest, type Wanted } from "./wanted.js";

/** Runs the search for the k most wanted values, with the parts given here in place of the usual ones. */
type SearchFor = (wanted: Wanted, k: number, parts: Partial<Search>) => Search;

/** A point and the inertia's count below it. */
interface Cut {
  point: number;
  below: number;
}

/** Beyond this many values, orthogonalizing them costs more than another factorization. */
const SLICE = 70;
const MOST_DEPTH = 60;

/** The pairs in the closed interval. A value within its own error of an end counts as inside. */
export function pairsInside(found: Found, [a, b]: Interval): number[] {
  return found.pairs.flatMap(({ value, error }, index) => {
    const margin = 2 * error + 4 * EPSILON * Math.abs(value);
    return a - margin <= value && value <= b + margin ? [index] : [];
  });
}

/** Adds every pair in the interval to `found`. Returns whether the inertia counted them. */
export function* coverInterval(
  problem: Problem,
  found: Found,
  planner: Planner,
  interval: Interval,
  prefersProbe: boolean,
  searchFor: SearchFor,
): Steps<boolean> {
  const { pencil, shifts } = planner;
  const wantsProbe = prefersProbe && !planner.mustInvert && hasStandardForm(problem);
  if (pencil && shifts && planner.mayInvert && !wantsProbe) {
    if (planner.mustInvert || fitsInArena(yield* pencil.analyze(), problem.space.rows, 0)) {
      yield* new Slicer(problem, found, pencil, shifts, searchFor).cover(interval);
      return true;
    }
    problem.run.decisions.push("Products alone: a factor would not fit in the arena");
  }
  if (planner.needsInnerSolves)
    throw new InputError("Shift-invert over an interval needs a factorization, to count the values in it");
  yield* coverByProducts(found, planner, interval, searchFor);
  return false;
}

class Slicer {
  private readonly problem: Problem;
  private readonly found: Found;
  private readonly pencil: Pencil;
  private readonly shifts: ShiftPlanner;
  private readonly searchFor: SearchFor;
  private first: Cut = { point: 0, below: 0 };
  private last: Cut = this.first;
  /** How far rounding may move a value relative to a cut. */
  private blur = 0;

  constructor(problem: Problem, found: Found, pencil: Pencil, shifts: ShiftPlanner, searchFor: SearchFor) {
    this.problem = problem;
    this.found = found;
    this.pencil = pencil;
    this.shifts = shifts;
    this.searchFor = searchFor;
  }

  /** Counts a little beyond the ends, so that a value on an end is safely inside the count. */
  *cover([a, b]: Interval): Steps<void> {
    const { pencil, found, problem } = this;
    const { typical, most } = pencil.scales;
    const [from, to] = [a < -1e12 * most ? -Infinity : a, b > 1e12 * most ? Infinity : b];
    for (let stretch = 1; stretch < 1e4; stretch *= 7) {
      const [left, right] = [from, to].map(
        (end) => stretch * (1e-7 * Math.min(Math.abs(end), 1e12 * most) + 1e-11 * typical),
      );
      this.first = yield* pencil.countBelow(from - left, -left);
      this.last = yield* pencil.countBelow(to + right, right);
      this.blur = Math.min(left, right) / 10;
      const count = this.last.below - this.first.below;
      problem.run.decisions.push(`The inertia counts ${count} eigenvalues in the interval`);
      found.reserve(count);
      yield* this.slice(this.first, this.last, 0);
      const isBlurred = [this.first, this.last].some(
        ({ point }) => found.countBetween(point - this.blur, point + this.blur) > 0,
      );
      if (!isBlurred && found.countBetween(this.first.point, this.last.point) === count) return;
    }
    throw new Stop("breakdown", "The values found do not match the inertia's count");
  }

  private *slice(low: Cut, high: Cut, depth: number): Steps<void> {
    const count = high.below - low.below;
    if (count <= 0 || this.missingUpTo(high) <= 0) return;
    const [from, to] = this.finiteEnds(low, high);
    const canSplit = depth < MOST_DEPTH && to - from > 100 * this.blur + 1e-6 * Math.max(-from, to);
    if (count <= SLICE || !canSplit) {
      const steps = this.solve(low, high, count);
      if (yield* within(canSplit ? 12 * count + 250 : Infinity, steps)) return;
      // Values crowd at an end of this slice, far from its shift.
      this.found.dropUnmeasured();
    }
    const middle = yield* this.pencil.countBelow(splitPoint(from, to, this.blur), (to - from) / 1e11);
    yield* this.slice(low, middle, depth + 1);
    yield* this.slice(middle, high, depth + 1);
  }

  private *solve(low: Cut, high: Cut, count: number): Steps<void> {
    const { found, shifts, problem } = this;
    const [from, to] = this.finiteEnds(low, high);
    const side = !shifts.isPlain ? 0 : low.below === 0 ? 1 : high.below === problem.space.dimension ? -1 : 0;
    const wanted = side === 0 ? nearest((from + to) / 2) : side > 0 ? EXTREMES.smallest : EXTREMES.largest;
    const transform = yield* side === 0 ? shifts.near(wanted.target, count) : shifts.outside(side, count);
    // Values a slice's width away hardly compete, so they need no locking, unless the space could run out.
    const isRoomy = 4 * (this.last.below - this.first.below) < problem.geometry.dimension;
    found.lockedFrom = isRoomy
      ? Math.max(
          0,
          found.pairs.findIndex(({ value }) => value > from - 2 * (to - from)),
        )
      : 0;

    const missing = (): number => Math.max(0, this.missingUpTo(high));
    const k = count - found.deflatedValues.filter((value) => low.point < value && value < high.point).length;
    function* check(): ReturnType<Search["check"]> {
      yield;
      return { atLeast: missing(), beyond: Infinity };
    }
    yield* search(this.searchFor(wanted, Math.max(1, k), { transform, check }));
  }

  /** Counting from the interval's start keeps a value on a cut from being counted for both its slices. */
  private missingUpTo({ point, below }: Cut): number {
    return below - this.first.below - this.found.countBetween(this.first.point - this.blur, point + this.blur);
  }

  private finiteEnds(low: Cut, high: Cut): Interval {
    const far = 10 * this.pencil.scales.most;
    const from = Number.isFinite(low.point) ? low.point : Math.min(-far, 10 * Math.min(0, high.point));
    return [from, Number.isFinite(high.point) ? high.point : Math.max(far, 10 * Math.max(0, low.point))];
  }
}

/** Near the middle, or the geometric one across decades. An odd fraction avoids the round values that matrices often have. */
function splitPoint(from: number, to: number, blur: number): number {
  const fraction = 0.4987;
  if (from > blur && to > 100 * from) return from * (to / from) ** fraction;
  if (to < -blur && from < 100 * to) return to * (from / to) ** fraction;
  return from + fraction * (to - from);
}

/** Without a count, the k values nearest the middle cover the interval once the k-th lies outside it. */
function* coverByProducts(found: Found, planner: Planner, [a, b]: Interval, searchFor: SearchFor): Steps<void> {
  const spectrum = yield* (yield* planner.polynomial()).spectrum();
  const [from, to] = [Math.max(a, spectrum.lowest), Math.min(b, spectrum.highest)];
  if (from > to) return;
  const wanted = nearest((from + to) / 2);
  const most = found.room + found.count;
  let k = Math.ceil(spectrum.countBelow(to) - spectrum.countBelow(from)) + 2;
  for (; ; k = Math.ceil(1.5 * k) + 2) {
    k = Math.min(k, most);
    yield* search(searchFor(wanted, k, { transform: yield* planner.byProducts(wanted, k + found.deflated.cols) }));
    const { value, error } = found.pairs[found.best(wanted, k)[k - 1]];
    if (k === most || wanted.distance(value) > (to - from) / 2 + 4 * error + 4 * found.tol * Math.abs(value)) return;
  }
}
