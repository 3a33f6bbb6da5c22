import type { Steps } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import { type Check, type Checks, checkedLater, checkOptions, integerFrom, oneOf } from "../runtime/options.js";
import { amg } from "./amg.js";
import { amli } from "./amli.js";
import { hss } from "./hss.js";
import { ic0 } from "./ic0.js";
import { ict } from "./ict.js";
import { ildlt } from "./ildlt.js";
import { ilu0, ilut } from "./ilu.js";
import { jacobi } from "./jacobi.js";
import { multiresolution } from "./multiresolution/inverse.js";
import { polynomial } from "./polynomial.js";
import type { Builder, Preconditioner, PreconditionerSettings, Site } from "./preconditioner.js";
import { blockJacobi, ssor } from "./ssor.js";
import { needSymmetric, storedOf } from "./subject.js";

export type PreconditionerName =
  | "jacobi"
  | "block-jacobi"
  | "ssor"
  | "ic0"
  | "ict"
  | "ilu0"
  | "ca-ilu0"
  | "ilut"
  | "ildlt"
  | "polynomial"
  | "amg"
  | "amli"
  | "hss"
  | "multiresolution";

/** A preconditioner's name, alone or with its settings, as in `{ name: "ssor", omega: 1.5 }`. */
export type PreconditionerChoice<Name = PreconditionerName> = Name | ({ name: Name } & PreconditionerSettings);

interface Row {
  summary: string;
  build: Builder;
  settings?: (keyof PreconditionerSettings)[];
  /** Takes only a symmetric matrix, and is then positive definite. */
  symmetric?: boolean;
  matrixFree?: boolean;
}

/** @internal */
export const PRECONDITIONERS: Record<PreconditionerName, Row> = {
  jacobi: { summary: "the diagonal", build: jacobi },
  "block-jacobi": {
    summary: "multicolour Gauss-Seidel in each block of rows",
    build: blockJacobi,
    settings: ["blocks"],
  },
  ssor: { summary: "symmetric over-relaxation, whole or by blocks", build: ssor, settings: ["omega", "blocks"] },
  ic0: { summary: "incomplete Cholesky without fill", build: ic0, symmetric: true },
  ict: {
    summary: "supernodal incomplete Cholesky by value",
    build: ict,
    settings: ["drop", "postDrop"],
    symmetric: true,
  },
  ilu0: { summary: "incomplete LU without fill", build: ilu0 },
  // One process has no boundary to reorder. ritz/mpi does that part.
  "ca-ilu0": { summary: "ilu0 of a whole distributed matrix, with one exchange", build: ilu0 },
  ilut: { summary: "incomplete LU by value", build: ilut, settings: ["drop", "fill"] },
  ildlt: { summary: "incomplete LDLᵀ, for indefinite matrices", build: ildlt, settings: ["drop"], symmetric: true },
  polynomial: {
    summary: "a Chebyshev polynomial of the matrix",
    build: polynomial,
    settings: ["degree"],
    matrixFree: true,
  },
  amg: { summary: "multigrid by smoothed aggregation", build: amg, settings: ["nearNull"], symmetric: true },
  amli: {
    summary: "algebraic multilevel iteration, for M-matrices",
    build: amli,
    settings: ["degree"],
    symmetric: true,
  },
  hss: {
    summary: "multifrontal Cholesky with its large fronts compressed",
    build: hss,
    settings: ["drop"],
    symmetric: true,
  },
  multiresolution: {
    summary: "a sum over compressed operators, for diagonally dominant matrices",
    build: multiresolution,
    symmetric: true,
  },
};

const HIGHEST_DEGREE = 64;
const threshold: Check = (value) =>
  typeof value === "number" && value >= 0 && value < 1 ? undefined : "at least 0 and below 1";

const SETTING_CHECKS: Checks<PreconditionerSettings> = {
  omega: (value) => (typeof value === "number" && value > 0 && value < 2 ? undefined : "a number between 0 and 2"),
  blocks: integerFrom(1),
  drop: threshold,
  postDrop: threshold,
  fill: integerFrom(0),
  degree: (value) =>
    integerFrom(1)(value) || (value as number) > HIGHEST_DEGREE ? `an integer from 1 to ${HIGHEST_DEGREE}` : undefined,
  nearNull: checkedLater,
  overlap: integerFrom(0),
  coarse: integerFrom(0),
};

/** @internal Throws an `InputError` for an unknown name, or a setting that is bad or not this preconditioner's. */
export function checkChoice(choice: PreconditionerChoice): { name: PreconditionerName } & PreconditionerSettings {
  const { name, ...settings } = typeof choice === "object" && choice !== null ? choice : { name: choice };
  checkOptions(
    "a preconditioner",
    { preconditioner: name ?? null },
    { preconditioner: oneOf(Object.keys(PRECONDITIONERS)) },
  );
  const own = (PRECONDITIONERS[name].settings ?? []).map((setting) => [setting, SETTING_CHECKS[setting]]);
  const { overlap, coarse, ...local } = settings as PreconditionerSettings;
  checkOptions("a preconditioner", { overlap, coarse }, SETTING_CHECKS);
  if (own.length === 0 && Object.keys(local).length > 0)
    throw new InputError(`The ${name} preconditioner has no settings`);
  checkOptions(`the ${name} preconditioner`, local, Object.fromEntries(own));
  return { name, ...settings };
}

/** @internal An approximate inverse of the site's matrix, as an operator on blocks. */
export function* buildPreconditioner(site: Site, choice: PreconditionerChoice): Steps<Preconditioner> {
  const { name, ...settings } = checkChoice(choice);
  const row = PRECONDITIONERS[name];
  const { spread } = site.subject;
  const isSchwarz = Boolean(settings.overlap || settings.coarse);
  if (isSchwarz && (!spread || row.matrixFree))
    throw new InputError(
      "overlap and coarse are for a distributed matrix, and a preconditioner that reads its entries",
    );
  if (!row.matrixFree && !spread) storedOf(site.subject, `The ${name} preconditioner`);
  if (row.symmetric) needSymmetric(site.subject, `The ${name} preconditioner`, "Use ilu0 or ilut");
  if (spread && !row.matrixFree) return spread.matrix.precondition(site, spread.scale, { name, ...settings });
  const built = row.build(site, settings);
  return "next" in built ? yield* built : built;
}
