// Higgins, Analysis and implementation considerations of Krylov subspace methods on modern heterogeneous computing
// architectures, 2024. A random sketch S·V has nearly V's singular values, so its R leaves V·R⁻¹ well conditioned.
import { factorQr, solveTriangular } from "../../dense/blocked.js";
import { makeDiagonalPositive } from "../../dense/factorizations.js";
import { withWorkspace } from "../../dense/view.js";
import { Stop } from "../../runtime/errors.js";
import { kernels } from "../../runtime/kernels.js";
import { parallel } from "../../runtime/pool.js";
import { withScope } from "../../runtime/scope.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { Space } from "../../space/space.js";
import type { Pass, PassSettings } from "./pass.js";
import { ResidentTall, type Tall } from "./tall.js";

/** The sizes below leave a sketch a chance of up to 0.15 of missing a direction. */
const MOST_DRAWS = 8;
const MOST_STRETCH = 100;

export const sketchedQr: Pass = (V, { sketch = "multisketch" }) => {
  for (let draw = 0; draw < MOST_DRAWS; draw++) {
    const R = withWorkspace(V.space.run.threads, (space) => {
      const triangle = factorQr(space.load(drawSketch(V, sketch))).stored.part(0, 0, V.cols);
      makeDiagonalPositive(triangle);
      return triangle.toUpper();
    });
    if (!(stretch(V, R) <= MOST_STRETCH)) continue;
    V.divide(R);
    return R;
  }
  throw new Stop("breakdown", "its columns depend too nearly on one another for a sketch to tell them apart");
};

/** A stage that would not shrink the matrix is left out. */
function drawSketch(V: Tall, sketch: PassSettings["sketch"]): DenseMatrix {
  const { cols: n, space } = V;
  const buckets = Math.ceil(8.24 * (n * n + n));
  const normals = 2 * Math.ceil(Math.max(37.15 * Math.log(sketch === "gaussian" ? n : buckets), n + 4));
  if (sketch === "gaussian" || buckets >= space.dimension) {
    return sketch !== "countsketch" && normals < space.dimension ? gaussianSketch(V, normals) : allRows(V);
  }
  const counted = countSketch(V, buckets);
  if (sketch === "countsketch" || normals >= buckets) return counted;
  return withScope((scope) => {
    const local = new Space(space.run, buckets);
    const block = local.block(n, scope);
    for (let j = 0; j < n; j++) block.entries(j).set(counted.data.subarray(j * buckets, (j + 1) * buckets));
    return gaussianSketch(new ResidentTall(local, block), normals);
  });
}

function gaussianSketch(V: Tall, rows: number): DenseMatrix {
  const { cols } = V;
  const stream = V.space.run.nextStream();
  const data = V.reduceChunks(rows * cols, ({ space, block, firstRow }, shares) => {
    const shape = [space.chunkSize, space.rows, space.ld, block.pointer, cols, rows] as const;
    parallel(space.run.threads, "gaussianSketchChunk", space.chunks, ...shape, firstRow, ...stream, shares);
  });
  return { rows, cols, data };
}

function countSketch(V: Tall, rows: number): DenseMatrix {
  const { cols } = V;
  const stream = V.space.run.nextStream();
  const data = V.reduce(rows * cols, ({ space, block, firstRow }, total) =>
    withScope((scope) => {
      const [draws, sums] = [space.block(1, scope).pointer, scope.f64(total.length, "A sketch")];
      kernels().randomChunk(0, space.rows, space.rows, draws, firstRow, ...stream);
      sums.set(total);
      const threads = space.threadsFor(cols);
      parallel(threads, "countSketchColumn", cols, space.rows, space.ld, block.pointer, draws, rows, sums.byteOffset);
      total.set(sums);
    }),
  );
  return { rows, cols, data };
}

function allRows(V: Tall): DenseMatrix {
  const [rows, cols] = [V.space.dimension, V.cols];
  const data = V.reduce(rows * cols, ({ block, firstRow }, total) => {
    for (let j = 0; j < cols; j++) total.set(block.entries(j), firstRow + j * rows);
  });
  return { rows, cols, data };
}

/** How much V·R⁻¹ lengthens a random vector: far more than once if the sketch missed a direction. */
function stretch(V: Tall, R: DenseMatrix): number {
  const n = V.cols;
  const x = withWorkspace(1, (space) => {
    const random = space.matrix(n, 1);
    kernels().randomChunk(0, n, n, random.pointer, 0, ...V.space.run.nextStream());
    return solveTriangular(space.load(R), "upper", random).toMatrix(1 / Math.sqrt(n));
  });
  const [square] = V.reduceChunks(1, ({ space, block }, shares) =>
    withScope((scope) => {
      const y = space.block(1, scope);
      space.update(y, block, x, 1, 0);
      const { chunks, chunkSize, rows, ld } = space;
      parallel(space.threadsFor(1), "dotsChunk", chunks, chunkSize, rows, ld, y.pointer, y.pointer, 1, shares, 1);
    }),
  );
  return Math.sqrt(square);
}
