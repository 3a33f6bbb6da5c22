// Solves with L·D·Lᵀ, task by task. The work vector holds the pivots in their final order, and then a tail for each task:
// its private copy of the rows that lie above it in the tree. `width` vectors, 1 or 4, lie interleaved.
import { Doubles, doubles, Ints, ints } from "../arrays";
import { at, entry } from "../memory";
import { broadcast } from "../simd";
import { Front, frontAt, Problem } from "./records";
import { backwardColumn, backwardVector, forwardColumn, forwardVector } from "./substitute";
import { backwardBlock, forwardBlock } from "./substitute-block";

@unmanaged
class Solver {
  n: i32;
  fronts: usize;
  /** By task: its first front, and the first place of its tail. */
  firstFront: Ints;
  firstTail: Ints;
  /** By place in a tail: the pivot that it stands for. */
  tailPivot: Ints;
  /** By pivot. */
  row: Ints;
  scale: Doubles;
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
export function placePivots(record: usize, problemRecord: usize, task: i32, placeOfVariable: usize): i32 {
  const solver = changetype<Solver>(record);
  const problem = changetype<Problem>(problemRecord);
  let place = solver.firstPlace(task);
  let tail = 2 * TAIL_GAP;
  for (let index = solver.firstFront[task], end = solver.firstFront[task + 1]; index < end; index++) {
    const front = frontAt(solver.fronts, index);
    for (let j = 0; j < front.pivots; j++, place++) {
      const variable = front.rows[j];
      ints(placeOfVariable)[variable] = place;
      solver.row[place] = problem.rowOf[variable];
      solver.scale[place] = problem.scale[problem.rowOf[variable]];
      solver.inverseDiagonal[place] = problem.inverseDiagonal[variable];
      solver.inverseCoupling[place] = problem.inverseCoupling[variable];
      if (problem.inverseCoupling[variable] != 0) solver.hasPairs = true;
    }
    frontAt(solver.fronts, index + 1).position = place;
    if (problem.parent[index] >= end) tail += front.size - front.pivots;
  }
  return tail;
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

/** Scales and permutes the right-hand sides into a task's pivots, filling their width with zeros. */
export function loadTask(record: usize, task: i32): void {
  const solver = changetype<Solver>(record);
  const work = doubles(solver.w);
  const x = solver.x;
  const rows = solver.row;
  const scale = solver.scale;
  const cols = solver.cols;
  for (let place = solver.firstPlace(task), end = solver.firstPlace(task + 1); place < end; place++) {
    if (cols == 1) work[place] = scale[place] * doubles(x)[rows[place]];
    else {
      for (let j = 0; j < 4; j++) {
        work[4 * place + j] = j < cols ? scale[place] * load<f64>(entry(x, solver.ld, rows[place], j)) : 0;
      }
    }
  }
}

export function storeTask(record: usize, task: i32): void {
  const solver = changetype<Solver>(record);
  const work = doubles(solver.w);
  const y = solver.y;
  const rows = solver.row;
  const scale = solver.scale;
  const cols = solver.cols;
  for (let place = solver.firstPlace(task), end = solver.firstPlace(task + 1); place < end; place++) {
    if (cols == 1) doubles(y)[rows[place]] = scale[place] * work[place];
    else
      for (let j = 0; j < cols; j++)
        store<f64>(entry(y, solver.ld, rows[place], j), scale[place] * work[4 * place + j]);
  }
}

export function clearTail(record: usize, task: i32): void {
  const solver = changetype<Solver>(record);
  const first = solver.firstTail[task];
  memory.fill(at(solver.w, solver.width * first), 0, <usize>(8 * solver.width * (solver.tailEnd(task) - first)));
}

/** Solves with a task's part of L and of D. `fresh` says that its right-hand sides are yet to be loaded. */
export function forwardTask(chunk: i32, record: usize, tasks: usize, fresh: bool): void {
  const solver = changetype<Solver>(record);
  const task = ints(tasks)[chunk];
  const w = solver.w;
  if (fresh) loadTask(record, task);
  clearTail(record, task);
  const single = solver.width == 1;
  const end = frontAt(solver.fronts, solver.firstFront[task + 1]);
  for (let front = frontAt(solver.fronts, solver.firstFront[task]); front != end; front = frontAt(changetype<usize>(front), 1)) {
    if (!single) forwardBlock(front, w, 0, front.pivots, 0, front.size);
    else if (front.pivots == 1) forwardColumn(front, w);
    else forwardVector(front, w, 0, front.pivots, 0, front.size);
  }
  divideTask(record, task);
}

export function divideTask(record: usize, task: i32): void {
  const solver = changetype<Solver>(record);
  const inverse = solver.inverseDiagonal;
  const coupling = solver.inverseCoupling;
  const width = solver.width;
  if (!solver.hasPairs) {
    const end = inverse.address(solver.firstPlace(task + 1));
    let x = at(solver.w, width * solver.firstPlace(task));
    for (let d = inverse.address(solver.firstPlace(task)); d < end; d += 8, x = at(x, width)) {
      if (width == 1) store<f64>(x, load<f64>(x) * load<f64>(d));
      else {
        v128.store(x, f64x2.mul(v128.load(x), broadcast(d)));
        v128.store(x, f64x2.mul(v128.load(x, 16), broadcast(d)), 16);
      }
    }
    return;
  }
  for (let j = 0; j < width; j++) {
    const work = doubles(at(solver.w, j));
    for (let place = solver.firstPlace(task), end = solver.firstPlace(task + 1); place < end; place++) {
      const value = work[width * place];
      const across = coupling[place];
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

/** Adds the tails of `count` tasks to the rows that they stand for, in order. */
export function addTails(record: usize, tasks: usize, count: i32): void {
  const solver = changetype<Solver>(record);
  const work = doubles(solver.w);
  const pivots = solver.tailPivot;
  const single = solver.width == 1;
  for (let t = 0; t < count; t++) {
    const task = ints(tasks)[t];
    for (let tail = solver.firstTail[task], end = solver.tailEnd(task); tail < end; tail++) {
      if (single) work[pivots[tail]] += work[tail];
      else for (let j = 0; j < 4; j++) work[4 * pivots[tail] + j] += work[4 * tail + j];
    }
  }
}

export function fetchTail(record: usize, task: i32): void {
  const solver = changetype<Solver>(record);
  const work = doubles(solver.w);
  const pivots = solver.tailPivot;
  const single = solver.width == 1;
  for (let tail = solver.firstTail[task], end = solver.tailEnd(task); tail < end; tail++) {
    if (single) work[tail] = work[pivots[tail]];
    else for (let j = 0; j < 4; j++) work[4 * tail + j] = work[4 * pivots[tail] + j];
  }
}

/** Solves with a task's part of Lᵀ, and stores its part of the solutions. */
export function backwardTask(chunk: i32, record: usize, tasks: usize): void {
  const solver = changetype<Solver>(record);
  const task = ints(tasks)[chunk];
  const w = solver.w;
  fetchTail(record, task);
  const single = solver.width == 1;
  const first = frontAt(solver.fronts, solver.firstFront[task]);
  for (let front = frontAt(solver.fronts, solver.firstFront[task + 1]); front != first; ) {
    front = frontAt(changetype<usize>(front), -1);
    if (!single) backwardBlock(front, w, 0, front.pivots, 0, front.size, true);
    else if (front.pivots == 1) backwardColumn(front, w);
    else backwardVector(front, w, 0, front.pivots, 0, front.size, true);
  }
  storeTask(record, task);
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
