// Schemes that orthogonalize a block against a basis and within itself. Higgins, "Analysis and implementation
// considerations of Krylov subspace methods on modern heterogeneous computing architectures", 2024.
import { addInto, cholesky, divideByUpper, identity, multiply, submatrix } from "../dense/small.js";
import type { Block } from "../space/block.js";
import { zeros } from "../space/dense-matrix.js";
import { largestMagnitude } from "../space/scaling.js";
import type { Space } from "../space/space.js";
import { type Coefficients, orthonormalize } from "./orthonormalize.js";
import { tryQr } from "./qr/in-solver.js";
import { QR_METHODS, type QrMethod } from "./qr/table.js";

/**
 * Orthonormalizes the columns of V from `known` on against those before and each other, in place. It stops before a
 * column that depends too nearly on the rest and leaves such columns undefined: the coefficients cover those it kept.
 */
export type BlockScheme = (space: Space, V: Block, known: number) => Coefficients;

export type OrthogonalizationName = Exclude<QrMethod, "auto"> | "bcgs2" | "bcgs-pip2" | "two-stage";

interface Row {
  summary: string;
  orthogonalize: BlockScheme;
  /** Leaves the columns only nearly orthonormal, for a second pass over many blocks at once. */
  firstStage?: boolean;
}

export const BLOCK_SCHEMES: Record<OrthogonalizationName, Row> = {
  ...qrSchemes(),
  mgs: {
    summary: "modified Gram-Schmidt: one global sum for each pair of vectors",
    orthogonalize: modifiedGramSchmidt,
  },
  bcgs2: { summary: "block Gram-Schmidt twice, with Cholesky QR: five sums a block", orthogonalize: bcgs2 },
  "bcgs-pip2": {
    summary: "the Pythagorean form twice: two sums a block",
    orthogonalize: inTurn(pythagorean, pythagorean),
  },
  "two-stage": {
    summary: "the Pythagorean form once a block and once a panel",
    orthogonalize: firstStage,
    firstStage: true,
  },
};

/** A column that keeps less of its squared length has lost too many digits to serve in a Krylov basis. */
const LEAST_SQUARED_SHARE = 1e-10;
/** What a first stage may leave of the basis in a new vector. */
const NEGLIGIBLE = 1e-11;

/** The leading columns' coefficients, by Pythagoras, in one global sum. V is not changed. */
export function pythagoreanCoefficients(space: Space, V: Block, known: number): Coefficients {
  const cols = V.cols - known;
  const products = space.gram(V, V.slice(known));
  const [C, G] = [submatrix(products, 0, 0, known, cols), submatrix(products, known, 0, cols, cols)];
  const floors = Array.from({ length: cols }, (_, j) => Math.max(LEAST_SQUARED_SHARE * G.data[j + j * cols], 1e-290));
  addInto(G, 0, 0, multiply(C, C, true), -1);
  for (let kept = cols; ; kept--) {
    const R = cholesky(submatrix(G, 0, 0, kept, kept), floors);
    if (R) return { C: submatrix(C, 0, 0, known, kept), R };
  }
}

/** BCGS-PIP. With no known columns it is Cholesky QR. */
export function pythagorean(space: Space, V: Block, known: number): Coefficients {
  return subtract(space, V, pythagoreanCoefficients(space, V, known), 0);
}

/** The same, but leading columns of the basis that hardly take part are not read again. For a symmetric matrix, most do not. */
function firstStage(space: Space, V: Block, known: number): Coefficients {
  const { C, R } = pythagoreanCoefficients(space, V, known);
  const shares = divideByUpper(C, R);
  let idle = 0;
  while (idle < known && largestMagnitude(submatrix(shares, idle, 0, 1, R.cols).data) < NEGLIGIBLE) idle++;
  for (let j = 0; j < C.cols; j++) C.data.fill(0, j * known, j * known + idle);
  return subtract(space, V, { C, R }, idle);
}

/** W = (W − basis·C)·R⁻¹ in one pass, which leaves out the basis's columns before `from`. */
function subtract(space: Space, V: Block, { C, R }: Coefficients, from: number): Coefficients {
  const [known, kept] = [C.rows, R.cols];
  const combination = zeros(known - from + kept, kept);
  addInto(combination, 0, 0, submatrix(C, from, 0, known - from, kept), -1);
  addInto(combination, known - from, 0, identity(kept));
  space.transform(V.slice(from, known + kept), divideByUpper(combination, R), V.slice(known, known + kept));
  return { C, R };
}

