import { InputError } from "../runtime/errors.js";
import type { ComplexVector } from "../space/complex.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import type { Csr } from "../sparse/csr.js";
import type { ReadFormat, ReadOptions } from "./options.js";

export interface Dense extends DenseMatrix {
  imag?: Float64Array;
}

/** What the reader of one format gives. */
export interface Contents {
  format: ReadFormat;
  matrix: Csr | Dense;
  ids?: string[];
}

/** What the reader of one format is given. */
export interface Request extends ReadOptions {
  /** Collects what was assumed about an ambiguous file. */
  notes: string[];
  /** The caller wants columns of numbers, so a table is never a list of entries. */
  vectors?: boolean;
  /** The caller wants a graph, so a table that could be triplets or edges is edges. */
  graph?: boolean;
}

export function isDense(matrix: Csr | Dense): matrix is Dense {
  return "data" in matrix;
}

export function toDense(matrix: Csr | Dense): Dense {
  if (isDense(matrix)) return matrix;
  const { rows, cols, indptr, indices, values, imag } = matrix;
  const spread = (part: Float64Array): Float64Array => {
    const data = new Float64Array(rows * cols);
    for (let row = 0; row < rows; row++) {
      for (let p = indptr[row]; p < indptr[row + 1]; p++) data[row + indices[p] * rows] = part[p];
    }
    return data;
  };
  return { rows, cols, data: spread(values), ...(imag && { imag: spread(imag) }) };
}

/** Vectors side by side. `length` gives the shape when there are none. */
export function asColumns(vectors: readonly (Float64Array | ComplexVector)[], length: number = 0): Dense {
  const real = vectors.map((vector) => ("re" in vector ? vector.re : vector));
  const imaginary = vectors.flatMap((vector) => ("im" in vector ? [vector.im] : []));
  const rows = real[0]?.length ?? length;
  const join = (columns: Float64Array[]): Float64Array => {
    const data = new Float64Array(rows * columns.length);
    for (const [j, column] of columns.entries()) data.set(column, j * rows);
    return data;
  };
  return { rows, cols: vectors.length, data: join(real), ...(imaginary.length > 0 && { imag: join(imaginary) }) };
}

export function checkFinite(dense: Dense): Dense {
  const { rows, data } = dense;
  const bad = data.findIndex((value) => !Number.isFinite(value));
  if (bad < 0) return dense;
  throw new InputError(
    `The array holds ${data[bad]} at row ${bad % rows}, column ${Math.floor(bad / rows)} (counting from 0)`,
  );
}
