// Random calls of eigsh, each with its whole spectrum from dense LAPACK.
import { METHODS } from "../../src/eigen/methods/table.js";
import { fromComplexEntries } from "../general/support.js";
import { select } from "../support/eigenpairs.js";
import { finiteValues, symmetricPairs, symmetricValues } from "../support/lapack.js";
import { entriesOf, fromEntries, matrixFree, scaled, sequence } from "../support/matrices.js";
import { MASSES, randomMatrix } from "./random-matrices.js";

const ORDERS = [2, 5, 9, 17, 30, 30, 45, 45, 64, 64, 90, 90, 130, 220];
const SCALES = [
  [1, 1],
  [1, 1],
  [1, 1],
  [1e-200, 1],
  [1e200, 1],
  [3e150, 7e20],
  [1e-120, 1e-30],
  [1e200, 1e200],
  [1, 1e-200],
];
/** Spectra that span many decades. Products alone take too long for a test at their small end, or inside them. */
const STIFF = ["graded", "steeply graded", "outliers", "squared grid", "grid with stiff supports"];
const SINGULAR = ["massless", "hidden null space", "multipliers"];

/**
 * The call is `eigsh(input, options)`. `A` and `M` are its matrices, for a Hermitian one in the real form
 * [re, −im; im, re]. `spectrum` is without the deflated values, and `errorOf(value)` is what the tolerance and rounding allow.
 */
export function randomProblem(dice, number, isComplex) {
  const { pick } = dice;
  const { kind, A: drawn } = randomMatrix(Math.max(2, Math.ceil(pick(...ORDERS) / (isComplex ? 2 : 1))), dice);
  const massKind = dice.random() < 0.5 ? "none" : pick(...Object.keys(MASSES).slice(1));
  const { A = drawn, M, least, most, finite } = MASSES[massKind](drawn, dice);
  const [scale, massScale] = pick(...SCALES).map((each, j) => (j === 0 || M ? each : 1));
  const unit = scale / massScale;

  const form = isComplex ? complexForm(A.rows, dice, finite === undefined) : REAL_FORM;
  const [realA, realM] = [form.real(A, 1, true), M && form.real(M, 1)];
  const wantsVectors = finite === undefined && dice.random() < 0.3;
  const { values, vectors } = wantsVectors
    ? symmetricPairs(realA, realM)
    : { values: finite === undefined ? symmetricValues(realA, realM) : finiteValues(realA, realM, form.each * finite) };
  const once = (list) => list.filter((_, j) => j % form.each === 0);
  const known = once(values).map((value, j) => ({
    value: unit * value,
    vector: vectors && form.vector(vectors[form.each * j]),
  }));
  const deflated = vectors && known.length > 3 ? pick([], [0], [0, known.length - 1], isComplex ? [] : [0, 1, 2]) : [];
  // Of a repeated value, two real vectors may span one complex line.
  if (isComplex) deflated.splice(1);
  const pairs = known.filter((_, j) => !deflated.includes(j));
  const spectrum = pairs.map(({ value }) => value);

  const request = randomRequest(spectrum, finite !== undefined, unit, dice);
  const traits = {
    kind,
    isComplex,
    massKind,
    isIndefinite: values[0] < -1e-12 || (finite !== undefined && symmetricValues(realA)[0] < -1e-12),
  };
  const { isStored, ...settings } = randomSettings(request, traits, dice);
  const options = {
    ...request,
    ...settings,
    seed: number,
    ...(M && { M: form.given(M, massScale) }),
    ...(deflated.length > 0 && { deflate: deflated.map((j) => known[j].vector) }),
    ...(vectors && !isComplex && randomStart(pairs, request, dice)),
  };
  const given = form.given(A, scale, true);
  const size = Math.max(...rowSums(realA)) * unit;
  return {
    label: `${kind}, order ${A.rows}, mass ${massKind}, scales ${scale} and ${massScale}${isStored ? "" : ", matrix-free"}`,
    input: isStored || isComplex ? given : matrixFree(given),
    options,
    A: form.real(A, scale, true),
    M: M && form.real(M, massScale),
    spectrum,
    errorOf: (value) =>
      4 * options.tol * Math.sqrt(most / least) * Math.abs(value) + (1e-12 * (size + most * Math.abs(value))) / least,
  };
}

const REAL_FORM = {
  each: 1,
  real: (A, scale) => scaled(scale, A),
  given: (A, scale) => scaled(scale, A),
  vector: (x) => x,
};

/** A phase for each row keeps the spectrum, and with `mayTwist`, one for each entry of A may change it. */
function complexForm(n, { random, pick }, mayTwist) {
  const [phases, twist] = [sequence(n, () => 6 * random()), mayTwist ? pick(0, 1) : 0];
  const entries = (A, scale, isTwisted) =>
    entriesOf(A).map(([i, j, value]) => {
      const angle = phases[i] - phases[j] + (isTwisted ? twist * Math.sin(i * i - j * j) : 0);
      return [i, j, scale * value * Math.cos(angle), scale * value * Math.sin(angle)];
    });
  const inReals = ([i, j, re, im]) => [
    [i, j, re],
    [n + i, n + j, re],
    [n + i, j, im],
    [i, n + j, -im],
  ];
  return {
    each: 2,
    real: (...args) => fromEntries(2 * n, entries(...args).flatMap(inReals)),
    given: (...args) => fromComplexEntries(n, entries(...args)),
    vector: (x) => ({ re: x.slice(0, n), im: x.slice(n) }),
  };
}

