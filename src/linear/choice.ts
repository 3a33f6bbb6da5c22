// What `"auto"` tries, in order. A cheap plan goes first and hands over as soon as its own rate of convergence shows that a
// stronger one would repay its setup. All choices rest on counts, never on a clock.
import { singlePolynomial } from "../precondition/single-polynomial.js";
import type { Steps } from "../runtime/driver.js";
import { OutOfMemory } from "../runtime/errors.js";
import type { Scope } from "../runtime/scope.js";
import type { Csr } from "../sparse/csr.js";
import { isInterwoven } from "../sparse/ordering/interwoven.js";
import type { Plan } from "./formulation.js";
import { factorFlops } from "./methods/direct.js";
import { METHODS, type MethodName } from "./methods/table.js";
import type { Finding } from "./monitor.js";
import type { SolveOptions } from "./options.js";
import { type Coefficients, seemsSymmetric } from "./problem.js";

export interface Candidate extends Plan {
  /** Asked when its turn comes, with what the failures so far have shown. */
  when?(findings: ReadonlySet<Finding>): boolean | Steps<boolean>;
}

/** Below this many rows, a factor is cheaper than any multilevel setup. */
const ROWS_WORTH_MULTIGRID = 20_000;
/** A factor with this many flops for each entry of A costs about as much as a few hundred preconditioned iterations. */
const CHEAP_FLOPS_PER_ENTRY = { symmetric: 40_000, general: 2000 };

const PRODUCTS_WORTH_A_SETUP = 600;
/** What an iteration of conjugate gradients reads and writes beside its product, in vectors. */
const PASSES_PER_ITERATION = 10;
const ROWS_WORTH_AN_OPENING = 50_000;

const isDefinite = (findings: ReadonlySet<Finding>): boolean => !findings.has("indefinite");

/** Each plan is worked out only when those before it have failed. */
export function* candidates(matrix: Coefficients, options: SolveOptions, columns: number): Generator<Candidate> {
  const { method = "auto", preconditioner = "auto" } = options;
  if (method !== "auto") {
    yield* preconditioner === "auto" ? preconditionersFor(method, matrix, options) : [{ method, preconditioner }];
    return;
  }
  const scope = matrix.space.run.scope.child();
  const isFree = preconditioner === "auto" && !options.equilibrate && options.side !== "split";
  const first = isFree ? opening(matrix, columns, scope) : undefined;
  if (first) yield first;
  scope.release();
  yield* ladderFor(matrix, options, columns, first !== undefined);
}

/**
 * A large matrix that two products show to be symmetric goes to conjugate gradients before its entries are compared.
 * The true residual judges the outcome as ever, and the plans that follow do compare them.
 */
function opening(matrix: Coefficients, columns: number, scope: Scope): Plan | undefined {
  const { space, domain, stored, operator } = matrix;
  if (!stored || space !== domain || space.rows < ROWS_WORTH_AN_OPENING || !seemsSymmetric(operator)) return undefined;
  const built = unlessFull(() => singlePolynomial({ space, scope, subject: matrix }));
  if (!built) return diagonalRange(matrix)[0] > 0 ? firstConjugate(matrix, columns) : undefined;
  const plain = operator.cost + PASSES_PER_ITERATION * space.rows;
  const patience = (PRODUCTS_WORTH_A_SETUP * plain) / (built.cost * Math.sqrt(columns));
  return { method: "cg", preconditioner: "polynomial", built, patience };
}

function unlessFull<Result>(make: () => Result): Result | undefined {
  try {
    return make();
  } catch (error) {
    if (error instanceof OutOfMemory) return undefined;
    throw error;
  }
}

function ladderFor(matrix: Coefficients, options: SolveOptions, columns: number, hasOpened: boolean): Candidate[] {
  const { preconditioner = "auto" } = options;
  const ladder =
    matrix.space !== matrix.domain
      ? rectangular(matrix)
      : matrix.stored
        ? stored(matrix, columns, hasOpened)
        : matrix.spread
          ? distributed(matrix)
          : matrixFree(matrix);
  const usable = ladder.filter(
    (plan) =>
      !(options.deflate && plan.method === "direct") && !(options.side === "split" && plan.preconditioner === "amg"),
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

function firstConjugate(matrix: Coefficients, columns: number): Plan {
  const patience = PRODUCTS_WORTH_A_SETUP / Math.sqrt(columns);
  return { method: "cg", preconditioner: diagonalScaling(matrix), patience };
}

function stored(matrix: Coefficients, columns: number, hasOpened: boolean): Candidate[] {
  const entries = matrix.stored?.entries as () => Csr;
  const symmetric = matrix.symmetric();
  const direct: Candidate = { method: "direct", preconditioner: "none" };
  function* isCheap(): Steps<boolean> {
    const allowed = CHEAP_FLOPS_PER_ENTRY[symmetric ? "symmetric" : "general"] * entries().indices.length * columns;
    return !isInterwoven(entries()) && (yield* factorFlops(matrix)) <= allowed;
  }
  if (!symmetric) {
    const { rows } = matrix.space;
    // A factor on the pattern of A seldom helps where diagonal entries are missing.
    const lacksPivots = rows < ROWS_WORTH_MULTIGRID && matrix.stored?.diagonal().includes(0);
    return [
      ...(lacksPivots ? [{ ...direct, when: isCheap }] : []),
      { method: "bicgstab", preconditioner: "ilu0", patience: Math.min(300, 100 + rows / 100) },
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
    { ...firstConjugate(matrix, columns), when: (findings) => !hasOpened && definite(findings) },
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
