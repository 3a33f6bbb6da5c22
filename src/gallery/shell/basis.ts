// The M-scheme basis. A state of one species is a set of bits, and a state of the nucleus is a pair of them.
import { InputError } from "../../runtime/errors.js";
import { NEUTRON, type Orbit, PROTON } from "./interaction.js";

/** A place for one nucleon. */
export interface Slot {
  orbit: number;
  twiceM: number;
  isOdd: boolean;
}

/** Twice the total M, and the parity, in one number: 4M, plus 1 if odd. */
export type Sector = number;

export const sectorOf = (twiceM: number, isOdd: boolean): Sector => 2 * twiceM + Number(isOdd);
export const join = (a: Sector, b: Sector): Sector => (a & ~1) + (b & ~1) + ((a ^ b) & 1);
/** The sector that joins `part` to give `total`. */
export const complement = (total: Sector, part: Sector): Sector => (total & ~1) - (part & ~1) + ((total ^ part) & 1);

const MOST_SLOTS = 32;
/** Each species has its own part of H stored, at some kilobytes a state. */
const MOST_STATES = 200_000;
const MOST_ROWS = 100_000_000;

export function slotsOf(orbits: readonly Orbit[], species: number): Slot[] {
  const count = orbits.reduce((sum, orbit) => sum + (orbit.species === species ? orbit.twiceJ + 1 : 0), 0);
  if (count > MOST_SLOTS)
    throw new InputError(
      `The orbits have room for ${count} nucleons of one kind, but at most ${MOST_SLOTS} can be held`,
    );
  return orbits.flatMap(({ l, twiceJ, species: own }, orbit) =>
    Array.from({ length: own === species ? twiceJ + 1 : 0 }, (_, i) => ({
      orbit,
      twiceM: 2 * i - twiceJ,
      isOdd: l % 2 === 1,
    })),
  );
}

/** For each number of nucleons, how many states each sector has. */
export function countStates(slots: readonly Slot[]): Map<Sector, number>[] {
  const counts = [new Map([[0, 1]]), ...slots.map(() => new Map<Sector, number>())];
  for (const { twiceM, isOdd } of slots) {
    for (let nucleons = slots.length; nucleons > 0; nucleons--) {
      for (const [before, count] of counts[nucleons - 1]) {
        const sector = join(before, sectorOf(twiceM, isOdd));
        counts[nucleons].set(sector, (counts[nucleons].get(sector) ?? 0) + count);
      }
    }
  }
  return counts;
}

export function dimensionOf(protons: Map<Sector, number>, neutrons: Map<Sector, number>, total: Sector): number {
  return [...protons].reduce((sum, [sector, count]) => sum + count * (neutrons.get(complement(total, sector)) ?? 0), 0);
}

/** The states of one species, sector after sector. */
export class Species {
  readonly slots: readonly Slot[];
  readonly nucleons: number;
  readonly states: Int32Array;
  /** The place in `sectors` of each state's sector. */
  readonly groups: Int32Array;
  /** Where each sector's states start. */
  readonly starts: number[] = [0];
  readonly indexOf = new Map<number, number>();

  constructor(slots: readonly Slot[], nucleons: number, sectors: readonly Sector[]) {
    const lists = new Map(sectors.map((sector) => [sector, [] as number[]]));
    const fill = (first: number, left: number, bits: number, sector: Sector): void => {
      if (left === 0) lists.get(sector)?.push(bits);
      for (let slot = first; left > 0 && slot + left <= slots.length; slot++)
        fill(slot + 1, left - 1, bits | (1 << slot), join(sector, sectorOf(slots[slot].twiceM, slots[slot].isOdd)));
    };
    fill(0, nucleons, 0, 0);
    this.slots = slots;
    this.nucleons = nucleons;
    this.states = Int32Array.from([...lists.values()].flat());
    this.groups = Int32Array.from([...lists.values()].flatMap((list, group) => list.map(() => group)));
    for (const list of lists.values()) this.starts.push((this.starts.at(-1) as number) + list.length);
    for (const [index, bits] of this.states.entries()) this.indexOf.set(bits, index);
  }
}

/** Proton group g pairs with neutron group g. */
export function buildBasis(orbits: readonly Orbit[], nucleons: readonly number[], total: Sector): Species[] {
  const slots = [PROTON, NEUTRON].map((species) => slotsOf(orbits, species));
  const [protons, neutrons] = slots.map((list, species) => countStates(list)[nucleons[species]]);
  const rows = dimensionOf(protons, neutrons, total);
  if (rows > MOST_ROWS) throw new InputError(`This nucleus has ${rows} states, too many for the 4 GiB arena`);
  const own = [...protons.keys()].filter((sector) => neutrons.has(complement(total, sector))).sort((a, b) => a - b);
  const sectors = [own, own.map((sector) => complement(total, sector))];
  for (const [species, counts] of [protons, neutrons].entries()) {
    const states = sectors[species].reduce((sum, sector) => sum + (counts.get(sector) as number), 0);
    if (states <= MOST_STATES) continue;
    const kind = species === PROTON ? "protons" : "neutrons";
    throw new InputError(`The ${kind} alone have ${states} states, but at most ${MOST_STATES} can be held`);
  }
  return slots.map((list, species) => new Species(list, nucleons[species], sectors[species]));
}

/** The sign from moving a nucleon past those of `bits` that lie before `slot`. */
export function signAt(bits: number, slot: number): number {
  let passed = bits & ~(-1 << slot);
  for (let shift = 16; shift > 0; shift >>= 1) passed ^= passed >>> shift;
  return passed & 1 ? -1 : 1;
}
