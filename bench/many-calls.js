// The process's memory over a thousand calls of every kind, after as many to warm up. Run it with --expose-gc.
import { convectionDiffusion, laplace } from "../dist/gallery.js";
import { eigs, eigsh, factorize, qr, solve, svds } from "../dist/index.js";

const [A, { A: C }] = [laplace(24, 25), convectionDiffusion([24, 25], { peclet: 0.05 })];
const b = new Float64Array(A.rows).fill(1);
const V = { rows: 5000, cols: 8, data: Float64Array.from({ length: 40_000 }, (_, p) => Math.sin(p * p)) };
const calls = [
  () => eigsh(A, { k: 2 }),
  () => eigs(C, { k: 1, sigma: 0 }),
  () => svds(C, { k: 1 }),
  () => solve(C, b),
  () => qr(V),
  // It is left to the garbage collector.
  async () => (await factorize(A)).solve(b),
  () => eigsh(A, { maxIterations: 3 }).catch(({ partial }) => partial),
];

async function residentAfter(count) {
  for (let i = 0; i < count; i++) await calls[i % calls.length]();
  globalThis.gc();
  await new Promise((resolve) => setTimeout(resolve, 100));
  const { rss, heapUsed } = process.memoryUsage();
  return { rss, heapUsed };
}

console.log(JSON.stringify([await residentAfter(1000), await residentAfter(1000)]));