/** `second` on the columns that `first` kept. */
function inTurn(first: BlockScheme, second: BlockScheme): BlockScheme {
  return (space, V, known) => {
    const before = first(space, V, known);
    if (before.R.cols === 0) return before;
    const after = second(space, V.slice(0, known + before.R.cols), known);
    const kept = after.R.cols;
    const [C, R] = [submatrix(before.C, 0, 0, known, kept), submatrix(before.R, 0, 0, kept, kept)];
    if (kept === 0) return { C, R };
    addInto(C, 0, 0, multiply(after.C, R));
    return { C, R: multiply(after.R, R) };
  };
}

/** One pass of block classical Gram-Schmidt, which leaves the block itself as it is. */
function projectBlock(space: Space, V: Block, known: number): Coefficients {
  const [basis, W] = [V.slice(0, known), V.slice(known)];
  const C = space.gram(basis, W);
  space.update(W, basis, C, -1, 1);
  return { C, R: identity(W.cols) };
}

function choleskyQr(space: Space, V: Block, known: number): Coefficients {
  const { R } = pythagorean(space, V.slice(known), 0);
  return { C: zeros(known, R.cols), R };
}

function bcgs2(space: Space, V: Block, known: number): Coefficients {
  return trusted([projectBlock, choleskyQr, choleskyQr, projectBlock, choleskyQr].reduce(inTurn)(space, V, known));
}

/** Block Gram-Schmidt twice, with each method of `qr` inside. A block that the method cannot factor is halved. */
function qrSchemes(): Record<Exclude<QrMethod, "auto">, Row> {
  const rowOf = (method: QrMethod): Row => {
    const within: BlockScheme = (space, V, known) => {
      for (let kept = V.cols - known; ; kept >>= 1) {
        const R = kept === 0 ? zeros(0, 0) : tryQr(space, V.slice(known, known + kept), method);
        if (R) return { C: zeros(known, kept), R };
      }
    };
    const twice = [projectBlock, within, projectBlock, within].reduce(inTurn);
    return {
      summary: `block Gram-Schmidt twice, with ${method}`,
      orthogonalize: (...block) => trusted(twice(...block)),
    };
  };
  const named = (Object.keys(QR_METHODS) as QrMethod[]).filter((method) => method !== "auto");
  return Object.fromEntries(named.map((method) => [method, rowOf(method)])) as Record<QrMethod, Row>;
}

function modifiedGramSchmidt(space: Space, V: Block, known: number): Coefficients {
  const cols = V.cols - known;
  const all = zeros(V.cols, cols);
  for (let j = known; j < V.cols; j++) {
    const [w, column] = [V.column(j), all.data.subarray((j - known) * V.cols)];
    for (let i = 0; i < j; i++) {
      [column[i]] = space.dots([V.column(i), w]);
      space.combine(w, [1, w], [-column[i], V.column(i)]);
    }
    [column[j]] = space.norms(w);
    if (!(column[j] > 0)) break;
    space.combine(w, [1 / column[j], w]);
  }
  return trusted({ C: submatrix(all, 0, 0, known, cols), R: submatrix(all, known, 0, cols, cols) });
}

/** The coefficients of the leading columns that kept enough of their length. */
function trusted({ C, R }: Coefficients): Coefficients {
  const squares = ({ rows, data }: Coefficients["C"], j: number): number =>
    data.subarray(j * rows, (j + 1) * rows).reduce((sum, entry) => sum + entry * entry, 0);
  let kept = 0;
  while (
    kept < R.cols &&
    R.data[kept * (R.rows + 1)] ** 2 > LEAST_SQUARED_SHARE * (squares(C, kept) + squares(R, kept))
  )
    kept++;
  return { C: submatrix(C, 0, 0, C.rows, kept), R: submatrix(R, 0, 0, kept, kept) };
}

/**
 * Has `fill` write the columns of V from `known` on, and orthonormalizes all of them: by the scheme if it keeps them all,
 * and otherwise filled again, by the passes that survive lost rank.
 */
export function extendBasis(
  space: Space,
  V: Block,
  known: number,
  scheme: BlockScheme | undefined,
  fill: (W: Block) => void,
): Coefficients {
  const W = V.slice(known);
  if (scheme && V.cols <= space.dimension) {
    fill(W);
    const coefficients = scheme(space, V, known);
    if (coefficients.R.cols === W.cols) return coefficients;
  }
  fill(W);
  return orthonormalize({ space, dimension: space.dimension }, V.slice(0, known), W);
}
