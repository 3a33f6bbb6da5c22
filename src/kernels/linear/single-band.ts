// D⁻¹·A in float32, for a matrix A stored by diagonals whose main diagonal is D. sparse/diagonals.ts describes the
// patterns that are narrowed here. A narrow pattern leaves out the main diagonal. In bytes:
//   0   the eight entries of D⁻¹
//   32  the value of the shared diagonals
//   36  where their list ends, and at 40 where the pattern ends, both counted from its start
//   44  the sum of the slice's entries of D⁻¹·A
//   48  for each shared diagonal, its offset in x
//   then for each other diagonal: its offset and eight values
import { getF64, setF64 } from "../memory";
import { workArea } from "../scratch";

const HEADER: usize = 48;
const RECENT_PATTERNS: usize = 4096;
/** With a smaller diagonal entry, in a matrix scaled to about one, float32 might run out of range. */
const LEAST_DIAGONAL: f64 = 1e-15;

/**
 * Writes narrow patterns into `room` bytes at `memory`, and their addresses into `narrow`. Returns the bytes used, or 0
 * if they do not fit or D is not positive. `sums` gets the largest row sum of |D⁻¹·A|, and the sum of all its entries.
 */
export function narrowPatterns(rows: i32, table: usize, narrow: usize, memory: usize, room: f64, sums: usize): f64 {
  const recent = workArea();
  for (let p = recent; p < recent + 8 * RECENT_PATTERNS; p += 8) store<u64>(p, 0);
  let next = memory;
  let total: f64 = 0;
  setF64(sums, 0, 0);
  for (let row = 0; row < rows; row += 8) {
    const pattern = load<usize>(table + <usize>(row >> 1));
    const slot = recent + 8 * <usize>((<u32>pattern * 0x2c1b3c6d) >>> 20);
    if (load<usize>(slot) != pattern) {
      if (<f64>(next - memory) + <f64>(HEADER + load<usize>(pattern, 12)) > room) return 0;
      if (!narrowPattern(pattern, min(8, rows - row), next, sums)) return 0;
      store<usize>(slot, pattern);
      store<usize>(slot, next, 4);
      next += load<usize>(next, 40);
    }
    store<usize>(narrow + <usize>(row >> 1), load<usize>(slot, 4));
    total += load<f32>(load<usize>(slot, 4), 44);
  }
  setF64(sums, 1, total);
  return <f64>(next - memory);
}

function narrowPattern(pattern: usize, rows: i32, out: usize, sums: usize): bool {
  const shared = load<f64>(pattern);
  const sharedEnd = pattern + load<usize>(pattern, 8);
  const others = (sharedEnd + 7) & ~7;
  const end = pattern + load<usize>(pattern, 12);
  let q = out + HEADER;
  let main: usize = 0;
  let isMainShared = false;
  for (let p = pattern + 16; p < sharedEnd; p += 4) {
    isMainShared = isMainShared || load<i32>(p) == 0;
    if (load<i32>(p) == 0) continue;
    store<i32>(q, load<i32>(p) >> 1);
    q += 4;
  }
  store<f32>(out, <f32>shared, 32);
  store<usize>(out, q - out, 36);
  for (let p = others; p < end; p += 72) {
    if (load<i32>(p) == 0) main = p + 8;
    if (load<i32>(p) == 0) continue;
    store<i32>(q, load<i32>(p) >> 1);
    v128.store(q, narrowFour(p + 8, f64x2.splat(1)), 4);
    v128.store(q, narrowFour(p + 40, f64x2.splat(1)), 20);
    q += 36;
  }
  store<usize>(out, q - out, 40);

  const count = <f64>((sharedEnd - pattern - 16) >> 2);
  let total: f64 = 0;
  for (let lane = 0; lane < 8; lane++) {
    const diagonal = isMainShared ? shared : main ? getF64(main, lane) : 0;
    store<f32>(out + 4 * <usize>lane, lane < rows ? <f32>(1 / diagonal) : 0);
    if (lane >= rows) continue;
    if (!(diagonal > LEAST_DIAGONAL)) return false;
    let sum = count * shared;
    let size = abs(sum);
    for (let p = others + 8; p < end; p += 72) {
      sum += getF64(p, lane);
      size += abs(getF64(p, lane));
    }
    total += sum / diagonal;
    setF64(sums, 0, max(getF64(sums, 0), size / diagonal));
  }
  store<f32>(out, <f32>total, 44);
  return true;
}

// @inline
function narrowFour(p: usize, factor: v128): v128 {
  const low = f32x4.demote_f64x2_zero(f64x2.mul(factor, v128.load(p)));
  return v128.shuffle<f64>(low, f32x4.demote_f64x2_zero(f64x2.mul(factor, v128.load(p, 16))), 0, 2);
}

