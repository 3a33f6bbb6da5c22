import { loadGiven } from "../linear/formulation.js";
import { isGiven } from "../linear/options.js";
import { storedSubject } from "../precondition/subject.js";
import { buildPreconditioner, checkChoice, PRECONDITIONERS, type PreconditionerChoice } from "../precondition/table.js";
import type { Steps } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import type { Scope } from "../runtime/scope.js";
import { linearCombination, type Operator } from "../space/operator.js";
import { diagonalOperator, once, withTranspose } from "../space/transposable.js";
import type { Matrix } from "../sparse/matrix-argument.js";
import { diagonalOf } from "../sparse/rows.js";
import { addMatrices, diagonalMatrix } from "../sparse/sum.js";
import { type Problem, requireSymmetricAction, showValue } from "./problem.js";
import type { Scales } from "./scales.js";
import type { Wanted } from "./wanted.js";

/** A symmetric positive definite T ≈ |A − shift·M|⁻¹. Without an `operator`, it is the identity. */
export interface ShiftedPreconditioner {
  shift: number;
  operator?: Operator | undefined;
  /** T⁻¹, where that is at hand. */
  inverse?: Operator;
}

export type PreconditionerOption = "auto" | "none" | PreconditionerChoice | Matrix;

/** Those that are symmetric for a symmetric matrix, as the methods and the probe need. */
export const SYMMETRIC_PRECONDITIONERS = [
  "jacobi",
  "ssor",
  "ic0",
  "ict",
  "ildlt",
  "polynomial",
  "amg",
  "amli",
  "multiresolution",
];
/** A singular matrix is preconditioned this far below zero, relative to its diagonal. */
const BELOW_ZERO = 1e-8;
const LEAST_PIVOT = 1e-8;

/** The preconditioner of one call, built when a method first asks. */
export class Preconditioning {
  /** The shift of the fixed preconditioner: just outside the wanted end, or at the target. */
  readonly base: number;
  private readonly problem: Problem;
  private readonly choice: Exclude<PreconditionerOption, "auto">;
  private readonly sign: number;
  private built: ShiftedPreconditioner | undefined;
  private scopes: { built: Scope; diagonal: Scope };
  private readonly diagonals: () => [Float64Array, Float64Array];

  /** `preferred` is what `"auto"` means for the lowest values of a stored semidefinite matrix. */
  constructor(
    problem: Problem,
    wanted: Wanted,
    scales: Scales,
    option: PreconditionerOption,
    preferred: PreconditionerChoice,
  ) {
    const { A, M, run, space } = problem;
    const isStored = [A, M].every((matrix) => !matrix || matrix.entries || matrix.spread);
    const unit = 1 / (M?.norm ?? 1);
    const ends = {
      smallest: Math.min(0, 1.1 * A.lowest * unit) - BELOW_ZERO * scales.typical,
      largest: 1.1 * Math.max(scales.most, A.highest * unit),
    };
    this.problem = problem;
    this.sign = wanted.kind === "largest" ? -1 : 1;
    this.base = wanted.kind === "nearest" ? wanted.target : ends[wanted.kind === "largest" ? "largest" : "smallest"];
    const suited =
      wanted.kind === "nearest" ? "ildlt" : wanted.kind === "smallest" && !isIndefinite(problem) ? preferred : "none";
    this.choice = option !== "auto" ? option : isStored ? suited : "none";
    this.scopes = { built: run.scope.child(), diagonal: run.scope.child() };
    this.diagonals = once(() => {
      const [a, m] = [A, M].map(
        (matrix) =>
          matrix &&
          (matrix.entries ? diagonalOf(matrix.entries) : matrix.spread?.diagonal())?.map(
            (entry) => entry * matrix.scale,
          ),
      );
      return [a as Float64Array, m ?? new Float64Array(space.rows).fill(1)];
    });
    if (!isStored && this.name !== undefined && this.name !== "polynomial") {
      throw new InputError(`The ${this.name} preconditioner needs stored matrices, not matrix-free ones`);
    }
  }

  *fixed(): Steps<ShiftedPreconditioner> {
    return this.built ?? (yield* this.build(this.base));
  }

  /** Jacobi's follows the shift, as in Davidson's method, since that costs nothing. The others stay as they are. */
  *following(shift: number): Steps<ShiftedPreconditioner> {
    if (this.name !== "jacobi") return yield* this.fixed();
    const { space, run } = this.problem;
    const [a, m] = this.diagonals();
    const pivots = a.map(
      (entry, i) =>
        Math.max(Math.abs(entry - shift * m[i]), LEAST_PIVOT * (Math.abs(entry) + Math.abs(shift) * m[i])) || 1,
    );
    this.scopes.diagonal.release();
    const scope = run.scope.child();
    this.scopes.diagonal = scope;
    return {
      shift,
      operator: diagonalOperator(
        space,
        pivots.map((pivot) => 1 / pivot),
        scope,
      ),
      inverse: diagonalOperator(space, pivots, scope),
    };
  }

  /** Builds anew at `shift`, if the preconditioner is one that takes an indefinite matrix. */
  *movedTo(shift: number): Steps<ShiftedPreconditioner> {
    return this.name === "ildlt" ? yield* this.build(shift) : yield* this.following(shift);
  }

  private get name(): string | undefined {
    return this.choice === "none" || isGiven(this.choice) ? undefined : checkChoice(this.choice).name;
  }

  private *build(shift: number): Steps<ShiftedPreconditioner> {
    const { problem, choice, sign } = this;
    const { run, space, A, M } = problem;
    this.scopes.built.release();
    const scope = run.scope.child();
    this.scopes.built = scope;
    if (choice === "none") {
      this.built = { shift };
      return this.built;
    }
    const mass = M ? M.entries : diagonalMatrix(new Float64Array(space.rows).fill(1));
    const needsEntries = A.entries && mass && !isGiven(choice);
    const subject = needsEntries
      ? storedSubject(
          space,
          addMatrices(sign * A.scale, A.entries as typeof mass, -sign * shift * (M?.scale ?? 1), mass),
          1,
          scope,
          { isSymmetric: true },
        )
      : {
          operator: withTranspose(linearCombination(sign, A.operator, -sign * shift, M?.operator)),
          symmetric: () => true,
          spread: A.spread && {
            matrix: A.spread.plus(sign * A.scale, -sign * shift * (M?.scale ?? 1), M?.spread),
            scale: 1,
          },
        };
    const site = { space, scope, subject };
    if (isGiven(choice)) {
      const given = loadGiven(site, choice);
      requireSymmetricAction(given.M, "preconditioner", "The eigensolvers need a symmetric positive definite one");
      this.built = { shift, operator: linearCombination(1 / given.scale / A.scale, given.M, 0) };
    } else {
      const { name } = checkChoice(choice);
      if (!this.built)
        run.decisions.push(`Preconditioner ${name} (${PRECONDITIONERS[name].summary}) at ${showValue(problem, shift)}`);
      this.built = { shift, operator: yield* run.during("precondition", buildPreconditioner(site, choice)) };
    }
    return this.built;
  }
}

/** Whether the few steps that estimated A's norm saw a negative value. */
export function isIndefinite({ A }: Problem): boolean {
  return A.lowest < -1e-10 * A.norm;
}
