// The solvers as `modes` calls them: under one time limit, and with their messages in an engineer's terms.
import { eigsh } from "../eigen/eigsh.js";
import type { EigshOptions } from "../eigen/options.js";
import type { EigshResult } from "../eigen/result.js";
import { factorize } from "../factor/factorize.js";
import { InputError, OutOfMemory } from "../runtime/errors.js";
import type { Stats } from "../runtime/run.js";
import { checkMatrix } from "../sparse/matrix-argument.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { addMatrices } from "../sparse/sum.js";
import type { ModesOptions } from "./options.js";

type Settings = Omit<ModesOptions, "k" | "range" | "ids" | "directions">;

const HEAVY = { rows: 20_000, entriesPerRow: 40 };
const BLOCK_SIZE = 4;

const REWORDINGS: [RegExp, string][] = [
  [/^A is not symmetric(.*?counting from 0).*/s, "The stiffness K is not symmetric$1"],
  [/^M is not symmetric(.*?counting from 0).*/s, "The second matrix is not symmetric$1"],
  [
    /^The pencil is singular.*/s,
    "Some motion has neither stiffness nor mass: look for an unknown that no element uses",
  ],
  [/^M is not positive semidefinite/, "M is not a mass matrix (for a geometric stiffness, add --buckling)"],
  [/^M is zero.*/, "The second matrix is zero, so there are no modes"],
  [
    /^Buckling needs a positive definite A, but A is not/,
    "Buckling needs a supported, stable structure, but K is not positive definite",
  ],
  [/A has only (\d+) eigenvalues/, "the structure has only $1 modes"],
  [
    /only (\d+) eigenvalues are finite, as M is singular/,
    "the structure has only $1 modes, as the second matrix is singular",
  ],
];

export class Structure {
  readonly K: SparseMatrix;
  readonly M: SparseMatrix;
  private readonly settings: Omit<Settings, "buckling">;
  private readonly spent: Stats[] = [];
  private readonly started = performance.now();

  constructor(stiffness: unknown, second: unknown, { buckling, ...settings }: Settings) {
    const name = buckling ? "geometric stiffness G" : "mass M";
    this.K = stored(stiffness, "The stiffness K");
    this.M = stored(second, `The ${name}`);
    this.settings = settings;
    if (this.M.rows !== this.K.rows) {
      throw new InputError(
        `The stiffness K has ${this.K.rows} unknowns, but the ${name} has ${this.M.rows}: ` +
          "both must come from the same model, with the same supports",
      );
    }
  }

  /** An inertia count checks the result, wherever a factor fits in memory. */
  async solve(request: EigshOptions): Promise<EigshResult> {
    const attempt = (verify: EigshOptions["verify"]): Promise<EigshResult> =>
      eigsh(this.K, { ...this.settings, ...request, M: this.M, verify, timeLimit: this.timeLeft() });
    const result = await attempt("inertia")
      .catch((error: unknown) => (error instanceof OutOfMemory ? attempt(true) : Promise.reject(error)))
      .catch(reword);
    this.spent.push(result.stats);
    return result;
  }

  /** The factor of a large solid or shell is far larger than any cache, so a few vectors should share each pass over it. */
  blockSizeFor(k: number = 0): number | undefined {
    const { K, settings } = this;
    const isHeavy = K.rows >= HEAVY.rows && K.nnz >= HEAVY.entriesPerRow * K.rows;
    return isHeavy && k >= 3 * BLOCK_SIZE && settings.method === undefined ? BLOCK_SIZE : undefined;
  }

  /** The cost of every solve so far, and of `last` if that did not finish. */
  statsWith(last: Stats): Stats {
    const stats: Stats = { ...last, products: 0, solves: 0, reductions: 0, restarts: 0, seconds: { total: 0 } };
    for (const each of new Set([...this.spent, last])) {
      for (const name of ["products", "solves", "reductions", "restarts"] as const) stats[name] += each[name];
      for (const [phase, seconds] of Object.entries(each.seconds))
        stats.seconds[phase] = (stats.seconds[phase] ?? 0) + seconds;
    }
    stats.seconds.total = (performance.now() - this.started) / 1000;
    return stats;
  }

  /** The number of modes with ω² below `value`: by Sylvester's law, the negative pivots of K − value·M. */
  async countBelow(value: number): Promise<number> {
    const { threads, signal } = this.settings;
    const shifted = SparseMatrix.adopt(addMatrices(1, this.K.csr, -value, this.M.csr));
    const factor = await factorize(shifted, { threads, signal, timeLimit: this.timeLeft() });
    factor.dispose();
    return factor.inertia.negative;
  }

  private timeLeft(): number | undefined {
    const { timeLimit } = this.settings;
    return timeLimit && Math.max(1e-3, Math.round(1000 * timeLimit - (performance.now() - this.started)) / 1000);
  }
}

function stored(argument: unknown, name: string): SparseMatrix {
  const matrix = checkMatrix(argument, name);
  if (!(matrix instanceof SparseMatrix)) throw new InputError(`${name} must be stored. For an operator, use eigsh`);
  if (matrix.rows !== matrix.cols || matrix.rows === 0)
    throw new InputError(`${name} must be square and not empty, but it is ${matrix.rows}×${matrix.cols}`);
  return matrix;
}

function reword(error: unknown): never {
  const rewording = error instanceof InputError && REWORDINGS.find(([pattern]) => pattern.test(error.message));
  throw rewording ? new InputError(error.message.replace(...rewording), { cause: error }) : error;
}
