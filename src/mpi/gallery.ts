import { fromGalleryName } from "../gallery/names.js";
import { rowsOf } from "../gallery/problem.js";
import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import type { Csr } from "../sparse/csr.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { DistributedMatrix, type DistributedOptions } from "./distributed-matrix.js";
import { checkSize, Layout } from "./layout.js";
import { world } from "./world.js";

/**
 * A gallery problem by the name that the command knows it by. A rank builds only its own rows, except of `beam`, `rod`,
 * `kronigpenney` and `swissroll`, which it builds whole before it keeps its share.
 *
 * @example
 * const { A } = gallery("laplace:400x400x400");
 */
export function gallery(
  name: string,
  options: DistributedOptions = {},
): { A: DistributedMatrix; M?: DistributedMatrix } {
  const share = { part: world().rank, parts: world().size };
  const { A, M } = world().together(() => {
    const problem = fromGalleryName(name, { share });
    if (!problem) throw new InputError(`${describe(name)} is not a gallery name, such as laplace:30x30x30`);
    if (!(problem.A instanceof SparseMatrix) || problem.A.isComplex)
      throw new InputError(`${name} is not a real stored matrix, so it cannot be distributed`);
    return { A: problem.A, M: problem.M };
  });
  checkSize(A.cols, A.cols);
  const rows = Layout.even(A.cols);
  const adopt = ({ csr }: SparseMatrix): DistributedMatrix => {
    const own = csr.rows === rows.rows ? csr : sliceRows(csr, ...rowsOf(share, csr.rows));
    return DistributedMatrix.adopt({ rows, cols: rows, own }, options);
  };
  return { A: adopt(A), ...(M && { M: adopt(M) }) };
}

function sliceRows({ cols, indptr, indices, values }: Csr, first: number, end: number): Csr {
  const [from, to] = [indptr[first], indptr[end]];
  const starts = indptr.slice(first, end + 1).map((start) => start - from);
  return { rows: end - first, cols, indptr: starts, indices: indices.slice(from, to), values: values.slice(from, to) };
}
