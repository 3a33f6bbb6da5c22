import { ARENA_LIMIT, arena } from "../runtime/arena.js";
import type { Steps } from "../runtime/driver.js";
import { kernels } from "../runtime/kernels.js";
import { startThreads } from "../runtime/pool.js";
import type { Run } from "../runtime/run.js";
import type { Scope } from "../runtime/scope.js";
import { compress } from "../sparse/ordering/compress.js";
import { type Pattern, type StoredGraph, storeGraph } from "../sparse/ordering/graph.js";
import { minimumDegree } from "../sparse/ordering/minimum-degree.js";
import { isSolidMesh, nestedDissection } from "../sparse/ordering/nested-dissection.js";
import { reverseCuthillMcKee } from "../sparse/ordering/reverse-cuthill-mckee.js";
import { peakBytes, type Schedule, schedule } from "./schedule.js";

type Effort = "quick" | "best";
export type Ordering = "minimum-degree" | "nested-dissection" | "reverse-cuthill-mckee";

/** All that a factorization needs to know of a pattern. It is ordinary memory, and serves any values. */
export interface Analysis {
  ordering: Ordering;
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
  tree: {
    /** A `Tree` of `kernels/factor/tree.ts`, of which the other arrays are parts. */
    record: Int32Array;
    fronts: number;
    /** Variable → row of the matrix: the order of elimination. */
    rowOf: Int32Array;
    /** Where each front's own variables start. */
    firstVariable: Int32Array;
  };
  schedule: Schedule;
}

/** One ordering's predicted factor. */
interface Candidate {
  ordering: Ordering;
  /** An `Elimination` of `kernels/factor/elimination.ts`. */
  record: number;
  factorEntries: number;
  flops: number;
  longestColumn: number;
}

const PURPOSE = "Analysing a sparse matrix";
/** Below this, all is over before a worker has started. */
const ENTRIES_WORTH_THREADS = 300_000;
/** Dissection repays its time where the typical entry of L lies in a column this long, and most of L is fill. */
const COLUMN_WORTH_DISSECTING = 400;
const FILL_WORTH_DISSECTING = 2;
const COLUMNS_PER_CALL = 2048;

/** Orders a symmetric pattern and predicts its factor. `"quick"` tries minimum degree only. */
export function* analyze(run: Run, pattern: Pattern, effort: Effort = "best"): Steps<Analysis> {
  const scope = run.scope.child();
  try {
    if (pattern.indices.length > ENTRIES_WORTH_THREADS && run.threads > 1) startThreads(run.threads);
    const graph = storeGraph(scope, pattern);
    const best = yield* chooseOrdering(run, scope, pattern, graph, effort);
    return planFactor(scope, graph, best);
  } finally {
    scope.release();
  }
}

/** The ordering with the least predicted fill, of those that are worth their time. */
function* chooseOrdering(
  run: Run,
  scope: Scope,
  pattern: Pattern,
  graph: StoredGraph,
  effort: Effort,
): Steps<Candidate> {
  const candidates: Candidate[] = [];
  const best = (): Candidate => candidates.reduce((a, b) => (b.factorEntries < a.factorEntries ? b : a));
  if (effort === "quick" || !isSolidMesh(graph)) {
    candidates.push(yield* predict(scope, graph, "minimum-degree", yield* minimumDegree(scope, graph)));
    const { flops, factorEntries } = best();
    const light =
      flops <= COLUMN_WORTH_DISSECTING * factorEntries || factorEntries <= FILL_WORTH_DISSECTING * graph.entries;
    if (effort === "quick" || light) return best();
  }
  candidates.push(yield* predict(scope, graph, "nested-dissection", yield* dissect(run, scope, pattern, graph)));
  // A band is about as wide as the longest column all along, so it can win only where L is nearly so already.
  if (graph.nodes * best().longestColumn < 3 * best().factorEntries) {
    const band = scope.store(reverseCuthillMcKee(pattern), PURPOSE);
    candidates.push(yield* predict(scope, graph, "reverse-cuthill-mckee", band));
  }
  return best();
}

/** Dissects the graph of a mesh's nodes, which for three unknowns to a node has a ninth of the edges. */
function* dissect({ threads }: Run, scope: Scope, pattern: Pattern, graph: StoredGraph): Steps<number> {
  const compressed = compress(pattern);
  if (!compressed) return yield* nestedDissection(threads, scope, graph);
  const groups = storeGraph(scope, compressed.pattern);
  const order = yield* nestedDissection(threads, scope, groups, graph.nodes / groups.nodes);
  return scope.store(compressed.expand(arena().i32(order, groups.nodes)), PURPOSE);
}

function* predict(scope: Scope, graph: StoredGraph, ordering: Ordering, order: number): Steps<Candidate> {
  const { eliminationBytes, startElimination, growTree, startCounts, countColumns, finishCounts } = kernels();
  const record = scope.allocate(eliminationBytes(graph.nodes), PURPOSE);
  const totals = scope.f64(3, PURPOSE);
  startElimination(record, graph.nodes, graph.indptr, graph.indices, order);
  yield* overColumns(growTree, record, graph.nodes);
  startCounts(record);
  yield* overColumns(countColumns, record, graph.nodes);
  finishCounts(record, totals.byteOffset);
  const [factorEntries, flops, longestColumn] = totals;
  return { ordering, record, factorEntries, flops, longestColumn };
}

/** Many short calls, so that the kernel gets optimized on the way. */
export function* overColumns(
  kernel: (record: number, first: number, end: number) => void,
  record: number,
  columns: number,
): Steps<void> {
  for (let first = 0; first < columns; first += COLUMNS_PER_CALL) {
    kernel(record, first, Math.min(columns, first + COLUMNS_PER_CALL));
    yield;
  }
}

function planFactor(scope: Scope, graph: StoredGraph, { ordering, record, factorEntries, flops }: Candidate): Analysis {
  if (factorEntries > ARENA_LIMIT / 2) {
    return { ordering, factorEntries, flops, bytes: 8 * factorEntries, inertiaBytes: 8 * factorEntries };
  }
  const { amalgamate, treeLength, buildTree, structureBytes } = kernels();
  const fronts = amalgamate(record);
  const tree = scope.i32(treeLength(graph.nodes, fronts), PURPOSE);
  buildTree(record, fronts, tree.byteOffset);
  const copy = tree.slice();
  const [firstVariable, rowOf] = [copy.subarray(2, fronts + 3), copy.subarray(copy.length - graph.nodes)];
  const plan = {
    tree: { record: copy, fronts, rowOf, firstVariable },
    schedule: schedule(scope, tree.byteOffset, fronts),
  };
  // The matrix, a dozen numbers a row, and a record a front.
  const input = 12 * graph.entries + 96 * graph.nodes + 32 * fronts + tree.byteLength + structureBytes(tree.byteOffset);
  const [bytes, inertiaBytes] = [true, false].map((keepsFactor) => input + peakBytes(plan.schedule, keepsFactor));
  return { ordering, factorEntries, flops, bytes, inertiaBytes, plan };
}
