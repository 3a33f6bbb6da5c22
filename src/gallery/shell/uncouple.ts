// From matrix elements between pairs of good J to those between single slots.
import type { Slot } from "./basis.js";
import type { Interaction, TwoBodyTerm } from "./interaction.js";

/** A sum of couplings that is this small beside the largest term is zero but for rounding. */
const ROUNDING = 1e-14;

function factorial(n: number): number {
  return n > 1 ? n * factorial(n - 1) : 1;
}

/** ⟨j₁m₁ j₂m₂|J m₁+m₂⟩ by Racah's sum. Every argument is doubled. */
function clebschGordan(j1: number, m1: number, j2: number, m2: number, J: number): number {
  const M = m1 + m2;
  if (Math.abs(M) > J) return 0;
  const factorials = (...doubled: number[]): number => doubled.reduce((product, n) => product * factorial(n / 2), 1);
  const triangle = factorials(j1 + j2 - J, j1 - j2 + J, j2 - j1 + J) / factorials(j1 + j2 + J + 2);
  let sum = 0;
  for (let k = Math.max(0, j2 - J - m1, j1 - J + m2); k <= Math.min(j1 + j2 - J, j1 - m1, j2 + m2); k += 2)
    sum +=
      (k % 4 ? -1 : 1) / factorials(k, j1 + j2 - J - k, j1 - m1 - k, j2 + m2 - k, J - j2 + m1 + k, J - j1 - m2 + k);
  return Math.sqrt((J + 1) * triangle * factorials(j1 + m1, j1 - m1, j2 + m2, j2 - m2, J + M, J - M)) * sum;
}

/** Each term in all eight orders of its orbits, once. */
function everyOrder({ orbits, twoBody }: Interaction): TwoBodyTerm[] {
  const terms = new Map<string, TwoBodyTerm>();
  for (const { orbits: listed, J, value } of twoBody) {
    const [bras, kets] = [listed.slice(0, 2), listed.slice(2)].map(([a, b]) => [
      { pair: [a, b], sign: 1 },
      { pair: [b, a], sign: ((orbits[a].twiceJ + orbits[b].twiceJ) / 2 - J) % 2 ? 1 : -1 },
    ]);
    for (const [bra, ket] of bras.flatMap((bra) => kets.map((ket) => [bra, ket]))) {
      for (const order of [bra.pair.concat(ket.pair), ket.pair.concat(bra.pair)])
        terms.set(`${order},${J}`, { orbits: order, J, value: bra.sign * ket.sign * value });
    }
  }
  return [...terms.values()];
}

/**
 * The antisymmetrized ⟨αβ|V|γδ⟩, for α and γ among `first` and β and δ among `second`, at
 * (α·first.length + γ)·second.length² + β·second.length + δ.
 */
export function uncouple(interaction: Interaction, first: readonly Slot[], second: readonly Slot[]): Float64Array {
  const { orbits } = interaction;
  const elements = new Float64Array((first.length * second.length) ** 2);
  const known = new Map<string, { i: number; j: number; twiceM: number; amplitude: number }[]>();
  /** The slots of two orbits, with their amplitudes in a pair of spin J. */
  const pairs = (a: number, b: number, J: number) => {
    const key = `${a},${b},${J}`;
    const list =
      known.get(key) ??
      first.flatMap((x, i) =>
        second.flatMap((y, j) => {
          if (x.orbit !== a || y.orbit !== b) return [];
          const coupling = clebschGordan(orbits[a].twiceJ, x.twiceM, orbits[b].twiceJ, y.twiceM, 2 * J);
          return [{ i, j, twiceM: x.twiceM + y.twiceM, amplitude: (a === b ? Math.SQRT2 : 1) * coupling }];
        }),
      );
    known.set(key, list);
    return list;
  };
  let largest = 0;
  for (const {
    orbits: [a, b, c, d],
    J,
    value,
  } of everyOrder(interaction)) {
    largest = Math.max(largest, Math.abs(value));
    const kets = pairs(c, d, J);
    for (const bra of pairs(a, b, J)) {
      for (const ket of kets) {
        if (bra.twiceM !== ket.twiceM) continue;
        const place = ((bra.i * first.length + ket.i) * second.length + bra.j) * second.length + ket.j;
        elements[place] += bra.amplitude * ket.amplitude * value;
      }
    }
  }
  return elements.map((element) => (Math.abs(element) > ROUNDING * largest ? element : 0));
}
