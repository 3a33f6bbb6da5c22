import { analyze, factorSymmetric } from "../../factor/symmetric.js";
import type { Steps } from "../../runtime/driver.js";
import { InputError, OutOfMemory } from "../../runtime/errors.js";
import { compose, linearCombination, type Operator } from "../../space/operator.js";
import { diagonalOperator } from "../../space/transposable.js";
import { addMatrices } from "../../sparse/sum.js";
import type { Problem, SymmetricMatrix, Weight } from "../problem.js";
import type { Wanted } from "../wanted.js";
import { iterativeInverse } from "./iterative-inverse.js";
import { residualGoal, sampleThrough, type Transform } from "./transform.js";

/** The problem as the one operator M⁻¹A, which polynomial transforms are built on. */
export interface StandardForm extends Pick<Transform, "sample" | "sampleGain"> {
  problem: Problem;
  operator: Operator;
  /** About the operator's norm, or less. */
  scale: number;
  massInverse?: Operator;
}

/** Beyond this, an inverse of M has too few correct digits to iterate with. */
const WORST_CONDITION = 1e9;

export function hasStandardForm({ weight, space }: Problem): boolean {
  return !weight || (weight.rank === space.dimension && weight.condition < WORST_CONDITION);
}

export function* standardForm(problem: Problem, mayFactor: boolean): Steps<StandardForm> {
  const { A, M, weight, space } = problem;
  if (!M || !weight) {
    return {
      problem,
      operator: A.operator,
      scale: A.norm,
      sample: (column) => space.randomize(column),
      sampleGain: () => 1,
    };
  }
  if (!hasStandardForm(problem)) {
    throw new InputError(
      'M is singular or nearly so, which this transform or method cannot take: use transform "shift-invert"',
    );
  }
  const inverse = yield* invertMass(problem, M, weight, mayFactor);
  return {
    problem,
    operator: compose(inverse, A.operator),
    scale: A.norm / M.norm,
    massInverse: inverse,
    sample: sampleThrough(inverse, weight),
    sampleGain: () => 1 / Math.sqrt(weight.scaledNorm),
  };
}

/** No transform, but for a change of sign that puts the smallest values on top. */
export function untransformed({ operator, scale, sample, sampleGain }: StandardForm, wanted: Wanted): Transform {
  const sign = wanted.kind === "smallest" ? -1 : 1;
  return {
    name: "none",
    operator: sign === 1 ? operator : linearCombination(sign, operator, 0),
    ...(wanted.kind === "magnitude" && { centre: 0 }),
    reach: -Infinity,
    image: (value) => sign * value,
    tolerance: (image, tol) => residualGoal(image, tol / 2, scale),
    sample,
    sampleGain,
  };
}

function* invertMass({ space, run }: Problem, M: SymmetricMatrix, weight: Weight, mayFactor: boolean): Steps<Operator> {
  const reciprocals = weight.roots.entries(0).map((root) => 1 / (root * root));
  const jacobi = diagonalOperator(space, reciprocals, run.scope);
  if (weight.isDiagonal) return jacobi;
  const iterative = iterativeInverse(
    { method: "cg", A: M.operator, preconditioner: jacobi },
    18 * Math.sqrt(weight.condition),
    "M",
  );
  if (!M.entries || !mayFactor) return iterative;
  try {
    const analysis = yield* run.during("order", analyze(run, M.entries));
    if (2 * analysis.factorEntries > iterative.cost) return iterative;
    const scaled = addMatrices(M.scale, M.entries, 0, M.entries);
    return (yield* run.during("factorize", factorSymmetric(run, run.scope, analysis, scaled))).inverse(space);
  } catch (error) {
    if (error instanceof OutOfMemory) return iterative;
    throw error;
  }
}
