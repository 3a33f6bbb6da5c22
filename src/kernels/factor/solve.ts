// Solves with L·D·Lᵀ, task by task, in the work vector that `solver.ts` lays out.
import { doubles, ints } from "../arrays";
import { at } from "../memory";
import { broadcast } from "../simd";
import { Front, frontAt } from "./records";
import { Solver } from "./solver";
import { backwardColumn, backwardVector, forwardColumn, forwardVector } from "./substitute";
import { backwardBlock, forwardBlock } from "./substitute-block";

/** Scales and permutes the right-hand sides into a task's pivots, filling their width with zeros. */
export function loadTask(record: usize, task: i32): void {
  const solver = changetype<Solver>(record);
  const work = doubles(solver.w);
  const x = solver.x;
  const rows = solver.row;
  const places = solver.placeOfRow;
  const scale = solver.scale;
  const cols = solver.cols;
  const ld = solver.ld;
  for (let t = solver.firstPlace(task), end = solver.firstPlace(task + 1); t < end; t++) {
    const source = doubles(at(x, rows[t]));
    const factor = scale[t];
    if (cols == 1) {
      work[places[t]] = factor * source[0];
    } else {
      const target = work.address(4 * places[t]);
      v128.store(target, f64x2(factor * source[0], factor * source[ld]));
      v128.store(target, f64x2(cols > 2 ? factor * source[2 * ld] : 0, cols > 3 ? factor * source[3 * ld] : 0), 16);
    }
  }
}

export function storeTask(record: usize, task: i32): void {
  const solver = changetype<Solver>(record);
  const work = doubles(solver.w);
  const y = solver.y;
  const rows = solver.row;
  const places = solver.placeOfRow;
  const scale = solver.scale;
  const cols = solver.cols;
  const ld = solver.ld;
  for (let t = solver.firstPlace(task), end = solver.firstPlace(task + 1); t < end; t++) {
    const target = doubles(at(y, rows[t]));
    if (cols == 1) target[0] = scale[t] * work[places[t]];
    else for (let j = 0; j < cols; j++) target[j * ld] = scale[t] * work[4 * places[t] + j];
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
  for (
    let front = frontAt(solver.fronts, solver.firstFront[task]);
    front != end;
    front = frontAt(changetype<usize>(front), 1)
  ) {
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
