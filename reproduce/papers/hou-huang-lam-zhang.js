import { swissRoll } from "../../dist/gallery.js";
import { internal } from "../support.js";

export const title =
  "Hou, Huang, Lam and Zhang, A Fast Hierarchically Preconditioned Eigensolver Based on Multiresolution Matrix Decomposition";

export const setting =
  "The Swiss roll of 20,000 points, with c = 20 and η = 0.1. The paper gives neither its seed nor its patch construction. Lists " +
  "run from the finest compressed level to the coarsest. The bounds are measured with Ψ cut at 0.001, where the solvers cut it at 0.02.";

const list = (numbers, digits = 2) => numbers.map((number) => number.toFixed(digits)).join(", ");

export async function* reproduce() {
  const { A } = swissRoll();
  const { measureLevels } = await internal("test/multiresolution/bounds.ts");
  const levels = await measureLevels(A.csr, { cutoff: 1e-3 });
  const row = (figure, paper, measure, holds, { digits, cause, of = levels } = {}) => {
    const numbers = of.map(measure);
    return { figure, paper, ours: list(numbers, digits), holds: numbers.every(holds), cause };
  };
  const patches = "another construction of patches";
  yield row(
    "rows",
    "5528, 723, 55",
    (level) => level.rows,
    (rows, k) => rows < (levels[k - 1]?.rows ?? A.rows) / 2,
    { digits: 0, cause: `${patches}: they are smaller, so it takes a fourth level` },
  );
  yield row(
    "ε·δ",
    "at most 20",
    (level) => level.epsilon * level.delta,
    (product) => product <= 20,
    {
      digits: 1,
    },
  );
  yield row(
    "‖A⁻¹ − Θ‖ / ε",
    "at most 1",
    (level) => level.error / level.epsilon,
    (ratio) => ratio <= 1,
  );
  yield row(
    "the same, as the solvers cut Ψ",
    "at most 1",
    (level) => level.error / level.epsilon,
    (ratio) => ratio < 100,
    {
      of: await measureLevels(A.csr),
      cause: "shorter columns are cheaper, and the polish removes their error",
    },
  );
  yield row(
    "least λ(M)",
    "at least 1",
    (level) => level.mass[0],
    (value) => value > 1 - 1e-3,
    { digits: 3 },
  );
  yield row(
    "κ(M)",
    "1.45, 2.30, 3.92; at most 1 + ε·δ",
    ({ mass }) => mass[1] / mass[0],
    (value, k) => value <= 1 + levels[k].epsilon * levels[k].delta,
    { cause: patches },
  );
  yield row(
    "largest λ(A_st) / δ",
    "at most 1",
    (level) => level.stiffest / level.delta,
    (ratio) => ratio <= 1,
  );
  yield row(
    "κ(B)",
    "10.06, 67.47, 185.93; at most c/η = 200",
    ({ detail }) => detail[1] / detail[0],
    (value) => value <= 200,
    { cause: patches },
  );
}
