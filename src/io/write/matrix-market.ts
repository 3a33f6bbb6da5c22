import { type Csr, transpose } from "../../sparse/csr.js";
import { MIRROR_SIGNS, type Symmetry } from "../assemble.js";
import { isDense } from "../contents.js";
import { type Document, encodeLines, numberText } from "./document.js";

export function writeMatrixMarket(document: Document): Iterable<Uint8Array> {
  return encodeLines(matrixMarketLines(document));
}

function* matrixMarketLines({ matrix, values, imaginaryValues }: Document): Generator<string> {
  const { rows, cols, imag } = matrix;
  const field = imag ? "complex" : "real";
  const re = isDense(matrix) ? matrix.data : matrix.values;
  const entry = (p: number): string => (imag ? `${numberText(re[p])} ${numberText(imag[p])}` : numberText(re[p]));
  if (isDense(matrix)) {
    yield `%%MatrixMarket matrix array ${field} general`;
    for (const [k, value] of values?.entries() ?? [])
      yield `% value ${k + 1}: ${numberText(value)}${imaginaryValues ? ` ${numberText(imaginaryValues[k])}` : ""}`;
    yield `${rows} ${cols}`;
    for (let p = 0; p < re.length; p++) yield entry(p);
    return;
  }
  const { indptr, indices } = matrix;
  const symmetry = exactSymmetry(matrix);
  const rowEnd = (row: number): number => {
    let end = indptr[row + 1];
    while (symmetry !== "general" && end > indptr[row] && indices[end - 1] > row) end--;
    return end;
  };
  let count = 0;
  for (let row = 0; row < rows; row++) count += rowEnd(row) - indptr[row];
  yield `%%MatrixMarket matrix coordinate ${field} ${symmetry}`;
  yield `${rows} ${cols} ${count}`;
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row], end = rowEnd(row); p < end; p++) yield `${row + 1} ${indices[p] + 1} ${entry(p)}`;
  }
}

/** A symmetry under which one triangle gives back every stored bit. */
function exactSymmetry(matrix: Csr): Symmetry {
  const { rows, cols, indptr, indices, values, imag } = matrix;
  if (rows !== cols) return "general";
  const image = transpose(matrix);
  const same = (own: ArrayLike<number>, other: ArrayLike<number>): boolean => {
    for (let p = 0; p < own.length; p++) if (!Object.is(own[p], other[p])) return false;
    return true;
  };
  if (!same(indptr, image.indptr) || !same(indices, image.indices) || !same(values, image.values)) return "general";
  if (!imag || !image.imag || same(imag, image.imag)) return "symmetric";
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      const mirrors =
        indices[p] === row ? imag[p] === 0 : Object.is(imag[p], MIRROR_SIGNS.hermitian[1] * image.imag[p]);
      if (!mirrors) return "general";
    }
  }
  return "hermitian";
}
