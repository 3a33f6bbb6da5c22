// Writes a matrix in slices of four rows of like length. sparse/sorted-rows.ts describes the layout.
import { doubles, ints } from "../arrays";
import { workArea } from "../scratch";

const HEADER: usize = 56;
/** Rows shorter than this are sorted by counting. */
const LONG = 64;

/** Counts the entries off the diagonal in each row of a piece, and widens the `range` of their values. */
export function measureRows(
  first: i32,
  end: i32,
  indptr: usize,
  indices: usize,
  values: usize,
  isSquare: bool,
  lengths: usize,
  range: usize,
): void {
  let least = v128.load64_splat(range);
  let most = v128.load64_splat(range, 8);
  for (let row = first, p = ints(indptr)[first]; row < end; row++) {
    const diagonal = isSquare ? row : -1;
    let length = 0;
    for (const last = ints(indptr)[row + 1]; p < last; p++) {
      if (ints(indices)[p] == diagonal) continue;
      length++;
      least = f64x2.pmin(least, v128.load64_splat(doubles(values).address(p)));
      most = f64x2.pmax(most, v128.load64_splat(doubles(values).address(p)));
    }
    ints(lengths)[row] = length;
  }
  v128.store64_lane(range, least, 0);
  v128.store64_lane(range, most, 0, 8);
}

/** Sorts a window of the list of `rows` by falling length, keeping ties in order. Returns the steps that its slices take. */
export function sortWindow(first: i32, end: i32, lengths: usize, rows: usize): i32 {
  const length = ints(lengths);
  const list = ints(rows);
  const places = ints(workArea());
  const given = places.from(LONG + 2);
  places.fill(0, LONG + 2);
  given.copy(list.from(first), end - first);
  for (let i = 0; i < end - first; i++) places[LONG - min(LONG, length[given[i]]) + 1] += 1;
  for (let i = 1; i <= LONG; i++) places[i] += places[i - 1];
  for (let i = 0; i < end - first; i++) {
    const row = given[i];
    const group = LONG - min(LONG, length[row]);
    let place = first + places[group];
    places[group] += 1;
    for (; group == 0 && place > first && length[list[place - 1]] < length[row]; place--) list[place] = list[place - 1];
    list[place] = row;
  }
  let steps = 0;
  for (let i = first; i < end; i += 4) steps += length[list[i]];
  return steps;
}

/**
 * Writes the headers of a window's slices from `slice` on, and returns where they end. Each row's length is replaced by
 * its slice's address plus its lane. Where `position` is given, the rows take their places in the list as their
 * numbers, and those are written there.
 */
export function layOutWindow(
  first: i32,
  end: i32,
  lengths: usize,
  rows: usize,
  position: usize,
  stride: usize,
  cols: i32,
  slice: usize,
): usize {
  for (let i = first; i < end; i += 4) {
    const next = slice + HEADER + stride * <usize>ints(lengths)[ints(rows)[i]];
    let isRun = true;
    for (let lane = 0; lane < 4; lane++) {
      const row = ints(rows)[i + lane];
      ints(slice)[lane] = (position != 0 ? i + lane : row) << 3;
      doubles(slice)[2 + lane] = 0;
      isRun = isRun && ints(slice)[lane] == ints(slice)[0] + 8 * lane;
      // The first entry past the end of x is always zero.
      for (let step = slice + HEADER + stride * <usize>ints(lengths)[row]; step < next; step += stride) {
        ints(step)[lane] = cols << 3;
        if (stride > 16) doubles(step)[2 + lane] = 0;
      }
      ints(lengths)[row] = <i32>(slice + <usize>lane);
      if (position != 0) ints(position)[row] = i + lane;
    }
    store<usize>(slice, next - slice, 48);
    store<i32>(slice, <i32>isRun, 52);
    slice = next;
  }
  return slice;
}

/** Writes the rows of a piece into their `lanes`. Where `position` is given, it renumbers the columns. Returns their reach. */
export function writeRows(
  first: i32,
  end: i32,
  indptr: usize,
  indices: usize,
  values: usize,
  scale: f64,
  isSquare: bool,
  lanes: usize,
  position: usize,
  stride: usize,
): i32 {
  let reach = 0;
  for (let row = first, p = ints(indptr)[first]; row < end; row++) {
    const lane = ints(lanes)[row] & 3;
    const slice = <usize>(ints(lanes)[row] - lane);
    const diagonal = isSquare ? row : -1;
    for (let step = slice + HEADER, last = ints(indptr)[row + 1]; p < last; p++) {
      const col = ints(indices)[p];
      if (col == diagonal) {
        doubles(slice)[2 + lane] += scale * doubles(values)[p];
        continue;
      }
      const place = position != 0 ? ints(position)[col] : col;
      reach = max(reach, abs(place - (ints(slice)[lane] >>> 3)));
      ints(step)[lane] = place << 3;
      if (stride > 16) doubles(step)[2 + lane] = scale * doubles(values)[p];
      step += stride;
    }
  }
  return reach;
}

/** The list first, first + 1, … */
export function countUp(first: i32, end: i32, list: usize): void {
  for (let i = first; i < end; i++) ints(list)[i] = i;
}
