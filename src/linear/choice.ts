// What `"auto"` tries, in order. A cheap plan goes first and hands over as soon as its own rate of convergence shows that a
// stronger one would repay its setup. All choices rest on counts, never on a clock.
import type { Steps } from "../runtime/driver.js";
import type { Csr } from "../sparse/csr.js";
import type { Plan } from "./formulation.js";
import { factorFlops } from "./methods/direct.js";
import { METHODS, type MethodName } from "./methods/table.js";
import type { Finding } from "./monitor.js";
import type { SolveOptions } from "./options.js";
import type { Coefficients } from "./problem.js";

export interface Candidate extends Plan {
  /** Asked when its turn comes, with what the failures so far have shown. */
  when?(findings: ReadonlySet<Finding>): boolean | Steps<boolean>;
}

/** Below this many rows, a factor is cheaper than any multilevel setup. */
const ROWS_WORTH_MULTIGRID = 20_000;
/** A factor with this many flops for each entry of A costs about as much as a few hundred preconditioned iterations. */
const CHEAP_FLOPS_PER_ENTRY = { symmetric: 40_000, general: 2000 };

const PRODUCTS_WORTH_A_SETUP = 600;
const ROWS_WORTH_A_POLYNOMIAL = 100_000;

const isDefinite = (findings: ReadonlySet<Finding>): boolean => !findings.has("indefinite");

export function candidates(matrix: Coefficients, options: SolveOptions, columns: number): Candidate[] {
  const { method = "auto", preconditioner = "auto" } = options;
  if (method !== "auto")
    return preconditioner === "auto" ? preconditionersFor(method, matrix, options) : [{ method, preconditioner }];
  const ladder =
    matrix.space !== matrix.domain
      ? rectangular(matrix)
      : matrix.stored
        ? stored(matrix, columns)
        : matrix.spread
          ? distributed(matrix)
          : matrixFree(matrix);
  const usable = ladder.filter(
    (plan) =>
      !(options.deflate && plan.method === "direct") &&
      !(options.side === "split" && (plan.preconditioner === "amg" || plan.preconditioner === "polynomial")),
  );
  if (preconditioner === "auto") return usable;
  // With the preconditioner fixed, each method has one turn.
  const firsts = usable.filter((plan, i) => usable.findIndex((other) => other.method === plan.method) === i);
  const iterative = firsts.filter(
    (plan) => plan.method !== "direct" && (plan.method !== "lsqr" || matrix.space !== matrix.domain),
  );
  if (iterative.every((plan) => METHODS[plan.method].symmetric))
    iterative.push({ method: "gmres", preconditioner, when: (findings) => findings.has("indefinite") });
  const direct: Candidate[] = firsts.some((plan) => plan.method === "direct")
    ? [{ method: "direct", preconditioner: "none" }]
    : [];
  return [
    ...iterative.map((plan) => ({ ...plan, preconditioner, patience: direct.length > 0 ? 5000 : undefined })),
    ...direct,
  ];
}

function preconditionersFor(method: MethodName, matrix: Coefficients, options: SolveOptions): Candidate[] {
  const { symmetric, inverse } = METHODS[method];
  // These are given in the units of the matrix that the caller has in mind.
  const isTuned = options.bounds !== undefined || options.omega !== undefined || options.shifts !== undefined;
  if (inverse || isTuned || !(matrix.stored || matrix.spread) || method === "lsqr")
    return [{ method, preconditioner: "none" }];
  if (symmetric) return [{ method, preconditioner: diagonalScaling(matrix) }];
  return [
    { method, preconditioner: "ilu0", patience: 1000 },
    { method, preconditioner: "ilut", when: (findings) => !findings.has("singular") },
    { method, preconditioner: "none" },
  ];
}

