import { ARENA_LIMIT } from "../runtime/arena.js";
import type { Steps } from "../runtime/driver.js";
import { startThreads } from "../runtime/pool.js";
import type { Run } from "../runtime/run.js";
import type { Pattern } from "../sparse/ordering/graph.js";
import { minimumDegree } from "../sparse/ordering/minimum-degree.js";
import { eliminate } from "./elimination.js";
import { buildFrontTree, type FrontTree, listVariablesBelow } from "./front-tree.js";
import { peakBytes, type Schedule, schedule } from "./schedule.js";

/** All that a factorization needs to know of a pattern. It is ordinary memory, and serves any values. */
export interface Analysis {
  ordering: "minimum-degree" | "nested-dissection" | "reverse-cuthill-mckee";
  /** Entries of L with its diagonal, if no pivot is delayed. */
  factorEntries: number;
  flops: number;
  /** The predicted peak use of the arena. */
  bytes: number;
  /** The same for `inertiaOnly`. */
  inertiaBytes: number;
  /** Absent when even the inertia is far beyond the arena. */
  plan?: Plan;
}

export interface Plan {
  tree: FrontTree;
  below: Int32Array;
  schedule: Schedule;
}

/** Below this, all is over before a worker has started. */
const ENTRIES_WORTH_THREADS = 100_000;

/** Orders a symmetric pattern and predicts its factor. `"quick"` tries minimum degree only. */
export function* analyze(run: Run, pattern: Pattern, _effort: "quick" | "best" = "best"): Steps<Analysis> {
  const { rows, indptr } = pattern;
  if (indptr[rows] > ENTRIES_WORTH_THREADS && run.threads > 1) startThreads(run.threads);
  const ordering = "minimum-degree";
  const elimination = eliminate(pattern, yield* minimumDegree(run, pattern));
  const { entries: factorEntries, flops } = elimination;
  yield;
  if (factorEntries > ARENA_LIMIT / 2) {
    return { ordering, factorEntries, flops, bytes: 8 * factorEntries, inertiaBytes: 8 * factorEntries };
  }
  const tree = buildFrontTree(elimination);
  yield;
  const plan = { tree, below: listVariablesBelow(pattern, tree), schedule: schedule(tree) };
  const input = 12 * indptr[rows] + 100 * rows + 64 * tree.fronts + 4 * plan.below.length;
  const [bytes, inertiaBytes] = [true, false].map((keepsFactor) => input + peakBytes(plan.schedule, keepsFactor));
  return { ordering, factorEntries, flops, bytes, inertiaBytes, plan };
}
