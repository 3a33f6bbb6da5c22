// Nested patches, grown by merging pairs. Every merge is tested on the energy of the matrix's own rows, so a level's error
// factor is proved, and does not add up over the levels. By the minimum property of Ψ it holds for the inherited energy too.
import type { Steps } from "../../runtime/driver.js";
import { SparseRow } from "../sparse-row.js";
import type { Energy } from "./energy.js";

export interface Patch {
  /** The rows of the finest matrix. */
  rows: number[];
  /** The patches of the level before, which are the unknowns that this one joins. */
  members: number[];
}

/** The paper's c, the aim for ε·δ. */
export const CONDITION_BOUND = 20;
/** Patches first grow to only a share of ε, which leaves them room to take in the pieces left between them. */
const HEADROOMS = [0.8, 0.6, 0.45];
/** A patch has a dense block of this order. */
const MOST_MEMBERS = 64;
const PARTNERS_TRIED = 4;
const ROWS_BETWEEN_YIELDS = 20_000;

export interface Partition {
  patches: Patch[];
  /** Whether a larger ε might allow a merge that this one did not. */
  isHeldBack: boolean;
}

/** Unions of the finer patches, with error factors within ε. More headroom is tried until ε·δ ≤ c, as it costs rows. */
export function* partition(energy: Energy, finer: readonly Patch[], epsilon: number): Steps<Partition> {
  const isStiff = ({ rows }: Patch): boolean => epsilon * energy.conditionFactor(rows) > CONDITION_BOUND * (1 + 1e-12);
  let coarsest: Partition | undefined;
  for (const headroom of HEADROOMS) {
    const merger = new Merger(energy, finer);
    yield* merger.mergeInRounds(headroom * epsilon, () => true);
    yield* merger.mergeInRounds(epsilon, isStiff);
    const found = { patches: merger.patches, isHeldBack: merger.isHeldBack };
    if (!found.patches.some(isStiff)) return found;
    coarsest ??= found;
  }
  return coarsest as Partition;
}

class Merger {
  isHeldBack = false;
  private readonly energy: Energy;
  /** A merge empties two places and adds one at the end. */
  private readonly all: (Patch | undefined)[];
  private readonly owner: Int32Array;
  private readonly links: SparseRow;

  constructor(energy: Energy, finer: readonly Patch[]) {
    this.energy = energy;
    this.all = finer.map(({ rows }, index) => ({ rows, members: [index] }));
    this.owner = new Int32Array(energy.matrix.rows);
    this.links = new SparseRow(2 * finer.length);
    for (const [index, { rows }] of finer.entries()) for (const row of rows) this.owner[row] = index;
  }

  /** In the order of their first members, which keeps neighbours close. */
  get patches(): Patch[] {
    return this.all.filter((patch) => patch !== undefined).sort((a, b) => a.members[0] - b.members[0]);
  }

  /** In a round, each patch seeks a partner, and prefers one of its own generation, so that all grow at one pace. */
  *mergeInRounds(epsilon: number, seeks: (patch: Patch) => boolean): Steps<void> {
    const { all } = this;
    for (let index = 0, roundEnd = 0, work = 0, waiting: number[] = []; ; index++) {
      if (index === roundEnd) {
        for (const late of waiting) if (all[late]) this.mergeWithAny(late, all.length, epsilon);
        [roundEnd, waiting] = [all.length, []];
        if (index === roundEnd) return;
      }
      const patch = all[index];
      if (!patch || !seeks(patch)) continue;
      if (!this.mergeWithAny(index, roundEnd, epsilon)) waiting.push(index);
      work += patch.rows.length;
      if (work < ROWS_BETWEEN_YIELDS) continue;
      work = 0;
      yield;
    }
  }

  private mergeWithAny(index: number, before: number, epsilon: number): boolean {
    const { all, owner } = this;
    const patch = all[index] as Patch;
    for (const { other, stiffness } of this.partnersOf(index, before).slice(0, PARTNERS_TRIED)) {
      const partner = all[other] as Patch;
      const rows = patch.rows.concat(partner.rows);
      if (stiffness * epsilon < 1 || !this.energy.hasErrorWithin(rows, epsilon)) {
        this.isHeldBack = true;
        continue;
      }
      for (const row of rows) owner[row] = all.length;
      all.push({ rows, members: patch.members.concat(partner.members).sort((a, b) => a - b) });
      all[index] = all[other] = undefined;
      return true;
    }
    return false;
  }

  /** Neighbours by falling stiffness: the energy of a step between the two, which bounds their union's second eigenvalue. */
  private partnersOf(index: number, before: number): { other: number; stiffness: number }[] {
    const { all, owner, links } = this;
    const { matrix, signs } = this.energy;
    const { rows, members } = all[index] as Patch;
    for (const row of rows) {
      for (let p = matrix.indptr[row]; p < matrix.indptr[row + 1]; p++) {
        const col = matrix.indices[p];
        if (owner[col] !== index && owner[col] < before)
          links.add(owner[col], -matrix.values[p] * signs[row] * signs[col]);
      }
    }
    const partners = [];
    for (let t = 0; t < links.count; t++) {
      const other = links.pattern[t];
      const partner = all[other] as Patch;
      if (links.dense[other] > 0 && members.length + partner.members.length <= MOST_MEMBERS)
        partners.push({ other, stiffness: links.dense[other] * (1 / rows.length + 1 / partner.rows.length) });
    }
    links.clear();
    return partners.sort((a, b) => b.stiffness - a.stiffness);
  }
}