function rowSums(A) {
  const sums = new Float64Array(A.rows);
  for (const [i, , value] of entriesOf(A)) sums[i] += Math.abs(value);
  return sums;
}

function randomRequest(spectrum, isSingular, unit, { pick, below, random }) {
  const k = Math.min(spectrum.length, pick(1, 2, 3, 6, 6, 13, 30));
  const at = below(spectrum.length);
  const width = spectrum.at(-1) - spectrum[0] || unit;
  const last = spectrum[Math.min(spectrum.length - 1, at + pick(0, 5, 20, 90))];
  const margin = () => pick(0, 1e-4, 1e-4) * width * random();
  return pick(
    { k },
    { k },
    { k },
    { k, which: "largest" },
    { k, which: isSingular ? "largest" : "magnitude" },
    { k, sigma: pick(spectrum[at], spectrum[at], 0) },
    { k, sigma: spectrum[at] + width * pick(1e-3, 0.01, 2) * (random() - 0.5) },
    { interval: [random() < 0.1 ? -Infinity : spectrum[at] - margin(), last + margin()] },
  );
}

/** Guesses that are good, exact but for other values, or useless. */
function randomStart(pairs, request, { pick, signed, below }) {
  const wanted = select(
    pairs.map(({ value }) => value),
    request,
  );
  const good = pairs
    .filter(({ value }) => wanted.includes(value))
    .slice(0, pick(1, 30))
    .map(({ vector }) => vector);
  const start = pick(
    [],
    good,
    good.map((x) => x.map((entry) => entry + 1e-3 * signed())),
    sequence(3, () => pairs[below(pairs.length)].vector),
    [pairs[0].vector.map(() => pick(0, 1))],
  );
  return start.length > 0 && { start };
}

/** Only options that the manual says go together. Every method but "auto" is iterative at any size. */
function randomSettings(
  { k = 30, which = "smallest", sigma, interval },
  { kind, isComplex, massKind, isIndefinite },
  { pick, random },
) {
  const target = interval ? "interval" : sigma === undefined ? which : "sigma";
  const isInterior = target === "interval" || target === "sigma";
  const isSingular = SINGULAR.includes(massKind);
  const hasFullMass = ["consistent", "congruent"].includes(massKind);
  const isSlow = STIFF.includes(kind) && (isInterior || target === "smallest");
  const needsFactor = isSingular || isSlow || (isInterior && hasFullMass);
  const isStored = needsFactor || random() < 0.85;
  const factorize = isStored && (needsFactor || random() < 0.6);

  const demands = Object.entries({
    [target]: target !== "smallest",
    indefinite: isIndefinite,
    "singular M": isSingular,
    "no factorization": !factorize,
    mass: massKind !== "none",
    "matrix-free": !isStored,
    "no dominance": isComplex || !["grid", "graph with components", "graph with hubs"].includes(kind),
  }).flatMap(([demand, isPresent]) => (isPresent ? [demand] : []));
  const able = Object.keys(METHODS).filter(
    (name) => !METHODS[name].refinesOnly && demands.every((demand) => METHODS[name].meets.includes(demand)),
  );
  const method = pick("auto", "lanczos", "lanczos", pick(...able), pick(...able));
  const row = METHODS[method === "auto" ? "lanczos" : method];

  const tunings = [
    { blockSize: pick(2, 5) },
    { s: pick(4, 12) },
    { s: 3, blockSize: 2 },
    { s: 5, basis: "monomial" },
    { basisSize: 2 * k + pick(8, 30) },
    { reorthogonalization: pick("periodic", "selective") },
    { blockSize: 3, orthogonalization: pick("tsqr", "cholqr2") },
    { deflation: "wielandt" },
    { shiftRule: pick("newton", "fourth-order") },
  ].filter((tuning) => method !== "auto" && Object.keys(tuning).every((name) => row.options.includes(name)));
  const byProducts = { magnitude: ["none"], sigma: ["band-pass", "folded"], interval: ["band-pass"] }[target] ?? [
    "none",
    "chebyshev",
  ];
  const inverting = target === "magnitude" ? [] : ["shift-invert", "shift-invert", ...(sigma ? ["cayley"] : [])];
  const transforms = row.transformed ? [...(needsFactor ? [] : byProducts), ...(factorize ? inverting : [])] : [];
  return {
    isStored,
    method,
    factorize,
    tol: pick(1e-8, 1e-8, 1e-5, 1e-12),
    ...(random() < 0.6 && pick({}, ...tunings)),
    transform: random() < 0.5 ? "auto" : pick("auto", ...transforms),
    verify: pick(true, factorize ? "inertia" : true, interval && needsFactor ? true : "probe"),
  };
}
