// H = Hp⊗I + I⊗Hn + Σ V(αγ, βδ)·(a†α aγ)⊗(a†β aδ), applied from tables for each species alone, which are far smaller
// than H (Shimizu, Mizusaki, Utsuno and Tsunoda, Thick-Restart Block Lanczos Method for Large-Scale Shell-Model
// Calculations, 2019).
import { range } from "../../dense/small.js";
import { parallel } from "../../runtime/pool.js";
import { withScope } from "../../runtime/scope.js";
import type { LinearOperator } from "../../space/callback-operator.js";
import { largestMagnitude } from "../../space/scaling.js";
import { accumulate, type Csr } from "../../sparse/csr.js";
import { type Species, signAt } from "./basis.js";
import type { Interaction } from "./interaction.js";
import { uncouple } from "./uncouple.js";

/** Vectors that share one pass over the tables. */
const WIDEST = 8;
const ROWS_WORTH_THREADS = 5000;

export interface Hamiltonian extends Required<Omit<LinearOperator, "applyTranspose">> {
  /** No eigenvalue is larger in magnitude. */
  bound: number;
}

export function hamiltonian(interaction: Interaction, [protons, neutrons]: Species[], threads: number): Hamiltonian {
  const rowStarts = new Int32Array(protons.states.length + 1);
  rowStarts.set(
    protons.groups.map((group) => neutrons.starts[group + 1] - neutrons.starts[group]),
    1,
  );
  accumulate(rowStarts);
  const rows = rowStarts[protons.states.length];
  const [Hp, Hn] = [protons, neutrons].map((species) => likeNucleons(interaction, species));
  const between = unlikeNucleons(interaction, protons, neutrons);
  // In the order that the kernel reads them. Hn is a list of target, source and place of the value, sector by sector.
  const tables = [
    ...[rowStarts, protons.groups, Hp.indptr, Hp.indices, Hp.values],
    ...[Int32Array.from(neutrons.starts, (state) => Hn.indptr[state]), entriesBySector(Hn, neutrons), Hn.values],
    ...between.tables,
  ];

  // The tables are copied in for each call, at a small part of its cost, so that the operator holds nothing to free.
  const multiply = (X: Float64Array, Y: Float64Array, cols: number): void =>
    withScope((scope) => {
      const addresses = Int32Array.from(tables, (table) => scope.store(table, "A shell model's table"));
      const directory = scope.store(addresses, "A shell model's table");
      const widthOf = (count: number): number => (count === 1 ? 1 : Math.min(WIDEST, count + (count % 2)));
      const [x, y] = [0, 1].map(() => scope.f64(rows * widthOf(cols), "A block of shell-model vectors"));
      for (let first = 0; first < cols; first += WIDEST) {
        const [width, count] = [widthOf(cols - first), Math.min(WIDEST, cols - first)];
        if (count < width) x.fill(0);
        for (let i = 0; i < rows; i++) for (let j = 0; j < count; j++) x[i * width + j] = X[i + (first + j) * rows];
        const lanes = rows < ROWS_WORTH_THREADS ? 1 : threads;
        parallel(lanes, "shellModelRow", protons.states.length, directory, x.byteOffset, y.byteOffset, width);
        for (let i = 0; i < rows; i++) for (let j = 0; j < count; j++) Y[i + (first + j) * rows] = y[i * width + j];
      }
    });
  return {
    rows,
    cols: rows,
    apply: (x, y) => multiply(x, y, 1),
    applyBlock: (X, Y) => multiply(X.data, Y.data, X.cols),
    bound: largestRowSum(Hp) + largestRowSum(Hn) + between.bound,
  };
}

/** The part of H within one species. The indices of a row are distinct, but not sorted. */
function likeNucleons(interaction: Interaction, { slots, states, indexOf }: Species): Omit<Csr, "rows" | "cols"> {
  const n = slots.length;
  const single = slots.map(() => new Map<number, number>());
  for (const { a, b, value } of interaction.oneBody) {
    for (const [alpha, x] of slots.entries()) {
      const gamma = slots.findIndex((y) => x.orbit === a && y.orbit === b && x.twiceM === y.twiceM);
      if (gamma < 0) continue;
      single[gamma].set(alpha, value);
      single[alpha].set(gamma, value);
    }
  }
  const V = uncouple(interaction, slots, slots);
  const pairs = range(0, n).flatMap((beta) => range(0, beta).map((alpha) => ({ alpha, beta })));
  const scattered = range(0, n * n).map((from) =>
    pairs
      .map(({ alpha, beta }) => ({
        alpha,
        beta,
        value: V[((alpha * n + (from % n)) * n + beta) * n + Math.floor(from / n)],
      }))
      .filter(({ value }) => value !== 0),
  );

  const [indptr, indices, values] = [new Int32Array(states.length + 1), [] as number[], [] as number[]];
  const placeOf = new Int32Array(states.length).fill(-1);
  states.forEach((bits, row) => {
    const add = (target: number, value: number): void => {
      const col = indexOf.get(target) as number;
      if (placeOf[col] < indptr[row]) {
        placeOf[col] = indices.push(col) - 1;
        values.push(value);
      } else values[placeOf[col]] += value;
    };
    const occupied = range(0, n).filter((slot) => bits & (1 << slot));
    for (const gamma of occupied) {
      const [rest, sign] = [bits ^ (1 << gamma), signAt(bits, gamma)];
      for (const [alpha, value] of single[gamma])
        if (!(rest & (1 << alpha))) add(rest | (1 << alpha), sign * signAt(rest, alpha) * value);
      for (const delta of occupied.filter((slot) => slot > gamma)) {
        const [core, removed] = [rest ^ (1 << delta), sign * signAt(rest, delta)];
        for (const { alpha, beta, value } of scattered[delta * n + gamma]) {
          const pair = (1 << alpha) | (1 << beta);
          if (!(core & pair)) add(core | pair, removed * signAt(core, alpha) * signAt(core, beta) * value);
        }
      }
    }
    indptr[row + 1] = indices.length;
  });
  return { indptr, indices: Int32Array.from(indices), values: Float64Array.from(values) };
}

