// Sets a problem up from its tree, and reads the results of its factorization.
import { doubles, ints } from "../arrays";
import { invert } from "./elimination";
import { frontAt, Problem } from "./records";
import { Tree } from "./tree";

export function structureBytes(record: usize): f64 {
  const tree = changetype<Tree>(record);
  return 4 * (<f64>tree.firstBelow[tree.fronts] + 2 * <f64>tree.n + 5 * <f64>tree.fronts);
}

export function describeTree(record: usize, treeRecord: usize, structure: usize): void {
  const problem = changetype<Problem>(record);
  const tree = changetype<Tree>(treeRecord);
  const fronts = tree.fronts;
  problem.rowOf = tree.rowOf;
  problem.firstVariable = tree.firstVariable;
  problem.firstBelow = tree.firstBelow;
  problem.parent = tree.parent;
  problem.subtreeSize = tree.subtreeSize;
  problem.firstChild = ints(structure);
  problem.reachedBy = problem.firstChild.from(fronts);
  problem.nextBelow = problem.reachedBy.from(fronts);
  problem.sibling = problem.nextBelow.from(fronts);
  problem.depth = problem.sibling.from(fronts);
  problem.variableOf = problem.depth.from(fronts);
  problem.frontOfRow = problem.variableOf.from(tree.n);
  problem.below = problem.frontOfRow.from(tree.n);

  invert(tree.rowOf, tree.n, problem.variableOf);
  problem.firstChild.fill(-1, 2 * fronts);
  problem.nextBelow.copy(tree.firstBelow, fronts);
  for (let front = fronts - 1; front >= 0; front--) {
    for (let j = problem.firstVariable[front]; j < problem.firstVariable[front + 1]; j++) {
      problem.frontOfRow[problem.rowOf[j]] = front;
    }
    const parent = problem.parent[front];
    problem.depth[front] = parent < 0 ? 0 : problem.depth[parent] + 1;
    if (parent < 0) continue;
    problem.sibling[front] = problem.firstChild[parent];
    problem.firstChild[parent] = front;
  }
}

/** Lists variables below the fronts that they reach: those between a row's entries and its diagonal. */
export function listBelow(record: usize, first: i32, end: i32): void {
  const problem = changetype<Problem>(record);
  const frontOfRow = problem.frontOfRow;
  const reachedBy = problem.reachedBy;
  const next = problem.nextBelow;
  for (let variable = first; variable < end; variable++) {
    const row = problem.rowOf[variable];
    const own = frontOfRow[row];
    for (let p = problem.indptr[row], last = problem.indptr[row + 1]; p < last; p++) {
      let front = frontOfRow[problem.indices[p]];
      for (; front < own && reachedBy[front] != variable; front = problem.parent[front]) {
        reachedBy[front] = variable;
        problem.below[next[front]] = variable;
        next[front]++;
      }
    }
  }
}

/** Writes the negative and zero pivots, the determinant's size as a mantissa and a power of two, and the entries of L. */
export function summarize(record: usize, n: i32, fronts: i32, results: usize): void {
  const problem = changetype<Problem>(record);
  let negative = 0;
  let zero = 0;
  let mantissa: f64 = 1;
  let exponent: i64 = 0;
  for (let i = 0; i < n; i++) {
    const pivot = problem.spectrum[i];
    negative += <i32>(pivot < 0);
    if (!(abs(pivot) > 0)) {
      zero++;
      continue;
    }
    const product = reinterpret<i64>(mantissa * abs(pivot));
    mantissa = reinterpret<f64>((product & (((<i64>1) << 52) - 1)) | ((<i64>1023) << 52));
    exponent += (product >> 52) - 1023;
    exponent -= 2 * ((reinterpret<i64>(problem.scale[i]) >> 52) - 1023);
  }
  let entries: f64 = 0;
  for (let index = 0; index < fronts; index++) {
    const front = frontAt(problem.fronts, index);
    entries += <f64>front.pivots * (<f64>front.size - <f64>(front.pivots - 1) / 2);
  }
  const summary = doubles(results);
  summary[0] = <f64>negative;
  summary[1] = <f64>zero;
  summary[2] = zero > 0 ? 0 : mantissa;
  summary[3] = <f64>exponent;
  summary[4] = entries;
}
