// A random system, with a method, a preconditioner and options that are meant for it.
import { METHODS } from "../../src/linear/methods/table.js";
import { denseTimes, drawSpectrum, PATTERNS, SPECTRA, withSpectrum } from "../support/differential.js";
import { sequence } from "../support/matrices.js";
import { randomVector } from "../support/random.js";

/** "network" is a symmetric M-matrix, "floating" a graph's Laplacian, and "flow" has a dominant diagonal but no symmetry. */
const DEFINITE = ["definite", "network"];
const SYMMETRIC = [...DEFINITE, "indefinite", "singular", "floating"];
const REGULAR = [...DEFINITE, "indefinite", "general", "flow"];
const DOMINANT = ["network", "flow"];

function kindsFor(method) {
  if (method === "auto") return [...SYMMETRIC, "general", "flow", "rectangular", "deficient"];
  if (method === "direct") return [...REGULAR, "rectangular"];
  if (method === "lsqr") return [...REGULAR, "singular", "rectangular", "deficient"];
  if (method === "minres" || method === "symmlq") return SYMMETRIC;
  if (method === "multiresolution" || method === "steepest-descent") return ["network"];
  if (method === "cg") return [...DEFINITE, "singular", "floating"];
  if (METHODS[method].symmetric) return DEFINITE;
  if (/gmres|fom|gcr/.test(method)) return REGULAR;
  return /bicg|cgs|qmr/.test(method) ? [...DOMINANT, "definite"] : DOMINANT;
}

const FOR_DEFINITE = ["jacobi", "block-jacobi", "ssor", "ic0", "ict", "ildlt", "polynomial", "amg", "hss"];
const PRECONDITIONERS = {
  definite: FOR_DEFINITE,
  network: [...FOR_DEFINITE, "amli", "multiresolution", "ilu0"],
  floating: ["jacobi", "ssor", "amg"],
  indefinite: ["jacobi", "ildlt"],
  flow: ["jacobi", "block-jacobi", "ssor", "ilu0", "ilut"],
  general: ["ilut"],
  rectangular: ["jacobi"],
};

function network({ random, integer, pick }, n, kind) {
  const data = new Float64Array(n * n);
  const parentOf = pick(
    (i) => i - 1,
    (i) => integer(0, i - 1),
    () => 0,
  );
  const edges = sequence(n - 1, (i) => [i + 1, parentOf(i + 1)]);
  for (let extra = pick(0, n, 3 * n); extra > 0; extra--) edges.push([integer(0, n - 1), integer(0, n - 1)]);
  const contrast = pick(1, 100);
  for (const [i, j] of edges) {
    const weight = contrast ** -random();
    for (const [from, to, share] of [
      [i, j, weight],
      [j, i, kind === "flow" ? weight * random() : weight],
    ]) {
      data[from + to * n] -= share;
      data[from + from * n] += share;
    }
  }
  for (let i = 0; kind !== "floating" && i < n; i++) data[i + i * n] = (1.02 + 0.2 * random()) * data[i + i * n] + 0.01;
  return { rows: n, cols: n, data };
}

function drawMatrix(dice, kind, n, condition) {
  const { pick, integer, random } = dice;
  if (DOMINANT.includes(kind) || kind === "floating") return network(dice, n, kind);
  const values = drawSpectrum(dice, pick(...SPECTRA), n, condition);
  if (kind === "singular" || kind === "deficient") values.fill(0, 0, Math.min(n - 1, integer(1, 4)));
  const signed = values.map((value) => (kind === "indefinite" && random() < 0.4 ? -value : value));
  const other = kind === "rectangular" || kind === "deficient" ? n + integer(1, 40) : n;
  return withSpectrum(dice, ...pick([n, other], [other, n]), signed, pick(...PATTERNS), SYMMETRIC.includes(kind));
}

function drawOptions({ pick, integer, sometimes }, method, kind, n, isStored) {
  const { takes = [], inverse, symmetric } = METHODS[method] ?? {};
  const named = isStored && !inverse && (method !== "lsqr" || kind === "rectangular") ? PRECONDITIONERS[kind] : [];
  const preconditioner = pick("auto", "none", pick("auto", ...(named ?? [])), pick("auto", ...(named ?? [])));
  const when = (option, ...values) => (takes.includes(option) ? sometimes(...values) : undefined);
  const isRegular = REGULAR.includes(kind);
  return {
    method,
    preconditioner: symmetric && preconditioner === "ilu0" ? "ic0" : preconditioner,
    tol: pick(1e-8, 1e-8, 1e-4, 1e-10),
    criterion: isRegular ? sometimes("normwise", isStored ? "componentwise" : "residual") : undefined,
    side: isRegular ? sometimes("left", /^(jacobi|ssor|ic|il)/.test(preconditioner) ? "split" : "left") : undefined,
    equilibrate: isRegular && isStored && !inverse ? sometimes(true, false) : undefined,
    // A short cycle converges only where the symmetric part is definite.
    restart: (DOMINANT.includes(kind) && sometimes(5, 20)) || n,
    recurrence: when("recurrence", "variant-2", "chronopoulos-gear", "meurant"),
    s: when("s", 1, 4, 15),
    basis: when("basis", "monomial", "chebyshev"),
    orthogonalization: when(
      "orthogonalization",
      "mgs",
      "tsqr",
      "svqr",
      ...(/gmres/.test(method) ? ["bcgs2", "bcgs-pip2"] : []),
    ),
    smoothing: when("smoothing", true),
    seed: integer(0, 99),
    threads: 1,
  };
}

export function randomSystem(dice) {
  const { pick, integer, random } = dice;
  const method = random() < 0.25 ? "auto" : pick(...Object.keys(METHODS));
  const kind = pick(...kindsFor(method));
  const n = random() < 0.06 ? integer(101, 140) : integer(kind === "floating" ? 2 : 1, pick(8, 50));
  const form = pick("sparse", "sparse", "sparse", "dense", METHODS[method]?.inverse ? "sparse" : "free");
  // Rounding lets a residual fall to about ε·κ, and the tightest tolerance is 1e-10. Least squares may square κ.
  const digits = method === "lsqr" || kind === "rectangular" || kind === "deficient" ? 3 : 5;
  const condition = 10 ** (digits * random());
  const A = drawMatrix(dice, kind, n, condition);
  const options = drawOptions(dice, method, kind, n, form !== "free");

  const isConsistent = kind === "singular" || kind === "floating" || random() < 0.5;
  const side = () => (isConsistent ? denseTimes(A, randomVector(A.cols, random)) : randomVector(A.rows, random));
  const sides = sequence(pick(1, 1, 3), side);
  if (sides.length === 3) sides[2] = pick(sides[2], sides[2], sides[0], new Float64Array(A.rows));
  const extras = [undefined, undefined, undefined, "start"];
  if (kind === "floating") extras.push("nullSpace", "nullSpace");
  if (DEFINITE.includes(kind) && !METHODS[method]?.inverse) extras.push("deflate");
  const takesShifts = method === "auto" || METHODS[method].takes?.includes("shifts");
  const isPlain = sides.length === 1 && !options.equilibrate && /auto|none/.test(options.preconditioner);
  if (DEFINITE.includes(kind) && takesShifts && isPlain) extras.push("shifts", "shifts");
  return { A, sides, kind, form, condition, options, extra: pick(...extras) };
}
