import { addInto, range, selectColumns, submatrix } from "../../dense/small.js";
import { orthonormalize } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import { Block } from "../../space/block.js";
import { zeros } from "../../space/dense-matrix.js";
import type { Found } from "../found.js";
import { straightenArrowhead } from "../methods/implicit-restart.js";
import type { KrylovCycle } from "../methods/krylov-cycle.js";
import { METHODS, type MethodName } from "../methods/table.js";
import type { EigenMethod, Round } from "../methods/task.js";
import type { Planner } from "../plan/planner.js";
import type { Problem } from "../problem.js";
import { strength, type Transform } from "../transforms/transform.js";
import type { Wanted } from "../wanted.js";
import { Keeper, type Slot } from "./keeper.js";
import { fill, type Lead, NO_LEAD, resumeIfSound, rotated, toBlock, viewsOf } from "./state.js";

/** Ritz vectors saved beyond the wanted ones, at least. */
const SPARE = 20;
/** How far a saved shift backs off at first, relative to the spectrum, if it turns out to lie inside. */
const LEAST_STEP = 1e-8;

/** The keeper of a call of `eigsh`. */
export class SymmetricKeeper extends Keeper {
  private readonly problem: Problem;
  private readonly found: Found;
  /** Saved as converged, but short of the tolerance. Only a method can tell whether they have stopped improving. */
  private doubtful: { value: number; vector: Float64Array }[] = [];
  private lead: Lead | undefined;

  constructor(problem: Problem, found: Found, slot: Slot) {
    super(problem.space, slot);
    [this.problem, this.found] = [problem, found];
  }

  /** Measures the saved vectors against the matrices, and adds those that pass to the found ones. */
  restore(): void {
    const { problem, found, saved } = this;
    const X = fill(found.append(Math.min(saved.found.length, found.room)), saved.found);
    orthonormalize(problem.geometry, found.deflated, X);
    found.measure(0, false);
    const failed = range(0, found.count).filter((j) => !found.pairs[j].convergedBy);
    this.doubtful = this.withoutTwins(failed).map((j) => ({
      value: found.pairs[j].value,
      vector: found.vectors.entries(j).slice(),
    }));
    found.remove(failed);
    this.noteRestored(this.foundVectors().length);
  }

  /** The saved shift at an end of the spectrum, which may have taken several moves to find. The inertia checks it anew. */
  savedTransform({ shifts, mayInvert, scales }: Planner, { kind }: Wanted, k: number): Steps<Transform> | undefined {
    const { design } = this;
    const side = kind === "smallest" ? 1 : kind === "largest" ? -1 : 0;
    if (design.length !== 1 || side === 0 || !shifts?.isPlain || !mayInvert) return undefined;
    const step = LEAST_STEP * (scales().typical + Math.abs(design[0]));
    return shifts.outside(side, k, { shift: design[0], step, known: this.found.pairs.map(({ value }) => value) });
  }

  /** The method, whose first rounds take up what was saved. */
  resuming(name: MethodName): EigenMethod {
    this.lead ??= this.takeLead();
    return (round, transform) => {
      const isMovable = transform?.name === "shift-invert" && !transform.isInexact && !transform.wantsAllBelow;
      this.design = isMovable ? [transform.pole as number] : [];
      const doubtful = this.takeDoubtful(round);
      return doubtful.length > 0 ? this.refine(name, round, transform, doubtful) : this.follow(name, round, transform);
    };
  }

  protected foundVectors(): Float64Array[] {
    return this.withoutTwins(viewsOf(this.found.vectors));
  }

  private withoutTwins<Item>(items: Item[]): Item[] {
    return this.problem.hasTwins ? items.filter((_, j) => j % 2 === 0) : items;
  }

  /** Those among the round's best k. The others belong to another slice of an interval. */
  private takeDoubtful({ found, wanted, k }: Round): Float64Array[] {
    const distances = [...found.pairs, ...this.doubtful].map(({ value }) => wanted.distance(value));
    const level = distances.sort((a, b) => a - b)[k - 1] ?? Infinity;
    const taken = this.doubtful.filter(({ value }) => wanted.distance(value) <= level);
    this.doubtful = this.doubtful.filter((each) => !taken.includes(each));
    return taken.slice(0, Math.min(k, found.room)).map(({ vector }) => vector);
  }

