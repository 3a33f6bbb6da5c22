import { SparseMatrix, solve } from "../../dist/index.js";
import { diagonal, internal, orPartial, publicMatrix, randomStream, randomVector, sequence } from "../support.js";

export const title =
  "D'Azevedo, Eijkhout and Romine, Reducing communication costs in the conjugate gradient algorithm on distributed memory multiprocessors (1993)";

export const setting =
  "The four spectra are diagonal matrices of order 100 with a random b. The paper only plots them, so its column gives its verdict. " +
  "Ours gives the iterations to a residual of 1e-8 for cg, then variant 1, variant 2, Meurant and Lanczos, then variant 3; a dash " +
  "means not within five times cg's count. The stiffness matrices are in reverse Cuthill-McKee order, with SSOR on 16 blocks. " +
  "The paper writes its stopping test in the plain norm, but its counts fit only √(rᵀ·M⁻¹·r), so that is used here. Counts within 15% pass.";

const clustered = (rho) => sequence(100, (i) => 1e-3 + (i / 99) * (100 - 1e-3) * rho ** (99 - i));
const SPECTRA = [
  ...[0.6, 0.8, 0.9, 1].map((rho) => [`spectrum 1, ρ = ${rho}`, clustered(rho)]),
  ["spectrum 2, a gap", sequence(100, (i) => (i < 50 ? i + 1 : i + 10_001))],
  ["spectrum 3, double values", sequence(100, (i) => Math.floor(i / 2) + 1)],
  [
    "spectrum 4, Chebyshev roots",
    sequence(100, (i) => ((1e5 - 1) / 2) * Math.cos(((i + 0.5) * Math.PI) / 100) + (1e5 + 1) / 2),
  ],
];
const single = (recurrence) => ({ method: "cg-single-reduction", recurrence });
const STABLE = [single("variant-1"), single("variant-2"), single("meurant"), { method: "lanczos" }];

const STIFFNESS = [
  ["BCSSTK13", "pencil/bcsstk13.mtx.gz", 1007],
  ["BCSSTK14", "spd/bcsstk14.mtx.gz", 232],
  ["BCSSTK15", "spd/bcsstk15.mtx.gz", 376],
  ["BCSSTK18", "spd/bcsstk18.mtx.gz", 697],
];

export async function* reproduce() {
  let lagging = 0;
  for (const [figure, values] of SPECTRA) {
    const count = async (options) => {
      const result = await orPartial(
        solve(diagonal(values), randomVector(100, randomStream(1)), { preconditioner: "none", ...options }),
      );
      return result.failed ? Infinity : result.iterations;
    };
    const cg = await count({ method: "cg" });
    const counts = [];
    for (const options of [...STABLE, single("variant-3")])
      counts.push(await count({ ...options, maxIterations: 5 * cg }));
    const [stable, third] = [counts.slice(0, -1), counts.at(-1)];
    if (third > 1.2 * Math.max(...stable)) lagging++;
    yield {
      figure,
      paper: "the stable forms resemble cg",
      ours: `${cg}; ${stable.join(", ")}; ${third}`.replaceAll("Infinity", "–"),
      holds: stable.every((each) => each <= 1.5 * cg),
    };
  }
  yield { figure: "variant 3", paper: "unstable", ours: `lags on ${lagging} of ${SPECTRA.length}`, holds: lagging > 0 };

  const { reverseCuthillMcKee } = await internal("src/sparse/ordering/reverse-cuthill-mckee.ts");
  for (const [name, file, count] of STIFFNESS) {
    const row = { figure: `${name}, iterations of cg and variant 1`, paper: `${count}, ${count}` };
    const matrix = await publicMatrix(file);
    if (!matrix) {
      yield { ...row, skipped: "RITZ_MATRICES" };
      continue;
    }
    const [A, b] = [reorder(matrix, reverseCuthillMcKee(matrix.csr)), randomVector(matrix.rows, randomStream(1))];
    const run = (options) => solve(A, b, { preconditioner: { name: "ssor", blocks: 16 }, ...options });
    const counts = [];
    for (const method of ["cg", "cg-single-reduction"]) {
      // With a split preconditioner, the history is in its norm.
      counts.push((await run({ method, side: "split" })).history.findIndex((residual) => residual <= 1e-8) + 1);
    }
    yield {
      ...row,
      ours: `${counts.join(", ")} (${(await run({ method: "cg" })).iterations} in the plain norm)`,
      holds: Math.abs(counts[0] / count - 1) < 0.15 && Math.abs(counts[1] / counts[0] - 1) < 0.02,
      cause: "the paper gives neither b nor the details of its ordering, which decide the blocks",
    };
  }
}

function reorder(A, order) {
  const { indptr, indices, values } = A.toCSR();
  const [placeOf, rows] = [new Int32Array(A.rows), new Int32Array(indices.length)];
  for (const [place, row] of order.entries()) {
    placeOf[row] = place;
    rows.fill(place, indptr[row], indptr[row + 1]);
  }
  return SparseMatrix.fromTriplets(
    A.rows,
    A.cols,
    rows,
    indices.map((col) => placeOf[col]),
    values,
  );
}
