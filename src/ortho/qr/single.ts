import { ConditionEstimate } from "../../dense/condition.js";
import { divideByUpper, identity, submatrix } from "../../dense/small.js";
import { parallel } from "../../runtime/pool.js";
import { withScope } from "../../runtime/scope.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { largestMagnitude, unitScale } from "../../space/scaling.js";
import type { Tall } from "./tall.js";

export const SINGLE_EPSILON: number = 2 ** -23;

/**
 * V = V·R⁻¹ in float32. R's diagonal blocks are inverted, each as large as keeps its condition number within `limit`.
 * A limit of zero gives plain substitution.
 */
export function divideInSingle(V: Tall, R: DenseMatrix, limit: number): void {
  const n = R.cols;
  const scales = Float64Array.from({ length: n }, (_, j) =>
    unitScale(largestMagnitude(R.data.subarray(j * n, (j + 1) * n))),
  );
  const scaled = { ...R, data: R.data.map((entry, at) => entry * scales[Math.floor(at / n)]) };
  const [entries, starts] = [Float32Array.from(scaled.data), new Int32Array(n)];
  for (let start = 0, size = 0; start < n; start += size) {
    size = blockSize(scaled, start, limit);
    const inverse = divideByUpper(identity(size), submatrix(scaled, start, start, size, size)).data;
    for (let j = 0; j < size; j++) entries.set(inverse.subarray(j * size, (j + 1) * size), start + (start + j) * n);
    starts.fill(start, start);
  }
  V.rewrite(({ space, block }) =>
    withScope((scope) => {
      const [s, r, b] = [scales, new Int32Array(entries.buffer), starts].map((data) => scope.store(data, "A triangle"));
      const { chunks, chunkSize, padded, ld } = space;
      parallel(
        space.threadsFor(n * n),
        "divideInSingleChunk",
        chunks,
        chunkSize,
        padded,
        ld,
        block.pointer,
        n,
        s,
        r,
        b,
      );
    }),
  );
}

function blockSize({ data, cols: n }: DenseMatrix, start: number, limit: number): number {
  const estimate = new ConditionEstimate();
  for (let j = start; j < n && estimate.extend(data.subarray(start + j * n), data[j + j * n], limit); ) j++;
  return Math.max(1, estimate.size);
}
