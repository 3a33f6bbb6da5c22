import { gridRows } from "../gallery/laplace.js";
import { fromGalleryName } from "../gallery/names.js";
import { Parameters } from "../gallery/parameters.js";
import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import type { Csr } from "../sparse/csr.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { checkSize, DistributedMatrix, type DistributedOptions } from "./distributed-matrix.js";
import { Layout } from "./layout.js";
import { world } from "./world.js";

/**
 * A gallery problem by the name that the command knows it by. Of a `laplace` or `convection` grid, a rank builds only its
 * own rows. The others are built whole, and a rank keeps its share.
 *
 * @example
 * const { A } = gallery("laplace:400x400x400");
 */
export function gallery(
  name: string,
  options: DistributedOptions = {},
): { A: DistributedMatrix; M?: DistributedMatrix } {
  const adopt = (size: number, rowsOf: (first: number, end: number) => Csr): DistributedMatrix => {
    checkSize(size, size);
    const rows = Layout.even(size);
    const own = world().together(() => rowsOf(rows.firstRow, rows.firstRow + rows.rows));
    return DistributedMatrix.adopt({ rows, cols: rows, own }, options);
  };
  const grid = parseGrid(name);
  if (grid)
    return {
      A: adopt(
        grid.sides.reduce((n, side) => n * side),
        (first, end) => convect(gridRows(grid.sides, first, end), first, grid.peclet),
      ),
    };

  const { A, M } = world().together(() => {
    const problem = fromGalleryName(name);
    if (!problem) throw new InputError(`${describe(name)} is not a gallery name, such as laplace:30x30x30`);
    if (!(problem.A instanceof SparseMatrix) || problem.A.isComplex)
      throw new InputError(`${name} is not a real stored matrix, so it cannot be distributed`);
    return { A: problem.A, M: problem.M };
  });
  const share = ({ csr }: SparseMatrix): DistributedMatrix =>
    adopt(csr.rows, (first, end) => sliceRows(csr, first, end));
  return { A: share(A), ...(M && { M: share(M) }) };
}

/** A name that is wrong in any way is left to the gallery, which says how. */
function parseGrid(name: string): { sides: number[]; peclet: number } | undefined {
  const [, family, text] = /^(laplace|convection):(.*)$/s.exec(name) ?? [];
  if (!family) return undefined;
  try {
    const given = new Parameters(text, "");
    const [sides, peclet] = [given.sides(), family === "laplace" ? 0 : (given.number("peclet") ?? 0.5)];
    given.finish();
    return sides.length <= 3 && !sides.includes(0) ? { sides, peclet } : undefined;
  } catch {
    return undefined;
  }
}

function convect(matrix: Csr, first: number, peclet: number): Csr {
  const { rows, indptr, indices, values } = matrix;
  for (let row = 0; row < rows && peclet !== 0; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) values[p] += peclet * Math.sign(indices[p] - first - row);
  }
  return matrix;
}

function sliceRows({ cols, indptr, indices, values }: Csr, first: number, end: number): Csr {
  const [from, to] = [indptr[first], indptr[end]];
  const starts = indptr.slice(first, end + 1).map((start) => start - from);
  return { rows: end - first, cols, indptr: starts, indices: indices.slice(from, to), values: values.slice(from, to) };
}