/** The matrix is symmetric, so a row serves as a column. Then no addition has to wait for the one before it. */
function entriesBySector(
  { indptr, indices }: Pick<Csr, "indptr" | "indices">,
  { groups, starts }: Species,
): Int32Array {
  const entries = new Int32Array(3 * indices.length);
  groups.forEach((group, row) => {
    for (let p = indptr[row]; p < indptr[row + 1]; p++)
      entries.set([indices[p] - starts[group], row - starts[group], p], 3 * p);
  });
  return entries;
}

function largestRowSum({ indptr, values }: Pick<Csr, "indptr" | "values">): number {
  const sumOf = (row: number): number =>
    values.subarray(indptr[row], indptr[row + 1]).reduce((sum, value) => sum + Math.abs(value), 0);
  return largestMagnitude(range(0, indptr.length - 1).map(sumOf));
}

/** Calls `visit` for each ⟨target|a†α aγ|source⟩ that is not zero, where α·(the slots) + γ is in `moves`. */
function eachJump(
  { slots, states, indexOf }: Species,
  moves: readonly number[],
  visit: (target: number, source: number, move: number, sign: number) => void,
): void {
  for (const move of moves) {
    const [alpha, gamma] = [Math.floor(move / slots.length), move % slots.length];
    states.forEach((bits, target) => {
      const rest = bits ^ (1 << alpha);
      const source = bits & (1 << alpha) && !(rest & (1 << gamma)) ? indexOf.get(rest | (1 << gamma)) : undefined;
      if (source !== undefined) visit(target, source, move, signAt(rest, alpha) * signAt(rest, gamma));
    });
  }
}

/**
 * The proton-neutron part. A proton's jump is its source, a list of neutron jumps, a row of couplings and a sign. There is
 * a list for each pair of sectors. A neutron's jump is its target, its source and a column, which holds its sign too.
 */
function unlikeNucleons(
  interaction: Interaction,
  protons: Species,
  neutrons: Species,
): { tables: (Int32Array | Float64Array)[]; bound: number } {
  const V = uncouple(interaction, protons.slots, neutrons.slots);
  const [height, width] = [protons.slots.length ** 2, neutrons.slots.length ** 2];
  const protonMoves = range(0, height).filter((row) => V.subarray(row * width, (row + 1) * width).some(Boolean));
  const neutronMoves = range(0, width).filter((col) => protonMoves.some((row) => V[row * width + col] !== 0));
  const [rowOf, colOf] = [protonMoves, neutronMoves].map((moves) => new Map(moves.map((move, i) => [move, i])));
  const stride = 2 * neutronMoves.length;
  const couplings = new Float64Array(protonMoves.length * stride).map(
    (_, t) => (t % 2 ? -1 : 1) * V[protonMoves[Math.floor(t / stride)] * width + neutronMoves[(t % stride) >> 1]],
  );

  const sectors = protons.starts.length - 1;
  const listOf = ({ groups }: Species, target: number, source: number): number =>
    groups[target] * sectors + groups[source];
  const neutronJumps = range(0, sectors ** 2).map((): number[] => []);
  const within = (state: number): number => state - neutrons.starts[neutrons.groups[state]];
  eachJump(neutrons, neutronMoves, (target, source, move, sign) => {
    const column = 2 * (colOf.get(move) as number) + (sign < 0 ? 1 : 0);
    neutronJumps[listOf(neutrons, target, source)].push(within(target), within(source), column);
  });
  const protonJumps = Array.from(protons.states, (): number[] => []);
  eachJump(protons, protonMoves, (target, source, move, sign) => {
    protonJumps[target].push(source, listOf(protons, target, source), (rowOf.get(move) as number) * stride, sign);
  });

  // Each proton-neutron pair contributes at most the largest row sum of the two-nucleon matrix.
  const sums = new Float64Array(protons.slots.length * neutrons.slots.length);
  V.forEach((value, t) => {
    const [alpha, beta] = [
      Math.floor(t / (width * protons.slots.length)),
      Math.floor((t % width) / neutrons.slots.length),
    ];
    sums[alpha * neutrons.slots.length + beta] += Math.abs(value);
  });
  const bound = protons.nucleons * neutrons.nucleons * largestMagnitude(sums);
  return { tables: [...concatenate(protonJumps, 4), ...concatenate(neutronJumps, 3), couplings], bound };
}

/** Where each list of records starts, and the records. */
function concatenate(lists: readonly number[][], recordLength: number): Int32Array[] {
  const starts = Int32Array.from([0, ...lists.map((list) => list.length / recordLength)]);
  accumulate(starts);
  const records = new Int32Array(recordLength * starts[lists.length]);
  for (const [i, list] of lists.entries()) records.set(list, recordLength * starts[i]);
  return [starts, records];
}
