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

/** Factors each panel, then the stack of their triangles, which one global sum brings to every process. */
function joinPanels(tall: Tall, factor: LocalQr): DenseMatrix {
  const { cols: n, parts } = tall;
  const { threads } = tall.space.run;
  const triangles = new Map<number, DenseMatrix>();
  tall.rewrite(({ block, part }) =>
    withWorkspace(threads, (space) => triangles.set(part, factor(View.over(space, block)).toMatrix())),
  );
  const gathered = tall.reduce(parts * (1 + n * n), ({ part }, total) => {
    const { rows, data } = triangles.get(part) as DenseMatrix;
    total[part] = rows;
    total.set(data, parts + part * n * n);
  });

  return withWorkspace(threads, (space) => {
    const heights = gathered.subarray(0, parts);
    const stack = space.matrix(
      heights.reduce((sum, height) => sum + height),
      n,
    );
    let top = 0;
    const pieces = Array.from(heights, (rows, part) => {
      const data = gathered.subarray(parts + part * n * n).subarray(0, rows * n);
      top += rows;
      return stack.part(top - rows, 0, rows).assign(space.load({ rows, cols: n, data }));
    });
    const R = byLeaves(stack);
    makeDiagonalPositive(R, stack);
    const factors = pieces.map((piece) => piece.toMatrix());
    tall.rewrite(({ space, block, part }) => space.transform(block.slice(0, factors[part].rows), factors[part], block));
    return R.toMatrix();
  });
}
