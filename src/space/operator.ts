import { withScope } from "../runtime/scope.js";
import type { Block } from "./block.js";
import type { Space } from "./space.js";

/** One step of a three-term recurrence: next = product·A·x + current·x + previous·(the vector before x). */
export interface RecurrenceStep {
  product: number;
  current: number;
  previous: number;
}

/** A linear map on blocks: a matrix, a mass, a preconditioner, an inverse, a filter. */
export interface Operator {
  /** Where its results lie. */
  readonly space: Space;
  /** The modelled work for one vector. The unit is reading one double, so a pass over a vector costs its length. */
  readonly cost: number;
  /** Y = A·X, where Y does not overlap X. */
  apply(X: Block, Y: Block): void;
  /** `applyStep` in one pass over memory. */
  fusedStep?(step: RecurrenceStep, X: Block, previous: Block, Y: Block): void;
  /** `applyRecurrence` in a layout of the operator's own. Returns false to leave this block to the general route. */
  fusedRecurrence?(steps: readonly RecurrenceStep[], X: Block, Y: Block): boolean;
  /** Fills each column of V after the first by one step, with one pass over the matrix or one exchange. False if it did not. */
  powers?(steps: readonly RecurrenceStep[], V: Block): boolean;
}

/** Y = step.product·A·X + step.current·X + step.previous·previous. Y may be `previous`, but not X. */
export function applyStep(A: Operator, step: RecurrenceStep, X: Block, previous: Block, Y: Block): void {
  if (A.fusedStep) {
    A.fusedStep(step, X, step.previous === 0 ? X : previous, Y);
    return;
  }
  withScope((scope) => {
    const AX = step.previous !== 0 && Y.pointer === previous.pointer ? A.space.block(X.cols, scope) : Y;
    A.apply(X, AX);
    A.space.combine(Y, [step.product, AX], [step.current, X], [step.previous, previous]);
  });
}

/** Y = p(A)·X for the polynomial that `steps` build. The first step has no previous vector. */
export function applyRecurrence(A: Operator, steps: readonly RecurrenceStep[], X: Block, Y: Block): void {
  if (A.fusedRecurrence?.(steps, X, Y)) return;
  withScope((scope) => {
    const spare = A.space.block(X.cols, scope);
    let [previous, current] = [X, X];
    for (let i = 0; i < steps.length; i++) {
      // Two blocks take turns, so that the last step lands in Y.
      const next = (steps.length - i) % 2 === 1 ? Y : spare;
      applyStep(A, steps[i], current, previous, next);
      previous = current;
      current = next;
    }
  });
}

/** The operator `second`·`first`. */
export function compose(second: Operator, first: Operator): Operator {
  return {
    space: second.space,
    cost: first.cost + second.cost,
    apply: (X, Y) =>
      withScope((scope) => {
        const between = first.space.block(X.cols, scope);
        first.apply(X, between);
        second.apply(between, Y);
      }),
  };
}

/** The operator a·A + b·B, where a missing B is the identity. */
export function linearCombination(a: number, A: Operator, b: number, B?: Operator): Operator {
  return {
    space: A.space,
    cost: A.cost + (B?.cost ?? 0),
    apply(X, Y) {
      B?.apply(X, Y);
      applyStep(A, { product: a, current: B ? 0 : b, previous: B ? b : 0 }, X, Y, Y);
    },
    powers: (steps, V) =>
      !B &&
      !!A.powers?.(
        steps.map((step) => ({ ...step, product: a * step.product, current: step.current + b * step.product })),
        V,
      ),
  };
}
