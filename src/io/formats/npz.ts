// The arrays that scipy.sparse.save_npz stores, or any that numpy.savez does.
import { InputError } from "../../runtime/errors.js";
import type { Csr } from "../../sparse/csr.js";
import { SparseMatrix } from "../../sparse/sparse-matrix.js";
import { checkIndices, checkPointers } from "../../sparse/validate.js";
import { assemble } from "../assemble.js";
import { ByteSource } from "../bytes/byte-source.js";
import { located, type Numbers, splitParts, within } from "../bytes/numbers.js";
import type { ZipMember } from "../bytes/zip.js";
import { chooseVariable, refuseVariable } from "../choose.js";
import type { Contents, Request } from "../contents.js";
import { checkSize } from "../limits.js";
import { quote } from "../text/encoding.js";
import { Triplets } from "../triplets.js";
import { denseOf, entriesOf, isNumeric, type NpyArray, readArray, textsOf } from "./npy.js";

type Arrays = Map<string, NpyArray>;

export async function readNpz(members: ZipMember[], request: Request): Promise<Contents> {
  const arrays: Arrays = new Map();
  for (const { name, open } of members.filter((member) => member.name.endsWith(".npy"))) {
    try {
      const source = new ByteSource(open());
      arrays.set(name.slice(0, -".npy".length), await readArray(source));
      await source.skip();
    } catch (error) {
      throw located(quote(name), error);
    }
  }
  const isSparse = arrays.has("data") && arrays.has("shape") && arrays.has("format");
  if (isSparse) refuseVariable(request);
  const variables = [...arrays]
    .filter(([, array]) => (isNumeric(array) || array.kind === "O") && array.shape.length <= 2)
    .map(([name, array]) => {
      const [rows = 1, cols = 1] = array.shape;
      return { name, rows, cols, load: () => within(quote(name), () => denseOf(array)) };
    });
  const matrix = isSparse ? readSparse(arrays) : chooseVariable(variables, request).load();
  const ids = arrays.has("ids") ? textsOf(need(arrays, "ids")) : undefined;
  return { format: "npz", matrix, ...(ids?.length === matrix.rows && { ids }) };
}

function need(arrays: Arrays, name: string): NpyArray {
  const array = arrays.get(name);
  if (!array) throw new InputError(`the sparse matrix lacks its array "${name}"`);
  return array;
}

function readSparse(arrays: Arrays): Csr {
  const numbers = (name: string): Numbers => within(`"${name}"`, () => entriesOf(need(arrays, name)));
  const [format = ""] = textsOf(need(arrays, "format"));
  const shape = numbers("shape");
  if (shape.length !== 2) throw new InputError(`a sparse array of ${shape.length} dimensions is not a matrix`);
  const [rows, cols] = [shape[0], shape[1]];
  const data = need(arrays, "data");
  const { re, im } = splitParts(numbers("data"), data.kind === "c");
  checkSize(rows, cols, re.length);
  const values = im ? { re, im } : re;
  if (format === "csr") return SparseMatrix.fromCSR(rows, cols, numbers("indptr"), numbers("indices"), values).csr;
  if (format === "csc") return SparseMatrix.fromCSC(rows, cols, numbers("indptr"), numbers("indices"), values).csr;
  if (format === "coo") {
    const [i, j] = arrays.has("coords") ? splitCoordinates(need(arrays, "coords")) : [numbers("row"), numbers("col")];
    return SparseMatrix.fromTriplets(rows, cols, i, j, values).csr;
  }

  // Diagonals and blocks are padded with zeros, which are not entries.
  const entries = new Triplets(im !== undefined);
  const add: AddEntry = (row, col, at) => {
    if (re[at] !== 0 || (im && im[at] !== 0)) entries.add(row, col, re[at], im?.[at]);
  };
  if (format === "dia") addDiagonals(rows, cols, data, numbers("offsets"), add);
  else if (format === "bsr") addBlocks(rows, cols, data, numbers("indptr"), numbers("indices"), add);
  else throw new InputError(`the sparse format ${quote(format)} is not one of csr, csc, coo, dia, bsr`);
  return assemble(rows, cols, entries);
}

/** SciPy may keep the row and column indices as the two rows of one array. */
function splitCoordinates(array: NpyArray): Numbers[] {
  const { rows, data } = within('"coords"', () => denseOf(array));
  if (rows !== 2) throw new InputError('"coords" must have two rows');
  return [0, 1].map((axis) => data.filter((_, k) => k % 2 === axis));
}

/** `at` is the entry's place in the array "data". */
type AddEntry = (row: number, col: number, at: number) => void;

function addDiagonals(rows: number, cols: number, data: NpyArray, offsets: Numbers, add: AddEntry): void {
  const [count, length] = data.shape;
  if (data.shape.length !== 2 || count !== offsets.length || !Array.from(offsets).every(Number.isInteger)) {
    throw new InputError('"data" must have a row for each of the integers in "offsets"');
  }
  for (let d = 0; d < count; d++) {
    for (let col = Math.max(0, offsets[d]); col < Math.min(length, cols, rows + offsets[d]); col++) {
      add(col - offsets[d], col, data.fortranOrder ? d + col * count : d * length + col);
    }
  }
}

function addBlocks(rows: number, cols: number, data: NpyArray, indptr: Numbers, indices: Numbers, add: AddEntry): void {
  const [count, height, width] = data.shape;
  if (data.shape.length !== 3 || count !== indices.length || rows % height !== 0 || cols % width !== 0) {
    throw new InputError(`"data" must hold a block for each of "indices", of a size that divides ${rows}×${cols}`);
  }
  checkPointers(indptr, rows / height, count);
  checkIndices("indices", indices, cols / width);
  for (let blockRow = 0; blockRow < rows / height; blockRow++) {
    for (let b = indptr[blockRow]; b < indptr[blockRow + 1]; b++) {
      for (let i = 0; i < height; i++) {
        for (let j = 0; j < width; j++) {
          const at = data.fortranOrder ? b + count * (i + height * j) : (b * height + i) * width + j;
          add(blockRow * height + i, indices[b] * width + j, at);
        }
      }
    }
  }
}