function stored(matrix: Coefficients, columns: number): Candidate[] {
  const entries = matrix.stored?.entries as () => Csr;
  const symmetric = matrix.symmetric();
  const direct: Candidate = { method: "direct", preconditioner: "none" };
  function* isCheap(): Steps<boolean> {
    const allowed = CHEAP_FLOPS_PER_ENTRY[symmetric ? "symmetric" : "general"] * entries().indices.length * columns;
    return (yield* factorFlops(matrix)) <= allowed;
  }
  if (!symmetric) {
    return [
      { method: "bicgstab", preconditioner: "ilu0", patience: 300 },
      { ...direct, when: isCheap },
      { method: "gmres", preconditioner: "ilut", patience: 2000 },
      direct,
      // After a factorization, only a singular matrix has anything to gain.
      { method: "lsqr", preconditioner: "none", patience: 10_000, when: (findings) => findings.has("factored") },
      { method: "gmres", preconditioner: "ilut", when: (findings) => !findings.has("factored") },
    ];
  }
  const scaling = diagonalScaling(matrix);
  const mayBeDefinite = diagonalRange(matrix)[0] >= 0;
  const definite = (findings: ReadonlySet<Finding>): boolean => mayBeDefinite && isDefinite(findings);
  const suitsMultigrid = (): boolean => matrix.space.rows >= ROWS_WORTH_MULTIGRID && isLaplacianLike(entries());
  return [
    { ...firstConjugate(matrix, columns), when: definite },
    { method: "cg", preconditioner: "amg", patience: 200, when: (findings) => definite(findings) && suitsMultigrid() },
    { method: "minres", preconditioner: scaling, patience: 1000, when: (findings) => !definite(findings) },
    { ...direct, when: isCheap },
    {
      method: "cg",
      preconditioner: "ict",
      patience: 3000,
      when: (findings) => definite(findings) && !findings.has("singular"),
    },
    direct,
    {
      method: "cg",
      preconditioner: "ic0",
      when: (findings) => definite(findings) && !findings.has("singular") && !findings.has("factored"),
    },
    { method: "minres", preconditioner: "none" },
  ];
}

/** On a large stencil, a product costs no more than the rest of an iteration, so a polynomial saves passes over memory. */
function firstConjugate(matrix: Coefficients, columns: number): Plan {
  const [preconditioner, { rows }] = [diagonalScaling(matrix), matrix.space];
  const products = PRODUCTS_WORTH_A_SETUP / Math.sqrt(columns);
  const isStencil = preconditioner === "none" && rows >= ROWS_WORTH_A_POLYNOMIAL && matrix.operator.cost <= 8 * rows;
  return isStencil
    ? { method: "cg", preconditioner: "polynomial", patience: products / 4 }
    : { method: "cg", preconditioner, patience: products };
}

/** No factor can be had, so the last resorts are Schwarz preconditioners. */
function distributed(matrix: Coefficients): Candidate[] {
  if (!matrix.symmetric()) {
    return [
      { method: "bicgstab", preconditioner: "ilu0", patience: 300 },
      { method: "gmres", preconditioner: { name: "ilut", overlap: 1 }, patience: 2000 },
      ...matrixFree(matrix),
    ];
  }
  const [scaling, mayBeDefinite] = [diagonalScaling(matrix), diagonalRange(matrix)[0] >= 0];
  const when = (findings: ReadonlySet<Finding>): boolean => mayBeDefinite && isDefinite(findings);
  return [
    { method: "cg", preconditioner: scaling, patience: PRODUCTS_WORTH_A_SETUP, when },
    {
      method: "cg",
      preconditioner: { name: "ict", overlap: 1 },
      when: (findings) => when(findings) && !findings.has("singular"),
    },
    { method: "minres", preconditioner: scaling },
  ];
}

function matrixFree(matrix: Coefficients): Candidate[] {
  const preconditioner = "none";
  if (matrix.symmetric()) {
    return [
      { method: "cg", preconditioner },
      { method: "minres", preconditioner },
    ];
  }
  return [
    { method: "gmres", preconditioner, patience: 2000 },
    { method: "bicgstab", preconditioner, patience: 20_000 },
    { method: matrix.transposable() ? "lsqr" : "gmres", preconditioner },
  ];
}

function rectangular({ stored }: Coefficients): Candidate[] {
  const lsqr: Candidate = { method: "lsqr", preconditioner: "none" };
  return stored ? [{ ...lsqr, patience: 2000 }, { method: "direct", preconditioner: "none" }, lsqr] : [lsqr];
}

/** Jacobi's preconditioner changes nothing when the diagonal is constant. */
function diagonalScaling(matrix: Coefficients): "none" | "jacobi" {
  const [least, largest] = diagonalRange(matrix);
  return least === largest ? "none" : "jacobi";
}

function diagonalRange({ stored, spread, space }: Coefficients): [least: number, largest: number] {
  const diagonal = stored?.diagonal() ?? spread?.matrix.diagonal() ?? [];
  let [least, largest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < diagonal.length; i++) {
    if (diagonal[i] < least) least = diagonal[i];
    if (diagonal[i] > largest) largest = diagonal[i];
  }
  return [Math.min(...space.fromEach(least)), Math.max(...space.fromEach(largest))];
}

/** Whether nearly all the weight off the diagonal is negative, so that smooth vectors are the ones that converge slowly. */
function isLaplacianLike({ rows, indptr, indices, values }: Csr): boolean {
  let [negative, positive] = [0, 0];
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      if (values[p] < 0) negative -= values[p];
      else if (indices[p] !== row) positive += values[p];
    }
  }
  return positive <= 0.2 * negative;
}
