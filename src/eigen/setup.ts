// From the caller's arguments to a problem that is known to be sound.
import type { Steps } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import { startThreads } from "../runtime/pool.js";
import type { Run } from "../runtime/run.js";
import { checkMatrix, type Matrix } from "../sparse/matrix-argument.js";
import { spaceOf, spreadOf } from "../sparse/spread.js";
import type { Found } from "./found.js";
import { nullSpaceTrimmer } from "./null-space.js";
import type { EigshOptions } from "./options.js";
import type { Pencil } from "./pencil.js";
import { loadSymmetric, type Problem } from "./problem.js";
import { examineWeight } from "./weight.js";

export const DEFAULT_K = 6;
const ROWS_WORTH_THREADS = 8000;

export function* setUpProblem(run: Run, input: Matrix, options: EigshOptions): Steps<Problem> {
  const stiffness = checkMatrix(input, "A");
  const mass = options.M === undefined ? undefined : checkMatrix(options.M, "M");
  checkShapes(stiffness, mass);
  const { rows } = stiffness;
  if (mass && !spreadOf(mass) !== !spreadOf(stiffness))
    throw new InputError("A and M must both be distributed, or neither");
  // The workers start while the matrix is being checked and stored.
  if (rows >= ROWS_WORTH_THREADS && run.threads > 1) startThreads(run.threads);

  const space = spaceOf(run, stiffness);
  const A = loadSymmetric(space, stiffness, "A", true);
  if (!mass) return { run, space, A, geometry: { space, dimension: rows } };

  const M = loadSymmetric(space, mass, "M", false);
  const isBuckling = options.transform === "buckling";
  const fault = isBuckling ? "Buckling needs a positive definite A, but A is not" : "M is not positive semidefinite";
  const weight = yield* examineWeight(space, isBuckling ? A : M, options.factorize ?? true, fault);
  if (isBuckling && weight.rank < rows) throw new InputError(`${fault}: it is singular`);
  if (M.norm === 0) throw new InputError("M is zero, so no eigenvalue is finite");
  const metric = (isBuckling ? A : M).operator;
  return {
    run,
    space,
    A,
    M,
    weight,
    geometry: { space, metric, dimension: weight.rank, trim: nullSpaceTrimmer(space, M, weight) },
  };
}

export function checkShapes({ rows, cols }: Matrix, mass?: Matrix): void {
  if (rows !== cols)
    throw new InputError(`A must be square to have eigenvalues, but it is ${rows}×${cols}; svds takes any shape`);
  if (rows === 0) throw new InputError("A is empty");
  if (mass && (mass.rows !== rows || mass.cols !== rows)) {
    throw new InputError(`The sizes differ: A is ${rows}×${rows}, but M is ${mass.rows}×${mass.cols}`);
  }
}

/** The number of pairs to return, once it is known that so many exist. */
export function* chooseK(
  problem: Problem,
  found: Found,
  pencil: Pencil | undefined,
  options: EigshOptions,
): Steps<number> {
  const { space, geometry } = problem;
  const each = problem.hasTwins ? 2 : 1;
  const [n, deflated, asked] = [space.dimension, found.deflated.cols, options.k ?? each * DEFAULT_K];
  let finite = geometry.dimension;
  // Each unknown without mass can take one more finite value with it, as a constraint does. Under buckling, any number.
  const leastFinite = options.transform === "buckling" ? 0 : 2 * finite - n;
  if (pencil && asked + deflated > leastFinite && leastFinite < n) {
    finite = Math.min(
      finite,
      (yield* pencil.countBelow(Infinity, 0)).below - (yield* pencil.countBelow(-Infinity, 0)).below,
    );
  }
  const available = finite - deflated;
  if (asked > available && (options.k !== undefined || available < 1)) {
    const besides = deflated > 0 ? `, and ${deflated / each} are deflated` : "";
    const cause =
      finite < n
        ? `only ${finite / each} eigenvalues are finite, as M is singular`
        : `A has only ${n / each} eigenvalues`;
    throw new InputError(`k is ${asked / each}, but ${cause}${besides}`);
  }
  const k = Math.min(asked, available);
  const { basisSize = Infinity, blockSize = 1 } = options;
  // The other methods find one pair at a time.
  const holdsAll = ["auto", "lanczos", "implicit-restart"].includes(options.method ?? "auto");
  if (holdsAll && basisSize < Math.min(k / each + blockSize, available)) {
    throw new InputError(`basisSize must be at least k + blockSize = ${k / each + blockSize}, not ${basisSize}`);
  }
  return k;
}
