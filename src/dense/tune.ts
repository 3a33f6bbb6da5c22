// Lists shapes for the WebAssembly matrix product, prunes them by rule and times the rest, after Dongarra and others,
// Accelerating numerical dense linear algebra calculations with GPUs.
import { nextTurn } from "../runtime/host.js";
import { KernelInstance } from "../runtime/instance.js";
import { kernelInstance } from "../runtime/kernels.js";
import { DEFAULT_TILES, TILE_RULES, type Tiles } from "../runtime/profile.js";
import { Scope } from "../runtime/scope.js";

export interface Timing extends Tiles {
  gflops: number;
}

export interface Tuning {
  listed: number;
  /** How many shapes each rule was the first to remove. */
  pruned: Record<string, number>;
  /** Fastest first. */
  timed: Timing[];
  chosen: Tiles;
}

const RULES: typeof TILE_RULES = {
  "sums and operands fit in 15 vector registers": ({ tileRows: r, tileCols: c }) => (r / 2) * c + r / 2 + c + 1 <= 15,
  "eight sums hide the latency of an addition": ({ tileRows, tileCols }) => (tileRows / 2) * tileCols >= 8,
  "rows outnumber columns, which cost a broadcast": ({ tileRows, tileCols }) => tileRows >= tileCols,
  ...TILE_RULES,
  "a strip and its columns fit in 32 KiB of cache": ({ tileRows, tileCols, panelDepth }) =>
    8 * (tileRows + tileCols) * panelDepth <= 32 << 10,
  "the panel takes 64 to 512 KiB of cache": ({ panelRows, panelDepth }) =>
    8 * panelRows * panelDepth >= 64 << 10 && 8 * panelRows * panelDepth <= 512 << 10,
};

/** A square product, and the update of a front by a panel. */
const PRODUCTS = [
  { transposeB: false, m: 384, n: 192, k: 768 },
  { transposeB: true, m: 384, n: 384, k: 64 },
];
/** The defaults stay unless beaten by more than the noise of a timing. */
const WORTH_CHANGING = 1.03;

function listShapes(): Tiles[] {
  return [2, 4, 6, 8, 10].flatMap((tileRows) =>
    [1, 2, 3, 4, 6].flatMap((tileCols) =>
      [24, 48, 96, 192, 384].flatMap((panelRows) =>
        [64, 128, 256, 384, 768].map((panelDepth) => ({ tileRows, tileCols, panelRows, panelDepth })),
      ),
    ),
  );
}

/** Times every shape in turn, round after round for about `seconds`, and keeps each one's best. */
export async function tune(seconds: number): Promise<Tuning> {
  const listed = listShapes();
  const pruned: Record<string, number> = {};
  let shapes = listed;
  for (const [rule, holds] of Object.entries(RULES)) {
    pruned[rule] = shapes.filter((shape) => !holds(shape)).length;
    shapes = shapes.filter(holds);
  }

  const timed = shapes.map((shape) => ({ ...shape, gflops: 0 }));
  const scope = new Scope();
  try {
    const rate = stopwatch(scope);
    // The first calls run before the compiler has optimized them.
    for (const shape of [timed[0], timed[timed.length - 1]]) rate(shape);
    const end = performance.now() + 1000 * seconds;
    do {
      await nextTurn();
      for (const timing of timed) timing.gflops = Math.max(timing.gflops, rate(timing));
    } while (performance.now() < end);
  } finally {
    scope.release();
  }

  const usual = timed.find((timing) => isSame(timing, DEFAULT_TILES)) as Timing;
  const { gflops, ...best } = timed.sort((a, b) => b.gflops - a.gflops)[0];
  return {
    listed: listed.length,
    pruned,
    timed,
    chosen: gflops > WORTH_CHANGING * usual.gflops ? best : DEFAULT_TILES,
  };
}

export function isSame(a: Tiles, b: Tiles): boolean {
  return (Object.keys(DEFAULT_TILES) as (keyof Tiles)[]).every((name) => a[name] === b[name]);
}

/** Measures Gflop/s on an instance of its own, which has no BLAS. */
function stopwatch(scope: Scope): (tiles: Tiles) => number {
  const instance = new KernelInstance(kernelInstance().setup);
  instance.blas = null;
  const [a, b, c] = [0, 1, 2].map(() => scope.f64(400 * 800, "A trial matrix").fill(0.5).byteOffset);
  return (tiles) => {
    instance.useTiles(tiles);
    const start = performance.now();
    let flops = 0;
    for (const { transposeB, m, n, k } of PRODUCTS) {
      instance.kernels.gemm(false, transposeB, m, n, k, 1, a, m + 8, b, (transposeB ? n : k) + 8, 1, c, m + 8);
      flops += 2 * m * n * k;
    }
    return flops / (performance.now() - start) / 1e6;
  };
}
