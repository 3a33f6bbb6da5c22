// Interactions between nucleons in coupled form: from a .snt file, a pairing force, or J².
import { InputError } from "../../runtime/errors.js";

export const [PROTON, NEUTRON] = [0, 1];

export interface Orbit {
  l: number;
  twiceJ: number;
  species: number;
}

/** ⟨ab; J|V|cd; J⟩ between normalized antisymmetric pairs. It stands for its transpose and its exchanges too. */
export interface TwoBodyTerm {
  orbits: number[];
  J: number;
  value: number;
}

export interface Interaction {
  orbits: Orbit[];
  /** ⟨a|h|b⟩, which stands for its transpose too. */
  oneBody: { a: number; b: number; value: number }[];
  twoBody: TwoBodyTerm[];
}

/** Reads KSHELL's .snt format, and scales the two-body terms to a nucleus with so many nucleons outside the core. */
export function parseInteraction(text: string, valence: number): Interaction {
  const lines = text
    .split(/\r\n?|\n/)
    .map((line, at) => ({ number: at + 1, content: line.replace(/[!#].*/, "").trim() }))
    .filter(({ content }) => content !== "");
  let taken = 0;
  const fault = (cause: string): InputError =>
    new InputError(`The interaction, line ${lines[taken - 1].number}: ${cause}`);
  const take = (what: string, integers: number, reals: number = 0): number[] => {
    if (taken === lines.length) throw new InputError(`The interaction is cut short: it should go on with ${what}`);
    const numbers = lines[taken++].content.split(/[\s,]+/).map((word) => Number(word.replace(/d/i, "e")));
    const fits = numbers.every((value, i) => (i < integers ? Number.isInteger(value) : Number.isFinite(value)));
    if (!fits || numbers.length < integers + reals) throw fault(`expected ${what}`);
    return numbers;
  };
  const repeat = <Item>(count: number, read: (index: number) => Item): Item[] => {
    const items: Item[] = [];
    while (items.length < count) items.push(read(items.length));
    return items;
  };

  const [protonOrbits, neutronOrbits, coreProtons, coreNeutrons] = take("the counts of orbits and of core nucleons", 4);
  const orbits = repeat(protonOrbits + neutronOrbits, (index): Orbit => {
    const [number, , l, twiceJ, twiceT] = take("an orbit: index, n, l, 2j, 2tz", 5);
    if (number !== index + 1 || twiceJ < 1 || Math.abs(twiceJ - 2 * l) !== 1 || Math.abs(twiceT) !== 1)
      throw fault(`expected orbit ${index + 1}, with j = l ± ½ and 2tz = ±1`);
    return { l, twiceJ, species: twiceT < 0 ? PROTON : NEUTRON };
  });
  const known = (number: number): number => {
    if (!orbits[number - 1]) throw fault(`there is no orbit ${number}`);
    return number - 1;
  };

  const [oneBodyCount, oneBodyRule = 0] = take("the count of one-body terms", 1);
  if (oneBodyRule !== 0) throw fault(`one-body terms of method ${oneBodyRule} are not supported`);
  const oneBody = repeat(oneBodyCount, () => {
    const numbers = take("a one-body term: i, j, value", 2, 1);
    const [a, b] = numbers.slice(0, 2).map(known);
    if ((["l", "twiceJ", "species"] as const).some((name) => orbits[a][name] !== orbits[b][name]))
      throw fault("a one-body term joins orbits that differ in l, j or charge");
    return { a, b, value: numbers[2] };
  });

  const [twoBodyCount, rule = 0, reference, exponent] = take("the count of two-body terms", 1);
  if (rule !== 0 && rule !== 1) throw fault(`two-body terms of method ${rule} are not supported`);
  const scale = rule === 0 ? 1 : ((coreProtons + coreNeutrons + valence) / reference) ** exponent;
  if (!Number.isFinite(scale)) throw fault("expected the count, 1, a reference mass number and an exponent");
  const twoBody = repeat(twoBodyCount, (): TwoBodyTerm => {
    const numbers = take("a two-body term: a, b, c, d, J, value", 5, 1);
    const term = { orbits: numbers.slice(0, 4).map(known), J: numbers[4], value: scale * numbers[5] };
    const [a, b, c, d] = term.orbits.map((index) => orbits[index]);
    if (a.species + b.species !== c.species + d.species || (a.l + b.l + c.l + d.l) % 2 !== 0)
      throw fault("a two-body term changes charge or parity");
    if (!spinsOf(a, b).includes(term.J) || !spinsOf(c, d).includes(term.J))
      throw fault(`these orbits cannot couple to J = ${term.J}`);
    return term;
  });
  if (taken++ < lines.length) throw fault(`there are more than the ${twoBodyCount} two-body terms announced`);
  return { orbits, oneBody, twoBody };
}

/** The spins of two nucleons. Those of one orbit, which is one object, are even. */
function spinsOf(a: Orbit, b: Orbit): number[] {
  const spins: number[] = [];
  for (let J = Math.abs(a.twiceJ - b.twiceJ) / 2; J <= (a.twiceJ + b.twiceJ) / 2; J++) {
    if (a !== b || J % 2 === 0) spins.push(J);
  }
  return spins;
}

/** Each orbit as l and 2j. */
export const SHELLS = {
  p: { l: [1, 1], twiceJ: [3, 1] },
  sd: { l: [2, 2, 0], twiceJ: [5, 3, 1] },
  pf: { l: [3, 3, 1, 1], twiceJ: [7, 5, 3, 1] },
  sdgh: { l: [4, 2, 2, 0, 5], twiceJ: [7, 5, 3, 1, 11] },
};

/** −strength·P†P among the protons and among the neutrons, where P† makes a pair of spin 0 in any orbit of the shell. */
export function pairingForce(shell: keyof typeof SHELLS, strength: number): Interaction {
  const { l, twiceJ } = SHELLS[shell];
  const orbits = [PROTON, NEUTRON].flatMap((species) => l.map((_, i) => ({ l: l[i], twiceJ: twiceJ[i], species })));
  const twoBody = orbits.flatMap((from, a) =>
    orbits.flatMap((to, c) => {
      const value = (-strength * Math.sqrt((from.twiceJ + 1) * (to.twiceJ + 1))) / 2;
      return from.species === to.species ? [{ orbits: [a, a, c, c], J: 0, value }] : [];
    }),
  );
  return { orbits, oneBody: [], twoBody };
}

/** J² = Σ jᵢ² + Σ 2·jᵢ·jₖ, which is an interaction like any other. */
export function squaredSpin(orbits: Orbit[]): Interaction {
  const square = ({ twiceJ }: Orbit): number => (twiceJ * (twiceJ + 2)) / 4;
  const twoBody = orbits.flatMap((first, a) =>
    orbits.flatMap((second, b) =>
      spinsOf(first, second).map((J) => ({
        orbits: [a, b, a, b],
        J,
        value: J * (J + 1) - square(first) - square(second),
      })),
    ),
  );
  return { orbits, oneBody: orbits.map((orbit, a) => ({ a, b: a, value: square(orbit) })), twoBody };
}
