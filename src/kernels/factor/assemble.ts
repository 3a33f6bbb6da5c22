// Sums the matrix's entries and the children's contributions into a front.
import { doubles, Ints } from "../arrays";
import { at, entry } from "../memory";
import { BLOCK, contributionColumn, parentRows } from "./contribution";
import { frontAt, Workspace } from "./records";

/** Fills a block of the panel's columns, but for what the children delayed. */
export function assemblePanel(work: Workspace, first: i32): void {
  const problem = work.problem;
  const end = min(first + BLOCK, work.summed);
  const size = work.size;
  // Updates go by blocks, which reach above the diagonal: that part must hold numbers too.
  if (first <= BLOCK) memory.fill(entry(work.panel, size, 0, first), 0, <usize>(end - first) * <usize>size * 8);
  else for (let j = first; j < end; j++) memory.fill(entry(work.panel, size, j - BLOCK, j), 0, 8 * (size - j + BLOCK));

  const firstVariable = problem.firstVariable[work.index];
  const own = problem.firstVariable[work.index + 1] - firstVariable;
  const indices = problem.indices;
  const variableOf = problem.variableOf;
  for (let j = first; j < min(end, own); j++) {
    const column = doubles(entry(work.panel, size, 0, j));
    const row = problem.rowOf[firstVariable + j];
    const rowScale = problem.scale[row];
    for (let p = problem.indptr[row], last = problem.indptr[row + 1]; p < last; p++) {
      const variable = variableOf[indices[p]];
      if (variable < firstVariable + j) continue;
      column[work.localRow[variable]] = problem.values[p] * rowScale * problem.scale[indices[p]];
    }
    column[j] += problem.shift;
  }
  addChildren(work, first, end, work.panel, size);
}

/** Adds to a block of the front's contribution. */
export function assembleContribution(work: Workspace, first: i32): void {
  const order = work.size - work.summed;
  const start = work.summed + first;
  const block = at(contributionColumn(work.front.contribution, order, first), -work.summed);
  addChildren(work, start, min(start + BLOCK, work.size), entry(block, order - first, 0, -start), order - first);
}

/** Adds what the children hold for the front's columns `first` to `end`, given where entry (0, 0) would be. */
function addChildren(work: Workspace, first: i32, end: i32, origin: usize, ld: i32): void {
  const problem = work.problem;
  for (let child = problem.firstChild[work.index]; child >= 0; child = problem.sibling[child]) {
    const order = problem.firstBelow[child + 1] - problem.firstBelow[child];
    const contribution = frontAt(problem.fronts, child).contribution;
    const rows = parentRows(contribution, order);
    let j = 0;
    while (j < order && rows[j] < first) j++;
    for (; j < order && rows[j] < end; j++) {
      const source = at(contributionColumn(contribution, order, j), j);
      scatterAdd(order - j, source, rows.from(j), entry(origin, ld, 0, rows[j]));
    }
  }
}

/** target[rows[i]] += source[i], for ascending rows. */
// @inline
function scatterAdd(count: i32, source: usize, rows: Ints, target: usize): void {
  let row = rows.address(0);
  for (; count >= 4; count -= 4, source += 32, row += 16) {
    const first = at(target, load<i32>(row));
    const last = at(target, load<i32>(row, 12));
    if (last - first == 24) {
      v128.store(first, f64x2.add(v128.load(first), v128.load(source)));
      v128.store(first, f64x2.add(v128.load(first, 16), v128.load(source, 16)), 16);
    } else {
      addTo(first, load<f64>(source));
      addTo(at(target, load<i32>(row, 4)), load<f64>(source, 8));
      addTo(at(target, load<i32>(row, 8)), load<f64>(source, 16));
      addTo(last, load<f64>(source, 24));
    }
  }
  for (; count > 0; count--, source += 8, row += 4) addTo(at(target, load<i32>(row)), load<f64>(source));
}

// @inline
function addTo(pointer: usize, value: f64): void {
  store<f64>(pointer, load<f64>(pointer) + value);
}

/** Puts the columns that the children delayed into the panel. */
export function assembleDelayed(work: Workspace): void {
  const problem = work.problem;
  for (let child = problem.firstChild[work.index]; child >= 0; child = problem.sibling[child]) {
    const front = frontAt(problem.fronts, child);
    const variables = front.rows.from(front.pivots);
    const height = front.size - front.pivots;
    for (let j = 0; j < front.delayed; j++) {
      const source = doubles(entry(front.leftover, height, 0, j));
      const column = work.localRow[variables[j]];
      for (let i = j; i < height; i++) {
        const row = work.localRow[variables[i]];
        store<f64>(entry(work.panel, work.size, max(row, column), min(row, column)), source[i]);
      }
    }
  }
}
