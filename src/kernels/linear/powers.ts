// The matrix powers kernel for a matrix stored by diagonals. krylov/matrix-powers.ts describes the schedule.
import { diagonalsChunk } from "../diagonals";
import { entry, getF64 } from "../memory";

/** All that one part of the tiles can compute alone, as a wavefront: a tile is used again while it is in the cache. */
export function powersInteriorChunk(
  part: i32,
  parts: i32,
  size: i32,
  slices: i32,
  table: usize,
  steps: usize,
  levels: i32,
  v: usize,
  ld: i32,
): void {
  const from = firstTile(part, parts, size, slices);
  const to = firstTile(part + 1, parts, size, slices);
  for (let front = from; front < to + levels; front++) {
    for (let level = 0; level < levels; level++) {
      const tile = front - level;
      if (tile < (part == 0 ? 0 : from + level) || tile >= (part == parts - 1 ? to : to - level)) continue;
      powerTile(tile, size, slices, table, steps, level, v, ld);
    }
  }
}

/** The triangle of tiles that two neighbouring parts left between them. */
export function powersSeamChunk(
  seam: i32,
  parts: i32,
  size: i32,
  slices: i32,
  table: usize,
  steps: usize,
  levels: i32,
  v: usize,
  ld: i32,
): void {
  const middle = firstTile(seam + 1, parts, size, slices);
  for (let level = 1; level < levels; level++) {
    for (let tile = middle - level; tile < middle + level; tile++)
      powerTile(tile, size, slices, table, steps, level, v, ld);
  }
}

function firstTile(part: i32, parts: i32, size: i32, slices: i32): i32 {
  return (part * ((slices + size - 1) / size)) / parts;
}

function powerTile(tile: i32, size: i32, slices: i32, table: usize, steps: usize, level: i32, v: usize, ld: i32): void {
  const x = entry(v, ld, 0, level);
  const product = getF64(steps, 3 * level);
  const current = getF64(steps, 3 * level + 1);
  const previous = getF64(steps, 3 * level + 2);
  const z = previous == 0 ? x : entry(v, ld, 0, level - 1);
  diagonalsChunk(tile, size, slices, table, product, x, current, x, previous, z, entry(v, ld, 0, level + 1));
}
