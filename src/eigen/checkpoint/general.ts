import type { Work } from "../general/arnoldi.js";
import { rebuildFilter } from "../general/filter.js";
import type { PartialSchur } from "../general/partial-schur.js";
import type { Problem } from "../general/problem.js";
import type { SearchSetup } from "../general/search.js";
import { Keeper, type Slot } from "./keeper.js";
import { fill, type Lead, NO_LEAD, resumeIfSound, rotated, toBlock, viewsOf } from "./state.js";

/** The keeper of a call of `eigs`. */
export class GeneralKeeper extends Keeper {
  private readonly found: PartialSchur;
  private lead: Lead = NO_LEAD;

  constructor(problem: Problem, found: PartialSchur, slot: Slot) {
    super(problem.space, slot);
    this.found = found;
  }

  /** Adds the saved vectors to the found ones, up to the first that misses the tolerance. Returns the setup to go on with. */
  restore(setup: SearchSetup): SearchSetup {
    const { problem, ranking, start, transform } = setup;
    const { space, found, saved } = this;
    fill(found.append(Math.min(saved.found.length, found.room)), saved.found);
    found.measure(false);
    const failed = found.pairs.findIndex((pair) => !pair.convergedBy);
    const passed = failed < 0 ? found.count : failed;
    const doubtful = viewsOf(found.vectors.slice(passed));
    const guesses = toBlock(space, [...doubtful, ...saved.basis.slice(0, saved.guesses)], space.run.scope);
    found.truncate(passed);
    this.noteRestored(passed);
    this.lead = this.takeLead();
    const filter = transform.review && rebuildFilter(problem, ranking, this.design);
    return {
      ...setup,
      transform: filter ?? transform,
      start: guesses.cols > 0 ? guesses : start,
      observe: (work) => this.observe(work),
    };
  }

  protected foundVectors(): Float64Array[] {
    return viewsOf(this.found.vectors);
  }

  private observe(work: Work | undefined): void {
    this.live = undefined;
    if (!work) return;
    const { space, found, lead } = this;
    const { basis, pace, look, round } = work;
    [this.lead, this.design] = [NO_LEAD, round.transform.design ?? []];
    if (lead.H.cols > 0) this.noteRelation(this.resume(work, lead));
    this.live = () => {
      // The cycle that a filter is designed from is short, and tells most when it starts from a random vector.
      const isSurvey = round.transform.review && !round.transform.design && pace.restarts === 0 && !round.start;
      if (isSurvey || basis.size === 0) return { found: this.foundVectors(), ...NO_LEAD };
      const needed = round.k - found.count + 1;
      return { found: this.foundVectors(), ...rotated(space, basis.relation, look().Q, needed) };
    };
  }

  private resume({ basis, pace, round }: Work, lead: Lead): boolean {
    const { space, found } = this;
    const { rows, cols } = lead.H;
    if (rows !== cols + basis.width || rows > pace.capacity) return false;
    const geometry = { space, dimension: space.dimension };
    return resumeIfSound(geometry, round.transform.operator, found.vectors, lead, (vectors, H) => {
      basis.resume(vectors, H);
      pace.size = Math.max(pace.size, rows);
    });
  }
}
