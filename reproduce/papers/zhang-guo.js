import { schrodinger } from "../../dist/gallery.js";
import { eigsh } from "../../dist/index.js";

export const title =
  "Zhang and Guo, Generalized-restart Lanczos method for Schrödinger equation in semiconductor simulation (2015)";

export const setting =
  "The oscillator −½Δ + ½(x² + y²) on right triangles. The paper gives neither its domain nor its errors; here it is a square of side 12.";

const LEVELS = [1, 2, 2, 3, 3, 3];

export async function* reproduce() {
  const solve = async (cells, options) => {
    const { A, M } = schrodinger([cells, cells]);
    return Array.from((await eigsh(A, { M, ...options })).values);
  };
  const runs = [await solve(64), await solve(128), await solve(256)];
  yield {
    figure: "six lowest levels, 256×256 cells",
    paper: LEVELS.join(", "),
    ours: runs[2].map((value) => value.toFixed(4)).join(", "),
    holds: runs[2].every((value, i) => Math.abs(value / LEVELS[i] - 1) < 1e-3),
    cause: "the mesh, whose diagonals also split the repeated levels",
  };
  for (const [step, cells] of [64, 128].entries()) {
    const orders = LEVELS.map((level, i) => Math.log2((runs[step][i] - level) / (runs[step + 1][i] - level)));
    yield {
      figure: `order of their errors, from ${cells} to ${2 * cells} cells a side`,
      paper: "2",
      ours: orders.map((order) => order.toFixed(2)).join(", "),
      holds: orders.every((order) => Math.abs(order - 2) < 0.05),
    };
  }
  const restarted = await solve(64, { method: "explicit-restart" });
  const difference = Math.max(...restarted.map((value, i) => Math.abs(value - runs[0][i])));
  yield {
    figure: "the paper's restart, 64×64 cells",
    paper: "finds these levels",
    ours: `the same to ${difference.toExponential(0)}`,
    holds: difference < 1e-8,
  };
}
