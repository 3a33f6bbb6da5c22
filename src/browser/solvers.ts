// The front doors as a browser has them. The browser's build points every other import of one at this file, so whatever
// is built on them, such as a graph's embedding, leaves the page's thread too.
import type { RunOptions } from "../runtime/driver.js";
import { offload } from "./offload.js";

export function eigsh(A: unknown, options?: RunOptions): Promise<unknown> {
  return offload("eigsh", [A], options, async () => (await import("../eigen/eigsh.js")).eigsh);
}

export function svds(A: unknown, options?: RunOptions): Promise<unknown> {
  return offload("svds", [A], options, async () => (await import("../eigen/svd/svds.js")).svds);
}

export function solve(A: unknown, b: unknown, options?: RunOptions): Promise<unknown> {
  return offload("solve", [A, b], options, async () => (await import("../linear/solve.js")).solve);
}

export function qr(V: unknown, options?: RunOptions): Promise<unknown> {
  return offload("qr", [V], options, async () => (await import("../ortho/qr/qr.js")).qr);
}
