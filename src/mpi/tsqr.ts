// TSQR's binary tree over the ranks (Demmel, Grigori, Hoemmen and Langou, 2012): triangles go up it and factors of Q come
// down, so that no rank passes more than 2·log₂ P messages or holds more than two triangles at once.
import { identity, multiply, submatrix } from "../dense/small.js";
import { withScope } from "../runtime/scope.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import type { Distribution } from "../space/space.js";
import { world } from "./world.js";

export const joinByTree: NonNullable<Distribution["joinTriangles"]> = (triangle, factorStack) => {
  const { rank, size } = world();
  const n = triangle.cols;
  const merges: { child: number; own: DenseMatrix; other: DenseMatrix }[] = [];
  let [R, span] = [triangle, 1];
  for (; span < size && rank % (2 * span) === 0; span *= 2) {
    if (rank + span >= size) continue;
    const [below] = receive(rank + span, n, 1);
    const merged = factorStack([R, below]);
    merges.push({ child: rank + span, own: merged.factors[0], other: merged.factors[1] });
    R = merged.R;
  }

  let factor = identity(n);
  if (rank > 0) {
    send(rank - span, n, [R]);
    [factor, R] = receive(rank - span, n, 2);
  } else if (merges.length === 0) {
    ({
      R,
      factors: [factor],
    } = factorStack([R]));
  }
  for (const { child, own, other } of merges.reverse()) {
    send(child, n, [times(other, factor), R]);
    factor = times(own, factor);
  }
  return { R, factor };
};

/** A rank with no rows has empty factors. */
function times(A: DenseMatrix, B: DenseMatrix): DenseMatrix {
  return A.data.length === 0 ? zeros(A.rows, B.cols) : multiply(A, submatrix(B, 0, 0, A.cols, B.cols));
}

/** Each matrix has n columns and at most n rows. It travels as its number of rows and room for n² entries. */
function send(rank: number, n: number, matrices: DenseMatrix[]): void {
  withScope((scope) => {
    const buffer = scope.f64(matrices.length * (1 + n * n), "A message");
    for (const [k, { rows, data }] of matrices.entries()) {
      buffer[k * (1 + n * n)] = rows;
      buffer.set(data, k * (1 + n * n) + 1);
    }
    world().transfer([], [{ rank, pointer: buffer.byteOffset, count: buffer.length }]);
  });
}

function receive(rank: number, n: number, count: number): DenseMatrix[] {
  return withScope((scope) => {
    const buffer = scope.f64(count * (1 + n * n), "A message");
    world().transfer([{ rank, pointer: buffer.byteOffset, count: buffer.length }], []);
    return Array.from({ length: count }, (_, k) => {
      const slot = buffer.subarray(k * (1 + n * n));
      return { rows: slot[0], cols: n, data: slot.slice(1, 1 + slot[0] * n) };
    });
  });
}
