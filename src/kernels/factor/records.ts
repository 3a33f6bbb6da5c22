// What the multifrontal kernels share. Variables are numbered in the analysis's order.
import { Doubles, doubles, Ints, ints, Region } from "../arrays";

/** One factorization's input, and its results by variable. */
@unmanaged
export class Problem {
  indptr: Ints;
  indices: Ints;
  values: Doubles;
  /** By row of the matrix. */
  scale: Doubles;
  /** Added to the diagonal after scaling. */
  shift: f64;
  /** The most that a small pivot may add to an entry of the scaled matrix. */
  growth: f64;
  /** A front whose panel would be larger ends the factorization. */
  mostPanelBytes: f64;
  rowOf: Ints;
  variableOf: Ints;
  /** By front: its own variables, those below them, and its place in the tree. */
  firstVariable: Ints;
  firstBelow: Ints;
  below: Ints;
  parent: Ints;
  firstChild: Ints;
  sibling: Ints;
  depth: Ints;
  subtreeSize: Ints;
  /** For making the lists in `below`. */
  frontOfRow: Ints;
  reachedBy: Ints;
  nextBelow: Ints;
  fronts: usize;
  /** The diagonal of D⁻¹, and what lies under it in the first column of a 2×2 pivot. */
  inverseDiagonal: Doubles;
  inverseCoupling: Doubles;
  /** The eigenvalues of D, with 0 for those at rounding level. */
  spectrum: Doubles;
  keepsFactor: bool;
}

/** What is left of a front once it is factored. Its rows are the pivots, the delayed ones, and those below. */
@unmanaged
export class Front {
  pivots: i32;
  size: i32;
  /** Variables at first; places in the solve's work vector in the end. */
  rows: Ints;
  /** L, in the layout of `strips.ts`. */
  factor: usize;
  /** The place of the first pivot in the final order. */
  position: i32;
  delayed: i32;
  /** The Schur complement of the rows below, in the layout of `contribution.ts`. */
  contribution: usize;
  /** The delayed columns, from their own first row down. */
  leftover: usize;
}

// @inline
export function frontAt(fronts: usize, index: i32): Front {
  return changetype<Front>(fronts + <usize>index * offsetof<Front>());
}

export enum Part {
  Factor = 0,
  Rows = 1,
  Output = 2,
  Panel = 3,
  Stack = 4,
  /** No part: the front is too large to be tried. */
  Beyond = 5,
}

/** Consecutive fronts that one thread factors, and the memory for what outlives them. `factor/numeric.ts` fills it. */
@unmanaged
export class Task {
  first: i32;
  end: i32;
  /** Set when all its fronts fitted. */
  done: i32;
  factorNext: usize;
  factorEnd: usize;
  rowsNext: usize;
  rowsEnd: usize;
  outputNext: usize;
  outputEnd: usize;
  /** Otherwise, the part of its memory that ran out, and the KiB that were missing. */
  short: Part;
  missing: u32;

  /** Whether `bytes` fit in the `free` ones of a part. If not, it is noted. */
  // @inline
  fits(part: Part, bytes: f64, free: usize): bool {
    if (bytes <= <f64>free) return true;
    this.short = part;
    this.missing = <u32>((bytes - <f64>free) / 1024) + 1;
    return false;
  }

  // @inline
  get factor(): Region {
    return changetype<Region>(changetype<usize>(this) + offsetof<Task>("factorNext"));
  }

  // @inline
  get rows(): Region {
    return changetype<Region>(changetype<usize>(this) + offsetof<Task>("rowsNext"));
  }

  // @inline
  get output(): Region {
    return changetype<Region>(changetype<usize>(this) + offsetof<Task>("outputNext"));
  }
}

/** One thread's memory, and the front that it is working on. */
@unmanaged
export class Workspace {
  taken: i32;
  problem: Problem;
  /** The row of the present front that holds each variable. */
  localRow: Ints;
  /** The fully summed columns: `size` rows by `summed`. */
  panel: usize;
  panelBytes: usize;
  /** Contributions wait on two stacks that grow towards each other: a front's on one, its children's on the other. */
  stackStart: usize;
  stackEnd: usize;
  low: usize;
  high: usize;

  task: Task;
  index: i32;
  front: Front;
  stage: i32;
  size: i32;
  summed: i32;
  /** The pivots from `applied` on have not yet updated the panel's other columns. */
  applied: i32;
  pivots: i32;
  candidate: i32;
  /** Candidates refused since the last pivot. */
  refusals: i32;
  /** Columns below `aheadEnd` lie in `pending` already, updated by the pivots before `aheadFrom`. */
  aheadFrom: i32;
  aheadEnd: i32;
  /** The columns of L·D of the pivots not yet applied. */
  pending: usize;
  /** D: its diagonal, and what lies under it. */
  diagonal: Doubles;
  coupling: Doubles;
  roundingLevel: f64;
}

export function describeMatrix(
  record: usize,
  indptr: usize,
  indices: usize,
  values: usize,
  scale: usize,
  shift: f64,
  growth: f64,
  mostPanelBytes: f64,
): void {
  const problem = changetype<Problem>(record);
  problem.indptr = ints(indptr);
  problem.indices = ints(indices);
  problem.values = doubles(values);
  problem.scale = doubles(scale);
  problem.shift = shift;
  problem.growth = growth;
  problem.mostPanelBytes = mostPanelBytes;
}

export function describeResults(
  record: usize,
  fronts: usize,
  inverseDiagonal: usize,
  inverseCoupling: usize,
  spectrum: usize,
  keepsFactor: bool,
): void {
  const problem = changetype<Problem>(record);
  problem.fronts = fronts;
  problem.inverseDiagonal = doubles(inverseDiagonal);
  problem.inverseCoupling = doubles(inverseCoupling);
  problem.spectrum = doubles(spectrum);
  problem.keepsFactor = keepsFactor;
}

export function describeWorkspace(
  record: usize,
  problem: usize,
  localRow: usize,
  panel: usize,
  panelBytes: usize,
  stack: usize,
  stackBytes: usize,
): void {
  const work = changetype<Workspace>(record);
  work.taken = 0;
  work.problem = changetype<Problem>(problem);
  work.localRow = ints(localRow);
  work.panel = panel;
  work.panelBytes = panelBytes;
  work.stackStart = stack;
  work.stackEnd = stack + stackBytes;
}
