// How a front's part of L is kept: its columns in strips of four, then of two and one, each strip row by row from just
// under its diagonal. A forward solve so reads memory straight up, and a backward solve straight down.
import { Doubles, doubles } from "../arrays";
import { entry } from "../memory";
import { gather } from "../simd";
import { BLOCK } from "./contribution";
import { Workspace } from "./records";

/** Bytes of L before a column at which a strip starts. */
// @inline
export function stripOffset(size: i32, column: i32): usize {
  return (<usize>column * <usize>(2 * size - column - 1)) << 2;
}

/** Copies a block of the panel's columns into the factor. */
export function storeStrips(work: Workspace, first: i32): void {
  const size = work.size;
  const end = min(first + BLOCK, work.pivots);
  const next = (<usize>size) << 3;
  let target = work.front.factor + stripOffset(size, first);
  for (let j = first; j < end; ) {
    const width = end - j >= 4 ? 4 : end - j >= 2 ? 2 : 1;
    for (let i = 1; i < width; i++) {
      for (let k = 0; k < i; k++, target += 8) store<f64>(target, column(work, j + k)[j + i]);
    }
    let source = entry(work.panel, size, j + width, j);
    const last = entry(work.panel, size, size, j);
    if (width == 4) {
      for (; source < last; source += 8, target += 32) {
        v128.store(target, gather(source, source + next));
        v128.store(target, gather(source + 2 * next, source + 3 * next), 16);
      }
    } else if (width == 2) {
      for (; source < last; source += 8, target += 16) v128.store(target, gather(source, source + next));
    } else {
      for (; source < last; source += 8, target += 8) store<f64>(target, load<f64>(source));
    }
    j += width;
  }
}

// @inline
function column(work: Workspace, j: i32): Doubles {
  return doubles(entry(work.panel, work.size, 0, j));
}
