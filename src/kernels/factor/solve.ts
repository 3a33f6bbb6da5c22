// Solves with L·D·Lᵀ, task by task. The work vector holds the pivots in their final order, and then a tail for each task:
// its private copy of the rows that lie above it in the tree. `width` vectors, 1 or 4, lie interleaved.
import { Doubles, doubles, Ints, ints } from "../arrays";
import { at, entry } from "../memory";
import { Front, frontAt, Problem } from "./records";
import { backwardVector, forwardVector } from "./substitute";
import { backwardBlock, forwardBlock } from "./substitute-block";

@unmanaged
class Solver {
  n: i32;
  fronts: usize;
  /** By task: its first front, and the first place of its tail. */
  firstFront: Ints;
  firstTail: Ints;
  /** By place in a tail, less n: the pivot that it stands for. */
  tailPivot: Ints;
  /** By pivot. */
  inverseDiagonal: Doubles;
  inverseCoupling: Doubles;
}

export function describeSolver(
  record: usize,
  n: i32,
  fronts: usize,
  firstFront: usize,
  firstTail: usize,
  tailPivot: usize,
  inverseDiagonal: usize,
  inverseCoupling: usize,
): void {
  const solver = changetype<Solver>(record);
  solver.n = n;
  solver.fronts = fronts;
  solver.firstFront = ints(firstFront);
  solver.firstTail = ints(firstTail);
  solver.tailPivot = ints(tailPivot);
  solver.inverseDiagonal = doubles(inverseDiagonal);
  solver.inverseCoupling = doubles(inverseCoupling);
}

/** Gives the pivots of fronts `first` to `end` their final places, and returns a bound on that task's tail. */
export function placePivots(
  record: usize,
  first: i32,
  end: i32,
  placeOfVariable: usize,
  rowAt: usize,
  inverseDiagonal: usize,
  inverseCoupling: usize,
): i32 {
  const problem = changetype<Problem>(record);
  let place = frontAt(problem.fronts, first).position;
  let tail = 0;
  for (let index = first; index < end; index++) {
    const front = frontAt(problem.fronts, index);
    for (let j = 0; j < front.pivots; j++, place++) {
      const variable = front.rows[j];
      ints(placeOfVariable)[variable] = place;
      ints(rowAt)[place] = problem.rowOf[variable];
      doubles(inverseDiagonal)[place] = problem.inverseDiagonal[variable];
      doubles(inverseCoupling)[place] = problem.inverseCoupling[variable];
    }
    frontAt(problem.fronts, index + 1).position = place;
    if (problem.parent[index] >= end) tail += front.size - front.pivots;
  }
  return tail;
}

/** Turns a task's rows into places in the work vector. Tasks come in order, and `tailOfPivot` starts as zeros. */
export function placeRows(record: usize, task: i32, placeOfVariable: usize, tailOfPivot: usize): void {
  const solver = changetype<Solver>(record);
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
        solver.tailPivot[tail - solver.n] = place;
        tails[place] = tail++;
      }
      rows[i] = place < above ? place : tails[place];
    }
  }
  solver.firstTail[task + 1] = tail;
}

/** Scales and permutes `cols` vectors into the work vector, filling its width with zeros. */
export function loadRightSides(
  chunk: i32,
  size: i32,
  n: i32,
  rowAt: usize,
  scale: usize,
  x: usize,
  ld: i32,
  cols: i32,
  w: usize,
): void {
  const work = doubles(w);
  for (let place = chunk * size, end = min(n, place + size); place < end; place++) {
    const row = ints(rowAt)[place];
    const factor = doubles(scale)[row];
    if (cols == 1) work[place] = factor * doubles(x)[row];
    else for (let j = 0; j < 4; j++) work[4 * place + j] = j < cols ? factor * load<f64>(entry(x, ld, row, j)) : 0;
  }
}

export function storeSolutions(
  chunk: i32,
  size: i32,
  n: i32,
  placeOfRow: usize,
  scale: usize,
  y: usize,
  ld: i32,
  cols: i32,
  w: usize,
): void {
  const work = doubles(w);
  for (let row = chunk * size, end = min(n, row + size); row < end; row++) {
    const place = ints(placeOfRow)[row];
    const factor = doubles(scale)[row];
    if (cols == 1) doubles(y)[row] = factor * work[place];
    else for (let j = 0; j < cols; j++) store<f64>(entry(y, ld, row, j), factor * work[4 * place + j]);
  }
}

