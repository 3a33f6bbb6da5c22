// Times the first `readMatrix` of a fresh process.
import { readMatrix } from "../dist/node.js";

const start = performance.now();
const matrix = await readMatrix(process.argv[2], { threads: Number(process.argv[3]) });
const seconds = (performance.now() - start) / 1000;
const peak = 1024 * process.resourceUsage().maxRSS;

const { hashEntry } = await import("./read.js");
const { indptr, indices, values } = matrix.toCSR();
const words = new Int32Array(values.buffer);
let checksum = 0;
for (let row = 0; row < matrix.rows; row++) {
  for (let p = indptr[row]; p < indptr[row + 1]; p++) {
    checksum = (checksum + hashEntry(row, indices[p], words[2 * p], words[2 * p + 1])) | 0;
  }
}
const bytes = indptr.byteLength + indices.byteLength + values.byteLength;
console.log(JSON.stringify({ seconds, peak, bytes, entries: matrix.nnz, checksum }));