/** y = factor·D⁻¹·x, from doubles to float32. */
export function narrowChunk(chunk: i32, size: i32, slices: i32, table: usize, factor: f64, x: usize, y: usize): void {
  for (let slice = <usize>(chunk * size), last = <usize>min(slices, (chunk + 1) * size); slice < last; slice++) {
    const pattern = load<usize>(table + (slice << 2));
    for (let half: usize = 0; half < 32; half += 16) {
      const four = narrowFour(x + (slice << 6) + 2 * half, f64x2.splat(factor));
      v128.store(y + (slice << 5) + half, f32x4.mul(four, v128.load(pattern + half)));
    }
  }
}

/** y = factor·x, from float32 to doubles. */
export function widenChunk(chunk: i32, size: i32, slices: i32, factor: f64, x: usize, y: usize): void {
  for (let i = (<usize>(chunk * size)) << 5, end = (<usize>min(slices, (chunk + 1) * size)) << 5; i < end; i += 8) {
    v128.store(y + 2 * i, f64x2.mul(f64x2.splat(factor), f64x2.promote_low_f32x4(v128.load64_zero(x + i))));
  }
}

/** y = product·D⁻¹·A·x + current·x + previous·y, all in float32. With previous = 0, y is not read. */
export function narrowStepChunk(
  chunk: i32,
  size: i32,
  slices: i32,
  table: usize,
  product: f64,
  current: f64,
  previous: f64,
  x: usize,
  y: usize,
): void {
  const alpha = f32x4.splat(<f32>product);
  const beta = f32x4.splat(<f32>(product + current));
  const gamma = f32x4.splat(<f32>previous);
  const z = previous == 0 ? x : y;
  const last = <usize>min(slices, (chunk + 1) * size);
  for (let slice = <usize>(chunk * size); slice < last; slice++) {
    const row = slice << 5;
    const window = x + row;
    const pattern = load<usize>(table + (slice << 2));
    const sharedEnd = pattern + load<usize>(pattern, 36);
    const end = pattern + load<usize>(pattern, 40);
    const shared = v128.load32_splat(pattern, 32);
    let s0 = f32x4.splat(0);
    let s1 = s0;
    let p = pattern + HEADER;
    if (sharedEnd == end && slice + 1 < last && load<usize>(table + (slice << 2), 4) == pattern && !((end - p) & 4)) {
      // Reading the pattern takes longer than the arithmetic, so the inside of a stencil goes two slices at a time.
      let s2 = s0;
      let s3 = s0;
      for (; p < end; p += 8) {
        const one = window + load<usize>(p);
        const other = window + load<usize>(p, 4);
        s0 = f32x4.add(s0, f32x4.add(v128.load(one), v128.load(other)));
        s1 = f32x4.add(s1, f32x4.add(v128.load(one, 16), v128.load(other, 16)));
        s2 = f32x4.add(s2, f32x4.add(v128.load(one, 32), v128.load(other, 32)));
        s3 = f32x4.add(s3, f32x4.add(v128.load(one, 48), v128.load(other, 48)));
      }
      const top = f32x4.mul(f32x4.mul(alpha, shared), v128.load(pattern));
      const low = f32x4.mul(f32x4.mul(alpha, shared), v128.load(pattern, 16));
      v128.store(y + row, finished(top, s0, beta, window, gamma, z + row));
      v128.store(y + row, finished(low, s1, beta, window + 16, gamma, z + row + 16), 16);
      v128.store(y + row, finished(top, s2, beta, window + 32, gamma, z + row + 32), 32);
      v128.store(y + row, finished(low, s3, beta, window + 48, gamma, z + row + 48), 48);
      slice++;
      continue;
    }
    for (; p < sharedEnd; p += 4) {
      const from = window + load<usize>(p);
      s0 = f32x4.add(s0, v128.load(from));
      s1 = f32x4.add(s1, v128.load(from, 16));
    }
    s0 = f32x4.mul(s0, shared);
    s1 = f32x4.mul(s1, shared);
    for (; p < end; p += 36) {
      const from = window + load<usize>(p);
      s0 = plus(s0, v128.load(p, 4), v128.load(from));
      s1 = plus(s1, v128.load(p, 20), v128.load(from, 16));
    }
    v128.store(y + row, finished(f32x4.mul(alpha, v128.load(pattern)), s0, beta, window, gamma, z + row));
    const low = f32x4.mul(alpha, v128.load(pattern, 16));
    v128.store(y + row, finished(low, s1, beta, window + 16, gamma, z + row + 16), 16);
  }
}

// @inline
function finished(weight: v128, sum: v128, beta: v128, x: usize, gamma: v128, z: usize): v128 {
  return plus(plus(f32x4.mul(beta, v128.load(x)), gamma, v128.load(z)), weight, sum);
}

// @inline
function plus(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}
