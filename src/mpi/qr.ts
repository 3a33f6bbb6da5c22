import { checkDense } from "../dense/argument.js";
import { checkQrOptions, factorTall, type QrOptions, type QrResult } from "../ortho/qr/qr.js";
import { ResidentTall } from "../ortho/qr/tall.js";
import { drive } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { unitScale } from "../space/scaling.js";
import { Space } from "../space/space.js";
import { Layout } from "./layout.js";
import { world } from "./world.js";

/**
 * V = Q·R, where each rank gives its own rows of V. It gets its own rows of Q, and all of R.
 *
 * @example
 * const { Q, R } = await qr({ rows: myRows, cols: 32, data });
 */
export async function qr(V: DenseMatrix, options: QrOptions = {}): Promise<QrResult> {
  const { rows, cols, data } = world().together(() => {
    checkQrOptions(options);
    checkDense(V, "V");
    return { ...V, data: V.data instanceof Float64Array ? V.data : Float64Array.from(V.data) };
  });
  const [layout, method] = [Layout.of(rows), options.method ?? "auto"];
  if (!world().isAlike(cols)) throw new InputError("V must have the same number of columns on every rank");
  if (layout.dimension < cols)
    throw new InputError(`V is ${layout.dimension}×${cols}, but qr needs no more columns than rows`);
  if (cols === 0) return { Q: zeros(rows, 0), R: zeros(0, 0), passes: 0, orthogonalityError: 0, method };
  return drive(options, (run) => {
    run.peers = layout.join();
    const space = new Space(run, rows, layout);
    const block = space.block(cols);
    const scales = Float64Array.from({ length: cols }, (_, j) => {
      block.entries(j).set(data.subarray(j * rows, (j + 1) * rows));
      return 1;
    });
    if (!space.norms(block).every((length) => length > 1e-50 && length < 1e50)) {
      for (let j = 0; j < cols; j++) scales[j] = unitScale(space.largest(block.entries(j)));
      space.combine(block, [scales, block]);
    }
    const exportQ = (): DenseMatrix => {
      const Q = zeros(rows, cols);
      for (let j = 0; j < cols; j++) Q.data.set(block.entries(j), j * rows);
      return Q;
    };
    return factorTall(new ResidentTall(space, block), scales, exportQ, { ...options, method });
  });
}
