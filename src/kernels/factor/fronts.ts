// The multifrontal method. A front goes through stages, each a number of independent chunks, so that one thread may run
// them in a loop or all threads may share them, with the same arithmetic.
import { claim, doubles } from "../arrays";
import { scale } from "../level1";
import { at, entry } from "../memory";
import { assembleContribution, assembleDelayed, assemblePanel } from "./assemble";
import { BLOCK, contributionBytes, formSchurBlock, parentRows } from "./contribution";
import { choosePivots, PENDING, updatePanel } from "./pivots";
import { frontAt, Part, Task, Workspace } from "./records";
import { storeStrips } from "./strips";

enum Stage {
  Closed = 0,
  Assemble = 1,
  Update = 2,
  Contribute = 3,
}

/** Records lie this far apart, so that no two threads write to one cache line. */
const RECORD_BYTES: usize = 256;

/** Factors one task's fronts in whichever of the workspaces is free. */
export function factorTask(chunk: i32, tasks: usize, workspaces: usize, count: i32): void {
  const work = claim(workspaces, count, RECORD_BYTES);
  startTask(work, tasks + <usize>chunk * RECORD_BYTES);
  for (let chunks = nextStage(work); chunks > 0; chunks = nextStage(work)) {
    for (let part = 0; part < chunks; part++) stageChunk(part, work);
  }
  atomic.store<i32>(work, 0);
}

export function startTask(workspace: usize, task: usize): void {
  const work = changetype<Workspace>(workspace);
  work.task = changetype<Task>(task);
  work.index = work.task.first;
  work.stage = Stage.Closed;
  work.low = work.stackStart;
  work.high = work.stackEnd;
}

/** Does what one thread must do alone, and returns the chunks that follow: 0 when the task is done or out of room. */
export function nextStage(workspace: usize): i32 {
  const work = changetype<Workspace>(workspace);
  if (work.stage == Stage.Assemble || work.stage == Stage.Update) {
    if (work.stage == Stage.Assemble) assembleDelayed(work);
    work.applied = work.pivots;
    choosePivots(work);
    work.stage = Stage.Update;
    if (work.pivots > work.applied && work.pivots < work.summed) return blocks(work.summed - work.pivots);
    if (!placeResults(work)) return 0;
    work.stage = Stage.Contribute;
    return max(1, blocks(work.size - work.summed) + blocks(work.pivots));
  }
  if (work.stage == Stage.Contribute) {
    releaseChildren(work);
    work.index++;
  }
  if (work.index == work.task.end) work.task.done = 1;
  if (work.task.done || !openFront(work)) return 0;
  work.stage = Stage.Assemble;
  return blocks(work.summed);
}

export function stageChunk(chunk: i32, workspace: usize): void {
  const work = changetype<Workspace>(workspace);
  const contributing = blocks(work.size - work.summed);
  if (work.stage == Stage.Assemble) {
    assemblePanel(work, chunk * BLOCK);
  } else if (work.stage == Stage.Update) {
    updatePanel(work, work.pivots + chunk * BLOCK);
  } else if (chunk < contributing) {
    formSchurBlock(work, chunk * BLOCK);
    assembleContribution(work, chunk * BLOCK);
  } else if (work.problem.keepsFactor) {
    storeStrips(work, (chunk - contributing) * BLOCK);
  }
}

// @inline
function blocks(columns: i32): i32 {
  return (columns + BLOCK - 1) / BLOCK;
}

/** The panel, the waiting columns with two candidates, and D. */
export function panelBytes(size: i32, summed: i32): f64 {
  return 8 * (<f64>size * <f64>(summed + min(summed, PENDING) + 2) + 2 * <f64>summed);
}

// @inline
export function factorBytes(size: i32, pivots: i32): f64 {
  return 4 * <f64>pivots * <f64>(2 * size - pivots - 1);
}

