// The front doors as a browser has them. The browser's build points every other import of one at this file, so whatever
// is built on them, such as a graph's embedding, leaves the page's thread too.
import * as workers from "../generated/solver-workers.js";
import type { RunOptions } from "../runtime/driver.js";
import { offload } from "./offload.js";

export function eigsh(A: unknown, options?: RunOptions): Promise<unknown> {
  return offload(workers.eigsh, [A], options, async () => (await import("../eigen/eigsh.js")).eigsh);
}

export function eigs(A: unknown, options?: RunOptions): Promise<unknown> {
  return offload(workers.eigs, [A], options, async () => (await import("../eigen/general/eigs.js")).eigs);
}

export function svds(A: unknown, options?: RunOptions): Promise<unknown> {
  return offload(workers.svds, [A], options, async () => (await import("../eigen/svd/svds.js")).svds);
}

export function solve(A: unknown, b: unknown, options?: RunOptions): Promise<unknown> {
  return offload(workers.solve, [A, b], options, async () => (await import("../linear/solve.js")).solve);
}

export function qr(V: unknown, options?: RunOptions): Promise<unknown> {
  return offload(workers.qr, [V], options, async () => (await import("../ortho/qr/qr.js")).qr);
}
