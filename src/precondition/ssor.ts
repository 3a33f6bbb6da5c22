// Symmetric successive over-relaxation, on the whole matrix or on its diagonal blocks (D'Azevedo, Eijkhout and Romine,
// "Reducing communication costs in the conjugate gradient algorithm on distributed memory multiprocessors", 1993).
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { applyStep } from "../space/operator.js";
import { diagonalOperator, once, productOf, type Transposable, withTranspose } from "../space/transposable.js";
import type { Csr } from "../sparse/csr.js";
import { pickEntries, selectEntries } from "../sparse/rows.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { addMatrices, diagonalMatrix } from "../sparse/sum.js";
import { fromFactors } from "./factored.js";
import { safeDiagonal } from "./jacobi.js";
import {
  entriesAt,
  type Preconditioner,
  type PreconditionerSettings,
  type Site,
  type Split,
} from "./preconditioner.js";

/** (D/ω + L)·(D/ω)⁻¹·(D/ω + U), up to a constant factor. */
export function ssor(site: Site, { omega = 1, blocks = 1 }: PreconditionerSettings): Preconditioner {
  const matrix = entriesAt(site);
  const { parts, partOf } = equalBlocks(matrix.rows, blocks);
  const pivots = safeDiagonal(site).map((entry) => entry / omega);
  const M = fromFactors(site, { ...trianglesWithin(matrix, partOf), pivots, parts });
  const factors = M.split();
  return Object.assign(M, { split: once(() => ({ ...factors, product: eisenstat(site, factors, pivots, partOf) })) });
}

/**
 * Block Jacobi with one symmetric multicolour Gauss-Seidel sweep in each block (Higgins, "Analysis and implementation
 * considerations of Krylov subspace methods on modern heterogeneous computing architectures", 2024). Rows of one colour
 * do not wait for each other.
 */
export function blockJacobi(site: Site, { blocks = 16 }: PreconditionerSettings): Preconditioner {
  const matrix = entriesAt(site);
  const { parts, partOf } = equalBlocks(matrix.rows, blocks);
  const colours = greedyColours(matrix, partOf);
  const order = colours.map((_, row) => row).sort((i, j) => partOf[i] - partOf[j] || colours[i] - colours[j] || i - j);
  const diagonal = safeDiagonal(site);
  const pivots = diagonal.map((_, position) => diagonal[order[position]]);
  return fromFactors(site, { ...trianglesWithin(pickEntries(matrix, order, order), partOf), pivots, order, parts });
}

function equalBlocks(rows: number, wanted: number): { parts: Int32Array; partOf: Int32Array } {
  const blocks = Math.min(wanted, rows);
  const parts = Int32Array.from({ length: blocks + 1 }, (_, part) => Math.floor((part * rows) / blocks));
  const partOf = new Int32Array(rows);
  for (let part = 0; part < blocks; part++) partOf.fill(part, parts[part], parts[part + 1]);
  return { parts, partOf };
}

function trianglesWithin(matrix: Csr, partOf: Int32Array): { lower: Csr; upper: Csr } {
  return {
    lower: selectEntries(matrix, (row, col) => col < row && partOf[row] === partOf[col]),
    upper: selectEntries(matrix, (row, col) => col > row && partOf[row] === partOf[col]),
  };
}

/** Each row takes the first colour that no earlier neighbour in its block has. */
function greedyColours({ rows, indptr, indices }: Csr, partOf: Int32Array): Int32Array {
  const [colours, takenFor] = [new Int32Array(rows), new Int32Array(rows).fill(-1)];
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1] && indices[p] < row; p++) {
      if (partOf[indices[p]] === partOf[row]) takenFor[colours[indices[p]]] = row;
    }
    while (takenFor[colours[row]] === row) colours[row]++;
  }
  return colours;
}

/**
 * left·A·right without a product with A, which is the sum of the two triangles and a small rest. Eisenstat, "Efficient
 * implementation of a class of preconditioned conjugate gradient methods", 1981.
 */
function eisenstat(site: Site, { left, right }: Split, pivots: Float64Array, partOf: Int32Array): Transposable {
  const { space, scope, subject } = site;
  const outside = selectEntries(entriesAt(site), (row, col) => row === col || partOf[row] !== partOf[col]);
  const rest = new StoredOperator(space, addMatrices(1, outside, -2, diagonalMatrix(pivots)), { scope });
  const roots = diagonalOperator(
    space,
    pivots.map((pivot) => Math.sqrt(Math.abs(pivot))),
    scope,
  );
  const signedRoots = diagonalOperator(
    space,
    pivots.map((pivot) => pivot / Math.sqrt(Math.abs(pivot))),
    scope,
  );
  const apply = (X: Block, Y: Block): void =>
    withScope((passing) => {
      const T = space.block(X.cols, passing);
      right.apply(X, T);
      roots.apply(X, Y);
      applyStep(rest, { product: 1, current: 0, previous: 1 }, T, Y, Y);
      left.apply(Y, Y);
      signedRoots.apply(T, T);
      space.combine(Y, [1, Y], [1, T]);
    });
  const cost = left.cost + right.cost + rest.cost + 9 * space.rows;
  return withTranspose({ space, cost, apply }, () => productOf(left, subject.operator, right).transposed());
}
