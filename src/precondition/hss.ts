// A multifrontal Cholesky factorization whose large fronts are stored compressed, after the StruMF solver in Yamazaki and
// others, Computing low-rank approximation of a dense matrix on multicore CPUs with a GPU and its application to solving a
// hierarchically semiseparable linear system of equations.
import { range } from "../dense/small.js";
import { type View, Workspace, withWorkspace } from "../dense/view.js";
import { analyze, type Plan } from "../factor/analysis.js";
import { ARENA_LIMIT } from "../runtime/arena.js";
import type { Steps } from "../runtime/driver.js";
import { InputError, OutOfMemory } from "../runtime/errors.js";
import type { Scope } from "../runtime/scope.js";
import type { Operator } from "../space/operator.js";
import { withTranspose } from "../space/transposable.js";
import type { Csr } from "../sparse/csr.js";
import { diagonalOf } from "../sparse/rows.js";
import { eliminateFront, type FrontFactor } from "./hss-front.js";
import { entriesAt, type Preconditioner, type PreconditionerSettings, type Site } from "./preconditioner.js";

interface Front {
  factor: FrontFactor;
  /** The rows of the matrix that it eliminates, then those that it updates. */
  rows: Int32Array;
}

/** A child's Schur complement, in its lower triangle, on ascending variables. */
interface Contribution {
  variables: Int32Array;
  update: View;
  scope: Scope;
}

const FRONTS_AT_ONCE = 64;

export function* hss(site: Site, { drop = 0.1 }: PreconditionerSettings): Steps<Preconditioner> {
  const { space, scope } = site;
  const matrix = entriesAt(site);
  const scales = diagonalOf(matrix).map((entry) => 1 / Math.sqrt(entry));
  if (!scales.every(Number.isFinite)) throw notDefinite();
  const { plan, factorEntries, inertiaBytes } = yield* analyze(space.run, matrix);
  if (!plan || inertiaBytes > ARENA_LIMIT) {
    throw new OutOfMemory("The fronts of the hss preconditioner would not fit in the arena. Use amg or ict");
  }
  const fronts = yield* factorFronts(new Workspace(scope, space.run.threads), plan.tree, matrix, scales, drop);
  const entries = fronts.reduce((sum, { factor }) => sum + factor.entries, 0);
  const sizes = `${entries} numbers stored, against ${factorEntries} in the exact factor`;
  space.run.decisions.push(`hss: ${sizes}; fronts in HSS form: ${fronts.filter(({ factor }) => factor.isHss).length}`);
  const largest = fronts.reduce((most, { rows }) => Math.max(most, rows.length), 0);

  return withTranspose<Operator>({
    space,
    cost: 2 * entries + 2000 * fronts.length,
    apply: (X, Y) =>
      withWorkspace(1, (brief) => {
        const local = brief.matrix(largest, 1);
        for (let j = 0; j < X.cols; j++) {
          const [x, y] = [X.entries(j), Y.entries(j)];
          for (let i = 0; i < y.length; i++) y[i] = scales[i] * x[i];
          for (const front of fronts) onRows(front, "forward", y, local);
          for (const front of fronts.toReversed()) onRows(front, "backward", y, local);
          for (let i = 0; i < y.length; i++) y[i] *= scales[i];
        }
      }),
  });
}

function onRows({ factor, rows }: Front, sweep: "forward" | "backward", y: Float64Array, local: View): void {
  const { data } = local;
  for (let i = 0; i < rows.length; i++) data[i] = y[rows[i]];
  factor[sweep](local.part(0, 0, factor.pivots), local.part(factor.pivots, 0, rows.length - factor.pivots));
  for (let i = 0; i < rows.length; i++) y[rows[i]] = data[i];
}

function* factorFronts(
  kept: Workspace,
  tree: Plan["tree"],
  matrix: Csr,
  scales: Float64Array,
  drop: number,
): Steps<Front[]> {
  const { rowOf, firstVariable } = tree;
  const { indptr, indices, values } = matrix;
  const [variableOf, placeOf] = [new Int32Array(matrix.rows), new Int32Array(matrix.rows)];
  for (const [variable, row] of rowOf.entries()) variableOf[row] = variable;
  const [fronts, waiting]: [Front[], Contribution[]] = [[], []];

  for (let index = 0; index < tree.fronts; index++) {
    const [first, end] = [firstVariable[index], firstVariable[index + 1]];
    // In postorder, the children's contributions are the last to have been left.
    const children = waiting.splice(waiting.findLastIndex(({ variables }) => variables[0] >= end) + 1);
    const members = new Set(range(first, end));
    for (const { variables } of children) for (const variable of variables) members.add(variable);
    for (const row of rowOf.subarray(first, end)) {
      for (let p = indptr[row]; p < indptr[row + 1]; p++)
        if (variableOf[indices[p]] >= end) members.add(variableOf[indices[p]]);
    }
    const variables = Int32Array.from(members).sort();
    for (let i = 0; i < variables.length; i++) placeOf[variables[i]] = i;

    const scope = kept.scope.child();
    const F = new Workspace(scope, kept.threads).zeros(variables.length, variables.length);
    for (let j = 0; j < end - first; j++) {
      for (let row = rowOf[first + j], p = indptr[row]; p < indptr[row + 1]; p++) {
        const variable = variableOf[indices[p]];
        if (variable >= first + j) F.set(placeOf[variable], j, scales[row] * values[p] * scales[indices[p]]);
      }
    }
    for (const child of children) extendAdd(F, child, placeOf);

    const factor = eliminateFront(kept, F, end - first, drop);
    if (!factor) throw notDefinite();
    if (factor.order) variables.set(factor.order.map((place) => first + place));
    fronts.push({ factor, rows: variables.map((variable) => rowOf[variable]) });
    if (variables.length === end - first) scope.release();
    else waiting.push({ variables: variables.subarray(end - first), update: F.part(end - first, end - first), scope });
    if (index % FRONTS_AT_ONCE === 0 || variables.length > FRONTS_AT_ONCE) yield;
  }
  return fronts;
}

function extendAdd(F: View, { variables, update, scope }: Contribution, placeOf: Int32Array): void {
  const places = variables.map((variable) => placeOf[variable]);
  const [target, source] = [F.data, update.data];
  for (let j = 0; j < places.length; j++) {
    const [to, from] = [places[j] * F.ld, update.offset + j * update.ld];
    for (let i = j; i < places.length; i++) target[to + places[i]] += source[from + i];
  }
  scope.release();
}

function notDefinite(): InputError {
  return new InputError("The hss preconditioner needs a positive definite matrix, but A is not. Use ildlt");
}
