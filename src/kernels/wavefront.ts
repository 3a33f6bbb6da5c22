// Several steps of a recurrence in one job. sparse/wavefront.ts describes the schedule.
import { diagonalsChunk } from "./diagonals";
import { at, getF64 } from "./memory";
import { sortedRowsChunk } from "./sorted-rows";

/** All that one part of the tiles can compute alone. With each level it loses `slope` tiles at either end. */
export function interiorChunk(
  part: i32,
  parts: i32,
  tiles: i32,
  slope: i32,
  tiling: usize,
  levels: usize,
  depth: i32,
): void {
  const from = (part * tiles) / parts;
  const to = ((part + 1) * tiles) / parts;
  const loss = parts > 1 ? slope : 0;
  for (let front = from; front < to + slope * depth; front++) {
    for (let level = 0; level < depth; level++) {
      const tile = front - slope * level;
      if (tile >= from + loss * level && tile < to - loss * level) stepTile(tile, tiling, at(levels, 6 * level));
    }
  }
}

/** The triangle of tiles that a part and the one before it left between them. The first seam takes both ends. */
export function seamChunk(seam: i32, parts: i32, tiles: i32, tiling: usize, levels: usize, depth: i32): void {
  const middle = (seam * tiles) / parts;
  for (let level = 1; level < depth; level++) {
    for (let tile = middle - level; tile < middle + level; tile++) {
      stepTile((tile + tiles) % tiles, tiling, at(levels, 6 * level));
    }
  }
}

function stepTile(tile: i32, tiling: usize, level: usize): void {
  const product = getF64(level, 0);
  const current = getF64(level, 1);
  const previous = getF64(level, 2);
  const x = <usize>getF64(level, 3);
  const z = <usize>getF64(level, 4);
  const y = <usize>getF64(level, 5);
  const table = <usize>getF64(tiling, 0);
  const size = <i32>getF64(tiling, 2);
  if (size == 0) sortedRowsChunk(tile, table, getF64(tiling, 1), product, x, current, x, previous, z, y);
  else diagonalsChunk(tile, size, <i32>getF64(tiling, 3), table, product, x, current, x, previous, z, y);
}
