// Products with a distributed matrix. The halo travels while a rank multiplies by its own block.
import { kernels } from "../runtime/kernels.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Operator, RecurrenceStep } from "../space/operator.js";
import type { Space } from "../space/space.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { diagonalOf, selectEntries } from "../sparse/rows.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { Halo } from "./halo.js";
import { Reaches } from "./powers.js";
import { placeIn, type Split } from "./rows.js";

export interface ProductOptions {
  scale: number;
  scope: Scope;
  counted: boolean;
}

const PRODUCT: RecurrenceStep = { product: 1, current: 0, previous: 0 };
const COST_PER_ENTRY = 3;

/** Overlapping subdomains: a rank fetches the ghosts that its rows read, and computes those rows whole. */
export function rowProduct(matrix: Split, space: Space, options: ProductOptions): Operator & { reaches?: Reaches } {
  if (matrix.rows.processes === 1) return new StoredOperator(space, matrix.block, options);
  const reaches = new Reaches(matrix, space, options);
  const { block, coupling, cols } = matrix;
  const { scale, scope, counted } = options;
  const halo = new Halo(cols, coupling.ghosts, scope);
  const inside = block.indices.length > 0 ? new StoredOperator(space, block, { scale, scope }) : undefined;
  const outside = storeListed(coupling.listed, coupling.entries, scale, scope);
  const fusedStep = (step: RecurrenceStep, X: Block, previous: Block, Y: Block): void => {
    let ghosts: number;
    halo.start(X);
    try {
      if (!inside) space.combine(Y, [step.current, X], [step.previous, previous]);
      else if (step === PRODUCT) inside.apply(X, Y);
      else inside.fusedStep(step, X, previous, Y);
    } finally {
      ghosts = halo.finish();
    }
    for (let j = 0; j < X.cols; j++) outside(step.product, ghosts + 8 * j, X.cols, Y.columnPointer(j), 1);
    if (counted) space.run.products += X.cols;
  };
  return {
    space,
    cost: space.largest([(inside?.cost ?? 0) + COST_PER_ENTRY * coupling.entries.indices.length, space.share]),
    apply: (X, Y) => fusedStep(PRODUCT, X, X, Y),
    fusedStep,
    fusedRecurrence: (steps, X, Y) => reaches.recurrence(steps, X, Y),
    powers: (steps, V) => reaches.powers(steps, V),
    reaches,
  };
}

/**
 * Non-overlapping subdomains with half storage: each entry of a symmetric matrix's lower triangle lies on one rank and
 * serves both triangles, and the interface's sums go back to their owners. After "Parallel solution of eigenproblems in
 * structural dynamics using the implicitly restarted Lanczos method".
 */
export function halfProduct(
  { block, coupling, cols }: Split,
  space: Space,
  { scale, scope, counted }: ProductOptions,
): Operator {
  const ghosts = coupling.ghosts.subarray(0, placeIn(coupling.ghosts, cols.firstRow));
  const halo = new Halo(cols, ghosts, scope);
  const lower = selectEntries(block, (row, col) => col < row);
  const diagonal = scope.store(
    diagonalOf(block).map((entry) => scale * entry),
    "The matrix",
  );
  const arrays = storeArrays(lower, scale, scope);
  const left = { ...selectEntries(coupling.entries, (_, ghost) => ghost < ghosts.length), cols: ghosts.length };
  const mirror = transpose(left);
  const fromGhosts = storeListed(coupling.listed, left, scale, scope);
  const toGhosts = storeListed(
    ghosts.map((_, i) => i),
    { ...mirror, indices: mirror.indices.map((i) => coupling.listed[i]) },
    scale,
    scope,
  );
  return {
    space,
    cost: space.largest([COST_PER_ENTRY * (block.indices.length + 2 * left.indices.length), space.share]),
    apply(X, Y) {
      const eachColumn = (work: (x: number, y: number, j: number) => void): void => {
        for (let j = 0; j < X.cols; j++) work(X.columnPointer(j), Y.columnPointer(j), j);
      };
      halo.start(X);
      eachColumn((x, y) => kernels().halfProduct(block.rows, diagonal, ...arrays, x, y));
      const fetched = halo.finish();
      eachColumn((_, y, j) => fromGhosts(1, fetched + 8 * j, X.cols, y, 1));
      halo.giveBack(Y, (buffer) => eachColumn((x, _, j) => toGhosts(1, x, 1, buffer + 8 * j, X.cols)));
      if (counted) space.run.products += X.cols;
    },
  };
}

function storeArrays({ indptr, indices, values }: Csr, scale: number, scope: Scope): [number, number, number] {
  const store = (array: Int32Array | Float64Array): number => scope.store(array, "The matrix");
  return [store(indptr), store(indices), store(values.map((entry) => scale * entry))];
}

/** Gives y += factor·A·x, for an A whose `entries` lie in the `listed` rows. */
function storeListed(
  listed: Int32Array,
  entries: Csr,
  scale: number,
  scope: Scope,
): (factor: number, x: number, xStride: number, y: number, yStride: number) => void {
  const [rows, [indptr, indices, values]] = [scope.store(listed, "The matrix"), storeArrays(entries, scale, scope)];
  return (factor, x, xStride, y, yStride) =>
    kernels().addListedRows(listed.length, rows, indptr, indices, values, factor, x, xStride, y, yStride);
}
