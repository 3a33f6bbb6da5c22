// Random eigenproblems whose spectra are known, because they are built from them.
import { ascending, congruent, diagonal, matrixFree, product, randomRotation, sequence } from "../support/matrices.js";
import { randomStream } from "../support/random.js";

const SPECTRA = {
  even: (n, random) => sequence(n, () => 0.1 + random()),
  repeated: (n, random) => sequence(n, () => 1 + Math.floor((n / 5) * random())),
  "few distinct": (n, random) => sequence(n, () => Math.floor(4 * random()) - 1),
  clustered: (n, random) => sequence(n, () => 1 + Math.floor((n / 8) * random()) + 10 ** (-12 * random() - 1)),
  graded: (n, random) => sequence(n, () => 10 ** (5 * random())),
  indefinite: (n, random) => sequence(n, () => 2 * random() - 1),
  mirrored: (n) => sequence(n, (i) => (i % 2 ? -1 : 1) * (1 + (i >> 1))),
  singular: (n, random) => sequence(n, (i) => (i < 5 ? 0 : 0.01 + random())),
  outliers: (n, random) => sequence(n, (i) => (i < 3 ? 1e4 : 1) * (2 * random() - 0.7)),
  offset: (n, random) => sequence(n, () => 1000 + random()),
};

/** The problem with this number: `{ A, M, input, options, spectrum }`, where `input` is A in the form to pass. */
export function randomProblem(number) {
  const random = randomStream(number);
  const choose = (...choices) => choices[Math.floor(choices.length * random())];
  const n = choose(3, 9, 30, 77, 150, 260, 400);
  const [kind, massKind] = [
    choose(...Object.keys(SPECTRA)),
    choose("none", "none", "none", "lumped", "full", "singular"),
  ];
  const [scale, massScale] = [choose(1, 1, 1e-120, 3e150), massKind === "none" ? 1 : choose(1, 1e-30, 7e20)];

  const values = SPECTRA[kind](n, random);
  const masses = sequence(n, (i) => (massKind === "singular" && i % 3 === 2 ? 0 : 1));
  const stretch = diagonal(sequence(n, () => (massKind === "none" ? 1 : 0.5 + 2 * random())));
  const rotation = randomRotation(n, choose(1, 2, 3), random);
  const S = massKind === "lumped" || random() < 0.5 ? product(stretch, rotation) : product(rotation, stretch);
  const A = congruent(S, diagonal(values.map((value, i) => scale * (masses[i] ? value : choose(1, 2, -1)))));
  const lumped = () => diagonal(Array.from(stretch.csr.values, (entry) => massScale * entry * entry));
  const M =
    { none: () => undefined, lumped }[massKind] ??
    (() => congruent(S, diagonal(masses.map((mass) => massScale * mass))));
  const spectrum = ascending(values.filter((_, i) => masses[i]).map((value) => (value * scale) / massScale));

  const options = { M: M(), seed: number, ...randomRequest(spectrum, massKind, choose, random) };
  // Products alone take too long for a test inside a spectrum that spans decades, or with solves with M in each.
  const isInterior = options.sigma !== undefined || options.interval !== undefined;
  const hardships = [isInterior, ["graded", "outliers"].includes(kind), massKind === "full" && n > 100].filter(Boolean);
  const needsFactor = massKind === "singular" || hardships.length > 1;
  const isStored = needsFactor || random() < 0.85;
  const mayFactor = isStored && (needsFactor || random() < 0.6);
  const inverts = mayFactor && options.which !== "magnitude" && random() < 0.5;
  Object.assign(
    options,
    { method: choose("lanczos", "lanczos", "auto"), factorize: mayFactor, tol: choose(1e-8, 1e-8, 1e-5, 1e-12) },
    choose({}, {}, {}, { blockSize: 2 }, { blockSize: 5 }, { s: 4 }, { s: 12 }, { s: 3, blockSize: 2 }),
    inverts && { transform: "shift-invert" },
    mayFactor && choose({}, { verify: "inertia" }, { verify: options.interval && needsFactor ? true : "probe" }),
  );
  return {
    A,
    input: isStored ? A : matrixFree(A),
    options,
    spectrum,
    unit: scale / massScale,
    label: `${number}: ${kind}, order ${n}, mass ${massKind}`,
  };
}

function randomRequest(spectrum, massKind, choose, random) {
  const k = Math.min(spectrum.length, choose(1, 2, 6, 13, 30));
  const at = Math.floor(spectrum.length * random());
  const width = spectrum.at(-1) - spectrum[0] || Math.abs(spectrum[0]);
  const last = spectrum[Math.min(spectrum.length - 1, at + choose(0, 5, 20, 90))];
  return choose(
    { k },
    { k },
    { k, which: "largest" },
    { k, which: massKind === "singular" ? "largest" : "magnitude" },
    { k, sigma: spectrum[at] },
    { k, sigma: spectrum[at] + width * choose(1e-3, 0.01, 2) * (random() - 0.5) },
    { interval: [spectrum[at] - 1e-4 * width * random(), last + 1e-4 * width * random()] },
  );
}
