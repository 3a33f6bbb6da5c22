import type { Steps } from "../../runtime/driver.js";
import { withScope } from "../../runtime/scope.js";
import type { Space } from "../../space/space.js";
import { leaveStreamOf } from "../../space/vectors.js";
import { relay } from "../relay.js";
import { type Lead, NO_LEAD, NOTHING_SAVED, type SearchState, toBlock } from "./state.js";

/** One search's place in a checkpoint. */
export interface Slot {
  /** What an earlier run left, for vectors of this length. */
  saved(rows: number): SearchState;
  /** Whether enough time has passed for another save. */
  isDue(): boolean;
  /** Asks for the state and writes it, unless there is none. `occasion` is absent while the search goes on. */
  save(state: () => SearchState | undefined, occasion?: "stopped" | "finished"): void;
}

/** Saves one search as it runs, and starts it from what was saved. Saving changes no bit of the run. */
export abstract class Keeper {
  protected readonly space: Space;
  protected saved: SearchState;
  /** Of the transform last used. */
  protected design: number[];
  /** Set while a method is at work. */
  protected live: (() => Omit<SearchState, "design">) | undefined;
  private readonly slot: Slot;
  private mostSaved: number;

  constructor(space: Space, slot: Slot) {
    [this.space, this.slot] = [space, slot];
    this.saved = slot.saved(space.rows);
    this.design = this.saved.design;
    this.mostSaved = this.saved.found.length;
  }

  /** Saves now and then, at the end, and before a stop reaches the method, which would give up its basis. */
  *watch<Result>(steps: Steps<Result>): Steps<Result> {
    const { slot } = this;
    const snapshot = (): SearchState | undefined => this.snapshot();
    const result = yield* relay(steps, function* (step) {
      try {
        yield step;
      } catch (stop) {
        slot.save(snapshot, "stopped");
        throw stop;
      }
      if (slot.isDue()) slot.save(snapshot);
    });
    slot.save(() => ({ found: this.foundVectors(), design: this.design, ...NO_LEAD }), "finished");
    return result;
  }

  protected abstract foundVectors(): Float64Array[];

  /** Call it once the transform is planned: up to there, the same random numbers lead to the same operator. */
  protected takeLead(): Lead {
    const { space, saved } = this;
    const { found, design, ...lead } = saved;
    withScope((scope) => {
      leaveStreamOf(space, toBlock(space, [...found.slice(-1), ...lead.basis.slice(0, 1)], scope));
    });
    this.saved = NOTHING_SAVED;
    return lead;
  }

  protected noteRestored(converged: number): void {
    const { found, guesses } = this.saved;
    if (found.length + guesses === 0) return;
    this.space.run.decisions.push(
      `Resumed from a checkpoint: ${converged} of its ${found.length + guesses} vectors meet the tolerance`,
    );
  }

  protected noteRelation(isSound: boolean): void {
    this.space.run.decisions.push(
      isSound
        ? "The saved Krylov basis holds for this operator, so the iteration goes on from it"
        : "The saved Krylov basis does not fit this run, so its best vectors are only a start",
    );
  }

  /** Between two rounds, the last save has more to offer unless vectors have converged since. */
  private snapshot(): SearchState | undefined {
    const state = this.live?.() ?? { found: this.foundVectors(), ...NO_LEAD };
    if (!this.live && state.found.length <= this.mostSaved) return undefined;
    this.mostSaved = state.found.length;
    return { ...state, design: this.design };
  }
}