/** Lists the front's rows: its own variables, those that its children delayed, and those below. */
function openFront(work: Workspace): bool {
  const problem = work.problem;
  const index = work.index;
  const firstVariable = problem.firstVariable[index];
  const own = problem.firstVariable[index + 1] - firstVariable;
  let summed = own;
  for (let child = problem.firstChild[index]; child >= 0; child = problem.sibling[child]) {
    summed += frontAt(problem.fronts, child).delayed;
  }
  const below = problem.below.from(problem.firstBelow[index]);
  const size = summed + problem.firstBelow[index + 1] - problem.firstBelow[index];
  const task = work.task;
  if (panelBytes(size, summed) > problem.mostPanelBytes) return task.fits(Part.Beyond, 1, 0);
  if (!task.fits(Part.Panel, panelBytes(size, summed), work.panelBytes)) return false;
  if (!task.fits(Part.Rows, 4 * <f64>size, task.rows.free)) return false;
  if (problem.keepsFactor && !task.fits(Part.Factor, factorBytes(size, summed), task.factor.free)) return false;

  const rows = task.rows.ints(size);
  const localRow = work.localRow;
  for (let i = 0; i < own; i++) rows[i] = firstVariable + i;
  for (let child = problem.firstChild[index], i = own; i < summed; child = problem.sibling[child]) {
    const front = frontAt(problem.fronts, child);
    for (let j = 0; j < front.delayed; j++) rows[i++] = front.rows[front.pivots + j];
  }
  for (let i = summed; i < size; i++) rows[i] = below[i - summed];
  for (let i = 0; i < size; i++) localRow[rows[i]] = i;
  for (let child = problem.firstChild[index]; child >= 0; child = problem.sibling[child]) {
    const variables = problem.below.from(problem.firstBelow[child]);
    const order = problem.firstBelow[child + 1] - problem.firstBelow[child];
    const targets = parentRows(frontAt(problem.fronts, child).contribution, order);
    for (let i = 0; i < order; i++) targets[i] = localRow[variables[i]];
  }

  work.front = frontAt(problem.fronts, index);
  work.front.rows = rows;
  work.size = size;
  work.summed = summed;
  work.pivots = work.candidate = work.refusals = 0;
  work.diagonal = doubles(entry(work.panel, size, 0, summed));
  work.coupling = doubles(work.diagonal.address(summed));
  work.pending = work.coupling.address(summed);
  // Every variable eliminated before a pivot can leave a rounding error in it.
  work.roundingLevel = f64.EPSILON * <f64>(problem.subtreeSize[index] + 16);
  return true;
}

/** Finds room for L and the contribution, and saves the delayed columns. */
function placeResults(work: Workspace): bool {
  const front = work.front;
  const task = work.task;
  const pivots = work.pivots;
  const height = work.size - pivots;
  front.pivots = pivots;
  front.size = work.size;
  front.delayed = work.summed - pivots;
  if (work.problem.keepsFactor) front.factor = task.factor.take(<usize>factorBytes(work.size, pivots));

  const complement = contributionBytes(work.size - work.summed);
  const bytes = complement + 8 * <f64>height * <f64>front.delayed;
  if (<u32>work.problem.parent[work.index] >= <u32>task.end) {
    if (!task.fits(Part.Output, bytes, task.output.free)) return false;
    front.contribution = task.output.take(<usize>bytes);
  } else if (!task.fits(Part.Stack, bytes, work.high - work.low)) {
    return false;
  } else if (work.problem.depth[work.index] & 1) {
    work.high -= <usize>bytes;
    front.contribution = work.high;
  } else {
    front.contribution = work.low;
    work.low += <usize>bytes;
  }
  front.leftover = front.contribution + <usize>complement;
  for (let j = 0; j < front.delayed; j++) {
    scale(height - j, 1, entry(work.panel, work.size, pivots + j, pivots + j), entry(front.leftover, height, j, j));
  }
  return true;
}

/** Pops the children's contributions, of which the first in this task lies deepest. */
function releaseChildren(work: Workspace): void {
  const problem = work.problem;
  let child = problem.firstChild[work.index];
  while (child >= 0 && child < work.task.first) child = problem.sibling[child];
  if (child < 0) return;
  const front = frontAt(problem.fronts, child);
  if (problem.depth[child] & 1) work.high = at(front.leftover, (front.size - front.pivots) * front.delayed);
  else work.low = front.contribution;
}