  /** A round for these vectors alone, which leaves the lead to the next. */
  private *refine(
    name: MethodName,
    round: Round,
    transform: Transform | undefined,
    vectors: Float64Array[],
  ): Steps<void> {
    const scope = this.space.run.scope.child();
    try {
      const start = toBlock(this.space, vectors, scope);
      const k = Math.min(round.k, round.found.count + start.cols);
      const tuning = { ...round.tuning, s: 1, blockSize: undefined, reorthogonalization: "full" } as const;
      yield* METHODS[name].run({ ...round, k, atLeast: start.cols, beyond: Infinity, start, tuning }, transform);
    } finally {
      scope.release();
    }
  }

  private *follow(name: MethodName, given: Round, transform: Transform | undefined): Steps<void> {
    const [lead, scope] = [this.lead as Lead, this.space.run.scope.child()];
    this.lead = NO_LEAD;
    const round = { ...given };
    if (lead.guesses > 0) {
      round.start = toBlock(this.space, lead.basis.slice(0, lead.guesses), scope);
      const width = lead.H.cols > 0 ? lead.H.rows - lead.H.cols : 1;
      if (METHODS[name].transformed) round.tuning = { ...round.tuning, blockSize: round.tuning.blockSize ?? width };
    }
    const mayResume = lead.H.cols > 0 && (round.tuning.reorthogonalization ?? "full") === "full";
    const foundBefore = round.found.count;
    round.observe = (work) => {
      if (!(work instanceof Block) && mayResume)
        this.noteRelation(resume(work, round, transform as Transform, lead, name === "implicit-restart"));
      this.live = () => {
        const { found, k, atLeast } = round;
        const needed = Math.max(1, k - found.count, atLeast - (found.count - foundBefore));
        return {
          found: [...viewsOf(found.vectors), ...this.doubtful.map(({ vector }) => vector)],
          ...(work instanceof Block
            ? { basis: viewsOf(work), guesses: work.cols, H: zeros(work.cols, 0) }
            : leadOf(work, transform as Transform, needed)),
        };
      };
    };
    try {
      yield* METHODS[name].run(round, transform);
    } finally {
      this.live = undefined;
      scope.release();
    }
  }
}

/** What a thick restart would keep. */
function leadOf({ basis }: KrylovCycle, transform: Transform, needed: number): Lead {
  const { values, vectors } = basis.ritzPairs(true);
  const strengths = values.map((image) => strength(transform, image));
  const order = range(0, values.length).sort((i, j) => strengths[j] - strengths[i]);
  const kept = order.slice(0, needed + Math.max(SPARE, needed));
  return rotated(transform.operator.space, basis.relation, selectColumns(vectors, kept), needed);
}

/** Loads as many of the saved Ritz vectors as leave the first cycle a step to take. */
function resume(
  { basis, planner }: KrylovCycle,
  { problem, found }: Round,
  { operator }: Transform,
  lead: Lead,
  needsTridiagonal: boolean,
): boolean {
  const { width } = basis;
  const saved = lead.H.cols;
  const size = Math.min(saved, (planner.stepsLeft(basis) - 1) * width);
  if (size < 1 || lead.H.rows !== saved + width) return false;
  const H = zeros(size + width, size);
  for (let j = 0; j < size; j++) H.data[j + j * H.rows] = lead.H.data[j + j * lead.H.rows];
  addInto(H, size, 0, submatrix(lead.H, saved, 0, width, size));
  const shorter = { ...lead, basis: [...lead.basis.slice(0, size), ...lead.basis.slice(saved)], H };
  return resumeIfSound(problem.geometry, operator, found.locked, shorter, (vectors) => {
    basis.resume(vectors, H);
    if (needsTridiagonal) straightenArrowhead(problem.space, basis);
  });
}
