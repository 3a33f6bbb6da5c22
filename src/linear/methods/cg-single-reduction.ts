// Conjugate gradients with one global sum a step. D'Azevedo, Eijkhout and Romine, "Reducing communication costs in the
// conjugate gradient algorithm on distributed memory multiprocessors", 1993; Eijkhout, "The truth about conjugate
// gradients".
import type { Steps } from "../../runtime/driver.js";
import { turn } from "../../space/conjugate-steps.js";
import { blocksLike, type Method, type MethodOptions, preconditioned, type System } from "../system.js";
import { StepLengths } from "./conjugate.js";

/** The scalars from which σ = pᵀ·A·p is had as zᵀ·A·z + β·ε. `sigma` and `alpha` are the last step's. */
interface Known {
  beta: number;
  gamma: number;
  sigma: number;
  alpha: number;
  /** The extra inner product, for a variant that takes one. */
  extra: number;
}

export const RECURRENCES: Record<NonNullable<MethodOptions["recurrence"]>, { run: Method; unstable?: boolean }> = {
  "variant-1": { run: recurringSigma(({ beta, sigma }) => -beta * sigma) },
  "variant-2": { run: recurringSigma(({ extra }) => extra, "A·p") },
  "variant-3": { run: recurringSigma(({ extra }) => extra, "A·z"), unstable: true },
  "chronopoulos-gear": { run: recurringSigma(({ gamma, alpha }) => -gamma / alpha) },
  meurant: { run: predictingGamma(true) },
  saad: { run: predictingGamma(false), unstable: true },
};

export function cgSingleReduction(system: System): Steps<void> {
  const { recurrence = "variant-1" } = system.options;
  const { run, unstable } = RECURRENCES[recurrence];
  const [{ decisions }, warning] = [system.space.run, `The recurrence "${recurrence}" is unstable`];
  if (unstable && !decisions.includes(warning)) decisions.push(warning);
  return run(system);
}

/** `paired` names the last step's vector whose inner product with z is taken as well. */
function recurringSigma(epsilon: (known: Known) => number, paired?: "A·p" | "A·z"): Method {
  return function* (system) {
    const { space, A, M, X: x, R: r, monitor } = system;
    const [p, v, ...products] = blocksLike(system, paired === "A·z" ? 4 : 3);
    const z = preconditioned(system, r);
    const lengths = new StepLengths(monitor, true);
    for (const block of [p, v, ...products]) space.clear(block);
    for (let [first, before, sigma, alpha] = [true, 0, 0, 0]; ; first = false) {
      const [s, lastS] = products.reverse();
      M?.apply(r, z);
      A.apply(z, s);
      const partner = paired ? [[z, paired === "A·p" ? v : lastS] as const] : [];
      const [square, gamma, eta, extra] = space.dots([r, r], [r, z], [z, s], ...partner);
      if (!first && (yield* monitor.step(Math.sqrt(square)))) return;
      const beta = first ? 0 : gamma / before;
      sigma = first ? eta : eta + beta * epsilon({ beta, gamma, sigma, alpha, extra });
      [before, alpha] = [gamma, lengths.next(gamma, sigma, beta)];
      if (alpha === 0) return;
      space.combine(p, [1, z], [beta, p]);
      space.combine(v, [1, s], [beta, v]);
      space.combine(x, [1, x], [alpha, p]);
      space.combine(r, [1, r], [-alpha, v]);
    }
  };
}

/** γ₊ = α²·qᵀ·M·q − γ gives β ahead of time. Meurant's form `corrects` γ at the next sum, and Saad's never does. */
function predictingGamma(corrects: boolean): Method {
  return function* (system) {
    const { space, A, M, X: x, R: r, monitor } = system;
    const [p, q] = blocksLike(system, 2);
    const [z, w] = [preconditioned(system, r), preconditioned(system, q)];
    const lengths = new StepLengths(monitor, true);
    M?.apply(r, z);
    space.copy(p, z);
    for (let [first, beta, predicted] = [true, 0, 0]; ; first = false) {
      A.apply(p, q);
      M?.apply(q, w);
      const [square, measured, sigma, curvature] = space.dots([r, r], [r, z], [p, q], [q, w]);
      if (!first && (yield* monitor.step(Math.sqrt(square)))) return;
      const gamma = first || corrects ? measured : predicted;
      const alpha = lengths.next(gamma, sigma, beta);
      if (alpha === 0) return;
      predicted = alpha * alpha * curvature - gamma;
      beta = Math.max(predicted, 0) / gamma;
      space.combine(r, [1, r], [-alpha, q]);
      if (M) space.combine(z, [1, z], [-alpha, w]);
      turn(space, x, alpha, p, beta, z);
    }
  };
}