export function clearTail(record: usize, task: i32, w: usize, width: i32): void {
  const tails = changetype<Solver>(record).firstTail;
  memory.fill(at(w, width * tails[task]), 0, <usize>(8 * width * (tails[task + 1] - tails[task])));
}

export function forwardTask(chunk: i32, record: usize, tasks: usize, w: usize, width: i32): void {
  const solver = changetype<Solver>(record);
  const task = ints(tasks)[chunk];
  clearTail(record, task, w, width);
  for (let index = solver.firstFront[task], end = solver.firstFront[task + 1]; index < end; index++) {
    const front = frontAt(solver.fronts, index);
    if (width == 1) forwardVector(front, w, 0, front.pivots, 0, front.size);
    else forwardBlock(front, w, 0, front.pivots, 0, front.size);
  }
}

/** Adds the tails of `count` tasks to the rows that they stand for, in order. */
export function addTails(record: usize, tasks: usize, count: i32, w: usize, width: i32): void {
  const solver = changetype<Solver>(record);
  const work = doubles(w);
  const pivots = solver.tailPivot.from(-solver.n);
  for (let t = 0; t < count; t++) {
    const task = ints(tasks)[t];
    for (let tail = solver.firstTail[task], end = solver.firstTail[task + 1]; tail < end; tail++) {
      if (width == 1) work[pivots[tail]] += work[tail];
      else for (let j = 0; j < 4; j++) work[4 * pivots[tail] + j] += work[4 * tail + j];
    }
  }
}

/** Fetches a task's tail, and solves with its part of D. */
export function startBackward(record: usize, task: i32, w: usize, width: i32): void {
  const solver = changetype<Solver>(record);
  const pivots = solver.tailPivot.from(-solver.n);
  const inverse = solver.inverseDiagonal;
  const first = frontAt(solver.fronts, solver.firstFront[task]).position;
  const end = frontAt(solver.fronts, solver.firstFront[task + 1]).position;
  for (let j = 0; j < width; j++) {
    const work = doubles(at(w, j));
    for (let tail = solver.firstTail[task], last = solver.firstTail[task + 1]; tail < last; tail++) {
      work[width * tail] = work[width * pivots[tail]];
    }
    for (let place = first; place < end; place++) {
      const value = work[width * place];
      const across = solver.inverseCoupling[place];
      if (across == 0) {
        work[width * place] = inverse[place] * value;
        continue;
      }
      const next = work[width * (place + 1)];
      work[width * place] = inverse[place] * value + across * next;
      place++;
      work[width * place] = across * value + inverse[place] * next;
    }
  }
}

export function backwardTask(chunk: i32, record: usize, tasks: usize, w: usize, width: i32): void {
  const solver = changetype<Solver>(record);
  const task = ints(tasks)[chunk];
  startBackward(record, task, w, width);
  for (let index = solver.firstFront[task + 1] - 1, first = solver.firstFront[task]; index >= first; index--) {
    const front = frontAt(solver.fronts, index);
    if (width == 1) backwardVector(front, w, 0, front.pivots, 0, front.size, true);
    else backwardBlock(front, w, 0, front.pivots, 0, front.size, true);
  }
}

/** For a front that threads share: columns `first` to `end` act on one chunk of the rows from `top` to `bottom`. */
export function forwardRows(
  chunk: i32,
  size: i32,
  record: usize,
  first: i32,
  end: i32,
  top: i32,
  bottom: i32,
  w: usize,
  width: i32,
): void {
  const front = changetype<Front>(record);
  top += chunk * size;
  bottom = min(bottom, top + size);
  if (width == 1) forwardVector(front, w, first, end, top, bottom);
  else forwardBlock(front, w, first, end, top, bottom);
}

/** For a front that threads share: the rows from `top` to `bottom` act on one chunk of columns `first` to `end`. */
export function backwardColumns(
  chunk: i32,
  size: i32,
  record: usize,
  first: i32,
  end: i32,
  top: i32,
  bottom: i32,
  w: usize,
  width: i32,
): void {
  const front = changetype<Front>(record);
  const own = top == first;
  first += chunk * size;
  end = min(end, first + size);
  if (width == 1) backwardVector(front, w, first, end, top, bottom, own);
  else backwardBlock(front, w, first, end, top, bottom, own);
}
