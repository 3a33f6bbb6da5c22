import { range as integers } from "../dense/small.js";
import type { EigshResult } from "../eigen/result.js";
import { ConvergenceError, InputError } from "../runtime/errors.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { type BucklingResult, checkModesOptions, type ModesOptions, type ModesResult } from "./options.js";
import { excite, participationOf, translations } from "./participation.js";
import { judgeModes, type Verdict } from "./rigid.js";
import { Structure } from "./structure.js";

type Stored = SparseMatrix | DenseMatrix;

/** Of one free body. */
const RIGID_MODES = 6;

/**
 * The natural frequencies and mode shapes of a structure with stiffness K and mass M, or its buckling loads.
 * An inertia count shows that no mode is missing.
 *
 * @example
 * const { frequencies, shapes, rigid } = await modes(K, M, { k: 10 });
 * const { loadFactors } = await modes(K, G, { buckling: true });
 */
export function modes(K: Stored, G: Stored, options: ModesOptions & { buckling: true }): Promise<BucklingResult>;
export function modes(K: Stored, M: Stored, options?: ModesOptions & { buckling?: false }): Promise<ModesResult>;
export function modes(K: Stored, M: Stored, options?: ModesOptions): Promise<ModesResult | BucklingResult>;
export async function modes(K: Stored, M: Stored, options: ModesOptions = {}): Promise<ModesResult | BucklingResult> {
  checkModesOptions(options);
  const { k, range, ids, directions, ...settings } = options;
  const structure = new Structure(K, M, settings);
  if (options.buckling) {
    const request = range ? { interval: range } : { k, sigma: 0 };
    return structure.solve({ ...request, transform: "buckling" }).then(toBuckling, withPartial(toBuckling));
  }

  const excitations = Object.entries({ ...(ids && translations(ids, structure.K.rows)), ...directions }).map(
    ([name, direction]) => excite(structure.M.csr, name, direction),
  );
  const toModes = ({ result: { vectors: shapes, ...rest }, rigid, doubtful, below }: Found): ModesResult => ({
    frequencies: rest.values.map((value, i) => (i < rigid ? 0 : Math.sqrt(Math.max(0, value)) / (2 * Math.PI))),
    rigid,
    doubtful,
    below,
    participation: Object.fromEntries(excitations.map((each) => [each.name, participationOf(each, shapes)])),
    shapes,
    ...rest,
    stats: structure.statsWith(rest.stats),
  });
  const fromPartial = (result: EigshResult): ModesResult =>
    toModes(place(result, judgeModes(structure.K.csr, result.values, result.vectors), 0));
  return (range ? within(structure, range) : lowest(structure, k)).then(toModes, withPartial(fromPartial));
}

interface Found extends Pick<ModesResult, "rigid" | "doubtful" | "below"> {
  result: EigshResult;
}

/** Applies a verdict on the structure's lowest modes to a result that leaves out `below` of them. */
function place(result: EigshResult, verdict: Verdict, below: number): Found {
  const among = (count: number): number => Math.max(0, Math.min(count - below, result.values.length));
  const rigid = among(verdict.rigid);
  return { result, below, rigid, doubtful: among(verdict.rigid + verdict.doubtful) - rigid };
}

async function lowest(structure: Structure, k: number | undefined): Promise<Found> {
  const result = await structure.solve({ k, blockSize: structure.blockSizeFor(k) });
  return place(result, (await lowEnd(structure, result)).verdict, 0);
}

/** Refuses an unstable structure, and extends the lowest modes until one is surely elastic or there are no more. */
async function lowEnd(structure: Structure, result: EigshResult): Promise<{ bottom: EigshResult; verdict: Verdict }> {
  const count = result.values.length;
  const verdict = judgeModes(structure.K.csr, result.values, result.vectors);
  if (verdict.unstable > 0) {
    throw new InputError(
      `K has ${verdict.unstable === count ? "at least " : ""}${verdict.unstable} negative ` +
        `mode${verdict.unstable > 1 ? "s" : ""}, down to ω² = ${result.values[0].toPrecision(4)}, so the structure is ` +
        "unstable. Look for a negative stiffness or a load beyond buckling",
    );
  }
  for (const k of verdict.needsMore ? [2 * count + RIGID_MODES, count + 1] : []) {
    const more = await structure.solve({ k }).catch(unlessTooMany);
    if (more) return lowEnd(structure, more);
  }
  return { bottom: result, verdict };
}

/** The problem has been solved once, so all that can be wrong with it now is that it has too few modes. */
function unlessTooMany(error: unknown): undefined {
  if (!(error instanceof InputError)) throw error;
  return undefined;
}

/** Every mode in a range of frequencies. A rigid mode is at 0 Hz, wherever rounding has put its eigenvalue. */
async function within(structure: Structure, range: readonly number[]): Promise<Found> {
  const [low, high] = range.map((frequency) => (2 * Math.PI * frequency) ** 2);
  // The low end comes first: an unstable structure is refused there, before the range takes in all its negative modes.
  const { bottom, verdict } = await lowEnd(structure, await structure.solve({ k: 1 }));
  const { rigid } = verdict;
  const firstElastic = bottom.values[rigid] ?? Infinity;
  // Between the rigid modes and the others, where a count is safe from rounding.
  const divide = Math.max(0, firstElastic / 2);
  if (high < divide || divide === Infinity) {
    const isFromZero = low === 0;
    return place(select(bottom, integers(0, isFromZero ? rigid : 0)), verdict, isFromZero ? 0 : rigid);
  }
  const start = low === 0 ? Math.min(-divide, 2 * bottom.values[0]) : Math.max(low, divide);
  const result = await structure.solve({ interval: [start, high] });
  // A mode on the range's edge is among those returned, so the count is taken just under it.
  const edge = Math.min(low, (result.values[0] ?? Infinity) * (1 - 1e-7));
  return place(result, verdict, low === 0 ? 0 : edge < firstElastic ? rigid : await structure.countBelow(edge));
}

function select(result: EigshResult, order: readonly number[]): EigshResult {
  return {
    ...result,
    values: Float64Array.from(order, (i) => result.values[i]),
    residuals: Float64Array.from(order, (i) => result.residuals[i]),
    vectors: order.map((i) => result.vectors[i]),
    convergedBy: order.map((i) => result.convergedBy[i]),
  };
}

function toBuckling(result: EigshResult): BucklingResult {
  const sizes = result.values.map(Math.abs);
  const order = integers(0, sizes.length).sort((i, j) => sizes[i] - sizes[j] || j - i);
  const { values, vectors, ...rest } = select(result, order);
  return { loadFactors: values, shapes: vectors, ...rest };
}

/** Throws an error on, with any partial result in the form of the whole one. */
function withPartial(convert: (partial: EigshResult) => unknown): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof ConvergenceError && error.partial)) throw error;
    throw new ConvergenceError(error.message, error.reason, convert(error.partial as EigshResult), {
      cause: error.cause,
    });
  };
}
