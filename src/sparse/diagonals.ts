// Storage for banded, grid and block matrices, whose products then need no gathers.
//
// Eight rows make a slice, and a slice is a short list of diagonals: its pattern. Slices with equal patterns share one,
// so a matrix with constant coefficients takes almost no memory traffic. A pattern, in bytes:
//   0   a double: the value of the shared diagonals
//   8   where their list ends, and at 12 where the pattern ends, both counted from its start
//   16  for each shared diagonal, its offset in x
//   then, aligned to 8, for each other diagonal: its offset, four unused bytes and eight values
import { arena } from "../runtime/arena.js";
import { parallel } from "../runtime/pool.js";
import type { Scope } from "../runtime/scope.js";
import type { Csr } from "./csr.js";
import { chunksFor, type Storage } from "./storage.js";

const SLICE = 8;
/** With fewer real entries than this among those stored, sorted rows are quicker. */
const LEAST_FILL = 0.55;
const RECENT_PATTERNS = 4096;

/** `scale`·`matrix` by diagonals, or undefined when its entries do not line up well enough. */
export function storeByDiagonals(matrix: Csr, scale: number, scope: Scope): Storage | undefined {
  const slices = Math.ceil(matrix.rows / SLICE);
  const repeats = new Uint8Array(slices);
  const counts = countDiagonals(matrix, slices, repeats);
  if (!counts) return undefined;

  const table = scope.i32(slices, "The matrix");
  const memory = scope.f64(3 * slices + 9 * counts.total, "The matrix");
  const writer = new PatternWriter(matrix, scale, memory, counts.widest);
  for (let slice = 0; slice < slices; slice++) {
    table[slice] = repeats[slice] ? table[slice - 1] : memory.byteOffset + 8 * writer.write(slice);
  }
  arena().shrink(memory.byteOffset, 8 * writer.used);

  const cost = 2 * matrix.rows + 3 * counts.total + writer.used;
  const size = Math.ceil(slices / chunksFor(cost));
  const [chunks, patterns] = [Math.ceil(slices / size) || 1, table.byteOffset];
  return {
    name: "diagonals",
    cost,
    bytes: 8 * writer.used + 4 * slices,
    band: { table: patterns, reach: counts.reach },
    step: (threads, { product, current, previous }, x, own, z, y) =>
      parallel(threads, "diagonalsChunk", chunks, size, slices, patterns, product, x, current, own, previous, z, y),
  };
}

function repeatsPrevious({ rows, indptr, indices, values }: Csr, first: number): boolean {
  if (first === 0 || first + SLICE > rows) return false;
  const back = indptr[first] - indptr[first - SLICE];
  for (let row = first + 1; row <= first + SLICE; row++) if (indptr[row] - indptr[row - SLICE] !== back) return false;
  for (let p = indptr[first], end = p + back; p < end; p++) {
    if (indices[p] - indices[p - back] !== SLICE || values[p] !== values[p - back]) return false;
  }
  return true;
}

/** Also marks in `repeats` the slices that are the one before, moved along the diagonal. */
function countDiagonals(
  matrix: Csr,
  slices: number,
  repeats: Uint8Array,
): { total: number; widest: number; reach: number } | undefined {
  const { rows, cols, indptr, indices } = matrix;
  const most = indices.length / (SLICE * LEAST_FILL);
  const lastSeenIn = new Int32Array(rows + cols);
  let total = 0;
  let widest = 0;
  let reach = 0;
  for (let slice = 0, count = 0; slice < slices && total <= most; slice++) {
    if (repeatsPrevious(matrix, slice * SLICE)) {
      repeats[slice] = 1;
      total += count;
      continue;
    }
    const before = total;
    for (let row = slice * SLICE; row < Math.min(rows, (slice + 1) * SLICE); row++) {
      for (let p = indptr[row]; p < indptr[row + 1]; p++) {
        const diagonal = indices[p] - row + rows;
        if (lastSeenIn[diagonal] !== slice + 1) total++;
        lastSeenIn[diagonal] = slice + 1;
        reach = Math.max(reach, Math.abs(diagonal - rows));
      }
    }
    count = total - before;
    widest = Math.max(widest, count);
  }
  return total <= most ? { total, widest, reach } : undefined;
}

