import { range } from "../../dense/small.js";
import { lejaOrder } from "../../krylov/leja.js";
import { defaultThreads } from "../../runtime/driver.js";
import { InputError } from "../../runtime/errors.js";
import { type Checks, checkOptions, integerFrom, oneOf } from "../../runtime/options.js";
import type { LinearOperator } from "../../space/callback-operator.js";
import { type DenseMatrix, zeros } from "../../space/dense-matrix.js";
import { checkVectors } from "../../space/vectors.js";
import { checkCounts, type GalleryProblem, positiveFinite } from "../problem.js";
import { buildBasis, countStates, dimensionOf, join, type Sector, sectorOf, slotsOf } from "./basis.js";
import { type Hamiltonian, hamiltonian } from "./hamiltonian.js";
import { NEUTRON, PROTON, pairingForce, parseInteraction, SHELLS, squaredSpin } from "./interaction.js";

export interface ShellModelOptions {
  /** The text of a .snt file. Without it, the interaction is a pairing force, and there is `exact`. */
  interaction?: string;
  /** The pairing force's orbits. Default `"sd"`. */
  shell?: "p" | "sd" | "pf" | "sdgh";
  /** The pairing force's strength G. Default 1. */
  strength?: number;
  /** Keeps only the levels of this spin. Default: all, through the states of M = 0 or ½. */
  J?: number;
  /** By default 1, unless no state has it. */
  parity?: 1 | -1;
  /** Threads for a product. The result does not depend on it. Default: the cores, up to 8. */
  threads?: number;
}

export interface ShellModel extends GalleryProblem<LinearOperator> {
  /** How many levels there are. With `J` that is fewer than A's rows: its other eigenvalues are one number above all. */
  levels: number;
  /** The J for which J(J + 1) is the vector's mean of J². It is whole or half-whole for a level of one spin. */
  spin(vector: Float64Array): number;
}

const CHECKS: Checks<ShellModelOptions> = {
  interaction: (value) => (typeof value === "string" ? undefined : "the text of a .snt file"),
  shell: oneOf(Object.keys(SHELLS)),
  strength: positiveFinite,
  J: (value) => (typeof value === "number" && !integerFrom(0)(2 * value) ? undefined : "0, 0.5, 1, 1.5, …"),
  parity: oneOf([1, -1]),
  threads: integerFrom(1),
};

/**
 * The nuclear shell model in the M-scheme, matrix-free, for so many protons and neutrons outside the core.
 *
 * @example
 * const { A, spin } = shellModel(2, 2, { interaction: readFileSync("usdb.snt", "utf8") });
 * const { values, vectors } = await eigsh(A, { k: 5 }); // ²⁰Ne, in MeV
 */
