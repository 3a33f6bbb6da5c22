// Prepares a finished factor for solves. The work vector holds the pivots in their final order, and then a tail for each
// task: its private copy of the rows that lie above it in the tree. `width` vectors, 1 or 4, lie interleaved.
import { Doubles, doubles, Ints, ints } from "../arrays";
import { frontAt, Problem } from "./records";

@unmanaged
export class Solver {
  n: i32;
  fronts: usize;
  /** By task: its first front, and the first place of its tail. */
  firstFront: Ints;
  firstTail: Ints;
  /** By place in a tail: the pivot that it stands for. */
  tailPivot: Ints;
  /** Each task's rows of the matrix, ascending so that vectors are read in order, with their places and scales. */
  row: Ints;
  placeOfRow: Ints;
  scale: Doubles;
  /** By pivot. */
  inverseDiagonal: Doubles;
  inverseCoupling: Doubles;
  hasPairs: bool;
  /** The present call's work vector, right-hand sides and solutions. */
  w: usize;
  width: i32;
  cols: i32;
  x: usize;
  y: usize;
  ld: i32;

  // @inline
  firstPlace(task: i32): i32 {
    return frontAt(this.fronts, this.firstFront[task]).position;
  }

  // @inline
  tailEnd(task: i32): i32 {
    return this.firstTail[task + 1] - TAIL_GAP;
  }
}

/** Tails lie this far apart, so that two threads do not fight over a cache line or its prefetched neighbours. */
const TAIL_GAP: i32 = 64;

export function describeSolver(
  record: usize,
  n: i32,
  fronts: usize,
  firstFront: usize,
  firstTail: usize,
  byPivot: usize,
): void {
  const solver = changetype<Solver>(record);
  solver.n = n;
  solver.hasPairs = false;
  solver.fronts = fronts;
  solver.firstFront = ints(firstFront);
  solver.firstTail = ints(firstTail);
  solver.scale = doubles(byPivot);
  solver.inverseDiagonal = doubles(solver.scale.address(n));
  solver.inverseCoupling = doubles(solver.inverseDiagonal.address(n));
  solver.row = ints(solver.inverseCoupling.address(n));
  solver.placeOfRow = solver.row.from(n);
  solver.firstTail[0] = n + TAIL_GAP;
}

export function describeSolve(record: usize, w: usize, x: usize, y: usize, ld: i32, cols: i32): void {
  const solver = changetype<Solver>(record);
  solver.w = w;
  solver.width = cols > 1 ? 4 : 1;
  solver.cols = cols;
  solver.x = x;
  solver.y = y;
  solver.ld = ld;
}

/** Gives a task's pivots their final places, and returns a bound on what its tail adds to the work vector. */
export function placePivots(
  record: usize,
  problemRecord: usize,
  task: i32,
  placeOfVariable: usize,
  taskOfRow: usize,
): i32 {
  const solver = changetype<Solver>(record);
  const problem = changetype<Problem>(problemRecord);
  let place = solver.firstPlace(task);
  let tail = 2 * TAIL_GAP;
  for (let index = solver.firstFront[task], end = solver.firstFront[task + 1]; index < end; index++) {
    const front = frontAt(solver.fronts, index);
    for (let j = 0; j < front.pivots; j++, place++) {
      const variable = front.rows[j];
      ints(placeOfVariable)[variable] = place;
      ints(taskOfRow)[problem.rowOf[variable]] = task;
      solver.inverseDiagonal[place] = problem.inverseDiagonal[variable];
      solver.inverseCoupling[place] = problem.inverseCoupling[variable];
      if (problem.inverseCoupling[variable] != 0) solver.hasPairs = true;
    }
    frontAt(solver.fronts, index + 1).position = place;
    if (problem.parent[index] >= end) tail += front.size - front.pivots;
  }
  return tail;
}

/** Lists each task's rows. `next` is a work array, with an entry for each task. */
export function listRows(
  record: usize,
  problemRecord: usize,
  tasks: i32,
  placeOfVariable: usize,
  taskOfRow: usize,
  next: usize,
): void {
  const solver = changetype<Solver>(record);
  const problem = changetype<Problem>(problemRecord);
  for (let task = 0; task < tasks; task++) ints(next)[task] = solver.firstPlace(task);
  for (let row = 0; row < solver.n; row++) {
    const task = ints(taskOfRow)[row];
    const t = ints(next)[task];
    ints(next)[task] = t + 1;
    solver.row[t] = row;
    solver.placeOfRow[t] = ints(placeOfVariable)[problem.variableOf[row]];
    solver.scale[t] = problem.scale[row];
  }
}

/** Turns a task's rows into places in the work vector. Tasks come in order, and `tailOfPivot` starts as zeros. */
export function placeRows(
  record: usize,
  task: i32,
  placeOfVariable: usize,
  tailOfPivot: usize,
  tailPivot: usize,
): void {
  const solver = changetype<Solver>(record);
  solver.tailPivot = ints(tailPivot).from(-solver.n);
  const end = solver.firstFront[task + 1];
  const above = frontAt(solver.fronts, end).position;
  const firstTail = solver.firstTail[task];
  const tails = ints(tailOfPivot);
  let tail = firstTail;
  for (let index = solver.firstFront[task]; index < end; index++) {
    const front = frontAt(solver.fronts, index);
    const rows = front.rows;
    for (let i = 0, size = front.size; i < size; i++) {
      const place = ints(placeOfVariable)[rows[i]];
      if (place >= above && tails[place] < firstTail) {
        solver.tailPivot[tail] = place;
        tails[place] = tail++;
      }
      rows[i] = place < above ? place : tails[place];
    }
  }
  solver.firstTail[task + 1] = tail + TAIL_GAP;
}
