// Householder QR, whole or as a tree over runs of rows (TSQR: Demmel, Grigori, Hoemmen and Langou, 2012).
// Both give an orthonormal Q for any input. Across processes, both join the processes' triangles as TSQR does.
import { factorQr } from "../../dense/blocked.js";
import { makeDiagonalPositive } from "../../dense/factorizations.js";
import { View, withWorkspace } from "../../dense/view.js";
import { parallel } from "../../runtime/pool.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import type { Pass } from "./pass.js";
import { ResidentTall, type Tall } from "./tall.js";

/** Overwrites A's leading columns with Q, and returns R, which has min(rows, cols) rows. */
type LocalQr = (A: View) => View;

/** A leaf of this many entries stays in the cache through all its reflections. */
const LEAF_ENTRIES = 1 << 15;

export const householder: Pass = (tall) =>
  tall.rewriteWhole((V) => joinPanels(new ResidentTall(tall.space, V), inOnePiece));

export const tsqr: Pass = (tall) => joinPanels(tall, byLeaves);

function inOnePiece(A: View): View {
  const size = Math.min(A.rows, A.cols);
  const Q = factorQr(A).form(A.rows, size);
  const R = A.space.load(A.part(0, 0, size).toUpper());
  A.part(0, 0, A.rows, size).assign(Q);
  return R;
}

function byLeaves(A: View): View {
  const { space, rows, cols: n, ld, pointer } = A;
  const leaves = Math.floor(rows / Math.max(LEAF_ENTRIES / n, 4 * n));
  if (leaves < 2) return inOnePiece(A);
  const [stack, factors] = [space.matrix(leaves * n, n), space.matrix(n, leaves * n)];
  parallel(space.threads, "leafQr", leaves, leaves, rows, ld, pointer, n, stack.pointer);
  const R = byLeaves(stack);
  for (let leaf = 0; leaf < leaves; leaf++) factors.part(0, leaf * n, n, n).assign(stack.part(leaf * n, 0, n));
  parallel(space.threads, "leafProduct", leaves, leaves, rows, ld, pointer, n, factors.pointer);
  return R;
}

/** Factors each panel, then the stack of their triangles, by a tree over the processes or after one global sum. */
function joinPanels(tall: Tall, factor: LocalQr): DenseMatrix {
  const { cols: n, parts } = tall;
  const { threads } = tall.space.run;
  const triangles = new Map<number, DenseMatrix>();
  tall.rewrite(({ block, part }) =>
    withWorkspace(threads, (space) => triangles.set(part, factor(View.over(space, block)).toMatrix())),
  );
  const { distribution } = tall.space;
  if (distribution?.joinTriangles) {
    const [own] = triangles.values();
    const { R, factor } = distribution.joinTriangles(own, (pair) => factorStack(pair, threads));
    tall.space.run.reductions++;
    tall.rewrite(({ space, block }) => space.transform(block.slice(0, factor.rows), factor, block));
    return R;
  }
  const gathered = tall.reduce(parts * (1 + n * n), ({ part }, total) => {
    const { rows, data } = triangles.get(part) as DenseMatrix;
    total[part] = rows;
    total.set(data, parts + part * n * n);
  });
  const { R, factors } = factorStack(
    Array.from(gathered.subarray(0, parts), (rows, part) => ({
      rows,
      cols: n,
      data: gathered.subarray(parts + part * n * n).subarray(0, rows * n),
    })),
    threads,
  );
  tall.rewrite(({ space, block, part }) => space.transform(block.slice(0, factors[part].rows), factors[part], block));
  return R;
}

/** R of the triangles, one above the other, and each one's rows of Q. */
function factorStack(triangles: DenseMatrix[], threads: number): { R: DenseMatrix; factors: DenseMatrix[] } {
  const [height, n] = [triangles.reduce((sum, { rows }) => sum + rows, 0), triangles[0].cols];
  return withWorkspace(threads, (space) => {
    const stack = space.matrix(height, n);
    let top = 0;
    const pieces = triangles.map((triangle) => {
      top += triangle.rows;
      return stack.part(top - triangle.rows, 0, triangle.rows).assign(space.load(triangle));
    });
    const R = byLeaves(stack);
    // A stack with fewer rows than columns is not yet the root of its tree.
    if (height >= n) makeDiagonalPositive(R, stack);
    return { R: R.toMatrix(), factors: pieces.map((piece) => piece.part(0, 0, piece.rows, R.rows).toMatrix()) };
  });
}
