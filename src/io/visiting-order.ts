// Entries in rows at random would miss the cache at every step of grouping them. Visited band by band, they do not.
import { accumulate } from "../sparse/csr.js";
import type { Triplets } from "./triplets.js";

const BAND_BITS = 8;
const BANDS = 2 ** BAND_BITS;
/** A batch fits in the cache while it is sorted. */
const BATCH = 1 << 16;
const SCATTERED_FROM_ENTRIES = 1 << 20;
const SAMPLE = 1024;

/**
 * Ranges of entries, as alternating starts and ends, that visit nearby rows together. It may reorder the entries,
 * but those of one row are still met in their first order.
 */
export function visitingOrder(entries: Triplets, rows: number): Int32Array {
  const { i, count } = entries;
  const shift = Math.max(0, 32 - Math.clz32(rows - 1) - BAND_BITS);
  const sampled = new Set(i.subarray(count >> 1, (count >> 1) + SAMPLE).map((row) => row >> shift));
  if (count < SCATTERED_FROM_ENTRIES || sampled.size < BANDS / 4) return Int32Array.of(0, count);

  const batches = Math.ceil(count / BATCH);
  const ranges = new Int32Array(2 * BANDS * batches);
  const [places, integers, doubles] = [new Int32Array(BATCH), new Int32Array(BATCH), new Float64Array(BATCH)];
  for (let batch = 0; batch < batches; batch++) {
    const [start, end] = [batch * BATCH, Math.min(count, (batch + 1) * BATCH)];
    const bounds = placeByBand(i.subarray(start, end), shift, places);
    for (const part of [i, entries.j]) moveIntegers(part.subarray(start, end), places, integers);
    for (const part of [entries.re, entries.im]) if (part) moveDoubles(part.subarray(start, end), places, doubles);
    for (let band = 0; band < BANDS; band++) {
      ranges[2 * (band * batches + batch)] = start + bounds[band];
      ranges[2 * (band * batches + batch) + 1] = start + bounds[band + 1];
    }
  }
  return ranges;
}

/** A counting sort: finds each entry's place, and returns where the bands start. */
function placeByBand(rows: Int32Array, shift: number, places: Int32Array): Int32Array {
  const bounds = new Int32Array(BANDS + 1);
  for (let t = 0; t < rows.length; t++) bounds[(rows[t] >> shift) + 1]++;
  accumulate(bounds);
  const next = bounds.slice();
  for (let t = 0; t < rows.length; t++) places[t] = next[rows[t] >> shift]++;
  return bounds;
}

// One function for each kind of array, since a loop that has seen both is slower.
function moveIntegers(part: Int32Array, places: Int32Array, spare: Int32Array): void {
  for (let t = 0; t < part.length; t++) spare[places[t]] = part[t];
  part.set(spare.subarray(0, part.length));
}

function moveDoubles(part: Float64Array, places: Int32Array, spare: Float64Array): void {
  for (let t = 0; t < part.length; t++) spare[places[t]] = part[t];
  part.set(spare.subarray(0, part.length));
}
