// Random symmetric matrices of about a given order: some are built from a spectrum, and the others from a pattern.
import { laplace } from "../../src/gallery/index.js";
import {
  congruent,
  diagonal,
  directSum,
  entriesOf,
  fromEntries,
  laplacian,
  product,
  randomRotation,
  sequence,
} from "../support/matrices.js";

const SPECTRA = {
  even: (n, { random }) => sequence(n, () => 0.1 + random()),
  repeated: (n, { below }) => sequence(n, () => 1 + below(n / 5)),
  "few distinct": (n, { below }) => sequence(n, () => below(4) - 1),
  clustered: (n, { below, random }) => sequence(n, () => 1 + below(n / 8) + 10 ** (-12 * random() - 1)),
  graded: (n, { random }) => sequence(n, () => 10 ** (5 * random())),
  "steeply graded": (n, { random }) => sequence(n, () => 10 ** (-14 * random())),
  indefinite: (n, { signed }) => sequence(n, signed),
  negative: (n, { random }) => sequence(n, () => -0.1 - random()),
  mirrored: (n) => sequence(n, (i) => (i % 2 ? -1 : 1) * (1 + (i >> 1))),
  singular: (n, { random }) => sequence(n, (i) => (i < 5 ? 0 : 0.01 + random())),
  "low rank": (n, { random }) => sequence(n, (i) => (i < 4 ? 1 + random() : 0)),
  outliers: (n, { random }) => sequence(n, (i) => (i < 3 ? 1e4 : 1) * (2 * random() - 0.7)),
  offset: (n, { random }) => sequence(n, () => 1000 + random()),
};

const mirrored = (n, entries) =>
  fromEntries(n, [...entries, ...entries.filter(([i, j]) => i !== j).map(([i, j, value]) => [j, i, value])]);
const band = (n, width, entry) =>
  mirrored(n, sequence(n, (i) => sequence(Math.min(width + 1, n - i), (d) => [i, i + d, entry(i, d)])).flat());
const tree = (n, { below }) => sequence(n - 1, (i) => [i + 1, below(i + 1)]);
const withHubs = (n, { below, random }) =>
  sequence(n - 1, (i) => [i + 1, below(random() < 0.8 ? Math.min(3, i + 1) : i + 1)]);

function grid(n, { pick }) {
  const dimensions = pick(1, 2, 2, 3);
  const side = Math.max(2, Math.round(n ** (1 / dimensions)));
  return laplace(...sequence(dimensions, (d) => side + pick(0, 0, d)));
}

const PATTERNS = {
  grid,
  "squared grid": (n, dice) => [grid(n, dice)].map((A) => product(A, A))[0],
  "grid with stiff supports": (n, dice) => {
    const A = grid(n, dice);
    return fromEntries(A.rows, [...entriesOf(A), ...[0, A.rows - 1].map((i) => [i, i, 1e9])]);
  },
  "graph with components": (n, dice) =>
    directSum(...sequence(5, () => 1 + dice.below(0.4 * n)).map((size) => laplacian(size, tree(size, dice)))),
  "graph with hubs": (n, dice) => laplacian(n, withHubs(n, dice)),
  adjacency: (n, dice) =>
    mirrored(
      n,
      dice
        .pick(tree, withHubs)(n, dice)
        .map(([i, j]) => [i, j, 1]),
    ),
  "equal blocks": (n, { signed }) => directSum(...Array(4).fill(band(Math.ceil(n / 4), 2, signed))),
  band: (n, { pick, signed }) => band(n, pick(1, 3, 8), signed),
  wilkinson: (n) => band(n, 1, (i, d) => d || Math.abs(i - (n - 1) / 2)),
  scattered: (n, { below, signed }) =>
    mirrored(
      n,
      sequence(2 * n, () => [below(n), below(n), signed()]),
    ),
  dense: (n, { signed }) => band(Math.min(n, 60), n, signed),
};

/** `{ kind, A }` */
export function randomMatrix(n, dice) {
  const kind = dice.pick(...Object.keys({ ...SPECTRA, ...PATTERNS }));
  if (kind in PATTERNS) return { kind, A: PATTERNS[kind](n, dice) };
  const [values, layers] = [diagonal(SPECTRA[kind](n, dice)), dice.pick(0, 1, 2, 3)];
  return { kind, A: layers > 0 ? congruent(randomRotation(n, layers, dice.random), values) : values };
}

/**
 * Each gives `{ M, least, most }`, with bounds on M's nonzero eigenvalues. One that makes M singular also gives the A to
 * go with it, and the number of `finite` eigenvalues.
 */
export const MASSES = {
  none: () => ({ least: 1, most: 1 }),
  uniform: ({ rows }) => ({ M: diagonal(sequence(rows, () => 3)), least: 3, most: 3 }),
  lumped: ({ rows }, { random }) => ({ M: diagonal(sequence(rows, () => 30 ** random())), least: 1, most: 30 }),
  consistent: ({ rows }) => ({ M: band(rows, 1, (_, d) => (d ? 1 : 4)), least: 2, most: 6 }),
  congruent(A, { random }) {
    const S = product(randomRotation(A.rows, 1, random), diagonal(sequence(A.rows, () => 1 + 2 * random())));
    return { A: congruent(S, A), M: congruent(S, diagonal(sequence(A.rows, () => 1))), least: 1, most: 9 };
  },
  massless(A, { pick, random }) {
    const [sizes, sign] = [sequence(A.rows, () => 0), pick(1, 1, -1)];
    for (const [i, , value] of entriesOf(A)) sizes[i] += Math.abs(value);
    const typical = sizes.toSorted((a, b) => a - b)[A.rows >> 1] || 1;
    const masses = sequence(A.rows, (i) => (i % 3 === 1 ? 0 : 1 + random()));
    // A dominant diagonal keeps the massless part regular.
    const springs = masses.flatMap((mass, i) => (mass ? [] : [[i, i, sign * (2 * sizes[i] + typical)]]));
    const finite = A.rows - springs.length;
    return { A: fromEntries(A.rows, [...entriesOf(A), ...springs]), M: diagonal(masses), least: 1, most: 2, finite };
  },
  "hidden null space"(given, dice) {
    const { A, M, ...rest } = MASSES.massless(given, dice);
    const Q = randomRotation(A.rows, 1, dice.random);
    return { A: congruent(Q, A), M: congruent(Q, M), ...rest };
  },
  multipliers(A) {
    const [n, count] = [A.rows, Math.ceil(A.rows / 10)];
    const size = entriesOf(A).reduce((most, [, , value]) => Math.max(most, Math.abs(value)), 0) || 1;
    const ties = sequence(count, (c) => [
      [n + c, 2 * c, size],
      [n + c, 2 * c + 1, -size],
    ]);
    const tied = fromEntries(n + count, [...entriesOf(A), ...entriesOf(mirrored(n + count, ties.flat()))]);
    return { A: tied, M: diagonal(sequence(n + count, (i) => Number(i < n))), least: 1, most: 1, finite: n - count };
  },
};
