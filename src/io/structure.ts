// What can be said of a matrix without solving anything. Stored zeros count for none of it.
import { type Csr, entryAt } from "../sparse/csr.js";
import { ROUNDING } from "../sparse/symmetry.js";
import { MIRROR_SIGNS, type Symmetry } from "./assemble.js";

function eachNonzero(
  { rows, indptr, indices, values, imag }: Csr,
  visit: (row: number, col: number, p: number) => void,
): void {
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) if (values[p] !== 0 || imag?.[p]) visit(row, indices[p], p);
  }
}

/** The symmetry that holds up to rounding, by the solvers' measure. */
export function symmetryOf(matrix: Csr): Symmetry {
  const { rows, cols, values, imag } = matrix;
  if (rows !== cols) return "general";
  const roots = new Float64Array(rows);
  eachNonzero(matrix, (row, _, p) => {
    roots[row] = Math.max(roots[row], Math.sqrt(Math.max(Math.abs(values[p]), Math.abs(imag?.[p] ?? 0))));
  });
  const imaginary = imag && { ...matrix, values: imag };
  const holds = ([reSign, imSign]: readonly [number, number]): boolean => {
    let agrees = true;
    eachNonzero(matrix, (row, col, p) => {
      const allowed = ROUNDING * roots[row] * roots[col];
      agrees &&= Math.abs(values[p] - reSign * entryAt(matrix, col, row)) <= allowed;
      if (imaginary) agrees &&= Math.abs(imaginary.values[p] - imSign * entryAt(imaginary, col, row)) <= allowed;
    });
    return agrees;
  };
  const candidates = [...(imag ? (["hermitian"] as const) : []), "symmetric", "skew-symmetric"] as const;
  return candidates.find((name) => holds(MIRROR_SIGNS[name])) ?? "general";
}

/** The greatest distance of an entry from the diagonal. */
export function bandwidthOf(matrix: Csr): number {
  let widest = 0;
  eachNonzero(matrix, (row, col) => {
    widest = Math.max(widest, Math.abs(row - col));
  });
  return widest;
}

/** Connected components, ignoring directions. The rows and columns of a rectangular matrix are separate vertices. */
export function componentsOf(matrix: Csr): number {
  const firstColumn = matrix.rows === matrix.cols ? 0 : matrix.rows;
  const parent = new Int32Array(firstColumn + matrix.cols).map((_, vertex) => vertex);
  const rootOf = (start: number): number => {
    let vertex = start;
    for (; parent[vertex] !== vertex; vertex = parent[vertex]) parent[vertex] = parent[parent[vertex]];
    return vertex;
  };
  let count = parent.length;
  eachNonzero(matrix, (row, col) => {
    const a = rootOf(row);
    const b = rootOf(firstColumn + col);
    parent[Math.max(a, b)] = Math.min(a, b);
    if (a !== b) count--;
  });
  return count;
}

const PICTURE_DOTS = 80;
const BLANK_BRAILLE = 0x2800;
/** The bit of each dot of a Braille character, in four rows of two. Its dots come out about square in a terminal. */
const DOT_BITS = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];

/** Lines of text with a dot wherever there are entries. */
export function pictureOf(matrix: Csr): string[] {
  const { rows, cols } = matrix;
  if (rows === 0 || cols === 0) return [];
  const step = Math.max(1, Math.max(rows, cols) / PICTURE_DOTS);
  const dotOf = (index: number): number => Math.floor(index / step);
  const [height, width] = [(dotOf(rows - 1) >> 2) + 1, (dotOf(cols - 1) >> 1) + 1];
  const cells = new Uint16Array(height * width).fill(BLANK_BRAILLE);
  eachNonzero(matrix, (row, col) => {
    const y = dotOf(row);
    const x = dotOf(col);
    cells[(y >> 2) * width + (x >> 1)] |= DOT_BITS[2 * (y & 3) + (x & 1)];
  });
  return Array.from({ length: height }, (_, line) =>
    String.fromCharCode(...cells.subarray(line * width, (line + 1) * width)),
  );
}
