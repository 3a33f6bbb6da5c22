// Writes a matrix by diagonals. sparse/diagonals.ts describes the layout.
import { doubles, ints } from "../arrays";
import { word } from "../hash";

const RECORD: usize = 72;
/** In the ledger: three counts, then eight row cursors and their ends, then the latest pattern for each hash. */
const DIAGONALS = 0;
const REACH = 1;
const USED = 2;
const CURSORS = 4;
const ENDS = 12;
const RECENT = 20;
const HASH_BITS = 12;

/**
 * Writes the patterns of a piece from `out` on, and their addresses into `table`. `records` is room for the diagonals
 * of one slice. Gives up, and returns false, once the ledger has counted more than `most` diagonals.
 */
export function writePatterns(
  first: i32,
  end: i32,
  indptr: usize,
  indices: usize,
  values: usize,
  scale: f64,
  isSquare: bool,
  most: i32,
  ledger: usize,
  records: usize,
  table: usize,
  out: usize,
): bool {
  const book = ints(ledger);
  let place = out;
  let pattern: usize = 0;
  for (let row = first, count = 0; row < end; row += 8) {
    if (row == first || row + 8 > end || !repeatsPrevious(row, indptr, indices, values)) {
      for (let lane = 0; lane < 8; lane++) {
        book[CURSORS + lane] = ints(indptr)[min(end, row + lane)];
        book[ENDS + lane] = ints(indptr)[min(end, row + lane + 1)];
      }
      count = collect(row, indices, values, scale, most - book[DIAGONALS], ledger, records);
      if (count < 0) return false;
      const bytes = encode(records, records + RECORD * <usize>count, isSquare, place);
      pattern = findTwin(place, bytes, ledger);
      if (pattern == place) place += bytes;
    }
    book[DIAGONALS] += count;
    ints(table)[row >> 3] = <i32>pattern;
  }
  book[USED] = <i32>(place - out);
  return book[DIAGONALS] <= most;
}

/** Whether the slice at `row` is the one before, moved along the diagonal. */
function repeatsPrevious(row: i32, indptr: usize, indices: usize, values: usize): bool {
  const start = ints(indptr)[row];
  const back = start - ints(indptr)[row - 8];
  for (let next = row + 1; next <= row + 8; next++)
    if (ints(indptr)[next] - ints(indptr)[next - 8] != back) return false;
  for (let p = start; p < start + back; p++) {
    if (ints(indices)[p] - ints(indices)[p - back] != 8 || doubles(values)[p] != doubles(values)[p - back])
      return false;
  }
  return true;
}

/** Merges a slice's eight rows into a record for each diagonal. Returns how many there are, or −1 if over `most`. */
function collect(row: i32, indices: usize, values: usize, scale: f64, most: i32, ledger: usize, record: usize): i32 {
  const book = ints(ledger);
  for (let count = 0; count <= most; count++, record += RECORD) {
    let offset = i32.MAX_VALUE;
    for (let lane = 0; lane < 8; lane++) {
      const p = book[CURSORS + lane];
      if (p < book[ENDS + lane]) offset = min(offset, ints(indices)[p] - row - lane);
    }
    if (offset == i32.MAX_VALUE) return count;
    book[REACH] = max(book[REACH], abs(offset));
    store<u64>(record, word(0, offset << 3));
    for (let lane = 0; lane < 8; lane++) {
      const p = book[CURSORS + lane];
      const isHere = p < book[ENDS + lane] && ints(indices)[p] - row - lane == offset;
      doubles(record)[lane + 1] = isHere ? scale * doubles(values)[p] : 0;
      book[CURSORS + lane] = p + <i32>isHere;
    }
  }
  return -1;
}

/** Returns the pattern's length in bytes. */
function encode(records: usize, end: usize, isSquare: bool, pattern: usize): usize {
  let main: usize = 0;
  let shared: f64 = 0;
  for (let record = records; record < end; record += RECORD) {
    if (!holdsOnly(record, load<f64>(record, 8))) continue;
    if (isSquare && main == 0 && load<i32>(record) == 0) main = record;
    else if (shared == 0) shared = load<f64>(record, 8);
  }
  store<f64>(pattern, shared);
  let place = pattern + 16;
  for (let record = records; record < end; record += RECORD) {
    if (record == main || !holdsOnly(record, shared)) continue;
    store<u64>(place, load<u64>(record));
    place += 4;
  }
  store<usize>(pattern, place - pattern, 8);
  place = (place + 7) & ~7;
  for (let record = records; record < end; record += RECORD) {
    if (record != main && !holdsOnly(record, shared)) place = append(place, record);
  }
  if (main != 0) {
    store<i32>(main, 1, 4);
    place = append(place, main);
  }
  store<usize>(pattern, place - pattern, 12);
  return place - pattern;
}

// @inline
function holdsOnly(record: usize, value: f64): bool {
  const both = f64x2.splat(value);
  const top = v128.and(f64x2.eq(v128.load(record, 8), both), f64x2.eq(v128.load(record, 24), both));
  const low = v128.and(f64x2.eq(v128.load(record, 40), both), f64x2.eq(v128.load(record, 56), both));
  return i64x2.all_true(v128.and(top, low));
}

// @inline
function append(place: usize, record: usize): usize {
  for (let byte: usize = 0; byte < RECORD; byte += 8) store<u64>(place + byte, load<u64>(record + byte));
  return place + RECORD;
}

/** An earlier pattern that equals this one, or else this one, which later ones may then share. */
function findTwin(pattern: usize, bytes: usize, ledger: usize): usize {
  let hash: u64 = 0;
  for (let byte: usize = 0; byte < bytes; byte += 8) hash = rotl(hash, 7) + load<u64>(pattern + byte);
  const slot = RECENT + <i32>(((hash ^ (hash >> 32)) * word(0x9e3779b9, 0x7f4a7c15)) >> (64 - HASH_BITS));
  const twin = <usize>ints(ledger)[slot];
  let same = twin != 0;
  for (let byte: usize = 0; same && byte < bytes; byte += 8) same = load<u64>(twin + byte) == load<u64>(pattern + byte);
  if (same) return twin;
  ints(ledger)[slot] = <i32>pattern;
  return pattern;
}
