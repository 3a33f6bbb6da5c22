// Triplets to compressed rows. Unlike `csrFromTriplets` it may use up its input, which keeps a large file's peak low.
import { onHugePages, touchSoon } from "../runtime/huge-pages.js";
import { accumulate, BATCH, type Csr, canonicalize } from "../sparse/csr.js";
import { checkEntryCount } from "./limits.js";
import type { Triplets } from "./triplets.js";
import { visitingOrder } from "./visiting-order.js";

/** With `signs`, each entry off the diagonal is also stored mirrored, with its two parts multiplied by them. */
export function groupByRow(rows: number, cols: number, entries: Triplets, signs?: readonly [number, number]): Csr {
  const { i, j, re, im, count } = entries;
  const mirror = signs !== undefined;
  const inPlace = !mirror && count === i.length && isAscending(i);
  const total = mirror ? 2 * count - countOnDiagonal(entries) : count;
  checkEntryCount(total);
  const parts = im ? [re, im] : [re];
  const [values, imag] = inPlace ? parts : parts.map(() => onHugePages(new Float64Array(total)));
  if (!inPlace) touchSoon(values);
  // Mirror images fall in other rows, which no order of visiting brings together.
  const ranges = mirror ? Int32Array.of(0, count) : visitingOrder(entries, rows);
  const visit = (work: (start: number, end: number) => void): void => {
    for (let k = 0; k < ranges.length; k += 2) {
      for (let start = ranges[k]; start < ranges[k + 1]; start += BATCH)
        work(start, Math.min(ranges[k + 1], start + BATCH));
    }
  };
  const indptr = new Int32Array(rows + 1);
  visit((start, end) => countByRow(entries, start, end, mirror, indptr));
  accumulate(indptr);
  if (inPlace) return canonicalize({ rows, cols, indptr, indices: j, values, ...(imag && { imag }) });

  const next = new Int32Array(rows + 1);
  for (const [k, part] of parts.entries()) {
    next.set(indptr);
    visit((start, end) => scatterValues(entries, start, end, part, signs?.[k] ?? 0, next, k === 0 ? values : imag));
  }
  // The indices pass through the memory of the spent values into that of the spent columns.
  const spare = new Int32Array(re.buffer, 0, total);
  next.set(indptr);
  visit((start, end) => scatterColumns(entries, start, end, mirror, next, spare));
  const indices = total === j.length ? j : onHugePages(new Int32Array(total));
  indices.set(spare);
  return canonicalize({ rows, cols, indptr, indices, values, ...(imag && { imag }) });
}

function countOnDiagonal({ i, j, count }: Triplets): number {
  let found = 0;
  for (let t = 0; t < count; t++) if (i[t] === j[t]) found++;
  return found;
}

function isAscending(rows: Int32Array): boolean {
  for (let t = 1; t < rows.length; t++) if (rows[t] < rows[t - 1]) return false;
  return true;
}

function countByRow({ i, j }: Triplets, start: number, end: number, mirror: boolean, indptr: Int32Array): void {
  for (let t = start; t < end; t++) {
    indptr[i[t] + 1]++;
    if (mirror && i[t] !== j[t]) indptr[j[t] + 1]++;
  }
}

function scatterValues(
  { i, j }: Triplets,
  start: number,
  end: number,
  part: Float64Array,
  mirrorSign: number,
  next: Int32Array,
  values: Float64Array,
): void {
  for (let t = start; t < end; t++) {
    values[next[i[t]]++] = part[t];
    if (mirrorSign !== 0 && i[t] !== j[t]) values[next[j[t]]++] = mirrorSign * part[t];
  }
}

function scatterColumns(
  { i, j }: Triplets,
  start: number,
  end: number,
  mirror: boolean,
  next: Int32Array,
  indices: Int32Array,
): void {
  for (let t = start; t < end; t++) {
    indices[next[i[t]]++] = j[t];
    if (mirror && i[t] !== j[t]) indices[next[j[t]]++] = i[t];
  }
}