export function shellModel(protons: number, neutrons: number, options: ShellModelOptions = {}): ShellModel {
  const nucleons = [protons, neutrons];
  checkCounts("shellModel", nucleons, [2], 0, "numbers of protons and neutrons");
  checkOptions("shellModel", options, CHECKS);
  const { interaction: text, shell = "sd", strength = 1, J, threads = defaultThreads() } = options;
  if (text !== undefined && (options.shell ?? options.strength) !== undefined)
    throw new InputError("A shell and a strength describe the pairing force: an interaction brings its own");
  const interaction = text === undefined ? pairingForce(shell, strength) : parseInteraction(text, protons + neutrons);

  const counts = [PROTON, NEUTRON].map((species) => countStates(slotsOf(interaction.orbits, species)));
  for (const [species, kind] of ["protons", "neutrons"].entries()) {
    const room = counts[species].length - 1;
    if (nucleons[species] > room) throw new InputError(`The orbits hold ${room} ${kind}, not ${nucleons[species]}`);
  }
  const dimension = (twiceM: number, isOdd: boolean): number =>
    dimensionOf(counts[PROTON][protons], counts[NEUTRON][neutrons], sectorOf(twiceM, isOdd));
  const leastM = (protons + neutrons) % 2;
  const twiceM = J === undefined ? leastM : 2 * J;
  const isOdd = options.parity === undefined ? dimension(leastM, false) === 0 : options.parity < 0;
  const levelsOf = (twiceJ: number): number => dimension(twiceJ, isOdd) - dimension(twiceJ + 2, isOdd);
  const levels = J === undefined ? dimension(twiceM, isOdd) : levelsOf(twiceM);
  if (levels === 0) {
    const wanted = `${J === undefined ? "" : `spin ${J} and `}${isOdd ? "odd" : "even"} parity`;
    throw new InputError(`${protons} protons and ${neutrons} neutrons in these orbits have no state of ${wanted}`);
  }

  const basis = buildBasis(interaction.orbits, nucleons, sectorOf(twiceM, isOdd));
  const { bound, ...H } = hamiltonian(interaction, basis, threads);
  let built: Hamiltonian | undefined;
  const spinOperator = (): Hamiltonian => (built ??= hamiltonian(squaredSpin(interaction.orbits), basis, threads));
  const higher: number[] = [];
  for (let twiceJ = twiceM + 2; dimension(twiceJ, isOdd) > 0; twiceJ += 2)
    if (levelsOf(twiceJ) > 0) higher.push(twiceJ / 2);
  const exact = (k: number): Float64Array =>
    senioritySpectrum(k, counts, nucleons, strength, sectorOf(twiceM, isOdd), J !== undefined);
  return {
    A: J === undefined ? H : projected(H, spinOperator(), J, higher, 2 * bound || 1),
    levels,
    spin(vector) {
      const [x, image] = [Float64Array.from(checkVectors(vector, H.rows, "The vector")[0]), new Float64Array(H.rows)];
      spinOperator().apply(x, image);
      const dot = (y: Float64Array): number => x.reduce((sum, entry, i) => sum + entry * y[i], 0);
      if (dot(x) === 0) throw new InputError("A vector of zeros has no spin");
      return Math.sqrt(Math.max(0, dot(image) / dot(x)) + 0.25) - 0.5;
    },
    ...(text === undefined && { exact }),
  };
}

/** H on the states of spin J, and `ceiling` on the rest. Löwdin's projector has a factor for each of the other spins. */
function projected(
  H: Omit<Hamiltonian, "bound">,
  squared: Hamiltonian,
  J: number,
  others: number[],
  ceiling: number,
): LinearOperator {
  const roots = lejaOrder(
    others.map((spin) => spin * (spin + 1)),
    others.length,
  );
  const applyBlock = (X: DenseMatrix, Y: DenseMatrix): void => {
    const [part, image] = [{ ...X, data: X.data.slice() }, zeros(X.rows, X.cols)];
    for (const root of roots) {
      squared.applyBlock(part, image);
      const scale = 1 / (J * (J + 1) - root);
      for (let t = 0; t < part.data.length; t++) part.data[t] = scale * (image.data[t] - root * part.data[t]);
    }
    H.applyBlock(part, Y);
    for (let t = 0; t < part.data.length; t++) Y.data[t] += ceiling * (X.data[t] - part.data[t]);
  };
  const column = (data: Float64Array): DenseMatrix => ({ rows: H.rows, cols: 1, data });
  return { rows: H.rows, cols: H.cols, applyBlock, apply: (x, y) => applyBlock(column(x), column(y)) };
}

/**
 * The pairing force's k lowest levels. Of n nucleons in 2Ω slots, those with v unpaired have the energy
 * −G·(n − v)(2Ω − n − v + 2)/4, and are as many as the states of v nucleons less those of v − 2.
 */
function senioritySpectrum(
  k: number,
  counts: Map<Sector, number>[][],
  nucleons: readonly number[],
  strength: number,
  total: Sector,
  isOneSpin: boolean,
): Float64Array {
  const [protons, neutrons] = nucleons.map((n, species) => {
    const room = counts[species].length - 1;
    return range(0, Math.min(n, room - n) + 1)
      .filter((v) => (n - v) % 2 === 0)
      .map((v) => ({
        energy: (-strength * (n - v) * (room - n - v + 2)) / 4,
        states: new Map(
          [...counts[species][v]].map(([at, count]) => [at, count - (counts[species][v - 2]?.get(at) ?? 0)]),
        ),
      }));
  });
  const levels = protons.flatMap((p) =>
    neutrons.map((n) => {
      const above = isOneSpin ? dimensionOf(p.states, n.states, join(total, sectorOf(2, false))) : 0;
      return { energy: p.energy + n.energy + 0, count: dimensionOf(p.states, n.states, total) - above };
    }),
  );
  return Float64Array.from(levels.flatMap(({ energy, count }) => Array<number>(Math.min(k, count)).fill(energy)))
    .sort()
    .slice(0, k);
}
