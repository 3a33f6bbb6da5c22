import { cavity } from "../../dist/gallery.js";
import { eigsh } from "../../dist/index.js";

export const title =
  "Arbenz and Geus, Parallel solvers for large eigenvalue problems originating from Maxwell's equations (1998)";

export const setting =
  "The 15 lowest modes of a box of 0.8421 × 0.5344 × 0.2187. The paper prints the first; the others are from the closed form. " +
  "It uses tetrahedra, and ritz bricks of the lowest order, on 12×8×4 and 24×16×8 cells. A spurious mode would displace " +
  "every value after it, and so spoil their order of convergence.";

const PRINTED = [48.4773, 90.2309];

export async function* reproduce() {
  for (const form of ["edge", "penalty"]) {
    const meshes = [1, 2].map((n) => cavity([12 * n, 8 * n, 4 * n], { form }));
    const exact = meshes[0].exact(15);
    for (const method of ["lanczos", "jacobi-davidson"]) {
      const runs = [];
      for (const { A, M } of meshes) runs.push(await eigsh(A, { M, k: 15, method }));
      const [coarse, fine] = runs.map(({ values }) => values);
      const limits = PRINTED.map((_, i) => (4 * fine[i] - coarse[i]) / 3);
      const show = (values) => Array.from(values.slice(0, 2), (value) => value.toFixed(4)).join(", ");
      yield {
        figure: `${form} form, ${method}: first two modes`,
        paper: PRINTED.join(", "),
        ours: `${show(fine)}; extrapolated ${show(limits)}`,
        holds: limits.every((limit, i) => Math.abs(limit / PRINTED[i] - 1) < 2e-4),
        cause: "the mesh",
      };
      // Close values change places between the meshes, so the order is that of the errors' sum.
      const totalError = (values) => exact.reduce((sum, value, i) => sum + Math.abs(values[i] - value), 0);
      const order = Math.log2(totalError(coarse) / totalError(fine));
      const worst = Math.max(...exact.map((value, i) => Math.abs(fine[i] / value - 1)));
      yield {
        figure: `${form} form, ${method}: all 15`,
        paper: `up to ${exact[14].toFixed(4)}, none spurious`,
        ours: `within ${(100 * worst).toFixed(1)}%, converging at order ${order.toFixed(2)}`,
        holds: runs.every(({ verified }) => verified) && worst < 0.03 && Math.abs(order - 2) < 0.1,
      };
    }
  }
}