class PatternWriter {
  /** Doubles of `memory` that hold patterns. */
  used = 0;
  private readonly matrix: Csr;
  private readonly scale: number;
  private readonly memory: Float64Array;
  private readonly words: Int32Array;
  /** The current slice: each diagonal's offset and eight values, and for an offset, its place in that list plus one. */
  private readonly offsets: Int32Array;
  private readonly lanes: Float64Array;
  private readonly placeOf: Int32Array;
  private readonly recent = new Int32Array(RECENT_PATTERNS).fill(-1);

  constructor(matrix: Csr, scale: number, memory: Float64Array, widest: number) {
    this.matrix = matrix;
    this.scale = scale;
    this.memory = memory;
    this.words = arena().i32(memory.byteOffset, 2 * memory.length);
    this.offsets = new Int32Array(widest);
    this.lanes = new Float64Array(SLICE * widest);
    this.placeOf = new Int32Array(matrix.rows + matrix.cols);
  }

  /** Returns where the slice's pattern starts, in doubles. */
  write(slice: number): number {
    const start = this.used;
    const end = this.encode(this.collect(slice), start);
    const { words, recent } = this;
    let hash = 0;
    for (let w = 2 * start; w < 2 * end; w++) hash = Math.imul(hash ^ words[w] ^ (hash >>> 15), 0x2c1b3c6d);
    const slot = hash >>> 20;
    const twin = recent[slot];
    let same = twin >= 0;
    for (let w = 0; same && w < 2 * (end - start); w++) same = words[2 * twin + w] === words[2 * start + w];
    if (same) return twin;
    recent[slot] = start;
    this.used = end;
    return start;
  }

  private collect(slice: number): number {
    const { rows, indptr, indices, values } = this.matrix;
    const { offsets, lanes, placeOf, scale } = this;
    let count = 0;
    for (let lane = 0, row = slice * SLICE; lane < SLICE && row < rows; lane++, row++) {
      for (let p = indptr[row]; p < indptr[row + 1]; p++) {
        const offset = indices[p] - row;
        if (placeOf[offset + rows] === 0) {
          for (let i = 0; i < SLICE; i++) lanes[SLICE * count + i] = 0;
          offsets[count] = offset;
          placeOf[offset + rows] = ++count;
        }
        lanes[SLICE * (placeOf[offset + rows] - 1) + lane] = scale * values[p];
      }
    }
    for (let d = 0; d < count; d++) placeOf[offsets[d] + rows] = 0;
    return count;
  }

  private encode(count: number, start: number): number {
    const { offsets, lanes, memory, words } = this;
    let shared = 0;
    for (let d = 0; d < count && shared === 0; d++) if (this.holdsOnly(d, lanes[SLICE * d])) shared = lanes[SLICE * d];
    memory[start] = shared;
    let word = 2 * start + 4;
    for (let d = 0; d < count; d++) if (this.holdsOnly(d, shared)) words[word++] = 8 * offsets[d];
    words[2 * start + 2] = 4 * word - 8 * start;
    if (word % 2 === 1) words[word++] = 0;

    let end = word / 2;
    for (let d = 0; d < count; d++) {
      if (this.holdsOnly(d, shared)) continue;
      words[2 * end] = 8 * offsets[d];
      words[2 * end++ + 1] = 0;
      for (let i = 0; i < SLICE; i++) memory[end++] = lanes[SLICE * d + i];
    }
    words[2 * start + 3] = 8 * (end - start);
    return end;
  }

  private holdsOnly(diagonal: number, value: number): boolean {
    for (let i = 0; i < SLICE; i++) if (this.lanes[SLICE * diagonal + i] !== value) return false;
    return true;
  }
}
