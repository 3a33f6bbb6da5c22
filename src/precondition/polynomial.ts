// A Chebyshev polynomial of the Jacobi-scaled matrix. It takes no global sums. Johnson, Micchelli and Paul, "Polynomial
// preconditioners for conjugate gradient calculations", 1983.
import { applyRecurrence, compose, type Operator, type RecurrenceStep } from "../space/operator.js";
import { diagonalOperator, productOf, type Transposable, withTranspose } from "../space/transposable.js";
import { scaleEntries } from "../sparse/rows.js";
import { safeDiagonal } from "./jacobi.js";
import { entriesAt, type Preconditioner, type PreconditionerSettings, type Site } from "./preconditioner.js";
import { type Interval, largestStretch, sampledInterval } from "./spectrum.js";
import { storedSubject } from "./subject.js";

const ESTIMATE_STEPS = 10;
/** Estimates of the largest eigenvalue fall short of it. */
const SAFETY = 1.08;

export function polynomial(site: Site, { degree = 8 }: PreconditionerSettings): Preconditioner {
  const { space, scope, subject } = site;
  const diagonal = subject.stored && safeDiagonal(site);
  if (!diagonal || isConstant(diagonal)) {
    return approximateInverse(subject.operator, subject.symmetric(), degree);
  }
  const roots = diagonal.map((entry) => 1 / Math.sqrt(Math.abs(entry)));
  const signedRoots = roots.map((root, i) => Math.sign(diagonal[i]) * root);
  const { operator } = storedSubject(space, scaleEntries(entriesAt(site), signedRoots, roots), 1, scope);
  const inverse = approximateInverse(operator, subject.symmetric(), degree);
  return productOf(diagonalOperator(space, roots, scope), inverse, diagonalOperator(space, signedRoots, scope));
}

function isConstant(diagonal: Float64Array): boolean {
  for (let i = 1; i < diagonal.length; i++) if (diagonal[i] !== diagonal[0]) return false;
  return diagonal[0] > 0;
}

/** A little more than the largest eigenvalue of M·A. */
export function largestEigenvalue(A: Operator, M: Operator | undefined, symmetric: boolean = true): number {
  const ritz = symmetric ? sampledInterval(A, M, ESTIMATE_STEPS) : undefined;
  return SAFETY * (ritz?.[1] ?? 1.1 * largestStretch(M ? compose(M, A) : A, ESTIMATE_STEPS)) || 1;
}

function approximateInverse(A: Transposable, symmetric: boolean, degree: number): Transposable {
  const high = largestEigenvalue(A, undefined, symmetric);
  // The polynomial evens out what it can reach, and the Krylov method deals with the few eigenvalues below.
  const steps = inverseSteps([high / (degree + 1) ** 2, high], degree);
  const of = (B: Operator): Operator => ({
    space: B.space,
    cost: degree * B.cost,
    apply: (X, Y) => applyRecurrence(B, steps, X, Y),
  });
  return withTranspose(of(A), () => of(A.transposed()));
}

/**
 * The polynomial q of this degree for which 1 − λ·q(λ) is least on the interval, as a product over its roots: a real one
 * takes one step and a conjugate pair two. For an even degree it is positive everywhere.
 */
export function inverseSteps([low, high]: Interval, degree: number): RecurrenceStep[] {
  const [centre, radius, order] = [(high + low) / 2, (high - low) / 2, degree + 1];
  const reach = Math.acosh(centre / radius);
  const steps: RecurrenceStep[] = [];
  // Roots from opposite ends of their ellipse take turns, so that partial products stay of one size.
  const spread = (k: number): number => (k * 0.618034) % 1;
  const pairs = Array.from({ length: Math.floor(degree / 2) }, (_, k) => k + 1).sort((j, k) => spread(j) - spread(k));
  for (const k of pairs) {
    const angle = (2 * Math.PI * k) / order;
    const [re, im] = [centre * (1 - Math.cos(angle)), radius * Math.sinh(reach) * Math.sin(angle)];
    const size = Math.hypot(re, im);
    steps.push({ product: 1 / size, current: -re / size, previous: 0 });
    steps.push({ product: 1 / size, current: -re / size, previous: (im / size) ** 2 });
  }
  if (degree % 2 === 1) steps.push({ product: -0.5 / centre, current: 1, previous: 0 });
  const atZero = (order * Math.tanh(order * reach)) / (radius * Math.sinh(reach));
  const { product, current, previous } = steps[degree - 1];
  steps[degree - 1] = { product: atZero * product, current: atZero * current, previous: atZero * previous };
  return steps;
}
